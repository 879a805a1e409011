//! Maximal paths that stay inside a formula: cycles, endless waits and deadlocks.
//!
//! The formula's clock values are split into disjoint boxes, and a node lies in one box. Time can
//! carry a node across the border into the next box, which is an edge of its own. Such edges form
//! no cycle, since a box is convex. The rules have L = U, so every point of an extrapolated zone
//! behaves as a reachable one does.

use rustc_hash::FxHashMap;

use super::control::Meter;
use super::evidence::{Replay, Route, lost};
use super::search::Search;
use super::store::{Cursor, Key, NodeId, Record, Shelves, Store};
use super::{Control, Ending, Example, SearchError, Stop};
use crate::dbm::{Parts, Scratch, Width, Zone};
use crate::model::{Formula, Machine, Network};
use crate::semantics::{Atom, Failure, Frame, Rules, Step, boxes};

/// Which paths count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paths {
    /// Those with endless steps, an endless wait or a deadlock.
    Maximal,
    /// Those with endless steps.
    Endless,
    /// Those with endless steps and no time between them.
    Instant,
}

/// How a node is entered, and the box that it stays in.
struct Passage {
    /// For a first node or a crossing, the box in which it begins. `None` after a step.
    gate: Option<Vec<Atom>>,
    room: Vec<Atom>,
}

struct Visit {
    node: NodeId,
    /// Its successors that are still to be tried.
    children: std::ops::Range<u32>,
}

/// How a path that was found goes on after its last node.
#[derive(Clone, Copy)]
enum Finish {
    /// That node equals the one at this position of the path.
    Loops(usize),
    Idles,
    Stuck,
}

/// A path that was found, from the state where the hunt began.
pub struct Found {
    nodes: Vec<NodeId>,
    finish: Finish,
}

/// A depth-first search, which remembers across starts where there is nothing to find.
pub struct Lassos<'a, W: Width> {
    cursor: Cursor<'a, W>,
    store: Store<W>,
    passages: Vec<Passage>,
    finished: Shelves<W>,
    inside: &'a Formula,
    paths: Paths,
    machine: Machine,
    scratch: Scratch<W>,
    meter: Meter,
    stopped: Option<Stop>,
}

impl<'a, W: Width> Lassos<'a, W> {
    /// Looks for paths on which `inside`, which does not mention `deadlock`, always holds.
    pub fn new(
        network: &'a Network,
        rules: &'a Rules,
        inside: &'a Formula,
        paths: Paths,
        control: &Control,
    ) -> Self {
        debug_assert!(rules.setup.symmetric && rules.setup.parts == Parts::NONE);
        Self {
            cursor: Cursor::new(network, rules),
            store: Store::new(network, Parts::NONE),
            passages: Vec::new(),
            finished: Shelves::new(),
            inside,
            paths,
            machine: Machine::default(),
            scratch: Scratch::default(),
            meter: control.meter(),
            stopped: None,
        }
    }

    /// The limit that ended the search, if one did.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// A path from some point of the zone that is in the box `gate`.
    pub fn find(
        &mut self,
        cells: &[i32],
        zone: &Zone<W>,
        gate: &[Atom],
    ) -> Result<Option<Found>, SearchError> {
        let first = self.store.len() as u32;
        let rooms = boxes(self.inside, &mut self.machine, cells)?;
        if rooms.is_empty() {
            return Ok(None);
        }
        self.cursor.leave();
        self.cursor.stepper.enter(cells, zone)?;
        let frame = self.cursor.stepper.source_frame().clone();
        for room in rooms {
            let gate = [gate, &room].concat();
            if let Some(zone) = frame.within(zone, &gate) {
                self.add(&frame, zone, None, 0, Passage { gate: Some(gate), room });
            }
        }
        self.descend(first..self.store.len() as u32)
    }

    /// Like [`Self::find`], from the node that a search has just returned. An error names the
    /// steps to that node too.
    pub fn find_after(
        &mut self,
        search: &Search<W>,
        node: NodeId,
        gate: &[Atom],
    ) -> Result<Option<Found>, SearchError> {
        let found = self.find(search.stepper().cells(), search.stepper().zone(), gate);
        found.map_err(|error| match (search.route(node), &error) {
            (Ok(route), SearchError::Fault { trail, .. }) => {
                let steps = [&route.steps[..], trail].concat();
                error.after(steps)
            }
            _ => error,
        })
    }

    fn descend(&mut self, mut roots: std::ops::Range<u32>) -> Result<Option<Found>, SearchError> {
        let mut stack: Vec<Visit> = Vec::new();
        let mut on_stack: FxHashMap<(u32, u32), usize> = FxHashMap::default();
        let key = |store: &Store<W>, node| (store.record(node).state, store.record(node).dots);
        loop {
            let held = || {
                let own = size_of_val(&self.passages[..]) + 3 * size_of_val(&stack[..]);
                self.store.bytes() + self.finished.bytes() + own
            };
            self.stopped = self.stopped.or(self.meter.check(self.store.len(), held).err());
            if self.stopped.is_some() {
                return Ok(None);
            }
            let Some(node) = stack.last_mut().map_or(&mut roots, |top| &mut top.children).next()
            else {
                let Some(Visit { node, .. }) = stack.pop() else { return Ok(None) };
                on_stack.remove(&key(&self.store, node));
                self.retire(node);
                continue;
            };
            let node = NodeId(node);
            let finish = match on_stack.get(&key(&self.store, node)) {
                Some(&position) => Some(Finish::Loops(position)),
                None if self.is_finished(node) => continue,
                None => self.ending(node).map_err(|it| self.blame(node, it))?,
            };
            if let Some(finish) = finish {
                // A caller that goes on wants other paths than this one.
                stack.iter().for_each(|visit| self.retire(visit.node));
                let nodes = stack.iter().map(|visit| visit.node).chain([node]).collect();
                return Ok(Some(Found { nodes, finish }));
            }
            let first = self.store.len() as u32;
            self.expand(node).map_err(|it| self.blame(node, it))?;
            on_stack.insert(key(&self.store, node), stack.len());
            stack.push(Visit { node, children: first..self.store.len() as u32 });
        }
    }

    fn is_finished(&self, node: NodeId) -> bool {
        let (state, zone) = (self.store.record(node).state, self.store.view(node));
        self.finished.coverer(&self.store, state, &Key::new(zone), Parts::NONE, None).is_some()
    }

    fn retire(&mut self, node: NodeId) {
        let (state, zone) = (self.store.record(node).state, self.store.view(node));
        let signature = Key::new(zone).signature;
        self.finished
            .evict(state, signature, |old| zone.includes(&self.store.view(old), Parts::NONE));
        self.finished.insert(&self.store, node, signature);
    }

    /// Enters the node, and says whether a maximal path can end in it.
    fn ending(&mut self, node: NodeId) -> Result<Option<Finish>, Failure> {
        self.cursor.enter(&self.store, node)?;
        if self.paths != Paths::Maximal {
            return Ok(None);
        }
        let stepper = &mut self.cursor.stepper;
        let room = &self.passages[node.index()].room;
        let walled = room.iter().any(|atom| atom.relation.is_upper());
        if stepper.source_frame().can_idle() && !walled {
            return Ok(Some(Finish::Idles));
        }
        let staying = staying(stepper.source_frame(), stepper.source().clone(), room);
        if walled {
            // Steps beyond the wall also keep a point from being stuck.
            let ahead = stepper.source_after_delay();
            stepper.enter_with(|_| (), |zone, _| *zone = ahead)?;
        }
        let stuck = !stepper.stuck_among(staying)?.is_empty();
        if walled {
            self.cursor.enter(&self.store, node)?;
        }
        Ok(stuck.then_some(Finish::Stuck))
    }

    /// Stores the successors of the node, which has been entered.
    fn expand(&mut self, node: NodeId) -> Result<(), Failure> {
        let own = self.passages[node.index()].room.clone();
        if !own.is_empty() && !self.cursor.stepper.source_frame().is_frozen() {
            self.cross(node, &own)?;
        }
        let mut frame = Frame::default();
        for ordinal in 0..self.cursor.stepper.step_count() {
            let stepper = &mut self.cursor.stepper;
            if !(stepper.fire(ordinal, &mut ())? && stepper.admit(false)) {
                continue;
            }
            frame.clone_from(stepper.frame());
            // Adding a node overwrites the stepper's target, which the other boxes still need.
            let entered = stepper.zone().clone();
            for room in boxes(self.inside, &mut self.machine, stepper.cells())? {
                if let Some(zone) = frame.within(&entered, &room) {
                    self.add(&frame, zone, Some(node), ordinal, Passage { gate: None, room });
                }
            }
        }
        Ok(())
    }

    /// The border between two boxes belongs to one of them, so there are two ways across.
    fn cross(&mut self, node: NodeId, own: &[Atom]) -> Result<(), Failure> {
        let stepper = &self.cursor.stepper;
        let (frame, ahead) = (stepper.source_frame().clone(), stepper.source_after_delay());
        let closed = |atoms: &[Atom], upper: bool| -> Vec<Atom> {
            let close =
                |it: &Atom| if it.relation.is_upper() == upper { it.weakened() } else { *it };
            atoms.iter().map(close).filter(|atom| atom.settled() != Some(true)).collect()
        };
        for room in boxes(self.inside, &mut self.machine, stepper.cells())? {
            if room == own {
                continue;
            }
            for gate in
                [[own, &closed(&room, false)].concat(), [&closed(own, true), &room[..]].concat()]
            {
                if let Some(zone) = frame.within(&ahead, &gate) {
                    let passage = Passage { gate: Some(gate), room: room.clone() };
                    self.add(&frame, zone, Some(node), 0, passage);
                }
            }
        }
        Ok(())
    }

    /// Stores the zone, after waiting inside its box, under the stepper's current discrete state.
    fn add(
        &mut self,
        frame: &Frame,
        mut zone: Zone<W>,
        parent: Option<NodeId>,
        ordinal: usize,
        passage: Passage,
    ) {
        if self.paths != Paths::Instant {
            frame.wait(&mut zone);
        }
        if !frame.restrict(&mut zone, &passage.room) {
            return;
        }
        zone.extrapolate(frame.ceilings(), &mut self.scratch);
        *self.cursor.stepper.zone_mut() = zone;
        let state = self.cursor.intern_state(&mut self.store);
        self.cursor.pack();
        if self
            .finished
            .coverer(&self.store, state, &Key::new(self.cursor.view()), Parts::NONE, None)
            .is_none()
        {
            let dots = self.store.intern_dots(self.cursor.view().dots);
            self.store.push(Record::new(state, dots, parent, ordinal), self.cursor.stepper.zone());
            self.passages.push(passage);
        }
    }

    /// The step into each node, where it is entered by one.
    fn steps(&mut self, nodes: &[NodeId]) -> Result<Vec<Option<Step>>, Failure> {
        let step = |&node: &NodeId| {
            let record = *self.store.record(node);
            let parent = record.parent().filter(|_| self.passages[node.index()].gate.is_none());
            let Some(parent) = parent else { return Ok(None) };
            self.cursor.enter(&self.store, parent)?;
            Ok(Some(self.cursor.stepper.step(record.ordinal as usize)))
        };
        nodes.iter().map(step).collect()
    }

    fn blame(&mut self, node: NodeId, failure: Failure) -> SearchError {
        let last = self.cursor.stepper.step_taken();
        let steps = self.steps(&self.store.path(node)).unwrap_or_default();
        SearchError::from(failure).after(steps.into_iter().flatten().chain(last).collect())
    }

    /// The concrete run of a path that starts at the end of `route`. Without `waits`, it starts
    /// at time 0.
    pub fn example(
        &mut self,
        route: &Route,
        waits: bool,
        found: &Found,
    ) -> Result<Example, SearchError> {
        let steps = self.steps(&found.nodes)?;
        let (network, rules) = (self.cursor.stepper.network(), self.cursor.stepper.rules());
        let mut replay = match waits {
            true => Replay::along(network, rules, &route.initial, &route.steps)?,
            false => Replay::new(network, rules, &route.initial)?,
        };
        let passage = |position: usize| &self.passages[found.nodes[position].index()];
        let walk = |replay: &mut Replay, positions: std::ops::Range<usize>| {
            positions.into_iter().try_for_each(|position| {
                if let Some(step) = &steps[position] {
                    replay.hold(&passage(position - 1).room)?;
                    replay.fire(step)?;
                }
                replay.hold(passage(position).gate.as_ref().unwrap_or(&passage(position).room))?;
                if self.paths != Paths::Instant {
                    replay.wait();
                }
                Ok::<_, SearchError>(())
            })
        };
        let len = found.nodes.len();
        if let Finish::Loops(position) = found.finish {
            walk(&mut replay, 0..position + 1)?;
            let start = replay.steps();
            // Two more laps than are shown, so that the shown one leaves the cycle open.
            (0..3).try_for_each(|_| walk(&mut replay, position + 1..len))?;
            let mut run = replay.run()?;
            run.steps.truncate(start + (replay.steps() - start) / 3);
            run.loop_from = Some(start);
            return Ok(Example { run, ending: Ending::Loops });
        }
        walk(&mut replay, 0..len)?;
        let room = &passage(len - 1).room;
        replay.hold(room)?;
        let ending = match found.finish {
            Finish::Stuck => {
                let staying = staying(&replay.frame, replay.zone.clone(), room);
                Ending::Stuck(replay.get_stuck(staying)?.ok_or_else(lost)?)
            }
            _ => Ending::Idles,
        };
        Ok(Example { run: replay.run()?, ending })
    }
}

/// The points of the zone that no delay carries out of the box.
fn staying<W: Width>(frame: &Frame, zone: Zone<W>, room: &[Atom]) -> Vec<Zone<W>> {
    let mut zones = vec![zone];
    for wall in room.iter().filter(|atom| atom.relation.is_upper()) {
        if let Some(leaving) = frame.reaching(&[wall.negated()]) {
            std::mem::take(&mut zones).into_iter().for_each(|it| it.subtract(&leaving, &mut zones));
        }
    }
    zones
}
