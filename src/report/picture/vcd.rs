//! A run as a Value Change Dump, for waveform viewers such as GTKWave.

use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Picture;
use super::trace::{Content, Trace};
use crate::model::ProcessId;
use crate::report::float;
use crate::semantics::{Objection, Time};

/// A run with more steps than this, or with more values of clocks, is folded.
const MOST_STEPS: usize = 20_000;
const MOST_READINGS: usize = 2_000_000;
/// Past this many variables, only those that change get a signal.
const MOST_VARIABLES: usize = 1000;

const SIGNATURE: &str = "$version zonescope";
/// The location of every process during laps that are not shown.
const FOLDED: &str = "(folded)";

/// Whether the text is the start of a waveform of ours.
pub fn starts_waveform(text: &str) -> bool {
    text.starts_with(SIGNATURE)
}

/// What a signal shows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Signal {
    /// A location or a variable.
    Cell(usize),
    Clock(usize),
    Preempted(usize),
    /// Counts the steps, also those that take no time.
    Step,
    /// How many laps or steps are not shown.
    Folded,
    Measured,
    Late,
}

/// A model's text as a VCD name, without what a viewer would read as a keyword or a bit range.
fn word(text: &str) -> String {
    let safe = |c| match c {
        '[' => '(',
        ']' => ')',
        '$' | '\\' | '.' | '~' => '_',
        c => Some(c).filter(char::is_ascii_graphic).unwrap_or('_'),
    };
    text.chars().take(200).map(safe).collect()
}

/// Gives out words that all differ: a word that was given before gets `~2`, then `~3`, and so on.
#[derive(Default)]
struct Names(FxHashMap<String, usize>);

impl Names {
    fn unique(&mut self, text: &str) -> String {
        let uses = self.0.entry(word(text)).or_default();
        *uses += 1;
        if *uses == 1 { word(text) } else { format!("{}~{uses}", word(text)) }
    }
}

/// One line of a model's text as a comment.
fn comment(text: &str) -> String {
    let safe = |c: char| if c == ' ' || c.is_ascii_graphic() && c != '$' { c } else { '_' };
    format!("$comment {} $end\n", text.chars().take(400).map(safe).collect::<String>())
}

struct Dump {
    text: String,
    /// The identifier and the present value of each signal.
    signals: FxHashMap<Signal, (String, String)>,
    /// The names in each open scope, the innermost last.
    scopes: Vec<Names>,
    ticks_per_unit: i128,
    now: Option<i128>,
}

impl Dump {
    /// A name that the open scope does not have yet. A comment says what a numbered one stands for.
    fn name(&mut self, text: &str) -> String {
        let name = self.scopes.last_mut().map_or_else(|| word(text), |names| names.unique(text));
        if name.contains('~') {
            self.text += &comment(&format!("{name} is the model's {text}"));
        }
        name
    }

    fn open_scope(&mut self, name: &str) {
        let name = self.name(name);
        let _ = writeln!(self.text, "$scope module {name} $end");
        self.scopes.push(Names::default());
    }

    fn close_scope(&mut self) {
        self.text += "$upscope $end\n";
        self.scopes.pop();
    }

    fn declare(&mut self, signal: Signal, kind: &str, name: &str) {
        let (mut rest, mut code) = (self.signals.len(), String::new());
        // From `%` on, so that no identifier looks like a keyword or a time.
        while code.is_empty() || rest > 0 {
            code.push(char::from(b'%' + (rest % 90) as u8));
            rest /= 90;
        }
        let name = self.name(name);
        let _ = writeln!(self.text, "$var {kind} {code} {name} $end");
        self.signals.insert(signal, (code, String::new()));
    }

    fn advance(&mut self, time: Time) {
        let fraction = (float(time.fract()) * self.ticks_per_unit as f64).round() as i128;
        let tick = time.to_integer() * self.ticks_per_unit + fraction;
        if self.now.replace(tick) != Some(tick) {
            let _ = writeln!(self.text, "#{tick}");
        }
    }

    /// Writes a value if it has changed. It includes the blank that its type needs after it.
    fn set(&mut self, signal: Signal, value: String) {
        if let Some((code, old)) = self.signals.get_mut(&signal).filter(|it| it.1 != value) {
            let _ = writeln!(self.text, "{value}{code}");
            *old = value;
        }
    }

    fn flag(&mut self, signal: Signal, is_set: bool) {
        self.set(signal, u8::from(is_set).to_string());
    }

    fn clocks(&mut self, values: &[f64]) {
        values
            .iter()
            .enumerate()
            .for_each(|(at, it)| self.set(Signal::Clock(at), format!("r{it} ")));
    }
}

impl Picture<'_> {
    /// The waveform, in which one unit of time is a second. Fails if the simulator refuses the run.
    pub fn vcd(&self) -> Result<String, Objection> {
        let network = self.network;
        let most = MOST_STEPS.min(MOST_READINGS / network.clocks.len().max(1));
        let trace = &Trace::new(network, self.run, most)?;
        let (mut dump, variables) = self.declarations(trace);
        let processes = network.processes.len();
        let locations = network.processes.iter().map(|process| {
            let mut names = Names::default();
            names.unique(FOLDED);
            process.locations.iter().map(|it| names.unique(&it.name)).collect()
        });
        let locations: Vec<Vec<_>> = locations.collect();
        let cell = |dump: &mut Dump, cell: usize, value: i32| {
            let name = || &locations[cell][value as usize];
            let value =
                if cell < processes { format!("s{} ", name()) } else { format!("b{value:b} ") };
            dump.set(Signal::Cell(cell), value);
        };
        let shown: Vec<_> = (0..processes).chain(variables).collect();
        let mut late = self.deadline.map(|limit| trace.measured_from + i128::from(limit));

        let mut cells = trace.start.clone();
        dump.advance(0.into());
        shown.iter().for_each(|&it| cell(&mut dump, it, cells[it]));
        dump.clocks(&trace.start_clocks);
        [Signal::Step, Signal::Folded].into_iter().for_each(|it| dump.set(it, "b0 ".into()));
        dump.flag(Signal::Measured, trace.measured_from == 0.into());
        dump.flag(Signal::Late, false);
        for segment in &trace.segments {
            for process in (0..processes).filter(|_| segment.from < segment.to) {
                dump.flag(
                    Signal::Preempted(process),
                    segment.preempted.contains(&ProcessId(process as u32)),
                );
            }
            let is_folded = !matches!(segment.content, Content::Step(_));
            if let Content::Laps(count) | Content::LeftOut(count) = segment.content {
                dump.set(Signal::Folded, format!("b{count:b} "));
                (0..processes).for_each(|it| dump.set(Signal::Cell(it), format!("s{FOLDED} ")));
                shown[processes..].iter().for_each(|&it| dump.set(Signal::Cell(it), "bx ".into()));
                (0..processes).for_each(|it| dump.set(Signal::Preempted(it), "x".into()));
            }
            if let Some(deadline) = late.take_if(|deadline| *deadline < segment.to) {
                dump.advance(deadline);
                dump.flag(Signal::Late, true);
            }
            dump.advance(segment.to);
            segment.clocks.iter().for_each(|values| dump.clocks(values));
            for &(at, value) in &segment.changes {
                cells[at] = value;
                cell(&mut dump, at, value);
            }
            if is_folded {
                shown.iter().for_each(|&it| cell(&mut dump, it, cells[it]));
                dump.set(Signal::Folded, "b0 ".into());
            }
            dump.set(Signal::Step, format!("b{:b} ", segment.taken));
            dump.flag(Signal::Measured, segment.to >= trace.measured_from);
        }
        // A viewer shows nothing of a value that lasts no time, so the last state gets some.
        let tail = (trace.end() / 50).ceil().max(1.into());
        dump.advance(trace.end() + tail);
        Ok(dump.text)
    }

    /// The header, and the cells of the variables that have a signal.
    fn declarations(&self, trace: &Trace) -> (Dump, Vec<usize>) {
        let network = self.network;
        let units = [(1, "s"), (1_000, "ms"), (1_000_000, "us"), (1_000_000_000, "ns")];
        let fits = |unit: &&(i128, _)| unit.0 == 1 || trace.end().to_integer() < (1 << 62) / unit.0;
        let is_exact =
            |unit: &&(i128, _)| trace.segments.iter().all(|it| unit.0 % it.to.denom() == 0);
        let exact = units.iter().filter(fits).find(is_exact);
        let (ticks_per_unit, unit) = *exact.or(units.iter().rfind(fits)).unwrap_or(&units[0]);
        let rounded = if exact.is_some() { "" } else { " Times are rounded." };
        let text = format!(
            "{SIGNATURE} {} $end\n{}{}$timescale 1 {unit} $end\n",
            env!("CARGO_PKG_VERSION"),
            comment(&self.title),
            comment(&format!("One second stands for one unit of the model's time.{rounded}")),
        );
        let (signals, scopes) = Default::default();
        let mut dump = Dump { text, signals, scopes, ticks_per_unit, now: None };
        dump.open_scope("model");

        let changed: FxHashSet<_> =
            trace.segments.iter().flat_map(|it| &it.changes).map(|it| it.0).collect();
        let is_shown =
            |cell: &usize| network.cells.len() <= MOST_VARIABLES || changed.contains(cell);
        let variables: Vec<_> = network.variables().filter(|it| is_shown(&it.0)).collect();
        let clocks = network
            .clocks
            .iter()
            .enumerate()
            .map(|(at, it)| (Signal::Clock(at), "real 64", &*it.name));
        let owners: FxHashMap<_, _> =
            network.processes.iter().enumerate().map(|(at, it)| (&*it.name, at)).collect();
        let mut scopes = BTreeMap::<_, Vec<_>>::new();
        for (signal, kind, name) in
            variables.iter().map(|it| (Signal::Cell(it.0), "integer 32", &*it.1)).chain(clocks)
        {
            let local =
                name.split_once('.').and_then(|(owner, rest)| Some((*owners.get(owner)?, rest)));
            scopes.entry(local.map(|it| it.0)).or_default().push((
                signal,
                kind,
                local.map_or(name, |it| it.1),
            ));
        }
        let mut declare_all = |dump: &mut Dump, scope| {
            scopes
                .remove(&scope)
                .into_iter()
                .flatten()
                .for_each(|(it, kind, name)| dump.declare(it, kind, name));
        };
        declare_all(&mut dump, None);
        let has_stopwatches = network.has_stopwatches();
        for (at, process) in network.processes.iter().enumerate() {
            dump.open_scope(&process.name);
            dump.declare(Signal::Cell(at), "string 1", "location");
            if has_stopwatches {
                dump.declare(Signal::Preempted(at), "wire 1", "preempted");
            }
            declare_all(&mut dump, Some(at));
            dump.close_scope();
        }
        dump.close_scope();
        dump.open_scope("run");
        dump.declare(Signal::Step, "integer 64", "step");
        dump.declare(Signal::Folded, "integer 64", "folded");
        dump.declare(Signal::Measured, "wire 1", "measured");
        if self.deadline.is_some() {
            dump.declare(Signal::Late, "wire 1", "late");
        }
        dump.close_scope();
        dump.text += "$enddefinitions $end\n";
        (dump, variables.into_iter().map(|it| it.0).collect())
    }
}
