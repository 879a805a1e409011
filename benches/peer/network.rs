//! A network in TChecker's format, which both tools read.

use std::fmt;

/// The label of the locations that TChecker is asked about.
pub const LABEL: &str = "wanted";

#[derive(Clone, Default)]
pub struct Network {
    declarations: Vec<String>,
    processes: Vec<Process>,
    vectors: Vec<String>,
}

#[derive(Clone)]
pub struct Process {
    name: String,
    /// Names and attributes. The first is the initial location.
    locations: Vec<(String, String)>,
    edges: Vec<Edge>,
}

#[derive(Clone)]
struct Edge {
    source: String,
    target: String,
    event: String,
    guard: String,
    update: String,
}

impl Network {
    pub fn clock(&mut self, name: &str) {
        self.declarations.push(format!("clock:1:{name}"));
    }

    /// An array of integers from 0 to `most`, which start at 0.
    pub fn integers(&mut self, name: &str, size: usize, most: usize) {
        self.declarations.push(format!("int:{size}:0:{most}:0:{name}"));
    }

    /// Adds a process, and a clock `x` followed by its name.
    pub fn process(&mut self, name: &str) -> &mut Process {
        self.clock(&format!("x{name}"));
        self.processes.push(Process { name: name.into(), locations: vec![], edges: vec![] });
        self.processes.last_mut().expect("it was just added")
    }

    /// Entries as `process@event`, with colons between them.
    pub fn synchronise(&mut self, vector: &str) {
        self.vectors.push(vector.into());
    }

    /// The network in which `LABEL` is reached if the step that raises `done` to `count` can come
    /// at a time that meets `comparison`, such as `>7`.
    pub fn arriving(&self, count: usize, comparison: &str) -> Self {
        let mut network = self.clone();
        network.clock("elapsed");
        for process in &mut network.processes {
            let mut last = process.edges.clone();
            last.retain(|edge| edge.update.contains("done=done+1"));
            for mut edge in last {
                let test = format!("done=={}&&elapsed{comparison}", count - 1);
                edge.guard = joined([edge.guard, test], "&&");
                process.edges.push(Edge { target: LABEL.into(), ..edge });
            }
            process.location(LABEL, &format!("labels:{LABEL}"));
        }
        network
    }

    /// The network with a cycle through `LABEL` if steps can go on for ever while the process stays
    /// in the location. It has a second such location, which nothing leaves.
    pub fn staying(&self, process: &str, location: &str) -> Self {
        let mut network = self.clone();
        let process = network.processes.iter_mut().find(|it| it.name == process);
        let process = process.expect("the process exists");
        let found = process.locations.iter().find(|it| it.0 == location);
        let attributes = found.expect("the location exists").1.clone();
        process.location(LABEL, &joined([attributes, format!("labels:{LABEL}")], ":"));
        for edge in process.edges.clone().into_iter().filter(|edge| edge.target == location) {
            let source = if edge.source == location { LABEL.into() } else { edge.source.clone() };
            process.edges.push(Edge { source, target: LABEL.into(), ..edge });
        }
        network
    }
}

/// In all of these texts, `$` stands for the process's clock.
impl Process {
    pub fn location(&mut self, name: &str, attributes: &str) -> &mut Self {
        self.locations.push((name.into(), attributes.into()));
        self
    }

    pub fn edge(&mut self, ends: (&str, &str), guard: &str, update: &str) -> &mut Self {
        self.on("tau", ends, guard, update)
    }

    pub fn on(&mut self, event: &str, ends: (&str, &str), guard: &str, update: &str) -> &mut Self {
        let [source, target, event, guard, update] =
            [ends.0, ends.1, event, guard, update].map(String::from);
        self.edges.push(Edge { source, target, event, guard, update });
        self
    }
}

fn joined(parts: [String; 2], separator: &str) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

impl fmt::Display for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "system:generated\n{}", self.declarations.join("\n"))?;
        let edges = self.processes.iter().flat_map(|process| &process.edges);
        for event in edges.map(|edge| &edge.event).collect::<std::collections::BTreeSet<_>>() {
            writeln!(f, "event:{event}")?;
        }
        for Process { name, locations, edges } in &self.processes {
            let own = |parts| joined(parts, ":").replace('$', &format!("x{name}"));
            let keyed = |key, text: &str| {
                if text.is_empty() { String::new() } else { format!("{key}:{text}") }
            };
            writeln!(f, "process:{name}")?;
            for (index, (location, attributes)) in locations.iter().enumerate() {
                let initial = if index == 0 { "initial:" } else { "" };
                writeln!(
                    f,
                    "location:{name}:{location}{{{}}}",
                    own([initial.into(), attributes.clone()])
                )?;
            }
            for Edge { source, target, event, guard, update } in edges {
                let attributes = own([keyed("provided", guard), keyed("do", update)]);
                writeln!(f, "edge:{name}:{source}:{target}:{event}{{{attributes}}}")?;
            }
        }
        self.vectors.iter().try_for_each(|vector| writeln!(f, "sync:{vector}"))
    }
}
