//! What the binaries imply: variable bounds, the network that those switch, and the sets of literals of which at most one is true.
//!
//! The literal `2 j + 1` says that binary `j` is one, and `2 j` that it is zero.

use super::network::Network;
use crate::presolve::Implication;
use crate::problem::Problem;
use crate::safe::{Activity, round_off};
use crate::sparse::Matrix;
use crate::tolerance::{FEASIBILITY, MARGIN};

/// Variable bounds kept for one side of one variable.
const MAX_VARIABLE_BOUNDS: usize = 24;

/// `x <= constant + slope * binary`, or the same with `>=`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VariableBound {
    pub binary: usize,
    pub slope: f64,
    pub constant: f64,
}

impl VariableBound {
    pub fn at(&self, point: &[f64]) -> f64 {
        self.constant + self.slope * point[self.binary]
    }
}

#[derive(Debug, Default)]
pub(crate) struct Structure {
    /// By the slot of the bound: two for each variable, the lower first.
    pub(crate) variable_bounds: Vec<Vec<VariableBound>>,
    pub(crate) cliques: Matrix,
    /// The cliques of each literal.
    pub(crate) memberships: Matrix,
    /// Empty if no variable has a variable upper bound.
    pub(crate) network: Network,
}

impl Structure {
    pub fn new(problem: &Problem, implications: &[Implication]) -> Self {
        let mut structure =
            Structure { variable_bounds: vec![Vec::new(); 2 * problem.vars()], ..Structure::default() };
        for row in 0..problem.row_count() {
            for (sign, limit) in [(1.0, problem.row_upper[row]), (-1.0, -problem.row_lower[row])] {
                if limit.is_finite() {
                    structure.read_side(problem, row, sign, limit);
                }
            }
        }
        for &Implication { binary, value, bound } in implications {
            let (binary, var) = (binary as usize, bound.var as usize);
            let otherwise = if bound.is_upper { problem.upper[var] } else { problem.lower[var] };
            let gain = if bound.is_upper { otherwise - bound.value } else { bound.value - otherwise };
            if binary == var || !problem.is_binary(binary) || !(MARGIN..f64::INFINITY).contains(&gain) {
                continue;
            }
            if problem.is_binary(var) {
                let (first, second) = (2 * binary + usize::from(value), bound.slot());
                structure.cliques.push([(first.min(second), 1.0), (first.max(second), 1.0)]);
            } else {
                let (at_zero, at_one) =
                    if value { (otherwise, bound.value) } else { (bound.value, otherwise) };
                structure.add_bound(
                    bound.slot(),
                    VariableBound { binary, slope: at_one - at_zero, constant: at_zero },
                );
            }
        }
        structure.memberships = structure.cliques.transposed(2 * problem.vars());
        if structure.variable_bounds.iter().skip(1).step_by(2).any(|bounds| !bounds.is_empty()) {
            structure.network = Network::find(problem);
        }
        structure
    }

    /// Keeps the tighter end of two bounds on the same binary.
    fn add_bound(&mut self, slot: usize, new: VariableBound) {
        let (bounds, tighter) =
            (&mut self.variable_bounds[slot], if slot % 2 == 1 { f64::min } else { f64::max });
        if let Some(old) = bounds.iter_mut().find(|old| old.binary == new.binary) {
            let (at_zero, at_one) = (
                tighter(old.constant, new.constant),
                tighter(old.constant + old.slope, new.constant + new.slope),
            );
            (old.constant, old.slope) = (at_zero, at_one - at_zero);
        } else if bounds.len() < MAX_VARIABLE_BOUNDS {
            bounds.push(new);
        }
    }

    /// Reads `sign * row <= limit`.
    fn read_side(&mut self, problem: &Problem, row: usize, sign: f64, limit: f64) {
        let terms = problem.rows.line(row).iter().map(|(var, a)| (var, sign * a));
        let mut binaries = terms.clone().filter(|term| problem.is_binary(term.0));
        if problem.rows.line(row).len() == 2
            && let (Some((binary, b)), Some((var, a))) =
                (binaries.next(), terms.clone().find(|term| !problem.is_binary(term.0)))
        {
            return self.add_bound(
                2 * var + usize::from(a > 0.0),
                VariableBound { binary, slope: -b / a, constant: limit / a },
            );
        }
        let mut least = Activity::default();
        terms
            .clone()
            .for_each(|(var, a)| least.add(a, if a > 0.0 { problem.lower[var] } else { problem.upper[var] }));
        let Some(room) = least.short_of(limit) else { return };
        let room = room + FEASIBILITY + round_off(0, limit.abs() + room.abs()) + least.margin();
        let binaries = terms.filter(|term| problem.is_binary(term.0));
        let mut literals: Vec<(f64, usize)> =
            binaries.map(|(var, a)| (a.abs(), 2 * var + usize::from(a > 0.0))).collect();
        literals.sort_by(|a, b| b.0.total_cmp(&a.0));
        let size = 1 + literals.windows(2).take_while(|pair| pair[0].0 + pair[1].0 > room).count();
        if size >= 2 {
            literals[..size].sort_unstable_by_key(|literal| literal.1);
            self.cliques.push(literals[..size].iter().map(|literal| (literal.1, 1.0)));
        }
    }
}
