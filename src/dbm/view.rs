//! A zone in the packed form in which a search stores it.

use super::{Entry, Parts, Star, Width};

/// The dots row by row without padding, and the asterisks. A part that is not carried is empty.
#[derive(Clone, Copy)]
pub struct View<'a, W> {
    pub dots: &'a [Entry<W>],
    pub row: &'a [Star],
    pub column: &'a [Star],
}

impl<W: Width> View<'_, W> {
    /// A bit for each dot that allows a positive difference, folded into one word. A zone that
    /// includes another has all of its bits.
    #[inline]
    pub fn signature(&self) -> u64 {
        let (lanes, rest) = self.dots.as_chunks();
        let last = rest.iter().fold(0, |bits, &entry| bits << 1 | u64::from(entry > Entry::ZERO));
        lanes.iter().fold(last, |bits, &lane| bits.rotate_left(8) | u64::from(W::positive(lane)))
    }

    /// Whether it includes the other's dots, and these parts of its asterisks.
    #[inline]
    pub fn includes(&self, other: &View<W>, parts: Parts) -> bool {
        let stars = |outer: &[Star], inner: &[Star]| outer.iter().zip(inner).all(|(a, b)| a >= b);
        (!parts.row || stars(self.row, other.row))
            && (!parts.column || stars(self.column, other.column))
            && includes(self.dots, other.dots)
    }
}

/// Whether each entry of `outer` is at least its counterpart in `inner`.
#[inline]
fn includes<W: Width>(outer: &[Entry<W>], inner: &[Entry<W>]) -> bool {
    debug_assert_eq!(outer.len(), inner.len());
    match (outer.last_chunk(), inner.last_chunk()) {
        (Some(outer_end), Some(inner_end)) => {
            let mut blocks = outer.as_chunks().0.iter().zip(inner.as_chunks().0);
            blocks.all(|(&outer, &inner)| W::dominates(outer, inner))
                && W::dominates(*outer_end, *inner_end)
        }
        _ => outer.iter().zip(inner).all(|(outer, inner)| outer >= inner),
    }
}
