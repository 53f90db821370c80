//! The default method: bound all budgets at once, then work on those with the widest gaps.
//!
//! A budget's bound has two halves, and is the lower of them: that on the sums of listed plans, and that on the plans
//! with an unlisted part. A round tries to close the first half of each budget in a batch, and then takes one [`Step`]
//! for each. Work is counted, never timed, and results are taken in in a fixed order, so the number of threads changes
//! nothing but the speed.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Error;
use super::archive::Archive;
use super::assembler::Assembler;
use super::checkpoint::Checkpoint;
use super::notes::Notes;
use super::step::{BudgetState, NEW_SHORTFALL, Proposal, Record, Step};
use crate::component::Table;
use crate::master::listed::{self, Target, Verdict};
use crate::master::{Decomposition, Job, OpenBudget, Request, Solution, Submission, spread};
use crate::recourse::{Choice, Cost};
use crate::risk::Risk;

/// A round takes the budgets whose gap is at least the widest divided by this. It takes enough to keep the threads
/// busy, and few enough that their searches can help the others before those get a turn.
const GAP_RATIO: Risk = 2;
const MIN_BATCH: usize = 16;
const MAX_BATCH: usize = 256;
/// Where all components are listed, a budget is in its first so many rounds whatever its gap.
const EAGER_ROUNDS: u32 = 2;
/// Under floors a budget is dear to close, and its neighbours gain much from it, so a round takes only so many.
const FLOOR_BATCH: usize = 8;
/// Past this much search, some 150 ms, a gap closes slowly. Such a budget then waits unless its gap is one of the few
/// widest, or this share of the widest.
const MATURE_WORK: u64 = 1 << 24;
const MIN_MATURE: usize = 4;
const MATURE_SHARE: f64 = 0.85;
/// A budget's listed plans wait while their gap is this many times smaller than that of the unlisted ones.
const LAG: Risk = 8;
/// Once closed, they wait until the others are too, or until the searches have had this work: about that of an attempt.
const ATTEMPT_WORK: u64 = 1 << 17;
/// So many budgets share one solver.
const SOLVER_CHAIN: usize = 8;
/// The most budgets that may propose new weights in a round. Neighbours tend to propose the same.
const MAX_PROPOSALS: usize = 4;

struct Run<'a, 'b> {
    job: &'a Job<'a>,
    archive: &'b mut Archive<'a>,
    decomposition: Decomposition<'a>,
    records: FxHashMap<Cost, Record>,
    attempts: FxHashMap<Cost, LastAttempt>,
}

/// The last attempt at a budget's listed plans, with the tables' revision and the work of the budget's searches at the time.
struct LastAttempt {
    verdict: Verdict,
    revision: u64,
    search_work: u64,
}

/// What a round knows of a budget's listed plans.
struct Listed {
    verdict: Verdict,
    /// Otherwise the tables have changed since, and the verdict only says what to aim at.
    is_proven: bool,
}

/// Works on the archive until no budget is open or the run must stop. Returns the components' tables.
pub(super) fn run<'a>(
    job: &'a Job<'a>,
    archive: &mut Archive<'a>,
    checkpoint: &mut Checkpoint,
    cheapest: Option<&[Arc<Choice>]>,
) -> Result<Vec<Table>, Error> {
    let mut run = Run {
        job,
        archive,
        decomposition: Decomposition::new(job, cheapest),
        records: FxHashMap::default(),
        attempts: FxHashMap::default(),
    };
    let is_resumed = checkpoint.notes().restore(job, &mut run.decomposition).is_some();
    if let Some(plan) = cheapest.filter(|plan| plan.iter().map(|choice| choice.cost).sum::<Cost>() <= job.top)
    {
        run.decomposition.sums_as_fair_as(plan).into_iter().for_each(|solution| run.archive.offer(solution));
    }
    let mut active: Vec<usize> = (0..run.decomposition.weightings.len()).collect();
    loop {
        run.refresh(&active);
        run.archive.report();
        let batch = if job.stop.is_due() { Vec::new() } else { run.widest() };
        if is_resumed && (batch.is_empty() || checkpoint.is_due()) {
            checkpoint.set_notes(|| Notes::of(&run.decomposition));
        }
        if batch.is_empty() {
            return Ok(run.decomposition.tables);
        }
        if checkpoint.is_due() {
            checkpoint.save(job, run.archive);
        }
        active = run.round(&batch)?;
    }
}

impl Run<'_, '_> {
    /// Brings some weightings up to date, and hands their plans and bounds to the archive.
    fn refresh(&mut self, chosen: &[usize]) {
        for (at, solutions) in self.decomposition.refresh(chosen, &|cost| self.archive.risk(cost)) {
            solutions.into_iter().for_each(|solution| self.archive.offer(solution));
            self.decomposition.weightings[at]
                .proven(self.job)
                .for_each(|(budget, risk)| self.archive.prove(budget, risk));
        }
    }

    /// The budgets with the widest gaps, in order.
    fn widest(&self) -> Vec<OpenBudget> {
        let mut open = self.archive.open_budgets();
        open.retain(|own| !self.is_stuck(own));
        open.sort_by_key(|own| -own.gap());
        let wide = open.partition_point(|own| own.gap() * GAP_RATIO >= open[0].gap());
        let narrow = open.split_off(wide.max(MIN_BATCH).min(open.len()));
        // Listed plans close at once or not soon, and the more budgets share a round, the less each costs.
        let has_floors = !self.job.network.floors.is_empty();
        if self.decomposition.is_listed() && !has_floors {
            open.extend(narrow.into_iter().filter(|own| self.state(own).record.rounds < EAGER_ROUNDS));
        }
        let widest = open.first().map_or(0.0, |own| own.gap() as f64);
        let least =
            open.iter().take(MIN_MATURE).map(|own| own.gap() as f64).fold(MATURE_SHARE * widest, f64::min);
        open.retain(|own| own.gap() as f64 >= least || self.state(own).record.search_work < MATURE_WORK);
        let mut open: Vec<OpenBudget> = open.into_iter().flat_map(|own| self.with_skipped(own)).collect();
        open.sort_by_key(|own| own.budget);
        // Each round looks at every component, so a country takes as many budgets.
        let most = MAX_BATCH.max(self.decomposition.tables.len());
        spread(open, if has_floors { FLOOR_BATCH } else { most })
    }

    /// A budget, and some between it and its incumbent that have no plans yet: all, if most of its gap comes from that. Where the
    /// first weights cannot tell, but the next budget has just got a plan of its own, the nearest few.
    fn with_skipped(&self, own: OpenBudget) -> Vec<OpenBudget> {
        let weighting = &self.decomposition.weightings[0];
        let first = own.incumbent.cost.max(self.job.lowest).min(own.budget);
        let fall = weighting.on_listed(self.job, first) - weighting.on_listed(self.job, own.budget);
        let skipped: Vec<Cost> = if fall >= own.gap() / 2 {
            weighting.listed_steps(first..=own.budget).collect()
        } else if self.attempts.contains_key(&(own.budget + 1)) {
            (first..own.budget).rev().take(MIN_BATCH).collect()
        } else {
            return vec![own];
        };
        let at = |budget: Cost| OpenBudget {
            budget,
            lower_bound: self.archive.known.lower_bound(budget.into()),
            ..own.clone()
        };
        let all = skipped.into_iter().chain([own.budget]).map(at);
        all.filter(|own| own.lower_bound < own.level && !self.is_stuck(own)).collect()
    }

    fn is_stuck(&self, own: &OpenBudget) -> bool {
        self.state(own).record.stuck_at == Some(own.level)
    }

    fn state<'a>(&'a self, open_budget: &'a OpenBudget) -> BudgetState<'a> {
        let record = self.records.get(&open_budget.budget).copied().unwrap_or_default();
        BudgetState { job: self.job, decomposition: &self.decomposition, open_budget, record }
    }

    fn record(&mut self, open_budget: &OpenBudget) -> &mut Record {
        self.records.entry(open_budget.budget).or_default()
    }

    /// Picks a weighting for each budget, and brings it up to date. A stale one looks better than it is, so that may
    /// change the pick.
    fn prepare_weightings(&mut self, batch: &[OpenBudget]) -> Vec<usize> {
        loop {
            let chosen: Vec<usize> = batch.iter().map(|own| self.state(own).weighting()).collect();
            let weightings = &mut self.decomposition.weightings;
            if chosen.iter().all(|&at| !weightings[at].is_stale) {
                let used = weightings.par_iter_mut().enumerate().filter(|(at, _)| chosen.contains(at));
                used.for_each(|(_, weighting)| weighting.prepare_rests(self.job));
                return chosen;
            }
            self.refresh(&chosen);
        }
    }

    /// Works on both halves of each budget's bound. Returns the weightings that it used.
    fn round(&mut self, batch: &[OpenBudget]) -> Result<Vec<usize>, Error> {
        let mut chosen = self.prepare_weightings(batch);
        let unlisted = |(own, &at): (&OpenBudget, &usize)| {
            self.decomposition.weightings[at].on_unlisted(self.job, own.budget)
        };
        let unlisted: Vec<Risk> = batch.iter().zip(&chosen).map(unlisted).collect();
        let listed = self.close_listed(batch, &chosen, &unlisted)?;
        let (mut requests, mut submissions, mut proposals, mut searching) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (at, Listed { verdict, is_proven }) in listed.into_iter().enumerate() {
            let (own, weighting, unlisted) = (&batch[at], chosen[at], unlisted[at]);
            if is_proven {
                self.archive.prove(own.budget, verdict.lower_bound.min(unlisted));
            }
            self.record(own).rounds += 1;
            match self.state(own).next_step(weighting, &verdict, unlisted) {
                Step::ListAgain => self.record(own).note_listed(own.level, verdict.is_closed),
                Step::Search(wanted) => {
                    requests.extend(wanted);
                    searching.push(own);
                }
                Step::BranchAndCut { work } => {
                    let neighbours =
                        self.state(own).wants_neighbourhoods().then(|| self.archive.neighbours(own.budget));
                    submissions.push(Submission { open_budget: own, weighting, work, neighbours });
                }
                Step::Reweigh(proposal) => proposals.push(proposal),
                Step::GiveUp => self.record(own).note_stuck(verdict.lower_bound, verdict.is_closed),
            }
        }
        let work = self.search(requests, &submissions)?;
        searching.iter().for_each(|own| self.record(own).search_work += work / searching.len() as u64);
        chosen.extend(self.add_weightings(spread(proposals, MAX_PROPOSALS)));
        Ok(chosen)
    }

    /// The first half of each budget's bound: the sums of listed plans.
    fn close_listed(
        &mut self,
        batch: &[OpenBudget],
        chosen: &[usize],
        unlisted: &[Risk],
    ) -> Result<Vec<Listed>, Error> {
        let known: Vec<_> =
            (0..batch.len()).map(|at| self.known_of_listed(&batch[at], chosen[at], unlisted[at])).collect();
        let open = batch.iter().zip(&known).filter(|(_, known)| known.is_none());
        let targets = open.map(|(open_budget, _)| Target {
            open_budget,
            attempts: self.state(open_budget).record.listed_attempts,
            expected: self.attempts.get(&open_budget.budget).map_or(0, |last| last.verdict.lower_bound),
        });
        let targets: Vec<Target<'_>> = targets.collect();
        let mut verdicts = listed::close(self.job, &self.decomposition.tables, &targets)?.into_iter();
        let all = batch
            .iter()
            .zip(known)
            .filter_map(|(own, known)| known.or_else(|| Some(self.take_in(own, verdicts.next()?))));
        Ok(all.collect())
    }

    /// Keeps the plan of an attempt, and its verdict for later rounds.
    fn take_in(&mut self, own: &OpenBudget, mut verdict: Verdict) -> Listed {
        if !self.job.network.floors.is_empty() && !self.job.stop.is_due() {
            self.share_under_floors(&verdict);
        }
        verdict.best.take().into_iter().for_each(|solution| self.archive.offer(solution));
        let (revision, search_work) = (self.decomposition.revision, self.record(own).search_work);
        self.attempts.insert(own.budget, LastAttempt { verdict: verdict.clone(), revision, search_work });
        Listed { verdict, is_proven: true }
    }

    /// The merge knows no floors, so most of its sums miss one, and its first weights bound poorly. A plan that meets them shows
    /// which sums are safe at all budgets, and the weights that one budget has found bound them all.
    fn share_under_floors(&mut self, verdict: &Verdict) {
        let job = self.job;
        let mut assembler = Assembler::with_tables(job, &self.decomposition.tables);
        if let Some(best) = &verdict.best
            && assembler.assemble(&best.open, &best.witnesses, &job.stop).is_some()
        {
            let sums = self.decomposition.sums_as_fair_as(assembler.choices());
            sums.into_iter().for_each(|sum| self.archive.offer(sum));
        }
        if let Some(weights) = &verdict.weights {
            let (weighting, sums) =
                self.decomposition.weigh_once(weights.clone(), &|cost| self.archive.risk(cost));
            sums.into_iter().for_each(|sum| self.archive.offer(sum));
            weighting.proven(job).for_each(|(budget, risk)| self.archive.prove(budget, risk));
        }
    }

    /// The word of a weighting or of the last attempt, if that is enough for now.
    fn known_of_listed(&self, own: &OpenBudget, weighting: usize, unlisted: Risk) -> Option<Listed> {
        let (listed, record) = (
            self.decomposition.weightings[weighting].on_listed(self.job, own.budget).min(own.level),
            self.state(own).record,
        );
        let can_wait = record.listed_attempts == 0
            && LAG * (own.level - listed) < listed - unlisted.max(own.lower_bound);
        if listed == own.level || can_wait {
            return Some(Listed { verdict: Verdict::known(listed, listed == own.level), is_proven: true });
        }
        let last = self.attempts.get(&own.budget).filter(|last| last.verdict.lower_bound >= own.level)?;
        let is_proven = last.revision == self.decomposition.revision;
        let can_wait = unlisted < own.level && record.search_work < last.search_work + ATTEMPT_WORK;
        (is_proven || can_wait).then(|| Listed {
            verdict: Verdict { lower_bound: own.level, is_closed: true, ..last.verdict.clone() },
            is_proven,
        })
    }

    /// Runs the components' searches and the solver's budgets side by side, then takes in what they found in a fixed
    /// order. Returns the work of the searches.
    fn search(&mut self, requests: Vec<Request>, submissions: &[Submission<'_>]) -> Result<u64, Error> {
        let assigned = self.decomposition.assign(requests).into_iter().enumerate();
        let advance = |(turn, mut own)| (turn, self.decomposition.advance(&mut own), own);
        // A budget that resists gains more from a presolve of its own than from a neighbour's basis.
        let shares_solver =
            |a: &Submission<'_>, b: &Submission<'_>| a.neighbours.is_none() && b.neighbours.is_none();
        let chains: Vec<_> =
            submissions.chunk_by(shares_solver).flat_map(|run| run.chunks(SOLVER_CHAIN)).collect();
        let (attempts, mut turns): (Result<Vec<_>, _>, Vec<_>) = rayon::join(
            || {
                chains
                    .par_iter()
                    .with_max_len(1)
                    .map(|chain| self.decomposition.branch_and_cut(chain))
                    .collect()
            },
            || assigned.par_bridge().map(advance).collect(),
        );
        turns.sort_by_key(|turn| turn.0);
        let mut work = 0;
        for (_, findings, own) in turns {
            let findings = findings?;
            work += findings.work;
            self.decomposition.absorb(own, findings);
        }
        for (Submission { open_budget, work, .. }, attempt) in
            submissions.iter().zip(attempts?.into_iter().flatten())
        {
            self.record(open_budget).note_solver(&attempt, open_budget.level, *work);
            self.archive.prove(open_budget.budget, attempt.lower_bound);
            for choices in attempt.plans {
                self.archive.offer(Solution::of(&self.job.network, &choices));
                choices
                    .into_iter()
                    .enumerate()
                    .for_each(|(component, choice)| self.decomposition.insert(component, choice));
            }
        }
        self.decomposition.list_overdue();
        Ok(work)
    }

    /// Finds the best weights for some budgets, and keeps those that shrink the shortfall enough.
    fn add_weightings(&mut self, proposals: Vec<Proposal>) -> std::ops::Range<usize> {
        let (job, first) = (self.job, self.decomposition.weightings.len());
        let best = |proposal: &Proposal| {
            listed::best_weights(job, &self.decomposition.tables, &proposal.aim, &proposal.near)
        };
        let found: Vec<_> = proposals.par_iter().map(best).collect();
        for (Proposal { aim, shortfall, .. }, (weights, bound)) in proposals.iter().zip(found) {
            let enough = NEW_SHORTFALL * shortfall;
            let mut added = first..self.decomposition.weightings.len();
            if job.stop.is_due() || added.any(|new| self.state(aim).shortfall(new, aim.level) < enough) {
                continue;
            }
            if self.decomposition.position(&weights).is_none() && aim.level as f64 - bound < enough {
                let new = self.decomposition.weighting_for(weights);
                self.refresh(&[new]);
            } else {
                self.record(aim).reweighed_at = Some(aim.level);
            }
        }
        first..self.decomposition.weightings.len()
    }
}
