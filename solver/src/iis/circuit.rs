//! The rows and bounds in the Farkas proof of a basis (Gleeson and Ryan 1990).
//!
//! The proof writes one basic variable, or row, in terms of those that are not basic. These are linearly independent,
//! so it is the only dependence among its members. Without any one of them the others are independent, and can all hold
//! with equality. So each is needed, unless its multiplier is round-off.

use rustc_hash::FxHashSet;

use super::subset::{Requirement, loose_bounds};
use crate::{BasisStatus, Lp, Model};

/// A variable whose terms cancel to this share of their sizes is not in the proof.
const CANCELLED: f64 = 1e-11;
/// A member with less than this share of the greatest weight in the proof may be there by round-off.
const SURE_WEIGHT: f64 = 1e-7;

pub(super) struct Circuit {
    /// Rows first, and then bounds, in the model's order.
    pub(super) members: Vec<Requirement>,
    /// Those that are surely needed, if the members have no solution.
    pub(super) needed: FxHashSet<Requirement>,
}

struct Member {
    requirement: Requirement,
    /// The size of its largest term in the proof.
    weight: f64,
    status: BasisStatus,
}

/// That of the model's relaxation, which was found infeasible. None if two bounds simply cross.
pub(super) fn of(model: &Model, relaxation: &Lp) -> Option<Circuit> {
    let (multipliers, basis) = (relaxation.farkas()?, relaxation.basis());
    let (mut sums, mut sizes) = (vec![0.0; model.vars().len()], vec![0.0; model.vars().len()]);
    let mut members = Vec::new();
    for (row, &multiplier) in model.rows().zip(&multipliers).filter(|entry| *entry.1 != 0.0) {
        let mut weight = 0.0;
        for &(var, a) in model.constraint(row).terms() {
            sums[var.index()] += multiplier * a;
            sizes[var.index()] += (multiplier * a).abs();
            weight = (multiplier * a).abs().max(weight);
        }
        members.push(Member {
            requirement: Requirement::Row(row),
            weight,
            status: basis.rows()[row.index()],
        });
    }
    for var in model.vars().filter(|var| sums[var.index()].abs() > CANCELLED * sizes[var.index()]) {
        let (sum, own, loose) = (sums[var.index()], model.bounds(var), loose_bounds(model, var));
        let (requirement, is_asked) = if sum > 0.0 {
            (Requirement::UpperBound(var), own.1 < loose.1)
        } else {
            (Requirement::LowerBound(var), own.0 > loose.0)
        };
        members.extend(is_asked.then(|| Member {
            requirement,
            weight: sum.abs(),
            status: basis.vars()[var.index()],
        }));
    }
    let greatest = members.iter().fold(0.0, |greatest, member| member.weight.max(greatest));
    let sure = members.iter().filter(|member| member.weight > SURE_WEIGHT * greatest);
    let is_circuit = sure.clone().filter(|member| member.status == BasisStatus::Basic).count() <= 1;
    Some(Circuit {
        needed: sure.filter(|_| is_circuit).map(|member| member.requirement).collect(),
        members: members.iter().map(|member| member.requirement).collect(),
    })
}
