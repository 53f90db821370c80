//! Small random programs as plain arrays, and their answers by means that share nothing with `tailcut::stochastic`.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut::solver::{Constraint, Expression, Model, Outcome, Sense, Settings, Solver, Var};
use tailcut::stochastic::{Options, Plan, Program, Risk, Scenario};

const OPEN: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum First {
    Continuous,
    Binary,
    Integer,
    Mixed,
}

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub cost: f64,
    pub bounds: [f64; 2],
    pub is_integer: bool,
}

#[derive(Clone, Debug)]
pub struct Row {
    /// For the first stage's variables, and then the second's.
    pub terms: Vec<f64>,
    pub sides: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct Stage {
    pub probability: f64,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

/// Its numbers are those of a minimum. If it is to be maximised, the program gets their negatives.
#[derive(Clone, Debug)]
pub struct Case {
    pub first: Stage,
    pub scenarios: Vec<Stage>,
    pub risk: Risk,
    pub sense: Sense,
}

fn whole(rng: &mut ChaCha8Rng, low: i32, high: i32) -> f64 {
    rng.random_range(low..=high).into()
}

pub fn is_near(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 2e-5 + 2e-6 * b.abs()
}

impl Case {
    /// With `is_boxed`, every variable that could make the program unbounded has bounds.
    pub fn new(seed: u64, kind: First, has_integer_recourse: bool, is_boxed: bool) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (n, own) = (rng.random_range(1..=4), rng.random_range(1..=4));
        let mut column = |at: usize| {
            let is_integer = matches!(kind, First::Binary | First::Integer)
                || (kind == First::Mixed && at.is_multiple_of(2));
            let upper = if kind == First::Binary {
                1.0
            } else if is_boxed || is_integer || rng.random() {
                whole(rng, 1, 3)
            } else {
                OPEN
            };
            Column { cost: whole(rng, -2, 9) / 2.0, bounds: [0.0, upper], is_integer }
        };
        let columns: Vec<Column> = (0..n).map(&mut column).collect();
        let rows = (0..rng.random_range(0..=1)).map(|_| Row {
            terms: (0..n).map(|_| whole(rng, -1, 3)).collect(),
            sides: [-OPEN, whole(rng, 0, 7)],
        });
        let first = Stage { probability: 1.0, columns, rows: rows.collect() };

        let mut base = Stage { probability: 0.0, columns: Vec::new(), rows: Vec::new() };
        for _ in 0..own {
            let is_integer = has_integer_recourse && rng.random_bool(0.8);
            let upper = if is_boxed || is_integer || rng.random_bool(0.8) { whole(rng, 1, 5) } else { OPEN };
            base.columns.push(Column {
                cost: whole(rng, -6, 6),
                bounds: [whole(rng, -2, 0), upper],
                is_integer,
            });
        }
        let (rows, penalties) = (rng.random_range(1..=3), rng.random_range(0..=3));
        base.columns.extend((0..2 * penalties.min(rows)).map(|_| Column {
            cost: whole(rng, 2, 12),
            bounds: [0.0, OPEN],
            is_integer: false,
        }));
        for row in 0..rows {
            let mut terms: Vec<f64> = (0..n + own).map(|_| whole(rng, -4, 4)).collect();
            terms.extend(
                (0..base.columns.len() - own).map(|at| if at / 2 == row { [1.0, -1.0][at % 2] } else { 0.0 }),
            );
            let side = whole(rng, -5, 5);
            let sides = *[[-OPEN, side], [side, OPEN], [side, side], [side, side + 3.0]].choose(rng).unwrap();
            base.rows.push(Row { terms, sides });
        }
        // From some dozen scenarios on, neighbours share their duals. With integers, their extensive form would be slow.
        let count = if !has_integer_recourse && rng.random_bool(0.25) {
            rng.random_range(25..=45)
        } else {
            rng.random_range(1..=9)
        };
        let [costs, bounds, technology, recourse] =
            [0.25, 0.4, 0.4, 0.25].map(|chance| rng.random_bool(chance));
        let mut scenarios = vec![base; count];
        for stage in &mut scenarios {
            stage.probability = whole(rng, 0, 6);
            for column in &mut stage.columns[..own] {
                column.cost += f64::from(costs) * whole(rng, -2, 2);
                column.bounds = column.bounds.map(|end| end + f64::from(bounds) * whole(rng, 0, 1));
            }
            for row in &mut stage.rows {
                let shift = whole(rng, -4, 4) / 2.0;
                row.sides = row.sides.map(|side| side + shift);
                row.terms[0] += f64::from(technology) * whole(rng, -1, 1);
                row.terms[n] += f64::from(recourse) * whole(rng, -1, 1);
            }
        }
        scenarios[0].probability += 1.0;
        let total: f64 = scenarios.iter().map(|stage| stage.probability).sum();
        scenarios.iter_mut().for_each(|stage| stage.probability /= total);
        let risk = Risk {
            alpha: *[0.0, 0.35, 0.5, 0.7, 0.93].choose(rng).unwrap(),
            weight: *[0.0, 0.4, 1.0, 1.0].choose(rng).unwrap(),
        };
        Self {
            first,
            scenarios,
            risk,
            sense: if rng.random_bool(0.2) { Sense::Maximize } else { Sense::Minimize },
        }
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.risk = self.risk;
        options
    }

    pub fn program(&self) -> Program {
        let (mut first, mut second, sign) =
            (Model::new(self.sense), Model::new(self.sense), self.sense.sign());
        let (x, cost) = add(&mut first, &self.first, &[]);
        first.set_objective(cost * sign);
        let stand_ins: Vec<Var> = x.iter().map(|_| second.add_continuous(0.0, 0.0..)).collect();
        let (y, cost) = add(&mut second, &self.scenarios[0], &stand_ins);
        second.set_objective(cost * sign);
        let scenario = |stage: &Stage| {
            let mut scenario = Scenario::new(stage.probability);
            for (&var, column) in y.iter().zip(&stage.columns) {
                scenario =
                    scenario.cost(var, sign * column.cost).bounds(var, column.bounds[0], column.bounds[1]);
            }
            for (row, own) in second.rows().zip(&stage.rows) {
                scenario = scenario.sides(row, own.sides[0], own.sides[1]);
                scenario = second
                    .vars()
                    .zip(&own.terms)
                    .fold(scenario, |scenario, (var, &a)| scenario.coefficient(row, var, a));
            }
            scenario
        };
        let links: Vec<(Var, Var)> = x.into_iter().zip(stand_ins).collect();
        Program::new(first, &second, &links, self.scenarios.iter().map(scenario)).unwrap()
    }

    /// The least `cost_weight * cost + recourse` within a budget, by the extensive form.
    pub fn extensive(&self, cost_weight: f64, budget: f64) -> Outcome {
        let (mut model, Risk { alpha, weight }) = (Model::default(), self.risk);
        let weight = if alpha == 0.0 { 0.0 } else { weight };
        let (x, cost) = add(&mut model, &self.first, &[]);
        model.add_row(cost.clone().leq(budget));
        let threshold = model.add_continuous(0.0, ..);
        let mut objective = cost * cost_weight + weight * threshold;
        for stage in &self.scenarios {
            let (loss, excess) = (add(&mut model, stage, &x).1, model.add_continuous(0.0, 0.0..));
            model.add_row((threshold + excess).geq(&loss));
            objective += loss * ((1.0 - weight) * stage.probability)
                + weight * stage.probability / (1.0 - alpha) * excess;
        }
        model.set_objective(objective);
        Solver::new(model).unwrap().solve(&Settings::default()).unwrap()
    }

    /// The cost and the recourse of a first stage, scenario by scenario. None if it is infeasible.
    pub fn evaluate(&self, x: &[f64]) -> Option<[f64; 2]> {
        let dot = |terms: &[f64]| terms.iter().zip(x).map(|(a, value)| a * value).sum::<f64>();
        let fits = |(column, &value): (&Column, &f64)| {
            (column.bounds[0] - 1e-6..=column.bounds[1] + 1e-6).contains(&value)
                && (!column.is_integer || value.fract() == 0.0)
        };
        if self.first.rows.iter().any(|row| dot(&row.terms) > row.sides[1] + 1e-6)
            || !self.first.columns.iter().zip(x).all(fits)
        {
            return None;
        }
        let mut losses = Vec::new();
        for stage in &self.scenarios {
            let mut model = Model::default();
            let fixed: Vec<Var> = x.iter().map(|&value| model.add_continuous(0.0, value..=value)).collect();
            let cost = add(&mut model, stage, &fixed).1;
            model.set_objective(cost);
            let outcome =
                Solver::new(model).unwrap().solve(&Settings::default().feasibility_tolerance(2e-6)).unwrap();
            let is_unbounded = outcome.status() == tailcut::solver::Status::Unbounded;
            losses.push((if is_unbounded { -OPEN } else { outcome.objective()? }, stage.probability));
        }
        losses.retain(|&(_, probability)| probability > 0.0);
        losses.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mean_of_worst = |share: f64| {
            let (mut left, mut sum) = (share, 0.0);
            for &(loss, probability) in &losses {
                sum += if left > 1e-12 { loss * probability.min(left) } else { 0.0 };
                left -= probability;
            }
            sum / share
        };
        let Risk { alpha, weight } = self.risk;
        let parts = [(1.0 - weight, 1.0), (weight, 1.0 - alpha)].into_iter().filter(|part| part.0 > 0.0);
        let cost = dot(&Vec::from_iter(self.first.columns.iter().map(|column| column.cost)));
        Some([cost, parts.map(|(weight, share)| weight * mean_of_worst(share)).sum()])
    }

    /// The cost and the recourse that a plan reports, as a minimum. They must be true.
    pub fn check(&self, plan: &Plan) -> [f64; 2] {
        let reported = [plan.cost, plan.recourse].map(|value| self.sense.sign() * value);
        let truth =
            self.evaluate(&plan.values).unwrap_or_else(|| panic!("{plan:?} is infeasible in {self:?}"));
        assert!(
            is_near(reported[0], truth[0]) && is_near(reported[1], truth[1]),
            "{plan:?} is {truth:?} in {self:?}"
        );
        reported
    }

    /// The non-dominated pairs of an integer first stage, by trying every one.
    pub fn brute_force(&self) -> Vec<[f64; 2]> {
        let mut plans = vec![Vec::new()];
        for column in &self.first.columns {
            let values = (0..=column.bounds[1] as u8).map(f64::from);
            plans = values
                .flat_map(|value| plans.iter().map(move |plan| [&plan[..], &[value]].concat()))
                .collect();
        }
        let mut pairs: Vec<[f64; 2]> = plans.iter().filter_map(|plan| self.evaluate(plan)).collect();
        pairs.sort_by(|a, b| a.partial_cmp(b).unwrap());
        pairs.dedup_by(|next, kept| next[1] > kept[1] - 1e-7);
        pairs
    }
}

/// Adds a stage whose rows begin with these variables. Returns its own, and their cost.
fn add(model: &mut Model, stage: &Stage, earlier: &[Var]) -> (Vec<Var>, Expression) {
    let mut add_var = |column: &Column| {
        let var = model.add_continuous(0.0, column.bounds[0]..=column.bounds[1]);
        model.set_integer(var, column.is_integer);
        var
    };
    let own: Vec<Var> = stage.columns.iter().map(&mut add_var).collect();
    for Row { terms, sides } in &stage.rows {
        model.add_row(Constraint::between(
            sides[0],
            earlier.iter().chain(&own).copied().zip(terms.iter().copied()),
            sides[1],
        ));
    }
    let cost = own.iter().zip(&stage.columns).map(|(&var, column)| (var, column.cost)).collect();
    (own, cost)
}

/// The seeds of a test. `TAILCUT_SEEDS` multiplies their number, for a longer search.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("TAILCUT_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}
