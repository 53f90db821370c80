//! The solved relaxation that one round of cuts is made from.

use std::sync::Arc;

use super::cut::Cut;
use super::structure::Structure;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::simplex::Simplex;
use crate::sparse::Line;
use crate::stop::Stop;
use crate::tolerance::{FEASIBILITY, floor};

/// A row of the relaxation, with its activity seen as one more variable.
#[derive(Clone, Copy)]
pub(crate) struct RowView<'a> {
    pub line: Line<'a>,
    pub lower: f64,
    pub upper: f64,
    pub activity: f64,
    /// The size of the largest coefficient.
    pub largest: f64,
    pub is_integral: bool,
}

impl RowView<'_> {
    /// The distance to the nearer side. Infinite for a local row, which no cut may use.
    pub fn slack(&self) -> f64 {
        (self.activity - self.lower).min(self.upper - self.activity).max(0.0)
    }

    /// Whether it only counts integers, so that rounding it gains nothing.
    pub fn is_packing(&self) -> bool {
        self.is_integral && self.largest == 1.0
    }

    pub fn is_tight(&self) -> bool {
        self.slack() <= FEASIBILITY
    }
}

/// What all separators read in one round.
pub(crate) struct LpView<'a> {
    pub problem: &'a Problem,
    pub structure: &'a Structure,
    /// The problem's rows, then the cuts.
    pub rows: Vec<RowView<'a>>,
    pub cuts: &'a [Arc<Cut>],
    /// The global bounds.
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub point: &'a [f64],
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    pub is_root: bool,
    /// What this round may spend on long sums of rows.
    pub deep_work: u64,
    /// Whether a cut is of use only with its recipe.
    pub needs_recipes: bool,
}

impl LpView<'_> {
    pub fn is_binary(&self, var: usize) -> bool {
        self.problem.integer[var] && self.lower[var] == 0.0 && self.upper[var] == 1.0
    }
}

/// The rows of a simplex that holds the problem's rows and then these cuts.
pub(crate) fn row_views<'a>(
    problem: &'a Problem,
    cuts: impl Iterator<Item = &'a Cut>,
    simplex: &Simplex,
) -> Vec<RowView<'a>> {
    let own = (0..problem.row_count())
        .map(|row| (problem.rows.line(row), problem.row_lower[row], problem.row_upper[row]));
    let cuts =
        cuts.map(|cut| (cut.line(), f64::NEG_INFINITY, if cut.is_local { f64::INFINITY } else { cut.upper }));
    let is_whole = |a: f64| a.is_infinite() || a == floor(a);
    let view = |(row, (line, lower, upper)): (usize, (Line<'a>, f64, f64))| {
        let is_integral = is_whole(lower)
            && is_whole(upper)
            && line.iter().all(|(var, a)| problem.integer[var] && is_whole(a));
        RowView { line, lower, upper, activity: simplex.activity(row), largest: line.largest(), is_integral }
    };
    own.chain(cuts).enumerate().map(view).collect()
}
