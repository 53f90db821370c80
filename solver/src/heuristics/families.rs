//! The costly heuristics and their accounts. A family gets a share of the counted work, which shrinks while it finds nothing.

use super::diving::dive;
use super::first::{self, Method};
use super::learning::Learning;
use super::neighbourhoods::Neighbourhoods;
use super::record::Record;
use super::view::NodeView;
use crate::Error;
use crate::settings::Feature;
use crate::subproblem::Subproblem;

/// The share of the work that dives get, and that neighbourhoods get, while they fail.
const DIVING_SHARE: f64 = 0.05;
const NEIGHBOURHOOD_SHARE: f64 = 0.1;
/// While neighbourhoods succeed, they follow one another until they have had this share.
const STREAK_SHARE: f64 = 0.5;
/// With no incumbent, dives get this many times their share.
const EAGERNESS: f64 = 4.0;
/// A search that has taken less work than this will be over before a neighbourhood pays.
const LEAST_NEIGHBOURHOOD_WORK: u64 = 10_000_000;
/// Neighbourhoods nest this deep.
const MAX_LEVEL: usize = 2;
/// The share of the work for the ways to a first solution while there is none.
const FIRST_SOLUTION_SHARE: f64 = 0.15;
/// An attempt at a first solution may take this share of the work so far, or else so much for each entry of the
/// matrix, up to a most.
const ATTEMPT_SHARE: f64 = 0.1;
const ATTEMPT_WORK_PER_ENTRY: u64 = 100;
const ATTEMPT_WORK: u64 = 5_000_000;
/// Clause learning takes no turn of less than this part of what it has had.
const TURN_PART: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family {
    Dives,
    FirstSolutions,
    Neighbourhoods,
    Learning,
}

pub(super) const FAMILIES: [Family; 4] =
    [Family::Dives, Family::FirstSolutions, Family::Neighbourhoods, Family::Learning];

#[derive(Clone, Default)]
pub(super) struct Families {
    records: [Record; FAMILIES.len()],
    pub learning: Learning,
    neighbourhoods: Neighbourhoods,
    next_method: usize,
    /// How many incumbents there had been when the first relaxation was solved, if it was slow. They are poor.
    pub blind_solutions: Option<u64>,
    /// The incumbents that have had an eager neighbourhood.
    solutions_seen: u64,
    /// The other scouts with which the shares are divided.
    other_scouts: u64,
}

impl Families {
    pub fn new(sub: &Subproblem) -> Self {
        Families { learning: Learning::new(sub), ..Families::default() }
    }

    /// Keeps what was learnt before a restart. The work is counted afresh.
    pub fn carry_on_from(&mut self, before: &Families) {
        for family in [Family::Dives, Family::Neighbourhoods] {
            self.records[family as usize] = before.records[family as usize].afresh();
        }
        (self.neighbourhoods, self.solutions_seen) = (before.neighbourhoods.clone(), before.solutions_seen);
        self.blind_solutions = before.blind_solutions;
    }

    /// Makes these the accounts of one of so many scouts. The first has the clause learning to itself.
    pub fn divide(&mut self, number: usize, scouts: usize) {
        self.other_scouts = scouts as u64 - 1;
        self.next_method = (self.next_method + number) % first::AT_A_NODE.len();
        for family in [Family::Dives, Family::FirstSolutions, Family::Neighbourhoods] {
            self.record(family).work /= scouts as u64;
        }
        if number > 0 {
            self.learning = Learning::default();
        }
    }

    pub fn record(&mut self, family: Family) -> &mut Record {
        &mut self.records[family as usize]
    }

    /// Whether no relaxation has led to a solution yet.
    pub fn lacks_solution(&self, sub: &Subproblem) -> bool {
        sub.state.incumbent().is_none() || self.blind_solutions == Some(sub.state.counters.solutions)
    }

    /// Under a cutoff there may well be no solution, and one that ignores the objective would be of no use. One of
    /// clause learning does not count where most variables have a cost, since it is then likely to be poor.
    pub fn needs_first_solution(&self, sub: &Subproblem) -> bool {
        let has_none = sub.state.incumbent().is_none() && sub.cutoff == f64::INFINITY;
        let has_poor = !self.learning.is_flat && self.learning.leads(sub);
        sub.level == 0 && (has_none || has_poor) && !sub.space.integers.is_empty()
    }

    /// Whether the last neighbourhood has found a solution, and another should follow at once.
    pub fn is_on_streak(&self, work: u64) -> bool {
        let searches = &self.records[Family::Neighbourhoods as usize];
        searches.has_just_succeeded && (searches.work as f64) < STREAK_SHARE * self.own_part(work) as f64
    }

    fn own_part(&self, work: u64) -> u64 {
        work / (1 + self.other_scouts)
    }

    fn learning_share(&self, sub: &Subproblem) -> f64 {
        self.learning.share(sub, self.lacks_solution(sub))
    }

    /// How far clause learning is behind its share of so much work, and the least that it takes.
    fn learning_turn(&self, sub: &Subproblem, work: u64) -> (u64, u64) {
        let Record { work: charged, spare_work, .. } = self.records[Family::Learning as usize];
        let owed = self.learning_share(sub) * work as f64 - charged as f64;
        (owed as u64, self.learning.least_work().max((charged + spare_work) / TURN_PART))
    }

    pub fn is_apt(&self, family: Family, sub: &Subproblem) -> bool {
        match family {
            Family::Learning => self.learning_share(sub) > 0.0,
            Family::Dives => sub.uses(Feature::Diving),
            Family::FirstSolutions => {
                self.needs_first_solution(sub) && first::AT_A_NODE.iter().any(|method| sub.uses(method.0))
            }
            Family::Neighbourhoods => sub.level < MAX_LEVEL && self.neighbourhoods.has_apt_kind(sub),
        }
    }

    /// Whether the family is behind its share of so much work.
    pub fn is_due(&self, family: Family, sub: &Subproblem, work: u64) -> bool {
        let (record, own) = (&self.records[family as usize], self.own_part(work));
        let is_behind = match family {
            Family::Learning => {
                let (owed, least) = self.learning_turn(sub, work);
                owed >= least
            }
            Family::Dives => {
                record.is_due(if self.lacks_solution(sub) { EAGERNESS } else { 1.0 } * DIVING_SHARE, own)
            }
            Family::FirstSolutions => record.is_due(FIRST_SOLUTION_SHARE, own),
            Family::Neighbourhoods => {
                let is_eager = sub.job.settings.has_eager_neighbourhoods
                    && sub.level == 0
                    && self.solutions_seen < sub.state.counters.solutions;
                is_eager
                    || sub.tree_work() >= LEAST_NEIGHBOURHOOD_WORK
                        && (self.is_on_streak(work) || record.is_due(NEIGHBOURHOOD_SHARE, own))
            }
        };
        is_behind && self.is_apt(family, sub)
    }

    /// The family that has had least for its share of the time that a thread has to spare.
    pub fn neediest(&self, sub: &Subproblem) -> Option<Family> {
        let debt = |family: Family| {
            let record = self.records[family as usize];
            let share = match family {
                Family::Learning => 2.0 * self.learning_share(sub),
                Family::Dives => 0.3,
                Family::FirstSolutions => 0.5,
                Family::Neighbourhoods if record.has_just_succeeded => f64::INFINITY,
                Family::Neighbourhoods => 0.7,
            };
            (record.work + record.spare_work) as f64 / share
        };
        let apt = FAMILIES.into_iter().filter(|&family| self.is_apt(family, sub));
        apt.min_by(|&a, &b| debt(a).total_cmp(&debt(b)))
    }

    /// Runs the family's next heuristic.
    pub fn run(&mut self, family: Family, view: &mut NodeView) -> Result<(), Error> {
        let (owed, least) = self.learning_turn(view.subproblem(), view.subproblem().shared_work());
        let record = &mut self.records[family as usize];
        match family {
            Family::Learning => record.run(view, |view, _| self.learning.take_turn(view, owed.max(least))),
            Family::Dives => record.run(view, |view, turn| view.probe(|view| dive(view, turn))),
            Family::FirstSolutions => {
                let method = first::AT_A_NODE[self.next_method];
                self.next_method = (self.next_method + 1) % first::AT_A_NODE.len();
                self.seek(view, method, attempt_work(view.subproblem()))
            }
            Family::Neighbourhoods => {
                self.solutions_seen = view.solutions();
                let Some(kind) = self.neighbourhoods.choose(view.subproblem()) else { return Ok(()) };
                record.run(view, |view, _| view.probe(|view| kind.search(view)))
            }
        }
    }

    /// Tries one way to a first solution, unless there is one by now.
    pub fn seek(&mut self, view: &mut NodeView, (feature, method): Method, work: u64) -> Result<(), Error> {
        if !view.uses(feature) || !self.needs_first_solution(view.subproblem()) || view.must_stop() {
            return Ok(());
        }
        view.within(work, |view| self.record(Family::FirstSolutions).run(view, |view, _| view.probe(method)))
    }
}

pub(super) fn attempt_work(sub: &Subproblem) -> u64 {
    let least = ATTEMPT_WORK.min(ATTEMPT_WORK_PER_ENTRY * sub.space.problem.rows.nonzeros() as u64);
    least.max((ATTEMPT_SHARE * sub.shared_work() as f64) as u64)
}
