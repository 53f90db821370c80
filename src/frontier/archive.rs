//! All that a run has found and proven so far. Every method writes to it, and the result is read from it.
//!
//! Invariant: each point is a real plan with its exact risk, and each lower bound holds for all plans.

use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::{Frontier, Options, Outline, OutlinePoint, Plan, Point, Progress, ProgressHook};
use crate::biobjective::{self, Objective, Steps};
use crate::hook::Hook;
use crate::master::{Job, OpenBudget, Solution};
use crate::recourse::Cost;
use crate::risk::Risk;

/// The least time between two reports of progress.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Archive<'a> {
    job: &'a Job<'a>,
    pub(super) known: biobjective::Frontier<Arc<Solution>>,
    hook: Option<ProgressHook>,
    outline_hook: Option<Hook<Outline>>,
    reported: Option<Instant>,
}

impl<'a> Archive<'a> {
    /// Holds the empty plan if that meets the floors, and that no risk is negative.
    pub(super) fn new(job: &'a Job<'a>, options: &Options) -> Self {
        let known = biobjective::Frontier::new(job.lowest.into()..=job.top.into());
        let (hook, outline_hook) = (options.progress.clone(), options.outline.clone());
        let mut archive = Self { job, known, hook, outline_hook, reported: None };
        archive.offer(Solution::of(&job.network, &job.empty));
        archive.prove(-1, Steps::MAX);
        archive.prove(job.top, 0);
        archive
    }

    /// The least known risk within a budget.
    pub(super) fn risk(&self, budget: Cost) -> Risk {
        let best = self.known.best(Objective::Second, [budget.into(), Steps::MAX]);
        best.map_or(self.job.barred, |point| point.objectives[1])
    }

    /// The plans of the points on either side of the one that is best for a budget. At an end, it is that one's.
    pub(super) fn neighbours(&self, budget: Cost) -> [Arc<Solution>; 2] {
        let points = self.known.points();
        let own = points.partition_point(|point| point.solution.cost <= budget).saturating_sub(1);
        [own.saturating_sub(1), (own + 1).min(points.len() - 1)].map(|at| points[at].solution.clone())
    }

    /// Keeps a plan, unless it misses a floor or one as good is known.
    pub(super) fn offer(&mut self, solution: Solution) {
        let objectives = [solution.cost.into(), self.job.risk(&solution.losses)];
        if objectives[1] < self.job.barred {
            self.known.insert(biobjective::Point { objectives, solution: Arc::new(solution) });
        }
    }

    /// Lets `improve` work on the plans, which come by rising cost, each with whether it is proven best at its cost.
    /// None may get dearer or riskier.
    pub(super) fn revise(&mut self, improve: impl FnOnce(&mut [Solution], &[bool])) {
        let budgets = self.known.budgets().clone();
        let old = std::mem::replace(&mut self.known, biobjective::Frontier::new(budgets));
        old.lower_bounds()
            .for_each(|(budget, bound)| self.known.prove(Objective::Second, [budget, Steps::MAX], bound));
        let is_proven =
            |point: &biobjective::Point<_>| old.lower_bound(point.objectives[0]) >= point.objectives[1];
        let proven: Vec<bool> = old.points().iter().map(is_proven).collect();
        let shared: Vec<Arc<Solution>> = old.points().iter().map(|point| point.solution.clone()).collect();
        drop(old);
        let mut solutions: Vec<Solution> = shared.into_iter().map(Arc::unwrap_or_clone).collect();
        improve(&mut solutions, &proven);
        solutions.into_iter().for_each(|solution| self.offer(solution));
    }

    /// Records that no plan within a budget has a risk below `lower_bound`.
    pub(super) fn prove(&mut self, budget: Cost, lower_bound: Risk) {
        let lower_bound = if lower_bound < self.job.barred { lower_bound } else { Steps::MAX };
        self.known.prove(Objective::Second, [budget.into(), Steps::MAX], lower_bound);
    }

    /// Each point with the last budget for which it is the best known, and the lower bound there.
    fn spans(&self) -> impl Iterator<Item = (&biobjective::Point<Arc<Solution>>, Cost, Risk)> {
        let points = self.known.points();
        let ends = points.iter().skip(1).map(|next| next.solution.cost - 1).chain([self.job.top]);
        points.iter().zip(ends).map(|(point, end)| (point, end, self.known.lower_bound(end.into())))
    }

    /// What is left to prove, by rising budget.
    pub(super) fn open_budgets(&self) -> Vec<OpenBudget> {
        let ask =
            |point: &biobjective::Point<Arc<Solution>>, budget, lower_bound, allowed: Risk| OpenBudget {
                budget,
                level: point.objectives[1] - allowed,
                lower_bound,
                incumbent: point.solution.clone(),
            };
        let first = &self.known.points()[0];
        let cheaper = first.solution.cost - 1;
        let lower_bound = self.known.lower_bound(cheaper.into());
        let before = if cheaper >= self.job.lowest {
            // No cheaper plan is known to meet the floors.
            let incumbent = Arc::new(Solution::of(&self.job.network, &self.job.empty));
            Some(OpenBudget {
                budget: cheaper,
                level: self.job.barred - self.job.tolerance,
                lower_bound,
                incumbent,
            })
        } else {
            // In a range of budgets, no earlier point shows that nothing cheaper is as good as the first.
            (self.job.tolerance == 0).then(|| ask(first, cheaper, lower_bound, -1))
        };
        let own = self
            .spans()
            .map(|(point, budget, lower_bound)| ask(point, budget, lower_bound, self.job.tolerance));
        before
            .into_iter()
            .chain(own)
            .filter(|open_budget| open_budget.lower_bound < open_budget.level)
            .collect()
    }

    fn progress(&self) -> Progress {
        let gaps = || self.spans().map(|(point, _, lower_bound)| point.objectives[1] - lower_bound);
        let (points, proven) = (self.known.points().len(), gaps().filter(|&gap| gap <= 0).count());
        Progress { points, proven, gap: self.job.fraction(gaps().fold(0, Risk::max)) }
    }

    fn outline(&self) -> Outline {
        let point = |(point, _, lower_bound): (&biobjective::Point<Arc<Solution>>, _, _)| OutlinePoint {
            cost: self.job.instance.money(point.solution.cost * self.job.network.cost_step).to_f64(),
            cvar: self.job.tail.cvar(point.objectives[1]),
            lower_bound: self.job.tail.cvar(lower_bound),
        };
        Outline { progress: self.progress(), points: self.spans().map(point).collect() }
    }

    /// Tells the user's hooks, unless they have just been told.
    pub(super) fn report(&mut self) {
        if self.reported.is_none_or(|last| last.elapsed() >= REPORT_INTERVAL) {
            self.hook.iter().for_each(|hook| hook.tell(self.progress()));
            self.outline_hook.iter().for_each(|hook| hook.tell(self.outline()));
            self.reported = Some(Instant::now());
        }
    }

    /// The result. A bound above a real plan would be a fault of ours, and is never passed on as a proof.
    pub(super) fn finish(self) -> Result<Frontier, super::Error> {
        let tail = &self.job.tail;
        let mut points = Vec::new();
        for (point, _, lower_bound) in self.spans() {
            if self.known.lower_bound(point.objectives[0]) > point.objectives[1] {
                let cause = "a bound lies above a known plan".into();
                return Err(tailcut_solver::Error::Numerical(cause).into());
            }
            points.push(Point {
                plan: Plan::new(self.job, point.solution.clone()),
                lower_bound: tail.cvar(lower_bound),
                model_cvar: point.solution.model_risk.map(|risk| tail.cvar(risk)),
            });
        }
        Ok(Frontier {
            points,
            complete: self.known.is_complete(),
            gap: self.progress().gap,
            model_frontier: Vec::new(),
            checkpoint_failure: None,
        })
    }
}
