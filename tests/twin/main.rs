//! Compares zonescope with a slow twin on seeded random networks.
//!
//! The twin builds region graphs. It has no zones and none of the crate's code: it prints each
//! network as a model, and reads the answers as a user's script would. `PROPTEST_CASES` sets the
//! number of cases and `PROPTEST_RNG_SEED` their seed.

mod concrete;
mod generate;
mod net;
mod oracle;
mod print;
mod regions;
mod runs;

mod bounds;
mod explorer;
mod methods;
mod queries;
mod survey;

use std::io::Write;
use std::process::{Command, Stdio};

use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::net::Net;

fn config(cases: u32) -> Config {
    let given = Config::default();
    let is_set = |name| std::env::var_os(name).is_some();
    Config {
        cases: if is_set("PROPTEST_CASES") { given.cases } else { cases },
        rng_seed: if is_set("PROPTEST_RNG_SEED") { given.rng_seed } else { RngSeed::Fixed(2024) },
        failure_persistence: None,
        max_local_rejects: u32::MAX,
        max_shrink_iters: 3000,
        ..given
    }
}

/// The exit status and the report of a command on the network. It must be an answer.
fn zonescope(command: &str, net: &Net, args: &[String]) -> (i32, Value) {
    let limit = ["--max-states".into(), "200000".into()];
    let (status, report) = launch(command, net, &[args, &limit].concat());
    assert_ne!(status, 3, "{command} {args:?} does not end: {report}");
    (status, report)
}

/// The exit status and the report of a command that accepts the network.
fn launch(command: &str, net: &Net, args: &[String]) -> (i32, Value) {
    let mut child = Command::new(env!("CARGO_BIN_EXE_zonescope"))
        .args([command, "-", "--json"])
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(net.text().as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let (status, errors) = (output.status.code(), String::from_utf8_lossy(&output.stderr));
    assert!(
        matches!(status, Some(0 | 1 | 3)),
        "{command} {args:?} ended with {status:?}: {errors}"
    );
    (status.unwrap(), serde_json::from_slice(&output.stdout).unwrap())
}

/// A bound without its evidence.
fn bare(bound: &Value) -> Value {
    match bound["value"].as_i64() {
        Some(value) => oracle::finite(value, bound["attained"] == true),
        None => json!({"kind": bound["kind"]}),
    }
}

/// Whether a run of this length shows the bound: exactly if it is attained, and otherwise from
/// less than 1 away.
fn meets(time: runs::Time, bound: &Value, sup: bool) -> bool {
    let gap =
        (runs::Time::from(bound["value"].as_i64().unwrap()) - time) * if sup { 1 } else { -1 };
    if bound["attained"] == true { gap == 0.into() } else { gap > 0.into() && gap < 1.into() }
}
