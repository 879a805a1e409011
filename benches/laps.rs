//! Long cycles from a thousand to a billion laps, through the public API.

use criterion::{BenchmarkId, Criterion};
use zonescope::{Model, Question};

/// Each has a constant `N`, which is about its number of laps, and a goal.
const MODELS: [(&str, &str, &str); 3] = [
    ("counter", COUNTER, "Loop.end"),
    ("slow clock", SLOW_CLOCK, "Timer.up"),
    ("nested loops", NESTED_LOOPS, "Scan.end"),
];

const COUNTER: &str = "
    int[0,N] left = N;
    process Loop() {
        clock x;
        state head, hit { x <= 2 }, miss { x <= 9 }, end; urgent head; init head;
        trans head -> hit { guard left > 0; assign x = 0; },
            head -> miss { guard left > 0; assign x = 0; },
            hit -> head { guard x >= 1; assign left--; },
            miss -> head { guard x >= 6; assign left--; },
            head -> end { guard left == 0; };
    }
    system Loop;";

const SLOW_CLOCK: &str = "
    process Beat(const int least, const int most) {
        clock x;
        state on { x <= most }; init on;
        trans on -> on { guard x >= least; assign x = 0; };
    }
    process Timer() {
        clock y;
        state down { y <= 2 * N }, up; init down;
        trans down -> up { guard y >= 2 * N; };
    }
    Quick = Beat(2, 3); Slow = Beat(4, 5);
    system Quick, Slow, Timer;";

const NESTED_LOOPS: &str = "
    const int COLUMNS = N < 1000000 ? 50 : 20000;
    int[0,N] row, column;
    process Scan() {
        clock x;
        state line { x <= 4 }, cell { x <= 2 }, end; init line;
        trans line -> cell { guard x >= 3 && row < N / COLUMNS; assign x = 0, column = 0; },
            cell -> cell { guard x >= 1 && column < COLUMNS; assign x = 0, column++; },
            cell -> line { guard column == COLUMNS; assign x = 0, row++; },
            line -> end { guard row == N / COLUMNS; };
    }
    system Scan;";

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, text, goal) in MODELS {
        let mut group = criterion.benchmark_group(name);
        for laps in [3, 5, 7, 9].map(|power| 10_u32.pow(power)) {
            let text = format!("const int N = {laps};{text}");
            let model = Model::from_bytes(name, &text).expect("the model loads");
            let question = Question::new().goal(goal);
            group.bench_function(BenchmarkId::from_parameter(laps), |bencher| {
                bencher.iter(|| model.bounds(&question).expect("the model has no fault"));
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
