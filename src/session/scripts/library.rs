//! The models and the tours that come with the program.

use std::path::Path;

use crate::model::{QueryText, read_queries};
use crate::session::{Model, Outcome};
use crate::syntax::Source;

/// A file that is built into the binary.
pub struct Bundled {
    pub name: &'static str,
    pub summary: &'static str,
    pub(in crate::session) text: &'static str,
}

impl Bundled {
    pub(in crate::session) fn source(&self) -> Source {
        Source::new(self.name, self.text)
    }

    pub(in crate::session) fn load(&self) -> Outcome<Model> {
        Model::load(self.source(), None, Vec::new())
    }
}

/// The bundled model with this name.
pub fn bundled(name: &str) -> Option<Source> {
    MODELS.iter().find(|model| model.name == name).map(Bundled::source)
}

/// The queries that come with a model, if it is a bundled one.
pub(in crate::session) fn bundled_queries(source: &Source) -> Vec<QueryText> {
    let is_bundled = bundled(source.name()).is_some_and(|it| it.text() == source.text());
    let name = Path::new(source.name()).with_extension("q");
    let file = QUERIES.iter().find(|it| is_bundled && name == Path::new(it.name));
    file.map(|it| read_queries(&it.source())).unwrap_or_default()
}

/// A small commented model to start from, in the format that the file's name suggests.
pub fn template(path: &Path) -> &'static str {
    match path.extension().map(|it| it.to_ascii_lowercase()) {
        Some(it) if it == "xml" => include_str!("../../../assets/templates/model.xml"),
        Some(it) if it == "tck" => include_str!("../../../assets/templates/model.tck"),
        Some(it) if it == "csv" => include_str!("../../../assets/templates/tasks.csv"),
        _ => include_str!("../../../assets/templates/model.xta"),
    }
}

macro_rules! bundle {
    ($($folder:literal $name:literal: $summary:literal,)*) => {
        &[$(Bundled {
            name: $name,
            summary: $summary,
            text: include_str!(concat!("../../../", $folder, $name)),
        }),*]
    };
}

/// The tours, in the order in which each leads to the next.
pub const TOURS: &[Bundled] = bundle! {
    "assets/tours/" "reading-a-dbm.zs": "Reading a DBM",
    "assets/tours/" "closure.zs": "Non-termination in UPPAAL, as the paper explains it",
    "assets/tours/" "fixed-point.zs": "Finding a fixed point",
    "assets/tours/" "false-infinity.zs": "The false infinity, and how the pump avoids it",
    "assets/tours/" "stopwatches.zs": "Stopwatches, and a zone that lies",
    "assets/tours/" "leap.zs": "Six million laps in one step",
    "assets/tours/" "diagonals.zs": "Diagonals, and a state that no run reaches",
    "assets/tours/" "first-model.zs": "From an empty file to a bug found and mended",
    "assets/tours/" "timeouts.zs": "The right timeout, as a formula",
};

/// The models.
pub const MODELS: &[Bundled] = bundle! {
    "models/" "retry.xml": "a sender that repeats until it is answered",
    "models/" "retransmission.xta": "a protocol whose timeout is the question",
    "models/" "lossy.xml": "a link that loses frames by chance",
    "models/" "handover.xml": "a deadlock in just a part of one zone",
    "models/" "tasks.xml": "three tasks with priorities and preemption",
    "models/" "fixed-priority.xta": "preemptive tasks with stopwatches, from a table",
    "models/" "brake-by-wire.csv": "a table of tasks on two processors and a bus",
    "models/" "zone-lies.xta": "two stopwatches that no zone can follow",
    "models/" "sensor-node.xta": "what one report takes from a battery: try :measure charge",
    "models/" "bouyer.xta": "a guard on two differences of clocks",
    "models/" "pipeline.xml": "the latency of one tagged item",
    "models/" "crossing.xta": "a level crossing, in XTA",
    "models/" "watchdog.xta": "six million polls beside a watchdog",
    "models/" "workshop.tck": "a small job shop, in TChecker's format",
    "models/paper/" "finite-cycle.xml": "a cycle that ends by itself",
    "models/paper/" "infinite-cycle.xml": "the method classic claims too little",
    "models/paper/" "diverge-21.xml": "closure brings an upper bound back",
    "models/paper/" "diverge-11.xml": "closure brings a lower bound back",
    "models/paper/" "diverge-1.xml": "zones that differ in δ alone",
    "models/paper/" "three-cycles.xml": "three cycles, each finite alone",
    "models/paper/" "false-infinity.xml": "the method paper claims ∞ for a WCET of 9",
    "models/paper/" "plant.xml": "a manufacturing plant with two robots",
};

/// The files of queries that lie beside those models.
const QUERIES: &[Bundled] = bundle! {
    "models/" "fixed-priority.q": "deadlines and response times",
    "models/" "crossing.q": "safety and liveness",
};
