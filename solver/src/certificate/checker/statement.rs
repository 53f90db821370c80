//! The sections before the derivations: the problem, which must be the model, the claim and the solutions.
//!
//! The order of variables and constraints is free, and a constraint or the objective may be negated with its sense.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::constraint::{Constraint, Form};
use super::words::{Checked, Words};
use crate::Sense;
use crate::certificate::claim::Claim;
use crate::certificate::model::{ExactModel, Range};
use crate::format::row_names;

/// What SCIP puts before each name.
const SCIP_PREFIX: &str = "t_";
const PRESOLVED: &str = " (a certificate from SCIP needs its presolving off)";

pub(super) struct Statement {
    /// The model's number of each of the certificate's variables. All else here goes by the model's numbers.
    vars: Vec<usize>,
    pub integer: Vec<bool>,
    pub sense: Sense,
    pub objective: Rc<Form>,
    pub claim: Claim,
    /// The objective of the best solution.
    pub best: Option<RBig>,
}

impl Statement {
    /// Also returns the problem's constraints.
    pub fn read(model: &ExactModel, words: &mut Words) -> Checked<(Self, Vec<Constraint>)> {
        words.section("VER")?;
        if !matches!(words.next()?, b"1.0" | b"1.1") {
            return Err(words.unexpected("the version 1.0"));
        }
        let mut statement = Statement {
            vars: read_vars(model, words)?,
            integer: model.integer(),
            sense: model.model().sense(),
            objective: Rc::new(form_of(&model.costs, words)?),
            claim: Claim::Infeasible,
            best: None,
        };
        statement.read_integers(model, words)?;
        statement.read_objective(words)?;
        let constraints = statement.read_constraints(model, words)?;
        statement.claim = read_claim(words)?;
        statement.read_solutions(&constraints, words)?;
        Ok((statement, constraints))
    }

    /// The sense of a constraint that says that no solution is better than its side.
    pub fn bound_sense(&self) -> Ordering {
        if self.sense == Sense::Minimize { Ordering::Greater } else { Ordering::Less }
    }

    /// The end of the claimed range that the derivations must prove, and the end that a solution must.
    pub fn claimed(&self) -> [Option<&RBig>; 2] {
        match &self.claim {
            Claim::Infeasible => [None, None],
            Claim::Range { lower, upper } if self.sense == Sense::Minimize => {
                [lower.as_ref(), upper.as_ref()]
            }
            Claim::Range { lower, upper } => [upper.as_ref(), lower.as_ref()],
        }
    }

    pub fn read_var(&self, words: &mut Words) -> Checked<usize> {
        self.vars.get(words.count()?).copied().ok_or_else(|| words.unexpected("the index of a variable"))
    }

    fn read_form(&self, words: &mut Words) -> Checked<Rc<Form>> {
        if words.next()? == b"OBJ" {
            return Ok(Rc::clone(&self.objective));
        }
        let read_term = |words: &mut Words| Ok((self.read_var(words)?, words.number()?));
        let count = words.last_as_count()?;
        words.require(count <= self.vars.len(), "it has more terms than there are variables")?;
        let mut terms = (0..count).map(|_| read_term(words)).collect::<Checked<Vec<_>>>()?;
        terms.sort_unstable_by_key(|term| term.0);
        words.require(terms.windows(2).all(|pair| pair[0].0 < pair[1].0), "it has a variable twice")?;
        form_of(&terms, words).map(Rc::new)
    }

    /// Reads the constraint with this index, which errors name from here on.
    pub fn read_constraint(&self, kind: &str, index: usize, words: &mut Words) -> Checked<Constraint> {
        words.next()?;
        words.part = format!("{kind} {index} {}", words.quoted());
        let sense = match words.next()? {
            b"G" => Ordering::Greater,
            b"E" => Ordering::Equal,
            b"L" => Ordering::Less,
            _ => return Err(words.unexpected("G, E or L")),
        };
        Ok(Constraint { sense, side: words.number()?, form: self.read_form(words)? })
    }

    fn read_integers(&self, model: &ExactModel, words: &mut Words) -> Checked<()> {
        words.section("INT")?;
        let mut integer = vec![false; self.vars.len()];
        for _ in 0..words.count()? {
            integer[self.read_var(words)?] = true;
        }
        let Some(var) = (0..integer.len()).find(|&var| integer[var] != self.integer[var]) else {
            return Ok(());
        };
        let kind = if self.integer[var] { "integer" } else { "continuous" };
        Err(words.refusal(format!("in the model, {:?} is {kind}", model.var_names()[var])))
    }

    fn read_objective(&mut self, words: &mut Words) -> Checked<()> {
        words.section("OBJ")?;
        let sense = match words.next()? {
            b"min" => Sense::Minimize,
            b"max" => Sense::Maximize,
            _ => return Err(words.unexpected("min or max")),
        };
        if std::mem::replace(&mut self.sense, sense) != sense {
            self.objective = Rc::new(self.objective.negated());
        }
        let stated = self.read_form(words)?;
        words.require(stated == self.objective && words.last() != b"OBJ", "this is not the model's objective")
    }

    fn read_constraints(&self, model: &ExactModel, words: &mut Words) -> Checked<Vec<Constraint>> {
        words.section("CON")?;
        let (count, _bounds) = (words.count()?, words.count()?);
        let (mut own, mut constraints) = (half_spaces_of(model, words)?, Vec::new());
        for index in 0..count {
            let constraint = self.read_constraint("constraint", index, words)?;
            let (form, halves) = half_spaces(&constraint);
            let unknown =
                |words: &Words| words.refusal(format!("the model has no such row or bound{PRESOLVED}"));
            let of_form = own.get_mut(&form).ok_or_else(|| unknown(words))?;
            for half in halves {
                *of_form.get_mut(&half).ok_or_else(|| unknown(words))? = None;
            }
            constraints.push(constraint);
        }
        words.part = "section CON".into();
        let missing = own.values().flat_map(|of_form| of_form.values().flatten()).min();
        let Some(&place) = missing else { return Ok(constraints) };
        Err(words.refusal(match place.checked_sub(self.vars.len()) {
            Some(row) => format!("it lacks the model's row {:?}", row_names(model.model())[row]),
            None => format!("it lacks a bound of the model's variable {:?}", model.var_names()[place]),
        }))
    }

    fn read_solutions(&mut self, constraints: &[Constraint], words: &mut Words) -> Checked<()> {
        words.section("SOL")?;
        let is_worse = self.bound_sense();
        for _ in 0..words.count()? {
            words.next()?;
            words.part = format!("solution {}", words.quoted());
            let point = self.read_form(words)?;
            let is_whole =
                |(var, x): &(usize, IBig)| !self.integer[*var] || (x % &point.denominator).is_zero();
            words.require(point.terms.iter().all(is_whole), "an integer variable is not whole")?;
            if let Some(index) = constraints.iter().position(|one| !one.is_met_by(&one.form.value(&point))) {
                return Err(words.refusal(format!("it breaks constraint {index}")));
            }
            let value = self.objective.value(&point);
            self.best = self.best.take().filter(|best| best.cmp(&value) != is_worse).or(Some(value));
        }
        words.part = "section SOL".into();
        let ([bound, reached], best) = (self.claimed(), self.best.as_ref());
        let is_reached = reached.is_none_or(|end| best.is_some_and(|best| best.cmp(end) != is_worse));
        words.require(is_reached, "no solution is as good as the claim says")?;
        let is_beaten = |best: &RBig| {
            self.claim == Claim::Infeasible || bound.is_some_and(|end| end.cmp(best) == is_worse)
        };
        words.require(!best.is_some_and(is_beaten), "a solution is better than the claim allows")
    }
}

fn form_of(terms: &[(usize, RBig)], words: &Words) -> Checked<Form> {
    Form::new(terms).ok_or_else(|| words.refusal("its common denominator is longer than the limit"))
}

fn read_vars(model: &ExactModel, words: &mut Words) -> Checked<Vec<usize>> {
    words.section("VAR")?;
    let (count, own) = (words.count()?, model.var_names());
    if count != own.len() {
        return Err(
            words.refusal(format!("it has {count} variables, and the model has {}{PRESOLVED}", own.len()))
        );
    }
    let names = (0..count).map(|_| Ok(String::from_utf8_lossy(words.next()?).into_owned()));
    let names: Vec<String> = names.collect::<Checked<_>>()?;
    let numbers = |prefix: &str| {
        let mut unused: FxHashMap<&str, usize> = own.iter().map(String::as_str).zip(0..).collect();
        let mut take = |name: &str| unused.remove(name.strip_prefix(prefix)?);
        names.iter().map(|name| take(name).ok_or(name)).collect::<Result<Vec<_>, _>>()
    };
    numbers("").or_else(|name| numbers(SCIP_PREFIX).map_err(|_| name)).map_err(|name| {
        words.refusal(format!("{:?} is not a variable of the model, or is here twice", format!("{name:.40}")))
    })
}

fn read_claim(words: &mut Words) -> Checked<Claim> {
    words.section("RTP")?;
    let end = |words: &mut Words, infinite: &[u8]| -> Checked<Option<RBig>> {
        Ok(if words.next()? == infinite { None } else { Some(words.last_as_fraction()?.reduced()) })
    };
    match words.next()? {
        b"infeas" => Ok(Claim::Infeasible),
        b"range" => Ok(Claim::Range { lower: end(words, b"-inf")?, upper: end(words, b"inf")? }),
        _ => Err(words.unexpected("infeas or range")),
    }
}

/// One side of a constraint: a sense that is not `Equal`, and the side.
type HalfSpace = (Ordering, RBig);

/// The model's half-spaces by their forms. Until one is stated, it has the number of its variable or, after the variables,
/// of its row.
type Unstated = FxHashMap<Rc<Form>, BTreeMap<HalfSpace, Option<usize>>>;

/// A constraint, spelt so that its first coefficient is positive.
fn half_spaces(
    Constraint { form, sense, side }: &Constraint,
) -> (Rc<Form>, impl Iterator<Item = HalfSpace> + use<>) {
    let is_turned = form.terms.first().map_or(*side < RBig::ZERO, |term| term.1 < IBig::ZERO);
    let (form, own, side) = if is_turned {
        (Rc::new(form.negated()), sense.reverse(), -side)
    } else {
        (Rc::clone(form), *sense, side.clone())
    };
    let senses =
        [Ordering::Greater, Ordering::Less].into_iter().filter(move |&sense| own.is_eq() || own == sense);
    (form, senses.map(move |sense| (sense, side.clone())))
}

fn half_spaces_of(model: &ExactModel, words: &Words) -> Checked<Unstated> {
    let mut all = Unstated::default();
    let mut add = |place: usize, terms: &[(usize, RBig)], range: &Range| {
        let form = Rc::new(form_of(terms, words)?);
        let sides = if range.lower == range.upper {
            [(Ordering::Equal, &range.lower), (Ordering::Equal, &None)]
        } else {
            [(Ordering::Greater, &range.lower), (Ordering::Less, &range.upper)]
        };
        for (sense, side) in sides.into_iter().filter_map(|(sense, side)| Some((sense, side.clone()?))) {
            let (form, halves) = half_spaces(&Constraint { form: Rc::clone(&form), sense, side });
            all.entry(form).or_default().extend(halves.map(|half| (half, Some(place))));
        }
        Checked::Ok(())
    };
    (0..).zip(&model.bounds).try_for_each(|(var, range)| add(var, &[(var, RBig::ONE)], range))?;
    (model.bounds.len()..)
        .zip(&model.rows)
        .try_for_each(|(place, row)| add(place, &row.terms, &row.sides))?;
    Ok(all)
}
