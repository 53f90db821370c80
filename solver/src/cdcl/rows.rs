//! Rows of whole numbers: the bounds that they imply, and the literals that explain those.

use std::collections::VecDeque;
use std::sync::Arc;

use super::literal::Literal;
use super::trail::{Reason, Step, Trail};

/// `sum a * view <= limit`, where each `a` is positive and no variable comes twice.
#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    pub terms: Vec<(u32, i64)>,
    pub limit: i64,
}

#[derive(Clone, Copy, Debug)]
struct Term {
    view: u32,
    /// The view's range at first.
    range: i32,
    a: i64,
}

#[derive(Clone, Copy, Debug)]
struct Slack {
    now: i64,
    /// A row with as much slack as its widest term can use implies nothing.
    widest: i64,
}

#[derive(Debug)]
struct Entries {
    /// Each row's terms, the widest first.
    terms: Vec<Vec<Term>>,
    /// For each view, its rows and its coefficients there.
    columns: Vec<Vec<(u32, i64)>>,
}

#[derive(Clone, Debug)]
pub(super) struct Rows {
    entries: Arc<Entries>,
    slacks: Vec<Slack>,
    /// The slack under no decision.
    root_slacks: Vec<i64>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    pub work: u64,
}

impl Rows {
    pub fn new(rows: Vec<Row>, trail: &Trail) -> Self {
        let mut entries = Entries { terms: Vec::new(), columns: vec![Vec::new(); trail.lower.len()] };
        let mut slacks = Vec::new();
        for (row, Row { terms, limit }) in (0..).zip(rows) {
            let least: i64 = terms.iter().map(|&(view, a)| a * i64::from(trail.lower[view as usize])).sum();
            terms.iter().for_each(|&(view, a)| entries.columns[view as usize].push((row, a)));
            let mut terms: Vec<_> =
                terms.into_iter().map(|(view, a)| Term { view, range: trail.range(view), a }).collect();
            terms.sort_by_key(|term| -term.swing());
            slacks.push(Slack { now: limit - least, widest: terms.first().map_or(0, |term| term.swing()) });
            entries.terms.push(terms);
        }
        Rows {
            entries: Arc::new(entries),
            root_slacks: slacks.iter().map(|slack| slack.now).collect(),
            queue: (0..slacks.len() as u32).collect(),
            is_queued: vec![true; slacks.len()],
            slacks,
            work: 0,
        }
    }

    /// Lowers a row's limit by so much, under no decision.
    pub fn tighten(&mut self, row: usize, amount: i64) {
        self.slacks[row].now -= amount;
        self.root_slacks[row] -= amount;
        if !std::mem::replace(&mut self.is_queued[row], true) {
            self.queue.push_back(row as u32);
        }
    }

    /// Takes a step out of the slacks, and queues the rows that may now imply something.
    #[inline]
    pub fn apply(&mut self, step: Step) {
        let (column, rise) =
            (&self.entries.columns[step.literal.view as usize], step.literal.value - step.old_value);
        self.work += 3 * column.len() as u64;
        for &(row, a) in column {
            let slack = &mut self.slacks[row as usize];
            slack.now -= a * i64::from(rise);
            if slack.now < slack.widest && !std::mem::replace(&mut self.is_queued[row as usize], true) {
                self.queue.push_back(row);
            }
        }
    }

    #[inline]
    pub fn undo(&mut self, step: Step) {
        for &(row, a) in &self.entries.columns[step.literal.view as usize] {
            self.slacks[row as usize].now += a * i64::from(step.literal.value - step.old_value);
        }
    }

    pub fn commit(&mut self) {
        self.root_slacks.iter_mut().zip(&self.slacks).for_each(|(root, slack)| *root = slack.now);
    }

    pub fn clear_queue(&mut self) {
        self.queue.drain(..).for_each(|row| self.is_queued[row as usize] = false);
    }

    pub fn next_queued(&mut self) -> Option<u32> {
        self.queue.pop_front().inspect(|&row| self.is_queued[row as usize] = false)
    }

    /// Assigns the bounds that a row implies. Returns false if it is violated. Every step must have been applied.
    pub fn propagate(&mut self, row: u32, trail: &mut Trail) -> bool {
        let slack = self.slacks[row as usize].now;
        if slack < 0 {
            return false;
        }
        for term in self.entries.terms[row as usize].iter().take_while(|term| term.swing() > slack) {
            self.work += 2;
            if term.a * i64::from(trail.range(term.view)) > slack {
                let room = if term.a > slack { 0 } else { (slack / term.a) as i32 };
                let value = -(trail.lower[term.view as usize] + room);
                trail.assign(Literal { view: term.view ^ 1, value }, Reason::Row(row));
            }
        }
        true
    }

    /// Lists weak literals, which held after `end` steps, under which a row implies `deduced`, or with none is violated.
    pub fn explain(
        &mut self,
        row: u32,
        deduced: Option<Literal>,
        end: u32,
        trail: &Trail,
        causes: &mut Vec<Literal>,
    ) {
        let root = |view: u32| trail.root[view as usize];
        let (own, mut spare) = (deduced.map(|literal| !literal), -1 - self.root_slacks[row as usize]);
        let mut lifts = smallvec::SmallVec::<[(Literal, i64); 32]>::new();
        let mut lacks_own = own.is_some();
        for &Term { view, a, .. } in &self.entries.terms[row as usize] {
            self.work += 2;
            if let Some(own) = own.filter(|own| own.view == view) {
                (spare, lacks_own) = (spare + a * i64::from(own.value - root(view)), false);
            } else if trail.lower[view as usize] > root(view) {
                let value = trail.lower_before(view, end);
                if value > root(view) {
                    spare += a * i64::from(value - root(view));
                    lifts.push((Literal { view, value }, a));
                }
            } else {
                continue;
            }
            if spare >= 0 && !lacks_own {
                break;
            }
        }
        debug_assert!(spare >= 0);
        self.work += 8 * lifts.len() as u64;
        lifts.reverse();
        lifts.retain(|(literal, a)| {
            let lift = *a * i64::from(literal.value - root(literal.view));
            let is_needed = lift > spare;
            spare -= if is_needed { 0 } else { lift };
            is_needed
        });
        for (Literal { view, value }, a) in lifts {
            let eased = if a > spare { 0 } else { spare / a };
            spare -= a * eased;
            causes.push(Literal { view, value: value - eased as i32 });
        }
    }
}

impl Term {
    #[inline]
    fn swing(&self) -> i64 {
        self.a * i64::from(self.range)
    }
}
