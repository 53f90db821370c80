//! The engine's own cuts. All are made from the global bounds and global rows, so they hold everywhere.
//!
//! Most families share one path: add up some rows, rewrite the sum as a knapsack over nonnegative
//! variables (`knapsack`), and round or cover that (`mir`, `cover`). They differ in which rows they add.

mod aggregate;
mod clique;
mod cover;
mod cut;
mod gomory;
mod knapsack;
mod mir;
mod mixing;
mod pool;
mod structure;
mod zero_half;

use std::sync::Arc;

pub(crate) use cut::Cut;
use knapsack::Generator;
pub(crate) use pool::{CutPool, LEAST_EFFICACY};
pub(crate) use structure::Structure;

use crate::domain::Domain;
use crate::problem::Problem;
use crate::search::CutLp;
use crate::settings::{Feature, Settings};
use crate::sparse::Line;
use crate::stop::Stop;
use crate::tolerance::FEASIBILITY;

/// A row of the relaxation, with its activity seen as one more variable.
#[derive(Clone, Copy)]
struct RowView<'a> {
    line: Line<'a>,
    lower: f64,
    upper: f64,
    activity: f64,
    is_integral: bool,
}

impl RowView<'_> {
    /// The distance to the nearer side. Infinite for a local row, which no cut may use.
    fn slack(&self) -> f64 {
        (self.activity - self.lower).min(self.upper - self.activity).max(0.0)
    }

    fn is_tight(&self) -> bool {
        self.slack() <= FEASIBILITY
    }
}

/// What all separators read in one round.
struct Scene<'a> {
    problem: &'a Problem,
    structure: &'a Structure,
    /// The problem's rows, then the cuts.
    rows: Vec<RowView<'a>>,
    lower: &'a [f64],
    upper: &'a [f64],
    point: &'a [f64],
    settings: &'a Settings,
    stop: &'a Stop,
}

impl Scene<'_> {
    fn is_binary(&self, var: usize) -> bool {
        self.problem.integer[var] && self.lower[var] == 0.0 && self.upper[var] == 1.0
    }
}

/// The point to cut off, and how hard to try.
pub(crate) struct Round<'a> {
    pub problem: &'a Problem,
    pub structure: &'a Structure,
    pub domain: &'a Domain,
    pub point: &'a [f64],
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    pub is_root: bool,
}

/// Puts cuts that the point violates into the pool. Returns the work done.
pub(crate) fn separate(round: &Round, lp: &mut CutLp, pool: &mut CutPool) -> u64 {
    let Round { problem, structure, domain, point, settings, stop, is_root } = *round;
    let tableau = if settings.uses(Feature::GomoryCuts) {
        gomory::tableau_rows(problem, lp, is_root)
    } else {
        Vec::new()
    };
    let model_rows = (0..problem.row_count())
        .map(|row| (problem.rows.line(row), problem.row_lower[row], problem.row_upper[row]));
    let cut_rows = lp
        .cuts()
        .map(|cut| (cut.line(), f64::NEG_INFINITY, if cut.is_local { f64::INFINITY } else { cut.upper }));
    let view = |(row, (line, lower, upper)): (usize, (Line<'_>, f64, f64))| {
        let is_whole = |a: f64| a.is_infinite() || a == crate::tolerance::floor(a);
        let is_integral = is_whole(lower)
            && is_whole(upper)
            && line.iter().all(|(var, a)| problem.integer[var] && is_whole(a));
        (lower, upper, lp.simplex.activity(row), is_integral)
    };
    let rows = model_rows.chain(cut_rows).enumerate().map(|entry| {
        let (lower, upper, activity, is_integral) = view(entry);
        RowView { line: entry.1.0, lower, upper, activity, is_integral }
    });
    let (lower, upper) = (&domain.global_lower[..], &domain.global_upper[..]);
    let scene = Scene { problem, structure, rows: rows.collect(), lower, upper, point, settings, stop };

    let mut generator = Generator::new(&scene);
    if settings.uses(Feature::CliqueCuts) {
        clique::separate_cliques(&scene, &mut generator);
        clique::separate_implied_bounds(&scene, &mut generator);
    }
    gomory::separate(&tableau, &mut generator);
    aggregate::separate(&scene, &mut generator, is_root);
    if is_root && settings.uses(Feature::ZeroHalfCuts) {
        zero_half::separate(&scene, &mut generator);
    }
    generator.found.drain(..).for_each(|cut| pool.add(Arc::new(cut)));
    generator.work + problem.rows.nonzeros() as u64
}
