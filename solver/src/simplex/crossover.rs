//! From an interior optimum to a basis, by pushes (Megiddo 1991; Bixby and Saltzman 1994).
//!
//! Each variable either lies on a bound, or has no reduced cost. A primal push moves a nonbasic variable to a bound or
//! into the basis. A dual push takes a basic variable's reduced cost to zero, or the variable out of the basis. Neither
//! changes the objective. A plain solve then mends whatever errors are left, and gives the verdict.

use super::data::Simplex;
use super::place::Place;
use super::propagation::ImpliedBounds;
use super::solve::{Budget, Verdict};
use super::state::EITHER_WAY;
use crate::interior::{BoundedLp, Interior};
use crate::lu::NO_COLUMN;
use crate::stop::POLL_STEPS;
use crate::tolerance::{DUAL, PUSH_PIVOT, START_PIVOT};

impl Simplex {
    pub(super) fn bounded_lp(&self) -> BoundedLp<'_> {
        let (lower, upper) = (&self.state.lower, &self.state.upper);
        BoundedLp { rows: &self.rows, columns: &self.columns, cost: &self.cost, lower, upper }
    }

    /// Solves from a nearly optimal point, whatever the basis. `goes_on` is told the count of work.
    /// With no verdict, the basis may be a poor one.
    pub(super) fn solve_from_interior(
        &mut self,
        point: Interior,
        budget: Budget,
        goes_on: impl Fn(u64) -> bool,
    ) -> Option<Verdict> {
        let goes_on = |work: u64| {
            budget.show(work);
            work < budget.last_work && !budget.stop.is_due() && goes_on(work)
        };
        self.cross_over(point, goes_on)?;
        self.factorize();
        self.restore_true_costs();
        self.compute_duals();
        self.rest_nonbasics(false);
        self.shift_infeasible_costs();
        self.state.costs_are_true = false;
        goes_on(self.work).then_some(())?;
        self.resume_while(ImpliedBounds::default(), budget, f64::INFINITY, goes_on)
    }

    pub(super) fn cross_over(&mut self, point: Interior, goes_on: impl Fn(u64) -> bool) -> Option<()> {
        let Interior { mut values, mut reduced } = point;
        self.make_complementary(&mut values, &mut reduced);
        self.push_primal(&values, &reduced, &goes_on)?;
        self.push_dual(&values, reduced, goes_on)
    }

    /// Puts each variable on its nearest bound, or else clears its reduced cost: whichever changes less.
    fn make_complementary(&self, values: &mut [f64], reduced: &mut [f64]) {
        for (var, (value, reduced)) in values.iter_mut().zip(reduced).enumerate() {
            let (lower, upper) = (self.state.lower[var], self.state.upper[var]);
            let bound = if *reduced < 0.0 { upper } else { lower };
            *value = value.clamp(lower, upper);
            if (*value - bound).abs() <= reduced.abs() { *value = bound } else { *reduced = 0.0 }
        }
    }

    /// Takes the basis of a like problem, whose basic variables may be too many here, too few, or dependent.
    pub fn start_near(&mut self, places: &[Place]) {
        let basic: Vec<usize> = (0..places.len()).rev().filter(|&var| places[var] == Place::Basic).collect();
        self.start_basis(&basic);
        self.is_near = true;
        for (own, &given) in self.state.place.iter_mut().zip(places) {
            if *own != Place::Basic && given == Place::Upper {
                *own = given;
            }
        }
    }

    /// Makes a basis of as many of these variables as are independent, with the first ones preferred.
    fn start_basis(&mut self, vars: &[usize]) {
        let mut basis: Vec<u32> = vars.iter().map(|&var| var as u32).collect();
        basis.resize(self.row_count(), NO_COLUMN);
        self.scratch.factorizer.factorize(
            &self.columns,
            &mut basis,
            START_PIVOT,
            self.state.factors.make_sparse(),
        );
        let mut places = vec![Place::Lower; self.cost.len()];
        basis.iter().for_each(|&var| places[var as usize] = Place::Basic);
        self.set_places(&places);
        self.factorize();
        self.state.weight.fill(1.0);
    }

    /// Starts with the variables that are farthest from their bounds. Those with a reduced cost are held meanwhile.
    fn push_primal(&mut self, values: &[f64], reduced: &[f64], goes_on: impl Fn(u64) -> bool) -> Option<()> {
        let (lower, upper) = (self.state.lower.clone(), self.state.upper.clone());
        let room = |var: usize| (values[var] - lower[var]).min(upper[var] - values[var]);
        let mut inside: Vec<usize> = (0..values.len()).filter(|&var| room(var) > 0.0).collect();
        // A logical never depends on the others.
        inside.sort_by(|&a, &b| (a < self.n).cmp(&(b < self.n)).then(room(b).total_cmp(&room(a))));
        self.start_basis(&inside);
        inside.retain(|&var| self.state.place[var] != Place::Basic);
        for var in (0..values.len()).filter(|&var| reduced[var] != 0.0) {
            (self.state.lower[var], self.state.upper[var]) = (values[var], values[var]);
        }
        self.state.value.copy_from_slice(values);
        self.state.reduced.fill(0.0);
        self.scratch.tableau_row.clear();
        self.compute_primal();
        let is_done = inside.chunks(POLL_STEPS).all(|vars| {
            vars.iter().for_each(|&var| self.push_to_bound(var));
            goes_on(self.work)
        });
        self.publish_values();
        (self.state.lower, self.state.upper) = (lower, upper);
        for var in (0..values.len()).filter(|&var| self.state.place[var] != Place::Basic).collect::<Vec<_>>()
        {
            self.state.rest(var, self.is_nearer_upper(var));
        }
        is_done.then_some(())
    }

    fn is_nearer_upper(&self, var: usize) -> bool {
        self.state.upper[var] - self.state.value[var] < self.state.value[var] - self.state.lower[var]
    }

    fn push_to_bound(&mut self, var: usize) {
        // The repair of a singular basis may have brought it in.
        if self.state.place[var] == Place::Basic {
            return;
        }
        let (value, to_upper) = (self.state.value[var], self.is_nearer_upper(var));
        self.state.rest(var, to_upper);
        let distance = self.state.value[var] - value;
        self.compute_column(var);
        self.work += 2 * self.scratch.column.index.len() as u64 + self.state.factors.take_work();
        let Some(position) = self.blocking_row(distance.signum(), distance.abs(), PUSH_PIVOT) else {
            return self.state.move_basics(&self.scratch.column, -distance);
        };
        let (pivot, leaving) = (self.scratch.column.values[position], self.state.basis[position] as usize);
        let leaves_at_upper = distance * pivot < 0.0;
        let bound = if leaves_at_upper { self.state.upper[leaving] } else { self.state.lower[leaving] };
        // A variable that is a little past its bound must not send the others backwards.
        let step = (self.state.basic[position].value - bound) / pivot;
        self.state.value[var] = value;
        self.state.factors.solve_leaving(position, &mut self.scratch.inverse_row);
        self.pivot(position, var, if step * distance > 0.0 { step } else { 0.0 }, pivot, leaves_at_upper);
        if self.is_worn() {
            self.publish_values();
            self.factorize();
            self.compute_primal();
        }
    }

    fn push_dual(&mut self, values: &[f64], reduced: Vec<f64>, goes_on: impl Fn(u64) -> bool) -> Option<()> {
        self.rest_nonbasics(false);
        self.compute_primal();
        self.state.reduced = reduced;
        let (mut position, mut pushes) = (0, 0_usize);
        while let Some(&var) = self.state.basis.get(position) {
            if self.state.reduced[var as usize] != 0.0 {
                self.push_to_zero(position, values[var as usize] == self.state.upper[var as usize]);
                pushes += 1;
                (!pushes.is_multiple_of(POLL_STEPS) || goes_on(self.work)).then_some(())?;
            }
            position += 1;
            if self.is_worn() {
                // That reorders the basis, and may repair it with more to push. So it must not happen for ever.
                (self.factorize() || pushes < 2 * values.len()).then_some(())?;
                position = 0;
            }
        }
        Some(())
    }

    fn push_to_zero(&mut self, position: usize, is_at_upper: bool) {
        let leaving = self.state.basis[position] as usize;
        let wanted = std::mem::take(&mut self.state.reduced[leaving]);
        self.state.factors.solve_leaving(position, &mut self.scratch.inverse_row);
        self.compute_tableau_row();
        let state = &self.state;
        // The variables whose reduced costs move towards the wrong sign: each with its entry, and how far it can go.
        let blockers = self.scratch.tableau_row.iter().filter_map(|&(var, a)| {
            let (var, direction) = (var as usize, state.direction[var as usize]);
            let is_blocking = direction == EITHER_WAY || f64::from(direction) * wanted * a > 0.0;
            (is_blocking && a.abs() > PUSH_PIVOT).then(|| (var, a, (-state.attraction(var)).max(0.0)))
        });
        let longest =
            blockers.clone().map(|(_, a, room)| (room + DUAL / 2.0) / a.abs()).fold(f64::INFINITY, f64::min);
        let first = blockers.filter(|&(_, a, room)| longest < wanted.abs() && room <= longest * a.abs());
        let Some((entering, row_pivot, room)) = first.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else {
            self.scratch
                .tableau_row
                .iter()
                .for_each(|&(var, a)| self.state.reduced[var as usize] -= wanted * a);
            return;
        };
        self.compute_column(entering);
        if self.scratch.column.values[position].abs() > PUSH_PIVOT / 2.0 {
            self.state.reduced[entering] = room.copysign(self.state.reduced[entering]);
            self.pivot(position, entering, 0.0, row_pivot, is_at_upper);
            self.state.reduced[leaving] += wanted;
        }
    }
}
