//! Every numerical tolerance of the engine, each with its reason.

/// A reported solution breaks no row or bound of the user's model by more than this, plus round-off.
pub(crate) const FEASIBILITY: f64 = 1e-6;

/// A sum of terms is trusted to this share of their sizes. It lets a row with huge terms pass, and is
/// small enough that a row of integers up to 1e11 cannot pass when it is one unit off.
pub(crate) const ROUND_OFF: f64 = 1e-12;

/// The least that a plain sum of products must be allowed to be off, as a share of their sizes.
pub(crate) const CANCELLATION: f64 = 1e-15;

/// A value this near a whole number counts as whole. The rounded point is checked again, so a big-M
/// row cannot leak through the difference.
pub(crate) const INTEGRALITY: f64 = 1e-6;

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

/// An entry of a solve with the basis under this is cancellation noise.
pub(crate) const NOISE: f64 = 1e-14;

/// The LU takes no pivot under this: the column is dependent and is replaced by a logical.
pub(crate) const SINGULAR: f64 = 1e-11;

/// The ratio tests ignore tableau entries under this, unless nothing else is left.
pub(crate) const PIVOT: f64 = 1e-9;

/// The pivot is computed twice, by row and by column. A larger relative difference means stale factors.
pub(crate) const PIVOT_AGREEMENT: f64 = 1e-7;

/// From this size on, presolve takes a coefficient for a big M: rounding beside it nears [`EPSILON`].
pub(crate) const BIG_COEFFICIENT: f64 = 1e6;

/// How far `value` lies from the nearest whole number.
pub(crate) fn fractionality(value: f64) -> f64 {
    let part = value - floor(value);
    part.min(1.0 - part)
}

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
