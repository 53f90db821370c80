//! The derivations. Each is a constraint, and the reason why it holds:
//!
//! - `asm`: it is assumed.
//! - `lin`: it follows from a sum of earlier constraints.
//! - `rnd`: the same, after the side of a form with whole values is rounded.
//! - `uns`: it holds under `form <= k` and under `form >= k + 1`, so it needs neither assumption.
//! - `sol`: a solution that matters is at least as good as one that was listed.
//!
//! The last must prove the claim under no assumption. A constraint is forgotten after the last use that it announces.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::rc::Rc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::constraint::{Adder, Constraint};
use super::statement::Statement;
use super::words::{Checked, Fraction, Words};
use crate::certificate::claim::Claim;
use crate::certificate::model::{End, Ends};

/// What is held may take `MEMORY + MEMORY_PER_BYTE * bytes read`. A sound proof stays far below that.
const MEMORY: usize = 256 << 20;
const MEMORY_PER_BYTE: usize = 100;

/// A constraint, and the indices of the assumptions that it rests on.
struct Known {
    constraint: Constraint,
    assumptions: Rc<[usize]>,
    bytes: usize,
}

/// For each variable, the index of a constraint that bounds it on each side.
type BoundIndices = FxHashMap<usize, Ends<Option<usize>>>;

pub(super) struct Proof<'a> {
    statement: &'a Statement,
    known: FxHashMap<usize, Known>,
    count: usize,
    /// The last use of each constraint that announces one, with its index.
    last_uses: BinaryHeap<Reverse<(usize, usize)>>,
    bytes: usize,
    /// The tightest bounds that rest on no assumption.
    global_bounds: BoundIndices,
}

impl<'a> Proof<'a> {
    pub fn new(statement: &'a Statement, constraints: Vec<Constraint>) -> Self {
        let (known, last_uses, global_bounds) = Default::default();
        let mut proof = Proof { statement, known, count: 0, last_uses, bytes: 0, global_bounds };
        constraints.into_iter().for_each(|constraint| proof.push(constraint, Rc::default()));
        proof
    }

    pub fn check(mut self, words: &mut Words) -> Checked<()> {
        let mut adder = Adder::new(self.statement.integer.len());
        words.section("DER")?;
        let steps = words.count()?;
        for _ in 0..steps {
            let stated = self.statement.read_constraint("step", self.count, words)?;
            let assumptions = self.check_reason(&stated, &mut adder, words)?;
            self.forget_until(self.count);
            if words.next()? != b"-1" {
                self.last_uses.push(Reverse((words.last_as_count()?, self.count)));
            }
            // SCIP marks its global bounds.
            words.skip_on_line("global")?;
            self.push(stated, assumptions);
            let has_room = self.bytes <= MEMORY + MEMORY_PER_BYTE * words.bytes;
            words.require(has_room, "the proof needs more memory than the limit for its size")?;
        }
        self.check_claim(words)?;
        if words.next()?.is_empty() { Ok(()) } else { Err(words.unexpected("nothing after the last step")) }
    }

    fn check_claim(&self, words: &Words) -> Checked<()> {
        let (statement, last) =
            (self.statement, self.count.checked_sub(1).and_then(|last| self.known.get(&last)));
        let is_proven = match statement.claimed()[0] {
            _ if statement.claim == Claim::Infeasible => last.is_some_and(|last| last.constraint.is_absurd()),
            None => return Ok(()),
            Some(bound) => {
                let claim = self.about_objective(statement.bound_sense(), bound.clone());
                last.is_some_and(|last| last.constraint.implies(&claim))
            }
        };
        words.require(is_proven, "the last step does not prove the claim")?;
        words.require(
            last.is_some_and(|last| last.assumptions.is_empty()),
            "the last step rests on an assumption",
        )
    }

    fn about_objective(&self, sense: Ordering, side: RBig) -> Constraint {
        Constraint { form: Rc::clone(&self.statement.objective), sense, side }
    }

    /// Returns the assumptions that the stated constraint rests on.
    fn check_reason(
        &self,
        stated: &Constraint,
        adder: &mut Adder,
        words: &mut Words,
    ) -> Checked<Rc<[usize]>> {
        words.expect("{")?;
        let (found, assumptions) = match words.next()? {
            b"asm" => (stated.clone(), Rc::from([self.count])),
            b"sol" => (self.solution_cutoff(words)?, Rc::default()),
            b"lin" => self.read_sum(stated, adder, words)?,
            b"rnd" => {
                let (sum, assumptions) = self.read_sum(stated, adder, words)?;
                (self.rounded(sum, stated, words)?, assumptions)
            }
            b"uns" => (stated.clone(), self.read_unsplit(stated, words)?),
            _ => return Err(words.unexpected("asm, lin, rnd, uns or sol")),
        };
        words.require(found.implies(stated), "it does not follow from its reason")?;
        words.expect("}")?;
        Ok(assumptions)
    }

    /// A whole objective may be asked to gain one, as SCIP does. That is sound, since no claim goes past a solution.
    fn solution_cutoff(&self, words: &Words) -> Checked<Constraint> {
        let Statement { best, objective, integer, .. } = self.statement;
        let best = best.as_ref().ok_or_else(|| words.refusal("no solution was listed"))?;
        let sense = self.statement.bound_sense().reverse();
        let gain = if objective.is_whole(integer) { sense as i8 } else { 0 };
        Ok(self.about_objective(sense, best + IBig::from(gain)))
    }

    fn rounded(&self, sum: Constraint, stated: &Constraint, words: &Words) -> Checked<Constraint> {
        let sense = sum.sense.then(stated.sense);
        words.require(
            sense.is_ne() && sum.form.is_whole(&self.statement.integer),
            "its sum cannot be rounded",
        )?;
        let side = if sense.is_gt() { sum.side.ceil() } else { sum.side.floor() };
        Ok(Constraint { form: sum.form, sense, side: side.into() })
    }

    fn get(&self, index: usize, words: &Words) -> Checked<&Known> {
        let cause = if index < self.count {
            "is past the last use that it announced"
        } else {
            "is not an earlier one"
        };
        self.known.get(&index).ok_or_else(|| words.refusal(format!("constraint {index} {cause}")))
    }

    fn read_sum(
        &self,
        stated: &Constraint,
        adder: &mut Adder,
        words: &mut Words,
    ) -> Checked<(Constraint, Rc<[usize]>)> {
        let local_bounds = match words.next()? {
            b"weak" => Some(self.read_local_bounds(words)?),
            b"incomplete" => {
                return Err(words.refusal("it has no multipliers; complete the certificate with viprcomp"));
            }
            _ => None,
        };
        let count = if local_bounds.is_some() { words.count()? } else { words.last_as_count()? };
        let (mut indices, mut parts, mut premises) = (FxHashSet::default(), Vec::new(), Vec::new());
        for _ in 0..count {
            let (index, multiplier) = (words.count()?, words.fraction()?);
            let known = self.get(index, words)?;
            words.require(indices.insert(index), "it has a constraint twice")?;
            if !multiplier.numerator.is_zero() {
                parts.push((&known.constraint, multiplier));
                premises.push(known);
            }
        }
        let mut sum = adder.sum(&parts).map_err(|cause| words.refusal(cause))?;
        if let Some(local_bounds) = local_bounds {
            let bounds = self.bounds_that_complete(&sum, stated, &local_bounds, adder, words)?;
            for (known, multiplier) in bounds {
                parts.push((&known.constraint, multiplier));
                premises.push(known);
            }
            sum = adder.sum(&parts).map_err(|cause| words.refusal(cause))?;
        }
        Ok((sum, union(&premises)))
    }

    fn read_unsplit(&self, stated: &Constraint, words: &mut Words) -> Checked<Rc<[usize]>> {
        let (mut splits, mut assumptions) = (Vec::new(), Vec::new());
        for _ in 0..2 {
            let (case, split) = (words.count()?, words.count()?);
            let case = self.get(case, words)?;
            words.require(case.constraint.implies(stated), "it does not hold in both cases")?;
            assumptions.extend(case.assumptions.iter().filter(|&&index| index != split));
            splits.push(&self.get(split, words)?.constraint);
        }
        splits.sort_by_key(|split| split.sense);
        let (down, up) = (splits[0], splits[1]);
        let is_split = down.sense.is_lt()
            && up.sense.is_gt()
            && down.form.is_same(&up.form)
            && down.form.is_whole(&self.statement.integer)
            && down.side.is_int()
            && &up.side - &down.side == RBig::ONE;
        words.require(is_split, "its two cases do not cover all solutions")?;
        assumptions.sort_unstable();
        assumptions.dedup();
        Ok(assumptions.into())
    }

    /// The bounds that a `weak` sum of SCIP's lists.
    fn read_local_bounds(&self, words: &mut Words) -> Checked<BoundIndices> {
        let mut bounds = BoundIndices::default();
        words.expect("{")?;
        for _ in 0..words.count()? {
            let end = End::upper_if(words.next()? == b"U");
            let (var, index, _value) = (self.statement.read_var(words)?, words.count()?, words.fraction()?);
            bounds.entry(var).or_default()[end] = Some(index);
        }
        words.expect("}")?;
        Ok(bounds)
    }

    /// A `weak` sum leaves out the bounds that turn its form into the stated one. This only proposes them: the whole sum is
    /// then checked like any other.
    fn bounds_that_complete(
        &self,
        sum: &Constraint,
        stated: &Constraint,
        local_bounds: &BoundIndices,
        adder: &mut Adder,
        words: &Words,
    ) -> Checked<Vec<(&Known, Fraction)>> {
        let equations = [stated, sum].map(|one| Constraint { sense: Ordering::Equal, ..one.clone() });
        let unit = |numerator| Fraction { numerator, denominator: UBig::ONE };
        let lack = adder.sum(&[(&equations[0], unit(IBig::ONE)), (&equations[1], unit(IBig::NEG_ONE))]);
        let lack = lack.map_err(|cause| words.refusal(cause))?.form;
        let complete = |(var, a): &(usize, IBig)| {
            let end = End::upper_if((*a > IBig::ZERO) == stated.sense.is_lt());
            let index = [local_bounds, &self.global_bounds].iter().find_map(|bounds| bounds.get(var)?[end]);
            let bound = self.get(index.ok_or_else(|| words.refusal("its weak sum lacks a bound"))?, words)?;
            Ok((bound, Fraction { numerator: a.clone(), denominator: lack.denominator.clone() }))
        };
        lack.terms.iter().map(complete).collect()
    }

    fn push(&mut self, constraint: Constraint, assumptions: Rc<[usize]>) {
        if let ([(var, a)], []) = (&constraint.form.terms[..], &*assumptions)
            && a == constraint.form.denominator.as_ibig()
            && constraint.sense.is_ne()
        {
            let index =
                &mut self.global_bounds.entry(*var).or_default()[End::upper_if(constraint.sense.is_lt())];
            if index
                .and_then(|old| self.known.get(&old))
                .is_none_or(|old| constraint.implies(&old.constraint))
            {
                *index = Some(self.count);
            }
        }
        let bytes = constraint.bytes() + size_of_val(&*assumptions);
        self.known.insert(self.count, Known { constraint, assumptions, bytes });
        (self.count, self.bytes) = (self.count + 1, self.bytes + bytes);
    }

    fn forget_until(&mut self, step: usize) {
        while let Some(&Reverse((_, index))) = self.last_uses.peek().filter(|first| first.0.0 <= step) {
            self.last_uses.pop();
            self.bytes -= self.known.remove(&index).map_or(0, |known| known.bytes);
        }
    }
}

fn union(premises: &[&Known]) -> Rc<[usize]> {
    let all: FxHashSet<usize> = premises.iter().flat_map(|known| known.assumptions.iter().copied()).collect();
    all.into_iter().collect()
}
