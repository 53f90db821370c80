//! A node of the tree on sites, and its way to the solver and back.

use tailcut_solver::{Branch, Branching, Var};

use super::pseudocosts::Origin;
use crate::component::Multipliers;
use crate::component::dual::{Fix, close_rivals};
use crate::recourse::{Component, Cost};

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) lower_bound: f64,
    pub(super) fixes: Vec<Fix>,
    pub(super) data: NodeData,
}

/// What a node carries beside its bounds.
#[derive(Clone, Debug)]
pub(super) struct NodeData {
    /// Where its ascent starts, or that of its children.
    pub(super) multipliers: Multipliers,
    pub(super) stage: Stage,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
    Root,
    /// It has only its parent's bound. It has no origin if fixing left the parent nothing to branch on.
    Unbounded(Option<Origin>),
    /// It has its own, and a site to branch on. `rises` are the bounds if that is closed and if it is opened.
    Bounded {
        site: usize,
        share: f64,
        bound: f64,
        rises: [f64; 2],
    },
}

impl Node {
    pub(super) fn is_root(&self) -> bool {
        matches!(self.data.stage, Stage::Root)
    }

    /// The branching that made it, while it has no bound of its own.
    pub(super) fn origin(&self) -> Option<Origin> {
        if let Stage::Unbounded(origin) = self.data.stage { origin } else { None }
    }

    /// The nodes that must be bounded next in its place: its children, or itself.
    pub(super) fn successors(self) -> Vec<Self> {
        let Stage::Bounded { site, share, bound, rises } = self.data.stage else { return vec![self] };
        let child = |(fix, own): (Fix, f64)| {
            let stage = Stage::Unbounded(Some(Origin { site, opened: fix == Fix::Open, share, bound }));
            let mut fixes = self.fixes.clone();
            fixes[site] = fix;
            Self {
                lower_bound: self.lower_bound.max(own),
                fixes,
                data: NodeData { stage, ..self.data.clone() },
            }
        };
        [Fix::Closed, Fix::Open].into_iter().zip(rises).map(child).collect()
    }

    /// The solver's node as one of ours. `None` at the solver's root, which only stands for the nodes that are resumed.
    pub(super) fn read(context: &Branching<'_>, sites: &[Var]) -> Option<Self> {
        let data = context.data::<NodeData>()?.clone();
        let fix = |&var: &Var| match context.bounds(var) {
            (lower, _) if lower > 0.5 => Fix::Open,
            (_, upper) if upper < 0.5 => Fix::Closed,
            _ => Fix::Free,
        };
        Some(Self { lower_bound: context.node_bound(), fixes: sites.iter().map(fix).collect(), data })
    }

    /// Gives the solver's node these children. With none, it is closed.
    pub(super) fn write(children: &[Self], context: &mut Branching<'_>, sites: &[Var]) {
        for child in children {
            let mut branch = Branch::new().bound(child.lower_bound).data(child.data.clone());
            for (&var, &fix) in sites.iter().zip(&child.fixes).filter(|(_, fix)| **fix != Fix::Free) {
                let value = f64::from(fix == Fix::Open);
                if context.bounds(var) != (value, value) {
                    branch = branch.bounds(var, value, value);
                }
            }
            context.make_branch(branch);
        }
        if children.is_empty() {
            context.prune();
        }
    }

    /// Opens what is better than an open site, and closes its rivals, what is worse than a closed one and what is too
    /// dear. Returns the budget that is left, or `None` if the node holds no plan that needs looking at.
    pub(super) fn propagate(&mut self, component: &Component, budget: Cost) -> Option<Cost> {
        let (fixes, mut left) = (&mut self.fixes, budget);
        for site in (0..fixes.len()).rev() {
            if fixes[site] == Fix::Open {
                left -= component.costs[site];
                for &better in &component.better[site] {
                    (std::mem::replace(&mut fixes[better as usize], Fix::Open) != Fix::Closed)
                        .then_some(())?;
                }
            }
        }
        close_rivals(fixes, &component.rivals)?;
        for site in 0..fixes.len() {
            let outdone = component.better[site].iter().any(|&better| fixes[better as usize] == Fix::Closed);
            if fixes[site] == Fix::Free && (outdone || component.costs[site] > left) {
                fixes[site] = Fix::Closed;
            }
        }
        (left >= 0).then_some(left)
    }
}
