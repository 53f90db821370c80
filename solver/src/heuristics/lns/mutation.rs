//! Mutation frees a part of the incumbent, and crossover the variables in which two incumbents differ (Rothberg 2007). The
//! part is connected through the rows, so that its variables can trade with each other.

use std::collections::VecDeque;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::rins::agrees;
use crate::plugin::{ProbingView, Problem, SubMip};

/// Holds the share `rate` of the `open` variables at the centre. The free part begins where the `partner`, or else the
/// relaxation, differs from it.
pub(super) fn free_part(
    node: &mut ProbingView,
    open: &[usize],
    centre: &[f64],
    partner: Option<&[f64]>,
    rate: f64,
) -> SubMip {
    let (mut sub_mip, rng) = (node.sub_mip(), &mut ChaCha8Rng::seed_from_u64(node.seed()));
    let differs = |var: usize| !agrees(partner.unwrap_or(node.point()), Some(centre), var);
    let is_crossed = |var: usize| partner.is_some() && differs(var);
    let mut seeds = open.to_vec();
    seeds.shuffle(rng);
    seeds.sort_by_key(|&var| differs(var));
    let wanted = ((1.0 - rate) * open.len() as f64).ceil() as usize;
    let count = wanted.saturating_sub(open.iter().filter(|&&var| is_crossed(var)).count());
    let problem = sub_mip.problem();
    let counts = |var: usize| problem.integer[var] && !problem.implied[var] && !is_crossed(var);
    let is_free = connected_part(problem, seeds, counts, count, rng);
    for &var in open.iter().filter(|&&var| !is_free[var] && !is_crossed(var)) {
        sub_mip.fix(var, centre[var].round());
    }
    sub_mip
}

/// Marks variables until `count` of those that `counts` are marked. It spreads along the rows from the last seed, and
/// takes the next one when that ends.
fn connected_part(
    problem: &Problem,
    mut seeds: Vec<usize>,
    counts: impl Fn(usize) -> bool,
    mut count: usize,
    rng: &mut ChaCha8Rng,
) -> Vec<bool> {
    let (mut is_marked, mut is_read) = (vec![false; problem.vars()], vec![false; problem.row_count()]);
    // A row that alone would fill the part says little about what belongs together.
    let (mut rows, longest) = (VecDeque::new(), count / 2);
    while count > 0 {
        let mut vars: Vec<usize> = match rows.pop_front() {
            Some(row) => problem.rows.line(row).iter().map(|term| term.0).collect(),
            None => seeds.pop().into_iter().collect(),
        };
        if vars.is_empty() {
            break;
        }
        vars.shuffle(rng);
        for var in vars {
            if count == 0
                || problem.lower[var] == problem.upper[var]
                || std::mem::replace(&mut is_marked[var], true)
            {
                continue;
            }
            count -= usize::from(counts(var));
            for (row, _) in problem.columns.line(var).iter() {
                if problem.rows.line(row).len() <= longest && !std::mem::replace(&mut is_read[row], true) {
                    rows.push_back(row);
                }
            }
        }
    }
    is_marked
}
