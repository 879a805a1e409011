//! Removes what depends on a value that is not computed, and keeps the side effects and the
//! run-time errors that do not.
//!
//! A variable stays unknown once it is marked, so each change to a tree is final.

use std::mem::replace;

use super::tracer::Tracer;
use crate::model::flow_path::{FlowPath, Holder};
use crate::model::ir::{Argument, Call, Failure, Kind, Node, Place};
use crate::model::types::Space;

const CLOCK_SET: &str = "this assignment to a clock";

impl Tracer<'_> {
    /// Gives the path of the node's value if that is unknown.
    pub fn erase(&mut self, node: &mut Node) -> Option<FlowPath> {
        if let Some(path) = self.escaped.clone() {
            return self.under(Some(&path), node);
        }
        match &mut node.kind {
            Kind::Unknown(path) => Some(path.clone()),
            Kind::Sequence(steps) => steps.iter_mut().fold(None, |_, step| self.erase(step)),
            Kind::All(parts) | Kind::Any(parts) => {
                parts.iter_mut().fold(None, |control, part| self.under(control.as_ref(), part))
            }
            Kind::Choose(arms, otherwise) => {
                let (mut control, mut value) = (None, None);
                for (test, arm) in arms {
                    control = self.under(control.as_ref(), test);
                    value = value.or(self.under(control.as_ref(), arm));
                }
                value.or(self.under(control.as_ref(), otherwise))
            }
            Kind::Loop(repeat) => {
                let control = self.erase(&mut repeat.test);
                self.erase(&mut repeat.body);
                self.under(Some(&control.or(self.escaped.clone())?), node)
            }
            Kind::Over(over) => {
                let value = self.erase(&mut over.body).filter(|_| over.quantifier.is_some());
                self.escaped.clone().map_or(value, |path| self.under(Some(&path), node))
            }
            Kind::Return(value) => {
                let path = self.erase(value)?;
                self.mark(Holder::Result(self.unit), &path);
                None
            }
            Kind::Call(call) => {
                let paths = self.arguments(call);
                match paths.iter().flatten().next().filter(|_| self.is_pure(call)) {
                    Some(path) => {
                        self.written_through(call, path);
                        strip(node, path.clone())
                    }
                    None => self.enter_safely(call, &paths),
                }
            }
            _ => self.operation(node),
        }
    }

    /// A node whose operands are all evaluated.
    fn operation(&mut self, node: &mut Node) -> Option<FlowPath> {
        let operands: Vec<_> = node.children_mut().into_iter().map(|it| self.erase(it)).collect();
        let known = operands.iter().take_while(|path| path.is_none()).count();
        let path = operands.into_iter().flatten().next().or_else(|| match &node.kind {
            Kind::Assign(it) => self.read(&it.target, 1),
            Kind::Transfer(it) => self.reads(node).or(self.read(&it.target, it.source.ty.cells())),
            Kind::SetClock(it) => {
                it.source.iter().chain([&it.clock]).find_map(|it| self.read(it, 1))
            }
            _ => self.reads(node),
        })?;
        self.assigned(node, &path);
        if let Kind::SetClock(set) = &node.kind {
            self.forbid(Some(&path), CLOCK_SET, set.span);
        }
        match &mut node.kind {
            // The operators before the first unknown operand are still computed.
            Kind::Chain(_, links) if known > 1 => {
                let rest = links.split_off(known - 1).into_iter().map(|link| link.operand);
                *node = Node::unknown(path.clone()).after([taken(node)].into_iter().chain(rest));
                return Some(path);
            }
            Kind::Load(place) => self.check_indices(place),
            Kind::Assign(assign) => self.check_indices(&mut assign.target),
            _ => {}
        }
        strip(node, path)
    }

    /// Moves the check of each index into its node, which outlives the place.
    fn check_indices(&mut self, place: &mut Place) {
        for index in &mut place.indices {
            index.value = taken(&mut index.value).checked(index.check.clone());
            self.erase(&mut index.value);
        }
    }

    /// Enters a function, and removes the arguments that it will not use. An index in one of them
    /// may be unknown, and must not fault.
    fn enter_safely(&mut self, call: &mut Call, paths: &[Option<FlowPath>]) -> Option<FlowPath> {
        let result = self.enter(call, paths);
        for ((_, argument), path) in call.arguments.iter_mut().zip(paths) {
            let Some(path) = path.clone() else { continue };
            let place = match argument {
                Argument::Value(Node { kind: Kind::Address(place), .. }) => &mut **place,
                Argument::Block(block) => &mut block.place,
                Argument::Value(_) => continue,
            };
            let effects: Vec<_> = place.children_mut().map(taken).collect();
            *argument = Argument::Value(Node::unknown(path).after(effects));
        }
        result
    }

    /// Visits a node that runs, or not, depending on `control`.
    fn under(&mut self, control: Option<&FlowPath>, node: &mut Node) -> Option<FlowPath> {
        let Some(path) = control else { return self.erase(node) };
        node.walk(&mut |node| match &node.kind {
            Kind::SetClock(set) => self.forbid(Some(path), CLOCK_SET, set.span),
            Kind::Fail(Failure::Assertion, span) => self.forbid(Some(path), "this `assert`", *span),
            Kind::Call(call) => self.may_be_called(call, path),
            Kind::Return(_) => drop(self.escaped.get_or_insert_with(|| path.clone())),
            _ => self.assigned(node, path),
        });
        *node = Node::unknown(path.clone());
        Some(path.clone())
    }

    fn may_be_called(&mut self, call: &Call, path: &FlowPath) {
        let tables = self.tables;
        let function = &tables.functions[call.function as usize];
        let mut written = function
            .parameters
            .iter()
            .filter(|it| function.footprint.references.contains(&it.slot));
        if !function.footprint.clocks.is_empty() || written.any(|it| it.space == Space::Clocks) {
            self.forbid(Some(path), "this call, which sets a clock", call.span);
        } else if function.footprint.asserts {
            self.forbid(Some(path), "this call, which has an `assert`", call.span);
        }
        self.written_through(call, path);
        let path = path.through(self.source, call.span);
        for cells in function.footprint.cells.stretches() {
            let first = tables.variables.partition_point(|it| it.first <= cells.start) - 1;
            for variable in tables.variables[first..].iter().take_while(|it| it.first < cells.end) {
                self.mark(Holder::Variable(variable.first), &path);
            }
        }
    }
}

fn taken(node: &mut Node) -> Node {
    replace(node, Node::constant(0))
}

/// Replaces a node by the side effects and the faults of its operands.
fn strip(node: &mut Node, path: FlowPath) -> Option<FlowPath> {
    let effects: Vec<_> = node.children_mut().into_iter().map(taken).collect();
    *node = Node::unknown(path.clone()).after(effects);
    Some(path)
}
