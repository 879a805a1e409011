//! What erasing does at places and calls: it reads marks, and sets them.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::flow_path::{FlowPath, Holder, Marks};
use crate::model::ir::{Argument, Call, Function, Kind, Node, Place, Root};
use crate::model::tables::Tables;
use crate::syntax::{Report, Source, Span};

/// The marks so far, and the units that must be visited again.
#[derive(Default)]
pub struct Flow {
    pub marks: Marks,
    /// The units that read each variable, and that call each function.
    pub readers: FxHashMap<Holder, FxHashSet<u32>>,
    pub waiting: BTreeSet<u32>,
}

/// Visits one unit.
pub struct Tracer<'a> {
    pub tables: &'a Tables,
    pub source: &'a Source,
    pub report: &'a mut Report,
    pub flow: &'a mut Flow,
    pub unit: u32,
    /// Set once it is unknown whether the function has returned.
    pub escaped: Option<FlowPath>,
}

impl Tracer<'_> {
    /// Reports it if an unknown value has this use.
    pub fn forbid(&mut self, path: Option<&FlowPath>, what: &str, span: Span) {
        path.into_iter().for_each(|it| self.report.add(it.refusal(self.source, span, what)));
    }

    pub fn mark(&mut self, holder: Holder, path: &FlowPath) {
        if self.flow.marks.contains_key(&holder) {
            return;
        }
        self.flow.marks.insert(holder, path.clone());
        let mut watched = holder;
        if let Holder::Slot(unit, _) = holder {
            self.flow.waiting.insert(unit);
            watched = Holder::Result(unit);
        }
        self.flow.waiting.extend(self.flow.readers.get(&watched).into_iter().flatten());
    }

    /// The holders of `length` cells at a place. A computed address has those of its node.
    fn holders(&self, place: &Place, length: u32) -> Option<RangeInclusive<Holder>> {
        let ends = || (place.extent(1).start, (place.extent(1).end - 1).saturating_add(length - 1));
        let (first, last) = match place.root {
            Root::State => {
                let variable = Holder::Variable(self.tables.owner(place.offset).first);
                (variable, variable)
            }
            Root::Local => (Holder::Slot(self.unit, ends().0), Holder::Slot(self.unit, ends().1)),
            Root::Reference(slot) => (Holder::Slot(self.unit, slot), Holder::Slot(self.unit, slot)),
            Root::Table | Root::Identity | Root::Pointer(_) => return None,
        };
        Some(first..=last)
    }

    pub fn read(&mut self, place: &Place, length: u32) -> Option<FlowPath> {
        let holders = self.holders(place, length)?;
        if let variable @ Holder::Variable(_) = *holders.start() {
            self.flow.readers.entry(variable).or_default().insert(self.unit);
        }
        self.flow.marks.range(holders).next().map(|(_, path)| path.clone())
    }

    /// What a node reads at its own places. The size of what an address points at is not recorded,
    /// so all that follows it counts.
    pub fn reads(&mut self, node: &Node) -> Option<FlowPath> {
        match &node.kind {
            Kind::Load(place) => self.read(place, 1),
            Kind::Address(place) => self.read(place, u32::MAX),
            Kind::Same(places, length) => places.iter().find_map(|place| self.read(place, *length)),
            Kind::Transfer(it) => self.read(&it.source.place, it.source.ty.cells()),
            _ => None,
        }
    }

    pub fn write(&mut self, place: &Place, length: u32, path: &FlowPath, span: Span) {
        let path = path.through(self.source, span);
        match self.holders(place, length).map(RangeInclusive::into_inner) {
            Some((Holder::Slot(unit, first), Holder::Slot(_, last))) => {
                (first..=last).for_each(|slot| self.mark(Holder::Slot(unit, slot), &path));
            }
            Some((variable @ Holder::Variable(_), _)) => self.mark(variable, &path),
            _ => {}
        }
    }

    /// Marks the target of an assignment or a transfer.
    pub fn assigned(&mut self, node: &Node, path: &FlowPath) {
        match &node.kind {
            Kind::Assign(it) => self.write(&it.target, 1, path, it.span),
            Kind::Transfer(it) => {
                self.write(&it.target, it.source.ty.cells(), path, Span::default())
            }
            _ => {}
        }
    }

    /// Visits the arguments of a call, and gives the path of each.
    pub fn arguments(&mut self, call: &mut Call) -> Vec<Option<FlowPath>> {
        let function = &self.tables.functions[call.function as usize];
        self.flow.readers.entry(Holder::Result(call.function)).or_default().insert(self.unit);
        let path = |(position, (_, argument)): (usize, &mut (u32, Argument))| {
            let place = match argument {
                Argument::Value(Node { kind: Kind::Address(place), .. }) => &mut **place,
                Argument::Value(value) => return self.erase(value),
                Argument::Block(block) => &mut block.place,
            };
            let found = place.children_mut().fold(None, |found, child| found.or(self.erase(child)));
            found.or_else(|| self.read(place, function.cells_of(position)))
        };
        call.arguments.iter_mut().enumerate().map(path).collect()
    }

    /// Hands the paths of the arguments to the function, and takes back those of what it writes
    /// through references. Gives that of the result.
    pub fn enter(&mut self, call: &Call, paths: &[Option<FlowPath>]) -> Option<FlowPath> {
        let function = &self.tables.functions[call.function as usize];
        for (position, ((slot, argument), path)) in call.arguments.iter().zip(paths).enumerate() {
            let cells = function.cells_of(position);
            let slots = if matches!(argument, Argument::Block(_)) { cells } else { 1 };
            if let Some(path) = path.as_ref().map(|path| path.through(self.source, call.span)) {
                (*slot..slot + slots)
                    .for_each(|slot| self.mark(Holder::Slot(call.function, slot), &path));
            }
            if let Argument::Value(Node { kind: Kind::Address(place), .. }) = argument
                && function.footprint.references.contains(slot)
                && let Some(path) =
                    self.flow.marks.get(&Holder::Slot(call.function, *slot)).cloned()
            {
                self.write(place, cells, &path, call.span);
            }
        }
        let result = self.flow.marks.get(&Holder::Result(call.function))?;
        Some(result.through(self.source, call.span))
    }

    /// Whether the function only computes a result. Such a call is judged by its own arguments, so
    /// that one use of a helper such as `max` does not spoil the others.
    pub fn is_pure(&self, call: &Call) -> bool {
        let Function { footprint, parameters, .. } = &self.tables.functions[call.function as usize];
        !footprint.asserts
            && footprint.cells.is_empty()
            && footprint.clocks.is_empty()
            && !parameters.iter().any(|it| footprint.references.contains(&it.slot))
    }

    /// Marks what a call may write through its references, the place for a struct result included.
    pub fn written_through(&mut self, call: &Call, path: &FlowPath) {
        let function = &self.tables.functions[call.function as usize];
        for (position, (slot, argument)) in call.arguments.iter().enumerate() {
            if let Argument::Value(Node { kind: Kind::Address(place), .. }) = argument
                && function.footprint.references.contains(slot)
            {
                self.write(place, function.cells_of(position), path, call.span);
            }
        }
    }
}
