//! The second stage as a warm linear program, and the cuts that its duals give (Van Slyke and Wets 1969).
//!
//! It is `min q y` with `lower - T x <= W y <= upper - T x`. The first stage `x` moves only the sides, so the optimal duals
//! at one `x` are feasible at every other, where their objective is a lower bound that is affine in `x`.

use std::sync::Arc;

use rayon::prelude::*;
use tailcut_solver::{Constraint, Error, Lp, LpStatus, Model, Row, Solver, Status, Var};

use super::affine::{Affine, Trial};
use super::error::Halt;
use super::job::Job;
use super::program::copy_var;
use super::scenario::Entry;

/// The scenarios are solved in runs of neighbours, each on a linear program of its own. Their number does not depend on
/// that of the threads, and so neither does any result. It is `scenarios / LANE_LENGTH`, within these limits.
const MIN_LANES: usize = 8;
const MAX_LANES: usize = 32;
/// A lane's first solve at a new trial takes many pivots, and so many scenarios make up for it.
const LANE_LENGTH: usize = 64;
/// A first stage may break its rows by the solver's tolerance, so the second stage's may be broken by as much.
const FEASIBILITY: f64 = 1e-6;
/// A feasibility cut is scaled so that a violation of [`FEASIBILITY`] in each row is sure to be noticed by the master.
const FEASIBILITY_CUT_SCALE: f64 = 10.0;
/// A relaxation's solution counts as whole within this. It is not checked again, so this is far under the solver's tolerance.
const WHOLE: f64 = 1e-9;

/// A cut with a larger number could, once scaled, reach what the solver takes for infinity.
const LARGEST: f64 = 1e16;

/// What the linear second stage has at a trial.
pub(super) enum Recourse {
    /// A lower bound on its cost that is exact there.
    Cost(Affine),
    /// A function that is positive there, and at no first stage that has a solution.
    Infeasible(Affine),
    Unbounded,
}

/// An entry of `T`.
#[derive(Clone, Copy)]
struct Term {
    row: Row,
    link: usize,
    value: f64,
}

#[derive(Clone)]
pub(super) struct SecondStage<'a> {
    job: &'a Job<'a>,
    lp: Lp,
    /// The values of the random entries that are loaded. The next three fields follow them.
    values: Vec<f64>,
    sides: Vec<[f64; 2]>,
    bounds: Vec<[f64; 2]>,
    /// By row, and then by link.
    technology: Vec<Term>,
    trial: Trial,
    /// `T x`, for each row.
    shifts: Vec<f64>,
    /// By how much the rows are widened.
    slack: f64,
    solves: u64,
}

impl<'a> SecondStage<'a> {
    fn new(job: &'a Job<'a>, trial: &Trial) -> Result<Self, Halt> {
        let (program, values) = (job.program, job.scenarios.values(0));
        let (whole, mut own, mut technology) = (program.realize(&values), Model::default(), Vec::new());
        whole.vars().take(program.own_vars()).for_each(|var| _ = copy_var(&whole, var, &mut own));
        own.set_offset(whole.offset());
        for (row, given) in whole.rows().map(|row| (row, whole.constraint(row))) {
            let linked = |&(var, value): &(Var, f64)| Some(Term { row, link: program.link_of(var)?, value });
            technology.extend(given.terms().iter().filter_map(linked));
            let terms = given.terms().iter().copied().filter(|term| program.link_of(term.0).is_none());
            own.add_row(Constraint::between(given.lower(), terms, given.upper()));
        }
        // A random entry of `T` needs its place, even if it is zero in this scenario.
        for (&entry, _) in
            program.distribution.entries.iter().zip(&values).filter(|(_, value)| **value == 0.0)
        {
            if let Entry::Coefficient(row, var) = entry {
                technology.extend(program.link_of(var).map(|link| Term { row, link, value: 0.0 }));
            }
        }
        technology.sort_unstable_by_key(|term| (term.row, term.link));
        let mut stage = Self {
            job,
            lp: Lp::new(&own)?,
            values,
            sides: own.rows().map(|row| [own.constraint(row).lower(), own.constraint(row).upper()]).collect(),
            bounds: own.vars().map(|var| own.bounds(var).into()).collect(),
            technology,
            trial: Trial::point(vec![0.0; program.links.len()]),
            shifts: vec![0.0; own.rows().len()],
            slack: 0.0,
            solves: 0,
        };
        stage.move_to(trial)?;
        Ok(stage)
    }

    fn move_to(&mut self, trial: &Trial) -> Result<(), Halt> {
        if self.trial == *trial {
            return Ok(());
        }
        let changes_kind = self.trial.weight != trial.weight;
        self.trial.clone_from(trial);
        if changes_kind {
            self.job
                .program
                .second
                .vars()
                .take(self.bounds.len())
                .try_for_each(|var| self.write_bounds(var))?;
        }
        self.shifts.fill(0.0);
        self.technology
            .iter()
            .for_each(|term| self.shifts[term.row.index()] += term.value * trial.x[term.link]);
        self.write_all_sides()
    }

    /// Along a ray, every finite bound or side is zero.
    fn weighted(&self, ends: [f64; 2]) -> [f64; 2] {
        ends.map(|end| if end.is_finite() { end * self.trial.weight } else { end })
    }

    fn write_bounds(&mut self, var: Var) -> Result<(), Halt> {
        let [lower, upper] = self.weighted(self.bounds[var.index()]);
        Ok(self.lp.set_bounds(var, lower, upper)?)
    }

    fn write_sides(&mut self, row: Row) -> Result<(), Halt> {
        let ([lower, upper], shift) = (self.weighted(self.sides[row.index()]), self.shifts[row.index()]);
        Ok(self.lp.set_row_bounds(row, lower - shift - self.slack, upper - shift + self.slack)?)
    }

    fn write_all_sides(&mut self) -> Result<(), Halt> {
        self.job.program.second.rows().try_for_each(|row| self.write_sides(row))
    }

    fn load(&mut self, values: Vec<f64>) -> Result<(), Halt> {
        let (program, loaded) = (self.job.program, std::mem::take(&mut self.values));
        for ((&entry, &value), _) in
            program.distribution.entries.iter().zip(&values).zip(&loaded).filter(|((_, new), old)| new != old)
        {
            match entry {
                Entry::Cost(var) => self.lp.set_cost(var, value)?,
                Entry::Lower(var) | Entry::Upper(var) => {
                    self.bounds[var.index()][usize::from(entry == Entry::Upper(var))] = value;
                    self.write_bounds(var)?;
                }
                Entry::RowLower(row) | Entry::RowUpper(row) => {
                    self.sides[row.index()][usize::from(entry == Entry::RowUpper(row))] = value;
                    self.write_sides(row)?;
                }
                Entry::Coefficient(row, var) => match program.link_of(var) {
                    Some(link) => self.set_technology(Term { row, link, value })?,
                    None => self.lp.set_coefficient(row, var, value)?,
                },
            }
        }
        self.values = values;
        Ok(())
    }

    fn set_technology(&mut self, new: Term) -> Result<(), Halt> {
        let start = self.technology.partition_point(|term| term.row < new.row);
        let mut shift = 0.0;
        for term in self.technology[start..].iter_mut().take_while(|term| term.row == new.row) {
            if term.link == new.link {
                *term = new;
            }
            shift += term.value * self.trial.x[term.link];
        }
        self.shifts[new.row.index()] = shift;
        self.write_sides(new.row)
    }

    /// Solves with these values of the random entries, from the last basis.
    pub(super) fn solve(&mut self, values: Vec<f64>) -> Result<Recourse, Halt> {
        self.load(values)?;
        match self.solve_loaded()? {
            Recourse::Infeasible(cut) if cut.at(&self.trial) < FEASIBILITY * FEASIBILITY_CUT_SCALE / 2.0 => {
                // The master would not notice this cut, and the rows may well be met within the tolerance.
                self.slack = FEASIBILITY;
                self.write_all_sides()?;
                let recourse = self.solve_loaded();
                self.slack = 0.0;
                self.write_all_sides()?;
                recourse
            }
            recourse => Ok(recourse),
        }
    }

    fn solve_loaded(&mut self) -> Result<Recourse, Halt> {
        self.solves += 1;
        let recourse = match self.lp.solve(&self.job.settings)? {
            LpStatus::Optimal => Recourse::Cost(self.optimality_cut()),
            LpStatus::Infeasible => Recourse::Infeasible(self.feasibility_cut()),
            LpStatus::Unbounded => Recourse::Unbounded,
            _ => return Err(Halt::Stopped),
        };
        if let Recourse::Cost(cut) | Recourse::Infeasible(cut) = &recourse
            && !cut.slope.iter().chain([&cut.constant]).all(|number| number.abs() < LARGEST)
        {
            return Err(Error::Numerical("a cut is too large for the master".into()).into());
        }
        Ok(recourse)
    }

    /// `-multipliers T`.
    fn slope(&self, multiplier: impl Fn(Row) -> f64) -> Vec<f64> {
        let mut slope = vec![0.0; self.trial.x.len()];
        self.technology.iter().for_each(|term| slope[term.link] -= multiplier(term.row) * term.value);
        slope
    }

    fn optimality_cut(&self) -> Affine {
        let second = &self.job.program.second;
        let mut cut = Affine { constant: 0.0, slope: self.slope(|row| self.lp.dual(row)).into() };
        cut.constant = if self.trial.is_ray() {
            let of_rows = least_sum(second.rows().map(|row| self.lp.dual(row)), &self.sides);
            second.offset()
                + of_rows
                + least_sum(second.vars().map(|var| self.lp.reduced_cost(var)), &self.bounds)
        } else {
            self.lp.objective() - cut.at(&self.trial)
        };
        cut
    }

    /// The dual objective of Farkas's multipliers, which have no costs to meet.
    fn feasibility_cut(&self) -> Affine {
        let Some(mut multipliers) = self.lp.farkas() else {
            // Two bounds cross, whatever the first stage does.
            return Affine { constant: 1.0, slope: self.slope(|_| 0.0).into() };
        };
        let scale =
            FEASIBILITY_CUT_SCALE / multipliers.iter().map(|multiplier| multiplier.abs()).sum::<f64>();
        multipliers.iter_mut().for_each(|multiplier| *multiplier *= scale);
        let model = self.job.program.realize(&self.values);
        let mut reduced_costs = vec![0.0; model.vars().len()];
        for (row, multiplier) in model.rows().zip(&multipliers) {
            model
                .constraint(row)
                .terms()
                .iter()
                .for_each(|&(var, a)| reduced_costs[var.index()] -= multiplier * a);
        }
        Affine {
            constant: least_sum(multipliers.iter().copied(), &self.sides)
                + least_sum(reduced_costs.into_iter(), &self.bounds),
            slope: self.slope(|row| multipliers[row.index()]).into(),
        }
    }

    /// Under fixed recourse, the duals of the last solve, whose cut this is, give a cut for any other values too.
    pub(super) fn share_duals(&self, cut: Affine) -> impl Fn(&[f64]) -> Affine {
        let (program, mut rates, mut of_links) = (self.job.program, Vec::new(), Vec::new());
        for (at, &entry) in program.distribution.entries.iter().enumerate() {
            rates.push(match entry {
                Entry::Lower(var) => self.lp.reduced_cost(var).max(0.0),
                Entry::Upper(var) => self.lp.reduced_cost(var).min(0.0),
                Entry::RowLower(row) => self.lp.dual(row).max(0.0),
                Entry::RowUpper(row) => self.lp.dual(row).min(0.0),
                Entry::Coefficient(row, var) => {
                    of_links.extend(program.link_of(var).map(|link| (at, link, -self.lp.dual(row))));
                    0.0
                }
                Entry::Cost(_) => 0.0,
            });
        }
        move |values| {
            let shift: f64 =
                rates.iter().zip(values).zip(&self.values).map(|((rate, new), old)| rate * (new - old)).sum();
            let mut slope = cut.slope.clone();
            for &(at, link, rate) in &of_links {
                Arc::make_mut(&mut slope)[link] += rate * (values[at] - self.values[at]);
            }
            Affine { constant: cut.constant + shift, slope }
        }
    }

    /// Whether the last solution is one of the true second stage too.
    pub(super) fn is_whole(&self) -> bool {
        let second = &self.job.program.second;
        let is_whole = |value: f64| (value - value.round()).abs() <= WHOLE;
        second.vars().filter(|&var| second.is_integer(var)).all(|var| is_whole(self.lp.value(var)))
    }
}

/// The least sum of the multipliers times values within the ranges. A multiplier on an open end is round-off.
fn least_sum(multipliers: impl Iterator<Item = f64>, ranges: &[[f64; 2]]) -> f64 {
    let term = |(&[lower, upper], multiplier): (&[f64; 2], f64)| {
        multiplier * if multiplier > 0.0 { lower } else { upper }
    };
    ranges.iter().zip(multipliers).map(term).filter(|term| term.is_finite()).sum()
}

/// The least cost of the true second stage, by branch-and-cut. It is infinite if there is none.
pub(super) fn solve_integer(job: &Job, scenario: usize, x: &[f64]) -> Result<f64, Halt> {
    let mut model = job.program.realize(&job.scenarios.values(scenario));
    for (var, &value) in model.vars().skip(job.program.own_vars()).zip(x) {
        model.set_bounds(var, value, value);
    }
    job.counters().integer_solves += 1;
    let outcome = Solver::new(model)?.solve(&job.settings)?;
    match (outcome.status(), outcome.objective()) {
        (Status::Optimal, Some(cost)) => Ok(cost),
        (Status::Infeasible, _) => Ok(f64::INFINITY),
        (Status::Unbounded, _) => Ok(f64::NEG_INFINITY),
        _ => Err(Halt::Stopped),
    }
}

/// The second stages of all scenarios, for all threads.
pub(super) struct Lanes<'a> {
    stages: Vec<SecondStage<'a>>,
    /// The number of scenarios in each but the last.
    pub(super) length: usize,
}

impl<'a> Lanes<'a> {
    /// Each starts from the basis of the first scenario at this trial.
    pub(super) fn new(job: &'a Job<'a>, trial: &Trial) -> Result<Self, Halt> {
        let mut stage = SecondStage::new(job, trial)?;
        // Whatever goes wrong here does so again in the first lane.
        _ = stage.lp.solve(&job.settings);
        let length =
            job.scenarios.len().div_ceil((job.scenarios.len() / LANE_LENGTH).clamp(MIN_LANES, MAX_LANES));
        Ok(Self { stages: vec![stage; job.scenarios.len().div_ceil(length)], length })
    }

    /// Gives each lane its part of `items`, which has one for each scenario, and the number of its first scenario.
    pub(super) fn map<T: Send, R: Send>(
        &mut self,
        trial: &Trial,
        items: &mut [T],
        work: impl Fn(&mut SecondStage<'a>, usize, &mut [T]) -> Result<R, Halt> + Sync,
    ) -> Result<Vec<R>, Halt> {
        let length = self.length;
        let run = |(lane, (stage, items)): (usize, (&mut SecondStage<'a>, &mut [T]))| {
            stage.job.check_time()?;
            stage.move_to(trial)?;
            let result = work(stage, lane * length, items);
            stage.job.counters().linear_solves += std::mem::take(&mut stage.solves);
            result
        };
        self.stages.par_iter_mut().zip(items.par_chunks_mut(length)).enumerate().map(run).collect()
    }
}
