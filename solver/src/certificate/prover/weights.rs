//! From the search's multipliers to exact ones. Any will do, but near ones prove more, and simple ones leave no remainder.

use std::sync::Arc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::numbers::{approximate_whole, clear_denominators, guess_denominator, whole};
use super::sum::{Row, Sum};
use crate::tolerance::ROUND_OFF;

/// The greatest denominator that is guessed.
const SIMPLE_DENOMINATOR: f64 = 1e5;
/// Rounding a weight changes no coefficient by more than this share of the largest product, which is about a double's error.
const RESOLUTION: f64 = 1e-15;

/// A row, and a computed weight for its copy in the relaxation.
pub(super) type Computed = (Arc<Row>, f64);

/// Each row has the weight that stands beside it, divided by `unit`.
pub(super) struct Weights {
    pub rows: Vec<(Arc<Row>, IBig)>,
    pub unit: IBig,
}

impl Weights {
    pub fn exact(rows: Vec<(&Arc<Row>, RBig)>) -> Self {
        let (weights, unit) = clear_denominators(rows.iter().map(|entry| &entry.1));
        Weights { rows: rows.iter().map(|entry| Arc::clone(entry.0)).zip(weights).collect(), unit }
    }

    /// The computed weights times `factor`: first as simple fractions if they seem to be, and then as they are. They keep
    /// their order, and one that is mere noise becomes zero.
    pub fn guesses(computed: &[Computed], factor: &IBig) -> impl Iterator<Item = Weights> {
        let size =
            |(row, weight): &Computed| weight.abs() * row.largest.max(1.0) / approximate_whole(&row.scale);
        let largest = computed.iter().map(size).fold(0.0, f64::max);
        let clean = move |entry: &Computed| if size(entry) > ROUND_OFF * largest { entry.1 } else { 0.0 };
        let simple = move || {
            let denominator = guess_denominator(computed.iter().map(clean), SIMPLE_DENOMINATOR)?;
            let below = whole(denominator)?;
            let exact = |entry: &Computed| {
                Some(RBig::from_parts_signed(
                    whole(clean(entry) * denominator)? * factor,
                    &below * &entry.0.scale,
                ))
            };
            Some(Weights::exact(
                computed.iter().map(|entry| Some((&entry.0, exact(entry)?))).collect::<Option<_>>()?,
            ))
        };
        let binary = move || {
            let (widest, factor) =
                (computed.iter().map(|entry| entry.0.largest).fold(1.0, f64::max), approximate_whole(factor));
            let unit = (widest / (RESOLUTION * largest * factor)).log2().ceil().max(0.0).exp2();
            let rounded =
                |entry: &Computed| whole(clean(entry) * factor / approximate_whole(&entry.0.scale) * unit);
            let rows = computed.iter().map(|entry| Some((Arc::clone(&entry.0), rounded(entry)?)));
            Some(Weights { rows: rows.collect::<Option<_>>()?, unit: whole(unit)? })
        };
        std::iter::once_with(simple).chain(std::iter::once_with(binary)).flatten()
    }

    /// `unit` times the weighted sum. A row that lacks the side for its weight is left out.
    pub fn sum(&self, vars: usize) -> Sum {
        let mut sum = Sum::new(vars);
        self.rows.iter().for_each(|(row, weight)| _ = sum.add_row(row, weight));
        sum
    }
}
