//! The readers of runs and of UPPAAL's traces.

#![no_main]

use std::sync::LazyLock;

use zonescope::{Model, Question};

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let text = "
        clock x; int[0,3] n; broadcast chan c;
        process P() {
            state a { x <= 2 }, b; branchpoint p; init a;
            trans a -> b { select k : int[0,3]; sync c!; assign n = k; }, b -> p { guard x > 1; },
                p -> a { assign x = 0; }, p -> b { assign n++; };
        }
        process Q() { state a; init a; trans a -> a { guard x < 1; sync c?; }; }
        system P, Q;";
    Model::from_bytes("fuzz", text).unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    MODEL.replay(text, &Question::new()).err().iter().for_each(zonescope_fuzz::assert_harmless);
});
