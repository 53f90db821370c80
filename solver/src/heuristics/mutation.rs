//! Which variables mutation sets free: a connected part of the problem, so that they can trade with each other.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::problem::Problem;

/// Marks variables until `count` of those that `counts` are marked. It spreads along the rows from the last seed, and
/// takes the next one when that ends.
pub(super) fn connected_part(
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
