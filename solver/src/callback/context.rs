//! What a callback can see and do in each context.

use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::time::Duration;

use super::branch::{Branch, NodeData};
use super::exchange::{NodeInfo, RelaxationStatus, Reply, SearchInfo};
use crate::model::{Constraint, Var};
use crate::outcome::Counters;
use crate::trace::Origin;

/// Why the callback is invoked.
#[non_exhaustive]
pub enum Context<'a> {
    /// A point or ray awaits its verdict.
    Candidate(Candidate<'a>),
    /// A relaxation has a fractional solution.
    Relaxation(Relaxation<'a>),
    /// A node is about to be split.
    Branching(Branching<'a>),
    /// The search has moved on.
    Progress(Progress<'a>),
}

/// What every context offers. The other contexts dereference to it.
pub struct Progress<'a> {
    pub(crate) search: SearchInfo<'a>,
    pub(crate) reply: &'a mut Reply,
}

impl<'a> Progress<'a> {
    /// No solution is better than this.
    pub fn bound(&self) -> f64 {
        self.search.bound
    }

    /// The objective of the best solution that this thread knows.
    pub fn incumbent_objective(&self) -> Option<f64> {
        self.search.reveal(self.search.incumbent.map(|incumbent| incumbent.0))
    }

    /// The best solution that this thread knows.
    pub fn incumbent(&self) -> Option<&'a [f64]> {
        self.search.reveal(self.search.incumbent.map(|incumbent| incumbent.1))
    }

    /// What the solve has done so far.
    pub fn counters(&self) -> Counters {
        self.search.counters
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.search.started.elapsed()
    }

    /// The number of the calling thread, from zero.
    pub fn thread(&self) -> usize {
        self.search.thread
    }

    /// How many threads the solve may use.
    pub fn threads(&self) -> usize {
        self.search.threads
    }

    /// Bounds that hold in the whole main tree: if any solution beats the incumbent, a best one lies within them.
    /// Elsewhere they are the model's. Panics on a variable from another model.
    pub fn global_bounds(&self, var: Var) -> (f64, f64) {
        let bounds = self.search.reveal(self.search.bounds).filter(|bounds| bounds.is_in_main_tree);
        bounds.map_or_else(|| self.search.model.bounds(var), |bounds| bounds.global(var))
    }

    /// Offers values for some of the variables. A short search looks for the rest, as it does for a start.
    pub fn post_partial_solution(&mut self, values: impl IntoIterator<Item = (Var, f64)>) {
        self.reply.partial_solutions.push(values.into_iter().collect());
    }

    /// Offers a point, with one entry per variable. It is checked like any other candidate.
    pub fn post_solution(&mut self, point: Vec<f64>) {
        self.reply.posted.push(point);
    }

    /// Ends the solve soon, as interrupted. A candidate that was not rejected is still accepted.
    pub fn abort(&mut self) {
        self.reply.aborts = true;
    }
}

/// A point that meets the model and would be kept, or a direction in which a relaxation is unbounded.
pub struct Candidate<'a> {
    pub(crate) progress: Progress<'a>,
    pub(crate) values: &'a [f64],
    pub(crate) is_ray: bool,
    pub(crate) objective: f64,
    pub(crate) origin: Origin,
}

impl<'a> Candidate<'a> {
    /// The point, with its integer variables exactly whole. None if the candidate is a ray.
    pub fn point(&self) -> Option<&'a [f64]> {
        (!self.is_ray).then_some(self.values)
    }

    /// The ray, scaled so that its largest entry has size one. None if the candidate is a point.
    pub fn ray(&self) -> Option<&'a [f64]> {
        self.is_ray.then_some(self.values)
    }

    /// The point's objective. Infinite for a ray.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// What found the candidate.
    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// The number of the main tree's node that is being worked on.
    pub fn node(&self) -> u64 {
        self.progress.search.node
    }

    /// A variable's bounds in the node, if the candidate's origin is that node's relaxation.
    pub fn local_bounds(&self, var: Var) -> Option<(f64, f64)> {
        let bounds = self.progress.search.bounds.filter(|_| self.origin == Origin::Relaxation);
        bounds.map(|bounds| bounds.local(var))
    }

    /// Refuses the point with a row that it breaks, and that holds within the [`local_bounds`](Self::local_bounds).
    /// Where there are none, the row is dropped and the point is still refused.
    pub fn reject_locally(&mut self, row: Constraint) {
        self.progress.reply.local_rows.push(row);
    }

    /// Refuses the point and gives no reason. A node whose relaxation gave it is split on an integer variable, or
    /// closed once all of those are fixed: so the integer values alone should decide. A ray needs a row.
    pub fn reject_without_row(&mut self) {
        self.progress.reply.rejects = true;
    }

    /// Refuses the candidate with a lazy row: a part of the model, which holds in every later solve too.
    /// Call it once for each row.
    ///
    /// One of the rows must cut the point off by 1e-6 or more, or stop the ray. If none does, the same
    /// candidate could come back for ever, so the solve ends with [`Error::Contract`](crate::Error::Contract).
    pub fn reject(&mut self, row: Constraint) {
        self.progress.reply.lazy_rows.push(row);
    }
}

/// A node whose relaxation has a fractional solution, in the main tree or in a neighbourhood.
pub struct Relaxation<'a> {
    pub(crate) progress: Progress<'a>,
    pub(crate) node: NodeInfo<'a>,
}

impl Relaxation<'_> {
    /// How many rounds of cuts this node has had.
    pub fn round(&self) -> usize {
        self.node.round
    }

    /// Adds a row that holds for every true solution. If the point breaks it, the node is solved again.
    /// Later solves have it for as long as [it is sure to hold](crate::Solver::callback_rows).
    pub fn add_cut(&mut self, row: Constraint) {
        self.progress.reply.cuts.push(row);
    }

    /// As [`add_cut`](Self::add_cut), for a row that is a part of the model, as those of [`Candidate::reject`] are.
    /// It holds in every later solve, whatever changes.
    pub fn add_lazy_row(&mut self, row: Constraint) {
        self.progress.reply.lazy_rows.push(row);
    }

    /// As [`add_cut`](Self::add_cut), but the row enters the relaxation even if the point meets it, and is never
    /// purged for being slack.
    pub fn add_permanent_cut(&mut self, row: Constraint) {
        self.progress.reply.permanent_cuts.push(row);
    }

    /// Whether the engine has no more cuts for this point, so that the loop ends unless the callback has one.
    pub fn is_after_cut_loop(&self) -> bool {
        self.node.is_after_cut_loop
    }

    /// Adds a row that holds in this node and under it.
    pub fn add_local_cut(&mut self, row: Constraint) {
        self.progress.reply.local_rows.push(row);
    }

    /// Makes this round of cuts the node's last.
    pub fn leave_cut_loop(&mut self) {
        self.progress.reply.leaves_cut_loop = true;
    }
}

/// A node that is about to be split. If the callback makes no branch, the engine chooses.
pub struct Branching<'a> {
    pub(crate) progress: Progress<'a>,
    pub(crate) node: NodeInfo<'a>,
}

impl Branching<'_> {
    /// Adds a child. Together the children must cover every solution of the node that is of interest,
    /// and each must restrict the node or carry [data](Branch::data) of its own.
    pub fn make_branch(&mut self, branch: Branch) {
        self.progress.reply.branches.push(branch);
    }

    /// Closes the node without children.
    pub fn prune(&mut self) {
        self.progress.reply.prunes = true;
    }
}

macro_rules! extends_progress {
    ($($context:ident),*) => {$(
        impl<'a> Deref for $context<'a> {
            type Target = Progress<'a>;

            fn deref(&self) -> &Progress<'a> {
                &self.progress
            }
        }

        impl DerefMut for $context<'_> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.progress
            }
        }
    )*};
}

macro_rules! shows_node {
    ($($context:ident),*) => {$(
        impl<'a> $context<'a> {
            /// The solution of the node's relaxation.
            pub fn point(&self) -> &'a [f64] {
                self.node.point
            }

            /// The optimum of the node's relaxation.
            pub fn objective(&self) -> f64 {
                self.node.objective
            }

            /// How the relaxation ended. It is optimal unless [`Contexts::EVERY_NODE`](crate::Contexts::EVERY_NODE)
            /// was asked for. If not, the point is merely within the bounds, and the objective is infinite.
            pub fn relaxation_status(&self) -> RelaxationStatus {
                self.node.status
            }

            /// Whether the relaxation's solution meets every demand of integrality.
            pub fn is_integral(&self) -> bool {
                self.node.is_integral
            }

            /// The node's number, as in the trace. A heuristic's own tree numbers its nodes afresh.
            pub fn node(&self) -> u64 {
                self.node.id
            }

            /// The number of the node that this one was branched from. A root has none.
            pub fn parent(&self) -> Option<u64> {
                self.node.parent
            }

            /// False in the tree of a heuristic.
            pub fn is_in_main_tree(&self) -> bool {
                self.node.bounds.is_in_main_tree
            }

            /// What was proven for the node before this call: by its relaxation, above it, or by the callback.
            pub fn node_bound(&self) -> f64 {
                self.node.bound
            }

            /// Promises that no solution in the node is better than this. The node and its children keep the
            /// strongest bound known, which orders them, prunes them and counts towards the solve's bound.
            pub fn raise_bound(&mut self, objective: f64) {
                self.progress.reply.node_bounds.push(objective);
            }

            /// What was last kept with this node or the nearest one above it, if it has this type.
            pub fn data<T: Any>(&self) -> Option<&'a T> {
                self.node.data?.0.downcast_ref()
            }

            /// Keeps data, such as a warm start, with the node and those under it. It is freed with the last.
            pub fn set_data(&mut self, data: impl Any + Send + Sync) {
                self.progress.reply.data = Some(NodeData(std::sync::Arc::new(data)));
            }

            /// The number of branchings above the node.
            pub fn depth(&self) -> usize {
                self.node.depth
            }

            /// A variable's bounds in this node. Panics on a variable from another model.
            pub fn bounds(&self, var: Var) -> (f64, f64) {
                self.progress.search.reveal(self.node.bounds.local(var))
            }
        }
    )*};
}

extends_progress!(Candidate, Relaxation, Branching);
shows_node!(Relaxation, Branching);
