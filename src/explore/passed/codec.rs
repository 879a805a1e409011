//! Packs a discrete state into as few bits as its cells' ranges allow.

#[derive(Clone, Copy)]
struct Field {
    word: u32,
    shift: u32,
    mask: u32,
    min: i32,
}

impl Field {
    #[inline(always)]
    fn read(&self, word: u64) -> i32 {
        self.min.wrapping_add(((word >> self.shift) as u32 & self.mask) as i32)
    }
}

/// The place of each cell in a packed state. No cell straddles two words.
pub struct Codec {
    fields: Vec<Field>,
    /// The first cell of each word, and then the number of cells.
    starts: Vec<usize>,
}

impl Codec {
    /// For cells with these least and largest values.
    pub fn new(ranges: impl Iterator<Item = (i32, i32)>) -> Self {
        let (mut fields, mut starts, mut used) = (Vec::new(), vec![0], 0);
        for (min, max) in ranges {
            let bits = u32::BITS - max.abs_diff(min).leading_zeros();
            if used + bits.max(1) > u64::BITS {
                starts.push(fields.len());
                used = 0;
            }
            let (word, mask) = (starts.len() as u32 - 1, ((1u64 << bits) - 1) as u32);
            fields.push(Field { word, shift: used, mask, min });
            used += bits;
        }
        starts.push(fields.len());
        Self { fields, starts }
    }

    /// The length of a packed state.
    pub fn words(&self) -> usize {
        self.starts.len() - 1
    }

    /// The length of an unpacked state.
    pub fn cells(&self) -> usize {
        self.fields.len()
    }

    /// Reads one cell.
    pub fn get(&self, packed: &[u64], cell: usize) -> i32 {
        self.fields[cell].read(packed[self.fields[cell].word as usize])
    }

    /// Writes one cell.
    #[inline]
    pub fn set(&self, packed: &mut [u64], cell: usize, value: i32) {
        let Field { word, shift, mask, min } = self.fields[cell];
        let bits = value.wrapping_sub(min) as u32;
        // Merging two states would give a wrong answer, so this is checked in every build.
        assert!(bits <= mask, "cell {cell} has the value {value}, outside the range found for it");
        let word = &mut packed[word as usize];
        *word = (*word & !(u64::from(mask) << shift)) | (u64::from(bits) << shift);
    }

    /// Unpacks `new` into cells that hold `old`, skipping equal words. `old` may be empty.
    #[inline]
    pub fn unpack(&self, old: &[u64], new: &[u64], cells: &mut [i32]) {
        for (index, &word) in new.iter().enumerate().filter(|(k, word)| old.get(*k) != Some(word)) {
            let range = self.starts[index]..self.starts[index + 1];
            for (cell, field) in cells[range.clone()].iter_mut().zip(&self.fields[range]) {
                *cell = field.read(word);
            }
        }
    }
}
