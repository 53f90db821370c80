//! A row that is added during the search, in the form `terms <= upper`.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::presolve::Mapping;
use crate::sparse::Line;
use crate::trace::CutSource;

/// A key stands for its cut, so it needs all 64 bits. Where pointers have 32, so has the hash of `FxHasher`.
#[cfg(target_pointer_width = "64")]
type KeyHasher = rustc_hash::FxHasher;
#[cfg(not(target_pointer_width = "64"))]
type KeyHasher = std::hash::DefaultHasher;

#[derive(Debug)]
pub(crate) struct Cut {
    index: Box<[u32]>,
    value: Box<[f64]>,
    pub upper: f64,
    pub norm: f64,
    pub source: CutSource,
    /// Whether it holds only under one node.
    pub is_local: bool,
    /// Equal cuts have equal keys.
    pub key: u64,
    /// How it was made, if a prover will ask.
    pub recipe: Option<Box<Recipe>>,
}

/// A rounding cut is the rounding of a sum of rows, in which each row and each variable is measured from one of its limits.
#[derive(Debug)]
pub(crate) struct Recipe {
    pub parts: Vec<RecipePart>,
    /// The variables that are measured from their upper bounds, in order.
    pub from_above: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct RecipePart {
    pub row: RecipeRow,
    pub weight: f64,
    pub is_from_above: bool,
}

#[derive(Debug)]
pub(crate) enum RecipeRow {
    Problem(usize),
    Cut(Arc<Cut>),
}

impl Cut {
    /// The terms must be sorted by variable.
    pub fn new(terms: &[(usize, f64)], upper: f64, source: CutSource, is_local: bool) -> Self {
        let mut hasher = KeyHasher::default();
        // The rotation brings the exponent, where round numbers differ, into the bits that the hasher mixes.
        let bits = |value: f64| (value + 0.0).to_bits().rotate_left(17);
        terms.iter().for_each(|&(var, a)| (var, bits(a)).hash(&mut hasher));
        (bits(upper), is_local).hash(&mut hasher);
        Cut {
            index: terms.iter().map(|term| term.0 as u32).collect(),
            value: terms.iter().map(|term| term.1).collect(),
            upper,
            norm: terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt().max(f64::MIN_POSITIVE),
            source,
            is_local,
            key: hasher.finish(),
            recipe: None,
        }
    }

    /// A two-sided row as up to two cuts.
    pub fn from_sides(
        terms: &[(usize, f64)],
        (lower, upper): (f64, f64),
        source: CutSource,
        is_local: bool,
    ) -> Vec<Cut> {
        let mut cuts = Vec::new();
        if upper.is_finite() {
            cuts.push(Cut::new(terms, upper, source, is_local));
        }
        if lower.is_finite() {
            let negated: Vec<_> = terms.iter().map(|&(var, a)| (var, -a)).collect();
            cuts.push(Cut::new(&negated, -lower, source, is_local));
        }
        cuts
    }

    /// A global cut in the variables of a reduced problem.
    pub fn carried_over(&self, mapping: &Mapping) -> Arc<Cut> {
        let (terms, constant) = mapping.crush(self.line().iter());
        Arc::new(Cut::new(&terms, self.upper - constant, self.source, false))
    }

    pub fn line(&self) -> Line<'_> {
        Line { index: &self.index, value: &self.value }
    }

    /// Negative if the point is inside.
    pub fn violation(&self, point: &[f64]) -> f64 {
        self.line().dot(point) - self.upper
    }

    pub fn is_from_callback(&self) -> bool {
        matches!(self.source, CutSource::Lazy | CutSource::User)
    }
}
