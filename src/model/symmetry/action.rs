//! How a permutation of ids renames processes, cells, values, clocks and channels.
//!
//! A *member* is one id of one sort. Whatever was guessed, this is a group action: the items that
//! move are complete tables, which are indexed by members.

use std::collections::BTreeMap;
use std::ops::Range;

use super::guess::Guess;
use super::items::{Item, Items, Site};
use super::term::Term;
use crate::model::Network;
use crate::model::interval::Interval;
use crate::model::types::Space;

/// A variable is not taken to hold ids if it has more than this many other values.
const MOST_SPARE_VALUES: i64 = 64;

/// The member that each member becomes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Permutation(pub(super) Vec<u32>);

impl Permutation {
    pub(super) fn identity(members: u32) -> Self {
        Self((0..members).collect())
    }

    /// The one that takes each of these members to the next, and the last to the first.
    pub(super) fn cycle(members: u32, cycle: &[u32]) -> Self {
        let mut images = Self::identity(members);
        for (&from, &to) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            images.0[from as usize] = to;
        }
        images
    }

    pub fn is_identity(&self) -> bool {
        (0..).zip(&self.0).all(|(member, &image)| member == image)
    }

    /// This one and then the other.
    pub fn then(&self, other: &Self) -> Self {
        Self(self.0.iter().map(|&member| other.0[member as usize]).collect())
    }

    /// How often it must be applied to give the identity. It saturates.
    pub fn order(&self) -> usize {
        let mut order = 1usize;
        for start in 0..self.0.len() as u32 {
            let next = |&it: &u32| Some(self.0[it as usize]).filter(|&it| it != start);
            let length = std::iter::successors(Some(start), next).count();
            order = order.saturating_mul(length / num_integer::gcd(order, length));
        }
        order
    }
}

/// An item that a permutation may move, or a cell whose value it may change.
#[derive(Debug)]
pub struct Entry {
    pub address: u32,
    pub table: u32,
    /// The members that index it in its table.
    pub members: Vec<u32>,
    /// The value that the first cell of its table starts with.
    pub initial: i32,
    /// Holds a cell's values. It is the same all over the table, unless the cell never changes.
    pub range: Interval,
    /// If it holds ids: their members, and the value that stands for the first.
    pub ids: Option<(Range<u32>, i32)>,
}

impl Entry {
    /// The member that this value of the cell stands for.
    #[inline]
    pub fn member(&self, value: i32) -> Option<u32> {
        let (members, first) = self.ids.as_ref()?;
        let rank = u32::try_from(i64::from(value) - i64::from(*first)).ok()?;
        members.clone().nth(rank as usize)
    }

    #[inline]
    pub fn value_under(&self, permutation: &Permutation, value: i32) -> i32 {
        let shift = |member: u32| permutation.0[member as usize] as i32 - member as i32;
        value.wrapping_add(self.member(value).map_or(0, shift))
    }
}

#[derive(Debug, Default)]
pub struct Action {
    /// The members of each sort. They are numbered without gaps.
    pub sorts: Vec<Range<u32>>,
    /// By member.
    pub processes: Vec<Vec<usize>>,
    /// By space. The entries of a table follow each other, with the last member varying fastest.
    pub entries: [Vec<Entry>; 3],
    /// By space and address: the number of its entry.
    numbers: [Vec<Option<u32>>; 3],
    /// By member: the size of its sort.
    sizes: Vec<u32>,
}

/// What the items of one table have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Coordinate {
    Site(Site),
    Family(usize),
    Process(usize),
    Index(i32),
    /// A member of this sort, which differs from item to item.
    Sort(usize),
}

fn analysed(network: &Network, cell: u32) -> Interval {
    let cell = network.cells[cell as usize];
    Interval::new(cell.min, cell.max)
}

impl Action {
    pub fn new(network: &Network, items: &Items, guess: &Guess) -> Self {
        let mut action = Self::default();
        let mut owners = vec![None; network.processes.len()];
        for (number, (family, &sort)) in items.families.iter().zip(&guess.sorts).enumerate() {
            let start = action.sizes.len() as u32;
            let size = if sort == number { family.len() as u32 } else { 0 };
            action.sorts.push(start..start + size);
            action.sizes.extend((0..size).map(|_| size));
            action.processes.resize(action.sizes.len(), Vec::new());
            for (member, &process) in action.sorts[sort].clone().zip(family) {
                action.processes[member as usize].push(process);
                owners[process] = Some((number, member));
            }
        }
        for (space, all) in items.all.iter().enumerate() {
            let mut tables = BTreeMap::<_, Vec<_>>::new();
            for (address, item) in (0..).zip(all).filter_map(|(at, it)| Some((at, it.as_ref()?))) {
                let (key, members) = action.coordinates(item, guess, &owners);
                tables.entry(key).or_default().push((members, address));
            }
            action.numbers[space] = vec![None; all.len()];
            for (table, (key, mut found)) in (0..).zip(tables) {
                found.sort_unstable();
                let Coordinate::Site(site) = key[0] else { continue };
                let ids = guess
                    .sites
                    .get(&site)
                    .map(|&(sort, first)| (action.sorts[sort].clone(), first));
                let ids = ids.filter(|(members, _)| {
                    let cells = found.iter().map(|it| network.cells[it.1 as usize]);
                    let most = members.len() as i64 + MOST_SPARE_VALUES;
                    space == 0
                        && found[0].1 as usize >= network.processes.len()
                        && cells.into_iter().all(|it| i64::from(it.max) - i64::from(it.min) < most)
                });
                let size = found[0].0.iter().try_fold(1usize, |size, &it| {
                    size.checked_mul(action.sizes[it as usize] as usize)
                });
                let is_whole =
                    size == Some(found.len()) && found.windows(2).all(|it| it[0].0 != it[1].0);
                if is_whole && (found.len() > 1 || ids.is_some()) {
                    let initial =
                        if space == 0 { network.cells[found[0].1 as usize].initial } else { 0 };
                    // The analysis can rule out an id at the end of a range, and not one in the middle.
                    let analysed = |cell: u32| {
                        if space == 0 { analysed(network, cell) } else { Interval::ANY }
                    };
                    let named = ids.as_ref().and_then(|(members, first)| {
                        Interval::clipped(
                            (*first).into(),
                            i64::from(*first) + members.len() as i64 - 1,
                        )
                    });
                    let hull =
                        found.iter().map(|it| analysed(it.1)).chain(named).reduce(Interval::hull);
                    for (members, address) in found {
                        let own = analysed(address);
                        let range = hull.filter(|_| own.single().is_none()).unwrap_or(own);
                        action.numbers[space][address as usize] =
                            Some(action.entries[space].len() as u32);
                        action.entries[space].push(Entry {
                            address,
                            table,
                            members,
                            initial,
                            range,
                            ids: ids.clone(),
                        });
                    }
                }
            }
        }
        action
    }

    fn coordinates(
        &self,
        item: &Item,
        guess: &Guess,
        owners: &[Option<(usize, u32)>],
    ) -> (Vec<Coordinate>, Vec<u32>) {
        let (mut key, mut members) = (vec![Coordinate::Site(item.site)], Vec::new());
        if let Some(process) = item.owner {
            key.push(
                owners[process].map_or(Coordinate::Process(process), |it| Coordinate::Family(it.0)),
            );
            members.extend(owners[process].map(|it| it.1));
        }
        for (site, index) in &item.indices {
            let member = guess.sites.get(site).and_then(|&(sort, first)| {
                let rank = usize::try_from(i64::from(*index) - i64::from(first)).ok()?;
                Some((sort, self.sorts[sort].clone().nth(rank)?))
            });
            key.push(member.map_or(Coordinate::Index(*index), |it| Coordinate::Sort(it.0)));
            members.extend(member.map(|it| it.1));
        }
        (key, members)
    }

    pub fn members(&self) -> u32 {
        self.sizes.len() as u32
    }

    pub fn entry(&self, space: Space, address: u32) -> Option<&Entry> {
        let number = (*self.numbers[space as usize].get(address as usize)?)?;
        Some(&self.entries[space as usize][number as usize])
    }

    /// Where a permutation takes a cell, a clock or a channel. A process goes with its location.
    #[inline]
    pub fn image(&self, permutation: &Permutation, space: Space, address: u32) -> u32 {
        let Some(&Some(number)) = self.numbers[space as usize].get(address as usize) else {
            return address;
        };
        let entries = &self.entries[space as usize];
        let shift = entries[number as usize].members.iter().fold(0, |shift, &member| {
            let (size, image) = (self.sizes[member as usize], permutation.0[member as usize]);
            shift * i64::from(size) + i64::from(image) - i64::from(member)
        });
        entries[(i64::from(number) + shift) as usize].address
    }

    /// The leaf that is true of the permuted state just if this one is true of the state.
    pub fn leaf(&self, permutation: &Permutation, leaf: &Term) -> Term {
        let image = |space, address| self.image(permutation, space, address);
        match *leaf {
            Term::Cell(cell) => Term::Cell(image(Space::Cells, cell)),
            Term::Is(cell, value) => {
                let entry = self.entry(Space::Cells, cell);
                Term::Is(
                    image(Space::Cells, cell),
                    entry.map_or(value, |it| it.value_under(permutation, value)),
                )
            }
            Term::Clock(clock) => Term::Clock(image(Space::Clocks, clock)),
            Term::Channel(channel) => Term::Channel(image(Space::Channels, channel)),
            _ => leaf.clone(),
        }
    }

    /// The values that terms take a cell to have: those of reachable states, and maybe more.
    pub fn range(&self, network: &Network, cell: u32) -> Interval {
        self.entry(Space::Cells, cell).map_or_else(|| analysed(network, cell), |entry| entry.range)
    }

    pub fn holds_ids(&self, cell: u32) -> bool {
        self.entry(Space::Cells, cell).is_some_and(|entry| entry.ids.is_some())
    }
}
