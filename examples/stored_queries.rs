//! Answers the queries in a model's file on another thread, and gives up past a million zones.
//!
//! `cargo run --example stored_queries -- models/retry.xml`

use std::thread;
use std::time::Duration;

use zonescope::{Answer, Error, Model, Monitor, Question};

fn report(path: &str) -> Result<(), Error> {
    let (model, monitor) = (Model::load(path)?, Monitor::new());
    let (queries, question) = (model.stored_queries(), Question::new().monitor(&monitor));
    let answers = thread::scope(|scope| {
        let search = scope.spawn(|| model.verify(&queries, &question));
        while !search.is_finished() {
            if monitor.zones() > 1_000_000 {
                monitor.cancel();
            }
            thread::sleep(Duration::from_millis(10));
        }
        search.join().expect("a search does not panic")
    });
    for (query, answer) in queries.iter().zip(answers) {
        let result = match answer? {
            Answer::Holds { satisfied, .. } => satisfied.to_string(),
            Answer::Values(values) => {
                values.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
            }
            _ => "unknown".into(),
        };
        println!("{result:<10} {}", query.text);
    }
    Ok(())
}

fn main() -> std::process::ExitCode {
    let outcome = match std::env::args().nth(1) {
        Some(path) => report(&path).map_err(|error| error.to_string()),
        None => Err("usage: stored_queries MODEL".into()),
    };
    u8::from(outcome.inspect_err(|error| eprintln!("{error}")).is_err()).into()
}
