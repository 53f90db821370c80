//! The loop: propagate, learn from a contradiction and jump back, or else decide a variable.

use super::analysis::{Analysis, Reasons};
use super::encoding::{Encoding, WholeForm};
use super::literal::Literal;
use super::nogoods::Nogoods;
use super::order::Order;
use super::rows::Rows;
use super::trail::{Reason, Trail};
use crate::clock::LOOKUP_WORK;
use crate::problem::Problem;

/// The conflicts between two restarts are this times a term of the sequence of Luby, Sinclair and Zuckerman (1993).
const RESTART_CONFLICTS: u64 = 50;
/// The nogoods are thinned out after this many conflicts, and each time after some more (Audemard and Simon 2009).
const FIRST_THINNING: u64 = 2000;
const THINNING_GROWTH: u64 = 300;
const OBJECTIVE: usize = 0;

#[derive(Debug, PartialEq)]
pub(crate) enum Answer {
    /// It meets the rows and the limit on the cost, as far as whole numbers can tell. The next will be cheaper.
    Point(Vec<f64>),
    /// No point does.
    Refuted,
    /// The work has run out. A later call goes on from here.
    Unknown,
    /// Rows keep raising each other's bounds in tiny steps. Nothing more will come.
    Stuck,
}

#[derive(Clone, Debug)]
pub(crate) struct Cdcl {
    vars: usize,
    trail: Trail,
    rows: Rows,
    nogoods: Nogoods,
    order: Order,
    analysis: Analysis,
    /// The steps before this one have been propagated.
    head: usize,
    is_refuted: bool,
    objective: WholeForm,
    cost_limit: i64,
    /// The value that each variable is decided towards: its last one, or at a restart that of the guide.
    phases: Vec<i32>,
    guide: Vec<i32>,
    conflicts: u64,
    next_restart: u64,
    /// The state of Knuth's reluctant doubling, whose second half runs through Luby's sequence.
    doubling: (u64, u64),
    next_thinning: u64,
    thinnings: u64,
    own_work: u64,
}

impl Cdcl {
    /// Every variable must be integer, with whole bounds of at most [`super::LARGEST_BOUND`] in size.
    pub fn new(problem: &Problem) -> Self {
        let Encoding { lower, rows, nogoods, objective, .. } = Encoding::new(problem);
        let (trail, vars) = (Trail::new(lower), problem.vars());
        let mut cdcl = Cdcl {
            vars,
            cost_limit: objective.limit(f64::INFINITY),
            objective,
            rows: Rows::new(rows, &trail),
            nogoods: Nogoods::new(trail.lower.len()),
            order: Order::new(vec![0.0; trail.lower.len() / 2]),
            analysis: Analysis::default(),
            head: 0,
            is_refuted: false,
            phases: trail.lower.iter().step_by(2).copied().collect(),
            guide: Vec::new(),
            conflicts: 0,
            next_restart: 0,
            doubling: (1, 1),
            next_thinning: FIRST_THINNING,
            thinnings: 0,
            own_work: 0,
            trail,
        };
        for mut nogood in nogoods {
            nogood.retain(|&literal| !cdcl.trail.holds(literal));
            match nogood[..] {
                _ if nogood.iter().any(|&literal| cdcl.trail.holds(!literal)) => {}
                [] => cdcl.is_refuted = true,
                [only] => cdcl.impose(!only),
                _ => _ = cdcl.nogoods.add(&nogood, 0),
            }
        }
        cdcl
    }

    pub fn work(&self) -> u64 {
        self.own_work + self.trail.work.get() + self.rows.work + self.nogoods.work + self.analysis.work
    }

    /// From now on only points count whose cost, without the offset, is at most this.
    pub fn limit_cost(&mut self, cost: f64) {
        self.limit_whole_cost(self.objective.limit(cost));
    }

    fn limit_whole_cost(&mut self, limit: i64) {
        if limit < self.cost_limit {
            self.backtrack(0);
            self.rows.tighten(OBJECTIVE, std::mem::replace(&mut self.cost_limit, limit) - limit);
        }
    }

    /// Whether every point of at most this cost still counts.
    pub fn covers(&self, cost: f64) -> bool {
        self.objective.limit(cost) <= self.cost_limit
    }

    /// From now on only points within these bounds count.
    pub fn restrict(&mut self, lower: &[f64], upper: &[f64]) {
        for (var, (&lower, &upper)) in lower.iter().zip(upper).enumerate() {
            for literal in [Literal::at_least(var, lower as i32), Literal::at_most(var, upper as i32)] {
                if self.trail.root[literal.view as usize] < literal.value {
                    self.backtrack(0);
                    self.impose(literal);
                }
            }
        }
    }

    /// Makes the search begin again near this point, now and at each restart.
    pub fn guide(&mut self, point: &[f64]) {
        self.guide = point.iter().map(|value| value.round() as i32).collect();
        self.next_restart = self.conflicts;
    }

    /// Goes on until the count of work gets to `last_work`.
    pub fn search(&mut self, last_work: u64) -> Answer {
        while !self.is_refuted {
            if let Some(violated) = self.propagate() {
                self.learn(violated);
                // One contradiction may lead to the next for very long, with no decision between.
                if self.work() >= last_work && !self.is_refuted {
                    return Answer::Unknown;
                }
                continue;
            }
            if self.trail.is_overlong() {
                return Answer::Stuck;
            }
            if self.trail.decisions.is_empty() {
                self.settle_root();
            }
            if self.work() >= last_work {
                return Answer::Unknown;
            } else if self.conflicts >= self.next_restart {
                self.restart();
            } else if let Some(literal) = self.choose() {
                self.trail.assign(literal, Reason::Decision);
            } else {
                return Answer::Point(self.take_point());
            }
        }
        Answer::Refuted
    }

    /// Reads the point at which every variable is fixed, and rules out all that are no cheaper.
    fn take_point(&mut self) -> Vec<f64> {
        self.guide = self.trail.lower.iter().step_by(2).take(self.vars).copied().collect();
        let cost: i64 = self.objective.terms.iter().map(|&(var, a)| a * i64::from(self.guide[var])).sum();
        self.limit_whole_cost(cost - 1);
        self.own_work += self.vars as u64;
        self.next_restart = self.conflicts;
        self.guide.iter().map(|&value| value.into()).collect()
    }

    /// Assigns a literal under no decision. Such a step is never explained, so any reason will do.
    fn impose(&mut self, literal: Literal) {
        if self.trail.holds(!literal) {
            self.is_refuted = true;
        } else if !self.trail.holds(literal) {
            self.trail.assign(literal, Reason::Row(OBJECTIVE as u32));
        }
    }

    /// Returns what is violated, if anything.
    fn propagate(&mut self) -> Option<Reason> {
        loop {
            while let Some(&step) = self.trail.steps.get(self.head) {
                self.head += 1;
                self.own_work += LOOKUP_WORK;
                self.rows.apply(step);
                if let Some(nogood) = self.nogoods.propagate(step, &mut self.trail) {
                    return Some(Reason::Nogood(nogood));
                }
            }
            let row = self.rows.next_queued().filter(|_| !self.trail.is_overlong())?;
            if !self.rows.propagate(row, &mut self.trail) {
                return Some(Reason::Row(row));
            }
        }
    }

    fn learn(&mut self, violated: Reason) {
        if self.trail.decisions.is_empty() {
            self.is_refuted = true;
            return;
        }
        let reasons = &mut Reasons { trail: &self.trail, rows: &mut self.rows, nogoods: &mut self.nogoods };
        self.analysis.run(violated, reasons, &mut self.order);
        self.order.end_conflict();
        self.conflicts += 1;
        self.backtrack(self.analysis.levels.get(1).map_or(0, |&level| level as usize));
        let Analysis { nogood, levels, .. } = &self.analysis;
        match nogood[..] {
            [] => self.is_refuted = true,
            [only] => self.impose(!only),
            [last, ..] => {
                let place = self.nogoods.add(nogood, levels.chunk_by(|a, b| a == b).count() as u32);
                self.trail.assign(!last, Reason::Nogood(place));
            }
        }
    }

    /// Undoes all but so many decisions.
    fn backtrack(&mut self, level: usize) {
        if self.trail.decisions.len() > level {
            self.rows.clear_queue();
        }
        while self.trail.decisions.len() > level
            && let Some(step) = self.trail.undo()
        {
            if self.trail.steps.len() < self.head {
                self.head -= 1;
                self.rows.undo(step);
            }
            let Literal { view, value } = step.literal;
            if value + self.trail.lower[view as usize ^ 1] == 0 {
                self.phases[step.literal.var()] = if view % 2 == 0 { value } else { -value };
                self.order.insert(step.literal.var());
            }
        }
    }

    fn settle_root(&mut self) {
        if !self.trail.steps.is_empty() {
            self.trail.commit();
            self.rows.commit();
            self.head = 0;
        }
        if self.conflicts >= self.next_thinning {
            self.nogoods.thin_out(&self.trail);
            self.thinnings += 1;
            self.next_thinning = self.conflicts + FIRST_THINNING + THINNING_GROWTH * self.thinnings;
        }
    }

    fn restart(&mut self) {
        self.backtrack(0);
        self.phases[..self.guide.len()].copy_from_slice(&self.guide);
        let (count, term) = self.doubling;
        self.next_restart = self.conflicts + RESTART_CONFLICTS * term;
        self.doubling = if count & count.wrapping_neg() == term { (count + 1, 1) } else { (count, 2 * term) };
    }

    fn choose(&mut self) -> Option<Literal> {
        loop {
            let var = self.order.first()?;
            let (lower, upper) = (self.trail.lower[2 * var], -self.trail.lower[2 * var + 1]);
            self.own_work += 2 * LOOKUP_WORK;
            if lower < upper {
                let value = self.phases[var].clamp(lower, upper);
                return Some(if value > lower {
                    Literal::at_least(var, value)
                } else {
                    Literal::at_most(var, value)
                });
            }
            self.order.remove_first();
        }
    }
}

#[cfg(test)]
mod tests;
