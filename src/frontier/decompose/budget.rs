//! Closing one budget over the listed plans.
//!
//! The search for the best weights shrinks the core as it goes, and often proves the budget outright. What is left
//! is enumerated, and if that takes too long, it goes to branch-and-cut with subset cuts.

use std::sync::Arc;

use tailcut_solver::{Constraint, Solver, Status};

use super::core::Core;
use super::enumerate::Enumeration;
use super::weights::WeightSearch;
use crate::formulation::{Form, Master, SubsetCuts, Table};
use crate::frontier::archive::Question;
use crate::frontier::job::Job;
use crate::frontier::{Error, RiskModel};
use crate::recourse::Choice;
use crate::risk::Risk;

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
pub(super) const MAX_ATTEMPT: u32 = 20;
/// The first attempt at which the solver takes part.
const SOLVER_ATTEMPT: u32 = 2;
/// If the enumeration cannot reach the level, it tries these shares of the way there, which also finds plans.
const STAGES: [f64; 4] = [0.25, 0.5, 0.7, 0.85];

/// The risk to get under, which falls as plans are found.
pub(super) struct Goal<'a> {
    pub(super) job: &'a Job<'a>,
    level: Risk,
    cutoff: f64,
    /// The risk of the plan to beat.
    risk: Risk,
    best: Option<Vec<Arc<Choice>>>,
}

impl<'a> Goal<'a> {
    fn new(job: &'a Job<'a>, question: &Question) -> Self {
        let level = question.need;
        Self { job, level, cutoff: job.cutoff(level), risk: level + job.tolerance, best: None }
    }

    /// A weighted loss above this shows that a sum is not under the level.
    pub(super) fn cutoff(&self) -> f64 {
        self.cutoff
    }

    fn aim(&mut self, level: Risk) {
        self.level = level.min(self.risk - self.job.tolerance);
        self.cutoff = self.job.cutoff(self.level);
    }

    /// Evaluates a sum, keeps it if it is the best so far, and returns its losses.
    pub(super) fn consider(&mut self, core: &Core<'_>, picks: &[usize]) -> Vec<f64> {
        let losses = core.losses(picks);
        let risk = self.job.tail.risk(&losses);
        if risk < self.risk {
            (self.risk, self.best) = (risk, Some(core.choices(picks)));
            self.aim(self.level);
        }
        losses
    }
}

/// What an attempt found out. It speaks of sums of listed plans only.
pub(super) struct Verdict {
    /// A plan that beats the question's.
    pub(super) best: Option<Vec<Arc<Choice>>>,
    /// No sum within the budget has a lower risk.
    pub(super) floor: Risk,
    /// Whether the floor settles the question.
    pub(super) settled: bool,
    /// The best bound that one set of weights gave on the core.
    pub(super) dual: f64,
}

impl Verdict {
    /// A floor that was known without an attempt.
    pub(super) fn known(floor: Risk, settled: bool) -> Self {
        Self { best: None, floor, settled, dual: floor as f64 }
    }
}

/// The weights tried, best first, with the bound of the best.
struct Dual {
    weights: Vec<Vec<f64>>,
    bound: f64,
}

/// Kelley's method. With `shrink`, the core keeps what each round drops, so later bounds hold for the core only.
/// The bound is infinite if no sum is under the level.
fn maximize_bound(
    core: &mut Core<'_>,
    goal: &mut Goal<'_>,
    question: &Question,
    steps: usize,
    shrink: bool,
) -> Dual {
    let (job, incumbent) = (goal.job, &question.incumbent.losses);
    let mut weights = job.tail.spread(&job.tail.worst_subset(incumbent));
    let (mut dual, mut search) = (Dual { weights: Vec::new(), bound: f64::NEG_INFINITY }, None);
    for _ in 0..MAX_WEIGHT_ROUNDS {
        let mut copy = (!shrink).then(|| core.clone());
        let core = copy.as_mut().unwrap_or(core);
        let relaxed = core.relax(&weights, goal.cutoff(), steps);
        let bound = relaxed.as_ref().map_or(f64::INFINITY, |relaxed| relaxed.bound);
        dual.weights.insert(usize::from(bound <= dual.bound), weights);
        dual.bound = dual.bound.max(bound);
        let Some(relaxed) = relaxed else { break };
        let losses = goal.consider(core, &relaxed.picks);
        if dual.bound > goal.cutoff() {
            break;
        }
        let search = search.get_or_insert_with(|| WeightSearch::new(job, incumbent));
        let Some((next, most)) = search.as_mut().and_then(|search| search.answer(&losses)) else { break };
        if most - dual.bound <= WEIGHT_TOLERANCE * (goal.cutoff() - dual.bound)
            || dual.weights.contains(&next)
        {
            break;
        }
        weights = next;
    }
    dual
}

/// The weights that give the best bound for a budget over all listed plans, and that bound.
pub(super) fn best_weights(job: &Job<'_>, tables: &[Table], question: &Question) -> (Vec<f64>, f64) {
    let (mut core, mut goal) = (Core::new(tables, question.budget), Goal::new(job, question));
    let mut dual = maximize_bound(&mut core, &mut goal, question, MAX_STEPS, false);
    (dual.weights.swap_remove(0), dual.bound.min(question.need as f64))
}

/// Tries to settle a question, with more work at each attempt.
pub(super) fn attempt(
    job: &Job<'_>,
    tables: &[Table],
    question: &Question,
    attempt: u32,
) -> Result<Verdict, Error> {
    let growth = 2 * attempt.min(MAX_ATTEMPT);
    let work = (FIRST_NODES << growth, (FIRST_STEPS << growth).min(MAX_STEPS));
    let (mut core, mut goal) = (Core::new(tables, question.budget), Goal::new(job, question));
    let dual = maximize_bound(&mut core, &mut goal, question, work.1, true);
    let mut floor = job.least_risk(dual.bound);
    let (start, gap) = (floor, goal.level - floor.min(goal.level));
    let mut reach = |goal: &mut Goal<'_>, level: Risk| {
        let reached = floor >= level || search(&core, goal, &dual, level, work);
        floor = floor.max(if reached { level.min(goal.risk - job.tolerance) } else { 0 });
        reached
    };
    let level = goal.level;
    if !reach(&mut goal, level) {
        let stages = STAGES.iter().map(|share| start + (share * gap as f64) as Risk);
        let _ = stages.chain([level]).all(|level| reach(&mut goal, level));
    }
    goal.aim(question.need);
    if floor < goal.level && attempt >= SOLVER_ATTEMPT {
        floor = floor.max(branch_and_cut(core, &mut goal, &dual, FIRST_SOLVER_NODES << growth)?);
    }
    let (floor, settled) = (floor.min(goal.level), floor >= goal.level);
    Ok(Verdict { best: goal.best, floor, settled, dual: dual.bound.min(question.need as f64) })
}

/// Shrinks a core under all weights tried. `None` if that leaves no sum under the level.
fn narrowed<'a>(mut core: Core<'a>, goal: &Goal<'_>, dual: &Dual) -> Option<Core<'a>> {
    dual.weights.iter().try_for_each(|weights| core.shrink(weights, goal.cutoff()).map(drop))?;
    Some(core)
}

/// Returns whether every sum under the level has been seen.
fn search(core: &Core<'_>, goal: &mut Goal<'_>, dual: &Dual, level: Risk, work: (u64, usize)) -> bool {
    goal.aim(level);
    narrowed(core.clone(), goal, dual)
        .is_none_or(|core| Enumeration::run(&core, goal, &dual.weights, work).is_ok())
}

/// Returns the floor that the solver proves.
fn branch_and_cut(core: Core<'_>, goal: &mut Goal<'_>, dual: &Dual, nodes: u64) -> Result<Risk, Error> {
    let job = goal.job;
    let Some(core) = narrowed(core, goal, dual) else { return Ok(goal.level) };
    let mut forms: Vec<Form> = core.settled.iter().map(|&only| Form::Table(vec![only.clone()])).collect();
    let mut budget = core.budget;
    for group in &core.groups {
        forms[group.component] = Form::Table(group.options.iter().copied().cloned().collect());
        budget -= group.options[0].cost;
    }
    let master = Master::new(&job.network, &job.tail, forms, RiskModel::Subset, &job.stop);
    let Some(master) = master.filter(Master::is_sharp) else { return Ok(0) };
    let mut model = master.model.clone();
    model.add_row(Constraint::at_most(master.cost_terms.iter().copied(), budget as f64));
    let settings = master.under(Some(goal.level), job.stop.settings().node_limit(nodes));
    let outcome = Solver::new(model)?.solve_with(&settings, &SubsetCuts::new(&master, true))?;
    if let Some(point) = outcome.values() {
        goal.consider(&core, &core.picks(&master.choices(point)));
    }
    Ok(if outcome.status() == Status::Infeasible { goal.level } else { master.least_risk(outcome.bound()) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frontier::Options;
    use crate::frontier::archive::Archive;
    use crate::frontier::plan::Solution;
    use crate::frontier::tests::case::Case;

    /// Small cases are closed by the enumeration, so this calls the last resort on its own.
    #[test]
    fn branch_and_cut_finds_and_proves_the_best_sum_of_a_budget() {
        let mut improved = 0;
        for seed in 0..200 {
            let case = Case::random(seed, 7, 7);
            let (instance, options) =
                (case.instance(), Options { level: case.level(), ..Options::default() });
            let job = Job::new(&instance, &options).unwrap();
            let tables = Table::list_small(&job.network.components, &job.empty, &job.stop);
            let Some(last) = Archive::new(&job).questions().pop() else { continue };
            let question = Question { budget: job.top / 2, ..last };
            let mut goal = Goal::new(&job, &question);
            let dual = Dual {
                weights: vec![job.tail.spread(&job.tail.worst_subset(&job.network.totals))],
                bound: 0.0,
            };
            let floor =
                branch_and_cut(Core::new(&tables, question.budget), &mut goal, &dual, u64::MAX).unwrap();

            let budget = (question.budget * job.network.cost_step) as f64;
            let expected = case.frontier().into_iter().rfind(|pair| pair.0 <= budget).unwrap().1;
            assert_eq!((job.tail.cvar(goal.risk), job.tail.cvar(floor)), (expected, expected), "seed {seed}");
            if let Some(best) = goal.best {
                assert!(Solution::of(&instance, &job.network, &best).cost <= question.budget);
                improved += 1;
            }
        }
        assert!(improved > 50);
    }
}
