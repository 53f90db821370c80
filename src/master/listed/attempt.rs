//! One attempt at a budget.
//!
//! The search for the best weights shrinks the core as it goes, and often proves the budget outright. What is left
//! is enumerated, and if that takes too long, it goes to branch-and-cut with subset cuts.

use tailcut_solver::{Constraint, Error, Solver, Status};

use super::core::Core;
use super::dual::{Dual, maximize_bound};
use super::goal::Goal;
use super::priced::Priced;
use super::search::Search;
use crate::component::Table;
use crate::master::{Form, Job, Master, OpenBudget, RiskModel, Solution};
use crate::risk::{Risk, SubsetCuts};

/// The work allowed at a budget's first attempt: steps in a merge, nodes of the enumeration, nodes of the solver.
/// Each further attempt has four times as much.
const FIRST_STEPS: u64 = 1 << 15;
const FIRST_NODES: u64 = 1 << 17;
const FIRST_SOLVER_NODES: u64 = 1 << 5;
/// Memory limits the steps, and the word size the attempts that count.
const MAX_STEPS: usize = 1 << 19;
pub(crate) const MAX_ATTEMPT: u32 = 20;
/// The first attempt at which both the enumeration and the solver take part.
const SOLVER_ATTEMPT: u32 = 2;
/// A wider core than this, doubled for each attempt, would keep the solver at its root for longer than the enumeration has had.
const FIRST_SOLVER_MOVES: u64 = 32;
/// The weights of a weighting are the best on a core of this many moves.
const WEIGHTING_MOVES: usize = 1 << 11;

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
    /// The weights that gave it. They are a good start for the next attempt, and for the budgets nearby.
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
    let (mut core, mut goal) = (Core::new(job, tables, open_budget.budget), Goal::new(job, open_budget));
    let priced = Priced::new(&core, near);
    core.retain(&priced, priced.bound + priced.room_for(WEIGHTING_MOVES));
    let mut dual =
        maximize_bound(&mut core, &mut goal, (&open_budget.incumbent, near.to_vec()), MAX_STEPS, false);
    (dual.weights.swap_remove(0), dual.bound.min(open_budget.level as f64))
}

/// A budget that is to be closed over the listed plans.
pub(crate) struct Target<'a> {
    pub(super) open_budget: &'a OpenBudget,
    /// The earlier attempts that fell short. Each gives the next more work.
    pub(super) attempts: u32,
    /// That of the last attempt, on the tables as they were then.
    pub(super) earlier: Option<&'a Verdict>,
    /// The core has every sum whose risk is under this.
    pub(super) aim: Risk,
}

impl<'a> Target<'a> {
    pub(crate) fn new(open_budget: &'a OpenBudget, attempts: u32, earlier: Option<&'a Verdict>) -> Self {
        Self { open_budget, attempts, earlier, aim: open_budget.level }
    }
}

/// Tries to close a budget, from the weights of its last attempt or else from a `guess`.
pub(super) fn attempt<'a>(
    job: &'a Job<'_>,
    core: &Core<'a>,
    &Target { open_budget, attempts, earlier, aim }: &Target<'_>,
    guess: Vec<f64>,
) -> Result<Verdict, Error> {
    let start = earlier.and_then(|earlier| earlier.weights.clone()).unwrap_or(guess);
    let growth = 2 * attempts.min(MAX_ATTEMPT);
    let steps = (FIRST_STEPS << growth).min(MAX_STEPS as u64) as usize;
    let (mut core, mut goal) = (core.within(open_budget.budget), Goal::new(job, open_budget));
    goal.aim(aim);
    let dual = maximize_bound(&mut core, &mut goal, (&open_budget.incumbent, start), steps, true);
    let mut lower_bound = job.least_risk(dual.bound).max(open_budget.lower_bound);
    // The enumeration knows a floor only by its weight, and the solver as a row. So that goes first where there are floors.
    let (nodes, has_floors) = (FIRST_SOLVER_NODES << growth, !job.network.floors.is_empty());
    if lower_bound < goal.level && has_floors {
        lower_bound = lower_bound.max(branch_and_cut(core.clone(), &mut goal, &dual, nodes)?);
    }
    if lower_bound < goal.level && (!has_floors || attempts >= SOLVER_ATTEMPT) {
        let expected = earlier.map_or(0, |earlier| earlier.lower_bound);
        let mut search = Search {
            goal: &mut goal,
            incumbent: &open_budget.incumbent,
            nodes: FIRST_NODES << growth,
            steps,
        };
        lower_bound = search.close(&core, &dual, [lower_bound, expected], 0);
        let is_narrow = |goal: &Goal<'_>| {
            Priced::new(&core, &dual.weights[0]).moves_within(goal.cutoff()).count() as u64
                <= FIRST_SOLVER_MOVES << (growth / 2)
        };
        if lower_bound < goal.level && !has_floors && attempts >= SOLVER_ATTEMPT && is_narrow(&goal) {
            lower_bound = lower_bound.max(branch_and_cut(core.clone(), &mut goal, &dual, nodes)?);
        }
    }
    let lower_bound = lower_bound.min(goal.level);
    Ok(Verdict {
        is_closed: lower_bound >= goal.risk - job.tolerance,
        best: goal.best.map(|sum| core.solution(job, &sum)),
        lower_bound,
        dual: dual.bound.min(aim as f64),
        weights: dual.weights.into_iter().next(),
    })
}

/// Returns the lower bound that the solver proves.
fn branch_and_cut<'a>(
    mut core: Core<'a>,
    goal: &mut Goal<'a>,
    dual: &Dual,
    nodes: u64,
) -> Result<Risk, Error> {
    let job = goal.job;
    if dual.weights.iter().any(|weights| core.retain(&Priced::new(&core, weights), goal.cutoff()).is_none()) {
        return Ok(goal.level);
    }
    let mut forms: Vec<Form> =
        core.choices().into_iter().map(|only| Form::Table(vec![only.clone()])).collect();
    let mut budget = core.budget;
    for group in &core.groups {
        forms[group.component] = Form::Table(group.options.iter().copied().cloned().collect());
        budget -= group.options[0].cost;
    }
    let master = Master::new(&job.network, &job.tail, forms, RiskModel::Subset, &job.stop);
    let Some(master) = master.filter(|master| master.precision.is_sharp()) else { return Ok(0) };
    let mut model = master.model.clone();
    model.add_row(Constraint::at_most(master.cost_terms.iter().copied(), budget as f64));
    let settings = master.under(Some(goal.level), job.settings().node_limit(nodes));
    let outcome = Solver::new(model)?.solve_with(&settings, &SubsetCuts::new(&master))?;
    if let Some(point) = outcome.values() {
        let picks = core.picks(&master.choices(point));
        goal.consider(&core.losses(&picks), || core.changes(&picks));
    }
    Ok(if outcome.status() == Status::Infeasible { goal.level } else { master.least_risk(outcome.bound()) })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::master::case::Case;
    use crate::recourse::Stop;

    /// Small cases are closed by the enumeration, so this calls the solver on its own.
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
            let dual = Dual { weights: vec![job.tail_weights(&job.network.totals)], bound: 0.0 };
            let lower_bound =
                branch_and_cut(Core::new(&job, &tables, open_budget.budget), &mut goal, &dual, u64::MAX)
                    .unwrap();

            let budget = (open_budget.budget * job.network.cost_step) as f64;
            let expected = case.frontier().into_iter().rfind(|pair| pair.0 <= budget).unwrap().1;
            assert_eq!(
                (job.tail.cvar(goal.risk), job.tail.cvar(lower_bound)),
                (expected, expected),
                "seed {seed}"
            );
            if let Some(best) = goal.best {
                assert!(best.iter().map(|own| own.1.cost).sum::<i64>() <= open_budget.budget);
                improved += 1;
            }
        }
        assert!(improved > 50);
    }
}
