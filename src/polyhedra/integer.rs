//! Integers of any size that cost a machine word while they fit one.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::ToPrimitive;

/// An exact integer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Integer(Form);

/// A value has one form only, so equality is structural.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    /// Never `i64::MIN`, so that negation and division cannot overflow.
    Small(i64),
    Big(Arc<BigInt>),
}

impl Integer {
    pub const ZERO: Self = Self(Form::Small(0));
    pub const ONE: Self = Self(Form::Small(1));

    /// The value, if it fits a machine word.
    #[inline]
    pub fn small(&self) -> Option<i64> {
        match self.0 {
            Form::Small(value) => Some(value),
            Form::Big(_) => None,
        }
    }

    pub(super) fn big(&self) -> BigInt {
        match &self.0 {
            Form::Small(value) => BigInt::from(*value),
            Form::Big(value) => BigInt::clone(value),
        }
    }

    /// How it compares with zero.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Form::Small(value) => value.cmp(&0),
            Form::Big(value) => (**value).cmp(&BigInt::ZERO),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.small() == Some(0)
    }

    /// The greatest common divisor, which is never negative.
    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        self.apply(other, |a, b| Some(a.gcd(&b)), |a, b| a.gcd(&b))
    }

    /// The quotient, rounded down. The divisor must be positive.
    #[inline]
    pub fn div_floor(&self, divisor: &Self) -> Self {
        self.apply(divisor, i64::checked_div_euclid, |a, b| a.div_floor(&b))
    }

    #[inline(always)]
    fn apply(
        &self,
        other: &Self,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(BigInt, BigInt) -> BigInt,
    ) -> Self {
        if let (Form::Small(a), Form::Small(b)) = (&self.0, &other.0)
            && let Some(value) = small(*a, *b)
            && value != i64::MIN
        {
            return Self(Form::Small(value));
        }
        self.apply_big(other, big)
    }

    #[cold]
    #[inline(never)]
    fn apply_big(&self, other: &Self, big: fn(BigInt, BigInt) -> BigInt) -> Self {
        big(self.big(), other.big()).into()
    }
}

impl From<i64> for Integer {
    #[inline]
    fn from(value: i64) -> Self {
        if value == i64::MIN { BigInt::from(value).into() } else { Self(Form::Small(value)) }
    }
}

impl From<BigInt> for Integer {
    fn from(value: BigInt) -> Self {
        match value.to_i64() {
            Some(small) if small != i64::MIN => Self(Form::Small(small)),
            _ => Self(Form::Big(Arc::new(value))),
        }
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $checked:ident) => {
        impl $name for &Integer {
            type Output = Integer;

            #[inline(always)]
            fn $method(self, other: Self) -> Integer {
                self.apply(other, i64::$checked, |a, b| a.$method(b))
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);
operator!(Div, div, checked_div);

impl Neg for &Integer {
    type Output = Integer;

    #[inline]
    fn neg(self) -> Integer {
        &Integer::ZERO - self
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (self - other).sign()
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Display for Integer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.big().fmt(f)
    }
}
