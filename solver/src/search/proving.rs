//! The steps of a certified search that an ordinary one does not have.
//!
//! A node's bound is then always what the prover has derived. When the search would prune a node it only proposes that, and
//! a node that the prover cannot settle is split. So round-off can cost nodes, but not the answer.

use super::children::{NewChild, branch};
use super::node::{ActiveNode, Flow};
use super::nodes::Nodes;
use super::rounds::Rounds;
use crate::Error;
use crate::certificate::{Finding, Relaxation, Split};
use crate::domain::Bound;
use crate::subproblem::Subproblem;
use crate::trace::{Origin, PruneReason};

fn relaxation<'s>(sub: &'s Subproblem) -> Relaxation<'s> {
    Relaxation { simplex: &sub.lp.simplex, cuts: sub.lp.cuts().collect() }
}

/// The bound that the duals of the last relaxation prove. In an ordinary search that is the computed one.
pub(super) fn proven_bound(sub: &mut Subproblem, computed: f64) -> f64 {
    let Some(mut prover) = sub.prover() else { return computed };
    prover.follow(&mut sub.domain);
    prover.bound_by_duals(&relaxation(sub), computed);
    if prover.is_settled() { prover.bound().max(sub.cutoff().next_up()) } else { prover.bound() }
}

/// Whether the last relaxation's reduced costs may tighten bounds.
pub(super) fn trusts_duals(sub: &Subproblem) -> bool {
    sub.prover().is_none_or(|prover| prover.has_duals())
}

/// Offers a whole point, and proposes to prune its node. For a linear program, the exact solve that follows is all it takes.
pub(super) fn offer_integral(sub: &mut Subproblem) -> Result<Flow, Error> {
    if !sub.space.integers.is_empty() {
        let point = sub.point().to_vec();
        sub.offer(&point, Origin::Relaxation)?;
        if sub.prover().is_some_and(|prover| prover.has_duals() && !prover.is_settled()) {
            sub.fix_by_reduced_costs();
        }
    }
    Ok(Flow::Prune(PruneReason::Integral))
}

/// Solves a fractional node exactly if it may be tied with the incumbent, or if its duals have proven too little.
pub(super) fn settle_if_tied(
    sub: &mut Subproblem,
    active: &mut ActiveNode,
    rounds: &mut Rounds,
) -> Result<Flow, Error> {
    let is_tied = sub.prover().is_some_and(|prover| prover.may_tie(sub.lp.simplex.objective()));
    if is_tied && set_rounded_cuts_aside(sub, active, rounds) {
        return Ok(Flow::SolveAgain);
    }
    let is_settled =
        (is_tied || !trusts_duals(sub)) && matches!(solve_exactly(sub, active)?, Finding::Settled);
    Ok(if is_settled { Flow::Prune(PruneReason::Bound) } else { Flow::Continue })
}

/// A cut that was rounded lies a hair outside the solutions, so no tie can be proven with it. Without those cuts, the
/// relaxation shows which variables still have to be split. The children get them back. Returns whether there were any.
fn set_rounded_cuts_aside(sub: &mut Subproblem, active: &mut ActiveNode, rounds: &mut Rounds) -> bool {
    let Some(prover) = sub.prover().filter(|prover| !prover.is_settled()) else { return false };
    let rounded: Vec<_> = sub.lp.cuts().filter(|cut| prover.is_rounded(cut)).cloned().collect();
    if rounded.is_empty() {
        return false;
    }
    sub.lp.retain_cuts(|cut| rounded.iter().all(|other| other.key != cut.key));
    active.local_rows.extend(rounded);
    rounds.were_left = true;
    true
}

/// Proves that a node may be pruned, or else splits it.
pub(super) fn confirm(
    sub: &mut Subproblem,
    nodes: &mut Nodes,
    active: &mut ActiveNode,
    rounds: &mut Rounds,
    reason: PruneReason,
) -> Result<Flow, Error> {
    if let Some(mut prover) = sub.prover().filter(|prover| !prover.is_settled()) {
        prover.follow(&mut sub.domain);
        if sub.domain.is_empty() {
            prover.refute_bounds(&sub.domain);
        } else if reason == PruneReason::Infeasible {
            prover.refute_by_farkas(&relaxation(sub));
        }
    }
    if reason == PruneReason::Integral && set_rounded_cuts_aside(sub, active, rounds) {
        return Ok(Flow::SolveAgain);
    }
    let finding = solve_exactly(sub, active)?;
    if sub.point().is_empty() {
        sub.invent_point();
    }
    let split = match finding {
        Finding::Settled => return Ok(Flow::Prune(reason)),
        Finding::Unbounded => return Ok(Flow::Unbounded(Vec::new())),
        Finding::Nothing if sub.job.stop.is_due() => return Ok(Flow::Pause),
        Finding::Nothing => sub.prover().and_then(|prover| prover.any_split(sub.point(), &sub.lp.simplex)),
        Finding::Fractional(split) => Some(split),
    };
    let Some(Split { var, below }) = split else { return Ok(nodes.give_up(active)) };
    let mut halves = [Bound::upper(var, below), Bound::lower(var, below + 1.0)];
    halves.rotate_left(usize::from(sub.point()[var] > below + 0.5));
    let children = halves.map(|bound| NewChild { bounds: vec![bound], ..NewChild::default() });
    Ok(branch(sub, nodes, active, Some(var), children.into()))
}

/// Gives the search the bound and the incumbent that this finds.
fn solve_exactly(sub: &mut Subproblem, active: &mut ActiveNode) -> Result<Finding, Error> {
    let Some(mut prover) = sub.prover().filter(|prover| !prover.is_settled()) else {
        return Ok(Finding::Settled);
    };
    prover.follow(&mut sub.domain);
    let finding = prover.solve_exactly(&relaxation(sub), sub.work());
    active.node.bound = active.node.bound.max(prover.bound());
    let incumbent = (prover.cutoff() < sub.cutoff()).then(|| prover.incumbent()).flatten();
    drop(prover);
    incumbent.map_or(Ok(()), |point| sub.offer_in_user_variables(point, Origin::Relaxation).map(drop))?;
    Ok(finding)
}
