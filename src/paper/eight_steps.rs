//! The paper's successor, `succ(D, e)`. Its zones are as they are on entry to a location, so the
//! numbers are the paper's.

use super::conditions::Widening;
use crate::dbm::Matrix;
use crate::semantics::{
    Atom, Discrete, Emit, Failure, Flow, Halt, Product, Scratch, Stage, State, Step, Target,
    Transition, TransitionSystem, Watcher, ZoneSystem, finish,
};

/// How a method treats a matrix in steps 4, 7 and 8.
#[derive(Clone, Copy, Debug)]
pub struct Abstraction {
    /// The rule of MExtra, if it extrapolates.
    pub widening: Option<Widening>,
    /// Whether it closes with MCanon, which keeps the dots apart from δ, rather than with Canon.
    pub apart: bool,
}

/// The transition system of one of the paper's methods.
pub struct EightSteps<'a> {
    pub product: Product<'a>,
    pub abstraction: Abstraction,
}

impl TransitionSystem<i64> for EightSteps<'_> {
    fn product(&self) -> Product<'_> {
        self.product
    }

    fn initial(&self, scratch: &mut Scratch<i64>, emit: Emit<i64>) -> Flow {
        for initial in self.product.initials()? {
            if ZoneSystem(self.product).begin(&initial, &mut scratch.target)? {
                emit(&mut scratch.target.successor(&Transition::default()))?;
            }
        }
        Ok(())
    }

    fn successors(&self, from: &State<i64>, scratch: &mut Scratch<i64>, emit: Emit<i64>) -> Flow {
        self.transitions(from, scratch, &mut |transition, target| {
            if self.succ(from, transition, target, &mut ())? {
                emit(&mut target.successor(transition))?;
            }
            Ok(())
        })
    }
}

impl EightSteps<'_> {
    /// The transitions that the zone can wait for.
    fn transitions(
        &self,
        from: &State<i64>,
        Scratch { listing, target }: &mut Scratch<i64>,
        emit: &mut dyn FnMut(&Transition, &mut Target<i64>) -> Flow,
    ) -> Flow {
        let Some(ahead) = from.discrete.ahead(&from.zone) else { return Ok(()) };
        let meets = |atoms: &[Atom]| from.discrete.meets(&ahead, atoms);
        self.product.transitions(&from.discrete, &meets, listing, &mut |it| emit(it, target))
    }

    /// Takes one step, shows each stage to the watcher, and returns the guard.
    pub(super) fn watch(
        &self,
        (from, step): (&State<i64>, &Step),
        scratch: &mut Scratch<i64>,
        watcher: &mut impl Watcher,
    ) -> Result<Vec<Atom>, Failure> {
        let mut guard = None;
        finish(self.transitions(from, scratch, &mut |transition, target| {
            if transition.is(step) && self.succ(from, transition, target, watcher)? {
                guard = Some(transition.guard.to_vec());
                return Err(Halt::Enough);
            }
            Ok(())
        }))?;
        guard.ok_or(Failure::Internal)
    }

    /// Makes `target` the successor. `false` if there is none.
    fn succ(
        &self,
        from: &State<i64>,
        transition: &Transition,
        target: &mut Target<i64>,
        watcher: &mut impl Watcher,
    ) -> Result<bool, Failure> {
        if !target.fire(self.product, from, transition)? {
            return Ok(false);
        }
        let Abstraction { widening, apart } = self.abstraction;
        let (source, after) = (&from.discrete, &target.state.discrete);
        let mut matrix = Matrix::of(&from.zone);

        // 1. Let time pass.
        if !source.frozen {
            matrix.delay();
        }
        watcher.see(Stage::Delay, || matrix.clone());
        // 2. Intersect with the source's invariant.
        intersect(&mut matrix, source, &source.invariant);
        watcher.see(Stage::Invariant, || matrix.clone());
        // 3. Intersect with the guard. The transition is listed, so something remains.
        intersect(&mut matrix, source, transition.guard);
        watcher.see(Stage::Guard, || matrix.clone());
        // 4. Close.
        close(&mut matrix, apart);
        watcher.see(Stage::Close, || matrix.clone());
        // 5. Reset.
        matrix = matrix.gather(&target.origins);
        watcher.see(Stage::Reset, || matrix.clone());
        // 6 and 7. Intersect with the target's invariant, and close.
        intersect(&mut matrix, after, &after.invariant);
        close(&mut matrix, apart);
        if matrix.is_empty() {
            return Ok(false);
        }
        watcher.see(Stage::TargetInvariant, || matrix.clone());
        // 8. Extrapolate, and close.
        let changed = widening.map_or_else(Vec::new, |it| matrix.mextra(after.clocks.bounds(), it));
        watcher.see(Stage::Extrapolate, || matrix.clone());
        if apart {
            matrix.mcanon_changed(&changed);
        } else if !changed.is_empty() {
            matrix.canon();
        }
        watcher.see(Stage::Reclose, || matrix.clone());

        target.state.zone.clone_from(&from.zone);
        matrix.write_to(&mut target.state.zone);
        Ok(true)
    }
}

/// Closes a matrix after [`intersect`]. A debug build compares that with the paper's own closure.
fn close(matrix: &mut Matrix, apart: bool) {
    let published = cfg!(debug_assertions).then(|| {
        let mut copy = matrix.clone();
        if apart {
            copy.mcanon()
        } else {
            copy.canon()
        }
        copy
    });
    matrix.close_bounds();
    debug_assert!(published.is_some_and(|it| it == *matrix || it.is_empty() && matrix.is_empty()));
}

fn intersect(matrix: &mut Matrix, state: &Discrete, atoms: &[Atom]) {
    for &atom in atoms {
        matrix.intersect(state.constraint(atom));
    }
}
