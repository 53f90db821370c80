//! The default method: split the problem by components, bound all budgets at once, and close the widest gaps.
//!
//! Small components list all their plans. Large ones list only those found so far, and keep floors under the rest.
//! So a budget's bound has two halves, and is the lower of them:
//!
//! - sums of listed plans, which `budget` closes exactly;
//! - plans with an unlisted part, which an `anchor` bounds from the floors that each `tree` proves.
//!
//! `docs/bounds.md` has the argument in full. The run goes in rounds. Work is counted, never timed, and results are
//! taken in in a fixed order, so the number of threads changes nothing but the speed.

mod anchor;
mod ascent;
mod budget;
mod core;
mod enumerate;
mod hull;
mod improve;
mod knapsack;
mod lagrangian;
mod orders;
mod patterns;
mod scale;
mod staircase;
mod start;
mod sums;
mod tree;
mod unlisted;
mod weights;

use anchor::Anchor;
use budget::Verdict;
use orders::Orders;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use unlisted::Large;

use super::Error;
use super::archive::{Archive, Question};
use super::checkpoint::Checkpoint;
use super::job::Job;
use super::plan::Solution;
use crate::formulation::Table;
use crate::recourse::Cost;
use crate::risk::Risk;

/// A round takes the budgets whose gap is at least the widest divided by this, within these counts.
const GAP_RATIO: Risk = 2;
const MIN_BATCH: usize = 16;
const MAX_BATCH: usize = 256;
/// A budget's listed plans wait while their gap is this many times smaller than that of the unlisted ones.
const LAG: Risk = 8;
/// The most anchors, and the most budgets that may propose one in a round.
const MAX_ANCHORS: usize = 64;
const MAX_PROPOSALS: usize = 4;
/// An anchor's *shortfall* is how far its best sum of listed plans lies below a budget's level. A new anchor must
/// shrink it to this share, and an older one, whose floors are paid for, is preferred unless it does.
const NEW_SHORTFALL: f64 = 0.6;
/// A shortfall does not matter while it is at most this share of the budget's gap. The share has halved after so many
/// rounds on that budget, since trees gain less and less.
const MINOR_SHORTFALL: f64 = 0.4;
const PATIENCE: f64 = 8.0;

/// A question that wants a better anchor, and the shortfall of the one that it has.
type Proposal = (Question, f64);

/// What earlier rounds have tried on a budget.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    rounds: u32,
    attempts: u32,
    /// The level for which no better anchor was found.
    anchored: Option<Risk>,
    /// The level at which nothing was left to try.
    stuck: Option<Risk>,
}

impl Record {
    fn minor_shortfall(self, gap: Risk) -> f64 {
        MINOR_SHORTFALL / (1.0 + f64::from(self.rounds) / PATIENCE) * gap as f64
    }
}

struct Run<'a, 'b> {
    job: &'a Job<'a>,
    archive: &'b mut Archive<'a>,
    /// One for each component.
    tables: Vec<Table>,
    large: Vec<Large>,
    anchors: Vec<Anchor>,
    records: FxHashMap<Cost, Record>,
}

/// Works on the archive until no question is left or the run must stop.
pub(super) fn run<'a>(
    job: &'a Job<'a>,
    archive: &mut Archive<'a>,
    checkpoint: &mut Checkpoint,
) -> Result<(), Error> {
    let heaviest = job.tail.spread(&job.tail.worst_subset(&job.network.totals));
    let mut tables = if job.lists_plans {
        Table::list_small(&job.network.components, &job.empty, &job.stop)
    } else {
        job.empty.iter().cloned().map(Table::new).collect()
    };
    let large = start::seed(job, &mut tables, &heaviest);
    let anchors = vec![Anchor::new(job, &tables, &large, heaviest)];
    let mut run = Run { job, archive, tables, large, anchors, records: FxHashMap::default() };
    let resumed = run.resume(checkpoint.notes()).is_some();
    let mut active: Vec<usize> = (0..run.anchors.len()).collect();
    loop {
        run.refresh(&active);
        run.archive.report();
        let batch = if job.stop.is_due() { Vec::new() } else { run.widest() };
        if resumed && (batch.is_empty() || checkpoint.is_due()) {
            checkpoint.set_notes(|| run.notes());
            checkpoint.save(job, run.archive)?;
        }
        if batch.is_empty() {
            return Ok(());
        }
        active = run.round(&batch)?;
    }
}

/// At most `count` of the items, evenly spread.
fn spread<T>(items: Vec<T>, count: usize) -> Vec<T> {
    let stride = items.len().div_ceil(count).max(1);
    items.into_iter().skip((stride - 1) / 2).step_by(stride).collect()
}

impl Run<'_, '_> {
    /// Brings some anchors up to date, and hands their plans and bounds to the archive.
    fn refresh(&mut self, chosen: &[usize]) {
        let (job, archive) = (self.job, &*self.archive);
        let stale = self
            .anchors
            .par_iter_mut()
            .enumerate()
            .filter(|(at, anchor)| anchor.stale && chosen.contains(at));
        let passes: Vec<_> =
            stale.map(|(at, anchor)| (at, anchor.refresh(job, &self.tables, &self.large, archive))).collect();
        for (at, solutions) in passes {
            solutions.into_iter().for_each(|solution| self.archive.offer(solution));
            for (step, end) in self.anchors[at].floor.spans(job.top) {
                self.archive.prove(end, job.least_risk(step.value));
            }
        }
    }

    /// The questions with the widest gaps, by rising budget.
    fn widest(&self) -> Vec<Question> {
        let mut questions = self.archive.questions();
        questions.retain(|question| self.record(question).stuck != Some(question.need));
        questions.sort_by_key(|question| -question.gap());
        let wide = questions.partition_point(|question| question.gap() * GAP_RATIO >= questions[0].gap());
        questions.truncate(wide.max(MIN_BATCH));
        questions.sort_by_key(|question| question.budget);
        spread(questions, MAX_BATCH)
    }

    fn record(&self, question: &Question) -> Record {
        self.records.get(&question.budget).copied().unwrap_or_default()
    }

    /// What an anchor proves of the sums of listed plans, up to what the question needs.
    fn listed_floor(&self, anchor: usize, question: &Question) -> Risk {
        self.job.least_risk(self.anchors[anchor].listed_floor.at(question.budget)).min(question.need)
    }

    fn shortfall(&self, anchor: usize, question: &Question) -> f64 {
        (question.need - self.listed_floor(anchor, question)) as f64
    }

    /// The oldest anchor that is good enough for a question.
    fn anchor_for(&self, question: &Question) -> usize {
        let question = &question.raised(self.job.tolerance);
        let shortfalls = (0..self.anchors.len()).map(|anchor| self.shortfall(anchor, question));
        let least = shortfalls.clone().fold(f64::INFINITY, f64::min);
        let enough = (least / NEW_SHORTFALL).max(self.record(question).minor_shortfall(question.gap()));
        shortfalls.clone().position(|shortfall| shortfall == 0.0 || shortfall < enough).unwrap_or(0)
    }

    /// An anchor for each question, all up to date. A stale anchor looks better than it is, so the choice may change.
    fn choose_anchors(&mut self, batch: &[Question]) -> Vec<usize> {
        loop {
            let chosen: Vec<usize> = batch.iter().map(|question| self.anchor_for(question)).collect();
            if chosen.iter().all(|&anchor| !self.anchors[anchor].stale) {
                let anchors = self.anchors.par_iter_mut().enumerate().filter(|(at, _)| chosen.contains(at));
                anchors.for_each(|(_, anchor)| anchor.prepare_rests(self.job));
                return chosen;
            }
            self.refresh(&chosen);
        }
    }

    /// Works on both halves of each question's bound. Returns the anchors that it used.
    fn round(&mut self, batch: &[Question]) -> Result<Vec<usize>, Error> {
        let mut chosen = self.choose_anchors(batch);
        let close = |(question, &anchor): (&Question, &usize)| self.close_listed(question, anchor);
        let verdicts: Vec<Verdict> =
            batch.par_iter().zip(&chosen).with_max_len(1).map(close).collect::<Result<_, Error>>()?;
        let (mut orders, mut proposals) = (Orders::default(), Vec::new());
        for ((question, &anchor), verdict) in batch.iter().zip(&chosen).zip(verdicts) {
            proposals.extend(self.follow_up(question, anchor, &verdict, &mut orders));
        }
        self.grow_trees(orders);
        chosen.extend(self.add_anchors(spread(proposals, MAX_PROPOSALS)));
        Ok(chosen)
    }

    /// The first half of a bound: the sums of listed plans.
    fn close_listed(&self, question: &Question, anchor: usize) -> Result<Verdict, Error> {
        let (listed, attempts) = (self.listed_floor(anchor, question), self.record(question).attempts);
        let unlisted = self.anchors[anchor].unlisted_floor(self.job, question.budget).max(question.floor);
        // While the unlisted plans lag far behind, the anchor's word on the listed ones will do.
        let can_wait = attempts == 0 && LAG * (question.need - listed) < listed - unlisted;
        if listed == question.need || can_wait {
            Ok(Verdict::known(listed, listed == question.need))
        } else if self.job.stop.is_due() {
            Ok(Verdict::known(question.floor, false))
        } else {
            budget::attempt(self.job, &self.tables, question, attempts)
        }
    }

    /// Takes in a verdict. If the second half of the bound lags behind it, orders trees or proposes a new anchor.
    fn follow_up(
        &mut self,
        question: &Question,
        anchor: usize,
        verdict: &Verdict,
        orders: &mut Orders,
    ) -> Option<Proposal> {
        let (job, mut record, mut proposal) = (self.job, self.record(question), None);
        let unlisted = self.anchors[anchor].unlisted_floor(job, question.budget);
        self.archive.prove(question.budget, verdict.floor.min(unlisted));
        if let Some(choices) = &verdict.best {
            self.archive.offer(Solution::of(job.instance, &job.network, choices));
        }
        record.rounds += 1;
        if unlisted >= verdict.floor || verdict.floor <= question.floor {
            record.attempts += u32::from(!verdict.settled);
            record.stuck = (record.attempts > budget::MAX_ATTEMPT).then_some(question.need);
        } else {
            // An anchor is judged against the plan itself: what it loses there, the trees must make up.
            let aim = Question { need: verdict.floor, ..question.clone() }.raised(job.tolerance);
            let (goal, shortfall) = ((question.budget, verdict.floor), self.shortfall(anchor, &aim));
            let is_minor = shortfall <= record.minor_shortfall(aim.need - unlisted);
            let ordered = is_minor && self.order(orders, anchor, goal, false);
            let is_promising = verdict.floor as f64 - verdict.dual < NEW_SHORTFALL * shortfall
                && record.anchored != Some(aim.need)
                && self.anchors.len() < MAX_ANCHORS;
            if !ordered && is_promising {
                proposal = Some((aim, shortfall));
            } else if !ordered && !self.order(orders, anchor, goal, true) {
                record.stuck = Some(verdict.floor);
                record.attempts += u32::from(!verdict.settled);
            }
        }
        self.records.insert(question.budget, record);
        proposal
    }

    /// Finds the best weights for some questions, and keeps those that shrink the shortfall enough.
    fn add_anchors(&mut self, proposals: Vec<Proposal>) -> std::ops::Range<usize> {
        let (job, first) = (self.job, self.anchors.len());
        let best = |(question, _): &Proposal| budget::best_weights(job, &self.tables, question);
        let found: Vec<_> = proposals.par_iter().map(best).collect();
        for ((question, old), (weights, bound)) in proposals.iter().zip(found) {
            if job.stop.is_due()
                || (first..self.anchors.len()).any(|new| self.shortfall(new, question) < NEW_SHORTFALL * old)
            {
                continue;
            }
            let is_new = self.anchors.iter().all(|anchor| anchor.scale.weights != weights);
            if is_new && question.need as f64 - bound < NEW_SHORTFALL * old {
                self.anchors.push(Anchor::new(job, &self.tables, &self.large, weights));
                self.refresh(&[self.anchors.len() - 1]);
            } else {
                self.records.entry(question.budget).or_default().anchored = Some(question.need);
            }
        }
        first..self.anchors.len()
    }
}
