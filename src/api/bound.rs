//! A bound whose value is a whole number.

use crate::explore;
use crate::limits::Stop;
use crate::model::End;
use crate::semantics::Time;

/// The infimum or supremum of a time or an integer.
///
/// With stopwatches a value can be a fraction, which only an [`Extremum`](super::Extremum) holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// The exact extreme.
    Finite {
        /// The infimum or supremum.
        value: i64,
        /// Whether some run has this value. Otherwise runs only approach it.
        attained: bool,
    },
    /// Runs exceed every value.
    Unbounded,
    /// No run counts for this bound.
    Unreachable,
    /// The search was cut off.
    Unknown {
        /// The most extreme value that it had seen. A fraction is rounded to the less extreme side.
        so_far: Option<i64>,
        /// What ended it.
        reason: Stop,
    },
}

impl Bound {
    /// `None` for a finite value that is not whole.
    pub(super) fn whole(bound: explore::Bound, end: End) -> Option<Self> {
        let whole =
            |value: Time| i64::try_from(value.to_integer()).ok().filter(|_| value.is_integer());
        Some(match bound {
            explore::Bound::Finite { value, attained } => {
                Self::Finite { value: whole(value)?, attained }
            }
            explore::Bound::Unbounded => Self::Unbounded,
            explore::Bound::Unreachable => Self::Unreachable,
            explore::Bound::Unknown { so_far, reason, .. } => {
                let rounded = so_far.map(|it| if end == End::Sup { it.floor() } else { it.ceil() });
                Self::Unknown { so_far: rounded.and_then(whole), reason }
            }
        })
    }
}
