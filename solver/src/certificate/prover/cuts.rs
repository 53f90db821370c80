//! Rounding cuts in exact arithmetic, each derived from the two cases of a split (Eifler and Gleixner 2024).
//!
//! Measure each variable and each row from one of its limits, by a distance `s >= 0`. A sum of rows is then an equation
//! `sum g s = K`. Round the `g` of each whole distance to a whole `p`, and leave the remainders `r = g - p`, or `r = g`. With
//! `f = K - floor(K)`, the form `z = sum p s - floor(K)` is whole, and equals `f - sum r s`. The cut is
//!
//! ```text
//! (1 - f) z <= sum of |r| s over r < 0
//! ```
//!
//! If `z <= 0` that is plain. If `z >= 1`, it is `f (1 - z) <= 0` plus the distances with `r > 0`. The exact cut takes the
//! place of the one that the separator has computed.

use std::sync::{Arc, Weak};

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, DivRemEuclid};
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::bounds::{Bounds, Scope};
use super::numbers::{
    approximate, approximate_whole, common_divisor, guess_denominator, quotient, round_inwards, shortened,
    whole,
};
use super::stream::{Case, Form, Reason, Statement, Step, Stream};
use super::sum::{LARGEST_WHOLE, Limit, Limits, Premises, Row, Sum, greatest_end, nonzero};
use super::weights::Weights;
use crate::certificate::model::End;
use crate::cuts::{Cut, RecipeRow};
use crate::tolerance::{FEASIBILITY, MAX_DYNAMISM};

/// The length of a cut's largest coefficient, where it has to be rounded. The smallest then keeps five digits.
const COEFFICIENT_BITS: usize = 36;
/// A tiny coefficient that no bound can absorb stays in the proof, but is left out of the relaxation.
const NEGLIGIBLE: f64 = 1e-9;

/// The exact rows of the cuts that are alive, by their addresses.
#[derive(Default)]
pub(super) struct Cuts {
    rows: FxHashMap<usize, (Weak<Cut>, Arc<Row>)>,
    after_sweep: usize,
}

impl Cuts {
    pub fn row(&self, cut: &Arc<Cut>) -> Option<&Arc<Row>> {
        self.rows.get(&Arc::as_ptr(cut).addr()).map(|entry| &entry.1)
    }

    /// Whether a cut's numbers are so long that they have been rounded, most likely.
    pub fn is_rounded(&self, cut: &Arc<Cut>) -> bool {
        self.row(cut).is_none_or(|row| {
            let has_long_side =
                row.sides.upper.iter().any(|side| side.value.denominator().bit_len() >= COEFFICIENT_BITS);
            has_long_side || row.terms.iter().any(|term| term.1.bit_len() >= COEFFICIENT_BITS)
        })
    }

    /// The proven cut that follows a computed one's recipe, if there is one.
    pub fn derive(
        &mut self,
        cut: &Cut,
        model_rows: &[Arc<Row>],
        bounds: &Bounds,
        stream: &mut Stream,
    ) -> Option<Arc<Cut>> {
        let recipe = cut.recipe.as_ref()?;
        let row_of = |row: &RecipeRow| match row {
            RecipeRow::Problem(row) => model_rows.get(*row),
            RecipeRow::Cut(cut) => self.row(cut),
        };
        let computed: Vec<_> = recipe
            .parts
            .iter()
            .map(|part| Some((Arc::clone(row_of(&part.row)?), part.weight)))
            .collect::<Option<_>>()?;
        let mut rounder = Rounder { bounds, stream };
        let row = Weights::guesses(&computed, &IBig::ONE).find_map(|weights| {
            let row_end = |place: usize| End::upper_if(recipe.parts[place].is_from_above);
            rounder
                .round(&weights, row_end, |var| End::upper_if(recipe.from_above.binary_search(&var).is_ok()))
        })?;
        let row = Arc::new(row);
        let row = rounder.tighten_coefficients(&row).map_or(row, Arc::new);

        let side = &row.sides.upper.as_ref()?.value;
        let terms: Vec<_> = row.in_floating_point().filter(|term| term.1.abs() > NEGLIGIBLE).collect();
        let proven = Arc::new(Cut::new(&terms, approximate(&(side / &row.scale)), cut.source, false));
        if self.rows.len() > 2 * self.after_sweep {
            self.rows.retain(|_, entry| entry.0.strong_count() > 0);
            self.after_sweep = self.rows.len();
        }
        self.rows.insert(Arc::as_ptr(&proven).addr(), (Arc::downgrade(&proven), row));
        Some(proven)
    }
}

/// A variable or a row, measured from a limit: it is `limit + sign * s`.
struct Distance<'a> {
    of: Measured<'a>,
    limit: &'a RBig,
    sign: IBig,
    is_whole: bool,
    /// Its `g` at first, and then its remainder `r`, times the weights' unit.
    coefficient: IBig,
}

enum Measured<'a> {
    Variable(usize),
    Row(&'a Row),
}

impl<'a> Distance<'a> {
    /// For `coefficient` times what is measured.
    fn new(of: Measured<'a>, coefficient: IBig, limit: &'a Limit, end: End, is_whole: bool) -> Self {
        let sign = if end == End::Lower { IBig::ONE } else { IBig::NEG_ONE };
        let is_whole = is_whole && limit.value.is_int();
        Distance { of, limit: &limit.value, coefficient: coefficient * &sign, sign, is_whole }
    }

    fn add_to(&self, coefficients: &mut [IBig], weight: &IBig) {
        match self.of {
            Measured::Variable(var) => coefficients[var] += weight,
            Measured::Row(row) => row.add_to(coefficients, weight),
        }
    }
}

struct Rounder<'a> {
    bounds: &'a Bounds,
    stream: &'a mut Stream,
}

impl<'a> Rounder<'a> {
    fn has_bound(&self, var: usize, end: End) -> bool {
        self.bounds.claimed(var, end, Scope::Global).is_finite()
    }

    /// The terms of the equation `sum of weight * (row - its activity) = 0`. What is fixed is measured so that `g > 0`, which
    /// keeps it out of the cut.
    fn distances<'w>(
        &mut self,
        weights: &'w Weights,
        row_end: impl Fn(usize) -> End,
        var_end: impl Fn(usize) -> End,
    ) -> Option<Vec<Distance<'w>>>
    where
        'a: 'w,
    {
        let (bounds, mut distances) = (self.bounds, Vec::new());
        let mut coefficients = vec![IBig::ZERO; bounds.vars()];
        for (place, (row, weight)) in weights.rows.iter().enumerate().filter(|entry| !entry.1.1.is_zero()) {
            row.add_to(&mut coefficients, weight);
            let is_fixed = matches!(&row.sides, Limits { lower: Some(lower), upper: Some(upper) } if lower.value == upper.value);
            let end = if is_fixed { greatest_end(weight) } else { row_end(place) };
            let is_whole = !is_fixed && row.terms.iter().all(|term| bounds.integer[term.0]);
            distances.push(Distance::new(
                Measured::Row(row),
                -weight,
                row.sides[end].as_ref()?,
                end,
                is_whole,
            ));
        }
        for (var, a) in nonzero(&coefficients) {
            let is_fixed = bounds.is_fixed(var, Scope::Global);
            let end = if is_fixed { !greatest_end(&a) } else { var_end(var) };
            let end = if self.has_bound(var, end) { end } else { !end };
            let limit = bounds.limit(var, end, Scope::Global, self.stream)?;
            distances.push(Distance::new(
                Measured::Variable(var),
                a,
                limit,
                end,
                !is_fixed && bounds.integer[var],
            ));
        }
        Some(distances)
    }

    fn round(
        &mut self,
        weights: &Weights,
        row_end: impl Fn(usize) -> End,
        var_end: impl Fn(usize) -> End,
    ) -> Option<Row> {
        let (unit, vars) = (&weights.unit, self.bounds.vars());
        let (mut distances, mut constant) =
            (self.distances(weights, row_end, &var_end)?, Premises::default());
        distances.iter().for_each(|one| constant.raise(one.limit, &-(&one.coefficient * &one.sign)));
        let mut split_side = quotient(constant.side(), unit).floor();
        // `f = fraction / unit`.
        let fraction = Some(constant.side() - &split_side * unit).filter(|fraction| !fraction.is_zero())?;
        let (most_kept, mut split_terms) = (fraction.floor(), vec![IBig::ZERO; vars]);
        for distance in distances.iter_mut().filter(|distance| distance.is_whole) {
            let (down, rest) = (&distance.coefficient).div_rem_euclid(unit);
            let rounded = if *rest.as_ibig() > most_kept { down + IBig::ONE } else { down };
            distance.coefficient -= &rounded * unit;
            let weight = rounded * &distance.sign;
            distance.add_to(&mut split_terms, &weight);
            split_side += weight * distance.limit.numerator();
        }
        let split_terms: Vec<_> = nonzero(&split_terms).collect();

        // Both cases are multiplied by `unit` and by the fraction's denominator.
        let (fraction, denominator) = fraction.into_parts();
        let (mut down, mut up, mut cut) = (Sum::new(vars), Sum::new(vars), vec![IBig::ZERO; vars]);
        for distance in distances.iter().filter(|distance| !distance.coefficient.is_zero()) {
            let weight = -(&distance.coefficient).abs() * &distance.sign * &denominator;
            let is_in_cut = distance.coefficient < IBig::ZERO;
            if let Measured::Row(row) = distance.of {
                (if is_in_cut { &mut down } else { &mut up }).add_row(row, &weight)?;
            }
            if is_in_cut {
                distance.add_to(&mut cut, &weight);
            }
        }
        let split_side = RBig::from(split_side);
        if distances.iter().all(|distance| distance.coefficient >= IBig::ZERO) {
            // The cut is `z <= 0`, which is one rounding.
            let divisor = unit * denominator;
            let side = self.prove(&mut up, &split_terms, &divisor)?;
            return Some(self.state(split_terms, &side, |rounder, statement| {
                rounder.stream.derive(statement, Reason::Rounding(&up.premises.steps, &divisor))
            }));
        }
        let mut assume = |label, end, value: RBig| {
            let statement = Statement { label, form: Form::Terms(&split_terms), end, side: &value };
            Limit { step: self.stream.derive(statement, Reason::Assumption), value }
        };
        let (below, above) = (
            assume("down", End::Upper, split_side.clone()),
            assume("up", End::Lower, split_side + IBig::ONE),
        );
        let assumptions = [below.step, above.step];
        let split = Row::new(split_terms, Limits { lower: Some(above), upper: Some(below) });
        let down_weight = unit * denominator - &fraction;
        split.add_to(&mut cut, &down_weight);
        down.add_row(&split, &down_weight)?;
        up.add_row(&split, &-fraction)?;

        let (terms, divisor) = self.simplified(cut, var_end)?;
        let side = self.prove(&mut down, &terms, &divisor)?.max(self.prove(&mut up, &terms, &divisor)?);
        let rounds = self.are_integer(&terms);
        Some(self.state(terms, &side, |rounder, statement| {
            let mut case = |sum: &Sum, assumption| {
                let reason =
                    (if rounds { Reason::Rounding } else { Reason::Sum })(&sum.premises.steps, &divisor);
                Case {
                    step: rounder.stream.derive(Statement { label: "case", ..statement }, reason),
                    assumption,
                }
            };
            let cases = [case(&down, assumptions[0]), case(&up, assumptions[1])];
            rounder.stream.derive(statement, Reason::Unsplit(cases))
        }))
    }

    fn are_integer(&self, terms: &[(usize, IBig)]) -> bool {
        terms.iter().all(|term| self.bounds.integer[term.0])
    }

    /// Completes a sum with bounds so that, over the divisor, it has these terms. Returns its side then.
    fn prove(&mut self, sum: &mut Sum, terms: &[(usize, IBig)], divisor: &IBig) -> Option<RBig> {
        terms.iter().for_each(|(var, a)| sum.coefficients[*var] -= a * divisor);
        self.bounds.cancel(nonzero(&sum.coefficients), &mut sum.premises, 0.0, Scope::Global, self.stream)?;
        Some(sum.premises.side() / divisor)
    }

    /// The row `terms <= side`, with its side rounded if it can be.
    fn state(
        &mut self,
        terms: Vec<(usize, IBig)>,
        side: &RBig,
        derive: impl FnOnce(&mut Self, Statement) -> Step,
    ) -> Row {
        let are_integer = self.are_integer(&terms);
        let value =
            if are_integer { round_inwards(side, End::Upper) } else { shortened(side.clone(), End::Upper) };
        let step = derive(
            self,
            Statement { label: "cut", form: Form::Terms(&terms), end: End::Upper, side: &value },
        );
        let row = Row::at_most(terms, Limit { value, step });
        let scale =
            whole(row.largest).filter(|_| row.largest > if are_integer { LARGEST_WHOLE } else { 1.0 });
        Row { scale: scale.unwrap_or(IBig::ONE), ..row }
    }

    /// Short coefficients that, times the divisor, differ from the cut's only by what its variables' bounds can absorb.
    fn simplified(
        &self,
        mut cut: Vec<IBig>,
        var_end: impl Fn(usize) -> End,
    ) -> Option<(Vec<(usize, IBig)>, IBig)> {
        let absorbs =
            |var: usize, excess: &IBig| excess.is_zero() || self.has_bound(var, !greatest_end(excess));
        cut.iter_mut()
            .enumerate()
            .filter(|(var, a)| !a.is_zero() && self.bounds.is_fixed(*var, Scope::Global))
            .for_each(|term| *term.1 = IBig::ZERO);
        let largest = nonzero(&cut).map(|term| term.1.abs()).max()?;
        let small = &largest / whole(MAX_DYNAMISM)?;
        let kept: Vec<_> = nonzero(&cut).filter(|(var, a)| a.abs() >= small || !absorbs(*var, a)).collect();
        let over = |divisor: IBig, round: &dyn Fn(usize, &IBig, &IBig) -> IBig| {
            let terms: Vec<_> = kept.iter().map(|(var, a)| (*var, round(*var, a, &divisor))).collect();
            let is_absorbed =
                kept.iter().zip(&terms).all(|((var, a), (_, short))| absorbs(*var, &(a - short * &divisor)));
            is_absorbed.then(|| (terms.into_iter().filter(|term| !term.1.is_zero()).collect(), divisor))
        };
        let common = common_divisor(kept.iter().map(|term| &term.1))?;
        if (&largest / &common).bit_len() <= COEFFICIENT_BITS {
            return over(common, &|_, a, divisor| a / divisor);
        }
        let shares = kept.iter().map(|term| approximate_whole(&term.1) / approximate_whole(&largest));
        let guessed = guess_denominator(shares, LARGEST_WHOLE).and_then(whole);
        guessed
            .and_then(|parts| {
                over(&largest / parts, &|_, a, divisor| (a + (divisor >> 1)).div_rem_euclid(divisor).0)
            })
            .or_else(|| {
                // Rounded so that the cut loses nothing at the bound from which the variable is measured.
                over(IBig::ONE << (largest.bit_len() - COEFFICIENT_BITS), &|var, a, divisor| {
                    let end = if self.has_bound(var, var_end(var)) { var_end(var) } else { !var_end(var) };
                    if end == End::Lower {
                        a.div_rem_euclid(divisor).0
                    } else {
                        -(-a).div_rem_euclid(divisor).0
                    }
                })
            })
    }

    /// If one step of an integer variable makes a row idle, its coefficient need be no larger than that takes. That is the
    /// rounding of the row over its largest such coefficient.
    fn tighten_coefficients(&mut self, row: &Arc<Row>) -> Option<Row> {
        let greatest = |(var, a): &(usize, IBig)| {
            approximate_whole(a) * self.bounds.claimed(*var, greatest_end(a), Scope::Global)
        };
        let excess =
            row.terms.iter().map(greatest).sum::<f64>() - approximate(&row.sides.upper.as_ref()?.value);
        let unit =
            row.terms.iter().filter(|term| self.bounds.integer[term.0]).map(|term| (&term.1).abs()).max()?;
        if !(row.largest / MAX_DYNAMISM..approximate_whole(&unit) * (1.0 - FEASIBILITY)).contains(&excess) {
            return None;
        }
        let weights = Weights { rows: vec![(Arc::clone(row), IBig::ONE)], unit };
        let var_end = |var| {
            row.terms
                .binary_search_by_key(&var, |term| term.0)
                .map_or(End::Lower, |at| greatest_end(&row.terms[at].1))
        };
        self.round(&weights, |_| End::Upper, var_end)
    }
}
