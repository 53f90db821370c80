//! The master in one tree of the engine, with the second stages behind its public callback.
//!
//! Each candidate is a first stage with claims. It is rejected with cuts until the claims are true. An integer second stage
//! is solved only once its relaxation has no cut left to give (Angulo, Ahmed and Dey 2016).

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tailcut_solver::{Callback, CallbackError, Candidate, Constraint, Context, Contexts, Origin, Status};

use super::master::{Finding, Master};
use super::oracle::Oracle;
use crate::biobjective::Scope;
use crate::stochastic::error::Halt;
use crate::stochastic::goal::{Answer, Goal, Search};
use crate::stochastic::results::Plan;

/// The relaxations are solved until the recourse is `claim + TARGET * (cutoff - claim)`. A lower target spends less on
/// each candidate, but more of them come back.
const TARGET: f64 = 0.5;
/// A claim may fall short of a known value by this share of it, or of 1: the round-off of the master's simplex.
const ROUND_OFF: f64 = 1e-9;

/// A first stage whose second stages have all been solved.
struct Solved {
    claims: Vec<f64>,
    plan: Plan,
}

pub(super) struct Tree {
    search: Search,
    /// By the bits of the links. Their cuts are with the solver already.
    solved: FxHashMap<Vec<u64>, Solved>,
}

impl Tree {
    pub(super) fn new(master: &Master, cuts: &[Constraint]) -> Result<Self, Halt> {
        let mut model = master.model.clone();
        cuts.iter().for_each(|cut| _ = model.add_row(cut.clone()));
        Ok(Self {
            search: Search::new(master.job, model, master.recourse.clone())?,
            solved: FxHashMap::default(),
        })
    }

    pub(super) fn minimize(
        &mut self,
        master: &Master,
        oracle: &mut Oracle,
        goal: &Goal,
        start: Option<&[f64]>,
        answer: &mut Answer,
    ) -> Result<(), Halt> {
        // The threads go to the second stages, so the tree has one, and its order is always the same.
        let examiner = Examiner(Mutex::new(State { master, goal, oracle, solved: &mut self.solved, answer }));
        let (outcome, bound) =
            self.search.run(master.job, goal, start, master.job.settings.clone(), &examiner)?;
        let answer = examiner.0.into_inner().unwrap_or_else(PoisonError::into_inner).answer;
        (answer.status, answer.bound) = (outcome.status(), answer.bound.max(bound));
        if outcome.status() == Status::Unbounded { Err(Halt::Unbounded) } else { Ok(()) }
    }
}

struct Examiner<'s, 'a>(Mutex<State<'s, 'a>>);

struct State<'s, 'a> {
    master: &'s Master<'s>,
    goal: &'s Goal<'s>,
    oracle: &'s mut Oracle<'a>,
    solved: &'s mut FxHashMap<Vec<u64>, Solved>,
    answer: &'s mut Answer,
}

impl Callback for Examiner<'_, '_> {
    fn contexts(&self) -> Contexts {
        Contexts::CANDIDATE | Contexts::PROGRESS
    }

    /// A candidate that cannot be judged in time must be neither accepted nor rejected, so a halt is an error.
    fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match context {
            Context::Candidate(mut candidate) => {
                state.note_bound(candidate.bound());
                let cuts = match (candidate.point(), candidate.ray()) {
                    (Some(point), _) => state.judge(&mut candidate, point)?,
                    (None, ray) => state.master.cuts_against_ray(state.oracle, ray.unwrap_or_default())?,
                };
                cuts.into_iter().for_each(|cut| candidate.reject(cut));
            }
            Context::Progress(progress) => state.note_bound(progress.bound()),
            _ => {}
        }
        Ok(())
    }
}

impl State<'_, '_> {
    fn note_bound(&mut self, bound: f64) {
        if let Scope::Whole = self.goal.scope {
            self.answer.bound = self.answer.bound.max(bound);
        }
        self.master.job.report_bounds(self.answer.value(self.goal), self.answer.bound);
    }

    /// The cuts that a candidate violates. With none, it is a plan.
    fn judge(&mut self, candidate: &mut Candidate, point: &[f64]) -> Result<Vec<Constraint>, Halt> {
        let (master, job) = (self.master, self.master.job);
        let (trial, (values, claims)) = (master.trial(point), point.split_at(master.first_claim()));
        let key: Vec<u64> = trial.x.iter().map(|value| value.to_bits()).collect();
        let cost = job.program.first.objective_value(values);
        let holds = |(claim, truth): (&f64, &f64)| *claim >= truth - ROUND_OFF * truth.abs().max(1.0);
        if let Some(known) = self.solved.get(&key).filter(|known| claims.iter().zip(&known.claims).all(holds))
        {
            self.answer.offer(self.goal, Plan { values: values.to_vec(), cost, ..known.plan.clone() });
            return Ok(Vec::new());
        }

        let claimed = master.claimed_recourse(point);
        let cutoff = self.goal.cutoff(cost, candidate.incumbent_objective().unwrap_or(f64::INFINITY));
        let mut finding =
            master.examine(self.oracle, &trial, point, claimed + TARGET * (cutoff - claimed))?;
        if !job.program.second.is_linear() {
            if !finding.cuts.is_empty() {
                return Ok(finding.cuts);
            }
            finding = master.examine_integer(self.oracle, point, cutoff)?;
        }
        let Finding { cuts, losses } = finding;
        if let Some(losses) = losses {
            let solved = Solved { claims: master.claims(&losses), plan: job.plan(point, &losses) };
            if cuts.is_empty() {
                self.answer.offer(self.goal, solved.plan.clone());
            }
            if candidate.origin() != Origin::Posted {
                candidate.post_solution([values, &solved.claims].concat());
            }
            self.solved.insert(key, solved);
        }
        Ok(cuts)
    }
}
