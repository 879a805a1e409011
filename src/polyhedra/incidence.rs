//! Which generators lie on which facets.

/// A matrix of bits. A row is a set of columns.
#[derive(Clone, Debug)]
pub(super) struct Incidence {
    pub columns: usize,
    /// Each row starts at a new word, and takes at least one.
    pub words: Vec<u64>,
}

impl Incidence {
    /// A matrix without rows.
    pub fn new(columns: usize, capacity: usize) -> Self {
        Self { columns, words: Vec::with_capacity(capacity * (columns / 64 + 1)) }
    }

    #[inline]
    pub fn stride(&self) -> usize {
        self.columns / 64 + 1
    }

    #[inline]
    pub fn row(&self, index: usize) -> &[u64] {
        &self.words[index * self.stride()..][..self.stride()]
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, u64> {
        self.words.chunks_exact(self.stride())
    }

    /// Appends a row of a matrix with at most as many columns, and adds the last column if `last`.
    #[inline]
    pub fn push(&mut self, row: &[u64], last: bool) {
        let start = self.words.len();
        self.words.extend_from_slice(row);
        self.words.resize(start + self.stride(), 0);
        if last {
            self.words[start + (self.columns - 1) / 64] |= 1 << ((self.columns - 1) % 64);
        }
    }

    pub fn transposed(&self) -> Self {
        let columns = self.words.len() / self.stride();
        let stride = columns / 64 + 1;
        let mut words = vec![0; self.columns * stride];
        for (index, row) in self.rows().enumerate() {
            for (base, mut word) in row.iter().copied().enumerate() {
                while word != 0 {
                    let column = base * 64 + word.trailing_zeros() as usize;
                    words[column * stride + index / 64] |= 1 << (index % 64);
                    word &= word - 1;
                }
            }
        }
        Self { columns, words }
    }
}

/// The set of the places at which `members` is true, laid out as a row.
pub(super) fn set_of(members: impl ExactSizeIterator<Item = bool>) -> Vec<u64> {
    let mut words = vec![0; members.len() / 64 + 1];
    members.enumerate().for_each(|(at, member)| words[at / 64] |= u64::from(member) << (at % 64));
    words
}

#[inline]
pub(super) fn is_subset(part: &[u64], whole: &[u64]) -> bool {
    part.iter().zip(whole).all(|(part, whole)| part & !whole == 0)
}

#[inline]
pub(super) fn size(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

/// Whether no other set holds set `index`. Of equal sets, the first counts.
pub(super) fn is_maximal(sets: &Incidence, index: usize) -> bool {
    let own = sets.row(index);
    let beats =
        |(at, other): (usize, &[u64])| is_subset(own, other) && (at < index || own != other);
    !sets.rows().enumerate().any(beats)
}
