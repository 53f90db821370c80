//! The way back from a reduced problem: each outer variable is an affine function of the inner ones.
//!
//! Every reduction keeps to this form, so points, rays and rows cross in either direction. That is what
//! lets callbacks work in the user's variables, and lets restarts and neighbourhoods nest.

use crate::debug::DebugSolution;
use crate::safe::{Sum, merge_terms};
use crate::sparse::{Line, Matrix};

#[derive(Clone, Debug, Default)]
pub(crate) struct Mapping {
    /// The outer variable that each inner one is. These rise.
    pub origin: Vec<u32>,
    /// The outer row that each inner one was made from, where that is known.
    pub row_origin: Vec<Option<u32>>,
    /// One line for each outer variable.
    pub terms: Matrix,
    pub constant: Vec<f64>,
}

impl Mapping {
    pub fn identity(vars: usize) -> Self {
        let mut terms = Matrix::default();
        (0..vars).for_each(|var| terms.push([(var, 1.0)]));
        Mapping {
            origin: (0..vars as u32).collect(),
            row_origin: Vec::new(),
            terms,
            constant: vec![0.0; vars],
        }
    }

    /// This mapping, followed by one that reduces its inner problem further.
    pub fn then(&self, inner: &Mapping) -> Mapping {
        let origin = inner.origin.iter().map(|&var| self.origin[var as usize]).collect();
        let row_origin = inner.row_origin.iter().map(|&row| *self.row_origin.get(row? as usize)?).collect();
        let mut joined = Mapping { origin, row_origin, ..Mapping::default() };
        for (var, constant) in self.constant.iter().enumerate() {
            let (terms, shift) = inner.crush(self.terms.line(var).iter());
            joined.terms.push(terms);
            joined.constant.push(constant + shift);
        }
        joined
    }

    pub fn expand(&self, point: &[f64]) -> Vec<f64> {
        self.constant
            .iter()
            .enumerate()
            .map(|(var, constant)| constant + self.terms.line(var).dot(point))
            .collect()
    }

    /// Whether the inner point expands to the outer one.
    pub fn takes(&self, inner: &DebugSolution, outer: &DebugSolution) -> bool {
        self.constant.iter().enumerate().all(|(var, constant)| {
            let rest = outer.value(var) - constant;
            inner.meets_row(self.terms.line(var).iter(), rest, rest)
        })
    }

    pub fn expand_ray(&self, ray: &[f64]) -> Vec<f64> {
        (0..self.constant.len()).map(|var| self.terms.line(var).dot(ray)).collect()
    }

    /// The entries of an outer vector that belong to the inner variables.
    pub fn select<T: Clone>(&self, outer: &[T]) -> Vec<T> {
        self.origin.iter().map(|&var| outer[var as usize].clone()).collect()
    }

    /// The inner variable that an outer one is, if it was kept.
    pub fn inner(&self, outer: usize) -> Option<usize> {
        let line = self.terms.line(outer);
        line.index.first().map(|&var| var as usize).filter(|&var| self.origin[var] as usize == outer)
    }

    /// An outer linear form as sorted inner terms and a constant.
    pub fn crush(&self, outer: impl Iterator<Item = (usize, f64)>) -> (Vec<(usize, f64)>, f64) {
        let (mut terms, mut constant) = (Vec::new(), Sum::default());
        for (var, a) in outer {
            constant.add(a, self.constant[var]);
            terms.extend(self.terms.line(var).iter().map(|(inner, b)| (inner, a * b)));
        }
        merge_terms(&mut terms);
        (terms, constant.value())
    }

    /// The range of an outer variable, given the inner bounds.
    pub fn range(&self, outer: usize, lower: &[f64], upper: &[f64]) -> (f64, f64) {
        let line: Line = self.terms.line(outer);
        let end = |low: &[f64], high: &[f64]| {
            line.iter().map(|(var, a)| a * if a > 0.0 { low[var] } else { high[var] }).sum::<f64>()
        };
        (self.constant[outer] + end(lower, upper), self.constant[outer] + end(upper, lower))
    }
}
