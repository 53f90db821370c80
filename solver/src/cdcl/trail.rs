//! The bounds in force, and the steps that led to them.

use std::sync::atomic::{AtomicU64, Ordering};

use super::literal::Literal;

const NO_STEP: u32 = u32::MAX;
/// A trail may have this many steps for each view, and in all. More come only from rows that form a cycle.
const STEPS_PER_VIEW: usize = 10;
const BASE_STEPS: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reason {
    Decision,
    Row(u32),
    Nogood(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub literal: Literal,
    pub old_value: i32,
    /// The step that last raised the same view.
    pub old_step: u32,
    pub level: u32,
    pub reason: Reason,
}

/// A count that readers of the trail can raise. Unlike a `Cell`, it lets the search be a plug-in, which is `Sync`.
#[derive(Debug, Default)]
pub(super) struct Tally(AtomicU64);

impl Tally {
    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    #[inline]
    fn add(&self, amount: u64) {
        self.0.store(self.get() + amount, Ordering::Relaxed);
    }
}

impl Clone for Tally {
    fn clone(&self) -> Self {
        Tally(self.get().into())
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Trail {
    /// For each view: its bound now, its bound under no decision, and the step that last raised it.
    pub lower: Vec<i32>,
    pub root: Vec<i32>,
    last_step: Vec<u32>,
    pub steps: Vec<Step>,
    /// The steps that are decisions.
    pub decisions: Vec<u32>,
    /// The steps that were looked back over.
    pub work: Tally,
}

impl Trail {
    pub fn new(lower: Vec<i32>) -> Self {
        Trail { root: lower.clone(), last_step: vec![NO_STEP; lower.len()], lower, ..Trail::default() }
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.lower[literal.view as usize] >= literal.value
    }

    /// How far apart the bounds of a view are.
    #[inline]
    pub fn range(&self, view: u32) -> i32 {
        -self.lower[view as usize ^ 1] - self.lower[view as usize]
    }

    pub fn is_overlong(&self) -> bool {
        self.steps.len() > BASE_STEPS + STEPS_PER_VIEW * self.lower.len()
    }

    /// The literal must neither hold nor be ruled out.
    #[inline]
    pub fn assign(&mut self, literal: Literal, reason: Reason) {
        let (view, step) = (literal.view as usize, self.steps.len() as u32);
        if reason == Reason::Decision {
            self.decisions.push(step);
        }
        self.steps.push(Step {
            literal,
            old_value: std::mem::replace(&mut self.lower[view], literal.value),
            old_step: std::mem::replace(&mut self.last_step[view], step),
            level: self.decisions.len() as u32,
            reason,
        });
    }

    #[inline]
    pub fn undo(&mut self) -> Option<Step> {
        let step = self.steps.pop()?;
        let view = step.literal.view as usize;
        (self.lower[view], self.last_step[view]) = (step.old_value, step.old_step);
        if step.reason == Reason::Decision {
            self.decisions.pop();
        }
        Some(step)
    }

    /// Forgets the steps, of which none may be a decision, and keeps their bounds for good.
    pub fn commit(&mut self) {
        for Step { literal, .. } in self.steps.drain(..) {
            (self.root[literal.view as usize], self.last_step[literal.view as usize]) =
                (literal.value, NO_STEP);
        }
    }

    /// The bound that a view had when the trail was `end` steps long.
    #[inline]
    pub fn lower_before(&self, view: u32, end: u32) -> i32 {
        let (mut step, mut value) = (self.last_step[view as usize], self.lower[view as usize]);
        while step != NO_STEP && step >= end {
            (step, value) = (self.steps[step as usize].old_step, self.steps[step as usize].old_value);
            self.work.add(2);
        }
        value
    }

    /// The step at which a literal came to hold, unless it holds for good.
    #[inline]
    pub fn step_of(&self, literal: Literal) -> Option<u32> {
        if self.root[literal.view as usize] >= literal.value {
            return None;
        }
        let mut step = self.last_step[literal.view as usize];
        while self.steps[step as usize].old_value >= literal.value {
            step = self.steps[step as usize].old_step;
            self.work.add(2);
        }
        Some(step)
    }
}
