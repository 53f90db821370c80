//! One attempt at a budget.
//!
//! The best weights often prove the budget outright. What they leave is searched, and if that takes too long, it goes to
//! branch-and-cut with subset cuts.

use tailcut_solver::{Constraint, Error, Solver, Status};

use super::core::Core;
use super::goal::Goal;
use super::node::Plan;
use super::priced::Priced;
use super::search::Search;
use crate::component::Table;
use crate::master::{Form, Job, Master, OpenBudget, RiskModel, Solution};
use crate::recourse::Cost;
use crate::risk::{Risk, SubsetCuts};

/// What a budget's first attempt gets: some 20 ms of the search, and nodes of the solver. Each further one has four times as much.
const FIRST_WORK: u64 = 1 << 21;
const FIRST_SOLVER_NODES: u64 = 1 << 5;
/// The word size limits the attempts that count.
pub(crate) const MAX_ATTEMPT: u32 = 20;
/// The first attempt in which both take part.
const JOINT_ATTEMPT: u32 = 2;

/// What an attempt found out. It speaks of sums of listed plans only.
#[derive(Clone)]
pub(crate) struct Verdict {
    /// A plan that beats the incumbent.
    pub(crate) best: Option<Solution>,
    /// No sum within the budget has a lower risk.
    pub(crate) lower_bound: Risk,
    /// Whether the bound closes the budget.
    pub(crate) is_closed: bool,
    /// The best bound that one set of weights gave on the core.
    pub(crate) dual: f64,
    /// The weights that gave it. They serve the budgets nearby too.
    pub(crate) weights: Option<Vec<f64>>,
}

impl Verdict {
    /// A bound that was known without an attempt.
    pub(crate) fn known(lower_bound: Risk, is_closed: bool) -> Self {
        Self { best: None, lower_bound, is_closed, dual: lower_bound as f64, weights: None }
    }
}

/// The weights that give the best bound for a budget over all listed plans, and that bound. The search starts `near` them.
pub(crate) fn best_weights(
    job: &Job<'_>,
    tables: &[Table],
    open_budget: &OpenBudget,
    near: &[f64],
) -> (Vec<f64>, f64) {
    let (core, goal) = (Core::new(job, tables, open_budget.budget), Goal::new(job, open_budget));
    let weights = Search::new(&core, &Plan::within(&core, goal.budget), &goal, near.to_vec()).weights();
    let bound = merged_bound(&core, &goal, &weights);
    (weights, bound.min(open_budget.level as f64))
}

/// What a merge proves under fixed weights, which is more than the LP does where costs are lumpy.
fn merged_bound(core: &Core<'_>, goal: &Goal<'_>, weights: &[f64]) -> f64 {
    Priced::new(core, weights, goal.budget..=goal.budget).merged_bound(goal.cutoff())
}

/// A budget that is to be closed over the listed plans.
pub(crate) struct Target<'a> {
    pub(crate) open_budget: &'a OpenBudget,
    /// The earlier attempts that fell short. Each gives the next more work.
    pub(crate) attempts: u32,
    /// The bound of the last attempt, on the tables as they were then.
    pub(crate) expected: Risk,
}

/// Tries to close a budget. The core has every sum whose risk is under the `aim`.
pub(super) fn attempt(
    job: &Job<'_>,
    core: &Core<'_>,
    &Target { open_budget, attempts, expected }: &Target<'_>,
    aim: Risk,
) -> Result<Verdict, Error> {
    let growth = 2 * attempts.min(MAX_ATTEMPT);
    let mut goal = Goal::new(job, open_budget);
    goal.aim(aim);
    let plans = Plan::within(core, goal.budget);
    let mut search = Search::new(core, &plans, &goal, job.tail_weights(&open_budget.incumbent.losses));
    let (weights, dual) = (search.weights(), search.bound);
    let mut lower_bound = job.least_risk(dual).max(open_budget.lower_bound);
    // A floor is a knapsack row, on which the solver's cuts do more than any branching. So that goes first where there are floors.
    let (has_floors, nodes) = (!job.network.floors.is_empty(), FIRST_SOLVER_NODES << growth);
    if lower_bound < goal.level && has_floors {
        lower_bound = lower_bound.max(branch_and_cut(core, &mut goal, &weights, nodes)?);
    }
    if !has_floors || attempts >= JOINT_ATTEMPT {
        lower_bound = search.deepen(&mut goal, lower_bound, expected, FIRST_WORK << growth);
    }
    if lower_bound < goal.level {
        lower_bound = lower_bound.max(job.least_risk(merged_bound(core, &goal, &weights)));
    }
    if lower_bound < goal.level && !has_floors && attempts >= JOINT_ATTEMPT {
        lower_bound = lower_bound.max(branch_and_cut(core, &mut goal, &weights, nodes)?);
    }
    let lower_bound = lower_bound.min(goal.level);
    Ok(Verdict {
        is_closed: lower_bound >= goal.risk - job.tolerance,
        best: goal.best.map(|picks| core.solution(job, &picks)),
        lower_bound,
        dual: dual.min(aim as f64),
        weights: Some(weights),
    })
}

/// Returns the lower bound that the solver proves.
fn branch_and_cut(core: &Core<'_>, goal: &mut Goal<'_>, weights: &[f64], nodes: u64) -> Result<Risk, Error> {
    let (job, budget) = (goal.job, goal.budget);
    let Some(narrow) = core.narrowed(job, weights, budget..=budget, |_| [(budget, goal.level)]) else {
        return Ok(goal.level);
    };
    let mut tables = vec![Vec::new(); job.empty.len()];
    narrow
        .settled()
        .chain(narrow.candidates())
        .for_each(|(component, plan)| tables[component].push(plan.clone()));
    let forms: Vec<Form> = tables.into_iter().map(Form::Table).collect();
    let budget = budget - forms.iter().map(Form::fixed_cost).sum::<Cost>();
    let master = Master::new(&job.network, &job.tail, forms, RiskModel::Subset, &job.stop);
    let Some(master) = master.filter(|master| master.precision.is_sharp()) else { return Ok(0) };
    let mut model = master.model.clone();
    model.add_row(Constraint::at_most(master.cost_terms.iter().copied(), budget as f64));
    let settings = master.under(Some(goal.level), job.settings().node_limit(nodes));
    let outcome = Solver::new(model)?.solve_with(&settings, &SubsetCuts::new(&master))?;
    if let Some(point) = outcome.values() {
        let picks = core.picks(&master.choices(point));
        goal.consider(&core.solution(job, &picks).losses, || picks);
    }
    Ok(if outcome.status() == Status::Infeasible { goal.level } else { master.least_risk(outcome.bound()) })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::master::case::Case;
    use crate::recourse::Stop;

    /// Small cases are closed by the search, so this calls the solver on its own.
    #[test]
    fn branch_and_cut_finds_and_proves_the_best_sum_of_a_budget() {
        let mut improved = 0;
        for seed in 0..200 {
            let case = Case::random(seed, 7, 7);
            let instance = case.instance();
            let job = Job::new(&instance, case.level(), None, 0.0, Stop::never()).unwrap();
            let tables = job.list_small();
            let incumbent = Arc::new(Solution::of(&job.network, &job.empty));
            let open_budget =
                OpenBudget { budget: job.top / 2, level: job.empty_risk, lower_bound: 0, incumbent };
            if open_budget.level == 0 {
                continue;
            }
            let mut goal = Goal::new(&job, &open_budget);
            let weights = job.tail_weights(&job.network.totals);
            let core = Core::new(&job, &tables, open_budget.budget);
            let lower_bound = branch_and_cut(&core, &mut goal, &weights, u64::MAX).unwrap();

            let budget = (open_budget.budget * job.network.cost_step) as f64;
            let expected = case.frontier().into_iter().rfind(|pair| pair.0 <= budget).unwrap().1;
            assert_eq!(
                (job.tail.cvar(goal.risk), job.tail.cvar(lower_bound)),
                (expected, expected),
                "seed {seed}"
            );
            if let Some(best) = goal.best {
                assert!(core.solution(&job, &best).cost <= open_budget.budget);
                improved += 1;
            }
        }
        assert!(improved > 50);
    }
}
