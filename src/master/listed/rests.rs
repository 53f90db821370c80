//! The merge of a core's moves, under several sets of weights at once: the least that the later moves can add.
//!
//! It is a staircase over costs for each group, with one value for each set of weights. Sums whose reduced costs under the
//! first set leave no room are dropped, which keeps the staircases short.

use std::ops::Range;

use super::moves::Move;
use crate::master::staircase::position;
use crate::recourse::Cost;
use crate::risk::vector::least;

pub(super) struct Rests<const N: usize> {
    /// The steps of all staircases, end to end.
    costs: Vec<Cost>,
    values: Vec<[f64; N]>,
    /// For each move, the steps for its group and all later ones. One more has those for no group.
    steps: Vec<Range<usize>>,
    /// For each move, the first of the next group.
    pub(super) next: Vec<usize>,
}

impl<const N: usize> Rests<N> {
    /// `values` has what each move adds under each set of weights. The moves may cost what is `left`, and at this `price`
    /// their reduced costs under the first set may fill `room`. `None` if the merge would have more than `max_steps`.
    pub(super) fn new(
        moves: &[Move],
        values: &[[f64; N]],
        left: Cost,
        price: f64,
        room: f64,
        max_steps: usize,
    ) -> Option<Self> {
        let (steps, next) = (vec![0..1; moves.len() + 1], vec![0; moves.len()]);
        let mut rests = Self { costs: vec![0], values: vec![[0.0; N]], steps, next };
        let savings = |moves: &[Move]| moves.iter().map(|own| -own.cost.min(0)).sum::<Cost>();
        let (mut top, mut end, none) = (left + savings(moves), moves.len(), [0.0; N]);
        // Each way to decide a group: its cost, its values, and the steps that it has yet to be added to.
        let mut ways: Vec<(Cost, &[f64; N], Range<usize>)> = Vec::new();
        for group in moves.chunk_by(|a, b| a.group == b.group).rev() {
            let (own, first_step) = (end - group.len()..end, rests.costs.len());
            top -= savings(group);
            let all = own.clone().map(|at| (moves[at].cost, &values[at])).chain([(0, &none)]);
            ways.clear();
            ways.extend(all.map(|(cost, values)| (cost, values, rests.steps[end].clone())));
            rests.merge(&mut ways, top, price, room);
            (rests.costs.len() <= max_steps).then_some(())?;
            rests.steps[own.clone()].fill(first_step..rests.costs.len());
            rests.next[own.clone()].fill(end);
            end = own.start;
        }
        Some(rests)
    }

    /// Adds the staircase of some ways up to the cost `top`, from the sums with `first value + price * cost <= room`.
    fn merge(&mut self, ways: &mut [(Cost, &[f64; N], Range<usize>)], top: Cost, price: f64, room: f64) {
        let (mut cost, mut lowest) = (Cost::MIN, [f64::INFINITY; N]);
        while cost <= top {
            let (before, mut next_cost) = (lowest, Cost::MAX);
            for (shift, added, steps) in ways.iter_mut() {
                if steps.start < steps.end && self.costs[steps.start] + *shift == cost {
                    let rest = &self.values[steps.start];
                    if rest[0] + added[0] + price * cost as f64 <= room {
                        lowest = std::array::from_fn(|at| least(lowest[at], rest[at] + added[at]));
                    }
                    steps.start += 1;
                }
                if steps.start < steps.end {
                    next_cost = next_cost.min(self.costs[steps.start] + *shift);
                }
            }
            if lowest != before {
                self.costs.push(cost);
                self.values.push(lowest);
            }
            cost = next_cost;
        }
    }

    /// The least that the moves from the group of `first` on can add within a budget. `None` if they cannot keep it.
    #[inline(always)]
    pub(super) fn at(&self, first: usize, budget: Cost) -> Option<&[f64; N]> {
        let steps = self.steps[first].clone();
        let at = position(&self.costs[steps.clone()], |&cost| cost, budget)?;
        Some(&self.values[steps.start + at])
    }
}
