//! How a tree finds good plans: descents from known plans and from relaxations, and more effort on their recourse.

use std::sync::Arc;

use super::super::improve::Direction;
use super::super::lagrangian::{Fix, support};
use super::{Node, Search};
use crate::recourse::{Choice, Cost, Witness};

/// The work of one place's recourse in one scenario, in pairs priced. Each further effort takes eight times as much.
const RECOURSE_WORK: u64 = 20;
const SHARPENING_WORK: u64 = 100;
/// Below the root, descents get at most one part of work for this many that bounds get.
const BOUNDING_PARTS: u64 = 3;
/// The greatest effort spent on the best plan while it holds no floor down.
const MAX_POLISH: u32 = 4;
/// A new best plan is passed on to at most this many costs above its own, and as many below.
const MAX_PASSED_ON: usize = 8;

impl<'a> Search<'a> {
    /// The listed plan that has the least weighted loss within a budget.
    pub(super) fn best_within(&self, budget: Cost) -> Option<&'a Arc<Choice>> {
        let affordable = self.table.choices().iter().take_while(|choice| choice.cost <= budget);
        affordable.min_by(|a, b| self.scale.value(&a.losses).total_cmp(&self.scale.value(&b.losses)))
    }

    /// Starts from the best plans of this budget, of the next lower one and of the next higher.
    pub(super) fn descend_from_neighbours(&mut self) {
        let own = self.best_within(self.tree.budget);
        let lower = own.and_then(|own| self.best_within(own.cost - 1));
        let next = self.table.choices().iter().find(|choice| choice.cost > self.tree.budget);
        for start in [own, lower, next.and_then(|next| self.best_within(next.cost))].into_iter().flatten() {
            self.descend(&start.open, &start.witnesses);
        }
    }

    /// Opens the sites that the relaxation opens most, and descends from there now and then.
    pub(super) fn round(
        &mut self,
        node: &Node,
        free: &[usize],
        openness: &[f64],
        mut left: Cost,
    ) -> Option<()> {
        if node.number > 0 && self.improver.work + self.harvest.work > self.bounding_work() / BOUNDING_PARTS {
            return Some(());
        }
        let mut open: Vec<u32> =
            (0..node.fixes.len() as u32).filter(|&site| node.fixes[site as usize] == Fix::Open).collect();
        let mut ranked = free.to_vec();
        ranked.sort_by(|&a, &b| openness[b].total_cmp(&openness[a]));
        for site in ranked {
            if self.component.costs[site] <= left {
                left -= self.component.costs[site];
                open.push(site as u32);
            }
        }
        open.sort_unstable();
        self.descend(&open, &[])
    }

    fn descend(&mut self, start: &[u32], known: &[Arc<Witness>]) -> Option<()> {
        if !self.tree.descended.insert(start.to_vec()) {
            return Some(());
        }
        let open = self.improver.descend((start, known), self.tree.budget, &self.job.stop)?;
        self.tree.descended.insert(open.clone());
        let mut choice = self.evaluate_improved(open)?;
        let rough = self.scale.value(&choice.losses);
        if choice.floors.is_some() && rough < self.best + self.tree.polish_gain {
            self.sharpen(&mut choice, support(&self.scale.weights), 1);
            self.tree.polish_gain =
                f64::midpoint(self.tree.polish_gain, rough - self.scale.value(&choice.losses));
        }
        let is_best = self.scale.value(&choice.losses) < self.best;
        let found = self.keep(choice);
        if is_best {
            self.tree.polish = 1;
            self.pass_on(&found, Direction::Up)?;
            self.pass_on(&found, Direction::Down)?;
        }
        Some(())
    }

    /// Opens or closes one site after another, for as long as that beats the listed plans of the cost reached.
    fn pass_on(&mut self, from: &Choice, direction: Direction) -> Option<()> {
        self.improver.load(&from.open, &from.witnesses);
        for _ in 0..MAX_PASSED_ON {
            let Some(open) = self.improver.resize(direction) else { break };
            let choice = self.evaluate_improved(open)?;
            let (value, listed) = (self.scale.value(&choice.losses), self.best_within(choice.cost)?);
            if value >= self.scale.value(&listed.losses) {
                break;
            }
            self.keep(choice);
        }
        Some(())
    }

    /// The plan at which the improver stands, with its assignments where they are better.
    fn evaluate_improved(&mut self, open: Vec<u32>) -> Option<Choice> {
        let mut choice = self.evaluate(open)?;
        self.improver.witnesses().for_each(|witness| choice.adopt(self.component, witness));
        Some(choice)
    }

    /// Gives the recourse of the best listed plan the next effort, if that takes less work than the order has.
    pub(super) fn polish_incumbent(&mut self) {
        let (scenarios, effort) = (support(&self.scale.weights), self.tree.polish + 1);
        let Some(best) = self.best_within(self.tree.budget) else { return };
        if self.scale.value(best.least_losses()) < self.best
            && self.scale.value(&best.losses) <= self.best
            && effort <= MAX_POLISH
            && self.sharpening_work(scenarios.len(), effort) <= self.order.work
        {
            let mut choice = Choice::clone(best);
            self.sharpen(&mut choice, scenarios, effort);
            self.keep(choice);
            self.tree.polish = effort;
        }
    }

    fn sharpening_work(&self, scenarios: usize, effort: u32) -> u64 {
        (SHARPENING_WORK << (3 * effort)) * (self.component.places.len() * scenarios) as u64
    }

    pub(super) fn sharpen(&mut self, choice: &mut Choice, scenarios: Vec<usize>, effort: u32) {
        self.harvest.work += self.sharpening_work(scenarios.len(), effort);
        self.evaluator.sharpen(self.component, choice, scenarios, (effort, &self.job.stop));
    }

    pub(super) fn evaluate(&mut self, open: Vec<u32>) -> Option<Choice> {
        self.harvest.work +=
            RECOURSE_WORK * (self.component.places.len() * self.component.scenarios()) as u64;
        self.evaluator.choice(self.component, open, &self.job.stop)
    }

    pub(super) fn keep(&mut self, choice: Choice) -> Arc<Choice> {
        if choice.cost <= self.tree.budget {
            self.best = self.best.min(self.scale.value(&choice.losses));
        }
        let choice = Arc::new(choice);
        self.harvest.choices.push(choice.clone());
        choice
    }
}
