//! The integer operators, on values and on intervals of values.

use std::fmt;

use crate::syntax::ast::Operator;

/// Why an operator has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    DivisionByZero,
    NegativeShift(i32),
    NegativeExponent(i32),
}

/// Applies an operator. Arithmetic wraps at 32 bits and division truncates.
pub fn apply(operator: Operator, a: i32, b: i32) -> Result<i32, Undefined> {
    overflowing(operator, a, b).map(|result| result.0)
}

/// The same value, and whether it wrapped.
#[inline(always)]
pub fn overflowing(operator: Operator, a: i32, b: i32) -> Result<(i32, bool), Undefined> {
    use Operator::*;
    let value = match operator {
        Divide | Remainder if b == 0 => return Err(Undefined::DivisionByZero),
        ShiftLeft | ShiftRight if b < 0 => return Err(Undefined::NegativeShift(b)),
        Power if b < 0 => return Err(Undefined::NegativeExponent(b)),
        Power => return Ok(a.overflowing_pow(b as u32)),
        Multiply => return Ok(a.overflowing_mul(b)),
        Divide => return Ok(a.overflowing_div(b)),
        Add => return Ok(a.overflowing_add(b)),
        Subtract => return Ok(a.overflowing_sub(b)),
        ShiftLeft => {
            let value = a.wrapping_shl(b as u32);
            return Ok((value, i64::from(a) << b.min(32) != i64::from(value)));
        }
        Remainder => a.wrapping_rem(b),
        ShiftRight => a.wrapping_shr(b as u32),
        Minimum => a.min(b),
        Maximum => a.max(b),
        Less => (a < b).into(),
        AtMost => (a <= b).into(),
        AtLeast => (a >= b).into(),
        Greater => (a > b).into(),
        Equal => (a == b).into(),
        Unequal => (a != b).into(),
        BitAnd => a & b,
        BitXor => a ^ b,
        BitOr => a | b,
        And => (a != 0 && b != 0).into(),
        Or => (a != 0 || b != 0).into(),
        Xor => ((a != 0) != (b != 0)).into(),
        Imply => (a == 0 || b != 0).into(),
    };
    Ok((value, false))
}

/// Whether an operand that overflowed spoils the result. A comparison or a mask is taken to mean
/// the wrapped value.
pub fn keeps_magnitude(operator: Operator) -> bool {
    opposite(operator).is_none() && operator != Operator::BitAnd
}

/// The integers from `low` to `high`, both included. Never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i32,
    pub high: i32,
}

impl Interval {
    pub const ANY: Self = Self::new(i32::MIN, i32::MAX);
    pub const BOOL: Self = Self::new(0, 1);
    pub const NATURAL: Self = Self::new(0, i32::MAX);

    pub const fn new(low: i32, high: i32) -> Self {
        Self { low, high }
    }

    pub const fn point(value: i32) -> Self {
        Self::new(value, value)
    }

    /// The part of `low..=high` that 32 bits can hold, if there is any.
    pub fn clipped(low: i64, high: i64) -> Option<Self> {
        let (low, high) = (low.max(i32::MIN.into()), high.min(i32::MAX.into()));
        (low <= high).then(|| Self::new(low as i32, high as i32))
    }

    /// The values of a result that lies in `low..=high` before it wraps.
    fn wrapped(low: i64, high: i64) -> Self {
        match (i32::try_from(low), i32::try_from(high)) {
            (Ok(low), Ok(high)) => Self::new(low, high),
            _ => Self::ANY,
        }
    }

    pub fn single(self) -> Option<i32> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn count(self) -> u64 {
        u64::from(self.high.abs_diff(self.low)) + 1
    }

    pub fn contains(self, value: i32) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn covers(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        Self::clipped(self.low.max(other.low).into(), self.high.min(other.high).into())
    }

    /// The values after a conversion to `bool`.
    pub fn truth(self) -> Self {
        Self::new((!self.contains(0)).into(), (self != Self::point(0)).into())
    }

    /// Holds `a operator b` for all `a` in `self` and `b` in `other` for which that is defined.
    pub fn apply(self, operator: Operator, other: Self) -> Self {
        use Operator::*;
        if let (Some(a), Some(b)) = (self.single(), other.single()) {
            return Self::point(apply(operator, a, b).unwrap_or(0));
        }
        let [a, b, c, d] = [self.low, self.high, other.low, other.high].map(i64::from);
        let corners = |f: fn(i64, i64) -> i64, c: i64, d: i64| {
            let values = [f(a, c), f(a, d), f(b, c), f(b, d)];
            Self::wrapped(
                values.into_iter().fold(i64::MAX, i64::min),
                values.into_iter().fold(i64::MIN, i64::max),
            )
        };
        let verdict = |always: bool, never: bool| Self::new(always.into(), (!never).into());
        // The least 2^n - 1 such that both operands lie in -2^n..2^n.
        let mask =
            || ((b.max(d).max(-a - 1).max(-c - 1) + 1) as u64).next_power_of_two() as i64 - 1;
        match operator {
            Add => Self::wrapped(a + c, b + d),
            Subtract => Self::wrapped(a - d, b - c),
            Multiply => corners(|x, y| x * y, c, d),
            Divide if c > 0 || d < 0 => corners(|x, y| x / y, c, d),
            Divide if a >= 0 && c >= 0 => Self::wrapped(0, b),
            Divide => Self::wrapped(-b.max(-a), b.max(-a)),
            Remainder if a >= 0 && b < c => self,
            Remainder => {
                let most = (d.max(-c) - 1).max(0);
                Self::wrapped(a.min(0).max(-most), b.max(0).min(most))
            }
            ShiftLeft if (0..32).contains(&d) => corners(|x, y| x << y, c.max(0), d),
            ShiftRight if (0..32).contains(&d) => corners(|x, y| x >> y, c.max(0), d),
            ShiftRight => self.hull(Self::point(0)),
            Power if a >= 1 && (0..64).contains(&d) => {
                corners(|x, y| x.saturating_pow(y as u32), c.max(0), d)
            }
            ShiftLeft | Power => Self::ANY,
            Minimum => Self::wrapped(a.min(c), b.min(d)),
            Maximum => Self::wrapped(a.max(c), b.max(d)),
            BitAnd if a >= 0 && c >= 0 => Self::wrapped(0, b.min(d)),
            BitAnd if a >= 0 || c >= 0 => Self::wrapped(0, if a >= 0 { b } else { d }),
            BitOr | BitXor if a >= 0 && c >= 0 => Self::wrapped(0, mask()),
            BitAnd | BitOr | BitXor => Self::wrapped(-mask() - 1, mask()),
            Less => verdict(b < c, a >= d),
            AtMost => verdict(b <= c, a > d),
            AtLeast => verdict(a >= d, b < c),
            Greater => verdict(a > d, b <= c),
            Equal => verdict(false, b < c || a > d),
            Unequal => verdict(b < c || a > d, false),
            And | Or | Xor | Imply => Self::BOOL,
        }
    }

    /// Bounds a sum of `count` values from this interval, and each partial sum.
    pub fn summed(self, count: u64) -> Self {
        let count = count as i64;
        let times = |value: i32| i64::from(value).saturating_mul(count);
        Self::wrapped(times(self.low.min(0)), times(self.high.max(0)))
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}, {}]", self.low, self.high)
    }
}

/// The comparison that holds exactly where this one fails. `None` for other operators.
pub fn opposite(operator: Operator) -> Option<Operator> {
    use Operator::*;
    Some(match operator {
        Less => AtLeast,
        AtMost => Greater,
        AtLeast => Less,
        Greater => AtMost,
        Equal => Unequal,
        Unequal => Equal,
        _ => return None,
    })
}

/// The comparison with its operands exchanged.
pub fn mirrored(operator: Operator) -> Operator {
    use Operator::*;
    match operator {
        Less => Greater,
        AtMost => AtLeast,
        AtLeast => AtMost,
        Greater => Less,
        other => other,
    }
}
