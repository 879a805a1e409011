//! Finds the worst-case time of a model, and lists when each process moves in the slowest run.
//!
//! `cargo run --example slowest_run -- models/retry.xml Sender.done`

use std::time::Duration;

use zonescope::{Error, Model, Question, Which};

fn report(path: &str, goal: &str) -> Result<(), Error> {
    let question = Question::new().goal(goal).witness(true).timeout(Duration::from_secs(60));
    let wcet = Model::load(path)?.bound(Which::Wcet, &question)?;
    println!("WCET {wcet}");
    for step in wcet.run().into_iter().flat_map(|run| run.steps()).take(100) {
        let moves = step.edges.iter().map(|edge| format!("{}.{}", edge.process, edge.target));
        println!("  after {:>4}  {}", step.delay, moves.collect::<Vec<_>>().join(", "));
    }
    Ok(())
}

fn main() -> std::process::ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.as_slice() {
        [path, goal] => report(path, goal).map_err(|error| error.to_string()),
        _ => Err("usage: slowest_run MODEL GOAL".into()),
    };
    u8::from(outcome.inspect_err(|error| eprintln!("{error}")).is_err()).into()
}
