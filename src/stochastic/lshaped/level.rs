//! The level method (Lemaréchal, Nemirovskii and Nesterov 1995; Zverovich, Fábián, Ellison and Mitra 2012).
//!
//! The master's optimum jumps from one far corner to another, where cuts say little. So it gives only the lower bound. The
//! next trial is the point nearest to the best so far at which the cuts allow a *level* between the two bounds. The
//! distance is a mix of the 1-norm and the maximum norm, so that this projection is a linear program too.

use tailcut_solver::{Constraint, Error, Expression, Lp, LpStatus, Model, Row};

use super::master::{Finding, Master};
use super::oracle::Oracle;
use crate::stochastic::error::Halt;
use crate::stochastic::goal::{Answer, Goal};

/// `level = lower + LEVEL * (upper - lower)`.
const LEVEL: f64 = 0.5;
/// A trial is solved exactly only if it may reach `upper - DESCENT * (upper - what the cuts claim)`. Any other gets
/// cuts that are deep enough, and could have gained little.
const DESCENT: f64 = 0.3;
/// The cuts count as right about a trial if its value is at most `level + TRUST * (upper - lower)`.
const TRUST: f64 = 0.1;
/// Who asks for a smaller gap than this cares for the last digits.
const POLISHED_GAP: f64 = 1e-5;
/// The gap halves every few trials as a rule. If it has not in `MAX_STALLS + STALLS_PER_LINK * links`, round-off is to blame.
const MAX_STALLS: usize = 200;
const STALLS_PER_LINK: usize = 20;
/// Cuts that have not been binding for so many trials go, whenever the gap has halved.
const MAX_IDLE: u32 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    /// The gap is closed, or there is no solution.
    Converged,
    /// Round-off has defeated it.
    GaveUp,
}

/// Minimises a goal, but for its limit on the recourse, with all integer variables relaxed. It starts from the `cuts`, and
/// leaves there those that are worth keeping.
pub(super) fn minimize(
    master: &Master,
    oracle: &mut Oracle,
    cuts: &mut Vec<Constraint>,
    goal: &Goal,
    start: Option<&[f64]>,
    answer: &mut Answer,
) -> Result<End, Halt> {
    let mut level = Level::new(master, goal, std::mem::take(cuts))?;
    start.into_iter().try_for_each(|start| level.set_centre(start))?;
    let ended = level.run(oracle, answer);
    *cuts = level.cuts.into_iter().filter(|cut| cut.idle < MAX_IDLE).map(|cut| cut.row).collect();
    ended
}

struct Cut {
    row: Constraint,
    /// The trials since it was last binding.
    idle: u32,
}

/// A linear program whose last rows are the cuts.
struct WithCuts {
    lp: Lp,
    rows: Vec<Row>,
}

impl WithCuts {
    fn new(model: &Model) -> Result<Self, Error> {
        Ok(Self { lp: Lp::new(model)?, rows: Vec::new() })
    }

    fn retain(&mut self, is_kept: &[bool]) -> Result<(), Error> {
        let dropped: Vec<Row> =
            self.rows.iter().zip(is_kept).filter(|(_, is_kept)| !**is_kept).map(|(&row, _)| row).collect();
        // The later rows move down into the places of the earlier.
        self.rows.truncate(self.rows.len() - dropped.len());
        self.lp.remove_rows(&dropped)
    }
}

/// What the cuts say of the goal.
enum Relaxed {
    Optimum(Vec<f64>),
    Ray(Vec<f64>),
    Ended(End),
}

struct Level<'a> {
    master: &'a Master<'a>,
    goal: &'a Goal<'a>,
    objective: Expression,
    cuts: Vec<Cut>,
    relaxation: WithCuts,
    projection: WithCuts,
    /// The projection's `objective <= level`.
    level_row: Row,
    /// Its `x - up + down = centre`, for each link.
    centre_rows: Vec<Row>,
}

impl<'a> Level<'a> {
    fn new(master: &'a Master<'a>, goal: &'a Goal<'a>, cuts: Vec<Constraint>) -> Result<Self, Halt> {
        let (links, objective) = (&master.job.program.links, goal.objective(master.job, &master.recourse));
        let mut model = master.model.clone();
        goal.budget.iter().for_each(|row| _ = model.add_row(row.clone()));
        model.set_objective(objective.clone());
        let relaxation = WithCuts::new(&model)?;

        model.set_objective(0.0);
        let level_row = model.add_row(objective.clone().leq(f64::INFINITY));
        let radius = model.add_continuous((links.len() as f64).sqrt(), 0.0..);
        let mut centre_rows = Vec::new();
        for &x in links {
            let [up, down] = [(); 2].map(|()| model.add_continuous(1.0, 0.0..));
            centre_rows.push(model.add_row((x - up + down).eq(0.0)));
            model.add_row((up + down).leq(radius));
        }
        let projection = WithCuts::new(&model)?;
        let mut level = Self {
            master,
            goal,
            objective,
            cuts: Vec::new(),
            relaxation,
            projection,
            level_row,
            centre_rows,
        };
        level.add(cuts)?;
        Ok(level)
    }

    fn run(&mut self, oracle: &mut Oracle, answer: &mut Answer) -> Result<End, Halt> {
        let (job, goal) = (self.master.job, self.goal);
        // Whether the cuts were right about the last trial, so that they may be about their own optimum too.
        let (mut is_trusted, mut gap_at_purge) = (false, f64::INFINITY);
        let mut stalls = 0;
        while stalls < MAX_STALLS + STALLS_PER_LINK * job.program.links.len() {
            job.check_time()?;
            stalls += 1;
            let upper = answer.value(goal);
            if upper == f64::INFINITY {
                let point = match self.project(f64::INFINITY)? {
                    Relaxed::Optimum(point) => point,
                    Relaxed::Ended(End::Converged) => {
                        answer.bound = f64::INFINITY;
                        return Ok(End::Converged);
                    }
                    _ => return Ok(End::GaveUp),
                };
                self.try_point(oracle, point, answer)?;
                continue;
            }
            let optimum = match self.relax()? {
                Relaxed::Optimum(point) => point,
                Relaxed::Ray(ray) => {
                    self.add(self.master.cuts_against_ray(oracle, &ray)?)?;
                    continue;
                }
                // There is a plan, so infeasibility is round-off too.
                Relaxed::Ended(_) => return Ok(End::GaveUp),
            };
            answer.bound = answer.bound.max(self.relaxation.lp.objective());
            let gap = upper - answer.bound;
            if job.program.is_linear() {
                job.report_bounds(upper, answer.bound);
            }
            if goal.is_within_gap(upper, answer.bound) {
                // By now the cuts' own optimum is often the true one, which is a vertex with no digit wrong.
                if goal.relative_gap < POLISHED_GAP && gap > 0.0 {
                    self.try_point(oracle, optimum, answer)?;
                }
                return Ok(End::Converged);
            }
            let level = answer.bound + LEVEL * gap;
            let projected = if is_trusted { None } else { Some(self.project(level)?) };
            self.age_cuts();
            if gap < gap_at_purge / 2.0 {
                (gap_at_purge, stalls) = (gap, 0);
                self.purge()?;
            }
            if let Some(Relaxed::Optimum(point)) = projected {
                is_trusted =
                    self.try_point(oracle, point, answer)? == 0 || answer.value(goal) <= level + TRUST * gap;
            } else if self.try_point(oracle, optimum, answer)? == 0 {
                return Ok(End::Converged);
            } else {
                is_trusted = answer.value(goal) <= level;
            }
        }
        Ok(End::GaveUp)
    }

    /// Asks the oracle, keeps the point if it is the best, and returns the number of new cuts. With none, the point is as good
    /// as the cuts claim.
    fn try_point(
        &mut self,
        oracle: &mut Oracle,
        mut point: Vec<f64>,
        answer: &mut Answer,
    ) -> Result<usize, Halt> {
        let (master, goal, first) = (self.master, self.goal, &self.master.job.program.first);
        point.splice(..master.first_claim(), master.job.program.tidy(&point));
        self.lower_claims(&mut point);
        let (claimed, cutoff) =
            (master.claimed_recourse(&point), goal.cutoff(first.objective_value(&point), answer.value(goal)));
        let is_known = claimed.is_finite() && cutoff.is_finite();
        let target = if is_known { cutoff - DESCENT * (cutoff - claimed) } else { f64::INFINITY };
        let Finding { cuts, losses } = master.examine(oracle, &master.trial(&point), &point, target)?;
        if let Some(plan) = losses.map(|losses| master.job.plan(&point, &losses)) {
            if goal.value(&plan) < answer.value(goal) {
                self.set_centre(&point)?;
            }
            answer.offer(goal, plan);
        }
        let count = cuts.len();
        self.add(cuts)?;
        Ok(count)
    }

    /// Sets each claim to the least that the cuts allow.
    fn lower_claims(&self, point: &mut [f64]) {
        let first_claim = self.master.first_claim();
        point[first_claim..].fill(f64::NEG_INFINITY);
        for Cut { row, .. } in &self.cuts {
            if let Some((&(claim, factor), others)) =
                row.terms().split_last().filter(|(last, _)| last.0.index() >= first_claim)
            {
                let rest: f64 = others.iter().map(|(var, a)| a * point[var.index()]).sum();
                point[claim.index()] = point[claim.index()].max((row.lower() - rest) / factor);
            }
        }
    }

    fn relax(&mut self) -> Result<Relaxed, Halt> {
        solve(self.master, &mut self.relaxation.lp)
    }

    fn project(&mut self, level: f64) -> Result<Relaxed, Halt> {
        self.projection.lp.set_row_bounds(
            self.level_row,
            f64::NEG_INFINITY,
            level - self.objective.constant(),
        )?;
        solve(self.master, &mut self.projection.lp)
    }

    fn set_centre(&mut self, point: &[f64]) -> Result<(), Halt> {
        for (&row, value) in self.centre_rows.iter().zip(self.master.job.program.linked_values(point)) {
            self.projection.lp.set_row_bounds(row, value, value)?;
        }
        Ok(())
    }

    fn add(&mut self, cuts: Vec<Constraint>) -> Result<(), Halt> {
        for row in cuts {
            for WithCuts { lp, rows } in [&mut self.relaxation, &mut self.projection] {
                rows.push(lp.add_row(&row)?);
            }
            self.cuts.push(Cut { row, idle: 0 });
        }
        Ok(())
    }

    fn age_cuts(&mut self) {
        for (at, cut) in self.cuts.iter_mut().enumerate() {
            let binds =
                [&self.relaxation, &self.projection].iter().any(|own| own.lp.dual(own.rows[at]) != 0.0);
            cut.idle = if binds { 0 } else { cut.idle + 1 };
        }
    }

    fn purge(&mut self) -> Result<(), Halt> {
        let is_kept: Vec<bool> = self.cuts.iter().map(|cut| cut.idle < MAX_IDLE).collect();
        if is_kept.contains(&false) {
            self.relaxation.retain(&is_kept)?;
            self.projection.retain(&is_kept)?;
            self.cuts.retain(|cut| cut.idle < MAX_IDLE);
        }
        Ok(())
    }
}

/// A point or a ray has the master's variables only.
fn solve(master: &Master, lp: &mut Lp) -> Result<Relaxed, Halt> {
    let own = |mut values: Vec<f64>| {
        values.truncate(master.model.vars().len());
        values
    };
    Ok(match lp.solve(&master.job.settings) {
        Ok(LpStatus::Optimal) => Relaxed::Optimum(own(lp.values())),
        Ok(LpStatus::Unbounded) => lp.ray().map_or(Relaxed::Ended(End::GaveUp), |ray| Relaxed::Ray(own(ray))),
        Ok(LpStatus::Infeasible) => Relaxed::Ended(End::Converged),
        Ok(_) => return Err(Halt::Stopped),
        Err(Error::Numerical(_)) => Relaxed::Ended(End::GaveUp),
        Err(error) => return Err(error.into()),
    })
}
