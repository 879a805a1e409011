//! `chan priority` declarations.

use rustc_hash::FxHashMap;

use super::Builder;
use crate::model::Channel;
use crate::model::lower::Lowered;
use crate::model::types::Space;
use crate::syntax::Span;
use crate::syntax::ast::Expr;

/// How many levels each listed channel is above `default`.
#[derive(Default)]
pub struct Priorities(FxHashMap<u32, i32>);

impl Priorities {
    /// Gives each channel its priority, and returns that of `default`.
    pub fn apply(&self, channels: &mut [Channel]) -> u32 {
        let lowest = self.0.values().copied().fold(0, i32::min);
        for (id, channel) in (0..).zip(channels) {
            channel.priority = self.0.get(&id).unwrap_or(&0).abs_diff(lowest);
        }
        lowest.unsigned_abs()
    }
}

impl Builder<'_> {
    pub(super) fn prioritise(&mut self, levels: &[Vec<Option<Expr>>], span: Span) -> Lowered<()> {
        if self.owner.is_some() {
            return self.fail(span, "channel priorities must be global");
        }
        let items = || {
            (0..).zip(levels).flat_map(|(level, items)| items.iter().map(move |item| (level, item)))
        };
        let defaults: Vec<i32> =
            items().filter(|(_, item)| item.is_none()).map(|(level, _)| level).collect();
        if defaults.len() > 1 {
            return self.fail(span, "`default` is listed twice");
        }
        if !self.priorities.0.is_empty() {
            let warning = self.warning(span, "channel priorities are declared more than once");
            self.report.add(warning.note(
                "each declaration counts its levels from `default`, which is lowest unless listed",
            ));
        } else if defaults.is_empty() {
            let warning =
                self.warning(span, "`default` is not listed, so it has the lowest priority");
            self.report
                .add(warning.note(
                    "it stands for the other channels and for edges that do not synchronise",
                ));
        }
        for (level, expr) in items().filter_map(|(level, item)| Some((level, item.as_ref()?))) {
            let object = self.lowerer().object(expr, "a channel")?;
            if object.ty.space() != Some(Space::Channels) || !object.indices.is_empty() {
                return self
                    .lowerer()
                    .blame(expr.span, "is not a fixed channel or an array of channels");
            }
            let first = object.offset[Space::Channels];
            for channel in first..first + object.ty.size()[Space::Channels] {
                if self
                    .priorities
                    .0
                    .insert(channel, level - defaults.first().unwrap_or(&-1))
                    .is_some()
                {
                    return self.lowerer().blame(expr.span, "is given a priority twice");
                }
            }
        }
        Ok(())
    }
}
