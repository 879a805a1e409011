//! The labels of a template as one process reads them.

use super::ir::Root;
use super::tables::{Object, Symbol};
use super::types::{Shape, Space};
use super::{Network, ProcessId};

impl Network {
    /// The text of a label, with the process's constants replaced by their values and its
    /// reference parameters by what they refer to. `bound` lists the names of its `select`.
    pub fn filled_in(&self, process: ProcessId, text: &str, bound: &[&str]) -> String {
        let (mut rest, mut filled) = (text, String::new());
        while let Some(start) = rest.find(is_word) {
            let end = rest[start..].find(|it| !is_word(it)).map_or(rest.len(), |it| start + it);
            let (before, name) = (&rest[..start], &rest[start..end]);
            // A field, or a name that `select` or a quantifier binds, hides the parameter.
            let is_hidden = before.trim_end().ends_with('.')
                || bound.contains(&name)
                || [":", " :"].iter().any(|colon| text.contains(&format!("({name}{colon}")));
            let argument = self.argument(process, name).filter(|_| !is_hidden);
            filled.extend([before, argument.as_deref().unwrap_or(name)]);
            rest = &rest[end..];
        }
        filled + rest
    }

    fn argument(&self, process: ProcessId, name: &str) -> Option<String> {
        match &self.tables.processes.get(process.index())?.scope.get(name)?.symbol {
            Symbol::Value(value @ 0..) => Some(value.to_string()),
            Symbol::Value(value) => Some(format!("({value})")),
            Symbol::Object(object) => {
                let own = format!("{}.", self.processes[process.index()].name);
                self.object_name(object).filter(|name| !name.starts_with(&own))
            }
            _ => None,
        }
    }

    /// The name of a variable, a clock or a channel, or of a part of one.
    fn object_name(&self, object: &Object) -> Option<String> {
        let space = object.ty.space().filter(|_| matches!(object.root, Root::State))?;
        let first = object.offset[space];
        let first_leaf = match space {
            _ if object.ty.size()[space] == 0 || !object.indices.is_empty() => return None,
            Space::Clocks => self.clocks.get(first as usize)?.name.clone(),
            Space::Channels => self.channels.get(first as usize)?.name.clone(),
            Space::Cells => {
                let variable = self.tables.owner(first);
                let mut name = variable.name.clone();
                variable.ty.leaf(space, first - variable.first, Some(&mut name));
                name
            }
        };
        // The name of its first leaf ends in the way from the object to that leaf.
        let mut way = String::new();
        object.ty.leaf(space, 0, Some(&mut way));
        let is_whole = !matches!(object.ty.shape(), Shape::Array { .. } | Shape::Struct { .. });
        first_leaf.strip_suffix(&way).filter(|_| is_whole || !way.is_empty()).map(String::from)
    }
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || "_$#".contains(letter)
}
