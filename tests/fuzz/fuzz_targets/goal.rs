//! The reader of goals.

#![no_main]

use std::sync::LazyLock;

use zonescope::Model;

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let text = "
        typedef int[0,2] id; clock t; int n; struct { int p; bool q[id]; } s[2];
        int f(const int &k) { return s[k].p; }
        process W(const id k) {
            clock c; int v = k; int g(int d) { return v / d; }
            state a { c <= 2 }, b; init a; trans a -> b { assign n++; };
        }
        system W;";
    Model::from_bytes("fuzz", text).unwrap()
});

libfuzzer_sys::fuzz_target!(|goal: &str| zonescope_fuzz::ask(&MODEL, goal));
