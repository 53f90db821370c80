//! What one solve leaves for the next: the presolved problem, and the root with its basis and cuts.

use std::sync::Arc;

use crate::job::Job;
use crate::model::{Model, Row};
use crate::presolve::{self, Options, Reduced};
use crate::subproblem::{Pseudocosts, Root};

type Sides = (f64, f64);

pub(super) struct Prepared {
    options: Options,
    /// For each movable row, which of its sides presolve took to be finite.
    locked: Vec<(bool, bool)>,
    /// Its last rows are the movable ones, whose sides say how far presolve has shifted them.
    /// None if the model is infeasible whatever those rows say.
    reduced: Option<Reduced>,
    /// The last root, and the sides of the movable rows that its cuts rest on.
    root: Option<(Root, Vec<Sides>)>,
}

fn sides(model: &Model, rows: &[Row]) -> Vec<Sides> {
    rows.iter().map(|&row| (model.constraint(row).lower(), model.constraint(row).upper())).collect()
}

impl Prepared {
    /// `before` is the preparation that this replaces: a side that was finite once is expected to be again.
    pub fn new(job: &Job, movable: &[Row], options: Options, before: Option<&Prepared>) -> Self {
        let (model, stop) = (job.model, &job.stop);
        let mut locked: Vec<_> =
            sides(model, movable).iter().map(|side| (side.0.is_finite(), side.1.is_finite())).collect();
        for (now, before) in locked.iter_mut().zip(before.iter().flat_map(|before| &before.locked)) {
            *now = (now.0 || before.0, now.1 || before.1);
        }
        let mut problem = job.reformulation.problem(model, movable);
        problem.debug = job.debug.clone();
        for (row, &(has_lower, has_upper)) in (problem.row_count() - movable.len()..).zip(&locked) {
            problem.row_lower[row] = if has_lower { 0.0 } else { f64::NEG_INFINITY };
            problem.row_upper[row] = if has_upper { 0.0 } else { f64::INFINITY };
        }
        Prepared { options, locked, reduced: presolve::presolve(problem, options, stop).ok(), root: None }
    }

    /// Whether its reductions hold for a solve with these options and the model's current sides.
    pub fn suits(&self, model: &Model, movable: &[Row], options: Options) -> bool {
        let is_locked = |(side, locked): (Sides, &(bool, bool))| {
            (locked.0 || side.0.is_infinite()) && (locked.1 || side.1.is_infinite())
        };
        (self.options.reduces, self.options.probes) == (options.reduces, options.probes)
            && (options.dual || !self.options.dual)
            && sides(model, movable).into_iter().zip(&self.locked).all(is_locked)
    }

    /// The start of a search under the model's current sides. None if the model is infeasible.
    pub fn root(&self, job: &Job, movable: &[Row], pseudocosts: &Pseudocosts) -> Option<Root> {
        let (mut reduced, sides) = (self.reduced.clone()?, sides(job.model, movable));
        let problem = &mut reduced.problem;
        let rows = problem.row_count() - movable.len()..problem.row_count();
        for (row, side) in rows.clone().zip(&sides) {
            problem.row_lower[row] += side.0;
            problem.row_upper[row] += side.1;
            problem.round_sides(row);
        }
        if problem.has_crossed_bounds() {
            return None;
        }
        // The presolve may have been made for another solve, and so for another debug solution.
        problem.debug = job.debug.as_ref().and_then(|outer| {
            let inner = outer.select(&reduced.mapping.origin);
            let is_kept = reduced.mapping.takes(&inner, outer) && problem.holds(&inner, problem.row_count());
            outer.ensure(is_kept || reduced.has_dual_reductions, "presolve");
            is_kept.then_some(inner)
        });
        let mut root = Root::new(reduced, pseudocosts);
        if let Some((Root { lp: Some(lp), pool, callback_rows_seen, .. }, old_sides)) = &self.root {
            let (mut lp, problem) = (lp.clone(), &Arc::clone(&root.space).problem);
            (root.pool, root.callback_rows_seen) = (pool.clone(), *callback_rows_seen);
            if sides.iter().zip(old_sides).any(|(new, old)| new.0 < old.0 || new.1 > old.1) {
                lp.retain_cuts(|cut| cut.is_from_callback());
                root.pool.retain(|cut, _| cut.is_from_callback());
            }
            rows.for_each(|row| {
                lp.simplex.set_row_bounds(row, problem.row_lower[row], problem.row_upper[row])
            });
            root.lp = Some(lp);
        }
        Some(root)
    }

    /// Keeps only the basis of the last root.
    pub fn forget_cuts(&mut self) {
        if let Some((Root { lp: Some(lp), pool, callback_rows_seen, .. }, _)) = &mut self.root {
            lp.retain_cuts(|_| false);
            lp.permanent.clear();
            (*pool, *callback_rows_seen) = Default::default();
        }
    }

    pub fn keep_root(&mut self, root: Root, model: &Model, movable: &[Row]) {
        self.root = Some((root, sides(model, movable)));
    }
}
