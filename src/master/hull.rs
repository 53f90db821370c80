//! The linear relaxation of picking one option from each class (Sinha and Zoltners 1979).
//!
//! Keep the lower convex hull of each class, and buy its edges in the order of value gained per cost. This needs no
//! table over costs, so it stands in for the merge where costs have a tiny common divisor.

use super::staircase::{Change, Staircase, Step};
use crate::recourse::Cost;

/// An option on the hull of its class.
#[derive(Clone, Copy, Debug)]
struct Corner {
    option: usize,
    step: Step,
}

/// A move of one class to its next corner.
#[derive(Clone, Copy, Debug)]
struct Edge {
    class: usize,
    to: Corner,
    cost: Cost,
    /// The value gained per cost.
    rate: f64,
}

#[derive(Debug)]
pub(super) struct Hull {
    /// The cheapest corner of each class, and the sum of those.
    firsts: Vec<Corner>,
    cheapest: Step,
    /// By falling rate.
    edges: Vec<Edge>,
}

impl Hull {
    /// Each class has some options, by rising cost.
    pub(super) fn new(classes: impl IntoIterator<Item = impl IntoIterator<Item = (usize, Step)>>) -> Self {
        let (mut firsts, mut edges) = (Vec::new(), Vec::<Edge>::new());
        for (class, options) in classes.into_iter().enumerate() {
            let (start, mut corners) =
                (edges.len(), options.into_iter().map(|(option, step)| Corner { option, step }));
            let Some(mut first) = corners.next() else { continue };
            for to in corners {
                loop {
                    let last = edges[start..].last().copied();
                    let from = last.map_or(first, |edge| edge.to).step;
                    let (cost, gain) = (to.step.cost - from.cost, from.value - to.step.value);
                    if gain <= 0.0 {
                        break;
                    } else if last.is_some_and(|edge| edge.rate * cost as f64 <= gain) {
                        edges.pop();
                    } else if cost == 0 {
                        first = to;
                    } else {
                        edges.push(Edge { class, to, cost, rate: gain / cost as f64 });
                    }
                }
            }
            firsts.push(first);
        }
        edges.sort_by(|a, b| b.rate.total_cmp(&a.rate));
        let cheapest = Step {
            cost: firsts.iter().map(|own| own.step.cost).sum(),
            value: firsts.iter().map(|own| own.step.value).sum(),
        };
        Self { firsts, cheapest, edges }
    }

    /// What one more unit of budget would gain: the dual value of the budget.
    pub(super) fn price(&self, budget: Cost) -> f64 {
        let mut left = budget - self.cheapest.cost;
        let too_dear = |edge: &&Edge| {
            left -= edge.cost;
            left < 0
        };
        self.edges.iter().find(too_dear).map_or(0.0, |edge| edge.rate)
    }

    /// A staircase that no sum of options lies below, with one step at each corner.
    pub(super) fn lower_bound(&self) -> Staircase {
        let mut corner = self.cheapest;
        let mut steps = Vec::with_capacity(self.edges.len() + 1);
        for edge in &self.edges {
            steps.push(Step { cost: corner.cost, value: corner.value - edge.rate * (edge.cost - 1) as f64 });
            corner =
                Step { cost: corner.cost + edge.cost, value: corner.value - edge.rate * edge.cost as f64 };
        }
        steps.into_iter().chain([corner]).collect()
    }

    /// The edges, best first, each with the first of some rising budgets that pays for it and for all before it.
    pub(super) fn changes(&self, budgets: &[Cost]) -> Vec<Change> {
        let mut spent = self.cheapest.cost;
        let firsts =
            self.firsts.iter().zip(0..).map(|(own, class)| Change { sum: 0, class, option: own.option });
        let buy = |&Edge { class, to, cost, .. }: &Edge| {
            spent += cost;
            Change { sum: budgets.partition_point(|&budget| budget < spent), class, option: to.option }
        };
        firsts.chain(self.edges.iter().map(buy)).collect()
    }

    /// The option of each class after buying edges, best first, for as long as they fit a budget. With them comes their value.
    pub(super) fn picks(&self, budget: Cost) -> (Vec<usize>, f64) {
        let (mut left, mut corners) = (budget - self.cheapest.cost, self.firsts.clone());
        for edge in &self.edges {
            let cost = edge.to.step.cost - corners[edge.class].step.cost;
            if cost <= left && edge.to.step.value < corners[edge.class].step.value {
                (left, corners[edge.class]) = (left - cost, edge.to);
            }
        }
        (corners.iter().map(|own| own.option).collect(), corners.iter().map(|own| own.step.value).sum())
    }
}
