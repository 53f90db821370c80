//! The rows and bounds in the Farkas proof of a basis (Gleeson and Ryan 1990).
//!
//! The proof writes one basic variable, or row, in terms of those that are not basic. These are linearly independent,
//! so it is the only dependence among its members. Without any one of them the others are independent, and can all hold
//! with equality. So each is needed, unless its multiplier is round-off.
//!
//! A small multiplier need not be: along a chain with losses, each is a share of the next. A variable's terms and the
//! multiplier of its bound add up to zero, so where all but one of them are known well, the last is known too.

use rustc_hash::FxHashSet;

use super::subset::{Requirement, loose_bounds};
use crate::sparse::Matrix;
use crate::tolerance::{NEGLIGIBLE, ROUND_OFF};
use crate::{BasisStatus, Lp, Model};

/// A member with less than this share of the greatest weight in the proof may be there by round-off.
const SURE_WEIGHT: f64 = 1e-7;
/// A multiplier that follows from others is no round-off while its relative error stays under this.
const SURE_ERROR: f64 = 1e-3;

pub(super) struct Circuit {
    /// Rows first, and then bounds, in the model's order.
    pub(super) members: Vec<Requirement>,
    /// Those that are surely needed, if the members have no solution.
    pub(super) needed: FxHashSet<Requirement>,
    /// Whether its only integers are binaries that are in the proof by 0 or 1. They can then stay there when a member
    /// is left out, so what the relaxation needs, whole numbers need too.
    pub(super) stays_whole: bool,
}

/// That of the model's relaxation, which was found infeasible. None if two bounds simply cross.
pub(super) fn of(model: &Model, relaxation: &Lp) -> Option<Circuit> {
    let (multipliers, basis) = (relaxation.farkas()?, relaxation.basis());
    // For each row and bound of the proof: its terms times its multiplier, what it asks, and its status.
    let (mut terms, mut members) = (Matrix::default(), Vec::new());
    let (mut sums, mut sizes) = (vec![0.0; model.vars().len()], vec![0.0; model.vars().len()]);
    for row in model.rows().filter(|row| multipliers[row.index()] != 0.0) {
        terms.push(
            model.constraint(row).terms().iter().map(|&(var, a)| (var.index(), multipliers[row.index()] * a)),
        );
        for (var, term) in terms.line(members.len()).iter() {
            sums[var] += term;
            sizes[var] += term.abs();
        }
        members.push((Some(Requirement::Row(row)), basis.rows()[row.index()]));
    }
    let mut binary_bounds = Vec::new();
    for var in model.vars().filter(|var| sums[var.index()].abs() > NEGLIGIBLE * sizes[var.index()]) {
        let (sum, own, loose) = (sums[var.index()], model.bounds(var), loose_bounds(model, var));
        let requirement = if sum > 0.0 {
            (own.1 < loose.1).then_some(Requirement::UpperBound(var))
        } else {
            (own.0 > loose.0).then_some(Requirement::LowerBound(var))
        };
        terms.push([(var.index(), -sum)]);
        binary_bounds.extend((requirement.is_none() && model.is_binary(var)).then_some(members.len()));
        members.push((requirement, basis.vars()[var.index()]));
    }
    let errors = relative_errors(&terms, sums.len());
    let integers = model.vars().filter(|&var| model.is_integer(var) && sizes[var.index()] > 0.0).count();
    let held = binary_bounds.iter().filter(|&&member| errors[member].is_some());
    let sure = members.iter().zip(&errors).filter(|entry| entry.1.is_some());
    let sure: Vec<_> = sure.map(|entry| entry.0).collect();
    let is_circuit = sure.iter().filter(|member| member.1 == BasisStatus::Basic).count() <= 1;
    Some(Circuit {
        needed: sure.iter().filter(|_| is_circuit).filter_map(|member| member.0).collect(),
        members: members.iter().filter_map(|member| member.0).collect(),
        stays_whole: held.count() == integers,
    })
}

/// That of each member's multiplier, or none where it may be all round-off.
fn relative_errors(terms: &Matrix, vars: usize) -> Vec<Option<f64>> {
    let weights = (0..terms.lines()).map(|member| terms.line(member).largest());
    let greatest = weights.clone().fold(0.0, f64::max);
    let mut errors: Vec<_> = weights
        .map(|weight| (weight > SURE_WEIGHT * greatest).then(|| ROUND_OFF * greatest / weight))
        .collect();
    let columns = terms.transposed(vars);
    let count_unsure = |var| columns.line(var).iter().filter(|entry| errors[entry.0].is_none()).count();
    let mut unsure: Vec<usize> = (0..vars).map(count_unsure).collect();
    let mut ready: Vec<usize> = (0..vars).filter(|&var| unsure[var] == 1).collect();
    while let Some(var) = ready.pop() {
        let column = columns.line(var);
        let Some((member, term)) = column.iter().find(|entry| errors[entry.0].is_none()) else { continue };
        let inherited =
            column.iter().filter_map(|(other, a)| Some(a.abs() * (errors[other]? + f64::EPSILON)));
        let error = (inherited.sum::<f64>() + column.value.iter().sum::<f64>().abs()) / term.abs();
        if error < SURE_ERROR {
            errors[member] = Some(error);
            for (other, _) in terms.line(member).iter() {
                unsure[other] -= 1;
                ready.extend((unsure[other] == 1).then_some(other));
            }
        }
    }
    errors
}
