//! Runs one search for some objectives: picks its width, and refines it until it is fine enough.

use super::symmetry;
use crate::dbm::{Star, Width};
use crate::explore::{
    Bound, Ending, Evidence, Example, Extremum, Measured, Objective, Path, Quantity, Reading,
    Trail, Witness, optimise, refining,
};
use crate::limits::{Control, Stop};
use crate::model::{End, Network};
use crate::semantics::{Failure, Product, Setup, Symmetric, TransitionSystem, Unmirrored};

/// Calls a function that is generic over the width of the dots, at this precision.
macro_rules! at_width {
    ($precision:expr, $function:ident($($argument:expr),* $(,)?)) => {
        match $precision {
            $crate::semantics::Precision::Bits16 => $function::<i16>($($argument),*),
            $crate::semantics::Precision::Bits32 => $function::<i32>($($argument),*),
            $crate::semantics::Precision::Bits64 => $function::<i64>($($argument),*),
        }
    };
}
pub(super) use at_width;

/// What a search found for one objective, while its rules are at hand to make evidence.
pub(super) struct Found<'a> {
    pub objective: Objective<'a>,
    pub extremum: Extremum,
    pub product: Product<'a>,
    pub control: &'a Control,
    pub retrace: &'a dyn Fn(&Trail) -> Result<Path, Failure>,
}

/// What a search found for each of its objectives, and the zones that it stored.
pub(super) type Findings<'a> = (Vec<Result<Found<'a>, Failure>>, u64);

/// What `conclude` makes of one search for the objectives. It may be called more than once.
pub(super) fn pursue<T>(
    network: &Network,
    setup: Setup,
    objectives: &[Objective],
    control: &Control,
    mut conclude: impl FnMut(Findings) -> Result<T, Failure>,
) -> Result<T, Failure> {
    fn attempt<W: Width>(
        product: Product,
        objectives: &[Objective],
        control: &Control,
        conclude: &mut dyn FnMut(Findings) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let system: &dyn TransitionSystem<W> = &Symmetric(&Unmirrored(product));
        let (extrema, zones) = optimise(system, objectives, control)?;
        let control = &control.with_grace();
        let retrace = &|trail: &Trail| trail.retrace(system, control);
        let found = extrema.into_iter().zip(objectives).map(|(extremum, &objective)| {
            Ok(Found { objective, extremum: extremum?, product, control, retrace })
        });
        conclude((found.collect(), zones))
    }
    let setup = symmetry::reduced(network, setup, symmetry::of_objectives(objectives), control);
    refining(network, setup, |product| {
        let mut result = None;
        let conclude = &mut |findings: Findings| conclude(findings).map(|it| result = Some(it));
        at_width!(product.rules.precision(), attempt(product, objectives, control, conclude))?;
        result.ok_or(Failure::Internal)
    })
}

/// Evidence, or the limit that left no room to build it.
pub(super) fn unless_stopped<T>(built: Result<T, Failure>) -> Result<Result<T, Stop>, Failure> {
    match built {
        Err(Failure::Stopped(stop)) => Ok(Err(stop)),
        built => built.map(Ok),
    }
}

impl<'a> Found<'a> {
    /// The best reading, if the search was not cut off before it was final.
    pub fn proved(&self) -> Option<Star> {
        self.extremum.best.filter(|_| self.extremum.stopped.is_none())
    }

    /// The path to the state with the best reading.
    pub fn witness(&self) -> Result<Witness<'a>, Failure> {
        let path = match self.extremum.walk.as_ref().zip(self.objective.among.formula()) {
            Some((walk, formula)) => walk.path(self.product, formula, self.control)?,
            None => (self.retrace)(&self.extremum.trail)?,
        };
        Ok(Witness { path, product: self.product, control: self.control })
    }

    /// A run to that state.
    pub fn example(&self) -> Result<Example, Failure> {
        self.witness()?.example(self.objective.among.formula())
    }

    /// The extreme as a bound, with its evidence if that is wanted.
    pub fn measured(&self, evidence: bool) -> Result<Measured, Failure> {
        let (among, Extremum { best, stopped, .. }) =
            (self.objective.among.formula(), &self.extremum);
        let end = match self.objective.quantity {
            Quantity::Integer(_, end) | Quantity::Elapsed(end) => end,
            Quantity::Presence => End::Sup,
        };
        let explain = |entry| match self.objective.quantity {
            Quantity::Elapsed(end) => self.witness()?.explain(&Reading { end, among, entry }),
            _ => Ok(match self.example()? {
                Example { run, ending: Ending::Unlisted } => Evidence::Cycles(vec![run]),
                Example { run, .. } => match run.first_lasso() {
                    Some(lasso) => Evidence::Repeats { run, lassos: vec![lasso] },
                    None => Evidence::Run { run, terms: Vec::new() },
                },
            }),
        };
        let evidence = self.proved().filter(|_| evidence).map(|it| unless_stopped(explain(it)));
        Ok(Measured {
            bound: Bound::from_entry(*best, end).unless(*stopped),
            evidence: evidence.transpose()?.map(|built| built.unwrap_or_else(Evidence::CutOff)),
        })
    }
}
