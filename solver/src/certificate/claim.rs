//! What a certificate proves.

use std::fmt;

use dashu_ratio::RBig;

/// What is proven of a model's objective. It displays as a clause, with exact fractions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// There is no solution.
    Infeasible,
    /// The optimum lies in this range. For a minimum a solution shows the upper end, and for a maximum the lower. Without
    /// that end, there may be no solution at all.
    Range {
        /// None for minus infinity.
        lower: Option<RBig>,
        /// None for infinity.
        upper: Option<RBig>,
    },
}

impl Claim {
    /// The optimum, if the range is a single value.
    pub fn optimum(&self) -> Option<&RBig> {
        match self {
            Claim::Range { lower, upper } if lower == upper => lower.as_ref(),
            _ => None,
        }
    }

    /// The same of the objective plus a constant.
    pub(super) fn shifted(self, constant: &RBig) -> Self {
        let Claim::Range { lower, upper } = self else { return self };
        Claim::Range { lower: lower.map(|end| end + constant), upper: upper.map(|end| end + constant) }
    }

    /// The same of the negated objective.
    pub(super) fn negated(self) -> Self {
        let Claim::Range { lower, upper } = self else { return self };
        Claim::Range { lower: upper.map(|end| -end), upper: lower.map(|end| -end) }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Claim::Range { lower, upper } = self else { return write!(out, "there is no solution") };
        match (lower, upper) {
            (Some(lower), Some(upper)) if lower == upper => write!(out, "the optimum is {lower}"),
            (Some(lower), Some(upper)) => write!(out, "the optimum is between {lower} and {upper}"),
            (Some(lower), None) => write!(out, "the optimum is at least {lower}"),
            (None, Some(upper)) => write!(out, "the optimum is at most {upper}"),
            (None, None) => write!(out, "the optimum is between -inf and inf"),
        }
    }
}
