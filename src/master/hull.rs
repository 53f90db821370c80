//! The linear relaxation of picking one option from each class (Sinha and Zoltners 1979).
//!
//! Keep the lower convex hull of each class, and buy its edges in the order of value gained per cost. This needs no
//! table over costs, so it stands in for the merge where costs have a tiny common divisor.

use super::staircase::{Alternatives, Change, Staircase, Step};
use crate::recourse::Cost;

/// A move of one class to its next corner.
#[derive(Clone, Copy, Debug)]
struct Edge {
    class: usize,
    /// The position of the corner in the class.
    to: usize,
    cost: Cost,
    /// The value gained per cost.
    rate: f64,
}

#[derive(Debug)]
pub(super) struct Hull<'a> {
    classes: &'a [Alternatives],
    /// By falling rate.
    edges: Vec<Edge>,
}

impl<'a> Hull<'a> {
    pub(super) fn new(classes: &'a [Alternatives]) -> Self {
        let mut edges: Vec<Edge> = Vec::new();
        for (class, steps) in classes.iter().map(|class| class.stairs.steps()).enumerate() {
            let first = edges.len();
            for to in 1..steps.len() {
                loop {
                    let last = edges[first..].last().copied();
                    let from = steps[last.map_or(0, |edge| edge.to)];
                    let cost = steps[to].cost - from.cost;
                    let rate = (from.value - steps[to].value) / cost as f64;
                    if last.is_none_or(|edge| edge.rate > rate) {
                        edges.push(Edge { class, to, cost, rate });
                        break;
                    }
                    edges.pop();
                }
            }
        }
        edges.sort_by(|a, b| b.rate.total_cmp(&a.rate));
        Self { classes, edges }
    }

    fn cheapest(&self) -> Step {
        let firsts = self.classes.iter().map(|class| class.stairs.steps()[0]);
        firsts.fold(Step { cost: 0, value: 0.0 }, |sum, step| Step {
            cost: sum.cost + step.cost,
            value: sum.value + step.value,
        })
    }

    /// What one more unit of budget would gain: the dual value of the budget.
    pub(super) fn price(&self, budget: Cost) -> f64 {
        let mut left = budget - self.cheapest().cost;
        let too_dear = |edge: &&Edge| {
            left -= edge.cost;
            left < 0
        };
        self.edges.iter().find(too_dear).map_or(0.0, |edge| edge.rate)
    }

    /// A staircase that no sum of options lies below, with one step at each corner.
    pub(super) fn lower_bound(&self) -> Staircase {
        let mut corner = self.cheapest();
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
        let mut spent = self.cheapest().cost;
        let firsts =
            self.classes.iter().zip(0..).map(|(own, class)| Change { sum: 0, class, option: own.options[0] });
        let buy = |&Edge { class, to, cost, .. }: &Edge| {
            spent += cost;
            let sum = budgets.partition_point(|&budget| budget < spent);
            Change { sum, class, option: self.classes[class].options[to] }
        };
        firsts.chain(self.edges.iter().map(buy)).collect()
    }

    /// The option of each class after buying edges, best first, for as long as they fit a budget.
    pub(super) fn picks(&self, budget: Cost) -> Vec<usize> {
        let mut left = budget - self.cheapest().cost;
        let mut corners = vec![0; self.classes.len()];
        for edge in &self.edges {
            let steps = self.classes[edge.class].stairs.steps();
            let cost = steps[edge.to].cost - steps[corners[edge.class]].cost;
            if cost <= left {
                left -= cost;
                corners[edge.class] = edge.to;
            }
        }
        self.classes.iter().zip(corners).map(|(class, corner)| class.options[corner]).collect()
    }
}
