//! Every numerical tolerance of the engine, each with its reason.

/// A reported solution breaks no row or bound of the user's model by more than this, plus round-off.
pub(crate) const FEASIBILITY: f64 = 1e-6;

/// A value that a solve has computed is trusted to this share of its size, some fifty roundings. A solution's
/// continuous terms are forgiven that much, which is a fiftieth of a unit for a time in Unix milliseconds.
/// In a scaled solve with the basis, a smaller entry is what a cancellation has left.
pub(crate) const ROUND_OFF: f64 = 1e-14;

/// From this size on, one rounding of a number is no longer small beside [`FEASIBILITY`].
pub(crate) const LARGE: f64 = 1e8;

/// A value or a range of this size is what round-off leaves of zero.
pub(crate) const NEARLY_ZERO: f64 = 1e-12;

/// A multiplier or a sum of this share of its peers is round-off, after the thousands of roundings in a solve.
pub(crate) const NEGLIGIBLE: f64 = 1e-11;

/// Two amounts that are this far apart stay apart, though each is held only to [`FEASIBILITY`].
pub(crate) const DISTINCT: f64 = 100.0 * FEASIBILITY;

/// The tolerances of many terms together stay under this. A smaller change to a bound or a row is not worth making.
pub(crate) const MARGIN: f64 = 1000.0 * FEASIBILITY;

/// A value this near a whole number counts as whole. The rounded point is checked again, so a big-M
/// row cannot leak through the difference.
pub(crate) const INTEGRALITY: f64 = 1e-6;

/// What a user may choose for these two: from what a strict solve still resolves, to a tenth of a unit.
pub(crate) const SETTABLE: std::ops::RangeInclusive<f64> = 1e-9..=0.1;

/// The simplex accepts a scaled bound violation of this size: a tenth of what solutions are held to.
pub(crate) const PRIMAL: f64 = 1e-7;

/// The simplex accepts a scaled reduced cost with the wrong sign of this size.
pub(crate) const DUAL: f64 = 1e-7;

/// Scaling must not hide a violation, so tolerances shrink with it, but not below what a solve resolves.
pub(crate) const TIGHTEST: f64 = 1e-10;

/// The last resort, for a point that passed the simplex but not the user's rows.
pub(crate) const STRICT: f64 = 1e-13;

/// Two numbers that were computed from the data count as equal within this.
pub(crate) const EPSILON: f64 = 1e-9;

/// An entry of the dense inverse of a basis under this is noise: it keeps the round-off of hundreds of updates.
pub(crate) const INVERSE_NOISE: f64 = 1e-13;

/// The LU takes no pivot under this: the column is dependent and is replaced by a logical.
pub(crate) const SINGULAR: f64 = 1e-11;

/// The ratio tests ignore tableau entries under this, unless nothing else is left.
pub(crate) const PIVOT: f64 = 1e-9;

/// A pivot under this makes the basis ill-conditioned. It is taken only from fresh factors, or for want of another.
pub(crate) const RISKY_PIVOT: f64 = 1e-6;

/// A pivot with at least this share of the largest on offer lets errors grow little, and leaves a choice among several.
pub(crate) const STABLE_SHARE: f64 = 0.1;

/// The pivot is computed twice, by row and by column. A larger relative difference means stale factors.
pub(crate) const PIVOT_AGREEMENT: f64 = 1e-7;

/// A coefficient of so many times the others is a big M. Rounding beside it nears [`EPSILON`], and a binary that counts as
/// whole could free its row by a whole unit. So the engine writes no larger one.
pub(crate) const BIG_COEFFICIENT: f64 = 1.0 / INTEGRALITY;

/// A row from a callback counts as violated by this much: less than users are told, more than the simplex leaves.
pub(crate) const LEAST_VIOLATION: f64 = FEASIBILITY / 2.0;

/// How far a point must be from a cut, in Euclidean distance, for the cut to be worth a row.
pub(crate) const LEAST_EFFICACY: f64 = 1e-4;

/// A cut's coefficients may differ by this factor; smaller ones are traded for their variable's bound.
pub(crate) const MAX_DYNAMISM: f64 = 1e6;

/// The share of an objective step that is left as a margin for error in a bound.
pub(crate) const STEP_MARGIN: f64 = 1e-3;

/// A binary with this many times a row's other coefficients leaves the simplex's tolerance no digit for them.
pub(crate) const UNSAFE_M: f64 = 1.0 / PRIMAL;

/// From this ratio on, a row stays out of the relaxation even if the model's values are large too.
pub(crate) const HOPELESS_M: f64 = 2.0 / EPSILON;

/// How far `value` lies from the nearest whole number.
pub(crate) fn fractionality(value: f64) -> f64 {
    let part = value - floor(value);
    part.min(1.0 - part)
}

/// The interior point method ends at a relative error of [`EPSILON`]. One that stalls is still of use under this.
pub(crate) const ROUGH_INTERIOR: f64 = 1e-5;
/// Added to the diagonal of its Newton system, so that a free variable or a dependent row leaves that solvable.
pub(crate) const COLUMN_REGULARISATION: f64 = 1e-12;
pub(crate) const ROW_REGULARISATION: f64 = 1e-11;
/// A row's diagonal also grows by this share, which outweighs the round-off of the factorisation.
pub(crate) const DIAGONAL_SHIFT: f64 = 1e-13;
/// A pivot under this, beside a unit diagonal, is round-off.
pub(crate) const DEPENDENT_PIVOT: f64 = 1e-15;
/// A crossover passes over smaller entries. That leaves errors for the simplex to mend, but a sound basis.
pub(crate) const PUSH_PIVOT: f64 = 1e-5;
/// A column with no larger pivot stays out of the first basis of a crossover, and is pushed instead.
pub(crate) const START_PIVOT: f64 = 1e-3;

/// `f64::floor` without the library call that it costs on baseline x86-64.
#[inline]
pub(crate) fn floor(value: f64) -> f64 {
    if value.abs() < 4e15 {
        let truncated = value as i64 as f64;
        if truncated > value { truncated - 1.0 } else { truncated }
    } else {
        value
    }
}

/// The greatest whole number that `value` reaches within tolerance.
#[inline]
pub(crate) fn round_down(value: f64) -> f64 {
    floor(value + INTEGRALITY)
}

/// The least whole number that `value` stays under within tolerance.
#[inline]
pub(crate) fn round_up(value: f64) -> f64 {
    0.0 - floor(INTEGRALITY - value)
}
