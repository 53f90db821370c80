//! Nogoods: sets of literals that cannot all hold. Each sleeps until one of two watched literals does (Moskewicz et al. 2001).

use super::literal::Literal;
use super::trail::{Reason, Step, Trail};

/// A learnt nogood whose literals lay on so few levels is kept for good (Audemard and Simon 2009).
const LASTING_GLUE: u32 = 2;

#[derive(Clone, Copy, Debug)]
struct Nogood {
    /// Where its literals lie. The first two are watched.
    start: u32,
    end: u32,
    /// The number of levels among its literals when it was learnt, or 0 if it was given.
    glue: u32,
    /// Whether it has been in a conflict since the last thinning.
    was_used: bool,
}

#[derive(Clone, Copy, Debug)]
struct Watcher {
    nogood: u32,
    /// The value from which the watched literal holds.
    value: i32,
    /// While this holds, another literal is ruled out.
    blocker: Literal,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Nogoods {
    list: Vec<Nogood>,
    literals: Vec<Literal>,
    /// By view.
    watchers: Vec<Vec<Watcher>>,
    pub work: u64,
}

impl Nogoods {
    pub fn new(views: usize) -> Self {
        Nogoods { watchers: vec![Vec::new(); views], ..Nogoods::default() }
    }

    /// Takes two or more literals on different views, of which the first two are the last to hold.
    pub fn add(&mut self, literals: &[Literal], glue: u32) -> u32 {
        let (nogood, start) = (self.list.len() as u32, self.literals.len() as u32);
        self.literals.extend_from_slice(literals);
        self.list.push(Nogood { start, end: self.literals.len() as u32, glue, was_used: true });
        for (own, other) in [(literals[0], literals[1]), (literals[1], literals[0])] {
            self.watchers[own.view as usize].push(Watcher { nogood, value: own.value, blocker: !other });
        }
        nogood
    }

    /// Lists the literals under which a nogood implies `deduced`, or with none is violated.
    pub fn explain(&mut self, nogood: u32, deduced: Option<Literal>, causes: &mut Vec<Literal>) {
        let nogood = &mut self.list[nogood as usize];
        nogood.was_used = true;
        let literals = &self.literals[nogood.start as usize..nogood.end as usize];
        causes
            .extend(literals.iter().filter(|literal| deduced.is_none_or(|own| own.view ^ 1 != literal.view)));
    }

    /// Assigns what follows from a step. Returns a nogood that is violated.
    pub fn propagate(&mut self, step: Step, trail: &mut Trail) -> Option<u32> {
        let view = step.literal.view;
        if self.watchers[view as usize].is_empty() {
            return None;
        }
        let (mut watchers, mut violated) = (std::mem::take(&mut self.watchers[view as usize]), None);
        self.work += 4 * watchers.len() as u64;
        watchers.retain_mut(|watcher| {
            let is_woken = step.old_value < watcher.value && watcher.value <= step.literal.value;
            if !is_woken || trail.holds(watcher.blocker) || violated.is_some() {
                return true;
            }
            let Nogood { start, end, .. } = self.list[watcher.nogood as usize];
            let literals = &mut self.literals[start as usize..end as usize];
            if literals[0].view == view {
                literals.swap(0, 1);
            }
            self.work += 20;
            watcher.blocker = !literals[0];
            if trail.holds(watcher.blocker) {
                return true;
            }
            let open = (2..literals.len()).find(|&place| !trail.holds(literals[place]));
            self.work += open.unwrap_or(literals.len()) as u64;
            if let Some(open) = open {
                literals.swap(1, open);
                self.watchers[literals[1].view as usize]
                    .push(Watcher { value: literals[1].value, ..*watcher });
            } else if trail.holds(literals[0]) {
                violated = Some(watcher.nogood);
            } else {
                trail.assign(watcher.blocker, Reason::Nogood(watcher.nogood));
            }
            open.is_none()
        });
        self.watchers[view as usize] = watchers;
        violated
    }

    /// Drops the worse half of the learnt nogoods, and what the root has settled. The trail must be empty and propagated.
    pub fn thin_out(&mut self, trail: &Trail) {
        let badness = |nogood: &Nogood| nogood.glue * if nogood.was_used { 1 } else { 4 };
        let mut learnt: Vec<u32> =
            self.list.iter().filter(|nogood| nogood.glue > LASTING_GLUE).map(badness).collect();
        let half = learnt.len() / 2;
        let limit = if half == 0 { u32::MAX } else { *learnt.select_nth_unstable(half).1 };
        let (list, literals) = (std::mem::take(&mut self.list), std::mem::take(&mut self.literals));
        self.watchers.iter_mut().for_each(Vec::clear);
        self.work += 4 * literals.len() as u64 + self.watchers.len() as u64;
        let mut open = Vec::new();
        for nogood in list.into_iter().filter(|nogood| nogood.glue <= LASTING_GLUE || badness(nogood) < limit)
        {
            open.clear();
            open.extend(
                literals[nogood.start as usize..nogood.end as usize].iter().filter(|&&own| !trail.holds(own)),
            );
            if !open.iter().any(|&literal: &Literal| trail.holds(!literal)) {
                let place = self.add(&open, nogood.glue);
                self.list[place as usize].was_used = false;
            }
        }
    }
}
