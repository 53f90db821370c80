//! From which bound each variable, and each row's activity, is measured at one point.
//!
//! For a continuous variable that bound may depend on a binary (Marchand and Wolsey 2001). The choice depends on a sum
//! only through the sign of the variable's coefficient, so it is made once for all sums of a round.

use super::LpView;
use super::knapsack::Base;
use crate::tolerance::{EPSILON, FEASIBILITY, fractionality};

/// From which bound a continuous variable under a fractional binary is measured.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Nearest,
    /// From the variable bound, where that keeps the slack in the row, as a flow cover needs.
    Flows,
    /// From the variable bound, where that leaves only the binary in the row, as mixing needs.
    Setups,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Fixed,
    Integer,
    Continuous,
}

pub(super) struct Measure {
    pub role: Role,
    pub lower: f64,
    pub upper: f64,
    pub value: f64,
    /// The nearest bound below and above, each with its distance.
    pub nearest: [(f64, Base); 2],
    /// For a negative and for a positive coefficient: whether each reading takes the bound above.
    from_above: [[bool; 3]; 2],
}

impl Measure {
    /// Past the variables come the rows' activities.
    pub fn new(view: &LpView, var: usize) -> Self {
        let (lower, upper, value, is_integer) =
            match var.checked_sub(view.point.len()).map(|row| &view.rows[row]) {
                Some(row) => (row.lower, row.upper, row.activity, row.is_integral),
                None => (view.lower[var], view.upper[var], view.point[var], view.problem.integer[var]),
            };
        let mut nearest = [(value - lower, Base::Constant(lower)), (upper - value, Base::Constant(upper))];
        for (side, sign) in [(0, -1.0), (1, 1.0)].into_iter().filter(|_| var < view.point.len()) {
            for bound in &view.structure.variable_bounds[2 * var + side] {
                let distance = (sign * (bound.at(view.point) - value)).max(0.0);
                let margin = if matches!(nearest[side].1, Base::Constant(_)) { EPSILON } else { -EPSILON };
                if view.is_binary(bound.binary) && distance < nearest[side].0 + margin {
                    nearest[side] = (distance, Base::Variable(*bound));
                }
            }
        }
        // An integer that sits on a variable bound, and on no plain one, is better seen as continuous.
        let is_held =
            nearest[0].0.min(nearest[1].0) <= EPSILON && (value - lower).min(upper - value) > FEASIBILITY;
        let role = match (lower == upper, is_integer && !is_held) {
            (true, _) => Role::Fixed,
            (_, true) => Role::Integer,
            _ => Role::Continuous,
        };
        let from_above = [false, true].map(|is_positive| choose_sides(view, nearest, is_positive));
        Measure { role, lower, upper, value, nearest, from_above }
    }

    pub fn is_from_above(&self, a: f64, reading: Reading) -> bool {
        self.from_above[usize::from(a > 0.0)][reading as usize]
    }
}

fn choose_sides(view: &LpView, nearest @ [below, above]: [(f64, Base); 2], is_positive: bool) -> [bool; 3] {
    let plain = match (below.1, above.1) {
        _ if (below.0 - above.0).abs() > FEASIBILITY => above.0 < below.0,
        (Base::Constant(_), Base::Variable(_)) => is_positive,
        (Base::Variable(_), Base::Constant(_)) => false,
        _ => !is_positive,
    };
    let side_if_switched = |is_above: bool| match nearest[usize::from(is_above)].1 {
        Base::Variable(bound) if fractionality(view.point[bound.binary]) > FEASIBILITY => is_above,
        _ => plain,
    };
    [plain, side_if_switched(is_positive), side_if_switched(!is_positive)]
}
