//! The time from a key to the end of its frame, in the real binary with a million nodes, 50 clocks
//! or a long run. With files as arguments, on the workbench of those models.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, PtySize, native_pty_system};

const DEEP: &str = "clock x, y; process P() { state lap {x <= 2}, end; init lap;
    trans lap -> lap { guard x == 2 && y < 4000000; assign x = 0; },
          lap -> end { guard y >= 4000000; }; } system P;";

const WIDE: &str = "typedef int[1,10] id_t;
    process Job(const id_t id) { clock x; int[0,3] done; state work {x <= 3 + id}, end; init work;
        trans work -> work { guard x >= id && done < 3; assign x = 0, done++; },
              work -> end { guard done == 3; }; } system Job;";

/// Every step can be taken at any time, so a node has 50 successors.
const CLOCKS: &str = "typedef int[1,50] id_t;
    process Tick(const id_t id) { clock x; state on {x <= 100 + id}; init on;
        trans on -> on { guard x >= id; assign x = 0; }; } system Tick;";

/// What is pressed with 50 clocks, at the end of a path.
const CLOCK_GROUPS: &[(&str, &str)] = &[
    ("move", "hhllkjZZpp"),
    ("step inside", "sllllllllhh1"),
    ("methods", "Mlllh\tkkjj1"),
    ("laps, why not, simulation", "5y1x\r\ru1"),
];

/// What is pressed, each key by itself. Every group leaves the graph as large as it was.
const GROUPS: &[(&str, &str)] = &[
    ("move", "jjjjjkkkkkhlJKgGkw"),
    ("expand, undo, redo", "w uU uUu"),
    ("fold, pin, plot", "whffPkPPppii"),
    ("step inside", "wsllllh1"),
    ("why not", "wykk1"),
    ("laps", "w5kkk1"),
    ("processes", "wtjjjj\r1"),
    ("automaton, queries, help", "wakkv1?jj?"),
    ("runs, simulation, methods", "wr1x1M1"),
    ("switch method, undo", "wmu"),
];

/// What is pressed on the workbench.
const WORKBENCH: &[(&str, &str)] = &[
    ("drawings in the tree", "dllllllljkhh\tjl\tllz1"),
    ("simulation", "x                  jklhuuUU\r"),
    ("chart, run", "XkkgGllffx6hhhdd1"),
    ("other views, help", "atv?jj?y5s1"),
];

/// Fifty processes that pass a token on, for 100,000 steps.
const RING: &str = "typedef int[0,49] id_t; chan pass[id_t]; int[0,100000] n; int[0,49] at;
    process Node(const id_t id) { state on; init on;
        trans on -> on { guard at == id && n < 100000; sync pass[(id + 1) % 50]!; assign n++; },
              on -> on { sync pass[id]?; assign at = id; }; } system Node;";

/// Every frame ends by hiding the cursor.
const END_OF_FRAME: &[u8] = b"\x1b[?25l";

struct Explorer {
    child: Box<dyn Child + Send + Sync>,
    folder: tempfile::TempDir,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    /// The last bytes that came. A read may end inside the mark of a frame's end.
    tail: Vec<u8>,
}

impl Explorer {
    fn shows(&self, text: &str) -> bool {
        self.parser.screen().contents().contains(text)
    }

    fn wait_for(&mut self, text: &str) {
        while !self.shows(text) {
            self.read();
        }
    }

    fn finish_frame(&mut self) {
        while self.tail != END_OF_FRAME {
            self.read();
        }
    }

    fn read(&mut self) {
        let bytes = self.output.recv_timeout(Duration::from_secs(60)).expect("no frame came");
        self.tail.extend(&bytes);
        self.tail.drain(..self.tail.len() - END_OF_FRAME.len());
        self.parser.process(&bytes);
    }

    /// Waits until no more frames come, so that the next one answers the next key.
    fn rest(&mut self) {
        while let Ok(bytes) = self.output.recv_timeout(Duration::from_millis(250)) {
            self.parser.process(&bytes);
        }
    }

    fn time(&mut self, key: u8) -> Duration {
        self.rest();
        let start = Instant::now();
        self.keys.write_all(&[key]).unwrap();
        self.read();
        self.finish_frame();
        start.elapsed()
    }

    /// Times keys for as long as something is under way. Frames then come unasked, so it waits for
    /// the one that shows the key's effect.
    fn time_during(&mut self, mut goes_on: impl FnMut(&Self) -> bool) -> Vec<(Duration, char)> {
        let mut times = Vec::new();
        while times.is_empty() || goes_on(self) {
            for effect in ["┏ Help", "zonescope  model.xta"] {
                let start = Instant::now();
                self.keys.write_all(b"?").unwrap();
                self.wait_for(effect);
                self.finish_frame();
                times.push((start.elapsed(), '?'));
                std::thread::sleep(Duration::from_millis(40));
            }
        }
        times
    }

    fn time_groups(&mut self, groups: &[(&str, &str)]) {
        for (group, keys) in groups {
            report(group, keys.bytes().map(|key| (self.time(key), char::from(key))).collect());
        }
    }

    fn quit(mut self) {
        self.keys.write_all(b"q").unwrap();
        assert!(self.child.wait().unwrap().success());
    }
}

fn report(group: &str, mut times: Vec<(Duration, char)>) {
    times.sort();
    let (median, (worst, key)) = (times[times.len() / 2].0, times[times.len() - 1]);
    println!("  {group:<28} median {median:>8.1?}   worst {worst:>8.1?} ({key:?})");
}

fn start(model: &str, method: &str) -> Explorer {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("model.xta");
    std::fs::write(&file, model).unwrap();
    let size = PtySize { rows: 50, cols: 160, ..PtySize::default() };
    let pty = native_pty_system().openpty(size).unwrap();
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_zonescope"));
    command.args(["model.xta", "--max-states", "1000000", "--method", method]);
    command.cwd(folder.path());
    command.env("LC_ALL", "C.UTF-8");
    let child = pty.slave.spawn_command(command).unwrap();
    drop(pty.slave);
    let (mut reader, (sender, output)) = (pty.master.try_clone_reader().unwrap(), channel());
    std::thread::spawn(move || {
        let mut bytes = vec![0; 1 << 16];
        while let Ok(count @ 1..) = reader.read(&mut bytes) {
            _ = sender.send(bytes[..count].to_vec());
        }
    });
    let keys = pty.master.take_writer().unwrap();
    let parser =
        vt100::Parser::new(size.rows.try_into().unwrap(), size.cols.try_into().unwrap(), 0);
    let mut explorer = Explorer { child, folder, keys, output, parser, tail: END_OF_FRAME.into() };
    explorer.wait_for("WCET");
    explorer
}

fn with_many_nodes(name: &str, model: &str) {
    let (mut explorer, begun) = (start(model, "exact"), Instant::now());
    explorer.keys.write_all(b":search all\r").unwrap();
    explorer.wait_for("Searching");
    let times = explorer.time_during(|it| !it.shows("1,000,0"));
    println!("{name}: a million nodes in {:.1?}", begun.elapsed());
    report("while the graph grows", times);
    explorer.time_groups(GROUPS);
    explorer.rest();
    assert!(explorer.shows("1,000,0"), "the graph has lost its size");
    for (group, command) in [("while saving", "save"), ("while exporting", "export dot")] {
        explorer.keys.write_all(format!("w:{command} {command}").as_bytes()).unwrap();
        let mut times = vec![(explorer.time(b'\r'), '\r')];
        times.extend(explorer.time_during(|it| !it.folder.path().join(command).exists()));
        report(group, times);
    }
    explorer.quit();
}

fn with_many_clocks(method: &str) {
    let mut explorer = start(CLOCKS, method);
    println!("50 clocks under {method}");
    report("expand", (0..20).map(|_| (explorer.time(b'l'), 'l')).collect());
    explorer.time_groups(CLOCK_GROUPS);
    explorer.keys.write_all(b"=Tick(1).on && false\r").unwrap();
    let (mut times, mut rounds) = (vec![(explorer.time(b'S'), 'S')], 0..20);
    times.extend(explorer.time_during(|_| rounds.next().is_some()));
    report("while solving", times);
    explorer.quit();
}

fn with_a_long_path() {
    let mut explorer = start(RING, "exact");
    println!("a chart of 100,000 steps and 50 processes");
    explorer.keys.write_all(b":search all\r").unwrap();
    explorer.wait_for("100,001 nodes");
    explorer.keys.write_all(b":100000\r").unwrap();
    explorer.time_groups(&[("open, fold", "Xfff"), ("scroll", "kkkgjjjllhGkk")]);
    explorer.quit();
}

fn main() {
    let files: Vec<_> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    for file in &files {
        let mut explorer = start(&std::fs::read_to_string(file).unwrap(), "exact");
        println!("{file}");
        explorer.time_groups(WORKBENCH);
        explorer.quit();
    }
    if files.is_empty() {
        with_a_long_path();
        ["exact", "paper", "naive"].into_iter().for_each(with_many_clocks);
        with_many_nodes("a chain", DEEP);
        with_many_nodes("a wide graph", WIDE);
    }
}
