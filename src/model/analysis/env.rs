//! What is known at one point of a label.

use crate::model::interval::Interval;

/// The values of the locals, and of the cells about which more is known than holds in every state.
#[derive(Clone, Default)]
pub struct Env {
    /// The `select` values, then the slots of the label and of each function that is running.
    pub stack: Vec<Interval>,
    /// Sorted by cell.
    pub known: Vec<Known>,
    /// The clocks that have been set on every way here, sorted.
    pub set_clocks: Vec<u32>,
}

/// A cell that was tested or written.
#[derive(Clone, Copy, PartialEq)]
pub struct Known {
    pub cell: u32,
    pub values: Interval,
    pub written: bool,
}

impl Env {
    /// What it costs to copy.
    pub fn size(&self) -> usize {
        1 + (self.stack.len() + self.known.len() + self.set_clocks.len()) / 8
    }

    fn position(&self, cell: u32) -> Result<usize, usize> {
        self.known.binary_search_by_key(&cell, |known| known.cell)
    }

    pub fn get(&self, cell: u32) -> Option<Known> {
        self.position(cell).ok().map(|at| self.known[at])
    }

    /// Records a fact, unless the list is full. Dropping a fact is always sound.
    pub fn learn(&mut self, known: Known) {
        const MOST: usize = 256;
        match self.position(known.cell) {
            Ok(at) => self.known[at] = known,
            Err(at) if self.known.len() < MOST => self.known.insert(at, known),
            Err(_) => {}
        }
    }

    pub fn forget(&mut self, cell: u32) {
        if let Ok(at) = self.position(cell) {
            self.known.remove(at);
        }
    }

    /// Joins it with `other`, and says whether that changed it. With `widen`, a bound that
    /// has moved goes to the end of the 32-bit range, so that loops reach a fixed point.
    pub fn absorb(&mut self, other: &Self, widen: bool) -> bool {
        let mut changed = false;
        let mut grow = |own: &mut Interval, new: Interval| {
            if !own.covers(new) {
                changed = true;
                let low = if widen && new.low < own.low { i32::MIN } else { new.low };
                let high = if widen && new.high > own.high { i32::MAX } else { new.high };
                *own = own.hull(Interval::new(low, high));
            }
        };
        self.stack.iter_mut().zip(&other.stack).for_each(|(own, new)| grow(own, *new));
        let before = self.known.len() + self.set_clocks.len();
        self.known.retain_mut(|own| {
            other.get(own.cell).is_some_and(|new| {
                grow(&mut own.values, new.values);
                own.written &= new.written;
                true
            })
        });
        self.set_clocks.retain(|clock| other.set_clocks.binary_search(clock).is_ok());
        changed || before != self.known.len() + self.set_clocks.len()
    }
}

/// Adds a way to reach a point, if there is one, to those so far.
pub fn merge(ways: &mut Option<Env>, new: Option<Env>) {
    match (ways.as_mut(), new) {
        (Some(env), Some(new)) => drop(env.absorb(&new, false)),
        (None, new) => *ways = new,
        (_, None) => {}
    }
}
