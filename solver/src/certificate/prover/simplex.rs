//! The exact solution of a basis that the search has found (Applegate, Cook, Dash and Espinoza 2007).
//!
//! That basis is optimal within tolerances, so as a rule it needs no pivot, or a few. Dual pivots make it feasible and
//! primal ones optimal, each by Bland's rule and with fresh factors. Past the variables come the rows' activities.

use std::sync::Arc;

use dashu_int::IBig;
use dashu_int::ops::Abs;
use dashu_ratio::RBig;

use super::lu::{Lu, Meter};
use super::numbers::{approximate, clear_denominators};
use super::objective::Objective;
use super::sum::Row;
use super::weights::Weights;
use crate::certificate::model::{End, Range};
use crate::simplex::{Place, Simplex};

/// After so many pivots, a split of a fractional variable is the cheaper way on.
const PATIENCE: usize = 20;

pub(super) enum Solved {
    /// The point is optimal, as these duals prove.
    Optimal(Weights),
    /// These duals prove that nothing beats the incumbent.
    Cutoff(Weights),
    Infeasible(Weights),
    /// The point is feasible, and the objective has no limit.
    Unbounded,
    /// An integer variable is fractional, and the optimum is still far.
    Abandoned,
}

pub(super) struct ExactSimplex<'a> {
    objective: &'a Objective,
    rows: &'a [&'a Arc<Row>],
    integer: &'a [bool],
    ranges: Vec<Range>,
    places: Vec<Place>,
    values: Vec<RBig>,
}

impl<'a> ExactSimplex<'a> {
    /// Starts from the basis of a simplex that has the same rows. No range may be empty.
    pub fn new(
        objective: &'a Objective,
        rows: &'a [&'a Arc<Row>],
        integer: &'a [bool],
        mut ranges: Vec<Range>,
        start: &Simplex,
    ) -> Self {
        let side = |row: &Row, end| row.sides[end].as_ref().map(|side| side.value.clone());
        ranges.extend(rows.iter().map(|row| Range::of(|end| side(row, end))));
        let (places, values) = (start.places().to_vec(), vec![RBig::ZERO; ranges.len()]);
        let mut simplex = ExactSimplex { objective, rows, integer, ranges, places, values };
        for (var, &place) in start.places().iter().enumerate().filter(|entry| *entry.1 != Place::Basic) {
            if place != Place::Free || simplex.broken_end(var).is_some() {
                // A logical is minus its row's activity.
                simplex.rest(var, End::upper_if((place == Place::Upper) == (var < integer.len())));
            }
        }
        simplex
    }

    pub fn point(&self) -> &[RBig] {
        &self.values[..self.vars()]
    }

    /// The integer variable that is farthest from whole, among those between their bounds.
    pub fn most_fractional(&self) -> Option<usize> {
        let is_fractional =
            |&var: &usize| self.integer[var] && !self.values[var].is_int() && self.broken_end(var).is_none();
        let distance = |var: usize| approximate(&(&self.values[var] - self.values[var].round())).abs();
        (0..self.vars()).filter(is_fractional).max_by(|&a, &b| distance(a).total_cmp(&distance(b)))
    }

    /// None if the meter runs out.
    pub fn solve(&mut self, meter: &mut Meter) -> Option<Solved> {
        // While the point is infeasible: reduced costs whose wrong signs were shifted to zero.
        let mut shifted: Option<Vec<RBig>> = None;
        for pivots in 0.. {
            let lu = self.factorize(meter)?;
            self.values = self.basic_solution(&lu, |var| self.resting_value(var), meter)?;
            let reduced = self.in_nonbasics(&lu, &self.objective.row.terms, meter)?;
            let attractive = (0..reduced.len()).find(|&var| self.can_move(var, &-&reduced[var]));
            let broken = (0..reduced.len()).find_map(|var| Some((var, self.broken_end(var)?)));
            match (broken, attractive) {
                (None, None) => return Some(Solved::Optimal(self.weights(&reduced))),
                (_, None) if self.objective.is_reached_by(&self.objective.value(&self.values)) => {
                    return Some(Solved::Cutoff(self.weights(&reduced)));
                }
                _ if pivots >= PATIENCE && self.most_fractional().is_some() => break,
                (Some((leaving, end)), _) => {
                    let shift =
                        |(var, d): (usize, RBig)| if self.can_move(var, &-&d) { RBig::ZERO } else { d };
                    let reduced =
                        shifted.get_or_insert_with(|| reduced.into_iter().enumerate().map(shift).collect());
                    let tableau_row = self.in_nonbasics(&lu, &self.terms_of(leaving), meter)?;
                    if let Err(farkas) = self.dual_pivot(leaving, end, tableau_row, reduced, meter) {
                        return Some(Solved::Infeasible(farkas));
                    }
                }
                (None, Some(entering)) => {
                    let rate = |var: usize| if var == entering { -reduced[var].signum() } else { RBig::ZERO };
                    if self.primal_pivot(&self.basic_solution(&lu, rate, meter)?, entering).is_none() {
                        return Some(Solved::Unbounded);
                    }
                }
            }
        }
        Some(Solved::Abandoned)
    }

    fn vars(&self) -> usize {
        self.integer.len()
    }

    fn terms_of(&self, var: usize) -> Vec<(usize, IBig)> {
        var.checked_sub(self.vars())
            .map_or_else(|| vec![(var, IBig::ONE)], |row| self.rows[row].terms.clone())
    }

    /// Makes a variable nonbasic at this end, or at the other if it has only that.
    fn rest(&mut self, var: usize, end: End) {
        self.places[var] = match [end, !end].into_iter().find(|&end| self.ranges[var][end].is_some()) {
            Some(End::Lower) => Place::Lower,
            Some(End::Upper) => Place::Upper,
            None => Place::Free,
        };
    }

    fn resting_value(&self, var: usize) -> RBig {
        let end = End::upper_if(self.places[var] == Place::Upper);
        self.ranges[var][end].clone().filter(|_| self.places[var] != Place::Free).unwrap_or_default()
    }

    /// Whether a nonbasic variable can move the way of this sign.
    fn can_move(&self, var: usize, way: &RBig) -> bool {
        let (Range { lower, upper }, rises) = (&self.ranges[var], *way > RBig::ZERO);
        !way.is_zero()
            && match self.places[var] {
                Place::Basic => false,
                Place::Free => true,
                place => (place == Place::Lower) == rises && lower != upper,
            }
    }

    fn broken_end(&self, var: usize) -> Option<End> {
        let (Range { lower, upper }, value) = (&self.ranges[var], &self.values[var]);
        let is_below = lower.as_ref().is_some_and(|lower| value < lower);
        (is_below || upper.as_ref().is_some_and(|upper| value > upper)).then_some(End::upper_if(!is_below))
    }

    /// Factorises the tight rows in the basic variables. What has no pivot leaves the basis, or the tight rows.
    fn factorize(&mut self, meter: &mut Meter) -> Option<Lu> {
        loop {
            let (vars, is_basic) = (self.vars(), |var: usize| self.places[var] == Place::Basic);
            let entries = |(row, own): (usize, &&Arc<Row>)| {
                let terms = own.terms.iter().take_while(|_| !is_basic(vars + row));
                terms.filter(|term| is_basic(term.0)).map(|(var, a)| (*var, a.clone().into())).collect()
            };
            let lu = Lu::new(self.rows.iter().enumerate().map(entries).collect(), vars, meter)?;
            let mut lacks_pivot: Vec<bool> =
                (0..self.places.len()).map(|var| is_basic(var) == (var < vars)).collect();
            lu.pivots.iter().for_each(|pivot| {
                (lacks_pivot[pivot.column], lacks_pivot[vars + pivot.row]) = (false, false)
            });
            if !lacks_pivot.contains(&true) {
                return Some(lu);
            }
            for var in (0..self.places.len()).filter(|&var| lacks_pivot[var]) {
                if var < vars { self.rest(var, End::Lower) } else { self.places[var] = Place::Basic }
            }
        }
    }

    /// All values, given those of the nonbasic variables and tight rows.
    fn basic_solution(&self, lu: &Lu, given: impl Fn(usize) -> RBig, meter: &mut Meter) -> Option<Vec<RBig>> {
        let value = |var: usize| if self.places[var] == Place::Basic { RBig::ZERO } else { given(var) };
        let mut point: Vec<RBig> = (0..self.vars()).map(value).collect();
        let taken = self.activities(&point, meter);
        let left =
            taken.into_iter().enumerate().map(|(row, taken)| value(self.vars() + row) - taken).collect();
        lu.solve(left, &mut point, meter)?;
        point.append(&mut self.activities(&point, meter));
        Some(point)
    }

    fn activities(&self, point: &[RBig], meter: &mut Meter) -> Vec<RBig> {
        let (point, denominator) = clear_denominators(point.iter());
        let activity = |row: &&Arc<Row>| {
            let products =
                row.terms.iter().filter(|term| !point[term.0].is_zero()).map(|(var, a)| a * &point[*var]);
            meter.reduce(products.sum(), &denominator, row.terms.len())
        };
        self.rows.iter().map(activity).collect()
    }

    /// A linear form in terms of the nonbasic variables and the tight rows.
    fn in_nonbasics(&self, lu: &Lu, terms: &[(usize, IBig)], meter: &mut Meter) -> Option<Vec<RBig>> {
        let (mut form, mut multipliers) = (vec![RBig::ZERO; self.vars()], vec![RBig::ZERO; self.rows.len()]);
        terms.iter().for_each(|(var, a)| form[*var] = a.clone().into());
        lu.solve_transposed(form, &mut multipliers, meter)?;
        let ((weights, unit), mut rest) =
            (clear_denominators(multipliers.iter()), vec![IBig::ZERO; self.vars()]);
        terms.iter().for_each(|(var, a)| rest[*var] = a * &unit);
        for (row, weight) in self.rows.iter().zip(weights).filter(|entry| !entry.1.is_zero()) {
            row.add_to(&mut rest, &-weight);
        }
        Some(rest.into_iter().map(|rest| meter.reduce(rest, &unit, 1)).chain(multipliers).collect())
    }

    /// Those under which the rows cancel their part of a form.
    fn weights(&self, in_nonbasics: &[RBig]) -> Weights {
        let rows = self.rows.iter().zip(&in_nonbasics[self.vars()..]).filter(|entry| !entry.1.is_zero());
        Weights::exact(rows.map(|(row, multiplier)| (*row, -multiplier)).collect())
    }

    /// Takes a variable to the end that it breaks. If nothing can move it that way, its row proves that.
    fn dual_pivot(
        &mut self,
        leaving: usize,
        end: End,
        mut tableau_row: Vec<RBig>,
        reduced: &mut [RBig],
        meter: &mut Meter,
    ) -> Result<(), Weights> {
        // As an equation whose terms add up to zero, signed so that a move against a coefficient helps.
        tableau_row[leaving] = RBig::NEG_ONE;
        if end == End::Lower {
            tableau_row.iter_mut().for_each(|a| *a = -std::mem::take(a));
        }
        let helpful = (0..reduced.len()).filter(|&var| self.can_move(var, &-&tableau_row[var]));
        let Some(entering) = helpful.min_by_key(|&var| (&reduced[var] / &tableau_row[var]).abs()) else {
            return Err(self.weights(&tableau_row));
        };
        let step = &reduced[entering] / &tableau_row[entering];
        reduced.iter_mut().zip(&tableau_row).for_each(|(d, a)| meter.subtract(d, &step, a));
        self.places[entering] = Place::Basic;
        self.rest(leaving, end);
        Ok(())
    }

    /// Moves along these rates until some variable meets a bound. None if none does.
    fn primal_pivot(&mut self, rates: &[RBig], entering: usize) -> Option<()> {
        let end = |var: usize| End::upper_if(rates[var] > RBig::ZERO);
        let step = |var: usize| {
            Some(((self.ranges[var][end(var)].as_ref()? - &self.values[var]) / &rates[var], var))
        };
        let (_, leaving) = (0..rates.len()).filter(|&var| !rates[var].is_zero()).filter_map(step).min()?;
        self.places[entering] = Place::Basic;
        self.rest(leaving, end(leaving));
        Some(())
    }
}
