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
    // No branch inside a block, so that the block is one vector comparison.
    let block = |outer: &[Entry<W>; 8], inner: &[Entry<W>; 8]| {
        (0..8).fold(true, |all, k| all & (outer[k] >= inner[k]))
    };
    match (outer.last_chunk(), inner.last_chunk()) {
        (Some(outer_end), Some(inner_end)) => {
            let mut blocks = outer.as_chunks().0.iter().zip(inner.as_chunks().0);
            blocks.all(|(outer, inner)| block(outer, inner)) && block(outer_end, inner_end)
        }
        _ => outer.iter().zip(inner).all(|(outer, inner)| outer >= inner),
    }
}
