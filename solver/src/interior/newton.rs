//! The predictor-corrector method of Mehrotra (1992), from a point that need not meet the rows or the bounds.
//!
//! Each finite bound has a slack and a dual, which stay positive. Newton steps drive their products to zero together.

use super::normal::NormalEquations;
use super::problem::{BoundedLp, Interior};
use crate::sparse::largest;
use crate::tolerance::{COLUMN_REGULARISATION, EPSILON, ROUGH_INTERIOR};

/// Three times what a usual problem takes. One that needs more has no optimum, or too few digits.
const MAX_ITERATIONS: usize = 120;
/// The method ends after so many iterations with no new least error.
const PATIENCE: usize = 20;
/// A step goes this share of the way to the boundary. Any nearer, and the next could hardly move.
const STEP_SHARE: f64 = 0.995;
/// How far off a free variable's supposed bound is, as a multiple of `1 + |x|`.
const FREE_DISTANCE: f64 = 10.0;
/// A step is refined unless what it leaves of its equations is under this share of the point's error.
const STEP_ACCURACY: f64 = 1e-2;

/// What an iteration has led to.
pub(crate) enum Progress {
    Unfinished,
    Solved(Interior),
    /// As where no optimum exists.
    Failed,
}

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

/// The method between two iterations. Each call must be given the same problem.
pub(crate) struct InteriorPoint {
    equations: NormalEquations,
    sides: Vec<Side>,
    point: Vectors,
    weights: Vec<f64>,
    iterations: usize,
    /// The least error so far, its iteration, and its point if that is of use.
    least_error: f64,
    best_iteration: usize,
    best: Option<Interior>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The longest step, up to 1, that goes at most this share of the way to zero for any value.
fn longest_step(values: &[f64], changes: &[f64], share: f64) -> f64 {
    let mut step = 1.0 / share;
    for (value, change) in values.iter().zip(changes) {
        if value + step * change < 0.0 {
            step = -value / change;
        }
    }
    share * step
}

impl InteriorPoint {
    pub fn new(equations: NormalEquations) -> Self {
        InteriorPoint {
            equations,
            sides: Vec::new(),
            point: Vectors::default(),
            weights: Vec::new(),
            iterations: 0,
            least_error: f64::INFINITY,
            best_iteration: 0,
            best: None,
        }
    }

    /// The work of one call of [`InteriorPoint::iterate`].
    pub fn iteration_work(&self) -> u64 {
        self.equations.iteration_work
    }

    pub fn iterations(&self) -> u64 {
        self.iterations as u64
    }

    pub fn iterate(&mut self, lp: BoundedLp) -> Progress {
        self.iterations += 1;
        if self.iterations == 1 {
            return self.start(lp).map_or(Progress::Failed, |()| Progress::Unfinished);
        }
        let residuals = self.residuals(lp);
        let error = self.error(lp, &residuals);
        if error < self.least_error {
            (self.least_error, self.best_iteration) = (error, self.iterations);
            self.best = (error < ROUGH_INTERIOR).then(|| self.interior(lp));
        }
        let is_over =
            error < EPSILON || self.iterations >= MAX_ITERATIONS.min(self.best_iteration + PATIENCE);
        if is_over || self.step(lp, &residuals, error).is_none() {
            return self.best.take().map_or(Progress::Failed, Progress::Solved);
        }
        Progress::Unfinished
    }

    /// Starts from the least-squares points of the rows and of the costs, with the slacks and duals moved inside.
    fn start(&mut self, lp: BoundedLp) -> Option<()> {
        let equations = &mut self.equations;
        let (vars, rows) = (lp.cost.len(), lp.rows.lines());
        let sides_of = |var: usize| {
            [(1.0, lp.lower[var]), (-1.0, lp.upper[var])].map(|(sign, value)| Side { var, sign, value })
        };
        let sides = (0..vars).filter(|&var| !lp.is_fixed(var)).flat_map(sides_of);
        let sides: Vec<Side> = sides.filter(|side| side.value.is_finite()).collect();
        let weights: Vec<f64> = (0..vars).map(|var| f64::from(!lp.is_fixed(var))).collect();
        equations.factorize(lp, &weights).filter(|()| !sides.is_empty())?;
        let mut x: Vec<f64> = (0..vars).map(|var| 0.0_f64.clamp(lp.lower[var], lp.upper[var])).collect();
        let [change, _] = equations.solve(lp, &weights, &vec![0.0; vars], &row_residuals(lp, &x), None);
        x.iter_mut().zip(change).for_each(|(x, change)| *x += change);
        let [_, y] = equations.solve(lp, &weights, lp.cost, &vec![0.0; rows], None);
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
        let half_gap = dot(&slacks, &duals) / 2.0;
        let shifts = [&duals, &slacks].map(|partners| half_gap / partners.iter().sum::<f64>());
        for (values, shift) in [&mut slacks, &mut duals].into_iter().zip(shifts) {
            values.iter_mut().for_each(|value| *value += shift);
        }
        (self.sides, self.point, self.weights) = (sides, Vectors { x, y, slacks, duals }, weights);
        Some(())
    }

    fn residuals(&self, lp: BoundedLp) -> Residuals {
        let Vectors { x, y, slacks, duals } = &self.point;
        let cost = |var: usize| if lp.is_fixed(var) { 0.0 } else { lp.cost[var] - lp.priced(var, y) };
        let mut costs: Vec<f64> = (0..x.len()).map(cost).collect();
        self.sides.iter().zip(duals).for_each(|(side, dual)| costs[side.var] -= side.sign * dual);
        let sides =
            self.sides.iter().zip(slacks).map(|(side, slack)| slack - side.sign * (x[side.var] - side.value));
        Residuals { rows: row_residuals(lp, x), sides: sides.collect(), costs }
    }

    /// The worst of the relative infeasibilities and the relative gap.
    fn error(&self, lp: BoundedLp, residuals: &Residuals) -> f64 {
        let Vectors { x, slacks, duals, .. } = &self.point;
        let side = |(side, residual): (&Side, &f64)| residual.abs() / (1.0 + side.value.abs());
        let primal =
            self.sides.iter().zip(&residuals.sides).map(side).fold(largest(&residuals.rows), f64::max);
        let dual = largest(&residuals.costs) / (1.0 + largest(lp.cost));
        let gap = dot(slacks, duals) / (1.0 + dot(lp.cost, x).abs());
        if gap.is_nan() { f64::INFINITY } else { gap.max(primal / (1.0 + largest(x).sqrt())).max(dual) }
    }

    fn interior(&self, lp: BoundedLp) -> Interior {
        let mut reduced = vec![0.0; self.point.x.len()];
        self.sides
            .iter()
            .zip(&self.point.duals)
            .for_each(|(side, dual)| reduced[side.var] += side.sign * dual);
        for var in (0..reduced.len()).filter(|&var| lp.is_fixed(var)) {
            reduced[var] = lp.cost[var] - lp.priced(var, &self.point.y);
        }
        Interior { values: self.point.x.clone(), reduced }
    }

    /// Each slack times its dual, after a primal and a dual step of these lengths.
    fn products(&self, step: &Vectors, [primal, dual]: [f64; 2]) -> impl Iterator<Item = f64> {
        let slacks =
            self.point.slacks.iter().zip(&step.slacks).map(move |(own, change)| own + primal * change);
        let duals = self.point.duals.iter().zip(&step.duals).map(move |(own, change)| own + dual * change);
        slacks.zip(duals).map(|(slack, dual)| slack * dual)
    }

    fn lengths(&self, step: &Vectors, share: f64) -> [f64; 2] {
        [
            longest_step(&self.point.slacks, &step.slacks, share),
            longest_step(&self.point.duals, &step.duals, share),
        ]
    }

    fn step(&mut self, lp: BoundedLp, residuals: &Residuals, error: f64) -> Option<()> {
        let Vectors { x, slacks, duals, .. } = &self.point;
        self.weights.fill(0.0);
        for (side, (slack, dual)) in self.sides.iter().zip(slacks.iter().zip(duals)) {
            self.weights[side.var] += dual / slack;
        }
        // A free variable is weighted as if it had a bound some way off. A far greater weight would drown its rows.
        let mean_product = dot(slacks, duals) / slacks.len() as f64;
        let of_free = |var: usize| mean_product / (FREE_DISTANCE * (1.0 + x[var].abs())).powi(2);
        for (var, weight) in self.weights.iter_mut().enumerate() {
            let inverse = COLUMN_REGULARISATION + if *weight > 0.0 { *weight } else { of_free(var) };
            *weight = if lp.is_fixed(var) { 0.0 } else { inverse.recip() };
        }
        self.equations.factorize(lp, &self.weights)?;
        let step = self.corrected_step(lp, residuals, STEP_ACCURACY * error.min(1.0));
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

    /// The predictor aims at products of zero. How far it gets sets the target of the corrector.
    fn corrected_step(&self, lp: BoundedLp, residuals: &Residuals, tolerance: f64) -> Vectors {
        let Vectors { slacks, duals, .. } = &self.point;
        let mut changes: Vec<f64> = slacks.iter().zip(duals).map(|(slack, dual)| -slack * dual).collect();
        let predictor = self.newton_step(lp, residuals, &changes, None);
        let predicted: f64 = self.products(&predictor, self.lengths(&predictor, 1.0)).sum();
        let gap = dot(slacks, duals);
        let target = gap / slacks.len() as f64 * (predicted / gap).min(1.0).powi(3);
        for (change, (slack, dual)) in changes.iter_mut().zip(predictor.slacks.iter().zip(&predictor.duals)) {
            *change += target - slack * dual;
        }
        self.newton_step(lp, residuals, &changes, Some(tolerance))
    }

    /// The step that removes the residuals and changes each product by so much, to the first order.
    fn newton_step(
        &self,
        lp: BoundedLp,
        residuals: &Residuals,
        changes: &[f64],
        tolerance: Option<f64>,
    ) -> Vectors {
        let (Vectors { slacks, duals, .. }, mut h) = (&self.point, residuals.costs.clone());
        for (at, side) in self.sides.iter().enumerate() {
            h[side.var] -= side.sign * (changes[at] + duals[at] * residuals.sides[at]) / slacks[at];
        }
        let [x, y] = self.equations.solve(lp, &self.weights, &h, &residuals.rows, tolerance);
        let of_slack = |(side, residual): (&Side, &f64)| side.sign * x[side.var] - residual;
        let slack_steps: Vec<f64> = self.sides.iter().zip(&residuals.sides).map(of_slack).collect();
        let of_dual = |at: usize| (changes[at] - duals[at] * slack_steps[at]) / slacks[at];
        Vectors { x, y, duals: (0..duals.len()).map(of_dual).collect(), slacks: slack_steps }
    }
}

fn row_residuals(lp: BoundedLp, x: &[f64]) -> Vec<f64> {
    let logicals = &x[lp.columns.lines()..];
    logicals.iter().enumerate().map(|(row, logical)| -lp.rows.line(row).dot(x) - logical).collect()
}
