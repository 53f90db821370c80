//! Constraints and their sums. Whole numbers over one denominator add far faster than fractions do.

use std::cmp::Ordering;
use std::rc::Rc;

use dashu_int::ops::{BitTest, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::words::Fraction;

/// The most bits of a common denominator or a multiplier, for a form of so many terms. A short file could otherwise fill the
/// memory.
fn longest(terms: usize) -> usize {
    ((1 << 31) / terms.max(1)).min(1 << 20)
}

/// A linear form: the terms, by rising variable and none zero, over a denominator.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Form {
    pub terms: Vec<(usize, IBig)>,
    pub denominator: UBig,
}

/// The least common multiple, unless that is too long for a form of so many terms.
fn common_denominator<'a>(denominators: impl Iterator<Item = &'a UBig>, terms: usize) -> Option<UBig> {
    let (mut common, mut last) = (UBig::ONE, &UBig::ONE);
    for own in denominators {
        if own != std::mem::replace(&mut last, own) && !(&common % own).is_zero() {
            common *= own / (&common).gcd(own);
            if common.bit_len() > longest(terms) {
                return None;
            }
        }
    }
    Some(common)
}

impl Form {
    /// The terms must be sorted. Equal terms give equal forms.
    pub fn new(terms: &[(usize, RBig)]) -> Option<Self> {
        let denominator = common_denominator(terms.iter().map(|term| term.1.denominator()), terms.len())?;
        let scaled = |(var, a): &(usize, RBig)| (*var, a.numerator() * (&denominator / a.denominator()));
        Some(Form { terms: terms.iter().filter(|term| !term.1.is_zero()).map(scaled).collect(), denominator })
    }

    pub fn negated(&self) -> Self {
        Form {
            terms: self.terms.iter().map(|(var, a)| (*var, -a)).collect(),
            denominator: self.denominator.clone(),
        }
    }

    pub fn is_same(&self, other: &Form) -> bool {
        let agree = |((var, a), (its_var, b)): (&(usize, IBig), &(usize, IBig))| {
            var == its_var && a * &other.denominator == b * &self.denominator
        };
        std::ptr::eq(self, other)
            || (self.terms.len() == other.terms.len() && self.terms.iter().zip(&other.terms).all(agree))
    }

    /// Whether its value is whole in every solution.
    pub fn is_whole(&self, integer: &[bool]) -> bool {
        self.terms.iter().all(|(var, a)| integer[*var] && (a % &self.denominator).is_zero())
    }

    /// At a point that is given as a form.
    pub fn value(&self, point: &Form) -> RBig {
        let coordinate = |var: &usize| point.terms.binary_search_by_key(var, |term| term.0).ok();
        let products = self.terms.iter().filter_map(|(var, a)| Some(a * &point.terms[coordinate(var)?].1));
        RBig::from_parts(products.sum(), &self.denominator * &point.denominator)
    }
}

/// `form >= side` if `sense` is greater, and likewise for the other two.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub form: Rc<Form>,
    pub sense: Ordering,
    pub side: RBig,
}

impl Constraint {
    pub fn is_met_by(&self, value: &RBig) -> bool {
        [Ordering::Equal, self.sense].contains(&value.cmp(&self.side))
    }

    /// About the memory that it takes, with its form unless that is shared.
    pub fn bytes(&self) -> usize {
        let own = self.form.terms.iter().take_while(|_| Rc::strong_count(&self.form) == 1);
        let bits = self.side.numerator().bit_len()
            + self.side.denominator().bit_len()
            + self.form.denominator.bit_len();
        bits / 8 + own.map(|term| size_of_val(term) + term.1.bit_len() / 8).sum::<usize>()
    }

    pub fn is_absurd(&self) -> bool {
        self.form.terms.is_empty() && !self.is_met_by(&RBig::ZERO)
    }

    /// Whether it is absurd, or says of the same form at least what the other does.
    pub fn implies(&self, other: &Constraint) -> bool {
        let has_sense = [Ordering::Equal, other.sense].contains(&self.sense);
        self.is_absurd() || (has_sense && other.is_met_by(&self.side) && self.form.is_same(&other.form))
    }
}

/// Room to add up constraints, with an entry for each variable. Between two sums all are absent.
pub(super) struct Adder(Vec<Option<IBig>>);

impl Adder {
    pub fn new(vars: usize) -> Self {
        Adder(vec![None; vars])
    }

    /// The sum of the constraints times their multipliers, none of which is zero.
    pub fn sum(&mut self, parts: &[(&Constraint, Fraction)]) -> Result<Constraint, &'static str> {
        let mut senses = parts.iter().filter(|part| part.0.sense.is_ne()).map(|(constraint, multiplier)| {
            if multiplier.numerator < IBig::ZERO { constraint.sense.reverse() } else { constraint.sense }
        });
        let sense = senses.next().unwrap_or(Ordering::Equal);
        if senses.any(|other| other != sense) {
            return Err("a multiplier has the wrong sign");
        }
        let own: Vec<UBig> =
            parts.iter().map(|part| &part.0.form.denominator * &part.1.denominator).collect();
        let too_long = "its numbers are longer than the limit";
        let denominator = common_denominator(own.iter(), self.0.len()).ok_or(too_long)?;
        let sides =
            common_denominator(parts.iter().map(|part| part.0.side.denominator()), 1).ok_or(too_long)?;
        let (mut side, mut touched) = (IBig::ZERO, Vec::new());
        for ((constraint, multiplier), own) in parts.iter().zip(&own) {
            let weight = &multiplier.numerator * (&denominator / own);
            if weight.bit_len() > longest(self.0.len()) {
                return Err(too_long);
            }
            for (var, a) in &constraint.form.terms {
                touched.extend(self.0[*var].is_none().then_some(*var));
                *self.0[*var].get_or_insert_default() += &weight * a;
            }
            if !constraint.side.is_zero() {
                let scale = &sides / constraint.side.denominator() * &constraint.form.denominator;
                side += weight * constraint.side.numerator() * scale;
            }
        }
        let terms = touched.into_iter().filter_map(|var| Some((var, self.0[var].take()?)));
        let mut terms: Vec<_> = terms.filter(|term| !term.1.is_zero()).collect();
        terms.sort_unstable_by_key(|term| term.0);
        let side = RBig::from_parts(side, sides * &denominator);
        Ok(Constraint { form: Rc::new(Form { terms, denominator }), sense, side })
    }
}
