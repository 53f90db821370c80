//! What every plug-in may read of a node.

use std::sync::Arc;

use crate::Error;
use crate::domain::Bound;
use crate::model::Var;
use crate::problem::Problem;
use crate::safe::merge_terms;
use crate::settings::Feature;
use crate::subproblem::{Space, Subproblem};
use crate::tolerance::{floor, round_down, round_up};
use crate::trace::Origin;

/// A node and the solution of its relaxation. The views of all plug-ins dereference to this one, which changes nothing.
///
/// Variables are indices into the [`problem`](Self::problem). A method panics on an index that is out of range.
pub struct NodeView<'v, 'a> {
    pub(super) sub: &'v mut Subproblem<'a>,
    /// The subproblem's own, held apart so that a plug-in can read the problem while it changes the node.
    pub(super) space: &'v Space,
    search_work: u64,
}

impl<'v, 'a> NodeView<'v, 'a> {
    /// Shows a subproblem, whose search has taken so much work.
    pub(crate) fn show<T>(
        sub: &mut Subproblem<'a>,
        search_work: u64,
        action: impl FnOnce(NodeView<'_, 'a>) -> T,
    ) -> T {
        let space = Arc::clone(&sub.space);
        action(NodeView { sub, space: &space, search_work })
    }

    /// The problem that this tree searches.
    pub fn problem(&self) -> &'v Problem {
        &self.space.problem
    }

    /// Its integer variables.
    pub fn integers(&self) -> &'v [usize] {
        &self.space.integers
    }

    /// For each variable, how many rows it could break by falling, and how many by rising.
    pub fn locks(&self) -> &'v [[u32; 2]] {
        &self.space.locks
    }

    /// The lower bounds in this node.
    pub fn lower(&self) -> &[f64] {
        &self.sub.domain.lower
    }

    /// The upper bounds in this node.
    pub fn upper(&self) -> &[f64] {
        &self.sub.domain.upper
    }

    /// Whether a variable has one value left in this node.
    pub fn is_fixed(&self, var: usize) -> bool {
        self.sub.domain.is_fixed(var)
    }

    /// The lower bounds in the whole tree. If any solution beats the incumbent, a best one lies within them.
    pub fn global_lower(&self) -> &[f64] {
        &self.sub.domain.global_lower
    }

    /// The upper bounds in the whole tree.
    pub fn global_upper(&self) -> &[f64] {
        &self.sub.domain.global_upper
    }

    /// The point within the node's bounds that is nearest to zero.
    pub fn point_nearest_zero(&self) -> Vec<f64> {
        self.sub.domain.point_nearest_zero()
    }

    /// The solution of the last relaxation that was solved. Before the tree's first, it is empty.
    pub fn point(&self) -> &[f64] {
        self.sub.point()
    }

    /// The integer variables that are not whole in the point.
    pub fn fractional(&self) -> &[usize] {
        self.sub.fractional()
    }

    /// How far a variable's value in the point lies above a whole number.
    pub fn fraction(&self, var: usize) -> f64 {
        self.point()[var] - floor(self.point()[var])
    }

    /// A variable's reduced cost in the last relaxation that was solved. Before the tree's first, it is its cost.
    pub fn reduced_cost(&self, var: usize) -> f64 {
        if self.point().is_empty() { self.problem().cost[var] } else { self.sub.lp.simplex.reduced_cost(var) }
    }

    /// What is proven for the main tree: no solution has a lower objective.
    pub fn global_bound(&self) -> f64 {
        self.sub.state.bound
    }

    /// By how much the pseudocosts expect the bound to rise if the variable is rounded down, and if up.
    pub fn expected_gains(&self, var: usize) -> [f64; 2] {
        self.sub.pseudocosts.gains(var, self.fraction(var))
    }

    /// The number of branchings above the node.
    pub fn depth(&self) -> usize {
        self.sub.depth()
    }

    /// Zero in the main tree, one in a heuristic's sub-MIP, and so on. Your plug-ins run in the main tree only.
    pub fn sub_mip_depth(&self) -> usize {
        self.sub.sub_mip_depth()
    }

    /// Only a solution whose objective is at most this is of use. It is infinite until there is one.
    pub fn cutoff(&self) -> f64 {
        self.sub.cutoff()
    }

    /// The best solution so far. It need not lie within the bounds.
    pub fn incumbent(&self) -> Option<Vec<f64>> {
        self.sub.state.incumbent().map(|incumbent| self.space.mapping.select(&incumbent.values))
    }

    /// The incumbent before this one.
    pub fn earlier_incumbent(&self) -> Option<Vec<f64>> {
        self.sub.state.displaced.as_ref().map(|earlier| self.space.mapping.select(&earlier.values))
    }

    pub(crate) fn has_earlier_incumbent(&self) -> bool {
        self.sub.state.displaced.is_some()
    }

    /// The incumbent's objective.
    pub fn incumbent_objective(&self) -> Option<f64> {
        self.sub.state.incumbent().map(|incumbent| incumbent.objective)
    }

    /// How many incumbents there have been.
    pub fn solutions(&self) -> u64 {
        self.sub.state.counters.solutions
    }

    /// A running count of [work](crate::Counters::work). Read it twice to learn what a step has cost.
    pub fn work(&self) -> u64 {
        self.sub.work()
    }

    /// The work that the search had taken when this call began; for a heuristic, without that of all heuristics. Size your
    /// effort by it, and not by the clock, so that runs can be repeated.
    pub fn search_work(&self) -> u64 {
        self.search_work
    }

    /// The work of the whole solve: that of heuristics, of other threads and of the trees before a restart included.
    pub(crate) fn total_work(&self) -> u64 {
        self.sub.state.counters.work
    }

    /// Whether a limit is reached, so that a long loop should return.
    pub fn must_stop(&self) -> bool {
        self.sub.must_stop()
    }

    /// Whether the settings leave a feature on.
    pub fn uses(&self, feature: Feature) -> bool {
        self.sub.uses(feature)
    }

    /// The model's variable that this one is. None for one that the engine has added, for a set or an indicator row.
    pub fn model_var(&self, var: usize) -> Option<Var> {
        Some(self.space.user_var(var)).filter(|var| var.index() < self.sub.job.user_vars())
    }

    /// The [`point`](Self::point), with one entry for each variable of the model.
    pub fn model_point(&self) -> Vec<f64> {
        if self.point().is_empty() { Vec::new() } else { self.sub.model_point() }
    }

    /// The bounds that a variable of the model has in this node.
    pub fn model_bounds(&self, var: Var) -> (f64, f64) {
        self.sub.model_bounds().local(var)
    }

    /// An objective of the model as one of the problem, or back: it changes sign if the model is maximised.
    pub fn signed(&self, objective: f64) -> f64 {
        self.sub.job.signed(objective)
    }

    /// A plug-in's bound as the domain needs it: whole for an integer variable, and no restriction if it is NaN.
    pub(super) fn sound(&self, bound: Bound) -> Bound {
        let value = match (self.problem().integer[bound.var as usize], bound.is_upper) {
            (_, true) if bound.value.is_nan() => f64::INFINITY,
            (_, false) if bound.value.is_nan() => f64::NEG_INFINITY,
            (true, true) => round_down(bound.value),
            (true, false) => round_up(bound.value),
            (false, _) => bound.value,
        };
        Bound { value, ..bound }
    }

    pub(super) fn offer_point(&mut self, point: &[f64], origin: Origin) -> Result<(), Error> {
        check_length(point, self.problem().vars())?;
        if self.problem().objective(point) <= self.cutoff() {
            self.sub.offer(point, origin)?;
        }
        Ok(())
    }

    pub(super) fn offer_model_values(&mut self, values: Vec<f64>, origin: Origin) -> Result<(), Error> {
        check_length(&values, self.sub.job.user_vars())?;
        self.sub.offer_in_user_variables(values, origin).map(drop)
    }
}

pub(super) fn check_length(values: &[f64], vars: usize) -> Result<(), Error> {
    if values.len() == vars {
        Ok(())
    } else {
        Err(Error::Invalid(format!("a plug-in gave {} values for {vars} variables", values.len())))
    }
}

/// Checks a plug-in's terms, sorts them, and sums those of one index.
pub(super) fn checked_terms(
    terms: impl IntoIterator<Item = (usize, f64)>,
    count: usize,
) -> Result<Vec<(usize, f64)>, Error> {
    let mut terms: Vec<_> = terms.into_iter().collect();
    if let Some((index, a)) = terms.iter().find(|term| term.0 >= count || !term.1.is_finite()) {
        return Err(Error::Invalid(format!(
            "a plug-in gave the coefficient {a} to index {index} of {count}"
        )));
    }
    merge_terms(&mut terms);
    Ok(terms)
}

/// Lets a view be read as its field `node`.
macro_rules! extends_node_view {
    ($view:ident) => {
        impl<'v, 'a> std::ops::Deref for $view<'v, 'a> {
            type Target = NodeView<'v, 'a>;

            fn deref(&self) -> &Self::Target {
                &self.node
            }
        }
    };
}
pub(super) use extends_node_view;
