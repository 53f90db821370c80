//! Symmetry: variables that can trade places, so that one of many alike subtrees is enough.
//!
//! A permutation holds at a node if it maps the problem and the node's branchings onto themselves. Every other
//! bound of the node only rules out points that cannot beat the incumbent, which a symmetry maps to points that
//! cannot either. So the variables of an *orbit* share their bounds, and a branching may say: this one is high, or
//! else all are low (Ostrowski, Linderoth, Rossi and Smriglio 2011). A lazy row could tell them apart, so this is
//! only for a problem that is known to be whole.

mod detect;
mod orbits;

use orbits::{Orbits, Permutation};
use rustc_hash::FxHashSet;

use crate::domain::Bound;
use crate::problem::Problem;

/// Further permutations are derived until there are this many, or they move this many variables in all.
const MAX_PERMUTATIONS: usize = 400;
const MAX_MOVES: usize = 20_000;

#[derive(Debug)]
pub(crate) struct Symmetry {
    permutations: Vec<Permutation>,
    vars: usize,
    moves: usize,
}

impl Symmetry {
    /// Nothing if none is found before `spend` refuses the work of a step.
    pub fn detect(problem: &Problem, mut spend: impl FnMut(u64) -> bool) -> Option<Self> {
        let mut permutations = detect::generators(problem, &mut spend);
        let (generators, mut moves) = (permutations.len(), permutations.iter().map(Vec::len).sum());
        // A node uses only the listed permutations that hold there, not their products. From the swaps of
        // neighbours, conjugation gives the swaps of any two.
        let (mut seen, mut next): (FxHashSet<_>, _) = (permutations.iter().cloned().collect(), 0);
        while next < permutations.len() && permutations.len() < MAX_PERMUTATIONS && moves < MAX_MOVES {
            for generator in 0..generators {
                let conjugate = renamed(&permutations[next], &permutations[generator]);
                if seen.insert(conjugate.clone()) {
                    moves += conjugate.len();
                    permutations.push(conjugate);
                }
            }
            next += 1;
        }
        (generators > 0).then_some(Symmetry { permutations, vars: problem.vars(), moves })
    }

    /// What one call of [`Symmetry::orbits`] counts as.
    pub fn work(&self) -> u64 {
        (self.moves + self.vars) as u64
    }

    /// The orbits of several variables under the permutations that keep these branchings, each in order.
    pub fn orbits(&self, branchings: impl Iterator<Item = Bound>) -> Vec<Vec<usize>> {
        let mut ranges = vec![(f64::NEG_INFINITY, f64::INFINITY); self.vars];
        for Bound { var, is_upper, value } in branchings {
            let (lower, upper) = &mut ranges[var as usize];
            if is_upper { *upper = upper.min(value) } else { *lower = lower.max(value) }
        }
        let holds = |permutation: &&Permutation| {
            permutation.iter().all(|&(from, to)| ranges[from as usize] == ranges[to as usize])
        };
        let mut orbits = Orbits::new(self.vars);
        self.permutations.iter().filter(holds).for_each(|permutation| orbits.join(permutation));
        let mut members: Vec<_> = (0..self.vars).map(|var| (orbits.find(var), var)).collect();
        members.retain(|&(first, var)| first != var);
        members.sort_unstable();
        let whole =
            |rest: &[(usize, usize)]| [rest[0].0].into_iter().chain(rest.iter().map(|m| m.1)).collect();
        members.chunk_by(|a, b| a.0 == b.0).map(whole).collect()
    }
}

/// What a permutation becomes when the variables are renamed by another.
fn renamed(permutation: &Permutation, names: &Permutation) -> Permutation {
    let name = |var: u32| names.binary_search_by_key(&var, |entry| entry.0).map_or(var, |at| names[at].1);
    let mut moves: Permutation = permutation.iter().map(|&(from, to)| (name(from), name(to))).collect();
    moves.sort_unstable();
    moves
}
