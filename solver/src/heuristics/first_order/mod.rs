//! A dive that goes by rough solutions of a first-order method, for relaxations on which the simplex is slow.
//!
//! The method needs no basis, so it can run before the first relaxation is solved, and a batch of roundings costs it no more
//! than one does. It cannot tell that a relaxation is infeasible, so a dive that has gone wrong is mended at its end.

mod pdhg;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::pdhg::{CHECK_INTERVAL, Pdhg};
use super::fixing::{fix_in_order, surest_first};
use super::local_search::walk_from;
use super::momentum::{SMALL_GAP, gap};
use super::repair::repair_from;
use super::shares::{self, MAX_DEAD_ENDS};
use crate::Error;
use crate::clock::SHORT_SEARCH;
use crate::plugin::{Bound, Heuristic, NodeView, ProbingView, Problem, SubMip, SubMipEnd, Timing};
use crate::tolerance::floor;
use crate::trace::Origin;

const ORIGIN: Origin = Origin::FirstOrderDiving;
/// A value this near to a whole number is one, as far as a rough solution can tell.
const NEARLY_WHOLE: f64 = 0.03;
/// The work of the first dive, in iterations on the whole problem. Each later one gets twice as much.
const FIRST_DIVE: u64 = 1200;
/// The batches of the first dive. Of each dive's work, a quarter goes to the root, and the rest to these.
const FIRST_BATCHES: f64 = 25.0;
/// More iterations after one batch tell no more about the next.
const MAX_ITERATIONS: u64 = 500;
/// Where a dive fails, a sub-MIP starts from the bounds after these shares of its batches.
const RETREATS: [f64; 3] = [0.7, 0.4, 0.15];
/// A vertex has one basic variable for each row, so twice as many leave a choice.
const KERNEL_PER_ROW: usize = 2;
/// A sub-MIP that has no solution after so many nodes is no easier than the whole problem.
const SUB_MIP_NODES: u64 = 200;
/// A dive waits until the search has taken this share of its work: a small one for the first while the simplex has no point,
/// most of it while there is no solution, and twice it after that, when a dive seldom does better. So a search that the
/// simplex ends soon pays little.
const FIRST_WAIT: f64 = 0.1;
const WAIT: f64 = 0.7;
const LONG_WAIT: f64 = 2.0;

#[derive(Clone, Default)]
pub(crate) struct FirstOrderDiving {
    /// It gets more exact with each dive.
    root: Option<Pdhg>,
    dives: u32,
}

impl FirstOrderDiving {
    fn dive_work(&self, problem: &Problem) -> u64 {
        (FIRST_DIVE * pdhg::iteration_work(&problem.rows, problem.vars()))
            .saturating_mul(1 << self.dives.min(32))
    }
}

impl Heuristic for FirstOrderDiving {
    fn share(&mut self, node: &NodeView, timing: Timing) -> f64 {
        let wait = match node.incumbent_objective() {
            _ if self.dives == 0 && timing == Timing::BeforeRelaxation => FIRST_WAIT,
            None => WAIT,
            Some(_) => LONG_WAIT,
        };
        let least_work = SHORT_SEARCH.max((wait * self.dive_work(node.problem()) as f64) as u64);
        let is_wanted = node.sub_mip_depth() == 0
            && node.depth() == 0
            && node.search_work() >= least_work
            && gap(node) > SMALL_GAP;
        match timing {
            Timing::BeforeRelaxation if is_wanted => 2.0 * shares::LEADING,
            Timing::AfterCuts if is_wanted => shares::LEADING,
            _ => 0.0,
        }
    }

    fn run(&mut self, node: &mut ProbingView) -> Result<(), Error> {
        let (problem, work) = (node.problem(), self.dive_work(node.problem()));
        let batches = (FIRST_BATCHES * 2f64.powi(self.dives as i32).sqrt()) as u64;
        self.dives += 1;
        let root = self.root.get_or_insert_with(|| Pdhg::new(problem, node.point_nearest_zero()));
        solve(node, root, work / 4, u64::MAX);
        let (mut relaxation, mut marks) = (root.clone(), vec![node.mark()]);
        let rng = &mut ChaCha8Rng::seed_from_u64(node.seed());
        for left in (1..=batches).rev() {
            // Rounding makes new fractions, so a batch takes twice its part of those that are there.
            if node.must_stop() || !round_batch(node, &relaxation.point, (2.0 / left as f64).min(0.5), rng) {
                break;
            }
            marks.push(node.mark());
            solve(node, &mut relaxation, 3 * work / (4 * batches), MAX_ITERATIONS);
        }
        finish(node, relaxation.point, root, &marks, work)
    }
}

/// Tries ever dearer ways to a solution near the dive's last point, each with a part of the dive's `work`: rounding, local
/// search, repair, and sub-MIPs. `marks` are the bounds before the dive and after each batch.
fn finish(
    node: &mut ProbingView,
    mut point: Vec<f64>,
    root: &Pdhg,
    marks: &[usize],
    work: u64,
) -> Result<(), Error> {
    let solutions = node.solutions();
    let has_failed = |node: &NodeView| node.solutions() == solutions && !node.must_stop();
    if fix_in_order(node, &surest_first(node, &point), &mut point, MAX_DEAD_ENDS) {
        node.within(work / 2, |node| node.solve_rest(ORIGIN))?;
    }
    let wider = RETREATS.map(|share| {
        node.backtrack(marks[(share * marks.len() as f64) as usize]);
        kernel(node, root)
    });
    node.backtrack(marks[0]);
    if has_failed(node) {
        node.within(work / 12, |node| walk_from(node, point.clone(), ORIGIN))?;
    }
    if has_failed(node) && node.incumbent_objective().is_none() {
        node.probe(|node| node.within(work / 8, |node| repair_from(node, point, ORIGIN)))?;
    }
    for sub_mip in wider {
        if !has_failed(node)
            || node.search(sub_mip, ORIGIN, SUB_MIP_NODES, work / 4)?.end == SubMipEnd::Stopped
        {
            break;
        }
    }
    Ok(())
}

/// The current bounds, with only so many of the integer variables left that the root has at their lower bounds: those with the
/// least reduced costs.
fn kernel(node: &ProbingView, root: &Pdhg) -> SubMip {
    let (problem, mut sub_mip) = (node.problem(), node.local_sub_mip());
    let unused =
        node.integers().iter().filter(|&&var| !node.is_fixed(var) && root.point[var] <= node.lower()[var]);
    let mut ranked: Vec<_> = unused.map(|&var| (root.reduced_cost(problem, var), var)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked
        .iter()
        .skip(KERNEL_PER_ROW * problem.row_count())
        .for_each(|&(_, var)| sub_mip.fix(var, node.lower()[var]));
    sub_mip
}

fn solve(node: &mut ProbingView, relaxation: &mut Pdhg, work: u64, most_iterations: u64) {
    relaxation.restrict(node.problem(), node.lower(), node.upper());
    node.add_work(3 * node.problem().rows.nonzeros() as u64 + CHECK_INTERVAL * relaxation.iteration_work());
    for _ in 0..most_iterations.min(work / relaxation.iteration_work()).div_ceil(CHECK_INTERVAL) {
        if node.must_stop() {
            break;
        }
        relaxation.iterate(CHECK_INTERVAL);
        // It reads its entries in order and takes no branch, so each costs half of what one does elsewhere.
        node.add_work(CHECK_INTERVAL * relaxation.iteration_work() / 2);
    }
}

/// Rounds up the variables with the greatest fractions, until they hold this share of all fractions. Returns false if there
/// were none, or at a dead end.
fn round_batch(node: &mut ProbingView, point: &[f64], share: f64, rng: &mut ChaCha8Rng) -> bool {
    let mut candidates = Vec::new();
    for &var in node.integers().iter().filter(|&&var| !node.problem().implied[var]) {
        let below = floor(point[var] - NEARLY_WHOLE);
        if below >= node.lower()[var] {
            let fraction = point[var] - below;
            let open = if fraction < 1.0 - NEARLY_WHOLE { fraction } else { 0.0 };
            candidates.push((fraction * rng.random_range(1.0..1.05), open, Bound::lower(var, below + 1.0)));
        }
    }
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut left = share * candidates.iter().map(|candidate| candidate.1).sum::<f64>();
    let is_fractional = left > 0.0;
    for (_, open, bound) in candidates {
        if left <= 0.0 || node.must_stop() {
            break;
        }
        if node.try_tightening(bound) {
            left -= open.ceil();
        } else if node.try_tightening(node.opposite(bound)) {
            left -= open;
        } else {
            return false;
        }
    }
    is_fractional
}
