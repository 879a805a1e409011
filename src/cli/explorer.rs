//! Opens the explorer.

use super::args::ExplorerArgs;
use super::{Exit, Failure};
use crate::syntax::Diagnostic;

pub(super) fn run(_args: &ExplorerArgs) -> Result<Exit, Failure> {
    Err(Diagnostic::error("this build has no explorer").help("see `zonescope --help`").into())
}
