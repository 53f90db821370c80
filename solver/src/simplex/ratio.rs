//! The dual ratio test: which variable enters.
//!
//! As the dual step grows, reduced costs reach zero one after another. A boxed variable can be passed by
//! flipping it to its other bound, for as long as the leaving variable stays infeasible (Fourer 1994).
//! Breakpoints within the dual tolerance of each other form a group, from which the largest pivot is
//! taken (Harris 1973).

use super::state::{EITHER_WAY, State};
use crate::sparse::Buffer;
use crate::tolerance::DUAL;

/// A pivot under this share of the largest on offer sends the test back to an earlier group.
const STABLE_SHARE: f64 = 0.1;
/// The first pass widens its horizon by this factor until the step must end within it.
const HORIZON_GROWTH: f64 = 8.0;
/// Each group takes a pass over the breakpoints. After this many, it is cheaper to sort the rest.
const UNSORTED_GROUPS: usize = 10;

#[derive(Clone, Copy, Debug, Default)]
struct Breakpoint {
    var: u32,
    /// The size of the tableau entry.
    size: f64,
    /// How far the reduced cost is from changing sign.
    room: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct RatioTest {
    breakpoints: Buffer<Breakpoint>,
    group_starts: Vec<usize>,
    flipped: usize,
}

pub(super) struct Entering {
    pub var: usize,
    /// Its entry in the tableau row.
    pub pivot: f64,
    /// Whether the leaving variable would stay infeasible even if every candidate flipped.
    pub is_hopeless: bool,
}

impl RatioTest {
    /// `sign` is 1 if the leaving variable is `excess` above its upper bound, and -1 if below its lower.
    pub fn choose(
        &mut self,
        state: &State,
        row: &[(u32, f64)],
        sign: f64,
        excess: f64,
        least: f64,
    ) -> Option<Entering> {
        let mut horizon = self.collect(state, row, sign, least)?;
        let points = &mut self.breakpoints[..];
        let slope = |point: &Breakpoint| {
            point.size * (state.upper[point.var as usize] - state.lower[point.var as usize])
        };

        let (first_step, mut near, mut used) = (horizon, 0, 0.0);
        while used < excess && near < points.len() {
            let (start, mut next) = (near, f64::INFINITY);
            for i in start..points.len() {
                let point = points[i];
                if point.room <= horizon * point.size {
                    used += slope(&point);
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
                    used += slope(&point);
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

    /// Lists the variables whose move would help, and returns the longest step that passes none of them.
    fn collect(&mut self, state: &State, row: &[(u32, f64)], sign: f64, least: f64) -> Option<f64> {
        let (directions, reduced) = (&state.direction[..], &state.reduced[..]);
        let breakpoint = |&(var, a): &(u32, f64)| {
            let direction = match directions[var as usize] {
                EITHER_WAY => (sign * a).signum(),
                direction => f64::from(direction),
            };
            let size = sign * direction * a;
            (Breakpoint { var, size, room: direction * reduced[var as usize] }, size > least)
        };
        self.breakpoints.clear();
        self.breakpoints.extend_if(row.len(), row.iter().map(breakpoint));
        let mut step = f64::INFINITY;
        for point in self.breakpoints.iter() {
            if point.room + DUAL < step * point.size {
                step = (point.room + DUAL) / point.size;
            }
        }
        (step < f64::INFINITY).then_some(step.max(f64::MIN_POSITIVE))
    }
}
