//! Terms that are linear in parameters, and the times of a model that is scaled.

use super::constraint::Linear;
use super::{Cells, Lowered, Lowerer, Reported, Value};
use crate::model::ir::{Kind, Node, Place, Root, SetClock};
use crate::model::tables::{Affine, Object};
use crate::model::types::{Size, Space, Type};
use crate::syntax::ast::Operator;
use crate::syntax::{Format, Span};

impl Affine {
    fn slope(&self, shift: u32) -> Value {
        let offset = self.base.offset.plus(Size::cells(shift));
        Value::Object(Object { offset, ..self.base.clone() })
    }
}

impl Linear {
    /// Whether it is a number for each value of the parameters.
    fn is_clockless(&self, lowerer: &Lowerer) -> bool {
        self.clocks.is_empty() && self.more.iter().all(|it| lowerer.parameter_name(it.0).is_some())
    }
}

impl Lowerer<'_> {
    /// The name of the parameter that has this clock, if one does.
    fn parameter_name(&self, clock: u32) -> Option<&str> {
        self.tables.parameters.iter().find(|it| it.1 == clock).map(|it| &*it.0)
    }

    /// Whether it is a constant, or a term without clocks, that depends on a parameter.
    pub fn is_parametric(&self, value: &Value) -> bool {
        match value {
            Value::Clocks(sum) => sum.is_clockless(self),
            other => matches!(other, Value::Affine(_)),
        }
    }

    /// Fails if the value depends on a parameter, as it is about to be used as a number.
    pub(super) fn forbid_parameters(&mut self, value: &Value, span: Span) -> Lowered<()> {
        let clocks = match value {
            Value::Affine(it) => it.slopes.iter().map(|it| it.0).collect(),
            Value::Clocks(sum) => sum.more.iter().map(|it| it.0).collect(),
            _ => Vec::new(),
        };
        clocks.into_iter().try_for_each(|clock| self.forbid_parameter(clock, span))
    }

    /// Fails if this is the clock of a parameter, which the text at `span` cannot depend on.
    pub fn forbid_parameter(&mut self, clock: u32, span: Span) -> Lowered<()> {
        let Some(name) = self.parameter_name(clock) else { return Ok(()) };
        let error = self
            .error(span, format!("`{name}` cannot be a parameter, as it is needed here as a number"))
            .note("a parameter can be added and multiplied by integers, in a constant or where a clock is bounded, or set by an edge")
            .help(format!("--vary {name}=LO..HI tries its whole values one by one"));
        self.reject(error.collective())
    }

    /// A part of a constant that depends on parameters. One that is an integer becomes a sum.
    pub(super) fn affine(&mut self, affine: Affine, span: Span) -> Lowered<Value> {
        if affine.base.ty.range().is_none() {
            return Ok(Value::Affine(affine));
        }
        let mut more = Vec::new();
        for &(clock, shift) in &affine.slopes {
            more.push((clock, self.as_integer(affine.slope(shift), span)?));
        }
        more.retain(|it| it.1.as_constant() != Some(0));
        let base = self.as_integer(Value::Object(affine.base), span)?;
        if more.is_empty() {
            return Ok(Value::Int(base));
        }
        self.pure(&base, span, "the index of a parameter")?;
        Ok(Value::Clocks(Linear { clocks: Vec::new(), offsets: vec![(false, base)], more }))
    }

    /// The product of a sum and an integer, if that is linear. IMITATOR also multiplies clocks.
    pub(super) fn multiple(
        &mut self,
        sum: &Value,
        factor: &Value,
        span: Span,
    ) -> Lowered<Option<Value>> {
        let takes_clocks = self.takes_sums();
        if !sum.is_clocks() || factor.is_clocks() || !(takes_clocks || self.is_parametric(sum)) {
            return Ok(None);
        }
        let (mut sum, factor) =
            (self.linear(sum.clone(), span)?, self.as_integer(factor.clone(), span)?);
        if !sum.is_clockless(self) && factor.as_constant().is_none() {
            return self.blame(span, "multiplies a clock by a variable");
        }
        self.pure(&factor, span, "a factor")?;
        if factor.as_constant() != Some(1) {
            self.gather(&mut sum, span)?;
            self.expand(factor.size() * (sum.offsets.len() + sum.more.len()), span)?;
            for node in sum
                .offsets
                .iter_mut()
                .map(|it| &mut it.1)
                .chain(sum.more.iter_mut().map(|it| &mut it.1))
            {
                *node = self.binary(node.clone(), Operator::Multiply, factor.clone(), span);
            }
        }
        Ok(Some(Value::Clocks(sum)))
    }

    /// Whether any linear constraint over clocks is allowed.
    pub(super) fn takes_sums(&self) -> bool {
        self.model.format() == Format::Imitator && !self.computes()
    }

    /// Moves the clocks of a sum among those that have factors.
    pub(super) fn gather(&mut self, sum: &mut Linear, span: Span) -> Lowered<()> {
        for (is_subtracted, clock) in std::mem::take(&mut sum.clocks) {
            let Some(clock) = clock.identifier() else {
                return self.blame(
                    span,
                    "may have only one clock with a varying index beside a parameter",
                );
            };
            sum.more.push((clock, Node::constant(if is_subtracted { -1 } else { 1 })));
        }
        Ok(())
    }

    /// The sum as a time. In a scaled model that multiplies it, and fills in the parameters.
    pub fn in_time(&mut self, mut sum: Linear, span: Span) -> Linear {
        let Some(point) = &self.tables.point else { return sum };
        for (_, offset) in &mut sum.offsets {
            *offset =
                self.binary(offset.clone(), Operator::Multiply, Node::constant(point.scale), span);
        }
        for (clock, factor) in std::mem::take(&mut sum.more) {
            match point.values.iter().find(|it| Some(&*it.0) == self.parameter_name(clock)) {
                Some(&(_, value)) => sum.offsets.push((
                    false,
                    self.binary(factor, Operator::Multiply, Node::constant(value), span),
                )),
                None => sum.more.push((clock, factor)),
            }
        }
        sum
    }

    /// An integer as a time.
    pub fn scaled(&mut self, node: Node, span: Span) -> Node {
        let scale = self.tables.point.as_ref().map_or(1, |it| it.scale);
        self.binary(node, Operator::Multiply, Node::constant(scale), span)
    }

    /// The steps that set a clock to a term in the parameters.
    pub(super) fn set_to_term(&mut self, clock: Place, sum: Linear, span: Span) -> Lowered<Value> {
        if !sum.is_clockless(self) {
            return self
                .blame(span, "sets a clock to a sum of a clock and a parameter, or of two clocks");
        }
        self.pure(
            &Node::address(clock.clone()),
            span,
            "the index of a clock that a parameter sets",
        )?;
        let terms = sum
            .more
            .into_iter()
            .map(|(it, factor)| (Some(Place::fixed(Root::Identity, it)), factor));
        let steps = [(None, Node::limit(sum.offsets, span))].into_iter().chain(terms).map(
            |(source, value)| {
                let set = SetClock { clock: clock.clone(), source, adds: false, value, span };
                Node::statement(Kind::SetClock(Box::new(set)))
            },
        );
        Ok(Value::Void(Node::sequence(steps.collect())))
    }

    /// The arm whose test is the first that holds, where the arms are terms in the parameters.
    pub(super) fn choose_term(
        &mut self,
        tests: Vec<Node>,
        values: Vec<(Value, Span)>,
    ) -> Lowered<Value> {
        let (mut arms, span) = (Vec::new(), values[0].1.to(values[values.len() - 1].1));
        for (value, span) in values {
            arms.push(match self.is_parametric(&value) {
                true => self.linear(value, span)?,
                false => {
                    self.as_integer(value, span).and_then(|it| self.linear(Value::Int(it), span))?
                }
            });
        }
        tests.iter().try_for_each(|it| self.pure(it, span, "a choice between parameters"))?;
        self.expand(
            tests.iter().map(Node::size).sum::<usize>() * self.tables.parameters.len(),
            span,
        )?;
        let choose = |terms: &dyn Fn(&Linear) -> Vec<(bool, Node)>| {
            let mut nodes: Vec<_> = arms.iter().map(|it| Node::limit(terms(it), span)).collect();
            let otherwise = nodes.pop().ok_or(Reported)?;
            Ok(Node::choose(tests.iter().cloned().zip(nodes).collect(), otherwise))
        };
        let mut more = Vec::new();
        for &(_, clock) in &self.tables.parameters {
            let factors = |it: &Linear| {
                it.more
                    .iter()
                    .filter(|it| it.0 == clock)
                    .map(|it| (false, it.1.clone()))
                    .collect::<Vec<_>>()
            };
            if arms.iter().any(|it| !factors(it).is_empty()) {
                more.push((clock, choose(&factors)?));
            }
        }
        let offsets = vec![(false, choose(&|it| it.offsets.clone())?)];
        Ok(Value::Clocks(Linear { clocks: Vec::new(), offsets, more }))
    }

    /// The same value, with what it computes folded, for use under another lowerer.
    pub fn fold_parametric(&mut self, mut value: Value, span: Span) -> Lowered<Value> {
        match &mut value {
            Value::Clocks(Linear { offsets, more, .. }) => {
                for node in offsets
                    .iter_mut()
                    .map(|it| &mut it.1)
                    .chain(more.iter_mut().map(|it| &mut it.1))
                {
                    *node = self.fold(node, 0, span)?;
                }
            }
            Value::Affine(it) if it.base.indices.is_empty() => {}
            other => self.forbid_parameters(other, span)?,
        }
        Ok(value)
    }

    /// [`Self::constant_cells`] of a value that [`Self::is_parametric`].
    pub(super) fn parametric_cells(
        &mut self,
        value: Value,
        ty: &Type,
        span: Span,
    ) -> Lowered<Cells> {
        let (base, slopes): (_, Vec<_>) = match value {
            Value::Affine(it) => {
                let slopes =
                    it.slopes.iter().map(|&(clock, shift)| (clock, it.slope(shift))).collect();
                (Value::Object(it.base), slopes)
            }
            Value::Clocks(sum) if ty.range().is_some() && !ty.is_bool() => (
                Value::Int(Node::limit(sum.offsets, span)),
                sum.more.into_iter().map(|(clock, it)| (clock, Value::Int(it))).collect(),
            ),
            other => return self.forbid_parameters(&other, span).and(Err(Reported)),
        };
        let mut cells = self.constant_cells(base, ty, span)?;
        for (clock, slope) in slopes {
            let Cells { values, marked, .. } = self.constant_cells(slope, ty, span)?;
            cells.marked.extend(marked);
            let values = (0..ty.size()[Space::Cells]).zip(values).filter(|it| it.1 != 0);
            cells.slopes.extend(values.map(|(offset, value)| (offset, clock, value)));
        }
        Ok(cells)
    }
}
