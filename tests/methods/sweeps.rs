//! The three methods on a problem that is a plain list of points, where the frontier is known by inspection.

use std::convert::Infallible;
use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut::biobjective::{Answer, End, Frontier, Method, Point, Problem, Query, Scope, Steps, Sweep};

const EXACT: [Method; 2] = [Method::Epsilon, Method::BalancedBox];
const ALL: [Method; 3] = [Method::Epsilon, Method::BalancedBox, Method::Matheuristic];
const EVERY_BUDGET: RangeInclusive<Steps> = Steps::MIN..=Steps::MAX;

#[derive(Default)]
struct Listed {
    points: Vec<[Steps; 2]>,
    /// An answer may be this much worse than the best, as with a gap.
    slack: Steps,
    stop_after: Option<usize>,
    rins_runs_out: bool,
    ignores_limits: bool,
    /// The initial of each query's scope.
    asked: String,
}

impl Listed {
    fn random(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let spread = rng.random_range(1..40);
        let point = |rng: &mut ChaCha8Rng| {
            let first = rng.random_range(-spread..spread);
            [first, rng.random_range(0..spread) - first]
        };
        Self { points: (0..rng.random_range(0..60)).map(|_| point(&mut rng)).collect(), ..Self::default() }
    }

    fn least(&self, budget: Steps) -> Steps {
        self.points
            .iter()
            .filter(|point| point[0] <= budget)
            .map(|point| point[1])
            .min()
            .unwrap_or(Steps::MAX)
    }

    fn frontier(&self, budgets: &RangeInclusive<Steps>) -> Vec<[Steps; 2]> {
        let best =
            |budget| self.points.iter().filter(|p| p[0] <= budget).min_by_key(|p| (p[1], p[0])).copied();
        let mut frontier: Vec<_> =
            (-50..50).filter(|budget| budgets.contains(budget)).filter_map(best).collect();
        frontier.dedup();
        frontier
    }
}

impl Problem for Listed {
    type Solution = ();
    type Error = Infallible;

    fn minimize(&mut self, query: &Query<'_, ()>) -> Result<Answer<()>, Infallible> {
        assert!(self.asked.len() < 1000, "the sweep loops");
        if self.stop_after == Some(self.asked.len()) {
            return Ok(Answer { best: None, bound: Steps::MIN, end: End::Stopped });
        }
        self.asked.push(match query.scope {
            Scope::Rins { .. } => 'R',
            Scope::LocalBranching { .. } => 'L',
            _ => 'W',
        });
        if self.rins_runs_out && self.asked.ends_with('R') {
            return Ok(Answer { best: None, bound: Steps::MIN, end: End::NodeLimit });
        }
        let own = query.objective.index();
        let fits =
            |p: &&[Steps; 2]| self.ignores_limits || (p[0] <= query.limits[0] && p[1] <= query.limits[1]);
        let bound = self.points.iter().filter(fits).map(|point| point[own]).min().unwrap_or(Steps::MAX);
        // Ties fall the worst way.
        let good = self.points.iter().filter(fits).filter(|point| point[own] - self.slack <= bound);
        let best =
            good.max_by_key(|point| point[1 - own]).map(|&objectives| Point { objectives, solution: () });
        Ok(Answer { best, bound, end: End::Finished })
    }
}

fn run(
    method: Method,
    problem: &mut Listed,
    budgets: &RangeInclusive<Steps>,
) -> (Vec<[Steps; 2]>, Frontier<()>) {
    let Ok(frontier) = Sweep::new(method).budgets(budgets.clone()).run(problem);
    (frontier.points().iter().map(|point| point.objectives).collect(), frontier)
}

#[test]
fn exact_methods_prove_the_frontier_of_any_range() {
    for seed in 0..500 {
        let lowest = Steps::from(seed % 31) - 20;
        for budgets in [EVERY_BUDGET, lowest..=lowest, lowest..=lowest + 12] {
            for method in EXACT {
                let mut problem = Listed::random(seed);
                let (found, frontier) = run(method, &mut problem, &budgets);
                assert_eq!(found, problem.frontier(&budgets), "{method:?} {seed} {budgets:?}");
                assert!(frontier.is_complete(), "{method:?} {seed} {budgets:?}");
            }
        }
    }
}

#[test]
fn a_run_that_is_cut_short_or_has_a_gap_claims_only_what_is_true() {
    let mut incomplete = 0;
    for seed in 0..1000 {
        for method in ALL {
            let stop_after = Some(seed as usize % 40);
            let mut problem = Listed { stop_after, slack: Steps::from(seed % 3), ..Listed::random(seed) };
            let (found, frontier) = run(method, &mut problem, &EVERY_BUDGET);
            assert!(found.is_sorted_by(|a, b| a[0] < b[0] && a[1] > b[1]));
            assert!((-50..50).all(|budget| frontier.lower_bound(budget) <= problem.least(budget)));
            assert!(!frontier.is_complete() || found == problem.frontier(&EVERY_BUDGET), "{method:?} {seed}");
            incomplete += usize::from(!frontier.is_complete());
        }
    }
    assert!(incomplete > 1000);
}

#[test]
fn no_sweep_loops_on_a_problem_that_ignores_its_limits() {
    for method in ALL {
        let mut problem =
            Listed { points: vec![[0, 9], [4, 4], [9, 0]], ignores_limits: true, ..Listed::default() };
        assert!(!run(method, &mut problem, &EVERY_BUDGET).1.is_complete());
    }
}

#[test]
fn epsilon_takes_one_solve_a_point_and_crosses_a_plateau_in_one() {
    let mut problem =
        Listed { points: (0..30).map(|first| [first, (9 - first).max(0)]).collect(), ..Listed::default() };
    assert_eq!(run(Method::Epsilon, &mut problem, &EVERY_BUDGET).0.len(), 10);
    assert_eq!(problem.asked.len(), 12);
}

#[test]
fn balanced_box_spreads_its_first_points() {
    let points = (0..=40).map(|first| [first, 40 - first]).collect();
    let mut problem = Listed { points, stop_after: Some(8), ..Listed::default() };
    let (found, _) = run(Method::BalancedBox, &mut problem, &EVERY_BUDGET);
    assert!([[0, 40], [20, 20], [40, 0]].iter().all(|point| found.contains(point)), "{found:?}");
}

#[test]
fn the_matheuristic_branches_locally_only_where_rins_runs_out() {
    for (rins_runs_out, asked) in [(false, "WWRRR"), (true, "WWRLRLRL")] {
        let mut problem = Listed { points: vec![[0, 9], [4, 4], [9, 0]], rins_runs_out, ..Listed::default() };
        assert_eq!(run(Method::Matheuristic, &mut problem, &EVERY_BUDGET).0, problem.points);
        assert_eq!(problem.asked, asked);
    }
}
