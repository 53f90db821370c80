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
    /// The cheapest corner of each class.
    firsts: Vec<Corner>,
    /// By falling rate.
    edges: Vec<Edge>,
    /// The sum over the classes before each edge is bought, and after the last.
    sums: Vec<Step>,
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
        // The bits of positive floats sort as they do.
        edges.sort_unstable_by_key(|edge| !edge.rate.to_bits());
        let mut sums = Vec::with_capacity(edges.len() + 1);
        let mut sum = Step {
            cost: firsts.iter().map(|own| own.step.cost).sum(),
            value: firsts.iter().map(|own| own.step.value).sum(),
        };
        sums.push(sum);
        for edge in &edges {
            sum = Step { cost: sum.cost + edge.cost, value: sum.value - edge.rate * edge.cost as f64 };
            sums.push(sum);
        }
        Self { firsts, edges, sums }
    }

    /// How many edges a budget pays for.
    fn bought(&self, budget: Cost) -> usize {
        self.sums[1..].partition_point(|sum| sum.cost <= budget)
    }

    /// What one more unit of budget would gain: the dual value of the budget.
    pub(super) fn price(&self, budget: Cost) -> f64 {
        self.edges.get(self.bought(budget)).map_or(0.0, |edge| edge.rate)
    }

    /// No sum of options within a budget lies below this.
    pub(super) fn at(&self, budget: Cost) -> f64 {
        let sum = self.sums[self.bought(budget)];
        sum.value - self.price(budget) * (budget - sum.cost) as f64
    }

    /// The same as a staircase, with a step at each corner and one for the costs between two.
    pub(super) fn lower_bound(&self) -> Staircase {
        let steps = self.edges.iter().zip(self.sums.windows(2)).flat_map(|(edge, ends)| {
            [Step { cost: ends[0].cost + 1, value: ends[1].value + edge.rate }, ends[1]]
        });
        [self.sums[0]].into_iter().chain(steps).collect()
    }

    /// The edges, best first, each with the first of some rising budgets that pays for it and for all before it.
    pub(super) fn changes(&self, budgets: &[Cost]) -> Vec<Change> {
        let firsts =
            self.firsts.iter().zip(0..).map(|(own, class)| Change { sum: 0, class, option: own.option });
        let buy = |(&Edge { class, to, .. }, spent): (&Edge, &Step)| Change {
            sum: budgets.partition_point(|&budget| budget < spent.cost),
            class,
            option: to.option,
        };
        firsts.chain(self.edges.iter().zip(&self.sums[1..]).map(buy)).collect()
    }
}
