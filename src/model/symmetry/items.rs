//! Where each cell, clock and channel stands in the declarations, and which processes are siblings.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Network;
use crate::model::ir::Root;
use crate::model::tables::{Entry, Object, Symbol};
use crate::model::types::{Shape, Size, Space, Type};
use crate::syntax::Span;

/// An integer, clock or channel in a declaration, or one dimension of an array there. The
/// processes of a template, and the elements of an array, share it.
pub type Site = usize;

/// A cell, a clock or a channel.
#[derive(Clone, Debug)]
pub struct Item {
    pub site: Site,
    /// The process that alone has it.
    pub owner: Option<usize>,
    /// Its index in each array around it.
    pub indices: Vec<(Site, i32)>,
    pub declaration: Span,
}

pub struct Items {
    /// Processes that may be interchangeable: those of one name on the system line, or the other
    /// instances of one template.
    pub families: Vec<Vec<usize>>,
    /// By space and address. Cells count as in a state, the locations first.
    pub all: [Vec<Option<Item>>; 3],
    /// By site: for a dimension, its first index and its length.
    pub dimensions: Vec<Option<(i32, u64)>>,
    sites: FxHashMap<(Span, Vec<usize>), Site>,
    locations: u32,
}

/// The processes that may be interchangeable, two or more at a time.
pub fn families(network: &Network) -> Vec<Vec<usize>> {
    let (mut families, mut instances) = (Vec::new(), BTreeMap::<u32, Vec<usize>>::new());
    for family in network.tables.families.values() {
        let members: Vec<_> = family.values().map(|&process| process as usize).collect();
        match (
            &members[..],
            members.first().and_then(|&it| network.processes[it].locations.first()),
        ) {
            (&[only], Some(first)) => instances.entry(first.span.start).or_default().push(only),
            _ => families.push(members),
        }
    }
    families.extend(instances.into_values());
    families.retain(|family| family.len() > 1);
    families.iter_mut().for_each(|family| family.sort_unstable());
    families.sort();
    families
}

fn object(entry: &Entry) -> Option<&Object> {
    let Symbol::Object(object) = &entry.symbol else { return None };
    (matches!(object.root, Root::State) && !object.ty.is_real()).then_some(object)
}

impl Items {
    pub fn new(network: &Network, families: Vec<Vec<usize>>) -> Self {
        let sizes = [network.cells.len(), network.clocks.len(), network.channels.len()];
        let mut items = Self {
            families,
            all: sizes.map(|size| vec![None; size]),
            dimensions: Vec::new(),
            sites: FxHashMap::default(),
            locations: network.processes.len() as u32,
        };
        let (tables, mut globals) = (&network.tables, FxHashSet::default());
        for (entry, object) in tables.globals.values().filter_map(|it| Some((it, object(it)?))) {
            items.declare(object, entry.span, None);
            globals.insert(items.extent(object));
        }
        for (process, members) in tables.processes.iter().enumerate() {
            let span = network.processes[process]
                .locations
                .first()
                .map_or_else(Span::default, |it| it.span);
            let (site, owner) = (items.site(span, &[], None), Some(process));
            items.all[0][process] =
                Some(Item { site, owner, indices: Vec::new(), declaration: span });
            for (entry, object) in members.scope.values().filter_map(|it| Some((it, object(it)?))) {
                let (space, address, _) = items.extent(object);
                if items.all[space][address as usize].is_none() {
                    items.declare(object, entry.span, Some(process));
                }
            }
        }
        // A global that is passed by reference to just one sibling counts as its own.
        for family in items.families.clone() {
            for (name, entry) in &tables.processes[family[0]].scope {
                let passed = family.iter().map(|&it| object(tables.processes[it].scope.get(name)?));
                let passed: Vec<_> = passed.flatten().collect();
                let extents: FxHashSet<_> = passed.iter().map(|it| items.extent(it)).collect();
                if extents.len() == family.len() && extents.is_subset(&globals) {
                    globals.retain(|extent| !extents.contains(extent));
                    for (&process, object) in family.iter().zip(passed) {
                        items.declare(object, entry.span, Some(process));
                    }
                }
            }
        }
        items
    }

    /// Where a cell, a clock or a channel is declared.
    pub fn declaration(&self, space: Space, address: u32) -> Span {
        let item = self.all[space as usize][address as usize].as_ref();
        item.map_or_else(Span::default, |item| item.declaration)
    }

    /// The first space in which an object takes room, and its start and length there.
    fn extent(&self, object: &Object) -> (usize, u32, u32) {
        let (size, start) = (object.ty.size(), object.offset.plus(Size::cells(self.locations)));
        let space = size.0.iter().position(|&length| length > 0).unwrap_or(0);
        (space, start.0[space], size.0[space])
    }

    fn site(&mut self, declaration: Span, path: &[usize], dimension: Option<(i32, u64)>) -> Site {
        *self.sites.entry((declaration, path.to_vec())).or_insert_with(|| {
            self.dimensions.push(dimension);
            self.dimensions.len() - 1
        })
    }

    fn declare(&mut self, object: &Object, declaration: Span, owner: Option<usize>) {
        let mut item = Item { site: 0, owner, indices: Vec::new(), declaration };
        let start = object.offset.plus(Size::cells(self.locations));
        self.walk(&object.ty, start, &mut Vec::new(), &mut item);
    }

    fn walk(&mut self, ty: &Type, start: Size, path: &mut Vec<usize>, item: &mut Item) {
        match ty.shape() {
            _ if ty.is_real() => {}
            Shape::Array { element, indices } => {
                let site = self.site(item.declaration, path, Some((indices.low, indices.count())));
                path.push(0);
                for (count, index) in (0..).zip(indices.low..=indices.high) {
                    item.indices.push((site, index));
                    self.walk(element, start.plus(element.size().times(count)), path, item);
                    item.indices.pop();
                }
                path.pop();
            }
            Shape::Struct { fields, .. } => {
                for (number, field) in fields.iter().enumerate() {
                    path.push(number);
                    self.walk(&field.ty, start.plus(field.offset), path, item);
                    path.pop();
                }
            }
            _ => {
                let (space, site) =
                    (ty.space().unwrap_or(Space::Cells), self.site(item.declaration, path, None));
                self.all[space as usize][start[space] as usize] =
                    Some(Item { site, ..item.clone() });
            }
        }
    }
}
