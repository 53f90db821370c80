//! The callback's part in a round of cuts.

use std::sync::Arc;

use super::node::ActiveNode;
use super::node_callback::{Occasion, show_node};
use super::nodes::Nodes;
use super::rounds::Rounds;
use crate::Error;
use crate::callback::Contexts;
use crate::cuts::Cut;
use crate::job::RowKind;
use crate::model::Constraint;
use crate::subproblem::Subproblem;
use crate::tolerance::LEAST_VIOLATION;
use crate::trace::{CutSource, Event};

/// Ends a round: returns the callback's violated cuts, and then the engine's `own`.
pub(super) fn with_callback_cuts(
    sub: &mut Subproblem,
    nodes: &Nodes,
    active: &mut ActiveNode,
    rounds: &mut Rounds,
    mut own: Vec<Arc<Cut>>,
) -> Result<Vec<Arc<Cut>>, Error> {
    let mut cuts = Vec::new();
    if rounds.allow_callback(active.round) && sub.job.contexts.contains(Contexts::RELAXATION) {
        let reply = show_node(sub, nodes, active, Occasion::Cuts { is_after_cut_loop: own.is_empty() })?;
        rounds.were_left = reply.leaves_cut_loop;
        sub.state.permanent_cuts.extend_from_slice(&reply.permanent_cuts);
        for (rows, kind) in [
            (reply.lazy_rows, Some(RowKind::Lazy)),
            (reply.cuts, Some(RowKind::Cut)),
            (reply.permanent_cuts, Some(RowKind::Cut)),
            (reply.local_rows, None),
        ] {
            rows.into_iter().for_each(|row| take_cut(sub, active, row, kind, &mut cuts));
        }
        sub.mark_callback_rows_seen();
    }
    active.round += 1;
    cuts.append(&mut own);
    Ok(cuts)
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
        && !active.is_root()
        && let Some(bounds) = sub.space.as_bounds(&row)
    {
        return bounds.into_iter().for_each(|bound| sub.domain.assume(bound));
    }
    let mut is_new = false;
    for cut in sub.space.cuts_of(&row, CutSource::User, is_local).filter(|cut| !sub.lp.contains(cut)) {
        let (node, violation) = (active.node.id, cut.violation(sub.point()));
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
    match kind {
        Some(kind) if is_new => sub.state.callback_rows.push(row, kind),
        // The search has it already, but perhaps as a cut, which a later solve may drop.
        Some(RowKind::Lazy) => sub.state.callback_rows.ensure_lazy(row),
        _ => {}
    }
}
