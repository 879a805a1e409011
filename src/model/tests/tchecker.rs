//! TChecker's format.

use super::*;

const HEAD: &str = "# a comment\nsystem:demo\nevent:go\nclock:1:x\nclock:2:y\nint:1:-9:9:2:n\nint:3:0:99:1:v\nprocess:P\nlocation:P:a{initial:}\n";

fn with_attributes(attributes: &str) -> String {
    format!("{HEAD}edge:P:a:a:go{{{attributes}}}\n")
}

#[track_caller]
fn guard(condition: &str) -> Vec<String> {
    let network = network(&with_attributes(&format!("provided: {condition}")));
    conjunct_texts(&network, &edge(&network).guard)
}

#[test]
fn negation_covers_a_whole_comparison() {
    assert_eq!(guard("!n == 1 && n[0] == 2"), ["true", "true"]);
}

#[test]
fn a_clock_may_stand_between_two_limits() {
    assert_eq!(guard("n <= y[1] < (if n > 0 then 5 else 3)"), ["y[1] >= 2", "y[1] < 5"]);
    refused(&with_attributes("provided: 3 > x > 1"), "chain only");
}

#[test]
fn statements_run_in_sequence_across_repeated_keys() {
    let network = network(&with_attributes(
        "do: local i; local w[2]; while i < 3 do v[i] = i--5; i = i + 1; end; nop; : do: if n == 2 then n = v[2] else n = 0 end",
    ));
    assert_eq!(fire(&network).unwrap().0, [0, 7, 5, 6, 7]);
    refused(&with_attributes("do: local n = 1"), "declared twice");
    refused(&with_attributes("do: if x > 1 then nop end"), "clocks used as numbers");
}

#[test]
fn a_clock_can_be_copied_with_its_offset_on_either_side() {
    let network = network(&with_attributes("do: x = n + y[0]; y[1] = x + 1"));
    let update = &edge(&network).update;
    assert_eq!(update.copies, [(ClockId(0), ClockId(1)), (ClockId(2), ClockId(0))]);
    assert_eq!(update.ceiling, 2);
}

#[test]
fn an_event_is_synchronous_only_for_the_processes_of_a_vector() {
    let others = ["Q", "R"]
        .map(|p| format!("process:{p}\nlocation:{p}:a{{initial:}}\nedge:{p}:a:a:go\n"))
        .concat();
    let network = network(&format!("{}{others}sync:R@go:P@go?\n", with_attributes("")));
    let alone: Vec<_> =
        network.processes.iter().map(|p| matches!(p.edges[0].sync, Sync::Alone)).collect();
    assert_eq!(alone, [false, true, false]);
    let entries: Vec<_> =
        network.vectors[0].entries.iter().map(|entry| (entry.process.0, entry.weak)).collect();
    assert_eq!(entries, [(2, false), (0, true)]);
}

#[test]
fn vectors_are_checked() {
    let second = "process:Q\nlocation:Q:a{initial:}\n";
    refused(&format!("{HEAD}sync:P@go:P@go"), "takes part twice");
    refused(&format!("{HEAD}{second}sync:P@go:Q@go\nsync:Q@go:P@go"), "declared twice");
    refused(&format!("{}{second}sync:P@go?:Q@go", with_attributes("provided: n > 0")), "weakly");
}

#[test]
fn flags_count_by_presence_and_values_may_span_lines() {
    let network = network(&format!(
        "{HEAD}location:P:b{{initial::urgent:false:committed::invariant:x >= 1 # why\n && late == 0}}\nint:1:0:1:0:late"
    ));
    let process = &network.processes[0];
    assert_eq!(process.initial.len(), 2);
    assert!(process.locations[1].urgent && process.locations[1].committed);
    assert_eq!(conjunct_texts(&network, &process.locations[1].invariant), ["x >= 1", "true"]);
    assert_eq!(network.text(process.locations[1].invariant[1].span), "late == 0");
}

#[test]
fn mistakes_are_named() {
    warned(&with_attributes("colour: red"), "`colour` is ignored");
    refused(&with_attributes("provide: n > 0"), "`provide` is unknown");
    refused(&with_attributes("invariant: n > 0"), "`invariant` cannot stand here");
    warned("system:s\nprocess:P\nlocation:P:a", "no initial location");
    refused(&with_attributes("provided:"), "needs a condition");
    refused(&with_attributes("provided"), "in pairs");
    refused(&format!("{HEAD}edge:P:a:b:go"), "the location `b` is not declared");
    refused(&format!("{HEAD}int:1:0:3:4:m"), "outside the range");
    refused(&format!("{HEAD}int:1:0:3:m"), "int:size:min:max:init:name");
    refused("event:e\nprocess:P", "system:name");
}

#[test]
fn a_label_holds_where_some_location_carries_it() {
    let network = network(&format!(
        "{HEAD}location:P:b.1{{labels: far, both}}\nedge:P:a:b.1:go\nprocess:Q.x\nlocation:Q.x:a{{initial: : labels:both,cs.1}}"
    ));
    assert_eq!(
        ["far", "both", "cs.1", "P.b.1", "Q.x.a"].map(|goal| initially(&network, goal)),
        [0, 1, 1, 0, 1]
    );
    assert_eq!(network.default_goal().unwrap().text, "P.\"b.1\" && \"Q.x\".a");
}

#[test]
fn a_name_that_is_both_label_and_variable_is_the_label_where_it_is_tested_for_truth() {
    let network = network(&format!("{HEAD}location:P:b{{labels: n, x}}"));
    let goals = ["n", "(x)", "!n && P.a", "n == 2", "forall (n : int[1,2]) n"];
    assert_eq!(goals.map(|goal| initially(&network, goal)), [0, 0, 1, 1, 1]);
}

#[test]
fn a_local_array_of_one_element_is_also_a_plain_variable() {
    let network = network(&with_attributes("do: local w[1]; w = 3; n = w + w[0]"));
    assert_eq!(fire(&network).unwrap().0[cell(&network, "n")], 6);
}
