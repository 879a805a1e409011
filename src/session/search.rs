//! Growing the graph by the method's own search, and finding nodes in it.

use std::time::Instant;

use super::exploration::{Change, Edit};
use super::work::Work;
use super::{Outcome, Session, Way, growing_entry, refuse};
use crate::explore::{NodeId, Progress, Status};
use crate::limits::Stop;
use crate::model::Network;
use crate::report::{counted, divergence_text, grouped, stop_text};
use crate::solve::Matcher;
use crate::syntax::printable;

/// The size at which `solve` gives up on a search in which some entry grows lap after lap.
const PATIENCE: usize = 100_000;

/// A search of the graph that is under way.
pub(super) struct Search {
    /// The steps still to take.
    left: u64,
    purpose: Purpose,
    started: Instant,
}

enum Purpose {
    /// One step, which is told to the user.
    Visit(NodeId),
    Grow,
    /// It stands in for a batch search that need not end.
    Solve,
    /// It fills the graph in behind an answer, up to this many nodes.
    Fill(usize),
    Redo {
        selected: NodeId,
    },
    Until {
        matcher: Box<Matcher>,
        text: String,
        tested: usize,
    },
}

impl Search {
    fn new(steps: Option<u64>, purpose: Purpose) -> Self {
        Self { left: steps.unwrap_or(u64::MAX), purpose, started: Instant::now() }
    }

    pub fn again(steps: u64, selected: NodeId) -> Self {
        Self::new(Some(steps), Purpose::Redo { selected })
    }

    pub fn solving() -> Self {
        Self::new(None, Purpose::Solve)
    }

    pub fn filling(nodes: usize) -> Self {
        Self::new(None, Purpose::Fill(nodes))
    }
}

/// A look through the nodes by their numbers, round the end.
pub(super) struct Finder {
    test: Test,
    way: Way,
    at: usize,
    left: usize,
}

enum Test {
    Condition(Box<Matcher>),
    /// For each process, the locations and the edges whose names hold the text.
    Names {
        locations: Vec<Vec<bool>>,
        edges: Vec<Vec<bool>>,
    },
    Status(Status),
}

impl Test {
    fn by_name(network: &Network, text: &str) -> Self {
        let text = text.to_lowercase();
        let holds = |name: String| name.to_lowercase().contains(&text);
        let locations = network.processes.iter().map(|process| {
            let names = process.locations.iter().map(|it| format!("{}.{}", process.name, it.name));
            names.map(holds).collect()
        });
        let edges = network.processes.iter().map(|process| {
            let labels = process.edges.iter().map(|it| it.sync_span.map(|it| network.text(it)));
            labels.map(|label| label.is_some_and(holds)).collect()
        });
        Self::Names { locations: locations.collect(), edges: edges.collect() }
    }
}

impl Session {
    pub(super) fn search(&mut self, steps: Option<u64>) {
        self.stop_work();
        let next = self.now.graph.open().next().filter(|_| !self.now.graph.is_finished());
        let purpose = next.filter(|_| steps == Some(1)).map_or(Purpose::Grow, Purpose::Visit);
        self.start_search(Search::new(steps, purpose));
    }

    pub(super) fn until(&mut self, text: String) -> Outcome {
        let matcher =
            Box::new(self.now.graph.matcher(self.now.network().formula(":until", &text)?));
        self.start_search(Search::new(None, Purpose::Until { matcher, text, tested: 0 }));
        Ok(())
    }

    pub(super) fn start_search(&mut self, search: Search) {
        self.stop_work();
        if search.left > 1 {
            self.make_room();
        }
        self.now.open_edit(Change::Search(0));
        self.work = Some(Work::Search(Box::new(search)));
    }

    /// Returns whether the search is over.
    pub(super) fn search_until(&mut self, search: &mut Search, deadline: Instant) -> Outcome<bool> {
        let mut batch = search.left;
        if let Purpose::Until { matcher, text, tested } = &mut search.purpose {
            // One visit at a time, so that the graph stops growing at the first match.
            batch = 1;
            if *tested < self.now.graph.len() {
                let node = NodeId(*tested as u32);
                *tested += 1;
                let found = self.now.graph.matches(matcher, node);
                let found = found.map_err(|error| self.now.explain(error))?;
                if found {
                    self.now.select(node);
                    self.say(format!("#{} is the first node in which {text} can hold.", node.0));
                }
                return Ok(found);
            }
        }

        let (limits, mut steps, mut stopped) = (self.limits, 0, None);
        let outcome = self.now.graph.search(|&Progress { nodes, bytes, .. }| {
            let now = Instant::now();
            stopped = match search.purpose {
                Purpose::Visit(_) | Purpose::Redo { .. } => None,
                Purpose::Fill(most) if nodes > most => Some(Stop::MaxStates),
                _ if limits.max_states.is_some_and(|it| nodes as u64 > it) => Some(Stop::MaxStates),
                _ if limits.max_memory.is_some_and(|it| bytes as u64 > it) => Some(Stop::MaxMemory),
                _ if limits.timeout.is_some_and(|it| now - search.started > it) => {
                    Some(Stop::Timeout)
                }
                _ => None,
            };
            let goes_on = stopped.is_none() && steps < batch && (steps == 0 || now < deadline);
            steps += u64::from(goes_on);
            goes_on
        });
        steps -= u64::from(outcome.is_err());
        search.left -= steps;
        if let Some(Edit { change: Change::Search(taken), .. }) = self.now.edits.last_mut() {
            *taken += steps;
        }
        if let Err(error) = outcome {
            let failing = self.now.graph.open().next();
            self.now.select(failing.unwrap_or(self.now.selected));
            return Err(self.now.explain(error));
        }
        Ok(self.is_over(search, stopped, steps))
    }

    /// Whether the search is over, and if so tells the user how it ended.
    fn is_over(&mut self, search: &Search, stopped: Option<Stop>, steps: u64) -> bool {
        let graph = &self.now.graph;
        let (nodes, is_finished) = (counted(graph.len() as u64, "node"), graph.is_finished());
        let news = match (&search.purpose, stopped) {
            (Purpose::Fill(_), _) => return is_finished || stopped.is_some(),
            (Purpose::Redo { .. }, _) => return is_finished || search.left == 0,
            (_, Some(stop)) => format!("The search stopped at {nodes}: {}.", stop_text(stop)),
            (&Purpose::Visit(node), _) => {
                self.now.select(node);
                self.visit_text(node)
            }
            (Purpose::Until { text, .. }, _) if is_finished && steps == 0 => format!(
                "The search has ended, and {text} holds in none of its {nodes}. \
                 :query E<> {text} also looks past goals and covered nodes."
            ),
            (Purpose::Until { .. }, _) => return false,
            _ if is_finished => format!("The search has ended, with {nodes}."),
            _ if search.left == 0 => {
                format!("{nodes}, {} open.", grouped(graph.open_count() as u64))
            }
            (Purpose::Solve, _) if graph.len() >= PATIENCE => {
                let Some(why) = self.divergence() else { return false };
                format!("Paused at {nodes}; :search all goes on. {why}")
            }
            _ => return false,
        };
        self.say(news);
        true
    }

    /// The entry that grows in a search that may not end, and why it goes on.
    pub fn divergence(&self) -> Option<String> {
        let why = divergence_text(self.now.graph.method())?;
        Some(format!("Lap after lap: {} {why}", growing_entry(&self.now.graph)?))
    }

    pub(super) fn visit_text(&self, node: NodeId) -> String {
        let (number, count) = (node.0, self.now.graph.children(node).len() as u64);
        match self.now.graph.status(node) {
            Status::Covered => format!("Newer nodes cover #{number}, so it is not expanded."),
            Status::Deadlock => format!("#{number} has no successor. y says why."),
            Status::Goal => format!("#{number} meets the goal, and a run stops there."),
            _ => format!("#{number} has {}.", counted(count, "successor")),
        }
    }

    pub(super) fn end_search(&mut self, search: &Search) {
        match search.purpose {
            Purpose::Redo { selected } if search.left == 0 => {
                self.now.select(selected);
                self.now.close_edit();
            }
            _ => self.close_edit(),
        }
    }

    pub(super) fn find(&mut self, way: Way) -> Outcome {
        let Some(text) = &self.needle else { return refuse("nothing has been looked for: try /") };
        let network = self.now.network();
        let test = match (text.as_str(), network.formula(":find", text)) {
            ("open", _) => Test::Status(Status::Open),
            ("covered", _) => Test::Status(Status::Covered),
            ("deadlock", _) => Test::Status(Status::Deadlock),
            ("goal", _) => Test::Status(Status::Goal),
            (_, Ok(formula)) => Test::Condition(Box::new(self.now.graph.matcher(formula))),
            (_, Err(error)) if text.contains(['=', '<', '>', '&', '|']) => return Err(error),
            (_, Err(_)) => Test::by_name(network, text),
        };
        self.start_finder(test, way);
        Ok(())
    }

    /// Goes to the next node in which a process is in a location.
    pub(super) fn find_location(&mut self, process: usize, location: usize) {
        let processes = &self.now.network().processes;
        let (owner, name) =
            (&processes[process].name, &processes[process].locations[location].name);
        self.needle = Some(format!("{owner}.{name}"));
        let mut locations = vec![Vec::new(); process + 1];
        locations[process] = (0..=location).map(|it| it == location).collect();
        self.start_finder(Test::Names { locations, edges: Vec::new() }, Way::Next);
    }

    fn start_finder(&mut self, test: Test, way: Way) {
        self.stop_work();
        let (at, left) = (self.now.selected.index(), self.now.graph.len());
        self.work = Some(Work::Find(Box::new(Finder { test, way, at, left })));
    }

    /// Tests one more node, and returns whether it is the one.
    pub(super) fn find_on(&mut self, finder: &mut Finder) -> Outcome<bool> {
        let graph = &self.now.graph;
        let needle = || printable(self.needle.as_deref().unwrap_or_default()).into_owned();
        if finder.left == 0 {
            let more = if graph.is_finished() { "" } else { " so far; :until searches on" };
            return refuse(format!("no node matches `{}`{more}", needle()));
        }
        (finder.at, finder.left) = (finder.way.around(finder.at, graph.len()), finder.left - 1);
        let node = NodeId(finder.at as u32);
        let is_set = |sets: &[Vec<bool>], process: usize, index: usize| {
            sets.get(process).and_then(|set| set.get(index)) == Some(&true)
        };
        let found = match &finder.test {
            Test::Status(status) => graph.status(node) == *status,
            Test::Condition(matcher) => {
                graph.matches(matcher, node).map_err(|error| self.now.explain(error))?
            }
            Test::Names { locations, edges } => {
                let mut firings = graph.step(node).into_iter().flat_map(|step| &step.firings);
                let mut cells = graph.cells(node).into_iter().take(locations.len()).enumerate();
                firings.any(|it| is_set(edges, it.process.index(), it.edge.index()))
                    || cells.any(|(process, at)| is_set(locations, process, at as usize))
            }
        };
        if found {
            self.say(format!("#{} matches `{}`. n finds the next.", node.0, needle()));
            self.now.select(node);
        }
        Ok(found)
    }
}
