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
use dashu_int::ops::{Abs, BitTest, DivEuclid, DivRemEuclid};
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::bounds::{Bounds, Scope};
use super::numbers::{
    approximate, approximate_whole, common_divisor, guess_denominator, quotient, round_inwards, shortened,
    whole,
};
use super::stream::{Case, Form, Reason, Statement, Step, Stream};
use super::sum::{Limit, Limits, Premises, Row, Sum, greatest_end, nonzero};
use super::weights::Weights;
use crate::certificate::model::End;
use crate::cuts::{Cut, RecipeRow};
use crate::safe::LARGEST_WHOLE;
use crate::tolerance::{EPSILON, FEASIBILITY, MAX_DYNAMISM};

/// The length of a cut's largest coefficient, where it has to be rounded. The smallest then keeps five digits.
const COEFFICIENT_BITS: usize = 36;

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
        // A tiny coefficient that no bound can absorb stays in the proof, but is left out of the relaxation.
        let terms: Vec<_> = row.in_floating_point().filter(|term| term.1.abs() > EPSILON).collect();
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

/// `z = terms - below`, and `f = fraction / unit`.
struct Disjunction {
    terms: Vec<(usize, IBig)>,
    below: IBig,
    fraction: RBig,
}

impl Disjunction {
    /// Rounds the whole distances' coefficients, and leaves them their remainders. None if `f = 0`.
    fn take_from(distances: &mut [Distance], unit: &IBig, vars: usize) -> Option<Self> {
        let mut constant = Premises::default();
        distances.iter().for_each(|one| constant.raise(one.limit, &-(&one.coefficient * &one.sign)));
        let mut below = quotient(constant.side(), unit).floor();
        let fraction = Some(constant.side() - &below * unit).filter(|fraction| !fraction.is_zero())?;
        let (greatest_remainder, mut coefficients) = (fraction.floor(), vec![IBig::ZERO; vars]);
        for distance in distances.iter_mut().filter(|distance| distance.is_whole) {
            let (down, remainder) = (&distance.coefficient).div_rem_euclid(unit);
            let rounded = if *remainder.as_ibig() > greatest_remainder { down + IBig::ONE } else { down };
            distance.coefficient -= &rounded * unit;
            let weight = rounded * &distance.sign;
            distance.add_to(&mut coefficients, &weight);
            below += weight * distance.limit.numerator();
        }
        Some(Disjunction { terms: nonzero(&coefficients).collect(), below, fraction })
    }
}

/// Short coefficients that, times the divisor, differ from a cut's only by what its variables' bounds can absorb.
struct Simplified {
    terms: Vec<(usize, IBig)>,
    divisor: IBig,
}

struct Rounder<'a> {
    bounds: &'a Bounds,
    stream: &'a mut Stream,
}

impl<'a> Rounder<'a> {
    fn has_bound(&self, var: usize, end: End) -> bool {
        self.bounds.claimed(var, end, Scope::Global).is_finite()
    }

    /// This end, or the other if the variable has no bound here.
    fn bounded_end(&self, var: usize, end: End) -> End {
        if self.has_bound(var, end) { end } else { !end }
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
            let end = self.bounded_end(var, end);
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

    /// The cut from a sum of rows, with each row and variable measured from the given end if it has that.
    fn round(
        &mut self,
        weights: &Weights,
        row_end: impl Fn(usize) -> End,
        var_end: impl Fn(usize) -> End,
    ) -> Option<Row> {
        let (unit, vars) = (&weights.unit, self.bounds.vars());
        let mut distances = self.distances(weights, row_end, &var_end)?;
        let Disjunction { terms, below, fraction } = Disjunction::take_from(&mut distances, unit, vars)?;

        // Everything is multiplied by `unit` and by the fraction's denominator. Bounds join the two sums later.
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
        // If all remainders have one sign, the cut is `z <= 0` or `z >= 1`, and takes a single rounding.
        let one = unit * denominator;
        if distances.iter().all(|distance| distance.coefficient >= IBig::ZERO) {
            return self.by_rounding(up, terms, &one);
        } else if distances.iter().all(|distance| distance.coefficient <= IBig::ZERO) {
            return self.by_rounding(down, terms.into_iter().map(|(var, a)| (var, -a)).collect(), &one);
        }

        let mut assume = |label, end, value: IBig| {
            let value = RBig::from(value);
            let statement = Statement { label, form: Form::Terms(&terms), end, side: &value };
            Limit { step: self.stream.derive(statement, Reason::Assumption), value }
        };
        let (upper, lower) =
            (assume("down", End::Upper, below.clone()), assume("up", End::Lower, below + IBig::ONE));
        let assumptions = [upper.step, lower.step];
        let split = Row::new(terms, Limits { lower: Some(lower), upper: Some(upper) });
        split.add_to(&mut cut, &(&one - &fraction));
        down.add_row(&split, &(one - &fraction))?;
        up.add_row(&split, &-fraction)?;
        self.by_cases([down, up], assumptions, self.simplified(cut, var_end)?)
    }

    fn by_rounding(&mut self, mut sum: Sum, terms: Vec<(usize, IBig)>, divisor: &IBig) -> Option<Row> {
        let value = round_inwards(&self.prove(&mut sum, &terms, divisor)?, End::Upper);
        let statement = Statement { label: "cut", form: Form::Terms(&terms), end: End::Upper, side: &value };
        let step = self.stream.derive(statement, Reason::Rounding(&sum.premises.steps, divisor));
        Some(self.scaled(Row::at_most(terms, Limit { value, step })))
    }

    /// The cut that both sums prove, each under its assumption. Its side is rounded if it can be.
    fn by_cases(
        &mut self,
        mut sums: [Sum; 2],
        assumptions: [Step; 2],
        Simplified { terms, divisor }: Simplified,
    ) -> Option<Row> {
        let side =
            self.prove(&mut sums[0], &terms, &divisor)?.max(self.prove(&mut sums[1], &terms, &divisor)?);
        let rounds = self.are_integer(&terms);
        let value = if rounds { round_inwards(&side, End::Upper) } else { shortened(side, End::Upper) };
        let statement = |label| Statement { label, form: Form::Terms(&terms), end: End::Upper, side: &value };
        let cases = [0, 1].map(|case| {
            let reason =
                (if rounds { Reason::Rounding } else { Reason::Sum })(&sums[case].premises.steps, &divisor);
            Case { step: self.stream.derive(statement("case"), reason), assumption: assumptions[case] }
        });
        let step = self.stream.derive(statement("cut"), Reason::Unsplit(cases));
        Some(self.scaled(Row::at_most(terms, Limit { value, step })))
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

    /// In the relaxation its largest coefficient is one, unless all are short and of integer variables.
    fn scaled(&self, row: Row) -> Row {
        let stays = self.are_integer(&row.terms) && row.largest <= LARGEST_WHOLE;
        Row { scale: whole(row.largest).filter(|_| !stays && row.largest > 0.0).unwrap_or(IBig::ONE), ..row }
    }

    /// Drops a cut's fixed variables and tiny terms. The rest is kept exactly if it is short, or else is taken for the
    /// whole numbers that it seems to be, or else is rounded.
    fn simplified(&self, cut: Vec<IBig>, var_end: impl Fn(usize) -> End) -> Option<Simplified> {
        let absorbs =
            |var: usize, excess: &IBig| excess.is_zero() || self.has_bound(var, !greatest_end(excess));
        let mut kept: Vec<_> =
            nonzero(&cut).filter(|term| !self.bounds.is_fixed(term.0, Scope::Global)).collect();
        let largest = kept.iter().map(|term| (&term.1).abs()).max()?;
        let small = &largest / whole(MAX_DYNAMISM)?;
        kept.retain(|(var, a)| a.abs() >= small || !absorbs(*var, a));
        // Each coefficient is raised by its `shift`, and then divided and rounded down.
        let over = |divisor: &IBig, shift: &dyn Fn(usize) -> IBig| {
            let shorten = |(var, a): &(usize, IBig)| {
                let short = (a + shift(*var)).div_euclid(divisor);
                absorbs(*var, &(a - &short * divisor)).then_some((*var, short))
            };
            let mut terms: Vec<_> = kept.iter().map(shorten).collect::<Option<_>>()?;
            terms.retain(|term| !term.1.is_zero());
            Some(Simplified { terms, divisor: divisor.clone() })
        };
        let common = common_divisor(kept.iter().map(|term| &term.1))?;
        if (&largest / &common).bit_len() <= COEFFICIENT_BITS {
            return over(&common, &|_| IBig::ZERO);
        }
        let shares = kept.iter().map(|term| approximate_whole(&term.1) / approximate_whole(&largest));
        let guessed = guess_denominator(shares, LARGEST_WHOLE).and_then(whole).map(|parts| &largest / parts);
        // Rounding goes the way that loses nothing at the bound from which the variable is measured.
        let power = IBig::ONE << (largest.bit_len() - COEFFICIENT_BITS);
        let outwards = |var| {
            if self.bounded_end(var, var_end(var)) == End::Lower { IBig::ZERO } else { &power - IBig::ONE }
        };
        guessed.and_then(|divisor| over(&divisor, &|_| &divisor >> 1)).or_else(|| over(&power, &outwards))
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
