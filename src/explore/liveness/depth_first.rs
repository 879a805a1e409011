//! A depth-first search for a cycle of equal zones, which can be paused.
//!
//! Such a cycle is an endless run, also under LU extrapolation. A node may be subsumed only by one
//! from which no cycle is left to find: subsumption by a node on the stack would make up cycles.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::dbm::{Parts, Width};
use crate::explore::evidence::Trail;
use crate::explore::passed::{Candidate, Loaded, NodeId, Passed, Subsumption};
use crate::explore::search::{Observer, Visit};
use crate::limits::{Control, Meter};
use crate::semantics::{Discrete, Flow, Halt, Limit, Scratch, TransitionSystem, finish};

/// A trail whose last node equals the one that is `length` before it.
pub struct Lasso {
    pub trail: Trail,
    pub length: usize,
}

/// What the breadth-first search has found so far.
pub(super) struct Explored<'a, W: Width> {
    pub passed: &'a Passed<W>,
    /// The nodes from which to search.
    pub entries: &'a [NodeId],
    /// Once it is complete, by node: whether a cycle may be reachable from it.
    pub may_cycle: Option<&'a [bool]>,
}

pub(super) struct DepthFirst<'a, W: Width> {
    system: &'a dyn TransitionSystem<W>,
    inside: &'a (dyn Fn(&Discrete) -> bool + Sync),
    /// Only finished nodes are enlisted.
    passed: Passed<W>,
    /// How many entries have been taken. The last is the root of the stack.
    entries: usize,
    /// Each node with its successors that are still to be tried.
    stack: Vec<(NodeId, Range<u32>)>,
    on_stack: FxHashMap<(u32, u32), usize>,
    source: Loaded<W>,
    scratch: Scratch<W>,
    new: [Candidate<W>; 2],
    meter: Meter,
}

impl<'a, W: Width> DepthFirst<'a, W> {
    /// Looks for cycles whose states are all `inside`.
    pub fn new(
        system: &'a dyn TransitionSystem<W>,
        inside: &'a (dyn Fn(&Discrete) -> bool + Sync),
        control: &Control,
    ) -> Self {
        Self {
            system,
            inside,
            passed: Passed::new(system.product(), Subsumption::Inclusion, 1),
            entries: 0,
            stack: Vec::new(),
            on_stack: FxHashMap::default(),
            source: Loaded::default(),
            scratch: Scratch::new(control),
            new: Default::default(),
            meter: control.meter(),
        }
    }

    /// Goes on until it finds a lasso, has stored `budget` nodes, or has no entry left. After a
    /// lasso it looks for others, and may miss some.
    pub fn advance(
        &mut self,
        explored: &Explored<W>,
        budget: usize,
        observer: &mut dyn Observer<W>,
    ) -> Result<Option<Lasso>, Halt> {
        while self.passed.id_limit() < budget {
            self.meter.count(self.passed.id_limit())?;
            self.meter.hold(self.passed.bytes() + 3 * size_of_val(&self.stack[..]))?;
            let node = match self.stack.last_mut().map(|(_, rest)| rest.next()) {
                Some(Some(child)) => NodeId(child),
                Some(None) => {
                    self.finish_top();
                    continue;
                }
                None => match self.next_root(explored)? {
                    Some(root) => root,
                    None => break,
                },
            };
            if let Some(&position) = self.on_stack.get(&self.passed.dots_key(node)) {
                let lasso = Lasso {
                    trail: self.trail(explored, node),
                    length: self.stack.len() - position,
                };
                (0..self.stack.len()).for_each(|_| self.finish_top());
                return Ok(Some(lasso));
            } else if self.passed.includer(node, Parts::NONE, false).is_none() {
                self.expand(explored, node, observer)?;
            }
        }
        Ok(None)
    }

    fn finish_top(&mut self) {
        if let Some((node, _)) = self.stack.pop() {
            self.on_stack.remove(&self.passed.dots_key(node));
            self.passed.enlist(node, true);
        }
    }

    fn next_root(&mut self, explored: &Explored<W>) -> Result<Option<NodeId>, Halt> {
        while let Some(&entry) = explored.entries.get(self.entries) {
            self.entries += 1;
            if explored.may_cycle.is_none_or(|may_cycle| may_cycle[entry.index()]) {
                let (product, evaluator) =
                    (self.system.product(), &mut self.scratch.target.evaluator);
                let state = explored.passed.load(entry, product, evaluator, &mut self.source)?;
                self.passed.pack((None, 0), state, None, &mut self.new[0]);
                return Ok(Some(self.passed.push(&self.new[0])));
            }
        }
        Ok(None)
    }

    fn trail(&self, explored: &Explored<W>, node: NodeId) -> Trail {
        Trail::to(explored.passed, explored.entries[self.entries - 1]).then(&self.passed, node)
    }

    fn expand(
        &mut self,
        explored: &Explored<W>,
        node: NodeId,
        observer: &mut dyn Observer<W>,
    ) -> Flow {
        let Self { system, passed, scratch, new: [new, theirs], meter, .. } = self;
        let state =
            passed.load(node, system.product(), &mut scratch.target.evaluator, &mut self.source)?;
        // This search gets deep early, so it may find what the observer wants long before the other.
        if explored.may_cycle.is_none() && observer.wants(state, scratch).unwrap_or(true) {
            let entry = explored.entries[self.entries - 1];
            let trail = &|| Trail::to(explored.passed, entry).then(passed, node);
            observer.record(&Visit { state, node, trail }, scratch)?;
        }
        let (first, mut ordinals) = (passed.id_limit() as u32, 0..);
        let expanded = system.successors(state, scratch, &mut |successor| {
            let ordinal = ordinals.next().unwrap_or(u32::MAX);
            Limit::Transitions.check(ordinal as usize)?;
            if !(self.inside)(&successor.state.discrete) {
                return Ok(());
            }
            if let Some(may_cycle) = explored.may_cycle {
                explored.passed.pack((None, 0), successor.state, None, theirs);
                if explored
                    .passed
                    .subsumer(theirs, Parts::NONE)
                    .is_some_and(|it| !may_cycle[it.index()])
                {
                    return Ok(());
                }
            }
            passed.pack((Some(node), ordinal), successor.state, successor.writes, new);
            if passed.subsumer(new, Parts::NONE).is_none() {
                passed.push(new);
                meter.count(passed.id_limit())?;
                meter.hold(passed.bytes() + 3 * size_of_val(&self.stack[..]))?;
            }
            Ok(())
        });
        finish(expanded)
            .map_err(|failure| self.trail(explored, node).blame(failure, self.system))?;
        self.on_stack.insert(self.passed.dots_key(node), self.stack.len());
        self.stack.push((node, first..self.passed.id_limit() as u32));
        Ok(())
    }
}
