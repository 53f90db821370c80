//! The form that rounding, covering and mixing work on: one row over nonnegative variables.

use super::structure::VariableBound;
use crate::safe::few_roundings;
use crate::tolerance::{EPSILON, FEASIBILITY};

/// A nonnegative variable of the knapsack `sum a x <= limit`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub a: f64,
    pub value: f64,
    pub range: f64,
    /// The value at which an error in `a` is charged.
    pub reach: f64,
    /// The variable, or past the variables a row's activity, that this measures.
    pub var: usize,
    /// The item is `sign * (var - base)`.
    pub sign: f64,
    pub base: Base,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Base {
    Constant(f64),
    Variable(VariableBound),
}

impl Item {
    pub fn with(&self, a: f64) -> Item {
        Item { a, ..*self }
    }

    pub fn measures_like(&self, other: &Item) -> bool {
        (self.var, self.sign) == (other.var, other.sign)
    }

    /// Measures a bounded integer item from its other end. Returns what that takes from the limit.
    pub fn flip(&mut self) -> f64 {
        if let Base::Constant(base) = &mut self.base {
            *base += self.sign * self.range;
        }
        (self.a, self.value, self.sign) = (-self.a, self.range - self.value, -self.sign);
        -self.a * self.range
    }
}

/// A row over integer items and continuous ones. The continuous ones all have negative coefficients.
#[derive(Clone, Debug, Default)]
pub(super) struct Knapsack {
    pub integers: Vec<Item>,
    pub continuous: Vec<Item>,
    pub limit: f64,
    /// By how much a cut may fail, beyond its [`round_off`](Self::round_off).
    pub error: f64,
    /// What it was divided by, once it is rounded.
    pub divisor: f64,
}

impl Knapsack {
    pub fn copy_from(&mut self, other: &Knapsack) {
        self.integers.clone_from(&other.integers);
        self.continuous.clone_from(&other.continuous);
        (self.limit, self.error) = (other.limit, other.error);
    }

    /// What a few roundings of each of its numbers can be worth.
    pub fn round_off(&self) -> f64 {
        let sizes = self.integers.iter().chain(&self.continuous).map(|item| item.a.abs() * item.reach);
        few_roundings(self.limit.abs() + sizes.sum::<f64>())
    }

    /// How far the point is beyond the row, counting only the items that are away from zero.
    pub fn efficacy(&self) -> f64 {
        let items = self.integers.iter().chain(&self.continuous).filter(|item| item.value > EPSILON);
        let (activity, squares) = items
            .fold((0.0, 0.0), |(sum, squares), item| (sum + item.a * item.value, squares + item.a * item.a));
        if activity - self.limit > 10.0 * FEASIBILITY {
            (activity - self.limit) / squares.sqrt().max(EPSILON)
        } else {
            0.0
        }
    }
}
