//! Reads a certificate. `docs/evidence.md` describes the format.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::zone::{Bound, Clock, DELTA, NO_BOUND, ZERO, Zone, bound, clock};
use crate::model::Network;

/// The version of the format. Every later release reads it.
pub const VERSION: u64 = 1;

/// A time so small that no sum along a path through a matrix overflows.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(try_from = "i64")]
pub struct Number(pub i64);

impl TryFrom<i64> for Number {
    type Error = &'static str;

    fn try_from(value: i64) -> Result<Self, Self::Error> {
        (value.unsigned_abs() <= 1 << 50)
            .then_some(Self(value))
            .ok_or("a time is past the limit of 2^50")
    }
}

/// A bound, as a report has it. The last two kinds claim nothing.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Claim {
    Finite { value: Number, attained: bool },
    Unreachable,
    Unbounded,
    Unknown,
}

impl Claim {
    /// Whether it rules out any run.
    pub fn is_checked(&self) -> bool {
        matches!(self, Self::Finite { .. } | Self::Unreachable)
    }
}

/// No run lasts longer than the limit.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Deadline {
    pub limit: Number,
    pub met: bool,
}

/// An `A[]` query is true.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Verdict {
    pub query: String,
    pub satisfied: bool,
}

/// The first line: the question, and what is claimed.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Header {
    /// The version of the format.
    pub certificate: u64,
    pub goal: Option<String>,
    pub from: Option<String>,
    pub bcet: Option<Claim>,
    pub wcet: Option<Claim>,
    pub latest: Option<Claim>,
    pub deadline: Option<Deadline>,
    #[serde(default)]
    pub results: Vec<Verdict>,
    /// The constants with which the model is to be loaded.
    #[serde(default)]
    pub set: Map<String, Value>,
}

/// The second line: the names behind the numbers of the sets, so that a model may be rearranged.
#[derive(Deserialize, Serialize)]
pub struct Legend {
    /// Each process with its locations.
    pub processes: Vec<(String, Vec<String>)>,
    pub variables: Vec<String>,
    pub clocks: Vec<String>,
}

impl Legend {
    /// The names in a network.
    pub fn of(network: &Network) -> Self {
        let processes = network.processes.iter().map(|process| {
            (process.name.clone(), process.locations.iter().map(|it| it.name.clone()).collect())
        });
        let variables = network.variables().map(|(_, name)| name).collect();
        let clocks = network.clocks.iter().map(|clock| clock.name.clone()).collect();
        Self { processes: processes.collect(), variables, clocks }
    }
}

/// What a set is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The BCET.
    Early,
    /// The WCET, the latest arrival and the deadline.
    Late,
    /// The queries.
    Reachable,
}

impl Purpose {
    /// The line that starts such a set.
    pub fn heading(self) -> &'static str {
        match self {
            Self::Early => "set early",
            Self::Late => "set late",
            Self::Reachable => "set reachable",
        }
    }
}

/// A zone of a set.
pub struct Member {
    pub line: usize,
    /// The number of its discrete state in [`Set::states`].
    pub state: usize,
    pub zone: Zone,
    /// The members that hold its successors.
    pub next: Vec<usize>,
}

/// A set as read from the file. It is untrusted: the checker computes every successor itself.
#[derive(Default)]
pub struct Set {
    pub states: Vec<Vec<i32>>,
    pub members: Vec<Member>,
}

/// For each name in a certificate, its place in the model if it has one.
type Places = Vec<Option<usize>>;

/// Where each name of `theirs` is among `ours`. The nth use of a name goes with the nth.
fn places<'a>(
    theirs: impl Iterator<Item = &'a String>,
    ours: impl DoubleEndedIterator<Item = &'a String> + ExactSizeIterator,
) -> Places {
    let mut known = FxHashMap::<_, Vec<_>>::default();
    ours.enumerate().rev().for_each(|(place, name)| known.entry(name).or_default().push(place));
    theirs.map(|name| known.get_mut(name)?.pop()).collect()
}

/// Reads sets, and renumbers them for a network. Unknown names are dropped, or match no state.
pub struct Reader<'a, L> {
    /// The lines with their numbers.
    lines: L,
    /// The last line that was read.
    pub line: usize,
    network: &'a Network,
    /// For each number of a `state` line: its cell, and for a process the place of each location.
    cells: Vec<(Option<usize>, Option<Places>)>,
    clocks: Places,
    /// How many more cells the states may have, so that a short file cannot fill the memory.
    room: usize,
}

impl<'a, L: Iterator<Item = &'a str>> Reader<'a, L> {
    /// For the lines after the first, of a file of this many bytes.
    pub fn new(network: &'a Network, mut lines: L, bytes: usize) -> Option<Self> {
        let (line, legend) = (2..).zip(&mut lines).find(|(_, line)| !line.trim().is_empty())?;
        let (theirs, ours): (Legend, _) =
            (serde_json::from_str(legend.trim()).ok()?, Legend::of(network));
        let processes =
            places(theirs.processes.iter().map(|it| &it.0), ours.processes.iter().map(|it| &it.0));
        let locations = processes.iter().zip(&theirs.processes).map(|(&place, (_, locations))| {
            (place, place.map(|place| places(locations.iter(), ours.processes[place].1.iter())))
        });
        let own_cells: Vec<_> = network.variables().map(|(cell, _)| cell).collect();
        let variables = places(theirs.variables.iter(), ours.variables.iter());
        let variables = variables.into_iter().map(|place| (place.map(|it| own_cells[it]), None));
        let (cells, clocks) = (
            locations.chain(variables).collect(),
            places(theirs.clocks.iter(), ours.clocks.iter()),
        );
        Some(Self {
            lines,
            line,
            network,
            cells,
            clocks,
            room: bytes.saturating_mul(2) + (1 << 26),
        })
    }

    /// The next line that is not blank, without the blanks around it.
    fn next(&mut self) -> Option<&'a str> {
        loop {
            self.line += 1;
            match self.lines.next()?.trim() {
                "" => {}
                line => return Some(line),
            }
        }
    }

    /// The next set that has this purpose. `None` if the file is damaged.
    pub fn set(&mut self, purpose: Purpose) -> Option<Set> {
        while !self.next()?.split_whitespace().eq(purpose.heading().split(' ')) {}
        let (mut set, mut state) = (Set::default(), None);
        loop {
            let line = self.next()?;
            if line == "end" {
                let count = set.members.len();
                return set
                    .members
                    .iter()
                    .flat_map(|it| &it.next)
                    .all(|&it| it < count)
                    .then_some(set);
            }
            let (left, right) = line.split_once(':')?;
            let (mut left, right) = (left.split_ascii_whitespace(), right.split_ascii_whitespace());
            match left.next()? {
                "state" => {
                    state = Some((set.states.len(), self.clocks(right)?));
                    set.states.push(self.state(left)?);
                }
                "zone" => {
                    let (state, clocks) = state.as_ref()?;
                    let next = right.map(|word| word.parse().ok()).collect::<Option<_>>()?;
                    set.members.push(Member {
                        line: self.line,
                        state: *state,
                        zone: zone(clocks, left)?,
                        next,
                    });
                }
                _ => return None,
            }
        }
    }

    fn state(&mut self, mut words: impl Iterator<Item = &'a str>) -> Option<Vec<i32>> {
        self.room = self.room.checked_sub(self.network.cells.len())?;
        let mut cells = Vec::with_capacity(self.network.cells.len() + 1);
        cells.extend(self.network.cells.iter().map(|cell| cell.initial));
        for (cell, locations) in &self.cells {
            let value: i32 = words.next()?.parse().ok()?;
            let location = |places: &Places| {
                places.get(value as usize).copied().flatten().map_or(-1, |it| it as i32)
            };
            cell.iter().for_each(|&cell| cells[cell] = locations.as_ref().map_or(value, location));
        }
        cells.push(words.next()?.parse().ok()?);
        words.next().is_none().then_some(cells)
    }

    /// The clocks of a state's zones, with `None` for one that the model lacks.
    fn clocks(&self, words: impl Iterator<Item = &'a str>) -> Option<Vec<Option<Clock>>> {
        let mut clocks = vec![Some(ZERO)];
        for word in words {
            let next = match word {
                "d" => Some(DELTA),
                _ => self.clocks.get(word.parse::<usize>().ok()?)?.map(|index| clock(index as u32)),
            };
            clocks.push(Some(next).filter(|next| next.is_none() || !clocks.contains(next))?);
        }
        Some(clocks)
    }
}

fn zone<'a>(listed: &[Option<Clock>], mut words: impl Iterator<Item = &'a str>) -> Option<Zone> {
    let clocks: Vec<_> = listed.iter().copied().flatten().collect();
    let mut bounds = Vec::with_capacity(clocks.len().pow(2));
    for (i, plus) in listed.iter().enumerate() {
        for (j, minus) in listed.iter().enumerate() {
            let entry = if i == j { bound(0, false) } else { entry(words.next()?)? };
            bounds.extend(plus.and(*minus).map(|_| entry));
        }
    }
    words.next().is_none().then_some(Zone { clocks, bounds })
}

fn entry(word: &str) -> Option<Bound> {
    if word == "*" {
        return Some(NO_BOUND);
    }
    let digits = word.strip_prefix('<');
    let value = Number::try_from(digits.unwrap_or(word).parse::<i64>().ok()?).ok()?;
    Some(bound(value.0, digits.is_some()))
}
