//! Variables that cost nothing and only give rows room. These reductions are for linear programs alone: such a
//! variable's value is afterwards a maximum, or a share of a sum, and so no affine function of the others.

use super::postsolve::{Definition, Demand, Step, scaled, scaled_range};
use super::workspace::{LONG_ROW, Terms, Workspace};
use crate::basis::BasisStatus::AtLower;

impl Workspace {
    /// A variable that is in this row alone leaves it, and the sides move apart by what the variable could add.
    pub(super) fn absorb_slack(&mut self, var: usize, row: usize, a: f64) {
        let (data, column) = (&self.rows[row], &self.columns[var]);
        // The row is saved for each of its slacks, which would take quadratic time in a long one.
        if data.len > LONG_ROW {
            return;
        }
        let (bounds, sides) = ((column.lower, column.upper), (data.lower, data.upper));
        let rest: Terms = self.row(row).filter(|term| term.0 != var).collect();
        let rest = self.postsolve.save(rest);
        self.postsolve.steps.push(Step::AbsorbedSlack { var, row, a, rest, bounds, sides });
        self.remove_column(var, 0.0);
        let (least, most) = scaled_range(bounds, a);
        self.set_sides(row, sides.0 - most, sides.1 - least);
    }

    /// A variable that may go on for ever in the direction `sign`, to the good of all its rows, makes them idle.
    pub(super) fn drop_forced_rows(&mut self, var: usize, sign: f64) {
        let mut demands = Vec::new();
        for (row, a) in self.column(var).collect::<Terms>() {
            let (data, side) = (&self.rows[row], scaled(AtLower, sign * a));
            let (constant, terms, _) =
                self.solved_for(var, row, if side == AtLower { data.lower } else { data.upper });
            if constant.is_finite() {
                demands.push(Demand {
                    row,
                    side,
                    value: Definition { constant, terms: self.postsolve.save(terms) },
                });
            }
            self.remove_row(row);
        }
        self.postsolve.steps.push(Step::ForcingColumn { var, sign, demands });
    }

    /// Makes an inequality the equation `terms - slack = 0`, where the new variable has the row's sides as its bounds.
    pub(super) fn add_slack(&mut self, row: usize) {
        let var = self.add_column(self.rows[row].lower, self.rows[row].upper);
        self.add_to_entry(row, var, -1.0);
        self.set_sides(row, 0.0, 0.0);
        self.postsolve.steps.push(Step::AddedSlack { var, row });
    }
}
