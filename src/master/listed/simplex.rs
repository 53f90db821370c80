//! The best weights for a node: the dual simplex method, on an LP with one row for each group (Dantzig and Van Slyke 1967).
//!
//! The LP mixes each group's plans, for the least CVaR within the budget and the floors. Its duals are the node's weights: none
//! above its limit, and those of the scenarios adding up to the tail's mass. Its basis is small. One row keeps that sum, and one
//! for each move that the LP makes in part keeps its reduced cost at zero. As many weights are free.
//!
//! A pivot lets go of a move or of a weight, and follows that edge for as long as the bound rises. It passes the points where a
//! group changes its key (the long-step rule), and ends at another move or at a weight's limit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::basis::Basis;
use super::node::{Move, Node, Plan};
use crate::master::Job;
use crate::risk::vector::{self, dot, greatest, least};

/// A share or a loss is out of its range once it is this far out. Losses are whole numbers.
const FEASIBLE: f64 = 1e-6;
/// A rate or a direction under this share of its scale is round-off.
const NOISE: f64 = 1e-10;
/// A solve ends after so many pivots and two for each weight, in case it cycles. Two or three are usual.
const MAX_PIVOTS: usize = 64;
/// The greatest price, in risks of all demand. It outweighs all that the floors can take off a bound.
const MAX_PRICE: f64 = 256.0;
/// What a pivot costs beside its moves and weights, each of which is a unit of work.
const PIVOT_WORK: u64 = 64;
/// The steps of an inversion in one unit.
const INVERSION_STEPS: usize = 16;

/// What keeps the LP's point from being feasible.
#[derive(Clone, Copy)]
enum Violation {
    /// The move of this row has a negative share.
    Move(usize),
    /// Its group's moves have more than a whole, so that the key's share is negative.
    Key(usize),
    /// This weight should rise or fall, since its loss lies above or below the edge of the tail, or breaks its limit.
    Weight(usize),
}

pub(super) struct Simplex<'a> {
    job: &'a Job<'a>,
    /// The most for each weight.
    limits: Vec<f64>,
    /// The rows of the basis in full. Each but the first is what one of the `basic` moves adds.
    rows: Vec<f64>,
    basic: Vec<usize>,
    basis: Basis,
    /// The LP's point: for each row but the first its move's share, and for each weight its loss beyond the edge or the limit.
    shares: Vec<f64>,
    excess: Vec<f64>,
    /// The weights that a pivot moves, and how fast.
    direction: Vec<(usize, f64)>,
    /// The steps at which moves catch up with their keys. The bits of positive floats sort as they do.
    breakpoints: BinaryHeap<Reverse<(u64, usize)>>,
    pub(super) work: u64,
}

impl<'a> Simplex<'a> {
    pub(super) fn new(job: &'a Job<'a>) -> Self {
        let scenarios = job.tail.weights().iter().map(|&weight| weight as f64);
        let others = job.floor_weights.iter().copied().chain([MAX_PRICE * job.barred as f64]);
        let (rows, basic, basis, shares, excess, direction, breakpoints) = Default::default();
        let limits = scenarios.chain(others).collect();
        Self { job, limits, rows, basic, basis, shares, excess, direction, breakpoints, work: 0 }
    }

    fn scenarios(&self) -> usize {
        self.job.network.totals.len()
    }

    /// Raises a node's bound until it is the best or above the `cutoff`, and returns it.
    pub(super) fn solve(&mut self, node: &mut Node<'_>, cutoff: f64) -> f64 {
        for pivot in 1.. {
            let inversion = node.free.len().pow(3) / INVERSION_STEPS;
            self.work += PIVOT_WORK + (node.moves.len() + node.weights.len() + inversion) as u64;
            if dot(&node.weights, &node.totals) > cutoff
                && let bound = node.reprice(self.job)
                && bound > cutoff
            {
                return bound;
            }
            self.find_point(node);
            let must_end = pivot >= MAX_PIVOTS + 2 * node.weights.len()
                || (pivot % MAX_PIVOTS == 0 && self.job.stop.is_due());
            let Some((violation, slope)) = self.steepest_violation(node).filter(|_| !must_end) else { break };
            self.find_direction(node, violation);
            self.step(node, slope, cutoff);
        }
        node.reprice(self.job)
    }

    /// A node's weights for the losses, such that they bound any plan.
    pub(super) fn valid_weights(&self, node: &Node<'_>) -> Vec<f64> {
        let whole = |&own: &f64| if (own - own.round()).abs() < NOISE { own.round() } else { own };
        let mut weights: Vec<f64> = node.weights[..self.job.network.width()].iter().map(whole).collect();
        let (scenarios, floors) = weights.split_at_mut(self.scenarios());
        let excess = (scenarios.iter().sum::<f64>() / self.job.tail.mass() as f64).max(1.0);
        scenarios.iter_mut().for_each(|weight| *weight /= excess);
        vector::update(floors, &self.job.floor_weights, least);
        weights
    }

    /// The move to branch on after a solve, with its share: the greatest `share * (1 - share) * spread`, where the spread is the
    /// standard deviation of what it adds to the tied scenarios. Many small moves would have to make up for such a one.
    pub(super) fn most_lopsided(&self, node: &Node<'_>) -> Option<(usize, f64)> {
        let score = |row: usize| {
            let own = &self.rows[row * self.limits.len()..];
            let tied = node.free.iter().filter(|&&at| at < self.scenarios()).map(|&at| own[at]);
            let mean = tied.clone().sum::<f64>() / tied.clone().count() as f64;
            let spread = tied.map(|added| (added - mean).powi(2)).sum::<f64>().sqrt();
            self.shares[row] * (1.0 - self.shares[row]) * (spread + NOISE)
        };
        let best = (1..self.shares.len()).map(|row| (score(row), row)).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, row)| (self.basic[row - 1], self.shares[row]))
    }

    /// Inverts the basis, and finds the point at which the free weights' losses are level with the edge, or at their limits.
    fn find_point(&mut self, node: &mut Node<'_>) {
        let (width, scenarios) = (self.limits.len(), self.scenarios());
        loop {
            self.basic.clear();
            self.rows.clear();
            self.rows.resize(scenarios, 1.0);
            self.rows.resize(width, 0.0);
            for (at, own) in node.moves.iter().enumerate().filter(|(_, own)| own.is_basic) {
                self.basic.push(at);
                self.rows.extend(own.added_losses());
                self.rows.push(own.added_cost());
            }
            match self.basis.invert(&self.rows, width, &mut node.free) {
                Ok(()) => break,
                Err(0) => node.free.extend(self.least_in_tail(node)),
                Err(row) => node.moves[self.basic[row - 1]].is_basic = false,
            }
        }
        self.shares.clear();
        self.excess.clone_from(&node.totals);
        for (row, added) in self.rows.chunks_exact(width).enumerate() {
            let edge = self.basis.edge(row).iter().zip(&node.free);
            let share = -edge.map(|(rate, &at)| rate * node.totals[at]).sum::<f64>();
            vector::update(&mut self.excess, added, |excess, added| excess + share * added);
            self.shares.push(share);
        }
    }

    /// The scenario at the edge of the tail, if the weights are those of the keys.
    fn least_in_tail(&self, node: &Node<'_>) -> Option<usize> {
        let rank = |&at: &usize| (node.weights[at] == 0.0, node.totals[at].to_bits());
        (0..self.scenarios()).min_by_key(rank)
    }

    /// The violation along whose edge the bound rises most steeply, with that slope. The budget and the floors go first.
    fn steepest_violation(&self, node: &Node<'_>) -> Option<(Violation, f64)> {
        let (mut steepest, mut best) = (0.0, None);
        let mut offer = |violation: Violation, slope: f64, squared_length: f64| {
            if slope * slope > steepest * squared_length {
                (steepest, best) = (slope * slope / squared_length, Some((violation, slope)));
            }
        };
        for row in 1..self.shares.len() {
            let key = 1.0 - self.mates(node, row).map(|other| self.shares[other]).sum::<f64>();
            for (violation, share) in [(Violation::Move(row), self.shares[row]), (Violation::Key(row), key)] {
                if share < -FEASIBLE {
                    let edge = self.basis.edge(row).iter().zip(&node.free);
                    let squares = edge.filter(|&(_, &at)| at < self.scenarios()).map(|(rate, _)| rate * rate);
                    offer(violation, -share, squares.sum::<f64>() + NOISE * NOISE);
                }
            }
        }
        for (at, ((&excess, &weight), &limit)) in
            self.excess.iter().zip(&node.weights).zip(&self.limits).enumerate()
        {
            let can_follow = (excess > FEASIBLE && weight < limit) || (excess < -FEASIBLE && weight > 0.0);
            if can_follow && !node.free.contains(&at) {
                offer(
                    Violation::Weight(at),
                    excess.abs(),
                    if at < self.scenarios() { 2.0 } else { NOISE.powi(4) },
                );
            }
        }
        best
    }

    /// The rows whose moves are in the same group as one row's.
    fn mates<'b>(&'b self, node: &'b Node<'_>, row: usize) -> impl Iterator<Item = usize> + 'b {
        let own = &node.moves[self.basic[row - 1]];
        (1..).zip(&self.basic).filter(|&(_, &at)| node.moves[at].shares_group(own)).map(|(row, _)| row)
    }

    /// Lets go of what is violated. All else in the basis stays as it is along the direction.
    fn find_direction(&mut self, node: &mut Node<'_>, violation: Violation) {
        let mut direction = std::mem::take(&mut self.direction);
        direction.clear();
        direction.extend(node.free.iter().map(|&at| (at, 0.0)));
        let mut raise = |row: usize, by: f64| {
            direction.iter_mut().zip(self.basis.edge(row)).for_each(|(own, rate)| own.1 += by * rate);
        };
        match violation {
            Violation::Move(row) => raise(row, 1.0),
            Violation::Key(row) => {
                self.mates(node, row).for_each(|other| raise(other, -1.0));
                node.change_key(self.basic[row - 1]);
            }
            Violation::Weight(at) => {
                let sign = self.excess[at].signum();
                let rows = self.rows.chunks_exact(self.limits.len()).enumerate();
                rows.for_each(|(row, added)| raise(row, -sign * added[at]));
                direction.push((at, sign));
                node.free.push(at);
            }
        }
        if let Violation::Move(row) | Violation::Key(row) = violation {
            node.moves[self.basic[row - 1]].is_basic = false;
        }
        self.direction = direction;
    }

    /// Follows the direction to a move that enters the basis, or else to a weight's limit.
    fn step(&mut self, node: &mut Node<'_>, slope: f64, cutoff: f64) {
        let tail = self.direction.iter().filter(|own| own.0 < self.scenarios());
        let noise = NOISE * tail.fold(0.0, |most, own| greatest(most, own.1.abs()));
        let (mut longest, mut blocking) = (f64::INFINITY, (0, 0.0));
        for (position, &(at, rate)) in self.direction.iter().enumerate() {
            let limit = if rate > 0.0 { self.limits[at] } else { 0.0 };
            let step = (limit - node.weights[at]) / rate;
            if step < longest && rate.abs() > if at < self.scenarios() { noise } else { 0.0 } {
                (longest, blocking) = (step, (position, limit));
            }
        }
        let entering = self.long_step(node, slope, longest, cutoff);
        let step = entering.unwrap_or(longest);
        for &(at, rate) in &self.direction {
            // A NaN becomes zero.
            node.weights[at] = least(greatest(0.0, node.weights[at] + step * rate), self.limits[at]);
        }
        if entering.is_none() {
            node.weights[node.free.remove(blocking.0)] = blocking.1;
        }
        node.moves.iter_mut().for_each(|own| own.reduced += step * own.rate);
    }

    /// Changes keys along the direction while the bound still rises. Returns the step at which a move enters the basis, if that
    /// is short of the `longest`.
    fn long_step(&mut self, node: &mut Node<'_>, mut slope: f64, longest: f64, cutoff: f64) -> Option<f64> {
        let noise = NOISE * slope;
        let rate =
            |plan: &Plan<'_>| self.direction.iter().map(|&(at, rate)| rate * plan.entry(at)).sum::<f64>();
        let breakpoint = |at: usize, own: &Move<'_>| {
            let is_reached = own.rate < -noise && own.reduced < -own.rate * longest;
            is_reached.then(|| Reverse(((greatest(0.0, own.reduced) / -own.rate).to_bits(), at)))
        };
        for group in node.moves.chunk_by_mut(Move::shares_group) {
            let key = rate(group[0].key);
            group.iter_mut().for_each(|own| own.rate = if own.is_basic { 0.0 } else { rate(own.plan) - key });
        }
        self.breakpoints.clear();
        self.breakpoints.extend(node.moves.iter().enumerate().filter_map(|(at, own)| breakpoint(at, own)));
        let (mut bound, mut done) = (dot(&node.weights, &node.totals), 0.0);
        while let Some(next @ Reverse((step, at))) = self.breakpoints.pop() {
            // A change of key moves the breakpoints of its group.
            if breakpoint(at, &node.moves[at]) != Some(next) {
                continue;
            }
            let (step, group) = (f64::from_bits(step), node.group_of(at));
            (bound, done, slope) = (bound + slope * (step - done), step, slope + node.moves[at].rate);
            if slope <= noise
                || bound > cutoff + 1.0
                || node.moves[group.clone()].iter().any(|own| own.is_basic)
            {
                node.moves[at].is_basic = true;
                return Some(step);
            }
            node.change_key(at);
            self.breakpoints.extend(group.filter_map(|at| breakpoint(at, &node.moves[at])));
        }
        None
    }
}
