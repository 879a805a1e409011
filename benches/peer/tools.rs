//! Runs zonescope and TChecker, and measures them.

use std::collections::HashSet;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use tempfile::TempDir;

use crate::network::Network;

const REACH: &[&str] = &["-a", "covreach", "-s", "bfs", "--table-size", "1048576"];
const LIVENESS: &[&str] = &["-a", "couvscc", "--table-size", "1048576"];

pub struct Tools {
    reach: PathBuf,
    /// Where the model of the moment is written.
    folder: TempDir,
}

/// One run of a whole process.
pub struct Cost {
    pub seconds: f64,
    /// The peak resident size.
    pub megabytes: f64,
    output: String,
}

impl Cost {
    /// zonescope's report.
    pub fn report(&self) -> Value {
        serde_json::from_str(&self.output).expect("zonescope prints JSON")
    }

    /// One of TChecker's verdicts.
    pub fn says(&self, key: &str) -> bool {
        let verdict =
            self.output.lines().find_map(|line| line.strip_prefix(key)?.trim().parse().ok());
        verdict.unwrap_or_else(|| panic!("TChecker gave no {key}: {}", self.output))
    }
}

impl Tools {
    pub fn new(reach: PathBuf) -> Self {
        Self { reach, folder: TempDir::new().expect("a temporary folder can be made") }
    }

    /// `args` start with the command.
    pub fn zonescope(&self, network: &Network, args: &[&str]) -> Cost {
        self.best(env!("CARGO_BIN_EXE_zonescope").as_ref(), &[args, &["--json"]].concat(), network)
    }

    pub fn reach(&self, network: &Network, args: &[&str]) -> Cost {
        self.best(&self.reach, &[REACH, args].concat(), network)
    }

    pub fn liveness(&self, network: &Network, args: &[&str]) -> Cost {
        self.best(&self.reach.with_file_name("tck-liveness"), &[LIVENESS, args].concat(), network)
    }

    /// Counts the discrete states in the graph that TChecker prints.
    pub fn discrete_states(&self, network: &Network) -> usize {
        let mut command = Command::new(&self.reach);
        command.args(REACH).args(["-C", "graph"]).arg(self.write(network));
        let mut child = command.stdout(Stdio::piped()).spawn().expect("tck-reach starts");
        let mut states = HashSet::new();
        for line in BufReader::new(child.stdout.take().expect("it is piped")).lines() {
            let line = line.expect("TChecker prints text");
            let attribute = |key| Some(line.split_once(key)?.1.split_once('"')?.0.to_owned());
            states.extend(attribute("vloc=\"").zip(attribute("intval=\"")));
        }
        assert!(child.wait().is_ok_and(|status| status.success()), "tck-reach failed");
        states.len()
    }

    fn write(&self, network: &Network) -> PathBuf {
        let path = self.folder.path().join("model.tck");
        fs::write(&path, network.to_string()).expect("the model can be written");
        path
    }

    /// The fastest of three runs, or of as many as start within five seconds.
    fn best(&self, program: &Path, args: &[&str], network: &Network) -> Cost {
        let (model, start) = (self.write(network), Instant::now());
        let runs = (0..3).take_while(|_| start.elapsed().as_secs() < 5);
        let costs = runs.map(|_| self.once(program, args, &model));
        costs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("the first run starts")
    }

    fn once(&self, program: &Path, args: &[&str], model: &Path) -> Cost {
        let (peak, start) = (self.folder.path().join("peak"), Instant::now());
        let mut command = Command::new("time");
        command.args(["-f%M", "-o"]).args([&peak, program]).args(args).arg(model);
        let done = command.output().expect("GNU time is installed");
        let (seconds, errors) =
            (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&done.stderr));
        assert!(done.status.success(), "{} {args:?}: {}\n{errors}", program.display(), done.status);
        let kilobytes = fs::read_to_string(peak).ok().and_then(|text| text.trim().parse().ok());
        let kilobytes: f64 = kilobytes.expect("GNU time gives the peak");
        Cost {
            seconds,
            megabytes: kilobytes / 1024.,
            output: String::from_utf8_lossy(&done.stdout).into(),
        }
    }
}
