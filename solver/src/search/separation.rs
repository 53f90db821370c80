//! The cut loop of a node: the pool, the engine's separators and the callback, for as long as they pay.

use std::sync::Arc;

use super::node::{ActiveNode, Node};
use super::node_callback::{Occasion, show_node};
use super::rounds::Rounds;
use super::tree::Tree;
use crate::Error;
use crate::callback::Contexts;
use crate::cuts::{self, Cut, NodeView};
use crate::job::RowKind;
use crate::model::Constraint;
use crate::settings::{Feature, NodeOrder};
use crate::simplex::Verdict;
use crate::subproblem::Subproblem;
use crate::tolerance::{FEASIBILITY, LEAST_EFFICACY, LEAST_VIOLATION};
use crate::trace::{CutSource, Event};

/// Rounds of the engine's own cuts at the main root, and at a neighbourhood's. The callback's may take more.
const ROOT_ROUNDS: usize = 150;
const INNER_ROOT_ROUNDS: usize = 5;
const MAX_CALLBACK_ROUNDS: usize = 1000;
/// Cuts added in one round.
const ROOT_CUTS: usize = 200;
const NODE_CUTS: usize = 20;
/// Each further round on a plateau takes one more such batch, up to this many.
const MAX_BATCHES: usize = 5;
/// Under the root a cut slows many nodes, so it must be this deep, and cuts are sought only every few levels.
const NODE_EFFICACY: f64 = 0.02;
const CUT_INTERVAL: usize = 5;
/// At the root, a cut leaves after this many rounds of being slack.
const ROOT_AGE: u32 = 3;
/// New cuts under the root may take this share of the work.
const NODE_WORK_SHARE: f64 = 0.05;

#[derive(Default)]
pub(super) struct CutLoop {
    rounds: Rounds,
    /// What new cuts have cost under the root.
    node_work: u64,
    /// Whether the engine's own cuts have cost this tree more than they brought.
    has_given_up: bool,
    /// What each of the root's rounds may spend on long sums of rows.
    pub deep_work: u64,
}

impl CutLoop {
    /// The loop of another worker, or of the tree after a restart.
    pub fn afresh(&self) -> Self {
        CutLoop { has_given_up: self.has_given_up, deep_work: self.deep_work, ..CutLoop::default() }
    }

    pub fn begin_node(&mut self) {
        self.rounds = Rounds::default();
    }

    pub fn revive(&mut self) {
        self.rounds.revive();
    }

    /// Runs one round. Returns whether rows were added.
    pub fn separate(
        &mut self,
        sub: &mut Subproblem,
        tree: &Tree,
        active: &mut ActiveNode,
    ) -> Result<bool, Error> {
        if self.rounds.was_left {
            return Ok(false);
        }
        self.rounds.note_progress(sub, active.round);
        let is_root = active.node.depth == 0;
        if is_root && sub.level == 0 {
            sub.report_progress()?;
        }
        if is_root && sub.awaits_restart() {
            self.rounds.cut_short();
        }
        if is_root && !self.has_given_up && self.rounds.are_poor_bargain(sub, active.round) {
            self.has_given_up = true;
            sub.pool.retain(|cut, _| cut.is_from_callback());
            sub.lp.retain_cuts(Cut::is_from_callback);
            return Ok(true);
        }
        let most_rounds = match (is_root, sub.level) {
            (false, _) => 1,
            (true, 0) => ROOT_ROUNDS,
            (true, _) => INNER_ROOT_ROUNDS,
        };
        let mut own = Vec::new();
        if active.round < most_rounds && !self.rounds.have_stalled() && !sub.fractional.is_empty() {
            let is_due = active.node.depth.is_multiple_of(CUT_INTERVAL);
            if is_due {
                self.generate_cuts(sub, is_root);
            }
            if is_due || !sub.state.callback_rows.is_empty() {
                own = select_cuts(sub, &active.node, is_due, MAX_BATCHES.min(1 + self.rounds.plateau));
            }
        }
        if is_root && sub.level == 0 {
            self.rounds.note_cuts(sub, &own);
        }
        let cuts = self.add_callback_cuts(sub, tree, active, own)?;
        if is_root && !cuts.is_empty() && self.rounds.plateau == 0 {
            sub.lp.retire_cuts(ROOT_AGE, 1, &mut sub.pool);
        }
        Ok((sub.lp.add_cuts(cuts) > 0) | sub.load_permanent_cuts())
    }

    fn generate_cuts(&mut self, sub: &mut Subproblem, is_root: bool) {
        let has_budget = sub.level == 0 && (self.node_work as f64) < NODE_WORK_SHARE * sub.work() as f64;
        if !sub.uses(Feature::Cuts) || self.has_given_up || !(is_root || has_budget) {
            return;
        }
        let (problem, settings) = (&sub.space.problem, sub.job.settings);
        let tableau = if settings.uses(Feature::GomoryCuts) {
            cuts::tableau_rows(problem, &mut sub.lp.simplex, is_root)
        } else {
            Vec::new()
        };
        let view = NodeView {
            problem,
            structure: sub.space.structure(),
            rows: cuts::row_views(problem, sub.lp.cuts().map(|cut| &**cut), &sub.lp.simplex),
            lower: &sub.domain.global_lower,
            upper: &sub.domain.global_upper,
            point: &sub.point,
            settings,
            stop: &sub.job.stop,
            is_root,
            deep_work: if is_root { self.deep_work } else { 0 },
        };
        let work = cuts::separate(&view, &tableau, &mut sub.pool);
        sub.check_cuts(sub.pool.cuts());
        sub.extra_work += work;
        self.node_work += if is_root { 0 } else { work };
    }

    /// Ends a round: returns the callback's violated cuts, and then the engine's `own`.
    fn add_callback_cuts(
        &mut self,
        sub: &mut Subproblem,
        tree: &Tree,
        active: &mut ActiveNode,
        mut own: Vec<Arc<Cut>>,
    ) -> Result<Vec<Arc<Cut>>, Error> {
        own.retain(|cut| !sub.lp.contains(cut));
        let mut cuts = Vec::new();
        let is_wanted = !self.rounds.have_stalled_for_callback() && active.round < MAX_CALLBACK_ROUNDS;
        if is_wanted && sub.job.contexts.contains(Contexts::RELAXATION) {
            let reply = show_node(sub, tree, active, Occasion::Cuts { is_after_cut_loop: own.is_empty() })?;
            self.rounds.was_left = reply.leaves_cut_loop;
            sub.state.permanent_cuts.extend_from_slice(&reply.permanent_cuts);
            for (rows, kind) in [
                (reply.lazy_rows, Some(RowKind::Lazy)),
                (reply.cuts, Some(RowKind::Cut)),
                (reply.permanent_cuts, Some(RowKind::Cut)),
                (reply.local_rows, None),
            ] {
                rows.into_iter().for_each(|row| take_cut(sub, active, row, kind, &mut cuts));
            }
            sub.callback_rows_seen = sub.state.callback_rows.len();
        }
        active.round += 1;
        cuts.append(&mut own);
        Ok(cuts)
    }
}

/// Solves the root's relaxation with the pool's and the callback's cuts, whole or not.
pub(crate) fn solve_root_relaxation(sub: &mut Subproblem) -> Result<Verdict, Error> {
    sub.keeps_cuts_pure = true;
    sub.catch_up();
    let (cutoff, mut tree, mut cut_loop) = (sub.cutoff, Tree::new(NodeOrder::default()), CutLoop::default());
    let mut active = tree.open(sub, Node::root(0, f64::NEG_INFINITY));
    if !sub.domain.commit() {
        return Ok(Verdict::Infeasible);
    }
    loop {
        // A posted solution is no reason to stop short of the relaxation's optimum.
        sub.cutoff = cutoff;
        let verdict = if sub.job.stop.is_due() { Verdict::Stopped } else { sub.solve_lp(u64::MAX) };
        if verdict == Verdict::Unbounded && sub.block_ray()? == Some(true) {
            continue;
        }
        if verdict != Verdict::Optimal {
            return Ok(verdict);
        }
        active.node.bound = active.node.bound.max(sub.lp.simplex.bound(cutoff));
        sub.state.bound = active.node.bound;
        cut_loop.rounds.note_progress(sub, active.round);
        let pooled = select_cuts(sub, &active.node, true, 1);
        let cuts = cut_loop.add_callback_cuts(sub, &tree, &mut active, pooled)?;
        if (sub.lp.add_cuts(cuts) == 0) & !sub.load_permanent_cuts() {
            return Ok(verdict);
        }
    }
}

/// Takes violated cuts from the pool. Without `takes_own`, only the callback's rows are looked at.
fn select_cuts(sub: &mut Subproblem, node: &Node, takes_own: bool, batches: usize) -> Vec<Arc<Cut>> {
    let (point, domain) = (&sub.point, &sub.domain);
    let can_move = |var: usize, a: f64| {
        let room = if a > 0.0 { point[var] - domain.lower[var] } else { domain.upper[var] - point[var] };
        room > FEASIBILITY
    };
    let (limit, efficacy) =
        if node.depth == 0 { (ROOT_CUTS, LEAST_EFFICACY) } else { (NODE_CUTS, NODE_EFFICACY) };
    let selected = sub.pool.select(point, can_move, batches * limit, takes_own.then_some(efficacy));
    for chosen in selected.iter().filter(|chosen| sub.level == 0 && !sub.lp.contains(&chosen.cut)) {
        sub.state.counters.cuts += u64::from(chosen.is_new);
        sub.job.emit(|| Event::CutAdded {
            node: node.id,
            source: if chosen.is_new { chosen.cut.source } else { CutSource::Pool },
            row: sub.space.user_row(&chosen.cut),
            violation: chosen.cut.violation(point),
            local: false,
        });
    }
    selected.into_iter().map(|chosen| chosen.cut).collect()
}

/// Lists a cut of the callback if the point violates it. Another goes to the pool, unless it is local and so has no kind.
fn take_cut(
    sub: &mut Subproblem,
    active: &mut ActiveNode,
    row: Constraint,
    kind: Option<RowKind>,
    violated: &mut Vec<Arc<Cut>>,
) {
    let is_local = kind.is_none();
    // The root's bounds become global, and the cuts that are kept for later solves must not rest on local ones.
    if is_local
        && active.node.depth > 0
        && let Some(bounds) = sub.space.as_bounds(&row)
    {
        return bounds.into_iter().for_each(|bound| sub.domain.assume(bound));
    }
    let mut is_new = false;
    for cut in sub.space.cuts_of(&row, CutSource::User, is_local).filter(|cut| !sub.lp.contains(cut)) {
        let (node, violation) = (active.node.id, cut.violation(&sub.point));
        if is_local {
            active.local_rows.push(Arc::clone(&cut));
        }
        if violation > LEAST_VIOLATION {
            sub.emit(|| Event::CutAdded {
                node,
                source: CutSource::User,
                row: row.clone(),
                violation,
                local: is_local,
            });
            is_new = true;
            violated.push(cut);
        } else if !is_local {
            is_new |= sub.pool.put_back(cut);
        }
    }
    sub.state.counters.user_cuts += u64::from(is_new);
    if let Some(kind) = kind.filter(|_| is_new) {
        sub.state.callback_rows.push(row, kind);
    }
}
