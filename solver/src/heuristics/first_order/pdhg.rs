//! The primal-dual hybrid gradient method, for a rough solution of a relaxation from products with its matrix alone.
//!
//! It is the restarted, reflected Halpern form of Lu and Yang (2024), with the diagonal steps of Pock and Chambolle (2011).
//! Nothing is proven by it.

use crate::plugin::Problem;
use crate::presolve::without_fixed;
use crate::sparse::Matrix;

/// Passes that bring each line's largest entry towards one (Ruiz 2001). More change little.
const EQUILIBRATIONS: usize = 3;
/// A restart comes when the residual has fallen to this share, or the iterations since the last are this share of all.
/// Both are the paper's.
const SUFFICIENT_DECAY: f64 = 0.2;
const LONGEST_EPOCH: f64 = 0.36;
/// The residual and the limits are looked at only at every so many iterations, as that costs about as much as one.
pub(super) const CHECK_INTERVAL: u64 = 10;

/// One half of the saddle-point problem: the variables with the columns, or the multipliers with the rows.
#[derive(Clone, Default)]
struct Side {
    /// The lines that are in play, and their entries, numbered by the other side's places.
    members: Vec<usize>,
    lines: Matrix,
    lower: Vec<f64>,
    upper: Vec<f64>,
    step: Vec<f64>,
    /// The iterate, where the epoch began, the image of the iterate under one plain step, and its reflection in that image.
    now: Vec<f64>,
    anchor: Vec<f64>,
    image: Vec<f64>,
    reflection: Vec<f64>,
}

impl Side {
    fn start_at(&mut self, values: &[f64]) {
        self.image = self.members.iter().map(|&member| values[member]).collect();
        self.reflection.clone_from(&self.image);
        self.restart();
    }

    fn restart(&mut self) {
        self.now.clone_from(&self.image);
        self.anchor.clone_from(&self.image);
    }

    /// The squared distance of the image from a point, in the norm of the steps.
    fn distance(&self, point: &[f64]) -> f64 {
        self.image.iter().zip(point).zip(&self.step).map(|((a, b), step)| (a - b) * (a - b) / step).sum()
    }

    /// Takes a plain step to `image(place, value)`, and moves the iterate to its reflection, pulled back towards the anchor.
    #[inline]
    fn advance(&mut self, pull: f64, image: impl Fn(&Self, usize, f64) -> f64) {
        for place in 0..self.now.len() {
            let next = image(self, place, self.now[place]);
            let reflection = 2.0 * next - self.now[place];
            (self.image[place], self.reflection[place]) = (next, reflection);
            self.now[place] = reflection + pull * (self.anchor[place] - reflection);
        }
    }
}

/// A solve that can go on under other bounds.
#[derive(Clone)]
pub(super) struct Pdhg {
    /// The last point, and the rows' multipliers.
    pub point: Vec<f64>,
    multipliers: Vec<f64>,
    /// The scales of the columns and the rows.
    scales: [Vec<f64>; 2],
    /// The dual steps are multiplied by it, and the primal ones divided.
    primal_weight: f64,
    primal: Side,
    dual: Side,
    cost: Vec<f64>,
    iterations: u64,
    /// The iterations since the last restart, and the first residual after it.
    epoch: u64,
    first_residual: f64,
}

impl Pdhg {
    pub fn new(problem: &Problem, point: Vec<f64>) -> Self {
        let mut scales = [vec![1.0; problem.vars()], vec![1.0; problem.row_count()]];
        for _ in 0..EQUILIBRATIONS {
            let rescaled = |lines: &Matrix, own: &[f64], other: &[f64]| -> Vec<f64> {
                let largest = |line| {
                    lines.line(line).iter().fold(0.0, |most, (i, a)| f64::max(most, a.abs() * other[i]))
                };
                let scale = |(line, &scale): (usize, &f64)| {
                    Some((scale / largest(line)).sqrt()).filter(|new| new.is_finite()).unwrap_or(scale)
                };
                own.iter().enumerate().map(scale).collect()
            };
            let [columns, rows] = &scales;
            scales = [rescaled(&problem.columns, columns, rows), rescaled(&problem.rows, rows, columns)];
        }
        let multipliers = vec![0.0; problem.row_count()];
        let (primal, dual) = Default::default();
        Pdhg {
            point,
            multipliers,
            scales,
            primal_weight: 0.0,
            primal,
            dual,
            cost: Vec::new(),
            iterations: 0,
            epoch: 0,
            first_residual: 0.0,
        }
    }

    pub fn iteration_work(&self) -> u64 {
        iteration_work(&self.dual.lines, self.primal.members.len())
    }

    pub fn reduced_cost(&self, problem: &Problem, var: usize) -> f64 {
        problem.cost[var] - problem.columns.line(var).dot(&self.multipliers)
    }

    /// Goes on within these bounds, without the variables that they fix and the rows that they settle.
    pub fn restrict(&mut self, problem: &Problem, lower: &[f64], upper: &[f64]) {
        let Ok((part, mapping)) = without_fixed(problem, lower.to_vec(), upper.to_vec()) else { return };
        let open = mapping.select(&self.point).into_iter().zip(part.lower.iter().zip(&part.upper));
        self.point = mapping
            .expand(&open.map(|(value, (&lower, &upper))| value.max(lower).min(upper)).collect::<Vec<_>>());
        let vars = mapping.origin.iter().map(|&var| var as usize).collect();
        let rows = mapping.row_origin.iter().flatten().map(|&row| row as usize).collect();
        let mut primal = Side { members: vars, lower: part.lower, upper: part.upper, ..Side::default() };
        let mut dual = Side {
            members: rows,
            lines: part.rows,
            lower: part.row_lower,
            upper: part.row_upper,
            ..Side::default()
        };
        let earlier = std::mem::replace(&mut self.multipliers, vec![0.0; problem.row_count()]);
        dual.members.iter().for_each(|&row| self.multipliers[row] = earlier[row]);
        primal.lines = dual.lines.transposed(primal.members.len());
        let scales =
            |side: &Side, all: &[f64]| side.members.iter().map(|&member| all[member]).collect::<Vec<_>>();
        let (columns, rows) = (scales(&primal, &self.scales[0]), scales(&dual, &self.scales[1]));
        (primal.step, dual.step) =
            (steps(&primal.lines, &columns, &rows), steps(&dual.lines, &rows, &columns));
        primal.start_at(&self.point);
        dual.start_at(&self.multipliers);
        self.cost = primal.members.iter().map(|&var| problem.cost[var]).collect();
        if self.primal_weight == 0.0 {
            let size = |place: usize| {
                [dual.lower[place], dual.upper[place]]
                    .into_iter()
                    .filter(|side| side.is_finite())
                    .fold(0.0, |most, side| f64::max(most, side * side))
            };
            let costs: f64 = self.cost.iter().zip(&primal.step).map(|(cost, step)| cost * cost * step).sum();
            let sides: f64 = dual.step.iter().enumerate().map(|(place, step)| size(place) * step).sum();
            self.primal_weight = if costs > 0.0 && sides > 0.0 { (costs / sides).sqrt() } else { 1.0 };
        }
        (self.primal, self.dual, self.iterations, self.epoch) = (primal, dual, 0, 0);
    }

    pub fn iterate(&mut self, count: u64) {
        for _ in 0..count {
            let is_checked = self.epoch == 0 || self.epoch.is_multiple_of(CHECK_INTERVAL);
            self.step();
            if is_checked {
                self.restart_if_due();
            }
        }
        self.primal.members.iter().zip(&self.primal.image).for_each(|(&var, &value)| self.point[var] = value);
        self.dual
            .members
            .iter()
            .zip(&self.dual.image)
            .for_each(|(&row, &value)| self.multipliers[row] = value);
    }

    fn step(&mut self) {
        let (weight, pull) = (self.primal_weight, 1.0 / (self.epoch + 2) as f64);
        let (inverse_weight, cost) = (1.0 / weight, &self.cost);
        self.primal.advance(pull, |side, place, value| {
            let gradient = cost[place] - side.lines.line(place).dot(&self.dual.now);
            (value - side.step[place] * inverse_weight * gradient)
                .max(side.lower[place])
                .min(side.upper[place])
        });
        self.dual.advance(pull, |side, place, value| {
            let (activity, step) =
                (side.lines.line(place).dot(&self.primal.reflection), side.step[place] * weight);
            (value + step * (side.lower[place] - activity)).max(0.0)
                + (value + step * (side.upper[place] - activity)).min(0.0)
        });
        (self.iterations, self.epoch) = (self.iterations + 1, self.epoch + 1);
    }

    /// The new primal weight is halfway to the one at which both sides would have moved alike.
    fn restart_if_due(&mut self) {
        let (primal, dual, weight) = (&mut self.primal, &mut self.dual, self.primal_weight);
        let residual =
            (weight * primal.distance(&primal.reflection) + dual.distance(&dual.reflection) / weight).sqrt();
        if self.epoch == 1 {
            self.first_residual = residual;
        } else if residual <= SUFFICIENT_DECAY * self.first_residual
            || self.epoch as f64 >= LONGEST_EPOCH * self.iterations as f64
        {
            let balance = (dual.distance(&dual.anchor) / primal.distance(&primal.anchor)).sqrt();
            if balance.is_normal() {
                self.primal_weight = (weight * balance.clamp(weight / 100.0, weight * 100.0)).sqrt();
            }
            primal.restart();
            dual.restart();
            self.epoch = 0;
        }
    }
}

/// The work of one iteration on these rows. Its two products run through memory in order, so they count as one.
pub(super) fn iteration_work(rows: &Matrix, vars: usize) -> u64 {
    (rows.nonzeros() + 3 * (rows.lines() + vars)) as u64 + 1
}

/// For each line, `own scale / sum of |entry| * other scale`. No steps that are longer are known to converge.
fn steps(lines: &Matrix, own: &[f64], other: &[f64]) -> Vec<f64> {
    let size = |line: usize| lines.line(line).iter().map(|(i, a)| a.abs() * other[i]).sum::<f64>();
    own.iter()
        .enumerate()
        .map(|(line, scale)| if lines.line(line).is_empty() { 1.0 } else { 0.99 * scale / size(line) })
        .collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::Pdhg;
    use crate::problem::Problem;
    use crate::{Constraint, Lp, Model, Sense, Settings};

    #[test]
    fn it_converges_to_the_simplex_optimum_also_after_fixings() {
        for seed in 0..30 {
            let (rng, mut model) = (&mut ChaCha8Rng::seed_from_u64(seed), Model::new(Sense::Minimize));
            let vars: Vec<_> =
                (0..12).map(|_| model.add_continuous(rng.random_range(-5.0..5.0), 0.0..=2.0)).collect();
            for row in 0..8 {
                let scale = 10f64.powi(rng.random_range(-2..3));
                let terms: Vec<_> =
                    vars.iter().map(|&var| (var, scale * rng.random_range(-1.0..1.0))).collect();
                let at_one: f64 = terms.iter().map(|term| term.1).sum();
                model.add_row(match row % 3 {
                    0 => Constraint::at_most(terms, at_one + scale),
                    1 => Constraint::at_least(terms, at_one - scale),
                    _ => Constraint::equal(terms, at_one),
                });
            }
            let mut method = Pdhg::new(&Problem::new(&model), vec![0.0; vars.len()]);
            for fixed in [0, 4] {
                vars[..fixed].iter().for_each(|&var| model.set_bounds(var, 1.0, 1.0));
                let (problem, mut lp) = (Problem::new(&model), Lp::new(&model).unwrap());
                lp.solve(&Settings::default()).unwrap();
                method.restrict(&problem, &problem.lower, &problem.upper);
                method.iterate(5000);
                assert!((problem.objective(&method.point) - lp.objective()).abs() < 1e-3, "seed {seed}");
                assert!(model.violation(&method.point) < 1e-2, "seed {seed}");
            }
        }
    }
}
