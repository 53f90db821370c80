//! Mutation frees a part of the incumbent, and holds the rest (Rothberg 2007). The part follows the rows, so that its
//! variables can trade with each other.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::rins::agrees;
use crate::plugin::{ProbingView, Problem, SubMip};
use crate::tolerance::{EPSILON, FEASIBILITY};

/// Each variable has this share of the mean weight on top of its own, so that one which costs nothing can begin a part too.
const BASE_WEIGHT: f64 = 0.2;

/// How the free variables are chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    /// Breadth first along the rows, from one variable.
    Connected,
    /// Several variables, each with all that share a row with it: some jobs of a schedule, with their places in the order.
    Stars,
    /// Each on its own.
    Scattered,
    /// Neighbours in the model's order, which are often those in time or place.
    Window,
}

/// Which of the other variables are held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hold {
    Integers,
    /// The integer variables that are above their lower bounds. In a partition or a cover, all that fit the hole are free.
    Support,
    /// The continuous ones too, which leaves a small relaxation.
    All,
}

fn is_in_support(node: &ProbingView, centre: &[f64], var: usize) -> bool {
    centre[var] > node.global_lower()[var] + 0.5
}

/// Whether the support leaves out enough of these variables to differ from holding all: two fifths.
pub(super) fn is_sparse(node: &ProbingView, vars: &[usize], centre: &[f64]) -> bool {
    5 * vars.iter().filter(|&&var| is_in_support(node, centre, var)).count() < 3 * vars.len()
}

/// Of the integer variables that would be `held` at the centre, frees the share `size`.
pub(super) fn free_part(
    node: &mut ProbingView,
    mut held: Vec<usize>,
    centre: &[f64],
    shape: Shape,
    hold: Hold,
    size: f64,
) -> SubMip {
    let (problem, mut rng) = (node.problem(), ChaCha8Rng::seed_from_u64(node.seed()));
    held.retain(|&var| hold != Hold::Support || is_in_support(node, centre, var));
    let mut seeds = seeds(node, &held, centre, shape, &mut rng);
    let mut part = Part::new(problem, &held, (size * held.len() as f64).ceil() as usize, rng);
    if !node.point().is_empty() && part.rng.random() {
        part.is_urgent = (0..problem.vars()).map(|var| !agrees(node.point(), Some(centre), var)).collect();
    }
    while part.missing > 0
        && let Some(seed) = seeds.pop()
    {
        match shape {
            Shape::Connected => part.add_connected(seed),
            Shape::Stars => part.add_star(seed),
            Shape::Scattered => part.add(seed),
            Shape::Window => (seed..problem.vars()).chain((0..seed).rev()).for_each(|var| part.add(var)),
        }
    }
    node.add_work(part.work);
    let mut sub_mip = node.sub_mip();
    if hold == Hold::All {
        held.extend((0..problem.vars()).filter(|&var| !problem.integer[var] && !part.touches(var)));
    }
    for var in held.into_iter().filter(|&var| !part.is_free[var]) {
        sub_mip.fix(var, if problem.integer[var] { centre[var].round() } else { centre[var] });
    }
    sub_mip
}

/// Where parts begin, the first last, drawn by weight. Half of the time most of the weight goes by what the centre pays for a
/// variable beyond the relaxation. A star prefers a variable that is in many rows.
fn seeds(
    node: &ProbingView,
    held: &[usize],
    centre: &[f64],
    shape: Shape,
    rng: &mut ChaCha8Rng,
) -> Vec<usize> {
    let (problem, follows_costs) = (node.problem(), rng.random::<bool>());
    let mut vars = if shape == Shape::Scattered { held.to_vec() } else { (0..problem.vars()).collect() };
    vars.retain(|&var| node.global_lower()[var] < node.global_upper()[var]);
    let excess = |var: usize| match node.point().get(var).map(|value| centre[var] - value) {
        _ if !follows_costs => 0.0,
        Some(step) if shape == Shape::Scattered => step.abs() * (FEASIBILITY + node.reduced_cost(var).abs()),
        Some(step) => step * problem.cost[var] + (step * node.reduced_cost(var)).abs(),
        None => centre[var] * problem.cost[var],
    };
    let excesses: Vec<f64> = vars.iter().map(|&var| excess(var).max(0.0)).collect();
    let base = BASE_WEIGHT * (excesses.iter().sum::<f64>() / vars.len() as f64).max(EPSILON);
    let mean_len = problem.rows.nonzeros() as f64 / problem.vars() as f64;
    let reach = |var: usize| {
        if shape == Shape::Stars { (problem.columns.line(var).len() as f64 / mean_len).powi(2) } else { 1.0 }
    };
    // Sorting by exponential draws samples without replacement (Efraimidis and Spirakis 2006).
    let key = |(var, excess): (usize, f64)| {
        (rng.random::<f32>().ln() / (excess + base * reach(var)) as f32, var as u32)
    };
    let mut keyed: Vec<(f32, u32)> = vars.into_iter().zip(excesses).map(key).collect();
    let spare = keyed.len().saturating_sub(held.len() + 1);
    if spare > 0 {
        keyed.select_nth_unstable_by(spare, |a, b| a.0.total_cmp(&b.0));
    }
    keyed[spare..].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    keyed[spare..].iter().map(|entry| entry.1 as usize).collect()
}

/// The free variables so far.
struct Part<'a> {
    problem: &'a Problem,
    is_free: Vec<bool>,
    is_read: Vec<bool>,
    /// Marks the variables that count towards its size.
    counts: Vec<bool>,
    missing: usize,
    /// A row with more that count would fill the part alone, and says little about what belongs together.
    longest: usize,
    /// Marks the variables whose rows are followed first. It may be empty.
    is_urgent: Vec<bool>,
    /// The free variables whose rows are still to be followed.
    queue: VecDeque<usize>,
    rng: ChaCha8Rng,
    work: u64,
}

impl<'a> Part<'a> {
    fn new(problem: &'a Problem, held: &[usize], count: usize, rng: ChaCha8Rng) -> Self {
        let mut counts = vec![false; problem.vars()];
        held.iter().for_each(|&var| counts[var] = true);
        Part {
            problem,
            is_free: vec![false; problem.vars()],
            is_read: vec![false; problem.row_count()],
            counts,
            missing: count,
            longest: count / 2 + 1,
            is_urgent: Vec::new(),
            queue: VecDeque::new(),
            rng,
            work: 20 * problem.vars() as u64,
        }
    }

    fn add(&mut self, var: usize) {
        if self.missing > 0 && !std::mem::replace(&mut self.is_free[var], true) {
            self.missing -= usize::from(self.counts[var]);
            if self.is_urgent.get(var) == Some(&true) && self.rng.random() {
                self.queue.push_front(var);
            } else {
                self.queue.push_back(var);
            }
        }
    }

    fn add_star(&mut self, centre: usize) {
        self.add(centre);
        let mut rows = self.problem.columns.line(centre).index.to_vec();
        rows.shuffle(&mut self.rng);
        for row in rows.into_iter().map(|row| row as usize) {
            if self.missing == 0 || std::mem::replace(&mut self.is_read[row], true) {
                continue;
            }
            let mut vars = self.problem.rows.line(row).index.to_vec();
            self.work += 10 * vars.len() as u64;
            if vars.iter().filter(|&&var| self.counts[var as usize]).count() <= self.longest {
                vars.shuffle(&mut self.rng);
                vars.into_iter().for_each(|var| self.add(var as usize));
            }
        }
    }

    fn add_connected(&mut self, seed: usize) {
        self.add(seed);
        while self.missing > 0
            && let Some(var) = self.queue.pop_front()
        {
            self.add_star(var);
        }
    }

    /// Whether a variable is in a row that the part has followed.
    fn touches(&self, var: usize) -> bool {
        self.problem.columns.line(var).iter().any(|(row, _)| self.is_read[row])
    }
}
