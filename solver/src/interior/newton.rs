//! The predictor-corrector method of Mehrotra (1992), from a point that need not meet the rows or the bounds.
//!
//! Each finite bound has a slack and a dual, which stay positive. Newton steps drive their products to zero together.

use super::normal::NormalEquations;
use super::problem::{BoundedLp, Interior};
use crate::tolerance::{COLUMN_REGULARISATION, INTERIOR, ROUGH_INTERIOR};

const MAX_ITERATIONS: usize = 120;
/// The method ends after so many iterations with no new least error. A point that is already of use gets fewer.
const PATIENCE: usize = 20;
const LAST_PATIENCE: usize = 3;
/// A step goes this share of the way to the boundary.
const STEP_SHARE: f64 = 0.995;

/// A finite bound, as `sign * (x - value) = slack`.
struct Side {
    var: usize,
    sign: f64,
    value: f64,
}

/// A point, or a step from one.
#[derive(Default)]
struct Vectors {
    x: Vec<f64>,
    y: Vec<f64>,
    /// One for each side.
    slacks: Vec<f64>,
    duals: Vec<f64>,
}

/// What the rows, the sides and the costs lack at a point.
struct Residuals {
    rows: Vec<f64>,
    sides: Vec<f64>,
    costs: Vec<f64>,
}

struct Method<'a> {
    lp: BoundedLp<'a>,
    equations: &'a mut NormalEquations,
    sides: Vec<Side>,
    point: Vectors,
    weights: Vec<f64>,
}

/// `goes_on` is asked before each iteration. `None` if it says no, or if the method fails, as where no optimum exists.
pub(crate) fn solve(
    lp: BoundedLp,
    equations: &mut NormalEquations,
    mut goes_on: impl FnMut() -> bool,
) -> Option<Interior> {
    let (mut method, mut best, mut least, mut misses) =
        (Method::start(lp, equations)?, None, f64::INFINITY, 0);
    for _ in 0..MAX_ITERATIONS {
        let residuals = method.residuals();
        let error = method.error(&residuals);
        misses += 1;
        if error < least {
            (least, misses, best) = (error, 0, (error < ROUGH_INTERIOR).then(|| method.interior()));
        }
        if least < INTERIOR || misses >= if best.is_some() { LAST_PATIENCE } else { PATIENCE } {
            break;
        }
        goes_on().then_some(())?;
        if method.iterate(&residuals).is_none() {
            break;
        }
    }
    best
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// The longest step, up to 1, that goes at most this share of the way to zero for any value.
fn longest_step(values: &[f64], changes: &[f64], share: f64) -> f64 {
    let falling = values.iter().zip(changes).filter(|(_, change)| **change < 0.0);
    falling.fold(1.0, |step, (value, change)| f64::min(step, -share * value / change))
}

impl<'a> Method<'a> {
    /// Starts from the least-squares points of the rows and of the costs, with the slacks and duals moved inside.
    fn start(lp: BoundedLp<'a>, equations: &'a mut NormalEquations) -> Option<Self> {
        let (vars, rows) = (lp.cost.len(), lp.rows.lines());
        let sides_of = |var: usize| {
            [(1.0, lp.lower[var]), (-1.0, lp.upper[var])].map(|(sign, value)| Side { var, sign, value })
        };
        let sides = (0..vars).filter(|&var| !lp.is_fixed(var)).flat_map(sides_of);
        let sides: Vec<Side> = sides.filter(|side| side.value.is_finite()).collect();
        let weights: Vec<f64> = (0..vars).map(|var| f64::from(!lp.is_fixed(var))).collect();
        equations.factorize(lp, &weights).filter(|()| !sides.is_empty())?;
        let mut x: Vec<f64> = (0..vars).map(|var| 0.0_f64.clamp(lp.lower[var], lp.upper[var])).collect();
        let [change, _] = equations.solve(lp, &weights, &vec![0.0; vars], &row_residuals(lp, &x));
        x.iter_mut().zip(change).for_each(|(x, change)| *x += change);
        let [_, y] = equations.solve(lp, &weights, lp.cost, &vec![0.0; rows]);
        let mut slacks: Vec<f64> = sides.iter().map(|side| side.sign * (x[side.var] - side.value)).collect();
        let dual = |side: &Side| {
            let is_boxed = (lp.upper[side.var] - lp.lower[side.var]).is_finite();
            side.sign * (lp.cost[side.var] - lp.priced(side.var, &y)) / if is_boxed { 2.0 } else { 1.0 }
        };
        let mut duals: Vec<f64> = sides.iter().map(dual).collect();
        for values in [&mut slacks, &mut duals] {
            let shift = 1.0 - 1.5 * values.iter().fold(0.0, |least, value| value.min(least));
            values.iter_mut().for_each(|value| *value += shift);
        }
        Some(Method { lp, equations, sides, point: Vectors { x, y, slacks, duals }, weights })
    }

    fn residuals(&self) -> Residuals {
        let (lp, Vectors { x, y, slacks, duals }) = (self.lp, &self.point);
        let cost = |var: usize| if lp.is_fixed(var) { 0.0 } else { lp.cost[var] - lp.priced(var, y) };
        let mut costs: Vec<f64> = (0..x.len()).map(cost).collect();
        self.sides.iter().zip(duals).for_each(|(side, dual)| costs[side.var] -= side.sign * dual);
        let sides =
            self.sides.iter().zip(slacks).map(|(side, slack)| slack - side.sign * (x[side.var] - side.value));
        Residuals { rows: row_residuals(lp, x), sides: sides.collect(), costs }
    }

    /// The worst of the relative infeasibilities and the relative gap.
    fn error(&self, residuals: &Residuals) -> f64 {
        let Vectors { x, slacks, duals, .. } = &self.point;
        let side = |(side, residual): (&Side, &f64)| residual.abs() / (1.0 + side.value.abs());
        let primal =
            self.sides.iter().zip(&residuals.sides).map(side).fold(largest(&residuals.rows), f64::max);
        let dual = largest(&residuals.costs) / (1.0 + largest(self.lp.cost));
        let gap = dot(slacks, duals) / (1.0 + dot(self.lp.cost, x).abs());
        if gap.is_nan() { f64::INFINITY } else { gap.max(primal / (1.0 + largest(x).sqrt())).max(dual) }
    }

    fn interior(&self) -> Interior {
        let mut reduced = vec![0.0; self.point.x.len()];
        self.sides
            .iter()
            .zip(&self.point.duals)
            .for_each(|(side, dual)| reduced[side.var] += side.sign * dual);
        for var in (0..reduced.len()).filter(|&var| self.lp.is_fixed(var)) {
            reduced[var] = self.lp.cost[var] - self.lp.priced(var, &self.point.y);
        }
        Interior { values: self.point.x.clone(), reduced }
    }

    /// The mean product of a slack and its dual, after a primal and a dual step of these lengths.
    fn mean_product(&self, step: &Vectors, [primal, dual]: [f64; 2]) -> f64 {
        let Vectors { slacks, duals, .. } = &self.point;
        let product = |side: usize| {
            (slacks[side] + primal * step.slacks[side]) * (duals[side] + dual * step.duals[side])
        };
        (0..slacks.len()).map(product).sum::<f64>() / slacks.len() as f64
    }

    fn lengths(&self, step: &Vectors, share: f64) -> [f64; 2] {
        [
            longest_step(&self.point.slacks, &step.slacks, share),
            longest_step(&self.point.duals, &step.duals, share),
        ]
    }

    fn iterate(&mut self, residuals: &Residuals) -> Option<()> {
        let Vectors { slacks, duals, .. } = &self.point;
        self.weights.fill(COLUMN_REGULARISATION);
        for (side, (slack, dual)) in self.sides.iter().zip(slacks.iter().zip(duals)) {
            self.weights[side.var] += dual / slack;
        }
        for (var, weight) in self.weights.iter_mut().enumerate() {
            *weight = if self.lp.is_fixed(var) { 0.0 } else { weight.recip() };
        }
        self.equations.factorize(self.lp, &self.weights)?;
        let mut changes: Vec<f64> = slacks.iter().zip(duals).map(|(slack, dual)| -slack * dual).collect();
        let predictor = self.newton_step(residuals, &changes);
        let [now, predicted] =
            [[0.0; 2], self.lengths(&predictor, 1.0)].map(|lengths| self.mean_product(&predictor, lengths));
        let target = now * (predicted / now).min(1.0).powi(3);
        for (change, (slack, dual)) in changes.iter_mut().zip(predictor.slacks.iter().zip(&predictor.duals)) {
            *change += target - slack * dual;
        }
        let step = self.newton_step(residuals, &changes);
        let ([primal, dual], point) = (self.lengths(&step, STEP_SHARE), &mut self.point);
        let moves = [
            (&mut point.x, step.x, primal),
            (&mut point.slacks, step.slacks, primal),
            (&mut point.y, step.y, dual),
            (&mut point.duals, step.duals, dual),
        ];
        for (values, changes, length) in moves {
            values.iter_mut().zip(changes).for_each(|(value, change)| *value += length * change);
        }
        Some(())
    }

    /// The step that removes the residuals and changes each product by so much, to the first order.
    fn newton_step(&self, residuals: &Residuals, changes: &[f64]) -> Vectors {
        let (Vectors { slacks, duals, .. }, mut h) = (&self.point, residuals.costs.clone());
        for (at, side) in self.sides.iter().enumerate() {
            h[side.var] -= side.sign * (changes[at] + duals[at] * residuals.sides[at]) / slacks[at];
        }
        let [x, y] = self.equations.solve(self.lp, &self.weights, &h, &residuals.rows);
        let mut step = Vectors { x, y, ..Vectors::default() };
        for (at, side) in self.sides.iter().enumerate() {
            step.slacks.push(side.sign * step.x[side.var] - residuals.sides[at]);
            step.duals.push((changes[at] - duals[at] * step.slacks[at]) / slacks[at]);
        }
        step
    }
}

fn row_residuals(lp: BoundedLp, x: &[f64]) -> Vec<f64> {
    let logicals = &x[lp.columns.lines()..];
    logicals.iter().enumerate().map(|(row, logical)| -lp.rows.line(row).dot(x) - logical).collect()
}
