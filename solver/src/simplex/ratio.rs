//! The dual ratio test: which variable enters.
//!
//! As the dual step grows, reduced costs reach zero one after another. A boxed variable can be passed by
//! flipping it to its other bound, for as long as the leaving variable stays infeasible (Fourer 1994).
//! Breakpoints within the dual tolerance of each other form a group, from which the largest pivot is
//! taken (Harris 1973).

use super::state::{EITHER_WAY, State};
use crate::sparse::Buffer;
use crate::tolerance::{DUAL, STABLE_SHARE};

/// The first pass widens its horizon by this factor until the step must end within it. So a few passes reach any step, and
/// leave few breakpoints to sort.
const HORIZON_GROWTH: f64 = 8.0;
/// Each group takes a pass over the breakpoints. After this many, it is cheaper to sort the rest.
const UNSORTED_GROUPS: usize = 10;
/// The entries that are sifted without a branch, before the limit on the step is brought up to date.
const BATCH: usize = 32;

#[derive(Clone, Copy, Debug, Default)]
struct Breakpoint {
    var: u32,
    /// The size of the tableau entry.
    size: f64,
    /// How far the reduced cost is from changing sign.
    room: f64,
}

impl Breakpoint {
    /// How much of the leaving variable's excess a flip would take away.
    fn slope(&self, state: &State) -> f64 {
        self.size * (state.upper[self.var as usize] - state.lower[self.var as usize])
    }

    /// Shortens a step to the longest that this reduced cost tolerates.
    fn limit(&self, step: &mut f64) {
        if self.room + DUAL < *step * self.size {
            *step = ((self.room + DUAL) / self.size).max(f64::MIN_POSITIVE);
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct RatioTest {
    breakpoints: Buffer<Breakpoint>,
    group_starts: Vec<usize>,
    flipped: usize,
}

/// The variable that leaves the basis.
#[derive(Clone, Copy)]
pub(super) struct Leaving {
    /// 1 if it is above its upper bound, and -1 if below its lower.
    pub sign: f64,
    /// By how much.
    pub excess: f64,
}

pub(super) struct Entering {
    pub var: usize,
    /// Its entry in the tableau row.
    pub pivot: f64,
    /// Whether the leaving variable would stay infeasible even if every candidate flipped.
    pub is_hopeless: bool,
}

impl RatioTest {
    /// Entries of the tableau row of at most `least` are passed over.
    pub fn choose(
        &mut self,
        state: &State,
        row: &[(u32, f64)],
        leaving: Leaving,
        least: f64,
    ) -> Option<Entering> {
        let Leaving { sign, excess } = leaving;
        let mut horizon = self.collect(state, row, leaving, least)?;
        let points = &mut self.breakpoints[..];

        let (first_step, mut near, mut used) = (horizon, 0, 0.0);
        while used < excess && near < points.len() {
            let (start, mut next) = (near, f64::INFINITY);
            for i in start..points.len() {
                let point = points[i];
                if point.room <= horizon * point.size {
                    used += point.slope(state);
                    points.swap(near, i);
                    near += 1;
                } else if point.room + DUAL < next * point.size {
                    next = (point.room + DUAL) / point.size;
                }
            }
            horizon = next.max(horizon * HORIZON_GROWTH);
        }
        let is_hopeless = used < excess;

        self.group_starts.clear();
        let (mut step, mut end, mut used, mut is_sorted) = (first_step, 0, 0.0, false);
        while used < excess && end < near {
            let (start, mut next) = (end, f64::INFINITY);
            if !is_sorted && self.group_starts.len() >= UNSORTED_GROUPS {
                points[start..near].sort_unstable_by(|a, b| (a.room / a.size).total_cmp(&(b.room / b.size)));
                is_sorted = true;
            }
            for i in start..near {
                let point = points[i];
                if point.room <= step * point.size {
                    used += point.slope(state);
                    points.swap(end, i);
                    end += 1;
                } else if point.room + DUAL < next * point.size {
                    next = (point.room + DUAL) / point.size;
                } else if is_sorted && point.room > next * point.size {
                    break;
                }
            }
            if end > start {
                self.group_starts.push(start);
            }
            step = next.max(step.next_up());
        }

        // A small pivot sends the test back to an earlier group.
        let stable =
            (STABLE_SHARE * points[..end].iter().fold(0.0, |most, point| point.size.max(most))).min(1.0);
        for &start in self.group_starts.iter().rev() {
            let best = points[start..end].iter().max_by(|a, b| a.size.total_cmp(&b.size))?;
            if best.size >= stable {
                self.flipped = start;
                let pivot = match state.direction[best.var as usize] {
                    EITHER_WAY => row.iter().find(|entry| entry.0 == best.var)?.1,
                    direction => sign * f64::from(direction) * best.size,
                };
                return Some(Entering { var: best.var as usize, pivot, is_hopeless });
            }
            end = start;
        }
        None
    }

    /// The variables that the last choice passed, which must flip.
    pub fn flips(&self) -> impl Iterator<Item = usize> + '_ {
        self.breakpoints[..self.flipped].iter().map(|point| point.var as usize)
    }

    /// Lists the variables whose move would help, and returns the longest step that passes none of them. No step passes one
    /// that takes away the whole excess, so those beyond it are left out. In a long row that is nearly all.
    fn collect(&mut self, state: &State, row: &[(u32, f64)], leaving: Leaving, least: f64) -> Option<f64> {
        let Leaving { sign, excess } = leaving;
        let (directions, reduced) = (&state.direction[..], &state.reduced[..]);
        let (mut first_step, mut last_step) = (f64::INFINITY, f64::INFINITY);
        self.breakpoints.clear();
        for batch in row.chunks(BATCH) {
            let breakpoint = |&(var, a): &(u32, f64)| {
                let direction = match directions[var as usize] {
                    EITHER_WAY => (sign * a).signum(),
                    direction => f64::from(direction),
                };
                let (size, room) = (sign * direction * a, direction * reduced[var as usize]);
                (Breakpoint { var, size, room }, (size > least) & (room <= last_step * size))
            };
            let known = self.breakpoints.len();
            self.breakpoints.extend_if(batch.len(), batch.iter().map(breakpoint));
            for point in &self.breakpoints[known..] {
                point.limit(&mut first_step);
                if point.slope(state) >= excess {
                    point.limit(&mut last_step);
                }
            }
        }
        (first_step < f64::INFINITY).then_some(first_step)
    }
}
