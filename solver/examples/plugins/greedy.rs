use tailcut_solver::plugin::{Heuristic, ProbingView};
use tailcut_solver::{Error, Origin};

/// Builds the masts that the relaxation likes, for as long as they fit.
#[derive(Clone)]
pub struct Greedy;

impl Heuristic for Greedy {
    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        // The problem is minimised, so a mast that reaches many people has a low cost.
        let (problem, x) = (node.problem(), node.point());
        let appeal =
            |mast: usize| -problem.cost[mast] * x[mast] / (1 + problem.columns.line(mast).len()) as f64;
        let mut masts = node.integers().to_vec();
        masts.sort_by(|&a, &b| appeal(b).total_cmp(&appeal(a)));
        for mast in masts {
            // Propagation then rules out its rivals.
            node.try_fixing(mast, 1.0);
        }
        let point = node.lower().to_vec();
        node.offer(&point, Origin::Plugin("greedy"))
    }
}
