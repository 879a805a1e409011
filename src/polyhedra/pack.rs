//! A compact form for polyhedra that wait in a store.

use num_bigint::BigInt;

use super::cone::{Cone, Side};
use super::incidence::Incidence;
use super::{Axis, Integer, Polyhedron, Row};

/// Writes numbers in as few bytes as they need, seven bits to a byte.
#[derive(Default)]
pub struct Packer(Vec<u8>);

/// Reads what a [`Packer`] wrote.
pub struct Unpacker<'a>(pub &'a [u8]);

/// Stands before a number that does not fit a machine word.
const BIG: i64 = i64::MIN;

impl Packer {
    #[inline]
    pub fn unsigned(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    #[inline]
    pub fn signed(&mut self, value: i64) {
        self.unsigned(((value << 1) ^ (value >> 63)) as u64);
    }

    /// Axes in order.
    pub fn axes(&mut self, axes: &[Axis]) {
        self.unsigned(axes.len() as u64);
        let mut last = 0;
        axes.iter().for_each(|axis| self.axis(*axis, &mut last));
    }

    pub fn finish(self) -> Box<[u8]> {
        self.0.as_slice().into()
    }

    #[inline]
    fn axis(&mut self, axis: Axis, last: &mut u32) {
        self.unsigned((axis.0 - std::mem::replace(last, axis.0)).into());
    }

    fn rows(&mut self, rows: &[Row]) {
        self.unsigned(rows.len() as u64);
        for row in rows {
            self.unsigned(row.0.len() as u64);
            let mut last = 0;
            for (axis, value) in &*row.0 {
                self.axis(*axis, &mut last);
                self.signed(value.small().unwrap_or(BIG));
                if value.small().is_none() {
                    let bytes = value.big().to_signed_bytes_le();
                    self.unsigned(bytes.len() as u64);
                    self.0.extend(bytes);
                }
            }
        }
    }
}

impl Unpacker<'_> {
    #[inline]
    pub fn unsigned(&mut self) -> u64 {
        let (mut value, mut shift) = (0, 0);
        while let [byte, rest @ ..] = self.0 {
            (value, shift, self.0) = (value | u64::from(byte & 0x7f) << shift, shift + 7, rest);
            if *byte < 0x80 {
                break;
            }
        }
        value
    }

    #[inline]
    pub fn signed(&mut self) -> i64 {
        let value = self.unsigned();
        (value >> 1) as i64 ^ -((value & 1) as i64)
    }

    pub fn axes(&mut self) -> Vec<Axis> {
        let mut last = 0;
        (0..self.unsigned() as usize).map(|_| self.axis(&mut last)).collect()
    }

    #[inline]
    fn axis(&mut self, last: &mut u32) -> Axis {
        *last += self.unsigned() as u32;
        Axis(*last)
    }

    #[inline]
    fn integer(&mut self) -> Integer {
        match self.signed() {
            BIG => {
                let length = self.unsigned() as usize;
                let (bytes, rest) = self.0.split_at(length);
                self.0 = rest;
                BigInt::from_signed_bytes_le(bytes).into()
            }
            value => value.into(),
        }
    }

    fn rows(&mut self) -> Vec<Row> {
        let count = self.unsigned() as usize;
        let row = |_| {
            let (length, mut last) = (self.unsigned() as usize, 0);
            Row((0..length).map(|_| (self.axis(&mut last), self.integer())).collect())
        };
        (0..count).map(row).collect()
    }
}

impl Polyhedron {
    /// The bytes that [`Self::unpack`] reads.
    pub fn pack(&self) -> Box<[u8]> {
        let Cone { axes, generators, constraints, incidence } = &self.cone;
        let mut packer = Packer(Vec::with_capacity(4096));
        packer.axes(axes);
        for side in [constraints, generators] {
            packer.rows(&side.lines);
            packer.rows(&side.rays);
        }
        packer.rows(&self.strict);
        incidence.words.iter().for_each(|&word| packer.unsigned(word));
        packer.finish()
    }

    /// The polyhedron that [`Self::pack`] made these bytes from.
    pub fn unpack(bytes: &[u8]) -> Self {
        let mut unpacker = Unpacker(bytes);
        let axes = unpacker.axes();
        let mut side = || Side { lines: unpacker.rows(), rays: unpacker.rows() };
        let (constraints, generators) = (side(), side());
        let strict = unpacker.rows();
        let mut incidence = Incidence::new(constraints.rays.len(), generators.rays.len());
        let words = incidence.stride() * generators.rays.len();
        incidence.words.extend((0..words).map(|_| unpacker.unsigned()));
        Self { cone: Cone { axes, generators, constraints, incidence }, strict }
    }
}
