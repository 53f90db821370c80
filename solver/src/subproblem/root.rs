//! What a tree starts from, and how a restart or a neighbourhood gets one from another.

use std::sync::Arc;

use super::cut_lp::CutLp;
use super::pseudocosts::Pseudocosts;
use super::space::Space;
use crate::cuts::{Cut, CutPool};
use crate::job::Job;
use crate::model::Constraint;
use crate::presolve::{self, Mapping, Reduced};
use crate::problem::Problem;
use crate::settings::Feature;

pub(crate) struct Root {
    pub space: Arc<Space>,
    pub lp: Option<CutLp>,
    pub pool: CutPool,
    pub pseudocosts: Pseudocosts,
    /// The callback's rows before this one are in the pool or the relaxation, or were once.
    pub callback_rows_seen: usize,
}

impl Root {
    /// `pseudocosts` are those of the user's variables.
    pub fn new(reduced: Reduced, pseudocosts: &Pseudocosts) -> Self {
        let pseudocosts = pseudocosts.select(&reduced.mapping.origin);
        Root {
            space: Space::new(reduced),
            lp: None,
            pool: CutPool::default(),
            pseudocosts,
            callback_rows_seen: 0,
        }
    }

    /// The part of the problem that meets these rows of the user's model. None if it is empty.
    pub fn restricted(&self, job: &Job, rows: &[Constraint]) -> Option<Root> {
        let mut problem = self.space.problem.clone();
        self.space.restrict(&mut problem, rows);
        let cuts = self.lp.iter().flat_map(|lp| lp.cuts()).chain(self.pool.cuts());
        let parent = Parent {
            space: &self.space,
            lp: None,
            pseudocosts: &self.pseudocosts,
            callback_rows_seen: self.callback_rows_seen,
        };
        parent.derive(job, problem, None, cuts, false, false)
    }
}

/// What a derived search inherits.
pub(super) struct Parent<'a> {
    pub space: &'a Space,
    /// The relaxation to start from, if not from nothing.
    pub lp: Option<&'a CutLp>,
    pub pseudocosts: &'a Pseudocosts,
    pub callback_rows_seen: usize,
}

impl Parent<'_> {
    /// The root for `problem`, which is the parent's with more restrictions. None if it is empty.
    /// A `renaming` leads from the parent's variables to the problem's, if they differ.
    pub fn derive<'c>(
        &self,
        job: &Job,
        problem: Problem,
        renaming: Option<&Mapping>,
        cuts: impl Iterator<Item = &'c Arc<Cut>>,
        is_whole: bool,
        probes: bool,
    ) -> Option<Root> {
        let options = presolve::Options {
            reduces: job.settings.uses(Feature::Presolve),
            dual: is_whole,
            probes: probes && job.settings.uses(Feature::Probing),
            movable_rows: 0,
        };
        let Reduced { problem, mapping, mut implications, has_dual_reductions } =
            presolve::presolve(problem, options, &job.stop).ok()?;
        let mapping = renaming.map(|renaming| renaming.then(&mapping)).unwrap_or(mapping);
        if !options.probes {
            implications = self.space.implications.clone();
            implications.retain_mut(|implication| implication.renumber(&mapping));
        }
        let lp = self.lp.map(|lp| lp.carried_over(&problem, &mapping));
        let mut pool = CutPool::default();
        for cut in cuts.map(|cut| cut.carried_over(&mapping)) {
            if lp.as_ref().is_none_or(|lp| !lp.contains(&cut)) {
                pool.put_back(cut);
            }
        }
        let pseudocosts = self.pseudocosts.select(&mapping.origin);
        let space = Space::new(Reduced {
            problem,
            mapping: self.space.mapping.then(&mapping),
            implications,
            has_dual_reductions: has_dual_reductions || self.space.has_dual_reductions,
        });
        Some(Root { space, lp, pool, pseudocosts, callback_rows_seen: self.callback_rows_seen })
    }
}
