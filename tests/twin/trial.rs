//! Which networks to try, and how zonescope is run on them.

use std::cell::Cell;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::process::{Command, Stdio};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};
use serde_json::Value;

use crate::generate::{Nets, nets};
use crate::net::Net;

/// Its methods are the comparisons with the oracle. To check a shortcut, call them on a trial that
/// forces it on, with networks to which it applies.
#[derive(Clone, Copy)]
pub struct Trial {
    pub nets: Nets,
    /// Given to every search.
    pub flags: &'static [&'static str],
    pub environment: &'static [(&'static str, &'static str)],
    /// How many cases CI tries.
    pub cases: u32,
}

/// Leaves a case whose search need not end, and did not.
struct CutOff;

/// How a command ended.
pub struct Outcome {
    pub status: i32,
    /// Null if there is none.
    pub report: Value,
    pub errors: String,
}

impl Trial {
    /// Networks of every kind, searched as a user's are.
    pub const fn plain(cases: u32) -> Self {
        Self { nets: nets::any, flags: &[], environment: &[], cases }
    }

    /// Panics with a small failing case, if the check has one.
    pub fn run<S: Strategy>(&self, cases: S, check: impl Fn(S::Value) -> TestCaseResult) {
        let given = Config::default();
        let is_set = |name| std::env::var_os(name).is_some();
        let seed = if is_set("PROPTEST_RNG_SEED") { given.rng_seed } else { RngSeed::Fixed(2024) };
        let config = Config {
            cases: if is_set("PROPTEST_CASES") { given.cases } else { self.cases },
            rng_seed: seed,
            failure_persistence: None,
            max_shrink_iters: 1000,
            ..given
        };
        let (finished, cut_off) = (Cell::new(0), Cell::new(0));
        let counted = |case| match catch_unwind(AssertUnwindSafe(|| check(case))) {
            Ok(outcome) => outcome.map(|()| finished.set(finished.get() + 1)),
            Err(panic) if panic.is::<CutOff>() => {
                cut_off.set(cut_off.get() + 1);
                Ok(())
            }
            Err(panic) => resume_unwind(panic),
        };
        if let Err(failure) = TestRunner::new(config).run(&cases, counted) {
            panic!("{failure}");
        }
        assert!(cut_off.get() <= finished.get() / 10, "{cut_off:?} searches were cut off");
    }

    /// The exit status and the report of a search, which must give an answer.
    pub fn answer(&self, command: &str, net: &Net, args: &[impl AsRef<str>]) -> (i32, Value) {
        let Outcome { status, report, errors } = self.search(command, net, args);
        assert!(status < 2, "{command} ended with {status}: {errors}{report}");
        (status, report)
    }

    /// Runs a search, with a limit that no search of zones should reach.
    pub fn search(&self, command: &str, net: &Net, args: &[impl AsRef<str>]) -> Outcome {
        let args = args.iter().map(AsRef::as_ref).chain(self.flags.iter().copied());
        // Polyhedra are slow, and a limit in a query can keep them going for very long.
        let may_not_end = self.environment.iter().any(|(_, value)| *value == "polyhedra");
        let limit = ["--max-states", if may_not_end { "2000" } else { "200000" }];
        let outcome = self.launch(command, net, &args.chain(limit).collect::<Vec<_>>());
        if may_not_end && outcome.report.to_string().contains("max-states") {
            resume_unwind(Box::new(CutOff));
        }
        outcome
    }

    pub fn launch(&self, command: &str, net: &Net, args: &[&str]) -> Outcome {
        let mut child = Command::new(env!("CARGO_BIN_EXE_zonescope"))
            .args([command, "-", "--json"])
            .args(args)
            .envs(self.environment.iter().copied())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(net.text().as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr).into_owned();
        let Some(status @ 0..=3) = output.status.code() else {
            panic!("{command} {args:?} ended with {}: {errors}", output.status)
        };
        let report = match output.stdout.as_slice() {
            [] => Value::Null,
            text => serde_json::from_slice(text).unwrap(),
        };
        Outcome { status, report, errors }
    }
}
