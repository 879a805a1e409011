//! How errors look.

use insta::assert_snapshot;

use super::files::XML;
use super::*;

fn errors(text: &str) -> String {
    rendered(&try_load(text).unwrap_err())
}

#[test]
fn an_error_in_xml_points_into_the_file_and_names_the_edge() {
    assert_snapshot!(errors(
        &XML.replace("int[0,3] n;", "int n, laps;").replace("n &lt; 3", "lasp &lt; 3")
    ));
}

#[test]
fn one_run_gives_several_errors_and_each_only_once() {
    assert_snapshot!(errors(
        "clock x;\nint total = missing;\nprocess W(const int[0,9] k) {\n\tstate a { x <= totl }, b;\n\tinit a;\n\
         \ttrans a -> b { guard total > 0; assign k = 1; };\n}\nsystem W, V;"
    ));
}

#[test]
fn parsing_goes_on_after_a_broken_declaration() {
    assert_snapshot!(errors(&with(
        "const int N = 1\nint a;\nvoid f() { if (a { a = 1; } }\nbool b = @;\n/* open"
    )));
}

#[test]
fn a_mistake_in_an_old_file_is_reported_in_its_own_syntax() {
    assert_snapshot!(errors("const N 3;\nprocess P { state a; init b; }\nsystem P;"));
}

#[test]
fn a_long_line_is_cut_around_the_error() {
    let filler = "1 + ".repeat(500);
    assert_snapshot!(errors(&with(&format!("int n = {filler}oops + {filler}1;"))));
}

#[test]
fn a_fault_in_a_function_names_the_call_and_the_edge() {
    let network = network(&with_edge(
        "int[0,2] level = 2;\nvoid raise() {\n  level++;\n}",
        "assign raise();",
    ));
    assert_snapshot!(fire(&network).unwrap_err().diagnostic(&network).render(false));
}

#[test]
fn a_fault_in_a_goal_points_into_the_goal() {
    let network = network(&with("int a[2], i = 5;"));
    let goal = network.predicate("--goal", "P.a && a[i] > 0").unwrap();
    let fault = Machine::default().value(&goal.expr, &initial(&network), &[]).unwrap_err();
    assert_snapshot!(fault.diagnostic(&network).render(false));
}

#[test]
fn no_control_character_reaches_the_terminal() {
    let source = Source::new("a\u{1b}[2J", "int n = \u{1b}[31m \u{9b} \u{202e} \u{7};");
    let text = rendered(&load(source, &[]).unwrap_err());
    assert!(!text.contains(|c: char| c.is_control() && c != '\n' || c == '\u{202e}'), "{text:?}");
    assert!(text.contains("\\u{1b}"), "{text}");
}

#[test]
fn common_slips_are_explained() {
    for (labels, help) in [
        ("guard n=1;", "to compare, write `==`"),
        ("guard x = 3;", "to compare, write `==`"),
        ("guard x >= 3 & x < 5;", "join clock bounds with `&&`"),
        ("guard n == True;", "did you mean `true`?"),
        ("guard forall (i in int[0,1]) i < n;", "expected `:`, found `in`"),
    ] {
        let text = errors(&with_edge("clock x; int n;", labels));
        assert!(text.contains(help), "{text}");
    }
}

#[test]
fn a_value_between_two_limits_draws_a_warning() {
    warned(&with_edge("int n;", "guard 1 < n < 5;"), "outcome of a comparison");
    assert!(loaded(&with_edge("int n;", "guard (1 < n) < 1;")).warnings.is_empty());
}

#[test]
fn a_cell_of_a_constant_can_be_overridden_and_a_wrong_way_to_it_is_named() {
    let text = with(
        "const struct { int[0,9] low; int at[2]; } A[2] = {{1, {2, 3}}, {4, {5, 6}}};
        const int SUM = A[1].at[0] + 1; int v[2];",
    );
    let set =
        |key: &str, value: &str| load(Source::new("model", &text), &[(key.into(), value.into())]);
    let network = set("A[ 1 ].at[0]", "50").unwrap().network;
    let constants: Vec<_> =
        network.constants().map(|it| format!("{}={}", it.name, it.value)).collect();
    assert_eq!(constants[3..], ["A[1].low=4", "A[1].at[0]=50", "A[1].at[1]=6", "SUM=51"]);
    for (key, words) in [
        ("A[2].low", "a number in [0, 1]"),
        ("A[0].high", "no field `high`"),
        ("A[0].low", "outside the range"),
        ("A[0].at", "is an array"),
        ("SUM[0]", "no part `[0]`"),
        ("A[0", "no part `[0`"),
        ("v[0]", "not of a constant"),
    ] {
        let text = rendered(&set(key, "10").unwrap_err());
        assert!(text.contains(words), "{text}");
    }
}
