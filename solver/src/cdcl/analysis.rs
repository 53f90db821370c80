//! From a violated row or nogood to a new nogood with one literal on the last level (Marques-Silva and Sakallah 1999).

use super::literal::Literal;
use super::nogoods::Nogoods;
use super::order::Order;
use super::rows::Rows;
use super::trail::{Reason, Trail};
use crate::clock::LOOKUP_WORK;

/// Reasons are followed this deep to show that a literal follows from the others (Sörensson and Biere 2009).
const MAX_DEPTH: usize = 8;

/// All that can say why a literal holds.
pub(super) struct Reasons<'a> {
    pub trail: &'a Trail,
    pub rows: &'a mut Rows,
    pub nogoods: &'a mut Nogoods,
}

impl Reasons<'_> {
    fn explain(&mut self, reason: Reason, deduced: Option<Literal>, end: u32, causes: &mut Vec<Literal>) {
        match reason {
            Reason::Row(row) => self.rows.explain(row, deduced, end, self.trail, causes),
            Reason::Nogood(nogood) => self.nogoods.explain(nogood, deduced, causes),
            Reason::Decision => unreachable!("a decision is never resolved"),
        }
    }
}

/// What is known of one step of the trail.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Mark {
    #[default]
    None,
    /// The nogood needs the step's view to be at least this.
    Needed(i32),
    /// Whether all of the step follows from the literals of the nogood.
    Follows(bool),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<u32>,
    causes: Vec<Literal>,
    /// All false between two runs.
    has_view: Vec<bool>,
    /// The result, the latest literal first, and the level of each.
    pub nogood: Vec<Literal>,
    pub levels: Vec<u32>,
    pub work: u64,
}

impl Analysis {
    /// The nogood is empty if the contradiction rests on no decision.
    pub fn run(&mut self, violated: Reason, reasons: &mut Reasons, order: &mut Order) {
        let trail = reasons.trail;
        self.marks.resize(self.marks.len().max(trail.steps.len()), Mark::None);
        reasons.explain(violated, None, trail.steps.len() as u32, &mut self.causes);
        self.mark_causes(trail, order);
        let level = |step: u32| trail.steps[step as usize].level;
        let mut cursor = self.marked.iter().copied().max().unwrap_or(0);
        let is_last = |step: &&u32| level(**step) == level(cursor);
        let mut open = self.marked.iter().filter(is_last).count();
        while open > 1 {
            if let Mark::Needed(value) = std::mem::take(&mut self.marks[cursor as usize]) {
                let (step, before) = (trail.steps[cursor as usize], self.marked.len());
                reasons.explain(
                    step.reason,
                    Some(Literal { value, ..step.literal }),
                    cursor,
                    &mut self.causes,
                );
                self.mark_causes(trail, order);
                open += self.marked[before..].iter().filter(|&&cause| level(cause) == step.level).count();
                open -= 1;
            }
            cursor -= 1;
        }
        self.marked.retain(|&step| self.marks[step as usize] != Mark::None);
        self.marked.sort_unstable_by(|a, b| b.cmp(a));
        self.collect(reasons);
    }

    fn mark_causes(&mut self, trail: &Trail, order: &mut Order) {
        self.work += LOOKUP_WORK * self.causes.len() as u64;
        for cause in self.causes.drain(..) {
            let Some(step) = trail.step_of(cause) else { continue };
            match &mut self.marks[step as usize] {
                Mark::Needed(value) => *value = cause.value.max(*value),
                mark => {
                    *mark = Mark::Needed(cause.value);
                    self.marked.push(step);
                    order.bump(cause.var());
                }
            }
        }
    }

    /// Writes out the marked literals but for those that the others imply, and clears the marks.
    fn collect(&mut self, reasons: &mut Reasons) {
        let trail = reasons.trail;
        let level_set = self.marked.iter().fold(0, |set, &step| set | level_bit(trail, step));
        self.has_view.resize(trail.lower.len(), false);
        self.nogood.clear();
        self.levels.clear();
        for place in 0..self.marked.len() {
            let step = self.marked[place];
            let Mark::Needed(value) = self.marks[step as usize] else { continue };
            let literal = Literal { value, ..trail.steps[step as usize].literal };
            // A later literal on the same view is tighter, if it was kept. One that was dropped may rest on this one.
            let is_implied = self.has_view[literal.view as usize]
                || (place > 0 && self.follows(step, literal, reasons, level_set, 0));
            if !is_implied {
                self.has_view[literal.view as usize] = true;
                self.nogood.push(literal);
                self.levels.push(trail.steps[step as usize].level);
            }
        }
        for step in self.marked.drain(..).map(|step| step as usize) {
            (self.marks[step], self.has_view[trail.steps[step].literal.view as usize]) = (Mark::None, false);
        }
    }

    /// Whether a literal, which came to hold at this step, follows from needed literals of earlier steps.
    fn follows(
        &mut self,
        step: u32,
        literal: Literal,
        reasons: &mut Reasons,
        level_set: u64,
        depth: usize,
    ) -> bool {
        let (trail, start) = (reasons.trail, self.causes.len());
        let reason = trail.steps[step as usize].reason;
        if reason == Reason::Decision || depth > MAX_DEPTH || level_set & level_bit(trail, step) == 0 {
            return false;
        }
        reasons.explain(reason, Some(literal), step, &mut self.causes);
        self.work += LOOKUP_WORK / 2 * (self.causes.len() - start) as u64;
        let follows = (start..self.causes.len()).all(|place| {
            let cause = self.causes[place];
            let Some(step) = trail.step_of(cause) else { return true };
            match self.marks[step as usize] {
                Mark::Needed(value) => value >= cause.value,
                Mark::Follows(follows) => follows,
                Mark::None => {
                    let follows =
                        self.follows(step, trail.steps[step as usize].literal, reasons, level_set, depth + 1);
                    self.marks[step as usize] = Mark::Follows(follows);
                    self.marked.push(step);
                    follows
                }
            }
        });
        self.causes.truncate(start);
        follows
    }
}

fn level_bit(trail: &Trail, step: u32) -> u64 {
    1 << (trail.steps[step as usize].level % 64)
}
