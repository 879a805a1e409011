//! A loaded model, and its bounds.

use std::fmt;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use super::{Error, Question};
use crate::explore::{self, Bound};
use crate::model::{self, Loaded, Network};
use crate::report::error_diagnostic;
use crate::solve::{Measurement, Options, Solver, Which};
use crate::syntax::{Diagnostic, MAX_BYTES, Source, read_bounded, with_deep_stack};

/// A network of timed automata, read from an UPPAAL XML, XTA or TChecker file. Clones share it.
#[derive(Clone)]
pub struct Model {
    pub(super) network: Arc<Network>,
    warnings: Vec<String>,
}

/// The exact times to a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// The goal that was given or guessed.
    pub goal: String,
    /// The earliest arrival at the goal.
    pub bcet: Bound,
    /// The longest that any run lasts, whether or not it arrives.
    pub wcet: Bound,
    /// The latest arrival at the goal.
    pub latest: Bound,
}

impl Model {
    /// Reads a file. Its content tells the format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &[])
    }

    /// Reads a file, with other values for some global constants: `&[("N", "4")]`.
    pub fn load_with(path: impl AsRef<Path>, constants: &[(&str, &str)]) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let bytes = read_bounded(&name, File::open(path), MAX_BYTES as u64).map_err(Error::one)?;
        Self::from_bytes_with(&name, bytes, constants)
    }

    /// Reads the content of a file. Errors call it `name`.
    pub fn from_bytes(name: &str, bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::from_bytes_with(name, bytes, &[])
    }

    /// Reads the content of a file, with other values for some global constants.
    pub fn from_bytes_with(
        name: &str,
        bytes: impl AsRef<[u8]>,
        constants: &[(&str, &str)],
    ) -> Result<Self, Error> {
        let source = Source::decode(name, bytes.as_ref()).map_err(Error::one)?;
        let constants: Vec<_> =
            constants.iter().map(|&(name, to)| (name.into(), to.into())).collect();
        let Loaded { network, warnings } = model::load(source, &constants).map_err(Error)?;
        let warnings = warnings.iter().map(|warning| warning.render(false)).collect();
        Ok(Self { network: Arc::new(network), warnings })
    }

    /// What may not be as the model's author meant it, each with the text underlined.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Searches for all three bounds. One that a limit cuts off is [`Bound::Unknown`].
    pub fn bounds(&self, question: &Question) -> Result<Bounds, Error> {
        with_deep_stack(|| {
            let network = &*self.network;
            let explore::Question { goal, from, .. } = question.resolve(network)?;
            let Some(text) = goal.as_ref().map(|goal| goal.text.clone()) else {
                return Err(Error::one(Diagnostic::error(
                    "no goal was given, and none can be guessed",
                )));
            };
            let measurement = Measurement { goal, from, wanted: Which::ALL.into(), deadline: None };
            let options = Options { limits: question.limits, ..Options::default() };
            let timing = Solver::new(network, &options)
                .bounds(&measurement)
                .map_err(|error| Error::one(error_diagnostic(network, &error)))?;
            let [bcet, wcet, latest] =
                Which::ALL.map(|which| timing.get(which).expect("every bound was asked for").bound);
            Ok(Bounds { goal: text, bcet, wcet, latest })
        })
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("name", &self.network.source.name()).finish_non_exhaustive()
    }
}
