//! UPPAAL's trace file. A target state comes before the step that leads to it.
//!
//! ```text
//! file  = state (state step)* "."
//! state = location* "." (i j bound ".")* "." cell* "."
//! step  = (process edge select* ";")* "."
//! ```

use std::fmt::Write;

use super::{Dialect, bounds};
use crate::model::{Edge, EdgeId, Network, ProcessId, VariableCell};
use crate::report::counted;
use crate::semantics::Firing;
use crate::solve::{Stated, Station};
use crate::syntax::{Diagnostic, Source, Span};

/// Whether a text starts as a trace does, and not as JSON.
pub fn starts_file(text: &str) -> bool {
    let first = text.split_once('.').map_or(text, |it| it.0).trim();
    first.starts_with(|c: char| c.is_ascii_digit())
}

/// Whether it also goes on as one, so that it may be replaced.
pub fn is_own(text: &str) -> bool {
    let is_known = |c: char| c.is_ascii_digit() || c.is_ascii_whitespace() || "-.;".contains(c);
    starts_file(text) && text.chars().all(is_known) && text.lines().any(|it| it == ".")
}

/// The file for a trace. Other readers need each line end that it has.
pub fn write(network: &Network, dialect: Dialect, trace: &[Station]) -> String {
    let (clocks, mut file) = (dialect.clocks(network), String::new());
    let variables: Vec<_> = network.variable_cells().map(|it| it.cell).collect();
    for (place, Station { firings, cells, zone }) in trace.iter().enumerate() {
        cells[..network.processes.len()].iter().for_each(|it| _ = write!(file, "{it} "));
        file += "\n.\n";
        for (i, j, entry) in bounds(zone, &clocks) {
            let bound = 2 * entry.limit().unwrap_or(0) + i64::from(entry.is_strict());
            _ = write!(file, "{i} {j} {bound}\n.\n");
        }
        file += ".\n";
        variables.iter().for_each(|&cell| _ = write!(file, "{} ", cells[cell]));
        file += "\n.\n";
        for firing in firings {
            let (process, edge) = (firing.process.0, firing.edge_in(network));
            edge.branches.iter().rev().for_each(|it| _ = write!(file, "{process} {} ; ", it.index));
            _ = write!(file, "{process} {} ", edge.index);
            firing.selected(network).for_each(|(_, value)| _ = write!(file, "{value} "));
            file += "; ";
        }
        file += if place == 0 { "" } else { ".\n" };
    }
    file + ".\n"
}

/// The states and steps of a file of either dialect. Its zones are checked for their form only.
pub fn read(network: &Network, source: &Source) -> Result<Vec<Stated>, Diagnostic> {
    let mut reader = Reader { network, source, rest: source.text() };
    let (variables, mut trace): (Vec<_>, _) = (network.variable_cells().collect(), Vec::new());
    loop {
        let locations = reader.group()?;
        if locations.is_empty() && !trace.is_empty() {
            return match reader.rest.trim() {
                "" => Ok(trace),
                more => Err(reader.error(more, "there is more after the end of the trace")),
            };
        }
        let cells = reader.state(locations, &variables)?;
        let firings = if trace.is_empty() { Vec::new() } else { reader.step()? };
        trace.push(Stated { firings, cells });
    }
}

struct Reader<'a> {
    network: &'a Network,
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Reader<'a> {
    /// An error at this part of the file's text.
    fn error(&self, part: &str, message: impl Into<String>) -> Diagnostic {
        let start = part.as_ptr().addr() - self.source.text().as_ptr().addr();
        Diagnostic::error(message).at(self.source, Span::of(start..start + part.len()))
    }

    /// The text before the next dot.
    fn group(&mut self) -> Result<&'a str, Diagnostic> {
        let ended = || self.error(self.rest.trim(), "the trace ends before its last `.`");
        let (group, rest) = self.rest.split_once('.').ok_or_else(ended)?;
        self.rest = rest;
        Ok(group.trim())
    }

    fn numbers<T: std::str::FromStr>(&self, text: &str) -> Result<Vec<T>, Diagnostic> {
        let number = |word: &str| {
            word.parse().map_err(|_| self.error(word, "expected a whole number within range"))
        };
        text.split_whitespace().map(number).collect()
    }

    /// One number for each of the model's `count` things.
    fn each(&self, text: &str, count: usize, noun: &str) -> Result<Vec<i32>, Diagnostic> {
        let numbers = self.numbers(text)?;
        if numbers.len() == count {
            return Ok(numbers);
        }
        let (found, wanted) =
            (counted(numbers.len() as u64, "number"), counted(count as u64, noun));
        Err(self.error(text, format!("the trace has {found} here, but the model has {wanted}")))
    }

    fn state(
        &mut self,
        locations: &str,
        variables: &[VariableCell],
    ) -> Result<Vec<(usize, i32)>, Diagnostic> {
        let Network { processes, clocks, .. } = self.network;
        let places = self.each(locations, processes.len(), "process")?;
        for (process, &place) in processes.iter().zip(&places) {
            if !usize::try_from(place).is_ok_and(|it| it < process.locations.len()) {
                let message = format!("`{}` has no location number {place}", process.name);
                return Err(self.error(locations, message));
            }
        }
        let is_clock = |it: i64| (0..clocks.len() as i64 + 2).contains(&it);
        while let bound = self.group()?
            && !bound.is_empty()
        {
            if !matches!(self.numbers(bound)?[..], [i, j, _] if is_clock(i) && is_clock(j)) {
                return Err(self.error(bound, "expected two clocks of the model and a bound"));
            }
        }
        let values = self.group()?;
        let values = variables.iter().zip(self.each(values, variables.len(), "variable cell")?);
        let values = values.filter(|(it, _)| it.is_computed && !it.is_meta);
        Ok(places.into_iter().enumerate().chain(values.map(|(it, at)| (it.cell, at))).collect())
    }

    fn step(&mut self) -> Result<Vec<Firing>, Diagnostic> {
        let text = self.group()?;
        // In old files an edge ends with its line, and edges count from 1.
        let (end, first) = if text.contains(';') { (';', 0) } else { ('\n', 1) };
        let mut moves = Vec::<(i32, Vec<i64>, Vec<i32>)>::new();
        for part in text.split(end).map(str::trim).filter(|it| !it.is_empty()) {
            let [process, edge, ref values @ ..] = self.numbers::<i32>(part)?[..] else {
                return Err(self.error(part, "expected a process and an edge"));
            };
            let edge = i64::from(edge) - first;
            // A branch comes before its stem.
            match moves.iter_mut().find(|it| it.0 == process) {
                Some((_, edges, selected)) => {
                    edges.insert(0, edge);
                    selected.splice(..0, values.iter().copied());
                }
                None => moves.push((process, vec![edge], values.into())),
            }
        }
        let firing = |(number, edges, values): (i32, Vec<_>, Vec<_>)| {
            let refuse = |message| self.error(text, message);
            let process =
                usize::try_from(number).ok().and_then(|it| self.network.processes.get(it));
            let process = process.ok_or_else(|| refuse(format!("there is no process {number}")))?;
            let (name, index) = (&process.name, edges[0] + first);
            let is_meant = |it: &Edge| it.indices().map(i64::from).eq(edges.iter().copied());
            let place = process.edges.iter().position(is_meant);
            let place = place.ok_or_else(|| refuse(format!("`{name}` has no edge {index}")))?;
            let choice = process.edges[place].choice_of(&values).ok_or_else(|| {
                refuse(format!("edge {index} of `{name}` cannot select {values:?}"))
            })?;
            Ok(Firing { process: ProcessId(number as u32), edge: EdgeId(place as u32), choice })
        };
        moves.into_iter().map(firing).collect()
    }
}
