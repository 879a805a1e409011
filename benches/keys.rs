//! The time from a key to the end of its frame, in the real binary with a million nodes.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

const DEEP: &str = "clock x, y; process P() { state lap {x <= 2}, end; init lap;
    trans lap -> lap { guard x == 2 && y < 4000000; assign x = 0; },
          lap -> end { guard y >= 4000000; }; } system P;";

const WIDE: &str = "typedef int[1,10] id_t;
    process Job(const id_t id) { clock x; int[0,3] done; state work {x <= 3 + id}, end; init work;
        trans work -> work { guard x >= id && done < 3; assign x = 0, done++; },
              work -> end { guard done == 3; }; } system Job;";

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

/// Every frame ends by hiding the cursor.
const END_OF_FRAME: &[u8] = b"\x1b[?25l";

struct Explorer {
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    is_between_frames: bool,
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
        while !self.is_between_frames {
            self.read();
        }
    }

    fn read(&mut self) {
        let bytes = self.output.recv_timeout(Duration::from_secs(60)).expect("no frame came");
        self.is_between_frames = bytes.ends_with(END_OF_FRAME);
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
}

fn report(group: &str, mut times: Vec<(Duration, char)>) {
    times.sort();
    let (median, (worst, key)) = (times[times.len() / 2].0, times[times.len() - 1]);
    println!("  {group:<28} median {median:>8.1?}   worst {worst:>8.1?} ({key:?})");
}

fn measure(name: &str, model: &str) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, model).unwrap();
    let size = PtySize { rows: 50, cols: 160, ..PtySize::default() };
    let pty = native_pty_system().openpty(size).unwrap();
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_zonescope"));
    command.args([file.path().to_str().unwrap(), "--max-states", "1000000"]);
    command.env("LC_ALL", "C.UTF-8");
    let mut child = pty.slave.spawn_command(command).unwrap();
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
    let mut explorer = Explorer { keys, output, parser, is_between_frames: true };

    explorer.wait_for("Bounds");
    let start = Instant::now();
    explorer.keys.write_all(b":search all\r").unwrap();
    explorer.wait_for("Searching");
    let mut times = Vec::new();
    while !explorer.shows("1,000,0") {
        // Frames come unasked during a search, so wait for the one that shows the key's effect.
        for effect in ["Esc close", "Bounds"] {
            let start = Instant::now();
            explorer.keys.write_all(b"?").unwrap();
            explorer.wait_for(effect);
            explorer.finish_frame();
            times.push((start.elapsed(), '?'));
            std::thread::sleep(Duration::from_millis(40));
        }
    }
    println!("{name}: a million nodes in {:.1?}", start.elapsed());
    report("while the graph grows", times);
    for (group, keys) in GROUPS {
        report(group, keys.bytes().map(|key| (explorer.time(key), char::from(key))).collect());
        explorer.rest();
        assert!(explorer.shows("1,000,0"), "the graph has lost its size");
    }
    explorer.keys.write_all(b"q").unwrap();
    assert!(child.wait().unwrap().success());
}

fn main() {
    measure("a chain", DEEP);
    measure("a wide graph", WIDE);
}
