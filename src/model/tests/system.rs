//! Templates, instantiation, priorities and overrides.

use super::*;

const IDLE: &str = "{ state a; init a; }";

fn names(network: &Network) -> Vec<&str> {
    network.processes.iter().map(|process| process.name.as_str()).collect()
}

#[test]
fn a_network_can_be_shared_between_threads() {
    let network = network(&with("int n = 4;"));
    let value = std::thread::scope(|scope| scope.spawn(|| initially(&network, "n")).join());
    assert_eq!(value.unwrap(), 4);
}

#[test]
fn free_parameters_give_a_process_for_each_combination() {
    let network = network(&format!(
        "process C(const int[1,2] r, int[0,1] c) {IDLE} process D() {IDLE} system D, C;"
    ));
    assert_eq!(names(&network), ["D", "C(1,0)", "C(1,1)", "C(2,0)", "C(2,1)"]);
    assert_eq!(network.variables().last(), Some((8, "C(2,1).c".into())));
    for parameter in ["int n", "const int n", "bool b", "int[0,1] &n"] {
        refused(&format!("process C({parameter}) {IDLE} system C;"), "has no value");
    }
}

#[test]
fn an_instantiation_can_be_instantiated_again() {
    let network = network(&format!(
        "int cells[3] = {{7, 8, 9}}; process T(int &n, const int k) {IDLE} \
         U(const int[0,2] i) = T(cells[i], i * 10); V = U(2); system V, U;"
    ));
    assert_eq!(initially(&network, "V.n + V.k"), 29);
    assert_eq!(initially(&network, "U(1).n + U(1).k"), 18);
}

#[test]
fn arguments_must_be_fixed() {
    let model = |arguments| {
        format!("int v, a[2]; process T(int &n, int k) {IDLE} P = T({arguments}); system P;")
    };
    refused(&model("a[v], 1"), "computable from constants");
    refused(&model("a[2], 1"), "index 2");
    refused(&model("v, v"), "computable from constants");
    refused(&model("v"), "takes 2 arguments");
}

#[test]
fn a_template_cannot_see_what_is_declared_after_it() {
    refused("process P() { state a { late }; init a; } bool late; system P;", "not declared");
}

#[test]
fn a_template_that_is_not_used_may_hold_anything() {
    let network = network(&format!(
        "process Odd() {{ double d = 0.5; state a; init a; }} process P() {IDLE} system P;"
    ));
    assert_eq!(names(&network), ["P"]);
}

#[test]
fn a_diagonal_is_found_through_parameters() {
    let network = network(
        "clock x, y; process T(clock &u) { state a { u <= x }; init a; } P = T(y); system P;",
    );
    assert_eq!(
        conjunct_texts(&network, &network.processes[0].locations[0].invariant),
        ["y - x <= 0"]
    );
}

#[test]
fn a_channel_keeps_its_own_kind() {
    let model = |own, parameter| {
        format!("{own} chan c; process T({parameter} chan &d) {IDLE} P = T(c); system P;")
    };
    warned(&model("", "broadcast"), "a plain channel");
    refused(&model("urgent", ""), "an urgent channel");
}

#[test]
fn priorities_rise_to_the_right() {
    let network = network(&format!(
        "chan a, b[2], c, d; chan priority a < default < b, c; \
         process P() {IDLE} process Q() {IDLE} process R() {IDLE} system P, Q < R; progress {{ 1; }} gantt {{ G: true -> 1; }}"
    ));
    assert_eq!(network.processes.iter().map(|p| p.priority).collect::<Vec<_>>(), [0, 0, 1]);
    assert_eq!(network.channels.iter().map(|c| c.priority).collect::<Vec<_>>(), [0, 2, 2, 2, 1]);
    assert_eq!(network.default_priority, 1);
}

#[test]
fn separate_priority_declarations_are_aligned_at_default() {
    let text = with("chan a, b, c, d; chan priority a < b; chan priority c < default < d;");
    let network = network(&text);
    assert_eq!(network.channels.iter().map(|c| c.priority).collect::<Vec<_>>(), [2, 3, 0, 2]);
    warned(&text, "lowest priority");
    warned(&text, "more than once");
}

#[test]
fn an_edge_without_a_source_reuses_the_last_one() {
    let network = network(
        "process P() { state a, b, c; commit b; urgent c; init a; trans b -> a {}, -> c {}; } system P;",
    );
    let process = &network.processes[0];
    assert_eq!((process.edges[1].source, process.edges[1].target), (LocationId(1), LocationId(2)));
    assert!(process.locations[1].committed && process.locations[2].urgent);
}

#[test]
fn old_syntax_passes_variables_by_reference() {
    let network = network(
        "const A 2, B 3; int for; clock x; process T(int n; const p, q) { state a; init a; \
         trans a -> a { guard x => p, x =< q; assign n := q; }; } process U { state a; init a; } P := T(for, A, B); system P, U;",
    );
    assert_eq!(conjunct_texts(&network, &edge(&network).guard), ["x >= 2", "x <= 3"]);
    assert_eq!(fire(&network).unwrap().0[cell(&network, "for")], 3);
}

#[test]
fn a_lone_parameter_is_a_value_in_current_syntax() {
    let network = network(&format!("process T(int n) {IDLE} P := T(4); system P;"));
    assert_eq!(initially(&network, "P.n"), 4);
}

#[test]
fn an_override_reaches_everything_that_depends_on_the_constant() {
    let text = format!(
        "const int[1,9] N = 1; const bool ON = false; int v; process T(const int[1,N] i) {IDLE} const int LATE = 0; system T;"
    );
    let set = |pairs: &[(&str, &str)]| {
        let overrides: Vec<_> =
            pairs.iter().map(|&(name, value)| (name.into(), value.into())).collect();
        load(Source::new("model", &text), &overrides)
            .map_err(|errors| errors[0].message().to_owned())
    };
    let network = set(&[("N", "2"), ("N", "3"), ("ON", "true"), ("LATE", "-4")]).unwrap().network;
    assert_eq!((network.processes.len(), initially(&network, "ON + LATE")), (3, -3));
    for (name, value, words) in
        [("N", "10", "[1, 9]"), ("N", "two", "integer"), ("v", "1", "`v`"), ("M", "1", "`M`")]
    {
        assert!(set(&[(name, value)]).unwrap_err().contains(words), "{name}={value}");
    }
}

#[test]
fn lint_names_a_timed_wait_that_nothing_ends() {
    let network = network(
        "clock x, shared; broadcast chan c; process P(const int[0,1] i) { clock y; \
         state lazy, bounded { y <= 3 }, untimed, called, paced; init lazy; trans \
         lazy -> bounded { guard y >= 1; }, bounded -> untimed { guard y >= 2; }, untimed -> called { }, \
         called -> paced { guard y > 1; sync c?; }, paced -> lazy { guard shared == 2; sync c!; }; } \
         process Pace() { state s { shared <= 2 }; init s; } system P, Pace;",
    );
    assert_eq!(
        linted(&network),
        ["`P(0).lazy` has no invariant on a clock, so time may pass there for ever"]
    );
}

fn linted(network: &Network) -> Vec<String> {
    lint(network).iter().map(|warning| warning.message().to_owned()).collect()
}

#[test]
fn lint_names_a_channel_that_nobody_answers() {
    let network = network(
        "chan own, next[3]; broadcast chan news, never; \
         process P() { state a; init a; trans a -> a { sync own!; }, -> a { sync news!; }, -> a { sync never?; }; } \
         process R(const int[0,1] i) { state a; init a; trans a -> a { sync next[i]?; }, -> a { sync next[i + 1]!; }; } \
         system P, R;",
    );
    assert_eq!(
        linted(&network),
        [
            "`own` has no receiver in another process, so this edge is never taken",
            "`never` has no sender in another process, so this edge is never taken",
        ]
    );
}

#[test]
fn a_file_that_makes_sense_only_in_old_syntax_is_read_so_with_a_warning() {
    let model = |sign| format!("int v = 6; process T(int n) {IDLE} P {sign} T(v); system P;");
    warned(&model(":="), "UPPAAL 3.x");
    assert_eq!(network(&model(":=")).variables().count(), 1);
    refused(&model("="), "computable from constants");
}

#[test]
fn an_invariant_that_is_false_at_time_zero_draws_a_warning() {
    let model = |invariant: &str| {
        format!("clock x; int n; process P() {{ state a {{{invariant}}}; init a; }} system P;")
    };
    for broken in ["x < 0", "x <= n - 1", "x >= 1", "x > n", "x <= 5 && n == 1"] {
        warned(&model(broken), "`P.a` is false at time 0");
    }
    for sound in ["x < 1", "x == n", "x > n - 1", "n == 1 imply x < 0"] {
        assert!(loaded(&model(sound)).warnings.is_empty(), "{sound}");
    }
    let one_of_two = "system:s\nclock:1:x\nprocess:P\nlocation:P:a{initial: : invariant:x>1}\n";
    warned(one_of_two, "no states");
    assert!(loaded(&format!("{one_of_two}location:P:b{{initial:}}")).warnings.is_empty());
}

#[test]
fn a_chain_of_instantiations_is_followed_once_or_counted() {
    let chain = |parameter: &str, argument: &str| -> String {
        let links = (1..=2000).map(|k| format!("A{k}({parameter}) = A{}({argument});", k - 1));
        format!(
            "process A0({parameter}) {{ int n; state a; init a; }} {}",
            links.collect::<String>()
        )
    };
    let names: Vec<_> = (0..1000).map(|k| format!("B{k}")).collect();
    let uses: String = names.iter().map(|name| format!("{name} = A2000();")).collect();
    let network = network(&format!("{} {uses} system {};", chain("", ""), names.join(",")));
    assert_eq!(network.variables().last().unwrap().1, "B999.n");
    refused(&(chain("const int[0,999] i", "i") + "system A2000;"), "limit of 1,000,000");
}

#[test]
fn a_label_cannot_look_into_a_process() {
    refused(&with_edge("", "guard P.b;"), "`P` is a process");
    refused(&with("bool f() { return P(1).b; }"), "`P` is a process");
}

#[test]
fn lint_names_the_stored_queries_that_are_refused() {
    let queries = "query { control: A<> P.b } query { E<> P.b } query { E<> P.c }";
    let warnings = linted(&network(&(with("") + queries)));
    assert!(
        matches!(&warnings[..], [game, typo] if game.contains("games") && typo.contains("`c`"))
    );
}
