//! What a callback can see and do in each context.

use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::model::{Constraint, Var};
use crate::outcome::Counters;
use crate::trace::Origin;

/// What a callback keeps with a node. The engine only hands it on.
#[derive(Clone, Debug)]
pub(crate) struct NodeData(Arc<dyn Any + Send + Sync>);

impl UnwindSafe for NodeData {}
impl RefUnwindSafe for NodeData {}

/// The state of the whole search, in the user's objective sense.
pub(crate) struct View<'a> {
    pub bound: f64,
    pub incumbent: Option<(f64, &'a [f64])>,
    pub counters: Counters,
    pub started: Instant,
    pub thread: usize,
}

/// A node and the solution of its relaxation.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub point: &'a [f64],
    pub objective: f64,
    pub node: u64,
    pub parent: Option<u64>,
    pub is_in_main_tree: bool,
    pub bound: f64,
    pub data: Option<&'a NodeData>,
    pub is_integral: bool,
    pub depth: usize,
    pub round: usize,
    pub bounds: &'a dyn Fn(Var) -> (f64, f64),
}

/// What one invocation asked for.
#[derive(Default)]
pub(crate) struct Reply {
    pub rows: Vec<Constraint>,
    pub local_rows: Vec<Constraint>,
    pub branches: Vec<Branch>,
    pub posted: Vec<Vec<f64>>,
    pub node_bounds: Vec<f64>,
    pub data: Option<NodeData>,
    pub rejects: bool,
    pub leaves_cut_loop: bool,
    pub prunes: bool,
    pub aborts: bool,
}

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
    pub(crate) view: View<'a>,
    pub(crate) reply: &'a mut Reply,
}

impl<'a> Progress<'a> {
    /// No solution is better than this.
    pub fn bound(&self) -> f64 {
        self.view.bound
    }

    /// The objective of the best solution that this thread knows.
    pub fn incumbent_objective(&self) -> Option<f64> {
        self.view.incumbent.map(|incumbent| incumbent.0)
    }

    /// The best solution that this thread knows.
    pub fn incumbent(&self) -> Option<&'a [f64]> {
        self.view.incumbent.map(|incumbent| incumbent.1)
    }

    /// What the solve has done so far.
    pub fn counters(&self) -> Counters {
        self.view.counters
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.view.started.elapsed()
    }

    /// The number of the calling thread, from zero.
    pub fn thread(&self) -> usize {
        self.view.thread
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

/// A point that meets the model and beats the incumbent, or a direction in which a relaxation is unbounded.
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

    /// Refuses the point and gives no reason. A node whose relaxation gave it is split on an integer variable, or
    /// closed once all of those are fixed: so the integer values alone should decide. A ray needs a row.
    pub fn reject_without_row(&mut self) {
        self.progress.reply.rejects = true;
    }

    /// Refuses the candidate with a row that holds for every true solution. Call it once for each row.
    ///
    /// One of the rows must cut the point off by 1e-6 or more, or stop the ray. If none does, the same
    /// candidate could come back for ever, so the solve ends with [`Error::Contract`](crate::Error::Contract).
    pub fn reject(&mut self, row: Constraint) {
        self.progress.reply.rows.push(row);
    }
}

/// A node whose relaxation has a fractional solution, in the main tree or in a neighbourhood.
pub struct Relaxation<'a> {
    pub(crate) progress: Progress<'a>,
    pub(crate) place: Place<'a>,
}

impl Relaxation<'_> {
    /// How many rounds of cuts this node has had.
    pub fn round(&self) -> usize {
        self.place.round
    }

    /// Adds a row that holds for every true solution. If the point breaks it, the node is solved again.
    pub fn add_cut(&mut self, row: Constraint) {
        self.progress.reply.rows.push(row);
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
    pub(crate) place: Place<'a>,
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

/// What one child adds to its parent.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Branch {
    pub(crate) rows: Vec<Constraint>,
    pub(crate) bound: Option<f64>,
    pub(crate) estimate: Option<f64>,
    pub(crate) data: Option<NodeData>,
}

impl Branch {
    /// A child with no restriction yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps a variable between two bounds. Either may be infinite.
    pub fn bounds(self, var: Var, lower: f64, upper: f64) -> Self {
        self.row(Constraint::between(lower, [(var, 1.0)], upper))
    }

    /// Adds a row.
    pub fn row(mut self, row: Constraint) -> Self {
        self.rows.push(row);
        self
    }

    /// Promises that no solution in the child is better than this. The parent's bound holds in any case.
    pub fn bound(self, objective: f64) -> Self {
        Self { bound: Some(objective), ..self }
    }

    /// Guesses the best objective in the child. Of nodes with equal bounds, the better guess is taken first.
    pub fn estimate(self, objective: f64) -> Self {
        Self { estimate: Some(objective), ..self }
    }

    /// Gives the child data in place of its parent's. It may stand for a restriction that only the callback knows.
    pub fn data(self, data: impl Any + Send + Sync) -> Self {
        Self { data: Some(NodeData(Arc::new(data))), ..self }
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
                self.place.point
            }

            /// The optimum of the node's relaxation.
            pub fn objective(&self) -> f64 {
                self.place.objective
            }

            /// Whether the relaxation's solution meets every demand of integrality.
            pub fn is_integral(&self) -> bool {
                self.place.is_integral
            }

            /// The node's number, as in the trace. A heuristic's own tree numbers its nodes afresh.
            pub fn node(&self) -> u64 {
                self.place.node
            }

            /// The number of the node that this one was branched from. A root has none.
            pub fn parent(&self) -> Option<u64> {
                self.place.parent
            }

            /// False in the tree of a heuristic.
            pub fn is_in_main_tree(&self) -> bool {
                self.place.is_in_main_tree
            }

            /// What was proven for the node before this call: by its relaxation, above it, or by the callback.
            pub fn node_bound(&self) -> f64 {
                self.place.bound
            }

            /// Promises that no solution in the node is better than this. The node and its children keep the
            /// strongest bound known, which orders them, prunes them and counts towards the solve's bound.
            pub fn raise_bound(&mut self, objective: f64) {
                self.progress.reply.node_bounds.push(objective);
            }

            /// What was last kept with this node or the nearest one above it, if it has this type.
            pub fn data<T: Any>(&self) -> Option<&'a T> {
                self.place.data?.0.downcast_ref()
            }

            /// Keeps data, such as a warm start, with the node and those under it. It is freed with the last.
            pub fn set_data(&mut self, data: impl Any + Send + Sync) {
                self.progress.reply.data = Some(NodeData(Arc::new(data)));
            }

            /// The number of branchings above the node.
            pub fn depth(&self) -> usize {
                self.place.depth
            }

            /// A variable's bounds in this node. Panics on a variable from another model.
            pub fn bounds(&self, var: Var) -> (f64, f64) {
                (self.place.bounds)(var)
            }
        }
    )*};
}

extends_progress!(Candidate, Relaxation, Branching);
shows_node!(Relaxation, Branching);
