//! The five methods, and the extrapolations that the paper's methods can use.

use super::conditions::Widening;
use super::eight_steps::Abstraction;
use super::strategy::{PaperStrategy, Search};
use crate::dbm::Parts;
use crate::explore::{Exact, Strategy};
use crate::semantics::{Granularity, Setup};

/// How zones are abstracted and when a node counts as old.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Method {
    /// Extra⁺LU, covering by inclusion and the pump. It always ends, and its results are proved.
    #[default]
    Exact,
    /// The paper's Algorithm 3.
    Paper,
    /// Extrapolates the dots, then closes through δ.
    Naive,
    /// Compares zones by their dots alone, as a reachability checker does.
    Classic,
    /// No extrapolation.
    None,
}

impl Method {
    /// Every method, the default first.
    pub const ALL: [Self; 5] = [Self::Exact, Self::Paper, Self::Naive, Self::Classic, Self::None];

    /// The name that `--method` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Paper => "paper",
            Self::Naive => "naive",
            Self::Classic => "classic",
            Self::None => "none",
        }
    }

    /// What it does and how it can go wrong, in a line.
    pub fn summary(self) -> &'static str {
        match self {
            Self::Exact => "always ends, and proves its bounds",
            Self::Paper => "the published algorithm; can claim ∞ wrongly, or too little",
            Self::Naive => "closes through δ, which undoes the extrapolation; may never end",
            Self::Classic => "ignores δ when it compares zones; can claim too little",
            Self::None => "no extrapolation; may never end",
        }
    }

    /// Whether the choice of [`Extrapolation`] applies to it.
    pub fn takes_extrapolation(self) -> bool {
        !matches!(self, Self::Exact | Self::None)
    }

    /// How it extrapolates and closes a matrix, if it is one of the paper's.
    pub fn abstraction(self, extrapolation: Extrapolation) -> Option<Abstraction> {
        let widening = self.takes_extrapolation().then(|| extrapolation.widening());
        let apart = matches!(self, Self::Paper | Self::Classic);
        (self != Self::Exact).then_some(Abstraction { widening, apart })
    }

    /// How it builds a zone graph. It gives the setup the clock bounds that it needs.
    pub fn strategy(self, extrapolation: Extrapolation, setup: &mut Setup) -> Box<dyn Strategy> {
        let Some(abstraction) = self.abstraction(extrapolation) else { return Box::new(Exact) };
        extrapolation.prepare(setup);
        let search = match self {
            Self::Paper => Search::Algorithm3,
            Self::Classic => Search::Inclusion(Parts::NONE),
            _ => Search::Inclusion(Parts::BOTH),
        };
        Box::new(PaperStrategy { abstraction, search })
    }

    /// The method with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|method| method.name() == name)
    }
}

/// The extrapolation of the methods other than [`Method::Exact`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Extrapolation {
    /// Extra_M with one M for the whole model.
    #[default]
    Global,
    /// Extra_M with an M for each clock.
    PerClock,
    /// Extra_M with an M for each clock and location.
    PerLocation,
    /// Extra_LU, with bounds for each clock and location.
    Lu,
    /// Extra⁺_M, with bounds for each clock and location.
    PlusM,
    /// Extra⁺_LU, with bounds for each clock and location.
    PlusLu,
}

impl Extrapolation {
    /// Every extrapolation, the default first.
    pub const ALL: [Self; 6] =
        [Self::Global, Self::PerClock, Self::PerLocation, Self::Lu, Self::PlusM, Self::PlusLu];

    /// The name that `--extrapolation` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Global => "m",
            Self::PerClock => "m-clock",
            Self::PerLocation => "m-location",
            Self::Lu => "lu",
            Self::PlusM => "m-plus",
            Self::PlusLu => "lu-plus",
        }
    }

    /// What it is, in a line.
    pub fn summary(self) -> &'static str {
        match self {
            Self::Global => "Extra_M with one M for the whole model",
            Self::PerClock => "Extra_M with an M for each clock",
            Self::PerLocation => "Extra_M with an M for each clock and location",
            Self::Lu => "Extra_LU with bounds for each clock and location",
            Self::PlusM => "Extra⁺_M with an M for each clock and location",
            Self::PlusLu => "Extra⁺_LU with bounds for each clock and location",
        }
    }

    /// The extrapolation with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|extrapolation| extrapolation.name() == name)
    }

    /// Whether it tells lower bounds from upper ones.
    pub fn has_lu(self) -> bool {
        matches!(self, Self::Lu | Self::PlusLu)
    }

    /// Gives a setup its clock bounds.
    pub fn prepare(self, setup: &mut Setup) {
        setup.two_sided |= !self.has_lu();
        setup.granularity = match self {
            Self::Global => Granularity::Global,
            Self::PerClock => Granularity::PerClock,
            _ => Granularity::PerLocation,
        };
    }

    fn widening(self) -> Widening {
        if matches!(self, Self::PlusM | Self::PlusLu) { Widening::Plus } else { Widening::Plain }
    }
}
