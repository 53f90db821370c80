//! What a callback can see and do in each context.

use std::ops::{Deref, DerefMut};
use std::time::{Duration, Instant};

use crate::model::{Constraint, Var};
use crate::outcome::Counters;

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
    /// and each must restrict the node.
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
