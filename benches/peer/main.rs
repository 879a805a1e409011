//! Prints the manual's tables of zonescope beside TChecker, and fails if their answers differ.
//!
//! `cargo bench --bench peer -- PATH/tck-reach [PART OF A NAME]` needs GNU `time`, and
//! `tck-liveness` in the same folder as `tck-reach`.

mod network;
mod protocols;
mod schedules;
mod tools;

use self::network::{LABEL, Network};
use self::schedules::Work;
use self::tools::{Cost, Tools};

struct Bench {
    tools: Tools,
    filter: String,
}

/// How many times faster zonescope is in each row so far.
#[derive(Default)]
struct Ratios(Vec<f64>);

impl Ratios {
    /// Notes a row, and gives its three cells.
    fn times(&mut self, ours: &Cost, theirs: &Cost) -> String {
        let ratio = theirs.seconds / ours.seconds;
        self.0.push(ratio);
        format!("{:.3} s | {:.2} s | {ratio:.1}×", ours.seconds, theirs.seconds)
    }

    fn conclude(&self, comparison: &str) {
        if !self.0.is_empty() {
            let mean = self.0.iter().map(|ratio| ratio.ln()).sum::<f64>() / self.0.len() as f64;
            println!("\nIn the geometric mean zonescope is {:.1} times {comparison}.", mean.exp());
        }
    }
}

fn heading(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n{}|", columns.join(" | "), "|---".repeat(columns.len()));
}

impl Bench {
    fn wants(&self, table: &str, name: &str) -> bool {
        format!("{table} {name}").contains(&self.filter)
    }

    fn exploration(&self) {
        let models = [
            ("Fischer, 9 processes", protocols::fischer(9)),
            ("Collision detection, 9 stations", protocols::collisions(9)),
            ("A bridge, 5 trains", protocols::bridge(5)),
            ("Dining philosophers, 6", protocols::philosophers(6)),
            ("Time slots, 14 sensors", protocols::slots(14)),
            ("A cart and 3 machines", protocols::rounds(3)),
        ];
        let tools = ["zonescope", "TChecker"];
        let columns = [&["Model", "Discrete states"][..], &tools, &["Faster by"], &tools].concat();
        heading("Full exploration", &columns);
        let run = |network: &Network| {
            (self.tools.zonescope(network, &["stats"]), self.tools.reach(network, &[]))
        };
        let mut one_state = Network::default();
        one_state.process("P").location("only", "").edge(("only", "only"), "", "");
        let (our_least, their_least) = run(&one_state);

        let (mut faster, mut smaller) = (Ratios::default(), Ratios::default());
        for (name, network) in models.iter().filter(|model| self.wants("exploration", model.0)) {
            let ((ours, theirs), states) = (run(network), self.tools.discrete_states(network));
            assert_eq!(ours.report()["discrete_states"], states, "{name}");
            let our_memory = (ours.megabytes - our_least.megabytes).max(0.1);
            let their_memory = (theirs.megabytes - their_least.megabytes).max(0.1);
            smaller.0.push(their_memory / our_memory);
            let times = faster.times(&ours, &theirs);
            println!("| {name} | {states} | {times} | {our_memory:.1} MB | {their_memory:.0} MB |");
        }
        faster.conclude("faster");
        smaller.conclude("smaller");
    }

    fn bounds(&self) {
        let models = [
            ("8 tasks on 3 workers", "latest", schedules::tasks(8, 3)),
            ("7 tasks on 3 workers", "bcet", schedules::tasks(7, 3)),
            ("Job shop, 4 jobs", "bcet", schedules::job_shop(4, 6)),
            ("A cycle of 10,000 laps", "latest", schedules::long_cycle(10_000)),
            ("5 senders that retry", "latest", schedules::retries(5, 3)),
            ("6 boxes through 3 stations", "latest", schedules::line(6, 3)),
        ];
        heading("Bounds", &["Model", "Bound", "zonescope", "TChecker", "Faster by"]);
        let mut faster = Ratios::default();
        for (name, which, work) in models.iter().filter(|model| self.wants("bounds", model.0)) {
            let Work { network, count } = work;
            let goal = format!("done == {count}");
            let ours = self.tools.zonescope(network, &["bounds", "--goal", &goal, "--only", which]);
            let bound = &ours.report()[which];
            let (value, beyond) = (&bound["value"], if *which == "bcet" { "<" } else { ">" });
            let ask = |comparison: &str| {
                self.tools.reach(
                    &network.arriving(*count, &format!("{comparison}{value}")),
                    &["-l", LABEL],
                )
            };
            let theirs = ask(beyond);
            assert!(!theirs.says("REACHABLE"), "{name}: TChecker passes {bound}");
            assert!(ask("==").says("REACHABLE"), "{name}: TChecker does not meet {bound}");
            println!("| {name} | {which} {value} | {} |", faster.times(&ours, &theirs));
        }
        faster.conclude("faster");
    }

    fn liveness(&self) {
        let models = [
            ("Fischer, 8 processes", "writing", protocols::fischer(8)),
            ("A bridge, 5 trains", "crossing", protocols::bridge(5)),
            ("Dining philosophers, 5", "eating", protocols::philosophers(5)),
            ("Time slots, 13 sensors", "reporting", protocols::slots(13)),
            ("A cart and 2 machines", "working", protocols::rounds(2)),
        ];
        heading("Liveness", &["Model", "`P1` always leaves", "zonescope", "TChecker", "Faster by"]);
        let mut faster = Ratios::default();
        for (name, at, network) in models.iter().filter(|model| self.wants("liveness", model.0)) {
            let query = format!("P1.{at} --> !P1.{at}");
            let ours = self.tools.zonescope(network, &["verify", "-q", &query]);
            let theirs = self.tools.liveness(&network.staying("P1", at), &["-l", LABEL]);
            assert_eq!(ours.report()["results"][0]["satisfied"], !theirs.says("CYCLE"), "{name}");
            println!("| {name} | `{at}` | {} |", faster.times(&ours, &theirs));
        }
        faster.conclude("faster");
    }
}

fn main() {
    // Cargo adds `--bench`.
    let mut args = std::env::args().skip(1).filter(|arg| !arg.starts_with("--"));
    let Some(reach) = args.next().filter(|path| std::path::Path::new(path).is_file()) else {
        eprintln!("Skipped: to compare, run `cargo bench --bench peer -- PATH/tck-reach`.");
        return;
    };
    let bench = Bench { tools: Tools::new(reach.into()), filter: args.next().unwrap_or_default() };
    bench.exploration();
    bench.bounds();
    bench.liveness();
}
