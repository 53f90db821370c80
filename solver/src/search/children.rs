//! Splitting a node, once it is known how.

use std::sync::Arc;

use super::node::{ActiveNode, Decision, Flow, Link, Node};
use super::nodes::Nodes;
use crate::callback::NodeData;
use crate::cuts::Cut;
use crate::domain::Bound;
use crate::model::Constraint;
use crate::subproblem::Subproblem;
use crate::tolerance::{FEASIBILITY, floor, fractionality};
use crate::trace::{Child, CutSource, Event};

/// What a child adds to its parent, and what is known of it.
#[derive(Default)]
pub(super) struct NewChild {
    pub bounds: Vec<Bound>,
    pub rows: Vec<Arc<Cut>>,
    pub decision: Option<Decision>,
    /// The expected rise of the bound.
    pub gain: f64,
    pub bound: Option<f64>,
    pub estimate: Option<f64>,
    pub data: Option<NodeData>,
}

impl NewChild {
    /// Turns a user's rows into bounds where it can, and local rows where it must.
    pub fn from_rows<'r>(sub: &Subproblem, rows: impl IntoIterator<Item = &'r Constraint>) -> Self {
        let mut child = NewChild::default();
        for row in rows {
            if let Some(bounds) = sub.space.as_bounds(row) {
                child.bounds.extend(bounds.into_iter().filter(|&bound| !sub.domain.implies(bound)));
            } else {
                child.rows.extend(
                    sub.space.cuts_of(row, CutSource::User, true).filter(|cut| !sub.lp.contains(cut)),
                );
            }
        }
        child
    }

    pub fn restricts(&self) -> bool {
        !self.bounds.is_empty() || !self.rows.is_empty()
    }

    fn describe(&self, sub: &Subproblem, node: u64) -> Child {
        let describe = |bound: &Bound| {
            let (var, domain) = (bound.var as usize, &sub.domain);
            let (lower, upper) = if bound.is_upper {
                (domain.lower[var], bound.value)
            } else {
                (bound.value, domain.upper[var])
            };
            (sub.space.user_var(var), lower, upper)
        };
        let bounds = self.bounds.iter().map(describe).filter(|bound| bound.0.index() < sub.job.user_vars());
        Child { node, bounds: bounds.collect() }
    }
}

/// Splits the node at the variable's value. `tried` holds the gains that strong branching saw. The lower
/// child holds the variable's whole `orbit` down, as the upper one stands for any of them being up.
pub(super) fn branch_on_variable(
    sub: &mut Subproblem,
    nodes: &mut Nodes,
    active: &mut ActiveNode,
    var: usize,
    tried: Option<[f64; 2]>,
    orbit: &[usize],
) -> Flow {
    let value = sub.point()[var];
    let parent_objective = active.stand_in_bound.unwrap_or_else(|| sub.lp.simplex.objective());
    let gains = tried.unwrap_or_else(|| sub.pseudocosts.gains(var, value - floor(value)));
    let child = |is_up: bool| {
        let bound = sub.child_bound(var, is_up);
        let others = orbit.iter().filter(|&&other| !is_up && other != var);
        let bounds: Vec<_> =
            [bound].into_iter().chain(others.map(|&other| Bound::upper(other, bound.value))).collect();
        let teaches = tried.is_none()
            && bounds.len() == 1
            && fractionality(value) > FEASIBILITY
            && parent_objective.is_finite();
        let decision = teaches.then_some(Decision {
            var,
            is_up,
            distance: (bound.value - value).abs(),
            parent_objective,
        });
        NewChild { bounds, decision, gain: gains[usize::from(is_up)], ..NewChild::default() }
    };
    // First the child with the greater `(1 + deductions) / sqrt(gain)`: it reaches a leaf sooner, and a better one.
    let [down, up] = sub.pseudocosts.deductions(var);
    let up_first =
        (up + 1.0) * (gains[0] + FEASIBILITY).sqrt() >= (down + 1.0) * (gains[1] + FEASIBILITY).sqrt();
    let children = vec![child(up_first), child(!up_first)];
    branch(sub, nodes, active, Some(var), children)
}

/// Opens the children, of which the first is taken first. `var` is the variable that they split, if there is one.
pub(super) fn branch(
    sub: &mut Subproblem,
    nodes: &mut Nodes,
    active: &mut ActiveNode,
    var: Option<usize>,
    children: Vec<NewChild>,
) -> Flow {
    let (path, node) = (link_deductions(sub, nodes, active), &active.node);
    let least_gain = |&var: &usize| {
        let [down, up] = sub.pseudocosts.gains(var, sub.point()[var] - floor(sub.point()[var]));
        down.min(up)
    };
    let estimate = node.bound
        + sub.fractional().iter().filter(|&&other| Some(other) != var).map(least_gain).sum::<f64>();
    let basis = Arc::new(sub.lp.basis());
    let children: Vec<_> = children.into_iter().map(|child| (nodes.new_id(), child)).collect();
    let proof_bytes = sub.prover().map_or(0, |mut prover| {
        prover.follow(&mut sub.domain);
        prover.split([0, 1].map(|place| (children[place].0, children[place].1.bounds[0])))
    });
    sub.emit(|| Event::Branched {
        node: node.id,
        on: var
            .map(|var| (sub.space.user_var(var), sub.point()[var]))
            .filter(|on| on.0.index() < sub.job.user_vars()),
        children: children.iter().map(|(id, child)| child.describe(sub, *id)).collect(),
    });
    for (id, child) in children.into_iter().rev() {
        let link = Link { parent: path.clone(), is_decision: true, bounds: child.bounds, rows: child.rows };
        nodes.queue.push_child(Node {
            id,
            parent: Some(node.id),
            depth: node.depth + 1,
            bound: child.bound.map_or(node.bound, |bound| bound.max(node.bound)),
            estimate: child.estimate.unwrap_or(estimate + child.gain),
            path: Some(Arc::new(link)),
            basis: Some(Arc::clone(&basis)),
            decision: child.decision,
            data: child.data.or_else(|| node.data.clone()),
            warm_start: node.warm_start.clone(),
            proof_bytes,
        });
    }
    nodes.last_solved = Some(node.id);
    Flow::Done
}

/// The node's path with what was found in the node itself. The root's bounds become global instead.
fn link_deductions(sub: &mut Subproblem, nodes: &mut Nodes, active: &mut ActiveNode) -> Option<Arc<Link>> {
    let (parent, mut bounds) = (active.node.path.take(), Vec::new());
    if active.is_root() {
        sub.domain.commit();
    } else {
        bounds.extend(sub.domain.assumptions_since(active.mark));
    }
    if bounds.is_empty() && active.local_rows.is_empty() {
        return parent;
    }
    let link =
        Arc::new(Link { parent, is_decision: false, bounds, rows: std::mem::take(&mut active.local_rows) });
    nodes.path.push((Arc::clone(&link), active.mark.min(sub.domain.mark())));
    Some(link)
}
