//! What is known, under one set of weights, about the plans of a large component that are not in its table.
//!
//! The component's costs are cut into *spans*, one for each step of its best listed plans. Each span has a floor:
//! every plan in it is matched by a listed plan, or has at least that weighted loss. A [`Tree`] raises the floor.

use std::collections::BTreeMap;

use super::lagrangian::{Bound, support};
use super::scale::Scale;
use super::staircase::{Menu, Staircase, Step};
use super::tree::{Rates, Tree};
use crate::formulation::Table;
use crate::recourse::{Component, Cost};

/// With no better guess, a toll takes half of each demand.
const FIRST_RATE: f32 = 0.5;

/// A component whose table was not complete at the start.
#[derive(Debug)]
pub(super) struct Large {
    pub(super) component: usize,
    /// No plan loses less than this.
    pub(super) ideal: Vec<f64>,
    /// The work of all its trees, or `None` once listing it has been tried again.
    pub(super) work: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) start: Cost,
    pub(super) end: Cost,
    /// The weighted loss of the best listed plan.
    pub(super) listed: f64,
    pub(super) floor: f64,
}

#[derive(Debug, Default)]
pub(super) struct Unlisted {
    /// Each floor holds for its cost and all lower ones.
    pub(super) floors: BTreeMap<Cost, f64>,
    /// By their budgets.
    pub(super) trees: BTreeMap<Cost, Tree>,
    pub(super) spans: Vec<Span>,
}

impl Unlisted {
    /// Cuts the spans anew, for the menu of the present table.
    pub(super) fn survey(
        &mut self,
        component: &Component,
        table: &Table,
        large: &Large,
        scale: &Scale,
        menu: &Menu,
    ) {
        self.spans.clear();
        if table.is_complete() {
            self.trees.clear();
            return;
        }
        // A listed plan that reaches the ideal beats all that cost as much. And only one plan costs nothing.
        let last = table
            .beater(Cost::MAX, &large.ideal)
            .map_or(component.costs.iter().sum(), |perfect| perfect.cost - 1);
        let cheapest = component.costs[component.free..].iter().copied().min().unwrap_or(1);
        let first = if table.choices()[0].floors.is_some() { 0 } else { cheapest };
        let spans = menu.stairs.spans(last).filter(|&(_, end)| end >= first);
        self.spans.extend(spans.map(|(step, end)| Span {
            start: step.cost.max(first),
            end,
            listed: step.value,
            floor: 0.0,
        }));
        let mut floor = scale.floor(scale.value(&large.ideal)).max(0.0);
        let mut floors = self.floors.iter().rev().peekable();
        for span in self.spans.iter_mut().rev() {
            while let Some((_, &proven)) = floors.next_if(|&(&cost, _)| cost >= span.end) {
                floor = floor.max(proven);
            }
            span.floor = floor;
        }
    }

    /// No unlisted plan lies below this.
    pub(super) fn staircase(&self) -> Staircase {
        self.spans.iter().map(|span| Step { cost: span.start, value: span.floor }).collect()
    }

    pub(super) fn raise(&mut self, cost: Cost, floor: f64) {
        let known = self.floors.entry(cost).or_insert(floor);
        *known = known.max(floor);
    }

    /// Applies the root bound of one budget's tree to every span that it holds for: all, if no site was too dear.
    pub(super) fn share(&mut self, component: &Component, scale: &Scale, budget: Cost, root: &Bound) {
        let holds_above = component.costs.iter().all(|&cost| cost <= budget);
        for Span { end, floor, .. } in self.spans.clone() {
            let proven = scale.floor(root.at(&component.costs, end));
            if proven > floor && (end <= budget || holds_above) {
                self.raise(end, proven);
            }
        }
    }

    /// The tolls of the tree whose budget is nearest, with the distance.
    pub(super) fn nearest_rates(&self, budget: Cost) -> Option<(Cost, &Rates)> {
        let neighbours =
            self.trees.range(..budget).next_back().into_iter().chain(self.trees.range(budget..).next());
        neighbours
            .map(|(cost, tree)| ((cost - budget).abs(), &tree.rates))
            .min_by_key(|&(distance, _)| distance)
    }
}

/// Tolls for a new tree, from those of a tree under the same or other weights.
/// A scenario that had no weight there gets each place's mean.
pub(super) fn inherit_rates(component: &Component, scale: &Scale, from: Option<(&Scale, &Rates)>) -> Rates {
    let (places, wanted) = (component.places.len(), support(&scale.weights));
    let Some((old_scale, old)) = from else { return vec![FIRST_RATE; places * wanted.len()].into() };
    let had = support(&old_scale.weights);
    let mean = |place: usize| old[place..].iter().step_by(places).sum::<f32>() / had.len() as f32;
    let means: Vec<f32> = (0..places).map(mean).collect();
    let row = |scenario| had.binary_search(scenario).map_or(&means[..], |row| &old[row * places..][..places]);
    wanted.iter().flat_map(row).copied().collect()
}
