//! What is open at time 0: parameters, and the clocks that an IMITATOR model gives no value.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Builder;
use super::overrides::{follow, split};
use crate::model::flow_path::Area;
use crate::model::ir::Term;
use crate::model::lower::{Base, Lowered};
use crate::model::tables::{Affine, Object, Symbol};
use crate::model::types::{Flavour, Shape, Space, Type};
use crate::model::{Clock, ClockId, Motion, Network, Parameter, Relation, Restriction};
use crate::syntax::ast::{Declarator, Name};
use crate::syntax::{Diagnostic, Format, Span};

impl Builder<'_> {
    /// Declares one of IMITATOR's parameters. It is a constant if it is set.
    pub(super) fn declared_parameter(
        &mut self,
        base: &Base,
        declarator: &Declarator,
    ) -> Lowered<Symbol> {
        let name = declarator.name.text.to_string();
        let mut keys = self
            .overrides
            .iter()
            .map(|it| it.0.trim())
            .chain(self.outset.ranges.iter().map(|it| &*it.name));
        if !keys.any(|it| it == name) {
            self.outset.ranges.push(Parameter { name, ends: [None; 2] });
        }
        self.variable(base, false, declarator)
    }

    /// The cells of this global constant that are parameters, each with its new clock.
    pub(super) fn parameters_in(
        &mut self,
        name: &Name,
        ty: &Type,
        set: &[(u32, i32)],
    ) -> Lowered<Vec<(u32, u32)>> {
        let mut freed: Vec<(u32, u32)> = Vec::new();
        let own = self.outset.ranges.iter().filter(|it| *split(&it.name).0 == *name.text);
        for Parameter { name: key, ends } in own.cloned().collect::<Vec<_>>() {
            let cell = follow(ty, split(&key).1).and_then(|(offset, ty)| match *ty.shape() {
                _ if set
                    .iter()
                    .chain(&freed.iter().map(|it| (it.0, 0)).collect::<Vec<_>>())
                    .any(|it| it.0 == offset) =>
                {
                    Err("it is given twice".into())
                }
                Shape::Int(range, Flavour::Bounded) => Ok((offset, Some(range))),
                Shape::Int(_, Flavour::Plain) => Ok((offset, None)),
                _ => Err(format!("it is {}, and not one integer", ty.noun())),
            });
            let (offset, declared) = cell.or_else(|problem| {
                self.fail(name.span, format!("cannot make a parameter of `{key}`: {problem}"))
            })?;
            let clock = match self.tables.point {
                Some(_) => u32::MAX - self.tables.parameters.len() as u32,
                None => {
                    let declared = declared.map(|it| [it.low, it.high].map(|it| Some(it.into())));
                    self.add_parameter(&key, [ends].into_iter().chain(declared), name.span)?
                }
            };
            self.tables.parameters.push((key, clock));
            freed.push((offset, clock));
        }
        Ok(freed)
    }

    fn add_parameter(
        &mut self,
        name: &str,
        ranges: impl Iterator<Item = [Option<num_rational::Ratio<i32>>; 2]>,
        span: Span,
    ) -> Lowered<u32> {
        self.make_room(&Type::new(Shape::Clock), span)?;
        let clock = ClockId(self.clocks.len() as u32);
        self.clocks.push(Clock { name: name.into(), initial: 0, motion: Motion::default() });
        self.starts.push(0.0);
        self.outset.parameters.push(clock);
        for (end, relation) in
            ranges.flat_map(|it| it.into_iter().zip([Relation::AtLeast, Relation::AtMost]))
        {
            self.outset.restrictions.extend(end.map(|it| Restriction {
                terms: vec![(clock, (*it.denom()).into())],
                relation,
                value: (*it.numer()).into(),
            }));
        }
        Ok(clock.0)
    }

    /// A constant with these slopes, which go into the table behind its cells.
    pub(super) fn with_slopes(
        &mut self,
        name: &Name,
        base: Object,
        slopes: &[(u32, u32, i32)],
    ) -> Lowered<Symbol> {
        let (first, length) = (base.offset[Space::Cells], base.ty.cells());
        let mut tables = BTreeMap::<u32, Vec<i64>>::new();
        for &(offset, clock, factor) in slopes {
            tables.entry(clock).or_insert_with(|| vec![0; length as usize])[offset as usize] +=
                i64::from(factor);
        }
        let overflows = self
            .tables
            .overflowed
            .range((Area::Table, first)..(Area::Table, first + length))
            .next()
            .is_some();
        let factors: Result<Vec<i32>, _> =
            tables.values().flatten().map(|&it| it.try_into()).collect();
        let (Ok(factors), false) = (factors, overflows) else {
            return self.lowerer().blame(name.span, "depends on a parameter, and overflows");
        };
        Arc::make_mut(&mut self.tables.constants).extend(factors);
        let slopes = tables.into_keys().zip(1..).map(|(clock, place)| (clock, place * length));
        // A slope need not be in the range of its cell.
        Ok(Symbol::Affine(Affine {
            base: Object { ty: base.ty.unbounded(), ..base },
            slopes: slopes.collect(),
        }))
    }

    /// Reads IMITATOR's initial constraint. A clock that it or the user pins gets that value.
    pub(super) fn read_outset(&mut self) {
        if self.source.format() != Format::Imitator {
            return;
        }
        let mut found = Vec::new();
        let document = self.document;
        // Random runs start where the exact ones do.
        let is_stochastic = std::mem::take(&mut self.tables.is_stochastic);
        let terms = self.lowerer().conjuncts(&document.outset, None);
        self.tables.is_stochastic = is_stochastic;
        for (term, span) in terms {
            match restriction(&term) {
                Some(it) => found.push((it, span)),
                None => {
                    self.lowerer()
                        .blame::<()>(
                            span,
                            "must be linear in the clocks, the parameters and the constants",
                        )
                        .ok();
                }
            }
        }
        for clock in (0..self.clocks.len() as u32).map(ClockId) {
            let weak = |relation| {
                let own = found
                    .iter()
                    .map(|it| &it.0)
                    .filter(move |it| it.terms == [(clock, 1)] && it.relation == relation);
                own.map(|it| it.value)
            };
            let pinned = weak(Relation::AtMost)
                .find(|&it| it == 0 || weak(Relation::AtLeast).any(|low| low == it));
            let pinned = self
                .given_start(clock)
                .or(pinned.and_then(|it| i32::try_from(it).ok()))
                .filter(|it| *it >= 0);
            match pinned {
                _ if self.outset.parameters.contains(&clock) => {}
                Some(value) => {
                    (self.clocks[clock.index()].initial, self.starts[clock.index()]) =
                        (value, value.into());
                    for (Restriction { terms, value: limit, .. }, _) in &mut found {
                        *limit -= terms
                            .extract_if(.., |it| it.0 == clock)
                            .map(|it| it.1 * i64::from(value))
                            .sum::<i64>();
                    }
                }
                None => self.outset.open.push(clock),
            }
        }
        for (it, span) in found {
            match (&it.terms[..], it.relation, it.value) {
                ([], ..) if !it.relation.admits(0.cmp(&it.value)) => {
                    self.lowerer()
                        .blame::<()>(span, "is false, so the model has no initial state")
                        .ok();
                }
                ([], ..) => {}
                ([(clock, 1)], Relation::AtLeast, ..=0) if self.outset.open.contains(clock) => {}
                _ => self.outset.restrictions.push(it),
            }
        }
    }

    /// The value that the user starts a clock at.
    fn given_start(&mut self, clock: ClockId) -> Option<i32> {
        let (name, point) = (&self.clocks[clock.index()].name, self.tables.point.as_ref());
        let Some((key, text)) = self.overrides.iter().rfind(|it| it.0.trim() == name) else {
            return point?.values.iter().find(|it| it.0 == *name).map(|it| it.1);
        };
        self.overridden.insert(key.trim());
        let value = text.trim().parse().ok().filter(|it: &i32| *it >= 0);
        let value = value.and_then(|it| it.checked_mul(point.map_or(1, |it| it.scale)));
        if value.is_none() {
            self.report.add(Diagnostic::error(format!(
                "cannot set {key}={text}: a clock starts at an integer of 0 or more"
            )));
        }
        value
    }
}

/// A conjunct whose numbers are all constants. A test has no terms.
fn restriction(term: &Term) -> Option<Restriction> {
    let bound = match term {
        Term::Clock { when: None, bound } => bound,
        Term::Test(test) => {
            let value = (test.as_constant()? != 0).into();
            return Some(Restriction { terms: Vec::new(), relation: Relation::Below, value });
        }
        _ => return None,
    };
    let mut terms = BTreeMap::<_, i64>::new();
    for (clock, sign) in bound.clocks().zip([1, -1]) {
        *terms.entry(clock.as_constant()? as u32).or_default() += sign;
    }
    for (clock, factor) in &bound.more {
        *terms.entry(*clock).or_default() += i64::from(factor.as_constant()?);
    }
    let terms = terms.into_iter().filter(|it| it.1 != 0).map(|(clock, it)| (ClockId(clock), it));
    Some(Restriction {
        terms: terms.collect(),
        relation: bound.relation,
        value: bound.limit.as_constant()?.into(),
    })
}

impl Network {
    /// Starts at 0 each open clock whose first value cannot matter.
    pub(super) fn close_unread(&mut self) {
        let is_restricted = |clock| {
            self.outset.restrictions.iter().flat_map(|it| &it.terms).any(|it| it.0 == clock)
        };
        let matters = |clock: &ClockId| {
            is_restricted(*clock)
                || (0..self.processes.len()).any(|it| self.reads_first_value(it, *clock))
        };
        (self.outset.open, self.outset.unread) =
            self.outset.open.iter().copied().partition(matters);
    }

    /// Whether a process may read a clock before it has set it.
    fn reads_first_value(&self, process: usize, clock: ClockId) -> bool {
        let (labels, process) = (&self.tables.lowered[process], &self.processes[process]);
        let reads = |terms: &[(Term, Span)]| {
            terms.iter().flat_map(|it| it.0.clocks()).any(|it| it.contains(&clock.0))
        };
        let (mut pending, mut is_seen) =
            (process.initial.clone(), vec![false; process.locations.len()]);
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut is_seen[at.index()], true) {
                continue;
            } else if reads(&labels.invariants[at.index()].terms) {
                return true;
            }
            for (edge, labels) in
                process.edges.iter().zip(&labels.edges).filter(|it| it.0.source == at)
            {
                if reads(&labels.guard) || edge.update.copies.iter().any(|it| it.1 == clock) {
                    return true;
                }
                pending.extend((!edge.update.always_sets.contains(&clock)).then_some(edge.target));
            }
        }
        false
    }

    /// Fails if something is open at time 0.
    pub fn demand_values(&self) -> Result<(), Diagnostic> {
        let open = self.outset.unknowns().into_iter();
        let names: Vec<_> = open.map(|it| &*self.clocks[it.index()].name).collect();
        let Some(first) = names.first() else { return Ok(()) };
        Err(Diagnostic::error(format!(
            "{} leaves open the value of `{}`",
            self.source.name(),
            names.join("`, `")
        ))
        .note("only `bounds` and `verify` answer for all values at once, and without random runs")
        .help(format!("set each one, as in --set {first}=1")))
    }
}
