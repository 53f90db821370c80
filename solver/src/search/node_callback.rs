//! The callback at a node: what it is shown, and the part of its reply that all node contexts share.

use super::children::{NewChild, branch};
use super::node::{ActiveNode, Flow};
use super::nodes::Nodes;
use crate::Error;
use crate::callback::{Branch, Branching, Context, Contexts, NodeInfo, Relaxation, RelaxationStatus, Reply};
use crate::subproblem::Subproblem;
use crate::trace::PruneReason;

/// Why a node is shown.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occasion {
    Cuts { is_after_cut_loop: bool },
    Branching(RelaxationStatus),
}

/// Whether the callback wants this tree's nodes even where the engine would not cut or branch.
pub(super) fn wants_every_node(sub: &Subproblem) -> bool {
    sub.is_main() && sub.job.contexts.contains(Contexts::EVERY_NODE)
}

pub(super) fn show_node(
    sub: &mut Subproblem,
    nodes: &Nodes,
    active: &mut ActiveNode,
    occasion: Occasion,
) -> Result<Reply, Error> {
    let status = if let Occasion::Branching(status) = occasion { status } else { RelaxationStatus::Optimal };
    let is_solved = status == RelaxationStatus::Optimal;
    let objective = if is_solved { sub.lp.simplex.objective() } else { f64::NEG_INFINITY };
    let (point, is_integral) =
        (sub.space.mapping.expand(sub.point()), is_solved && sub.fractional().is_empty());
    let (node, round) = (&mut active.node, active.round);
    let mut reply = sub.with_state(|job, state, bounds| {
        let node = NodeInfo {
            id: node.id,
            parent: node.parent,
            depth: node.depth,
            bound: job.signed(node.bound),
            data: node.data.as_ref(),
            bounds,
            status,
            point: &point[..job.user_vars()],
            objective: job.signed(objective),
            is_integral,
            round,
            is_after_cut_loop: occasion != Occasion::Cuts { is_after_cut_loop: false },
        };
        let mut reply = job.invoke(state, Some(bounds), |progress, ask| match occasion {
            Occasion::Cuts { .. } => ask(Context::Relaxation(Relaxation { progress, node })),
            Occasion::Branching(_) => ask(Context::Branching(Branching { progress, node })),
        })?;
        job.offer_posted(state, std::mem::take(&mut reply.posted), Some(bounds)).map(|()| reply)
    })?;
    for &bound in &reply.node_bounds {
        node.bound = node.bound.max(sub.job.signed(bound));
        nodes.publish_bound(sub, node);
    }
    node.data = reply.data.take().or(node.data.take());
    Ok(reply)
}

/// Nothing if the callback leaves the node to the engine.
pub(super) fn ask_for_branches(
    sub: &mut Subproblem,
    nodes: &mut Nodes,
    active: &mut ActiveNode,
    status: RelaxationStatus,
) -> Result<Option<Flow>, Error> {
    if !sub.is_main() || !sub.job.contexts.contains(Contexts::BRANCHING) {
        return Ok(None);
    }
    let reply = show_node(sub, nodes, active, Occasion::Branching(status))?;
    if reply.prunes {
        return Ok(Some(Flow::Prune(PruneReason::Callback)));
    }
    if sub.cuts_off(active.node.bound) {
        return Ok(Some(Flow::Prune(PruneReason::Bound)));
    }
    let children: Vec<_> =
        reply.branches.into_iter().map(|one| read_branch(sub, one)).collect::<Result<_, _>>()?;
    Ok((!children.is_empty()).then(|| branch(sub, nodes, active, None, children)))
}

fn read_branch(sub: &Subproblem, Branch { rows, bound, estimate, data }: Branch) -> Result<NewChild, Error> {
    let child = NewChild::from_rows(sub, &rows);
    if !child.restricts() && data.is_none() {
        return Err(Error::Contract("it made a branch that does not restrict its node".into()));
    }
    let signed = |objective: Option<f64>| objective.map(|objective| sub.job.signed(objective));
    Ok(NewChild { bound: signed(bound), estimate: signed(estimate), data, ..child })
}
