//! Counts the discrete states in the orbits of some representatives.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Group, Permutation, Ranking};

/// Shows each of some different discrete states, until it is given an error.
pub type States<'a, E> = &'a dyn Fn(&mut dyn FnMut(&[i32]) -> Result<(), E>) -> Result<(), E>;

fn factorial(count: usize) -> BigUint {
    (1..=count).map(BigUint::from).product()
}

impl Group {
    /// The number of states in the orbits of these. Telling orbits apart is as hard as graph
    /// isomorphism, so `check` can end the work, and the number is then too small.
    pub fn census<E>(
        &self,
        states: States<E>,
        mut check: impl FnMut() -> Result<(), E>,
    ) -> (BigUint, Result<(), E>) {
        // The number of orbits for each size of stabiliser.
        let mut orbits = BTreeMap::<BigUint, u64>::new();
        // The orbits of the states that are not the least of theirs.
        let (mut others, mut ranking) = (FxHashMap::default(), Ranking::default());
        let mut outcome = states(&mut |cells| {
            check()?;
            self.rank(cells, &mut ranking);
            match self.least_image(cells, &mut ranking, &mut check)? {
                (least, keeping) if least == cells => *orbits.entry(keeping).or_default() += 1,
                (least, keeping) => drop(others.insert(least, keeping)),
            }
            Ok(())
        });
        if outcome.is_ok() && !others.is_empty() {
            outcome = states(&mut |cells| {
                others.remove(cells);
                Ok(())
            });
            others.into_values().for_each(|keeping| *orbits.entry(keeping).or_default() += 1);
        }
        let order: BigUint = self.classes.iter().map(|class| factorial(class.len())).product();
        (orbits.into_iter().map(|(keeping, count)| &order / keeping * count).sum(), outcome)
    }

    /// Tries each way to break the ties. Returns the least image, and how many ways give it.
    fn least_image<E>(
        &self,
        cells: &[i32],
        ranking: &mut Ranking,
        check: &mut impl FnMut() -> Result<(), E>,
    ) -> Result<(Vec<i32>, BigUint), E> {
        let (mut image, mut ways) = (Vec::new(), BigUint::from(1u8));
        let mut undecided = None;
        for tie in ranking.ties() {
            // Members whose swap changes nothing need only be tried once.
            let mut twins: Vec<(u32, usize)> = Vec::new();
            for &(_, member) in tie {
                check()?;
                let is_twin = |twin: &&mut (u32, usize)| {
                    self.permute(
                        &Permutation::cycle(self.proof.action.members(), &[twin.0, member]),
                        cells,
                        &mut image,
                    );
                    image == cells
                };
                match twins.iter_mut().find(is_twin) {
                    Some(twin) => twin.1 += 1,
                    None => twins.push((member, 1)),
                }
            }
            if twins.len() > 1 {
                undecided = Some(twins);
                break;
            }
            ways *= factorial(tie.len());
        }
        let Some(twins) = undecided else {
            self.permute(ranking.permutation(), cells, &mut image);
            return Ok((image, ways));
        };
        let mut found = Vec::new();
        for (first, count) in twins {
            let mut ranking = ranking.clone();
            ranking.split(|member| (member != first).into());
            self.refine(cells, &mut ranking);
            let (image, ways) = self.least_image(cells, &mut ranking, check)?;
            found.push((image, ways * count));
        }
        let least = found.iter().map(|it| &it.0).min().cloned().unwrap_or_default();
        let ways = found.into_iter().filter(|it| it.0 == least).map(|it| it.1).sum();
        Ok((least, ways))
    }
}
