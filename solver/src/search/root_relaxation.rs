//! The root's relaxation alone, with the pool's and the callback's cuts, whether it is whole or not.

use super::callback_cuts::with_callback_cuts;
use super::node::Node;
use super::nodes::Nodes;
use super::queue::NodeQueue;
use super::rounds::Rounds;
use crate::cuts::ROOT_CUTS;
use crate::simplex::Verdict;
use crate::subproblem::Subproblem;
use crate::tolerance::LEAST_EFFICACY;
use crate::{Error, builtin};

pub(crate) fn solve_root_relaxation(sub: &mut Subproblem) -> Result<Verdict, Error> {
    sub.withhold_cutoff();
    sub.catch_up();
    let mut nodes = Nodes::new(NodeQueue::new(builtin::selector(Default::default())));
    let (cutoff, mut rounds) = (sub.cutoff(), Rounds::default());
    let mut active = nodes.open(sub, Node::root(0, f64::NEG_INFINITY));
    if !sub.domain.commit() {
        return Ok(Verdict::Infeasible);
    }
    loop {
        // A posted solution is no reason to stop short of the relaxation's optimum.
        let verdict = if sub.job.stop.is_due() { Verdict::Stopped } else { sub.solve_lp_under(cutoff) };
        if verdict == Verdict::Unbounded && sub.block_ray()? == Some(true) {
            continue;
        }
        if verdict != Verdict::Optimal {
            return Ok(verdict);
        }
        active.node.bound = active.node.bound.max(sub.lp_bound());
        sub.state.bound = active.node.bound;
        rounds.note_progress(sub, active.round);
        let pooled = sub.select_cuts(ROOT_CUTS, Some(LEAST_EFFICACY));
        let cuts = with_callback_cuts(sub, &nodes, &mut active, &mut rounds, pooled)?;
        if (sub.lp.add_cuts(cuts) == 0) & !sub.load_permanent_cuts() {
            return Ok(verdict);
        }
    }
}
