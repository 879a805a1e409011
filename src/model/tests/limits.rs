//! Past a limit a model is refused, and below it no stack overflows.

use super::*;
use crate::syntax::MAX_BYTES;

#[test]
fn every_way_to_nest_is_limited() {
    let nest = |open: &str, inner: &str, close: &str| {
        format!("{}{inner}{}", open.repeat(9_000), close.repeat(9_000))
    };
    for declarations in [
        format!("int n = {};", nest("(", "1", ")")),
        format!("int n = {};", nest("!", "1", "")),
        format!("int n = {};", nest("abs(", "1", ")")),
        format!("int n = {};", nest("1 ? ", "1", " : 1")),
        format!("int n = {};", nest("forall (i : bool) ", "1", "")),
        format!("int n = {};", nest("", "a", ".b")),
        format!("int n = {};", nest("a[", "1", "]")),
        format!("int n = {};", nest("{", "1", "}")),
        format!("int n{};", nest("", "", "[1]")),
        format!("void f() {}", nest("{", "", "}")),
        format!("void f() {{ {} }}", nest("if (1) ", ";", "")),
        format!("void f() {{ {} }}", nest("void g() {", "", "}")),
        nest("struct { ", "int n;", " } s;"),
    ] {
        refused(&with(&declarations), "limit of 500");
    }
    refused(&format!("<nta>{}</nta>", nest("<a>", "", "</a>")), "limit of 500");
}

#[test]
fn the_deepest_expression_runs_and_is_dropped_on_a_small_stack() {
    let level = "0 || 1 && n | 0 ^ 0 & 1 == 1 < 2 <? 3 << 0 + 0 * 1 ** ";
    let both = format!("{level}({level}forall (i : int[0,0]) ");
    let body = format!("{}n{}", both.repeat(495), ")".repeat(495));
    let run = move || {
        value(&format!("int n = 1; int f() {{ return {body}; }}"), &format!("f() + ({body})"))
    };
    assert_eq!(
        std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap(),
        2
    );
}

#[test]
fn flat_chains_may_have_any_length() {
    const N: usize = 20_000;
    assert_eq!(value("int n = 1;", &format!("{}n", "n + ".repeat(N))), N as i32 + 1);
    assert_eq!(value("int n;", &format!("{}!n", "n == 1 || ".repeat(N))), 1);
    assert_eq!(value("int n;", &format!("{}n", "n imply ".repeat(N))), 0);
    assert_eq!(value("int n = 1;", &format!("{}n", "n xor ".repeat(N))), 1);
    assert_eq!(value("int n;", &format!("{}7", "n ? 1 : ".repeat(N))), 7);
    assert_eq!(
        value(
            &format!("int n; int f() {{ {} return 7; }}", "if (n) return 1; else ".repeat(N)),
            "f()"
        ),
        7
    );
    let calls: String =
        (1..=N).map(|k| format!("int f{k}() {{ return f{}() + 1; }}", k - 1)).collect();
    assert_eq!(
        value(&format!("int n; int f0() {{ return n; }} {calls}"), &format!("f{N}()")),
        N as i32
    );
}

#[test]
fn sizes_are_limited() {
    refused(&with("int a[2001][2000];"), "limit of 4,000,000 variable cells");
    refused(&with("int a[2000][2000], b;"), "limit of 4,000,000 variable cells");
    refused(&with("int a[2147483647][2147483647][2147483647];"), "limit of 4,000,000");
    refused(&with("void f() { int a[3000000], b[3000000]; }"), "limit of 4,000,000");
    refused(&with("clock x[1000], y;"), "limit of 1,000 clocks");
    refused(&with("chan c[1001][1000];"), "limit of 1,000,000 channels");
    refused(
        &with_edge("", "select i : int[0,1000], j : int[1,1000];"),
        "limit of 1,000,000 combinations",
    );
    refused(&with_edge("", "select i : int32_t;"), "limit of 1,000,000 combinations");
    refused(
        "process P(const int[0,10000] i) { state a; init a; } system P;",
        "limit of 10,000 processes",
    );
    assert!(
        Source::decode("big", &vec![b' '; MAX_BYTES + 1])
            .unwrap_err()
            .message()
            .contains("limit of 64 MiB")
    );
}

#[test]
fn the_limits_themselves_are_allowed() {
    let network = network(
        "clock x[1000]; process P(const int[1,10000] i) { state a; init a; } \
         process Q() { state a; init a; } system P;",
    );
    assert_eq!((network.processes.len(), network.clocks.len()), (10_000, 1_000));
    let selecting = super::network(&with_edge("", "select i : int[1,1000], j : int[1,1000];"));
    assert_eq!(edge(&selecting).choices(), 1_000_000);
}

#[test]
fn calls_that_double_at_each_level_load_at_once() {
    let calls: String =
        (1..=60).map(|k| format!("int f{k}() {{ return f{0}() & f{0}(); }}", k - 1)).collect();
    let network = network(&with_edge(
        &format!("int n; int f0() {{ return n; }} {calls}"),
        "assign n = f60();",
    ));
    assert_eq!(network.cells.len(), 2);
}

#[test]
fn a_short_formula_cannot_expand_without_limit() {
    let guard = format!(
        "guard ({}n == 2) imply ({}x > 2);",
        "n == 1 || ".repeat(1_000),
        "x > 1 && ".repeat(2_000)
    );
    refused(&with_edge("clock x; int n;", &guard), "limit of 4,000,000 terms");
    refused(&with(&format!("int {};", "n".repeat(4_001))), "limit of 4,000 bytes");
}
