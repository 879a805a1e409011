//! Parameters: constants that stand for any real number in a range.
//!
//! A parameter is a clock that never runs. It starts anywhere that the [`Outset`] allows, as does a
//! clock that an IMITATOR model gives no initial value.

use num_rational::Ratio;

use super::fault::{Details, Origin};
use super::{ClockId, EdgeId, Fault, Network, ProcessId, Relation};
use crate::syntax::parse_rational;

/// A global constant, or a cell of one, that is to be a parameter.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    /// Its least and its largest value, where it has one.
    pub ends: [Option<Ratio<i32>>; 2],
}

impl Parameter {
    /// Reads `NAME`, which is from 0 up, `NAME=LO..HI` or `NAME=LO..`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const SHAPE: &str = "expected a name and perhaps a range, as in WAIT or WAIT=0.5..20";
        let (name, range) = text.split_once('=').unwrap_or((text, "0.."));
        let (low, high) = range.split_once("..").ok_or(SHAPE)?;
        let end = |text: &str| {
            let (above, below) = parse_rational(text)?.into();
            Some(Ratio::new(above.try_into().ok()?, below.try_into().ok()?))
        };
        let high = (!high.trim().is_empty()).then(|| end(high).ok_or(SHAPE)).transpose()?;
        match (name.split_whitespace().collect::<String>(), end(low).ok_or(SHAPE)?) {
            (name, _) if name.is_empty() => Err(SHAPE),
            (_, low) if high.is_some_and(|it| it < low) => {
                Err("the range is empty: its lower end comes first")
            }
            (name, low) => Ok(Self { name, ends: [Some(low), high] }),
        }
    }
}

/// How to read a model's constants.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    /// An IMITATOR model adds those that it declares.
    pub ranges: Vec<Parameter>,
    /// Gives each a value, so that the network has none.
    pub point: Option<Scaled>,
}

/// Values that may be fractions, for a model whose every time is multiplied by `scale`.
#[derive(Clone, Debug)]
pub struct Scaled {
    /// Of parameters and of clocks that start anywhere, already multiplied.
    pub values: Vec<(String, i32)>,
    pub scale: i32,
}

/// `Σ factor · clock relation value`
#[derive(Clone, Debug)]
pub struct Restriction {
    pub terms: Vec<(ClockId, i64)>,
    pub relation: Relation,
    pub value: i64,
}

/// What is open at time 0.
#[derive(Clone, Debug, Default)]
pub struct Outset {
    /// The parameters that were asked for or declared.
    pub ranges: Vec<Parameter>,
    pub parameters: Vec<ClockId>,
    /// The clocks that start anywhere from 0 up, and whose first value may be read.
    pub open: Vec<ClockId>,
    /// The others that do. The model sets them before it reads them, so they start at 0.
    pub(super) unread: Vec<ClockId>,
    /// What the parameters and the open clocks satisfy together.
    pub restrictions: Vec<Restriction>,
}

impl Outset {
    /// All that has no value at time 0: the parameters, and then the open clocks.
    pub fn unknowns(&self) -> Vec<ClockId> {
        [&self.parameters[..], &self.open].concat()
    }
}

impl Network {
    /// Whether something is open at time 0. Only [`super::load_parametric`] gives such a network.
    pub fn is_parametric(&self) -> bool {
        self.outset.parameters.len() + self.outset.open.len() > 0
    }

    /// What all its times are multiplied by. That is 1, unless it was loaded at [`Scaled`] values.
    pub fn scale(&self) -> i32 {
        self.tables.point.as_ref().map_or(1, |it| it.scale)
    }

    /// The error of an edge that sets a clock to a term in the parameters that can be negative.
    pub fn set_below_zero(&self, process: ProcessId, edge: EdgeId, clock: ClockId) -> Fault {
        let message = format!(
            "`{}` is set below 0 for some values of the parameters; narrow their ranges",
            self.clocks[clock.index()].name
        );
        let it = &self.processes[process.index()].edges[edge.index()];
        let place = (self.source.clone(), it.update_span.unwrap_or(it.span));
        Fault(Box::new(Details { message, place, call: None, origin: Origin::Edge(process, edge) }))
    }
}
