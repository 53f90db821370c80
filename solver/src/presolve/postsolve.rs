//! Postsolve: the reductions, undone from the last to the first (Andersen and Andersen 1995).
//!
//! Each step takes an optimal basic solution of the problem after a reduction to one of the problem before it. With
//! duals `y` and reduced costs `z = c - y A`, it keeps three things true:
//! - as many variables and rows are basic as there are rows, and their duals are zero;
//! - whatever is at its lower bound or side has a dual >= 0, and whatever is at its upper has one <= 0;
//! - that holds for equal bounds too, so the status always tells which of the two is binding.
//!
//! A row that is dropped as idle needs no step: it is basic, and its dual is zero. With all costs taken as zero,
//! the same steps carry back a Farkas proof.

use crate::basis::BasisStatus::{self, AtLower, AtUpper, Basic};
use crate::sparse::{Line, Matrix};

/// A variable or a row in a basic solution.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    /// Not kept for rows.
    pub value: f64,
    /// A row's dual, or a variable's reduced cost.
    pub dual: f64,
    pub status: BasisStatus,
}

impl Member {
    const IDLE: Member = Member { value: 0.0, dual: 0.0, status: Basic };

    /// One that is held by the bound which its dual presses on.
    pub fn nonbasic(value: f64, dual: f64) -> Self {
        Member { value, dual, status: if dual < 0.0 { AtUpper } else { AtLower } }
    }

    fn hold(&mut self, status: BasisStatus) {
        if self.status != Basic {
            self.status = status;
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct BasicSolution {
    pub vars: Vec<Member>,
    pub rows: Vec<Member>,
}

/// A row or a column as it was at the time of a step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Saved(u32);

/// A variable's value as `constant + terms`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Definition {
    pub constant: f64,
    pub terms: Saved,
}

/// A lower and an upper bound, or side.
pub(super) type Range = (f64, f64);

/// Which ends of a range were replaced by tighter ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tightened {
    lower: bool,
    upper: bool,
}

impl Tightened {
    pub fn between(old: Range, new: Range) -> Self {
        Tightened { lower: new.0 > old.0, upper: new.1 < old.1 }
    }
}

/// A row that a variable could always meet, and the value at which the variable just does.
#[derive(Clone, Debug)]
pub(super) struct Demand {
    pub row: usize,
    pub side: BasisStatus,
    pub value: Definition,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// A variable was removed at a value.
    Fixed { var: usize, value: f64, cost: f64, column: Saved },
    /// A variable's range was cut down to one of its bounds.
    HeldVar { var: usize, status: BasisStatus },
    /// An inequality became an equation at one of its sides.
    HeldRow { row: usize, status: BasisStatus },
    /// An equation was solved for a variable. If the row stayed, its sides stand for that variable's bounds.
    Substituted { var: usize, row: usize, pivot: f64, value: Definition, cost: f64, column: Saved },
    /// The row `a * var` became bounds.
    SingletonRow { row: usize, var: usize, a: f64, tightened: Tightened },
    /// The row `ratio * kept` gave its sides to the row `kept`.
    ParallelRow { row: usize, kept: usize, ratio: f64, tightened: Tightened },
    /// A row could only just reach this side, and its variables were fixed.
    ForcingRow { row: usize, side: BasisStatus, terms: Saved },
    /// A variable of no cost could meet all its rows by going far enough in the direction `sign`.
    ForcingColumn { var: usize, sign: f64, demands: Vec<Demand> },
    /// The variable `kept` came to stand for `kept + ratio * var`.
    ParallelColumn { var: usize, kept: usize, ratio: f64, bounds: Range, kept_bounds: Range },
    /// The row `rest + a * var` lost that variable, which has no cost and no other row, and got wider sides.
    AbsorbedSlack { var: usize, row: usize, a: f64, rest: Saved, bounds: Range, sides: Range },
    /// An inequality became an equation, with a new variable for its activity.
    AddedSlack { var: usize, row: usize },
}

/// The reductions that were made, in order.
#[derive(Clone, Debug, Default)]
pub(super) struct Postsolve {
    pub steps: Vec<Step>,
    saved: Matrix,
}

impl Postsolve {
    pub fn save(&mut self, line: impl IntoIterator<Item = (usize, f64)>) -> Saved {
        self.saved.push(line);
        Saved(self.saved.lines() as u32 - 1)
    }

    fn line(&self, saved: Saved) -> Line<'_> {
        self.saved.line(saved.0 as usize)
    }

    /// Each variable that was fixed or substituted, with its constant and its terms.
    pub fn definitions(&self) -> impl DoubleEndedIterator<Item = (usize, f64, Line<'_>)> {
        self.steps.iter().filter_map(|step| match *step {
            Step::Fixed { var, value, .. } => Some((var, value, Line { index: &[], value: &[] })),
            Step::Substituted { var, value, .. } => Some((var, value.constant, self.line(value.terms))),
            _ => None,
        })
    }

    /// Fills in the removed variables and rows, which must be idle so far. Costs count `cost_weight` times.
    pub fn undo(&self, solution: &mut BasicSolution, cost_weight: f64) {
        self.steps.iter().rev().for_each(|step| self.undo_step(step, solution, cost_weight));
    }

    fn undo_step(&self, step: &Step, BasicSolution { vars, rows }: &mut BasicSolution, cost_weight: f64) {
        let reduced_cost = |cost: f64, column: Saved, rows: &[Member]| {
            cost_weight * cost - self.line(column).iter().map(|(row, a)| a * rows[row].dual).sum::<f64>()
        };
        match *step {
            Step::Fixed { var, value, cost, column } => {
                vars[var] = Member::nonbasic(value, reduced_cost(cost, column, rows));
            }
            Step::HeldVar { var, status } => vars[var].hold(status),
            Step::HeldRow { row, status } => rows[row].hold(status),
            Step::Substituted { var, row, pivot, value, cost, column } => {
                let Member { dual, status, .. } = rows[row];
                let value = self.evaluate(value, vars);
                vars[var] = Member { value, dual: -pivot * dual, status: scaled(status, -pivot) };
                rows[row] = Member::nonbasic(0.0, dual + reduced_cost(cost, column, rows) / pivot);
            }
            Step::SingletonRow { row, var, a, tightened } => {
                rows[row] = take_over(&mut vars[var], a, tightened)
            }
            Step::ParallelRow { row, kept, ratio, tightened } => {
                rows[row] = take_over(&mut rows[kept], ratio, tightened);
            }
            Step::ForcingRow { row, side, terms } => {
                rows[row] = price_forcing_row(self.line(terms), side, vars)
            }
            Step::ForcingColumn { var, sign, ref demands } => {
                let values = demands.iter().map(|demand| (demand, self.evaluate(demand.value, vars)));
                if let Some((demand, value)) = values.max_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)))
                    && sign * (value - vars[var].value) > 0.0
                {
                    (vars[var], rows[demand.row].status) = (Member { value, ..Member::IDLE }, demand.side);
                }
            }
            Step::ParallelColumn { var, kept, ratio, bounds, kept_bounds } => {
                (vars[var], vars[kept]) = split(vars[kept], ratio, bounds, kept_bounds);
            }
            Step::AbsorbedSlack { var, row, a, rest, bounds, sides } => {
                let value = self.evaluate(Definition { constant: 0.0, terms: rest }, vars);
                (vars[var], rows[row]) = split(Member { value, ..rows[row] }, -a, bounds, sides);
            }
            Step::AddedSlack { var, row } => rows[row].status = vars[var].status,
        }
    }

    fn evaluate(&self, Definition { constant, terms }: Definition, vars: &[Member]) -> f64 {
        constant + self.line(terms).iter().map(|(var, a)| a * vars[var].value).sum::<f64>()
    }
}

impl BasicSolution {
    pub(super) fn idle(vars: usize, rows: usize) -> Self {
        BasicSolution { vars: vec![Member::IDLE; vars], rows: vec![Member::IDLE; rows] }
    }
}

/// The status of `factor * x`, given that of `x`.
pub(super) fn scaled(status: BasisStatus, factor: f64) -> BasisStatus {
    match status {
        AtLower if factor < 0.0 => AtUpper,
        AtUpper if factor < 0.0 => AtLower,
        status => status,
    }
}

/// The range of `factor * x`, given that of `x`.
pub(super) fn scaled_range((lower, upper): Range, factor: f64) -> Range {
    if factor > 0.0 { (factor * lower, factor * upper) } else { (factor * upper, factor * lower) }
}

/// The row `factor * member`, which tightened the member's range. If that is what holds the member, the row takes
/// over its dual, and the member becomes basic.
fn take_over(member: &mut Member, factor: f64, tightened: Tightened) -> Member {
    let Member { value, dual, status } = *member;
    if !((status == AtLower && tightened.lower) || (status == AtUpper && tightened.upper)) {
        return Member::IDLE;
    }
    *member = Member { value, ..Member::IDLE };
    Member { value: 0.0, dual: dual / factor, status: scaled(status, factor) }
}

/// A forcing row gets the least dual that gives all its variables' reduced costs the right sign: a ratio test.
/// The variable that sets it becomes basic.
fn price_forcing_row(terms: Line, side: BasisStatus, vars: &mut [Member]) -> Member {
    let sign = if side == AtLower { 1.0 } else { -1.0 };
    let ratios =
        terms.iter().filter(|term| vars[term.0].status != Basic).map(|(var, a)| (var, vars[var].dual / a));
    let entering = ratios.filter(|ratio| sign * ratio.1 > 0.0).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let dual = entering.map_or(0.0, |ratio| ratio.1);
    for (var, a) in terms.iter() {
        vars[var].dual -= a * dual;
        vars[var].hold(scaled(side, -a));
    }
    entering.map_or(Member::IDLE, |(var, _)| {
        vars[var] = Member { value: vars[var].value, ..Member::IDLE };
        Member { value: 0.0, dual, status: side }
    })
}

/// Divides `total = factor * x + y` between `x` and `y`, each within its range. At most one is basic, as the total is.
fn split(total: Member, factor: f64, x_range: Range, y_range: Range) -> (Member, Member) {
    let ranges = [scaled_range(x_range, factor), y_range];
    let end = |range: Range, status| if status == AtLower { range.0 } else { range.1 };
    let mut parts = ranges.map(|range| Member { value: end(range, total.status), ..total });
    if total.status == Basic || parts.iter().any(|part| part.value.is_infinite()) {
        // One rests on a bound that leaves the other within its range.
        let choices = [(0, AtLower), (0, AtUpper), (1, AtLower), (1, AtUpper)];
        let choices = choices.map(|(part, status)| (part, status, end(ranges[part], status)));
        let excess = |&(part, _, bound): &(usize, BasisStatus, f64)| {
            let (rest, (lower, upper)) = (total.value - bound, ranges[1 - part]);
            (lower - rest).max(rest - upper).max(0.0)
        };
        let finite = choices.into_iter().filter(|choice| choice.2.is_finite());
        let (part, status, value) =
            finite.min_by(|a, b| excess(a).total_cmp(&excess(b))).unwrap_or((0, AtLower, 0.0));
        parts[part] = Member { value, status, ..total };
        parts[1 - part] = Member { value: total.value - value, ..total };
    }
    let [x, y] = parts;
    (Member { value: x.value / factor, dual: x.dual * factor, status: scaled(x.status, factor) }, y)
}
