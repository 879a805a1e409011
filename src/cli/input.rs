//! Reads the files and conditions that the arguments name.

use std::fs::File;
use std::io;
use std::path::Path;

use super::Failure;
use super::args::{LimitArgs, MethodArgs, ModelArgs, QuestionArgs};
use super::output::diagnose;
use crate::model::{self, Loaded, Network};
use crate::paper::Method;
use crate::solve::{Options, Question};
use crate::syntax::{Diagnostic, MAX_BYTES, Source, read_bounded};

/// Whether the path stands for standard input.
pub(super) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the file.
pub(super) fn name(path: &Path) -> String {
    if is_standard_input(path) { "<stdin>".into() } else { path.display().to_string() }
}

/// The bytes of a file or of standard input, up to one past `most`.
pub(super) fn bytes(path: &Path, most: u64) -> Result<Vec<u8>, Diagnostic> {
    if is_standard_input(path) {
        read_bounded(&name(path), Ok(io::stdin()), most)
    } else {
        read_bounded(&name(path), File::open(path), most)
    }
}

/// The decoded text of a model or a query file.
pub(super) fn source(path: &Path) -> Result<Source, Diagnostic> {
    Source::decode(&name(path), &bytes(path, MAX_BYTES as u64)?)
}

/// Fails if both files are standard input, where the second would seem to be empty.
pub(super) fn distinct(model: &ModelArgs, other: &Path) -> Result<(), Diagnostic> {
    if is_standard_input(&model.path) && is_standard_input(other) {
        return Err(Diagnostic::error("only one file can come from standard input"));
    }
    Ok(())
}

/// The model with its warnings.
pub(super) fn load(args: &ModelArgs) -> Result<Loaded, Failure> {
    model::load(source(&args.path)?, &args.constants.set).map_err(Failure)
}

/// The model, after its warnings have been shown. The process ends sooner if it is never freed.
pub(super) fn shown(args: &ModelArgs) -> Result<&'static Loaded, Failure> {
    let loaded = load(args)?;
    loaded.warnings.iter().for_each(diagnose);
    Ok(Box::leak(Box::new(loaded)))
}

/// The network of [`shown`].
pub(super) fn network(args: &ModelArgs) -> Result<&'static Network, Failure> {
    shown(args).map(|loaded| &loaded.network)
}

/// The question that the flags ask. Without `--goal` it has the guessed goal, if there is one.
pub(super) fn question(network: &Network, args: &QuestionArgs) -> Result<Question, Diagnostic> {
    let parse = |flag, text: &Option<String>| {
        text.as_deref().map(|text| network.predicate(flag, text)).transpose()
    };
    Ok(Question {
        goal: parse("--goal", &args.goal)?.or_else(|| network.default_goal()),
        from: parse("--from", &args.from)?,
        method: args.method.method,
        extrapolation: args.method.extrapolation.unwrap_or_default(),
    })
}

/// The options that the flags give. Warns of flags that the method ignores.
pub(super) fn options(limits: LimitArgs, args: MethodArgs, witness: bool) -> Options {
    let ignored = |flag: &str| {
        let method = args.method.name();
        diagnose(&Diagnostic::warning(format!("{flag} has no effect with the method {method}")));
    };
    if args.extrapolation.is_some() && !args.method.takes_extrapolation() {
        ignored("--extrapolation");
    }
    if witness && args.method != Method::Exact {
        ignored("--witness");
    }
    let extrapolation = args.extrapolation.unwrap_or_default();
    Options { evidence: witness, method: args.method, extrapolation, ..limits.options() }
}
