//! The paper's successor, `succ(D, e)`, which the methods other than `exact` use. Their zones are
//! as they are on entry to a location, so the numbers are the paper's.

use super::{Atom, Frame, Method, Stage, Stepper, Watcher};
use crate::dbm::{Matrix, Width};

impl<W: Width> Stepper<'_, W> {
    /// Computes the target's zone once the discrete half of the step has run.
    pub(super) fn eight_steps(&mut self, ordinal: usize, watcher: &mut impl Watcher) -> bool {
        let setup = &self.rules.setup;
        let apart = matches!(setup.method, Method::Paper | Method::Classic);
        let close = |matrix: &mut Matrix| if apart { matrix.mcanon() } else { matrix.canon() };
        let mut matrix = Matrix::of(&self.source);

        // 1. Let time pass.
        if !self.source_frame.is_frozen() {
            matrix.delay();
        }
        watcher.see(Stage::Delay, || matrix.clone());
        // 2. Intersect with the source's invariant.
        intersect(&mut matrix, &self.source_frame, self.source_frame.invariant());
        watcher.see(Stage::Invariant, || matrix.clone());
        // 3. Intersect with the guard. The step is listed, so something remains.
        intersect(&mut matrix, &self.source_frame, self.guard(ordinal));
        watcher.see(Stage::Guard, || matrix.clone());
        // 4. Close.
        close(&mut matrix);
        watcher.see(Stage::Close, || matrix.clone());
        // 5. Reset.
        matrix = matrix.gather(&self.origins);
        watcher.see(Stage::Reset, || matrix.clone());
        // 6 and 7. Intersect with the target's invariant, and close.
        intersect(&mut matrix, &self.frame, self.frame.invariant());
        close(&mut matrix);
        if matrix.is_empty() {
            return false;
        }
        watcher.see(Stage::TargetInvariant, || matrix.clone());
        // 8. Extrapolate, and close.
        let changed = match setup.method {
            Method::None => Vec::new(),
            _ => matrix.mextra(self.frame.ceilings(), setup.extrapolation.widening()),
        };
        watcher.see(Stage::Extrapolate, || matrix.clone());
        if apart {
            matrix.mcanon_changed(&changed);
        } else if !changed.is_empty() {
            matrix.canon();
        }
        watcher.see(Stage::Reclose, || matrix.clone());

        self.zone.clone_from(&self.source);
        matrix.write_to(&mut self.zone);
        true
    }
}

fn intersect(matrix: &mut Matrix, frame: &Frame, atoms: &[Atom]) {
    for &atom in atoms {
        matrix.intersect(frame.constraint(atom));
    }
}
