//! The engine's own cuts. All are made from the global bounds and global rows, so they hold everywhere.
//!
//! Most families share one path: add up some rows, rewrite the sum as a knapsack over nonnegative
//! variables (`generator`), and round or cover that (`mir`, `cover`). They differ in which rows they add.
//! `clique` and `dicut` search a graph instead.

mod aggregate;
mod clique;
mod cover;
mod cut;
mod descent;
mod dicut;
mod generator;
mod gomory;
mod knapsack;
mod measure;
mod mir;
mod mixing;
mod network;
mod pool;
mod structure;
mod view;
mod zero_half;

use std::sync::Arc;

pub(crate) use cut::Cut;
use generator::Generator;
pub(crate) use gomory::tableau_rows;
pub(crate) use pool::CutPool;
pub(crate) use structure::Structure;
pub(crate) use view::{NodeView, row_views};

use crate::settings::Feature;

/// Puts cuts that the point violates into the pool. Returns the work done.
pub(crate) fn separate(view: &NodeView, tableau: &[Vec<(usize, f64)>], pool: &mut CutPool) -> u64 {
    let mut generator = Generator::new(view);
    if view.settings.uses(Feature::CliqueCuts) {
        clique::separate_cliques(view, &mut generator);
        clique::separate_implied_bounds(view, &mut generator);
    }
    if view.settings.uses(Feature::NetworkCuts) {
        dicut::separate(view, &mut generator);
    }
    gomory::separate(tableau, &mut generator);
    aggregate::separate(view, &mut generator);
    if view.deep_work > 0 && view.settings.uses(Feature::MirCuts) {
        descent::separate(view, &mut generator, view.deep_work);
    }
    if view.is_root && view.settings.uses(Feature::ZeroHalfCuts) {
        zero_half::separate(view, &mut generator);
    }
    generator.found.drain(..).for_each(|cut| pool.add(Arc::new(cut)));
    generator.work + view.problem.rows.nonzeros() as u64
}
