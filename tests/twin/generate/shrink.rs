//! Makes a failing case smaller, by leaving out one piece of its network at a time.

use std::fmt::{self, Debug};
use std::rc::Rc;

use proptest::prelude::*;
use proptest::strategy::{NewTree, ValueTree};
use proptest::test_runner::TestRunner;

use super::Random;
use crate::net::*;

/// A network, and perhaps questions about it.
pub trait Case: Clone + Debug {
    fn net(&mut self) -> &mut Net;
}

impl Case for Net {
    fn net(&mut self) -> &mut Net {
        self
    }
}

/// The strategy whose cases `make` throws. Smaller ones are tried only if they are `fit`.
pub struct Thrown<T> {
    pub make: Rc<dyn Fn(&mut Random) -> T>,
    pub fit: fn(&Net) -> bool,
}

impl<T> Debug for Thrown<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Thrown")
    }
}

impl<T: Case> Strategy for Thrown<T> {
    type Tree = Shrinking<T>;
    type Value = T;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let case = (self.make)(&mut Random(any::<u64>().new_tree(runner)?.current()));
        Ok(Shrinking { failing: case.clone(), current: case, next: 0, fit: self.fit })
    }
}

pub struct Shrinking<T> {
    failing: T,
    current: T,
    /// Which change to try.
    next: usize,
    fit: fn(&Net) -> bool,
}

impl<T: Case> Shrinking<T> {
    fn try_next(&mut self) -> bool {
        loop {
            self.current = self.failing.clone();
            if Countdown(self.next).net(self.current.net()).is_some() {
                return false;
            } else if (self.fit)(self.current.net()) {
                return true;
            }
            self.current = self.failing.clone();
            self.next += 1;
        }
    }
}

impl<T: Case> ValueTree for Shrinking<T> {
    type Value = T;

    fn current(&self) -> T {
        self.current.clone()
    }

    fn simplify(&mut self) -> bool {
        self.failing = self.current.clone();
        self.try_next()
    }

    fn complicate(&mut self) -> bool {
        self.next += 1;
        self.try_next()
    }
}

/// Passes over so many possible changes, and makes the next. `None` says that it is made.
struct Countdown(usize);

impl Countdown {
    fn offer(&mut self, possible: bool, change: impl FnOnce()) -> Option<()> {
        if possible && self.0 == 0 {
            change();
            return None;
        }
        self.0 -= usize::from(possible);
        Some(())
    }

    fn list<T>(&mut self, list: &mut Vec<T>) -> Option<()> {
        (0..list.len()).try_for_each(|index| self.offer(true, || drop(list.remove(index))))
    }

    fn net(&mut self, net: &mut Net) -> Option<()> {
        net.templates.iter_mut().try_for_each(|template| self.list(&mut template.edges))?;
        self.list(&mut net.vectors)?;
        self.offer(net.priorities != [0; 6], || net.priorities = [0; 6])?;
        for template in &mut net.templates {
            for edge in &mut template.edges {
                self.offer(!matches!(edge.sync, Sync::Alone), || edge.sync = Sync::Alone)?;
                self.list(&mut edge.guard)?;
                self.updates(&mut edge.updates)?;
            }
            for location in &mut template.locations {
                self.list(&mut location.invariant)?;
                self.offer(location.urgent, || location.urgent = false)?;
                self.offer(location.committed, || location.committed = false)?;
            }
        }
        self.offer(net.scale != 1, || net.scale = 1)?;
        self.offer(net.dialect == Dialect::Xml, || net.dialect = Dialect::Xta)
    }

    fn updates(&mut self, updates: &mut Vec<Update>) -> Option<()> {
        self.list(updates)?;
        updates.iter_mut().try_for_each(|update| match update {
            Update::Call(body) | Update::Loop(_, body) => self.updates(body),
            Update::If(_, then, otherwise) => {
                self.updates(then).and_then(|()| self.updates(otherwise))
            }
            _ => Some(()),
        })
    }
}
