//! A triangular solve as one straight list of steps.
//!
//! Most lines of a factor are short. To ask whether a pivot is zero, and to find the end of its line, then takes longer than
//! the arithmetic does, since the processor foresees neither. So short lines are run whatever their pivots, with no branch.

use super::lanes::{is_nonzero, subtract};
use super::lists::Lists;

/// A line of this many entries is worth a look at its pivot.
const LONG_LINE: usize = 12;

/// `x[target] -= factor * x[source]`.
#[derive(Clone, Copy, Debug)]
struct Step {
    target: u32,
    source: u32,
    factor: f64,
}

/// A pivot whose line stays in its list, and comes after this many steps.
#[derive(Clone, Copy, Debug)]
struct LongLine {
    after: u32,
    pivot: u32,
    scale: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Flat {
    steps: Vec<Step>,
    long_lines: Vec<LongLine>,
}

impl Flat {
    /// Starts again from the lines of these pivots, in this order, each times its scale.
    pub fn fill(&mut self, lists: &Lists, pivots: impl Iterator<Item = (u32, f64)>) {
        self.steps.clear();
        self.long_lines.clear();
        for (pivot, scale) in pivots {
            let line = lists.get(pivot as usize);
            if line.len() < LONG_LINE {
                let step = |(target, a): (usize, f64)| Step {
                    target: target as u32,
                    source: pivot,
                    factor: a * scale,
                };
                self.steps.extend(line.iter().map(step));
            } else {
                self.long_lines.push(LongLine { after: self.steps.len() as u32, pivot, scale });
            }
        }
    }

    /// Takes out a pivot's line. `rank` must fall along the list.
    pub fn remove(&mut self, pivot: u32, rank: impl Fn(u32) -> u32) {
        let start = self.steps.partition_point(|step| rank(step.source) > rank(pivot));
        self.steps[start..]
            .iter_mut()
            .take_while(|step| step.source == pivot)
            .for_each(|step| step.factor = 0.0);
        if let Ok(at) = self.long_lines.binary_search_by(|line| rank(pivot).cmp(&rank(line.pivot))) {
            self.long_lines[at].scale = 0.0;
        }
    }

    /// Returns its work.
    pub fn run<const N: usize>(&self, lists: &Lists, x: &mut [[f64; N]]) -> usize {
        let (mut done, mut work) = (0, self.steps.len() / 2);
        for &LongLine { after, pivot, scale } in &self.long_lines {
            take_steps(&self.steps[done..after as usize], x);
            done = after as usize;
            let factor = x[pivot as usize].map(|value| value * scale);
            if is_nonzero(factor) {
                work += subtract(lists.get(pivot as usize), factor, x);
            }
        }
        take_steps(&self.steps[done..], x);
        work
    }
}

#[inline(always)]
fn take_steps<const N: usize>(steps: &[Step], x: &mut [[f64; N]]) {
    for step in steps {
        let (source, target) = (x[step.source as usize], &mut x[step.target as usize]);
        *target = std::array::from_fn(|lane| target[lane] - step.factor * source[lane]);
    }
}

/// The factors as they were at the first dense solve since the factorisation.
#[derive(Clone, Debug, Default)]
pub(super) struct FlatFactors {
    pub lower: Flat,
    pub lower_transposed: Flat,
    /// Without its diagonal, by which each column is divided, and without the columns that were replaced since.
    pub upper: Flat,
    /// Each pivot's place in the order of U at that time, and the length of that order. It is zero until then.
    pub rank: Vec<u32>,
    pub ranks: usize,
    /// Room for the results of the columns that came later.
    pub solved: Vec<f64>,
}

impl FlatFactors {
    pub fn clear(&mut self) {
        self.ranks = 0;
    }

    pub fn remove_column(&mut self, position: usize) {
        if self.ranks > 0 {
            self.upper.remove(position as u32, |pivot| self.rank[pivot as usize]);
        }
    }
}
