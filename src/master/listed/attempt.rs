//! One attempt at a budget.
//!
//! The search for the best weights shrinks the core as it goes, and often proves the budget outright. What is left
//! is enumerated, and if that takes too long, it goes to branch-and-cut with subset cuts.

use tailcut_solver::{Constraint, Error, Solver, Status};

use super::core::Core;
use super::enumerate::{Enumeration, Limits};
use super::floors::weigh_floors;
use super::goal::Goal;
use super::kelley::WeightSearch;
use crate::component::Table;
use crate::master::{Form, Job, Master, OpenBudget, RiskModel, Solution};

use crate::risk::{Risk, SubsetCuts};

/// The most rounds of the search for weights.
const MAX_WEIGHT_ROUNDS: usize = 30;
/// That search ends when it could close no more than this share of the gap that remains.
const WEIGHT_TOLERANCE: f64 = 0.05;
/// The work allowed at a budget's first attempt: steps in a merge, nodes of the enumeration, nodes of the solver.
/// Each further attempt has four times as much.
const FIRST_STEPS: usize = 1 << 15;
const FIRST_NODES: u64 = 1 << 13;
const FIRST_SOLVER_NODES: u64 = 1 << 5;
/// Memory limits the steps, and the word size the attempts that count.
const MAX_STEPS: usize = 1 << 20;
pub(crate) const MAX_ATTEMPT: u32 = 20;
/// The first attempt at which both the enumeration and the solver take part.
const SOLVER_ATTEMPT: u32 = 2;
/// The enumeration first goes these shares of the way to the level. The plans that it finds there lower the level.
const STAGES: [f64; 4] = [0.25, 0.5, 0.7, 0.85];

/// What an attempt found out. It speaks of sums of listed plans only.
pub(crate) struct Verdict {
    /// A plan that beats the incumbent.
    pub(crate) best: Option<Solution>,
    /// No sum within the budget has a lower risk.
    pub(crate) lower_bound: Risk,
    /// Whether the bound closes the budget.
    pub(crate) is_closed: bool,
    /// The best bound that one set of weights gave on the core.
    pub(crate) dual: f64,
    /// The weights that gave it. They are a good start for the next budget.
    pub(crate) weights: Option<Vec<f64>>,
}

impl Verdict {
    /// A bound that was known without an attempt.
    pub(crate) fn known(lower_bound: Risk, is_closed: bool) -> Self {
        Self { best: None, lower_bound, is_closed, dual: lower_bound as f64, weights: None }
    }
}

/// The weights tried, best first, with the bound of the best.
struct Dual {
    weights: Vec<Vec<f64>>,
    bound: f64,
}

/// Kelley's method. With `shrink`, the core keeps what each round drops, so later bounds hold for the core only.
/// The bound is infinite if no sum is under the level. From a good `start`, each round goes only half the way to the
/// weights proposed, which tend to overshoot.
fn maximize_bound(
    core: &mut Core<'_>,
    goal: &mut Goal<'_>,
    (open_budget, start): (&OpenBudget, Option<&[f64]>),
    steps: usize,
    shrink: bool,
) -> Dual {
    let (job, incumbent) = (goal.job, &open_budget.incumbent.losses);
    let mut weights = start.map_or_else(|| job.tail_weights(incumbent), <[f64]>::to_vec);
    weigh_floors(job, core, &mut weights);
    let (mut dual, mut search) = (Dual { weights: Vec::new(), bound: f64::NEG_INFINITY }, None);
    for _ in 0..MAX_WEIGHT_ROUNDS {
        let mut copy = (!shrink).then(|| core.clone());
        let core = copy.as_mut().unwrap_or(core);
        let relaxed = core.relax(&weights, goal.cutoff(), steps, |core, picks| goal.consider(core, picks));
        let bound = relaxed.as_ref().map_or(f64::INFINITY, |relaxed| relaxed.bound);
        dual.weights.insert(usize::from(bound <= dual.bound), weights);
        dual.bound = dual.bound.max(bound);
        let Some(relaxed) = relaxed else { break };

        if dual.bound > goal.cutoff() {
            break;
        }
        let search = search.get_or_insert_with(|| WeightSearch::new(job, incumbent, &dual.weights[0]));
        let Some((next, most)) = search.as_mut().and_then(|search| search.answer(&relaxed.losses)) else {
            break;
        };
        if most - dual.bound <= WEIGHT_TOLERANCE * (goal.cutoff() - dual.bound)
            || dual.weights.contains(&next)
        {
            break;
        }
        let halfway = |(own, best): (&f64, &f64)| own.midpoint(*best);
        weights =
            if start.is_some() { next.iter().zip(&dual.weights[0]).map(halfway).collect() } else { next };
    }
    dual
}

/// The weights that give the best bound for a budget over all listed plans, and that bound.
pub(crate) fn best_weights(job: &Job<'_>, tables: &[Table], open_budget: &OpenBudget) -> (Vec<f64>, f64) {
    let (mut core, mut goal) = (Core::new(job, tables, open_budget.budget), Goal::new(job, open_budget));
    let mut dual = maximize_bound(&mut core, &mut goal, (open_budget, None), MAX_STEPS, false);
    (dual.weights.swap_remove(0), dual.bound.min(open_budget.level as f64))
}

/// Tries to close a budget, with more work at each attempt. It may `start` from the weights of a neighbour.
pub(crate) fn attempt(
    job: &Job<'_>,
    core: &Core<'_>,
    open_budget: &OpenBudget,
    attempt: u32,
    start: Option<&[f64]>,
) -> Result<Verdict, Error> {
    let growth = 2 * attempt.min(MAX_ATTEMPT);
    let limits = Limits { nodes: FIRST_NODES << growth, steps: (FIRST_STEPS << growth).min(MAX_STEPS) };
    let (mut core, mut goal) = (core.within(open_budget.budget), Goal::new(job, open_budget));
    let dual = maximize_bound(&mut core, &mut goal, (open_budget, start), limits.steps, true);
    let mut lower_bound = job.least_risk(dual.bound);
    // The enumeration knows a floor only by its weight, and the solver as a row. So that goes first where there are floors.
    let (nodes, has_floors) = (FIRST_SOLVER_NODES << growth, !job.network.floors.is_empty());
    if has_floors && lower_bound < goal.level {
        lower_bound = lower_bound.max(branch_and_cut(core.clone(), &mut goal, &dual, nodes)?);
    }
    let (start, gap) = (lower_bound, goal.level - lower_bound.min(goal.level));
    let stages = STAGES.iter().map(|share| start + (share * gap as f64) as Risk);
    for level in stages.chain([goal.level]).filter(|_| !has_floors || attempt >= SOLVER_ATTEMPT) {
        let level = level.min(goal.risk - job.tolerance);
        if lower_bound < level {
            if !search(&core, &mut goal, &dual, level, limits) {
                break;
            }
            lower_bound = lower_bound.max(level.min(goal.risk - job.tolerance));
        }
    }
    goal.aim(open_budget.level);
    if lower_bound < goal.level && attempt >= SOLVER_ATTEMPT && !has_floors {
        lower_bound = lower_bound.max(branch_and_cut(core, &mut goal, &dual, nodes)?);
    }
    let (lower_bound, is_closed) = (lower_bound.min(goal.level), lower_bound >= goal.level);
    Ok(Verdict {
        best: goal.best,
        lower_bound,
        is_closed,
        dual: dual.bound.min(open_budget.level as f64),
        weights: dual.weights.into_iter().next(),
    })
}

/// Shrinks a core under all weights tried. `None` if that leaves no sum under the level.
fn narrowed<'a>(mut core: Core<'a>, goal: &Goal<'_>, dual: &Dual) -> Option<Core<'a>> {
    dual.weights.iter().try_for_each(|weights| core.shrink(weights, goal.cutoff()))?;
    core.sort_groups(&dual.weights);
    Some(core)
}

/// Returns whether every sum under the level has been seen.
fn search(core: &Core<'_>, goal: &mut Goal<'_>, dual: &Dual, level: Risk, limits: Limits) -> bool {
    goal.aim(level);
    narrowed(core.clone(), goal, dual)
        .is_none_or(|core| Enumeration::run(&core, goal, &dual.weights, limits).is_ok())
}

/// Returns the lower bound that the solver proves.
fn branch_and_cut(core: Core<'_>, goal: &mut Goal<'_>, dual: &Dual, nodes: u64) -> Result<Risk, Error> {
    let job = goal.job;
    let Some(core) = narrowed(core, goal, dual) else { return Ok(goal.level) };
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
        goal.consider(&core, &core.picks(&master.choices(point)));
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
                assert!(best.cost <= open_budget.budget);
                improved += 1;
            }
        }
        assert!(improved > 50);
    }
}
