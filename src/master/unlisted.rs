//! What is known, under one set of weights, about the plans of a large component that are not in its table.
//!
//! The component's costs are cut into *spans*, one for each step of its best listed plans. Each has a lower bound:
//! every plan in it is matched by a listed plan, or has at least that weighted loss. A [`Search`] raises it.

use std::collections::BTreeMap;

use super::large::LargeComponent;
use super::staircase::{Alternatives, Staircase, Step};
use crate::component::{DualBound, Multipliers, Search, Table, Weights};
use crate::recourse::{Component, Cost};

#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) start: Cost,
    pub(super) end: Cost,
    /// The weighted loss of the best listed plan.
    pub(super) listed: f64,
    pub(super) lower_bound: f64,
}

#[derive(Default)]
pub(super) struct Unlisted {
    /// Each holds for its cost and all lower ones.
    pub(super) lower_bounds: BTreeMap<Cost, f64>,
    /// By their budgets.
    pub(super) searches: BTreeMap<Cost, Search>,
    pub(super) spans: Vec<Span>,
}

impl Unlisted {
    /// Cuts the spans anew, for the alternatives of the present table.
    pub(super) fn survey(
        &mut self,
        component: &Component,
        table: &Table,
        large: &LargeComponent,
        weights: &Weights,
        class: &Alternatives,
    ) {
        self.spans.clear();
        if table.is_complete() {
            self.searches.clear();
            return;
        }
        // A listed plan that reaches the ideal beats all that cost as much. And any other plan opens a candidate.
        let last = table
            .dominator(Cost::MAX, &large.ideal)
            .map_or(component.total_cost(), |perfect| perfect.cost - 1);
        let cheapest = component.costs[component.free..].iter().copied().min().unwrap_or(1);
        let first = if table.choices()[0].lower_bounds.is_some() { 0 } else { cheapest };
        let first = first.max(table.listed_below());
        let spans = class.stairs.spans(last).filter(|&(_, end)| end >= first);
        self.spans.extend(spans.map(|(step, end)| Span {
            start: step.cost.max(first),
            end,
            listed: step.value,
            lower_bound: 0.0,
        }));
        let mut lower_bound = weights.proven(weights.value(&large.ideal)).max(0.0);
        let mut lower_bounds = self.lower_bounds.iter().rev().peekable();
        for span in self.spans.iter_mut().rev() {
            while let Some((_, &proven)) = lower_bounds.next_if(|&(&cost, _)| cost >= span.end) {
                lower_bound = lower_bound.max(proven);
            }
            span.lower_bound = lower_bound;
        }
    }

    /// No unlisted plan lies below this.
    pub(super) fn staircase(&self) -> Staircase {
        self.spans.iter().map(|span| Step { cost: span.start, value: span.lower_bound }).collect()
    }

    pub(super) fn raise(&mut self, cost: Cost, lower_bound: f64) {
        let known = self.lower_bounds.entry(cost).or_insert(lower_bound);
        *known = known.max(lower_bound);
    }

    /// Applies the root bound of one budget's search to every span that it holds for: all, if no site was too dear.
    pub(super) fn share(&mut self, component: &Component, weights: &Weights, budget: Cost, root: &DualBound) {
        let holds_above = component.costs.iter().all(|&cost| cost <= budget);
        for Span { end, lower_bound, .. } in self.spans.clone() {
            let proven = weights.proven(root.at(end));
            if proven > lower_bound && (end <= budget || holds_above) {
                self.raise(end, proven);
            }
        }
    }

    /// The multipliers of the nearest budget's search, with the distance. It may have to be one with columns.
    pub(super) fn nearest_multipliers(&self, budget: Cost, priced: bool) -> Option<(Cost, &Multipliers)> {
        let will_do = |(_, search): &(&Cost, &Search)| search.has_columns() || !priced;
        let (below, above) =
            (self.searches.range(..budget).rfind(will_do), self.searches.range(budget..).find(will_do));
        below
            .into_iter()
            .chain(above)
            .map(|(cost, search)| ((cost - budget).abs(), search.multipliers()))
            .min_by_key(|&(distance, _)| distance)
    }
}
