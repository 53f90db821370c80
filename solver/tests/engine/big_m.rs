//! Models with a big M from 1e6 to 1e12, against exact answers.
//!
//! Every number is a whole count of twentieths. So each assignment of the integers leaves an LP that can be solved
//! in whole numbers, with no rounding at all. `PROPTEST_CASES` sets the number of models.

use std::cell::RefCell;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::format::{Format, ModelFile};
use tailcut_solver::{Constraint, Feature, Model, Sense, Settings, Solver, Status};

use crate::oracle::for_seeds;

const ONE: i128 = 20;
/// Beside a big M a side is a count of quarters, which a double holds exactly.
const QUARTER: i128 = ONE / 4;
const TENTH: i128 = ONE / 10;

type Terms = Vec<(usize, i128)>;

struct Variable {
    gain: i128,
    lower: i128,
    upper: Option<i128>,
    is_integer: bool,
}

/// A model to maximise.
#[derive(Default)]
struct Exact {
    vars: Vec<Variable>,
    rows: Vec<(Option<i128>, Terms, Option<i128>)>,
}

struct Generator<'a> {
    rng: &'a mut ChaCha8Rng,
    exact: Exact,
    amounts: Vec<usize>,
    switches: Vec<usize>,
}

impl Generator<'_> {
    fn var(
        &mut self,
        gains: std::ops::Range<i128>,
        lower: i128,
        upper: Option<i128>,
        is_integer: bool,
    ) -> usize {
        let gain = TENTH * self.rng.random_range(gains);
        self.exact.vars.push(Variable { gain, lower, upper, is_integer });
        self.exact.vars.len() - 1
    }

    fn switch(&mut self) -> usize {
        let switch = self.var(-60..10, 0, Some(ONE), true);
        self.switches.push(switch);
        switch
    }

    fn amount(&mut self) -> usize {
        *self.amounts.choose(self.rng).unwrap()
    }

    /// Mostly a round number, as people write it.
    fn big_m(&mut self) -> i128 {
        let power = 10_i128.pow(self.rng.random_range(6..=12));
        ONE * if self.rng.random_bool(0.7) {
            power
        } else {
            self.rng.random_range(power / 3..power).max(1_000_000)
        }
    }

    /// `terms <= side`, written either way round.
    fn at_most(&mut self, terms: Terms, side: i128) {
        let negated = terms.iter().map(|&(var, a)| (var, -a)).collect();
        let row = if self.rng.random() { (None, terms, Some(side)) } else { (Some(-side), negated, None) };
        self.exact.rows.push(row);
    }

    /// `terms <= side` while the switch has this value.
    fn when(&mut self, switch: usize, value: bool, mut terms: Terms, side: i128, m: i128) {
        terms.push((switch, if value { m } else { -m }));
        self.at_most(terms, if value { side + m } else { side });
    }

    fn product(&mut self, m: i128) {
        let (amount, on, sold) = (self.amount(), self.switch(), self.var(-30..50, 0, None, false));
        self.when(on, false, vec![(sold, ONE)], 0, m);
        self.at_most(vec![(sold, ONE), (amount, -ONE)], 0);
        self.when(on, true, vec![(sold, -ONE), (amount, ONE)], 0, m);
    }

    /// The greatest of two amounts, or with a sign of -1 the least.
    fn extreme(&mut self, sign: i128, m: i128) {
        let (top, first) = (self.var(-40..40, 0, None, false), self.switch());
        let second = self.rng.random_bool(0.5).then(|| self.switch());
        for (switch, value) in [(first, true), second.map_or((first, false), |second| (second, true))] {
            let amount = self.amount();
            self.at_most(vec![(amount, sign * ONE), (top, -sign * ONE)], 0);
            self.when(switch, value, vec![(top, sign * ONE), (amount, -sign * ONE)], 0, m);
        }
        self.exact
            .rows
            .extend(second.map(|second| (Some(ONE), vec![(first, ONE), (second, ONE)], Some(ONE))));
    }

    fn either_or(&mut self, m: i128) {
        let switch = self.switch();
        for (value, sign) in [(true, 1), (false, *[1, -1].choose(self.rng).unwrap())] {
            let terms =
                (0..2).map(|_| (self.amount(), sign * TENTH * self.rng.random_range(-10..30))).collect();
            let side = sign * QUARTER * self.rng.random_range(0..40);
            self.when(switch, value, terms, side, m);
        }
    }

    fn fixed_charge(&mut self, m: i128) {
        let amount = self.amount();
        // Sometimes a count of machines, and sometimes with a least lot.
        let on =
            if self.rng.random_bool(0.2) { self.var(-60..0, 0, Some(2 * ONE), true) } else { self.switch() };
        let (lower, lot) = (self.exact.vars[amount].lower, QUARTER * self.rng.random_range(1..20));
        let free = if self.rng.random() { 0 } else { (lower + QUARTER - 1) / QUARTER * QUARTER };
        if self.rng.random_bool(0.15) {
            self.exact.rows.push((Some(lot - m), vec![(amount, ONE), (on, -m)], Some(free)));
        } else {
            self.when(on, false, vec![(amount, ONE)], free, m);
        }
        if self.rng.random_bool(0.3) {
            self.at_most(vec![(on, lot), (amount, -ONE)], 0);
        }
    }

    fn draw(mut self) -> Exact {
        let mut m = self.big_m();
        for _ in 0..self.rng.random_range(2..5) {
            let is_integer = self.rng.random_bool(0.1);
            let lower = if is_integer { 0 } else { *[0, 0, 3 * TENTH, 5 * TENTH].choose(self.rng).unwrap() };
            let uppers = [None, None, None, Some(m), Some(77 * TENTH), Some(lower)];
            let upper = if is_integer { Some(3 * ONE) } else { *uppers.choose(self.rng).unwrap() };
            let amount = self.var(-20..30, lower, upper, is_integer);
            self.amounts.push(amount);
        }
        // This row keeps every amount small.
        let room = self.amounts.iter().map(|&var| (var, TENTH * self.rng.random_range(5..95))).collect();
        let side = TENTH * self.rng.random_range(150..900);
        self.exact.rows.push((self.rng.random_bool(0.35).then_some(side), room, Some(side)));
        for _ in 0..self.rng.random_range(1..4) {
            match self.rng.random_range(0..5) {
                0 => self.product(m),
                1 => self.extreme(1, m),
                2 => self.extreme(-1, m),
                3 => self.either_or(m),
                _ => self.fixed_charge(m),
            }
            m = if self.rng.random_bool(0.3) { self.big_m() } else { m };
        }
        if self.rng.random_bool(0.4) {
            let most = ONE * self.rng.random_range(1..3);
            self.at_most(self.switches.iter().map(|&switch| (switch, ONE)).collect(), most);
        }
        self.exact
    }
}

/// The greatest value of the last row, where each other row must not be negative. A row is a constant and then a
/// coefficient for each variable, and no variable is negative. None if there is no such point.
///
/// This is the criss-cross method (Terlaky 1985) with Edmonds' pivots, whose divisions leave no remainder.
fn maximum(mut rows: Vec<Vec<i128>>) -> Option<f64> {
    let (last, width) = (rows.len() - 1, rows[0].len());
    let (mut nonbasic, mut basic): (Vec<_>, Vec<_>) = ((0..width).collect(), (width..width + last).collect());
    let mut divisor = 1;
    loop {
        let broken = (0..last).filter(|&i| rows[i][0] < 0).min_by_key(|&i| basic[i]);
        let gaining = (1..width).filter(|&j| rows[last][j] > 0).min_by_key(|&j| nonbasic[j]);
        let (i, j) = match (broken, gaining) {
            (None, None) => return Some(rows[last][0] as f64 / divisor as f64),
            (Some(i), j) if j.is_none_or(|j| basic[i] < nonbasic[j]) => {
                (i, (1..width).filter(|&j| rows[i][j] > 0).min_by_key(|&j| nonbasic[j])?)
            }
            (_, j) => {
                let j = j.unwrap();
                (
                    (0..last)
                        .filter(|&i| rows[i][j] < 0)
                        .min_by_key(|&i| basic[i])
                        .expect("the amounts are bounded"),
                    j,
                )
            }
        };
        let (pivot_row, sign) = (rows[i].clone(), rows[i][j].signum());
        for (at, row) in rows.iter_mut().enumerate() {
            let factor = row[j];
            for (column, entry) in row.iter_mut().enumerate() {
                *entry = sign
                    * match (at == i, column == j) {
                        (true, true) => divisor,
                        (true, false) => -*entry,
                        (false, true) => factor,
                        (false, false) => (*entry * pivot_row[j] - factor * pivot_row[column]) / divisor,
                    };
            }
        }
        divisor = pivot_row[j].abs();
        std::mem::swap(&mut basic[i], &mut nonbasic[j]);
    }
}

fn real(twentieths: i128) -> f64 {
    twentieths as f64 / ONE as f64
}

impl Exact {
    fn model(&self) -> Model {
        let mut model = Model::new(Sense::Maximize);
        for var in &self.vars {
            let added =
                model.add_continuous(real(var.gain), real(var.lower)..=var.upper.map_or(f64::INFINITY, real));
            model.set_integer(added, var.is_integer);
        }
        let vars: Vec<_> = model.vars().collect();
        for (lower, terms, upper) in &self.rows {
            let mut sums = vec![0; vars.len()];
            terms.iter().for_each(|&(var, a)| sums[var] += a);
            let terms = vars.iter().copied().zip(sums.into_iter().map(real));
            model.add_row(Constraint::between(
                lower.map_or(f64::NEG_INFINITY, real),
                terms,
                upper.map_or(f64::INFINITY, real),
            ));
        }
        model
    }

    /// The optimum when each integer is at its `base`, and each other variable at least there.
    fn optimum_from(&self, base: &[i128]) -> Option<f64> {
        // With the variables in twentieths too, a row is in 400ths. Dividing out what its numbers share keeps them small.
        let form = |terms: &[(usize, i128)], sign: i128, side: i128| {
            let mut row = vec![0; 1 + base.len()];
            row[0] = -sign * side * ONE;
            for &(var, a) in terms {
                row[0] += sign * a * base[var];
                row[1 + var] += if self.vars[var].is_integer { 0 } else { sign * a };
            }
            row
        };
        let reduced = |row: Vec<i128>| {
            let shared =
                [ONE, TENTH, 1].into_iter().find(|unit| row.iter().all(|entry| entry % unit == 0)).unwrap();
            row.into_iter().map(|entry| entry / shared).collect()
        };
        let mut rows: Vec<Vec<i128>> = Vec::new();
        for (lower, terms, upper) in &self.rows {
            rows.extend(
                [(1, lower), (-1, upper)]
                    .iter()
                    .filter_map(|&(sign, side)| side.map(|side| reduced(form(terms, sign, side)))),
            );
        }
        for (index, var) in self.vars.iter().enumerate() {
            rows.extend(var.upper.map(|upper| reduced(form(&[(index, ONE)], -1, upper))));
        }
        rows.push(form(&self.vars.iter().map(|var| var.gain).enumerate().collect::<Terms>(), 1, 0));
        maximum(rows).map(|best| best / (ONE * ONE) as f64)
    }

    fn optimum(&self) -> Option<f64> {
        let mut bases = vec![Vec::new()];
        for var in &self.vars {
            let values = (var.lower..=if var.is_integer { var.upper.unwrap() } else { var.lower })
                .step_by(ONE as usize);
            bases = values
                .flat_map(|value| bases.iter().map(move |base| [base, &[value][..]].concat()))
                .collect();
        }
        bases.iter().filter_map(|base| self.optimum_from(base)).reduce(f64::max)
    }

    /// The most by which a point breaks a row, with the integers' terms summed exactly.
    fn violation(&self, point: &[f64]) -> f64 {
        let excess = |terms: &Terms, side: i128| {
            let (whole, other): (Terms, Terms) = terms.iter().partition(|term| self.vars[term.0].is_integer);
            let whole: i128 = whole.iter().map(|&(var, a)| a * point[var].round() as i128).sum();
            real(whole - side) + other.iter().map(|&(var, a)| real(a) * point[var]).sum::<f64>()
        };
        let of_row = |(lower, terms, upper): &(Option<i128>, Terms, Option<i128>)| {
            lower.map_or(0.0, |side| -excess(terms, side)).max(upper.map_or(0.0, |side| excess(terms, side)))
        };
        self.rows.iter().map(of_row).fold(0.0, f64::max)
    }

    fn fault(&self, optimum: Option<f64>, settings: &Settings) -> Option<String> {
        let outcome = match Solver::new(self.model()).unwrap().solve(settings) {
            Ok(outcome) => outcome,
            Err(error) => return Some(format!("{error}, for {optimum:?}")),
        };
        let is_right = match (optimum, outcome.objective().zip(outcome.values())) {
            (Some(optimum), Some((found, point))) => {
                let is_near = |value: f64| (value - optimum).abs() <= 1e-5 * optimum.abs().max(1.0);
                outcome.status() == Status::Optimal
                    && is_near(found)
                    && is_near(outcome.bound())
                    && self.violation(point) <= 2e-6
            }
            (None, _) => outcome.status() == Status::Infeasible,
            _ => false,
        };
        (!is_right).then(|| format!("{:?} at {:?}, for {optimum:?}", outcome.status(), outcome.objective()))
    }
}

#[test]
fn every_big_m_model_gets_its_exact_answer() {
    let (faults, solvable) = (RefCell::new(Vec::new()), RefCell::new([0, 0]));
    for_seeds(1000, |rng| {
        let mut exact =
            Generator { rng, exact: Exact::default(), amounts: Vec::new(), switches: Vec::new() }.draw();
        // Large numbers elsewhere hide that an M is out of scale, so that its row may stay in the relaxation.
        for _ in 0..*[0, 0, 3].choose(rng).unwrap() {
            exact.rows.push((None, vec![(0, ONE), (1, ONE)], Some(ONE * 1_000_000_000)));
        }
        let optimum = exact.optimum();
        solvable.borrow_mut()[usize::from(optimum.is_some())] += 1;
        for presolves in [true, false] {
            if let Some(fault) =
                exact.fault(optimum, &Settings::default().feature(Feature::Presolve, presolves))
            {
                let text = ModelFile::new(exact.model()).to_text(Format::Lp).unwrap();
                faults.borrow_mut().push(format!("\\ presolve {presolves}: {fault}\n{text}"));
            }
        }
    });
    let (mut faults, [infeasible, feasible]) = (faults.into_inner(), solvable.into_inner());
    faults.sort_by_key(String::len);
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
    assert!(infeasible > 0 && feasible > 3 * infeasible, "{feasible} have a solution, and {infeasible} none");
}

/// The dual of the second row is within tolerance of zero, but that row is 6.7e11 wide.
#[test]
fn a_tiny_dual_on_a_wide_range_row_is_not_taken_for_zero() {
    let (mut model, m) = (Model::new(Sense::Maximize), 670_140_246_784.0);
    let (x0, x1) = (model.add_integer(1.9, 0.0..=3.0), model.add_continuous(2.1, 0.3..=7.7));
    let (x2, x3) = (model.add_continuous(0.1, 0.5..), model.add_continuous(-0.5, 0.3..));
    let (x4, x5) = (model.add_integer(-5.8, 0.0..=2.0), model.add_continuous(3.9, 0.0..));
    let (x6, x7) = (model.add_binary(-0.7), model.add_binary(-1.9));
    model.add_row(Constraint::at_most([(x0, 5.2), (x1, 8.6), (x2, 1.3), (x3, 8.9)], 85.0));
    model.add_row(Constraint::between(0.75 - m, [(x1, 1.0), (x4, -m)], 0.5));
    model.add_row(Constraint::at_most([(x1, -1.0), (x5, 1.0)], 0.0));
    model.add_row(Constraint::at_most([(x1, 1.0), (x5, -1.0), (x6, m)], m));
    model.add_row(Constraint::at_most([(x2, -1.0), (x5, 1.0)], 0.0));
    model.add_row(Constraint::at_least([(x2, -1.0), (x5, 1.0), (x7, -m)], -m));
    model.add_row(Constraint::equal([(x6, 1.0), (x7, 1.0)], 1.0));
    for _ in 0..3 {
        model.add_row(Constraint::at_most([(x0, 1.0), (x1, 1.0)], 1e9));
    }
    let outcome = Solver::new(model).unwrap().solve(&Settings::default()).unwrap();
    assert!((outcome.objective().unwrap() - 42.2892).abs() < 1e-3, "{outcome:?}");
}
