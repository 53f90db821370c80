//! Heuristics: ways to find good solutions before the tree reaches them, and when to try each.
//!
//! None of them can make the answer wrong, since all they do is offer points. Together they get a share
//! of the counted work, which shrinks while they find nothing.

mod diving;
mod jump;
mod neighbourhood;
mod rounding;

pub use neighbourhood::Neighbourhood;

use crate::Error;
use crate::search::Worker;
use crate::settings::Feature;
use crate::trace::Origin;

/// The share of the work that dives get, and that neighbourhoods get, while they fail.
const DIVING_SHARE: f64 = 0.05;
const NEIGHBOURHOOD_SHARE: f64 = 0.1;
/// A search that has taken less work than this will be over before a neighbourhood pays.
const LEAST_NEIGHBOURHOOD_WORK: u64 = 10_000_000;
/// Neighbourhoods nest this deep.
const MAX_LEVEL: usize = 2;
/// Nodes that may be split without a relaxation, before such nodes are given up.
const MAX_BLIND_BRANCHINGS: u32 = 200;

/// What one family of heuristics has cost and brought.
#[derive(Clone, Copy, Debug, Default)]
struct Account {
    work: u64,
    calls: u32,
    successes: u32,
}

impl Account {
    fn is_due(&self, share: f64, total_work: u64) -> bool {
        let luck = 1.0 + 4.0 * f64::from(self.successes + 1) / f64::from(self.calls + 1);
        (self.work as f64) < share * luck / 2.0 * total_work as f64
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    dives: Account,
    neighbourhoods: Account,
    /// The share of the integer variables that a neighbourhood fixes. It adapts to how they end.
    fixing_rate: f64,
    /// The objective of the incumbent that local branching last started from.
    last_centre: f64,
    solutions_seen: u64,
    blind_branchings: u32,
}

impl Default for Schedule {
    fn default() -> Self {
        let (dives, neighbourhoods) = Default::default();
        Schedule {
            dives,
            neighbourhoods,
            fixing_rate: 0.6,
            last_centre: f64::NAN,
            solutions_seen: 0,
            blind_branchings: 0,
        }
    }
}

impl Schedule {
    pub fn after_restart(&self) -> Self {
        Schedule {
            dives: Account { work: 0, ..self.dives },
            neighbourhoods: Account { work: 0, ..self.neighbourhoods },
            ..*self
        }
    }

    pub fn allows_blind_branching(&mut self) -> bool {
        self.blind_branchings += 1;
        self.blind_branchings <= MAX_BLIND_BRANCHINGS
    }
}

impl Worker<'_> {
    /// Runs on the root's solved relaxation, whose bound is `bound`.
    pub(crate) fn run_root_heuristics(&mut self, bound: f64) -> Result<(), Error> {
        if self.uses(Feature::Rounding) {
            self.on_side_trip(|worker| worker.round_and_propagate())?;
        }
        if self.ledger.incumbent.is_none() && self.level == 0 && self.uses(Feature::FeasibilityJump) {
            self.on_side_trip(|worker| worker.jump())?;
        }
        self.run_heuristics(bound).map(drop)
    }

    /// Runs what is due on a node's solved relaxation. Returns whether that must be solved again.
    pub(crate) fn run_heuristics(&mut self, bound: f64) -> Result<bool, Error> {
        let (mut has_run, solutions) = (false, self.ledger.counters.solutions);
        let is_open = |worker: &Worker| bound <= worker.cutoff && bound < worker.job.goal(&worker.ledger);
        let eagerness = if self.ledger.incumbent.is_none() { 4.0 } else { 1.0 };
        if self.uses(Feature::Diving)
            && is_open(self)
            && self.schedule.dives.is_due(eagerness * DIVING_SHARE, self.work())
        {
            let (work, turn) = (self.work(), self.schedule.dives.calls);
            self.on_side_trip(|worker| worker.dive(turn))?;
            self.schedule.dives = self.charge(self.schedule.dives, work, solutions);
            has_run = true;
        }
        let is_worthwhile = self.level < MAX_LEVEL && self.work() >= LEAST_NEIGHBOURHOOD_WORK;
        let is_due = is_worthwhile && self.schedule.neighbourhoods.is_due(NEIGHBOURHOOD_SHARE, self.work());
        if (self.is_eager() || is_due)
            && is_open(self)
            && let Some(kind) = self.choose_neighbourhood()
        {
            let (work, solutions) = (self.work(), self.ledger.counters.solutions);
            self.on_side_trip(|worker| worker.search_neighbourhood(kind))?;
            self.schedule.neighbourhoods = self.charge(self.schedule.neighbourhoods, work, solutions);
            has_run = true;
        }
        Ok(has_run)
    }

    /// Whether the user wants a neighbourhood of each incumbent, and this one has had none.
    fn is_eager(&mut self) -> bool {
        let solutions = self.ledger.counters.solutions;
        self.job.settings.has_eager_neighbourhoods
            && self.level == 0
            && std::mem::replace(&mut self.schedule.solutions_seen, solutions) < solutions
    }

    fn charge(&self, account: Account, work_before: u64, solutions_before: u64) -> Account {
        let successes = account.successes + u32::from(self.ledger.counters.solutions > solutions_before);
        Account { work: account.work + self.work() - work_before + 1000, calls: account.calls + 1, successes }
    }

    fn choose_neighbourhood(&mut self) -> Option<Origin> {
        let (calls, best) = (
            self.schedule.neighbourhoods.calls,
            self.ledger.incumbent.as_ref().map(|incumbent| incumbent.objective),
        );
        let is_new_centre = best.is_some_and(|best| best != self.schedule.last_centre) && self.level == 0;
        let choices = [
            (
                Origin::LocalBranching,
                Feature::LocalBranching,
                is_new_centre && (calls % 4 == 3 || !self.uses(Feature::Rins)),
            ),
            (Origin::Rins, Feature::Rins, best.is_some() && (calls % 4 != 0 || !self.uses(Feature::Rens))),
            (Origin::Rens, Feature::Rens, true),
        ];
        choices.into_iter().find(|&(_, feature, is_apt)| is_apt && self.uses(feature)).map(|choice| choice.0)
    }

    /// Runs a heuristic that may change bounds and solve relaxations, and then puts everything back.
    fn on_side_trip(&mut self, heuristic: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        if !self.domain.propagate() {
            return Ok(());
        }
        self.lp.load_bounds(&mut self.domain);
        let (mark, cuts) = (self.domain.mark(), self.lp.cuts().len());
        let saved = (self.lp.simplex.snapshot(), self.point.clone(), self.fractional.clone());
        let result = heuristic(self);
        self.domain.backtrack(mark);
        self.lp.truncate_cuts(cuts, &mut self.pool);
        self.lp.simplex.restore(&saved.0);
        (self.point, self.fractional) = (saved.1, saved.2);
        result
    }
}
