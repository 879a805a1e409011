//! Guesses which variables hold ids, and which arrays are indexed by them.
//!
//! Nothing here is trusted: a wrong guess only makes the proof fail. A declaration is taken to
//! hold ids if the k-th process of a template, or the k-th value of a `select`, uses the k-th value
//! there more or less often than the others do.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::behaviour::Behaviour;
use super::items::{Items, Site};
use super::term::{Head, Id, Term, Terms};
use crate::model::Network;

/// A *sort* is a set of ids that are permuted together, with a process of some families for each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guess {
    /// By family.
    pub sorts: Vec<usize>,
    /// The sort of a site's values or indices, and the one that stands for its first id.
    pub sites: BTreeMap<Site, (usize, i32)>,
}

/// How often each value is used at each site.
type Profile = FxHashMap<(Site, i32), u32>;

struct Profiler<'a> {
    items: &'a Items,
    terms: &'a mut Terms,
    /// Sites between which values are copied or compared.
    linked: UnionFind<Site>,
}

/// The guesses that are worth a proof, the likeliest first. No cell of the behaviours holds ids.
pub fn guesses(
    network: &Network,
    items: &Items,
    behaviours: &[Behaviour],
    terms: &mut Terms,
) -> Vec<Guess> {
    let mut profiler = Profiler { items, terms, linked: UnionFind::new(items.dimensions.len()) };
    let sizes: Vec<_> = items.families.iter().map(Vec::len).collect();
    let (mut own, mut selected) = (vec![Profile::default(); behaviours.len()], Vec::new());
    for ((process, behaviour), own) in network.processes.iter().zip(behaviours).zip(&mut own) {
        behaviour.invariants.iter().for_each(|&invariant| profiler.count(invariant, own));
        for moves in behaviour.moves.chunk_by(|a, b| a.edge == b.edge) {
            moves.iter().for_each(|it| profiler.count(it.whole, own));
            let (edge, mut values) = (&process.edges[moves[0].edge.index()], Vec::new());
            for (name, selection) in edge.select.iter().enumerate() {
                let count = selection.count() as usize;
                let mut profiles =
                    vec![Profile::default(); if sizes.contains(&count) { count } else { continue }];
                for it in moves {
                    edge.bind(it.choice, &mut values);
                    profiler.count(
                        it.whole,
                        &mut profiles[values[name].abs_diff(*selection.values.start()) as usize],
                    );
                }
                selected.extend(
                    singled_out(&profiles.iter().collect::<Vec<_>>()).map(|it| (count, it)),
                );
            }
        }
    }
    for (item, cell) in items.all[0].iter().zip(&network.cells) {
        if let Some((site, owner)) = item.as_ref().and_then(|it| Some((it.site, it.owner?))) {
            *own[owner].entry((site, cell.initial)).or_default() += 1;
        }
    }
    let of_family = |family: &Vec<usize>| {
        singled_out(&family.iter().map(|&it| &own[it]).collect::<Vec<_>>()).collect()
    };
    let by_family: Vec<Vec<_>> = items.families.iter().map(of_family).collect();

    let first_of_size = |size: usize| sizes.iter().position(|&it| it == size);
    let apart: Vec<_> = (0..sizes.len()).collect();
    let together: Vec<_> = sizes.iter().filter_map(|&size| first_of_size(size)).collect();
    let selected: Vec<_> =
        selected.iter().filter_map(|&(count, it)| Some((first_of_size(count)?, it))).collect();
    let fitting = items.dimensions.iter().enumerate().filter_map(|(site, dimension)| {
        let (first, count) = (*dimension)?;
        Some((first_of_size(count.try_into().ok()?)?, (site, first)))
    });
    let widest: Vec<_> = selected.iter().copied().chain(fitting).collect();

    let mut guesses = Vec::new();
    for more in [&selected, &Vec::new(), &widest] {
        for sorts in [&apart, &together] {
            let seen = sorts
                .iter()
                .zip(&by_family)
                .flat_map(|(&sort, all)| all.iter().map(move |&it| (sort, it)));
            let mut roots = FxHashMap::default();
            for (sort, (site, first)) in seen.chain(more.iter().copied()) {
                roots.entry(profiler.linked.find_mut(site)).or_insert((sort, first));
            }
            let sites = (0..items.dimensions.len())
                .filter_map(|it| Some((it, *roots.get(&profiler.linked.find(it))?)));
            let guess = Guess { sorts: sorts.clone(), sites: sites.collect() };
            guesses.extend((!guesses.contains(&guess)).then_some(guess));
        }
    }
    guesses
}

/// The sites at which most profiles differ from the others in one value, and these values are
/// consecutive. Each comes with the value of the first profile.
fn singled_out(profiles: &[&Profile]) -> impl Iterator<Item = (Site, i32)> + use<> {
    let (count, mut votes) = (profiles.len(), BTreeMap::<_, usize>::new());
    for (rank, profile) in profiles.iter().enumerate() {
        let others = [1, count - 1].map(|step| profiles[(rank + step) % count]);
        let missing = others[0].keys().filter(|key| !profile.contains_key(key));
        for key in profile.keys().chain(missing) {
            if others.iter().all(|other| other.get(key) != profile.get(key)) {
                *votes.entry((key.0, key.1.wrapping_sub(rank as i32))).or_default() += 1;
            }
        }
    }
    let mut won: Vec<_> = votes.into_iter().filter(|vote| vote.1 > count / 2).collect();
    won.sort_by_key(|vote| std::cmp::Reverse(vote.1));
    won.into_iter().map(|vote| vote.0)
}

impl Profiler<'_> {
    fn site(&self, cell: u32) -> Option<Site> {
        self.items.all[0][cell as usize].as_ref().map(|item| item.site)
    }

    /// The sites of the cells, and the constants, whose values a term may pass on.
    fn sources(&mut self, id: Id) -> (Vec<Site>, Vec<i32>) {
        let values = match &self.terms[id] {
            Term::Switch(arms) => arms.iter().map(|arm| arm.1).collect(),
            _ => vec![id],
        };
        let (mut sites, mut constants) = (Vec::new(), Vec::new());
        for value in values {
            match self.terms[value] {
                Term::Cell(cell) => sites.extend(self.site(cell)),
                _ => constants.extend(self.terms.cases(value).into_iter().flatten().map(|it| it.1)),
            }
        }
        (sites, constants)
    }

    fn count(&mut self, root: Id, profile: &mut Profile) {
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        while let Some(id) = pending.pop().filter(|_| self.terms.work_left >= 0) {
            self.terms.spend(1);
            let mut uses = Vec::new();
            let (space, address) = match self.terms[id] {
                Term::Cell(cell) => (0, cell),
                Term::Is(cell, value) => {
                    uses.extend(self.site(cell).map(|site| (site, value)));
                    (0, cell)
                }
                Term::Clock(clock) => (1, clock),
                Term::Channel(channel) => (2, channel),
                _ if !seen.insert(id) => continue,
                _ => (0, u32::MAX),
            };
            let item = self.items.all[space].get(address as usize).and_then(Option::as_ref);
            uses.extend(item.iter().flat_map(|item| &item.indices));
            let children = self.terms[id].children();
            if matches!(
                self.terms[id],
                Term::Ordered(Head::Write, _) | Term::Unordered(Head::Equal, _)
            ) {
                let [(left, _), (right, constants)] =
                    [0, 1].map(|side| self.sources(children[side]));
                if let Some(&site) = left.first() {
                    for other in right {
                        self.linked.union(site, other);
                    }
                    uses.extend(constants.into_iter().map(|value| (site, value)));
                }
            }
            uses.into_iter().for_each(|key| *profile.entry(key).or_default() += 1);
            pending.extend(children);
        }
    }
}
