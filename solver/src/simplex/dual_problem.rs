//! The dual of a problem whose rows far outnumber its columns, as in a regression or a CVaR model.
//!
//! It is `max sum_j min_(l_j <= x_j <= u_j) (c_j - a_j y) x_j`. A column with several entries becomes a row. The columns
//! with a single entry, the logicals among them, only make the objective piecewise linear in their row's `y_i`, and each
//! piece becomes a variable with bounds. So the basis is small, and one long dual step passes many pieces (as in
//! Barrodale and Roberts 1973). Nothing but a basis is taken from the dual, and the problem's own simplex checks that.

use std::ops::Range;

use super::data::Simplex;
use super::place::Place;
use crate::interior::BoundedLp;
use crate::problem::Problem;

/// The dual pays if it has at most one row for this many of the problem's. Nearer than that, building it eats the gain.
const ROWS_PER_DUAL_ROW: usize = 4;

/// A variable with one entry `a`, whose reduced cost changes sign at `y = price`.
struct Singleton {
    var: usize,
    a: f64,
    price: f64,
    /// The least and the greatest `a x`, which it takes for a lower and for a higher `y`.
    ends: [f64; 2],
}

/// The singletons of a row by rising price. Piece `q` of its `y` lies between singletons `q - 1` and `q`.
struct Pieces {
    singletons: Vec<Singleton>,
    /// The pieces on which the objective is finite, and the dual variable of the first.
    finite: Range<usize>,
    first_var: usize,
}

/// A column that has become a row of the dual.
struct DualRow {
    var: usize,
    /// Where it rests while that row is slack.
    place: Place,
    /// For a boxed column: the dual variable that is positive when it rests at its upper bound.
    excess: Option<usize>,
}

pub(super) struct DualProblem {
    pub simplex: Simplex,
    pieces: Vec<Pieces>,
    rows: Vec<DualRow>,
}

impl DualProblem {
    /// `None` if it would not pay, or if the singletons leave some `y_i` no range.
    pub fn new(lp: BoundedLp) -> Option<Self> {
        let (n, m) = (lp.columns.lines(), lp.rows.lines());
        let long = (0..n).filter(|&var| lp.columns.line_len(var) > 1 && !lp.is_fixed(var));
        (long.clone().count() * ROWS_PER_DUAL_ROW < m).then_some(())?;
        let mut dual = Problem::default();
        let (mut rows, mut row_of, mut resting) = (Vec::new(), vec![None; n], lp.lower.to_vec());
        for var in long {
            let (lower, upper, cost) = (lp.lower[var], lp.upper[var], lp.cost[var]);
            let (place, value, sides) = match (lower.is_finite(), upper.is_finite()) {
                (true, _) => (Place::Lower, lower, (f64::NEG_INFINITY, cost)),
                (false, true) => (Place::Upper, upper, (cost, f64::INFINITY)),
                (false, false) => (Place::Free, 0.0, (cost, cost)),
            };
            let excess =
                (upper - lower).is_finite().then(|| dual.push_var(upper - lower, 0.0, f64::INFINITY, false));
            excess.inspect(|_| dual.columns.push([(rows.len(), -1.0)]));
            (row_of[var], resting[var]) = (Some(rows.len()), value);
            dual.row_lower.push(sides.0);
            dual.row_upper.push(sides.1);
            rows.push(DualRow { var, place, excess });
        }
        let mut pieces = Vec::with_capacity(m);
        for row in 0..m {
            let (mut singletons, mut activity) = (Vec::new(), 0.0);
            for (var, a) in lp.rows.line(row).iter().chain([(n + row, 1.0)]) {
                if lp.is_fixed(var) || row_of.get(var).is_some_and(Option::is_some) {
                    activity += a * resting[var];
                } else {
                    let ends = [a * lp.lower[var], a * lp.upper[var]];
                    let ends = if a > 0.0 { ends } else { [ends[1], ends[0]] };
                    singletons.push(Singleton { var, a, price: lp.cost[var] / a, ends });
                }
            }
            let column = lp.rows.line(row).iter().filter_map(|(var, a)| Some((row_of[var]?, a)));
            pieces.push(Pieces::add_to(&mut dual, singletons, activity, column)?);
        }
        dual.rows = dual.columns.transposed(rows.len());
        Some(DualProblem { simplex: Simplex::new(&dual), pieces, rows })
    }

    /// The basis of the problem that is complementary to that of the dual.
    pub fn primal_places(&self, lp: BoundedLp) -> Vec<Place> {
        let (dual_vars, dual_logicals) = self.simplex.places().split_at(self.simplex.n);
        let mut places = vec![Place::Lower; lp.cost.len()];
        for (row, &logical) in self.rows.iter().zip(dual_logicals) {
            places[row.var] = match row.excess.map(|var| dual_vars[var]) {
                Some(Place::Basic) => Place::Upper,
                _ if logical == Place::Basic => row.place,
                _ => Place::Basic,
            };
        }
        for (logical, Pieces { singletons, finite, first_var }) in (lp.columns.lines()..).zip(&self.pieces) {
            let own = &dual_vars[*first_var..][..finite.len()];
            let inside = own.iter().position(|&place| place == Place::Basic);
            let passed =
                finite.start + inside.unwrap_or(own.iter().filter(|&&place| place == Place::Upper).count());
            for (at, singleton) in singletons.iter().enumerate() {
                places[singleton.var] =
                    if (at < passed) == (singleton.a > 0.0) { Place::Upper } else { Place::Lower };
            }
            // Between two pieces, `y` is the price of a singleton.
            if inside.is_none() {
                let priced = passed.checked_sub(1).and_then(|at| singletons.get(at));
                places[priced.map_or(logical, |singleton| singleton.var)] = Place::Basic;
            }
        }
        places
    }
}

impl Pieces {
    /// Adds variables whose sum is the row's `y`. `activity` is that of the row's other variables at rest.
    fn add_to(
        dual: &mut Problem,
        mut singletons: Vec<Singleton>,
        activity: f64,
        column: impl Iterator<Item = (usize, f64)> + Clone,
    ) -> Option<Self> {
        singletons.sort_by(|a, b| a.price.total_cmp(&b.price));
        let first =
            singletons.iter().rposition(|singleton| singleton.ends[0].is_infinite()).map_or(0, |at| at + 1);
        let last = singletons
            .iter()
            .position(|singleton| singleton.ends[1].is_infinite())
            .unwrap_or(singletons.len());
        (first <= last).then_some(())?;
        let ends =
            singletons.iter().enumerate().map(|(at, singleton)| singleton.ends[usize::from(at < first)]);
        let (first_var, mut cost) = (dual.vars(), activity + ends.sum::<f64>());
        for piece in first..=last {
            let from = piece.checked_sub(1).map_or(f64::NEG_INFINITY, |at| singletons[at].price);
            let to = singletons.get(piece).map_or(f64::INFINITY, |singleton| singleton.price);
            let (lower, upper) = if piece == first { (from, to) } else { (0.0, to - from) };
            dual.push_var(cost, lower, upper, false);
            dual.columns.push(column.clone());
            cost += singletons.get(piece).map_or(0.0, |singleton| singleton.ends[1] - singleton.ends[0]);
        }
        Some(Pieces { singletons, finite: first..last + 1, first_var })
    }
}
