//! Ranging: how far one cost or one side can move before an optimal basis changes. Each is one ratio test.

use super::data::Simplex;
use super::place::Place;
use super::state::EITHER_WAY;
use crate::tolerance::PIVOT;

/// The steps `t` that meet some conditions, all of which hold at zero.
struct Steps {
    least: f64,
    most: f64,
}

impl Steps {
    const ALL: Steps = Steps { least: f64::NEG_INFINITY, most: f64::INFINITY };

    /// Keeps `room + rate * t` from falling below zero.
    fn keep(&mut self, room: f64, rate: f64) {
        if rate > PIVOT {
            self.least = self.least.max(-room.max(0.0) / rate);
        } else if rate < -PIVOT {
            self.most = self.most.min(-room.max(0.0) / rate);
        }
    }
}

impl Simplex {
    /// The costs of a structural for which every reduced cost keeps its sign.
    pub fn cost_range(&mut self, var: usize) -> (f64, f64) {
        if let Some(position) = self.position(var) {
            self.state.factors.solve_leaving(position, &mut self.scratch.inverse_row);
            self.compute_tableau_row();
        } else {
            self.scratch.tableau_row.clear();
            self.scratch.tableau_row.extend_if(1, [((var as u32, -1.0), true)].into_iter());
        }
        let mut steps = Steps::ALL;
        for &(other, a) in self.scratch.tableau_row.iter() {
            let reduced = self.state.reduced[other as usize];
            match self.state.direction[other as usize] {
                EITHER_WAY => [1.0, -1.0].into_iter().for_each(|sign| steps.keep(0.0, sign * a)),
                direction => steps.keep(f64::from(direction) * reduced, -f64::from(direction) * a),
            }
        }
        let own = |step: f64| (self.cost[var] + step) / (self.unit[var] * self.cost_factor);
        (own(steps.least), own(steps.most))
    }

    /// The values of a row's side for which every basic variable stays within its bounds.
    pub fn side_range(&mut self, row: usize) -> (f64, f64) {
        let logical = self.n + row;
        let (lower, upper, value) =
            (self.state.lower[logical], self.state.upper[logical], self.state.value[logical]);
        let mut steps = Steps::ALL;
        match self.state.place[logical] {
            _ if lower.is_infinite() && upper.is_infinite() => {}
            Place::Basic if lower == upper => (steps.least, steps.most) = (0.0, 0.0),
            Place::Basic if upper - value < value - lower => steps.least = 0.0,
            Place::Basic => steps.most = 0.0,
            place => {
                if lower < upper {
                    steps.keep(upper - lower, if place == Place::Upper { 1.0 } else { -1.0 });
                }
                self.compute_column(logical);
                for (position, a) in self.scratch.column.iter() {
                    let (state, var) = (&self.state, self.state.basis[position] as usize);
                    steps.keep(state.value[var] - state.lower[var], -a);
                    steps.keep(state.upper[var] - state.value[var], a);
                }
            }
        }
        let own = |step: f64| 0.0 - (value + step) * self.unit[logical];
        (own(steps.most), own(steps.least))
    }

    fn position(&mut self, var: usize) -> Option<usize> {
        let (basis, positions) = (&self.state.basis, &mut self.scratch.positions);
        (self.state.place[var] == Place::Basic).then_some(())?;
        positions.resize(self.cost.len(), 0);
        if basis.get(positions[var] as usize) != Some(&(var as u32)) {
            (0..).zip(basis).for_each(|(position, &basic)| positions[basic as usize] = position);
        }
        Some(positions[var] as usize)
    }
}
