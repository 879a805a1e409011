//! Finds out why a run that polyhedra have found ends in a deadlock.

use num_bigint::BigInt;

use super::axes::Role;
use super::system::{Entry, System};
use crate::engine::Stuck;
use crate::model::Formula;
use crate::polyhedra::{Inequality, Integer, Polyhedron, Row};
use crate::semantics::{Discrete, Evaluator, Failure, Run, Scratch, Simulator};

impl System<'_> {
    /// The run ends at stuck values that lie in `set`. Its hidden cells, if any, are those of `last`.
    pub(super) fn why_stuck(
        self,
        run: &Run,
        last: &Discrete,
        set: &Polyhedron,
    ) -> Result<Stuck, Failure> {
        let (product, network) = (self.product, self.product.network);
        let mut end = Simulator::start(network, &run.initial).map_err(|_| Failure::Internal)?;
        for step in &run.steps {
            self.control.check()?;
            end.take(network, step).map_err(|_| Failure::Internal)?;
        }
        let hidden = last.cells.get(product.running_cell() + 1..).unwrap_or_default();
        let mut state =
            Discrete { cells: [end.cells(), &[1], hidden].concat(), ..Discrete::default() };
        let evaluator = &mut Evaluator::new(self.control);
        product.complete(&mut state, evaluator)?;

        // The last clock values, and all that they can wait for.
        let clocks = state.clocks.ids().to_vec();
        let point: Vec<_> = clocks.iter().map(|it| end.clocks()[it.index()]).collect();
        let mut ahead = Polyhedron::origin([]);
        for (axis, value) in clocks.iter().map(|&it| Role::Value.of(it)).zip(&point) {
            let [numerator, denominator] =
                [-value.numer(), *value.denom()].map(|it| Integer::from(BigInt::from(it)));
            let form = Row::new([(axis, denominator)], numerator);
            ahead.define(axis, &Row::new([], 0));
            ahead.extend_along(&Row::new([(axis, if *value.numer() < 0 { -1 } else { 1 })], 0))?;
            let sides = [form.negated(), form].map(|form| Inequality { form, strict: false });
            ahead = ahead.intersect(&sides)?.ok_or(Failure::Internal)?;
        }
        let ahead = self.wait(&state, Entry::at(ahead), &[], evaluator)?.set;

        // Time is stopped by the invariants whose limits are reached.
        let mut time = product.urgencies(&state.cells, evaluator)?;
        if let Some(rates) = self.rates(&state, ahead.axes(), evaluator)? {
            let is_reached = |it: &Inequality| {
                let slack = ahead.supremum(&it.form.negated());
                it.form.dot(&rates).sign().is_lt() && slack.is_some_and(|it| it.value == 0.into())
            };
            let all = self.inequalities(&state.invariant, ahead.axes()).ok_or(Failure::Internal)?;
            let reached = state.invariant.iter().zip(&all).filter(|it| is_reached(it.1));
            time.extend(reached.filter_map(|it| product.time_limit(&state.cells, *it.0)));
        }
        let live =
            self.satisfy(&state, set, &Formula::Deadlock { holds: false }, &mut self.scratch())?;
        let edges =
            product.disabled_at((&state, &self.prober(&ahead)), &mut Scratch::new(self.control))?;
        let finished = product.finished(&state.cells);
        Ok(Stuck {
            values: Vec::new(),
            point,
            clocks,
            whole: live.is_empty(),
            time,
            edges,
            finished,
        })
    }
}
