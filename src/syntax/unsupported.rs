//! What is recognised only to be refused by name.

use super::{Diagnostic, Source, Span};

/// A feature beyond diagonal-free timed automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsupported {
    Stopwatch,
    Priced,
    HybridClock,
    Double,
    ClockAsNumber,
    Diagonal,
    Probability,
    Game,
    Lsc,
    Spawning,
    Statistical,
    External,
    String,
    Hook,
    CspSync,
    BoundsQuery,
}

impl Unsupported {
    /// The error for a use of this feature at `span`.
    pub fn at(self, source: &Source, span: Span) -> Diagnostic {
        let (what, why) = match self {
            Self::Stopwatch => (
                "stopwatches and clock rates",
                "zones are exact only when all clocks advance together",
            ),
            Self::Priced => ("priced automata with a cost rate", "only time is measured"),
            Self::HybridClock => {
                ("hybrid clocks", "zones are exact only when all clocks advance together")
            }
            Self::Double => ("doubles", "scale the values so that they are integers"),
            Self::ClockAsNumber => (
                "clocks used as numbers",
                "a clock has no integer or double value: compare it with an integer in a guard, \
                 an invariant or a query",
            ),
            Self::Diagonal => (
                "diagonal constraints",
                "extrapolation is unsound when one comparison holds two clocks",
            ),
            Self::Probability => {
                ("probabilistic branches", "ordinary edges give the same choice without weights")
            }
            Self::Game => ("timed games", "uncontrollable edges and strategies need a game solver"),
            Self::Lsc => {
                ("live sequence charts (LSC)", "write the scenario as an observer process")
            }
            Self::Spawning => {
                ("dynamic templates and spawning", "list every process on the system line")
            }
            Self::Statistical => (
                "statistical (SMC) queries",
                "the search covers all runs and gives no probabilities",
            ),
            Self::External => ("external functions", "no imported library is ever loaded"),
            Self::String => ("strings", "values are integers, booleans, arrays and structs"),
            Self::Hook => (
                "update and life-cycle hooks",
                "ignoring code that UPPAAL runs by itself would change the model's meaning",
            ),
            Self::CspSync => ("CSP-style synchronisations", "end the label with `!` or `?`"),
            Self::BoundsQuery => ("`bounds` queries", "`inf` and `sup` give the two extremes"),
        };
        Diagnostic::error(format!("{what} are not supported")).at(source, span).note(why)
    }

    /// The feature that a name belongs to, if UPPAAL predeclares it.
    pub fn of_builtin(name: &str) -> Option<Self> {
        const MATHS: &str = "fabs fmod fma fmax fmin fdim exp exp2 expm1 ln log log10 log2 log1p pow \
            sqrt cbrt hypot sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh erf erfc \
            tgamma lgamma ceil floor trunc round fint ldexp ilogb logb nextafter copysign fpclassify \
            isfinite isinf isnan isnormal signbit isunordered random M_E M_PI M_PI_2 M_PI_4 M_1_PI \
            M_2_PI M_2_SQRTPI M_SQRT2 M_SQRT1_2 M_LN2 M_LN10 M_LOG2E M_LOG10E DBL_MIN DBL_MAX FLT_MIN \
            FLT_MAX";
        if name.starts_with("random_") || MATHS.split(' ').any(|known| known == name) {
            Some(Self::Double)
        } else {
            matches!(name, "exit" | "numOf" | "spawn").then_some(Self::Spawning)
        }
    }
}
