//! A first cut for a heuristic's sub-MIP, in which most variables are fixed.
//!
//! One pass over the rows leaves a small problem, where the full presolve would take most of the heuristic's time to get
//! there. The sums are plain ones: what round-off loses here, only a heuristic loses.

use super::mapping::Mapping;
use super::options::Infeasible;
use crate::problem::Problem;
use crate::tolerance::{FEASIBILITY, round_down, round_up};

/// The problem within these bounds, without the variables that they fix and the rows that they settle.
pub(crate) fn without_fixed(
    whole: &Problem,
    mut lower: Vec<f64>,
    mut upper: Vec<f64>,
) -> Result<(Problem, Mapping), Infeasible> {
    for var in 0..whole.vars() {
        if whole.integer[var] && lower[var] < upper[var] {
            (lower[var], upper[var]) = (round_up(lower[var]), round_down(upper[var]));
        }
        if lower[var] > upper[var] {
            return Err(Infeasible);
        }
    }
    let mut rows = Vec::new();
    for row in 0..whole.row_count() {
        if may_be_broken(whole, row, &mut lower, &mut upper)? {
            rows.push(row);
        }
    }
    let (mut part, mut mapping) =
        (Problem { offset: whole.offset, ..Problem::default() }, Mapping::default());
    let mut inner = vec![None; whole.vars()];
    for (var, inner) in inner.iter_mut().enumerate() {
        if lower[var] < upper[var] {
            *inner = Some(part.push_var(whole.cost[var], lower[var], upper[var], whole.integer[var]));
            mapping.origin.push(var as u32);
        }
        let constant = if inner.is_some() { 0.0 } else { lower[var] };
        part.offset += whole.cost[var] * constant;
        mapping.constant.push(constant);
        mapping.terms.push(inner.map(|inner| (inner, 1.0)));
    }
    for row in rows {
        mapping.row_origin.push(Some(row as u32));
        let line = whole.rows.line(row);
        let taken = line.dot(&mapping.constant);
        let terms = line.iter().filter_map(|(var, a)| Some((inner[var]?, a)));
        part.push_row(terms, whole.row_lower[row] - taken, whole.row_upper[row] - taken);
    }
    Ok((part, mapping))
}

/// Tightens the row's integer variables. Returns whether the bounds left a point that breaks it.
fn may_be_broken(
    problem: &Problem,
    row: usize,
    lower: &mut [f64],
    upper: &mut [f64],
) -> Result<bool, Infeasible> {
    let line = problem.rows.line(row);
    let (least, most) = line.range(lower, upper);
    let (above, below) = (problem.row_upper[row] - least, most - problem.row_lower[row]);
    if above < -FEASIBILITY || below < -FEASIBILITY {
        return Err(Infeasible);
    }
    if least >= problem.row_lower[row] - FEASIBILITY / 10.0
        && most <= problem.row_upper[row] + FEASIBILITY / 10.0
    {
        return Ok(false);
    }
    let (sign, slack) = if above < below { (1.0, above) } else { (-1.0, below) };
    for (var, a) in line.iter() {
        if a.abs() * (upper[var] - lower[var]) > slack && problem.integer[var] {
            let steps = round_down(slack.max(0.0) / a.abs());
            if sign * a > 0.0 {
                upper[var] = lower[var] + steps;
            } else {
                lower[var] = upper[var] - steps;
            }
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::without_fixed;
    use crate::problem::Problem;

    /// The points of `0..=2` for each variable that meet the rows and these bounds.
    fn solutions(problem: &Problem, lower: &[f64], upper: &[f64]) -> Vec<Vec<f64>> {
        let digits =
            |code: usize| (0..problem.vars()).map(|var| (code / 3usize.pow(var as u32) % 3) as f64).collect();
        let holds = |point: &Vec<f64>| {
            let meets = |row| {
                (problem.row_lower[row]..=problem.row_upper[row]).contains(&problem.rows.line(row).dot(point))
            };
            (0..problem.vars()).all(|var| (lower[var]..=upper[var]).contains(&point[var]))
                && (0..problem.row_count()).all(meets)
        };
        (0..3usize.pow(problem.vars() as u32)).map(digits).filter(holds).collect()
    }

    #[test]
    fn the_part_has_the_same_solutions_at_the_same_costs() {
        let mut outcomes = [0; 2];
        for seed in 0..500 {
            let (rng, mut whole) = (&mut ChaCha8Rng::seed_from_u64(seed), Problem::default());
            let mut draw = |least: i32, most: i32| f64::from(rng.random_range(least..=most));
            (0..5).for_each(|_| _ = whole.push_var(draw(-3, 3), 0.0, 2.0, true));
            for _ in 0..3 {
                let terms: Vec<_> =
                    (0..5).map(|var| (var, draw(-3, 3))).filter(|term| term.1 != 0.0).collect();
                let side = draw(-6, 3);
                whole.push_row(terms, side, side + draw(0, 12));
            }
            let (lower, upper): (Vec<_>, Vec<_>) =
                (0..5).map(|_| draw(0, 5)).map(|at| if at <= 2.0 { (at, at) } else { (0.0, 2.0) }).unzip();
            let expected = solutions(&whole, &lower, &upper);
            let Ok((part, mapping)) = without_fixed(&whole, lower, upper) else {
                assert!(expected.is_empty(), "seed {seed}");
                outcomes[0] += 1;
                continue;
            };
            let inner = solutions(&part, &part.lower, &part.upper);
            assert_eq!(
                inner.iter().map(|point| mapping.expand(point)).collect::<Vec<_>>(),
                expected,
                "seed {seed}"
            );
            assert!(inner.iter().zip(&expected).all(|(a, b)| part.objective(a) == whole.objective(b)));
            outcomes[1] += usize::from(!expected.is_empty());
        }
        assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
    }
}
