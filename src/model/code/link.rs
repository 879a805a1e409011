//! Adds the functions that labels call, and connects the calls to them.

use std::collections::BTreeMap;
use std::mem::take;

use super::emit::Emitter;
use super::{Op, Program, Site, Unit};
use crate::model::Fault;
use crate::model::ir::Node;
use crate::model::tables::Tables;
use crate::model::types::Type;
use crate::syntax::Source;

/// For each function that has code: its first instruction, and the slots that it needs with all
/// that it calls.
pub type Linked = BTreeMap<u32, (u32, u32)>;

/// Gives the number of slots that is enough for any of the labels.
pub fn link(emitter: &mut Emitter, labels: Vec<Unit>, linked: &mut Linked) -> usize {
    let callee = |ops: &[Op], at: usize| match ops[at] {
        Op::Call { jump, frame } => (jump, frame),
        _ => unreachable!("only calls are listed as calls"),
    };
    let mut functions = BTreeMap::new();
    let mut pending: Vec<usize> = labels.iter().flat_map(|unit| &unit.calls).copied().collect();
    while let Some(call) = pending.pop() {
        let function = callee(&emitter.ops, call).0;
        if !linked.contains_key(&function) {
            functions.entry(function).or_insert_with(|| {
                let unit = emitter.function(function);
                pending.extend(&unit.calls);
                unit
            });
        }
    }
    // A function calls only earlier ones, so each is linked before its callers are.
    let mut stack = 0;
    let functions = functions.into_iter().map(|(number, unit)| (Some(number), unit));
    for (number, mut unit) in functions.chain(labels.into_iter().map(|unit| (None, unit))) {
        for call in unit.calls {
            let (function, frame) = callee(&emitter.ops, call);
            let (jump, slots) = linked[&function];
            emitter.ops[call] = Op::Call { jump, frame };
            unit.slots = unit.slots.max(frame + slots);
        }
        linked.extend(number.map(|number| (number, (unit.entry, unit.slots))));
        stack = stack.max(unit.slots as usize);
    }
    stack
}

impl Emitter<'_> {
    /// `labels` is the text that the labels came from.
    pub fn into_program(self, stack: usize, model: &Source, labels: &Source) -> Program {
        let Self { ops, sites, types, tables, .. } = self;
        let (constants, model, labels) = (tables.constants.clone(), model.clone(), labels.clone());
        let (origins, timed) = (Vec::new(), tables.timed.clone());
        Program { ops, constants, types, stack, sites, origins, timed, model, labels }
    }
}

/// Computes expressions that read no state. It keeps the code of the functions that they call, so
/// that a long chain of calls is compiled once however many constants use it.
#[derive(Default)]
pub struct Folder {
    ops: Vec<Op>,
    sites: Vec<Site>,
    types: Vec<Type>,
    linked: Linked,
}

impl Folder {
    /// The value of a node with `frame` slots and whether it overflowed, unless it takes more than
    /// `steps`.
    pub fn value(
        &mut self,
        tables: &Tables,
        [model, labels]: [&Source; 2],
        node: &Node,
        frame: u32,
        steps: i64,
    ) -> Result<(i32, bool), Fault> {
        let mut emitter = Emitter::new(tables);
        (emitter.ops, emitter.sites, emitter.types) =
            (take(&mut self.ops), take(&mut self.sites), take(&mut self.types));
        let unit = emitter.label(node, frame, true);
        let entry = unit.entry;
        let stack = link(&mut emitter, vec![unit], &mut self.linked);
        let program = emitter.into_program(stack, model, labels);
        let value = program.evaluate(entry, steps);
        (self.ops, self.sites, self.types) = (program.ops, program.sites, program.types);
        value
    }
}
