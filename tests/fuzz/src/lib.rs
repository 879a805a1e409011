//! What every fuzz target demands of the bytes that it is given.

use zonescope::{Error, Model, Question};

/// Loads `prefix` and `bytes` as one file. The prefix steers it to one reader.
pub fn read(prefix: &str, bytes: &[u8]) {
    match Model::from_bytes("fuzz", [prefix.as_bytes(), bytes].concat()) {
        // A few steps run the compiled labels, and pack states by the ranges that were inferred.
        Ok(model) => ask(&model, "false"),
        Err(error) => assert_harmless(&error),
    }
}

/// Searches a little for `goal`.
pub fn ask(model: &Model, goal: &str) {
    if let Err(error) = model.bounds(&Question::new().goal(goal).max_states(20)) {
        assert_harmless(&error);
    }
}

/// Fails if an error could send a control character to the terminal.
pub fn assert_harmless(error: &Error) {
    let text = error.to_string();
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
}
