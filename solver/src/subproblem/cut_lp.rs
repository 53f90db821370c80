//! The relaxation of a node: the simplex over the problem's rows and the cuts that are in use.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cuts::{Cut, CutPool};
use crate::domain::Domain;
use crate::presolve::Mapping;
use crate::problem::Problem;
use crate::simplex::{Place, Simplex};

const PLACES: [Place; 4] = [Place::Basic, Place::Lower, Place::Upper, Place::Free];

/// A basis that can be installed whichever cuts the relaxation has by then.
#[derive(Debug)]
pub(crate) struct Basis {
    /// The places of the variables and of the problem's rows, four to a byte.
    packed: Box<[u8]>,
    tight_cuts: Box<[Arc<Cut>]>,
}

impl Basis {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.packed.len() + size_of_val(&*self.tight_cuts)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CutLp {
    pub simplex: Simplex,
    vars: usize,
    problem_rows: usize,
    /// Each cut, and for how many solves in a row it has been slack.
    cuts: Vec<(Arc<Cut>, u32)>,
    /// From a cut's key to its place in `cuts`.
    place_of: FxHashMap<u64, usize>,
    /// The keys of the cuts that are never retired.
    pub permanent: FxHashSet<u64>,
}

impl CutLp {
    pub fn new(problem: &Problem) -> Self {
        let (vars, problem_rows) = (problem.vars(), problem.row_count());
        CutLp {
            simplex: Simplex::new(problem),
            vars,
            problem_rows,
            cuts: Vec::new(),
            place_of: FxHashMap::default(),
            permanent: FxHashSet::default(),
        }
    }

    /// The relaxation of a problem that presolve has made of this one's, with the cuts that are tight here and as much of the
    /// basis as is left.
    pub fn carried_over(&self, problem: &Problem, mapping: &Mapping) -> Self {
        let (of_vars, of_rows) = self.simplex.places().split_at(self.vars);
        let (of_rows, of_cuts) = of_rows.split_at(self.problem_rows);
        let tight = self.cuts().zip(of_cuts).filter(|&(cut, &place)| place != Place::Basic && !cut.is_local);
        let mut lp = CutLp::new(problem);
        lp.add_cuts(tight.map(|(cut, _)| cut.carried_over(mapping)).filter(|cut| !cut.line().is_empty()));
        let mut places = mapping.select(of_vars);
        places.extend(
            mapping.row_origin.iter().map(|row| row.map_or(Place::Basic, |row| of_rows[row as usize])),
        );
        places.resize(lp.vars + lp.problem_rows, Place::Basic);
        places.resize(places.len() + lp.cuts.len(), Place::Lower);
        lp.simplex.start_near(&places);
        lp
    }

    pub fn cuts(&self) -> impl ExactSizeIterator<Item = &Arc<Cut>> {
        self.cuts.iter().map(|entry| &entry.0)
    }

    /// The cut that a row of the simplex is, if it is not one of the problem's.
    pub fn cut_at(&self, row: usize) -> Option<&Cut> {
        row.checked_sub(self.problem_rows).map(|place| &*self.cuts[place].0)
    }

    pub fn contains(&self, cut: &Cut) -> bool {
        self.place_of.contains_key(&cut.key)
    }

    pub fn load_bounds(&mut self, domain: &mut Domain) {
        domain.drain_changed(|var, lower, upper| self.simplex.set_bounds(var, lower, upper));
    }

    /// Adds the cuts that are not in yet, and returns how many those were.
    pub fn add_cuts(&mut self, cuts: impl IntoIterator<Item = Arc<Cut>>) -> usize {
        let before = self.cuts.len();
        for cut in cuts {
            if !self.contains(&cut) {
                self.place_of.insert(cut.key, self.cuts.len());
                self.cuts.push((cut, 0));
            }
        }
        if self.cuts.len() > before {
            self.simplex.add_rows(
                self.cuts[before..].iter().map(|(cut, _)| (cut.line(), f64::NEG_INFINITY, cut.upper)),
            );
        }
        self.cuts.len() - before
    }

    /// Counts one more solve.
    pub fn age_cuts(&mut self) {
        let places = &self.simplex.places()[self.vars + self.problem_rows..];
        for ((_, age), &place) in self.cuts.iter_mut().zip(places) {
            *age = if place == Place::Basic { age.saturating_add(1) } else { 0 };
        }
    }

    /// Moves the global cuts that have been slack for `age` solves to the pool, if there are `least` of them.
    pub fn retire_cuts(&mut self, age: u32, least: usize, pool: &mut CutPool) {
        let places = &self.simplex.places()[self.vars + self.problem_rows..];
        let is_kept = |((cut, own), &place): (&(Arc<Cut>, u32), &Place)| {
            cut.is_local || *own < age || place != Place::Basic || self.permanent.contains(&cut.key)
        };
        let keep: Vec<bool> = self.cuts.iter().zip(places).map(is_kept).collect();
        if keep.iter().filter(|&&is_kept| !is_kept).count() >= least {
            self.cuts
                .iter()
                .zip(&keep)
                .filter(|entry| !entry.1)
                .for_each(|((cut, _), _)| _ = pool.put_back(Arc::clone(cut)));
            self.retain_marked(&keep);
        }
    }

    /// Moves all but the first `count` cuts to the pool.
    pub fn truncate_cuts(&mut self, count: usize, pool: &mut CutPool) {
        for cut in self.cuts().skip(count) {
            pool.put_back(Arc::clone(cut));
        }
        self.retain_marked(&(0..self.cuts.len()).map(|place| place < count).collect::<Vec<_>>());
    }

    pub fn retain_cuts(&mut self, keep: impl Fn(&Cut) -> bool) {
        let keep: Vec<bool> = self.cuts().map(|cut| keep(cut)).collect();
        self.retain_marked(&keep);
    }

    fn retain_marked(&mut self, keep: &[bool]) {
        if keep.contains(&false) {
            self.simplex.retain_rows(&[&vec![true; self.problem_rows], keep].concat());
            let mut marks = keep.iter();
            self.cuts.retain(|_| marks.next() == Some(&true));
            self.place_of = self.cuts().enumerate().map(|(place, cut)| (cut.key, place)).collect();
        }
    }

    pub fn basis(&self) -> Basis {
        let (own, of_cuts) = self.simplex.places().split_at(self.vars + self.problem_rows);
        let pack = |four: &[Place]| four.iter().rev().fold(0, |byte, &place| byte << 2 | place as u8);
        let tight = self.cuts().zip(of_cuts).filter(|entry| *entry.1 != Place::Basic);
        Basis {
            packed: own.chunks(4).map(pack).collect(),
            tight_cuts: tight.map(|entry| Arc::clone(entry.0)).collect(),
        }
    }

    /// Brings back the cuts that were tight in the basis, and the basis.
    pub fn install(&mut self, basis: &Basis) {
        self.add_cuts(basis.tight_cuts.iter().filter(|cut| !self.contains(cut)).cloned().collect::<Vec<_>>());
        let own = self.vars + self.problem_rows;
        let mut places: Vec<Place> =
            (0..own).map(|i| PLACES[usize::from(basis.packed[i / 4] >> (2 * (i % 4)) & 3)]).collect();
        places.resize(own + self.cuts.len(), Place::Basic);
        basis.tight_cuts.iter().for_each(|cut| places[own + self.place_of[&cut.key]] = Place::Lower);
        self.simplex.set_places(&places);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::presolve::without_fixed;
    use crate::simplex::{Budget, Verdict};
    use crate::stop::Stop;
    use crate::trace::CutSource;

    fn optimum(lp: &mut CutLp) -> f64 {
        assert_eq!(lp.simplex.solve(Budget::until(&Stop::default()), f64::INFINITY), Verdict::Optimal);
        lp.simplex.objective()
    }

    #[test]
    fn a_basis_that_is_carried_over_needs_no_pivot_unless_basic_variables_were_fixed() {
        for seed in 0..100 {
            let (rng, mut whole) = (&mut ChaCha8Rng::seed_from_u64(seed), Problem::default());
            (0..30).for_each(|_| _ = whole.push_var(rng.random_range(-2.0..-1.0), 0.0, 1.0, false));
            let mut terms = || (0..30).map(|var| (var, rng.random_range(0.1..1.0))).collect::<Vec<_>>();
            [99.0, 6.0, 6.0, 99.0, 6.0, 6.0]
                .into_iter()
                .for_each(|side| whole.push_row(terms(), f64::NEG_INFINITY, side));
            whole.index_columns();
            let mut lp = CutLp::new(&whole);
            lp.add_cuts(
                [5.5, 99.0, 5.5].map(|side| Arc::new(Cut::new(&terms(), side, CutSource::Mir, false))),
            );
            let best = optimum(&mut lp);
            for fixes_basics in [false, true] {
                let (mut lower, mut upper) = (whole.lower.clone(), whole.upper.clone());
                for var in
                    (0..30).step_by(2).filter(|&var| fixes_basics || lp.simplex.places()[var] != Place::Basic)
                {
                    (lower[var], upper[var]) = (lp.simplex.value(var), lp.simplex.value(var));
                }
                let (mut part, mapping) = without_fixed(&whole, lower, upper).unwrap();
                part.index_columns();
                let mut carried = lp.carried_over(&part, &mapping);
                assert!((optimum(&mut carried) - best).abs() < 1e-6, "seed {seed}");
                assert!(fixes_basics || carried.simplex.iterations == 0, "seed {seed}");
            }
        }
    }
}
