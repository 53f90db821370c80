//! Finds permutations of the variables that map a problem onto itself.
//!
//! Variables and rows are coloured by their numbers and then by their neighbours' colours, until that tells no more
//! apart. Singling out one variable of a colour, and in a second copy another, refines both copies alike if some
//! symmetry maps one to the other (McKay 1981; Darga, Sakallah and Markov 2008). Colours are only hashes, so each
//! permutation is checked against the problem itself. Some may be missed, which costs time and nothing else.

use rustc_hash::{FxHashMap, FxHashSet};

use super::orbits::{Orbits, Permutation};
use crate::clock::LOOKUP_WORK;
use crate::problem::Problem;
use crate::sparse::Line;

/// One colour for each variable. A row's colour follows from them.
type Colours = Vec<u64>;

/// The finaliser of SplitMix64, on two values.
fn mix(a: u64, b: u64) -> u64 {
    let mut hash = a.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ b.rotate_left(32) ^ b;
    hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    hash ^ (hash >> 31)
}

/// The same for both zeros.
fn bits(value: f64) -> u64 {
    (value + 0.0).to_bits()
}

/// A colour that depends on a line's entries and the colours that they meet, but not on their order.
fn blend(own: u64, line: Line, others: &[u64]) -> u64 {
    mix(own, line.iter().fold(1, |sum: u64, (other, a)| sum.wrapping_add(mix(others[other], bits(a)))))
}

fn sizes(colours: &Colours) -> FxHashMap<u64, usize> {
    let mut sizes = FxHashMap::with_capacity_and_hasher(colours.len(), Default::default());
    colours.iter().for_each(|&colour| *sizes.entry(colour).or_default() += 1);
    sizes
}

fn distinct(colours: &Colours) -> usize {
    let mut seen = FxHashSet::with_capacity_and_hasher(colours.len(), Default::default());
    colours.iter().filter(|&&colour| seen.insert(colour)).count()
}

/// The same for two colourings in which each colour is as frequent.
fn checksum(colours: &Colours) -> u64 {
    colours.iter().fold(0, |sum, &colour| sum.wrapping_add(colour))
}

struct Detector<'a> {
    problem: &'a Problem,
    spend: &'a mut dyn FnMut(u64) -> bool,
    /// Each colouring on the way to one with no repeats, with the variable that was singled out of it.
    path: Vec<(Colours, Option<usize>)>,
}

/// Generators of a group of symmetries, as they act on the integer variables.
pub(super) fn generators(problem: &Problem, spend: &mut dyn FnMut(u64) -> bool) -> Vec<Permutation> {
    let mut detector = Detector { problem, spend, path: Vec::new() };
    let mut found = Vec::new();
    detector.search(&mut found);
    found
}

impl Detector<'_> {
    /// Returns nothing once the work has run out, as all below do.
    fn search(&mut self, found: &mut Vec<Permutation>) -> Option<()> {
        let problem = self.problem;
        let own = |var: usize| self.numbers(var).into_iter().fold(1, mix);
        let mut colours = self.refine((0..problem.vars()).map(own).collect())?;
        loop {
            let sizes = sizes(&colours);
            let shared = (0..problem.vars()).filter(|&var| sizes[&colours[var]] > 1);
            let chosen = shared.min_by_key(|&var| !problem.integer[var]);
            if self.path.is_empty() && chosen.is_none_or(|var| !problem.integer[var]) {
                return Some(());
            }
            self.path.push((colours.clone(), chosen));
            let Some(var) = chosen else { break };
            colours = self.single_out(colours, var)?;
        }
        let mut orbits = Orbits::new(problem.vars());
        for level in (0..self.path.len()).rev() {
            let (colours, Some(var)) = self.path[level].clone() else { continue };
            let alike = (0..problem.vars()).filter(|&other| colours[other] == colours[var]);
            for other in alike.filter(|&other| problem.integer[other]) {
                if orbits.find(other) != orbits.find(var)
                    && let Some(permutation) = self.follow(level, other)?
                {
                    orbits.join(&permutation);
                    found.push(permutation);
                }
            }
        }
        Some(())
    }

    fn numbers(&self, var: usize) -> [u64; 4] {
        let Problem { cost, lower, upper, integer, .. } = self.problem;
        [bits(cost[var]), bits(lower[var]), bits(upper[var]), integer[var].into()]
    }

    fn charge(&mut self) -> Option<()> {
        let problem = self.problem;
        let work =
            2 * problem.rows.nonzeros() + LOOKUP_WORK as usize * (problem.vars() + problem.row_count());
        (self.spend)(work as u64).then_some(())
    }

    fn refine(&mut self, mut colours: Colours) -> Option<Colours> {
        let (problem, mut count) = (self.problem, distinct(&colours));
        while count < colours.len() {
            self.charge()?;
            let sides = |row: usize| mix(bits(problem.row_lower[row]), bits(problem.row_upper[row]));
            let of_row = |row| blend(sides(row), problem.rows.line(row), &colours);
            let rows: Vec<u64> = (0..problem.row_count()).map(of_row).collect();
            for (var, colour) in colours.iter_mut().enumerate() {
                *colour = blend(*colour, problem.columns.line(var), &rows);
            }
            if std::mem::replace(&mut count, distinct(&colours)) >= count {
                break;
            }
        }
        Some(colours)
    }

    fn single_out(&mut self, mut colours: Colours, var: usize) -> Option<Colours> {
        self.charge()?;
        colours[var] = mix(colours[var], 1);
        self.refine(colours)
    }

    /// Walks down from a level of the path with `var` singled out in place of the path's own variable.
    fn follow(&mut self, level: usize, mut var: usize) -> Option<Option<Permutation>> {
        let mut colours = self.path[level].0.clone();
        for level in level + 1..self.path.len() {
            colours = self.single_out(colours, var)?;
            let (own, chosen) = &self.path[level];
            if checksum(own) != checksum(&colours) {
                break;
            }
            if let Some(image) = matching(own, &colours).filter(|image| self.is_symmetry(image)) {
                let moves = (0..image.len()).filter(|&var| image[var] != var && self.problem.integer[var]);
                return Some(Some(moves.map(|var| (var as u32, image[var] as u32)).collect()));
            }
            // A variable that stays where it is makes for a permutation that more nodes can use.
            let Some(chosen) = *chosen else { break };
            let mut candidates = std::iter::once(chosen).chain(0..colours.len());
            var = candidates.find(|&other| colours[other] == own[chosen])?;
        }
        Some(None)
    }

    fn is_symmetry(&self, image: &[usize]) -> bool {
        let problem = self.problem;
        let moved = || (0..image.len()).filter(|&var| image[var] != var);
        let rows: FxHashSet<u32> =
            moved().flat_map(|var| problem.columns.line(var).index.iter().copied()).collect();
        let written = |rename: &dyn Fn(usize) -> usize| -> FxHashSet<_> {
            let write = |row: usize| {
                let mut terms: Vec<_> =
                    problem.rows.line(row).iter().map(|(var, a)| (rename(var), bits(a))).collect();
                terms.sort_unstable();
                (terms, bits(problem.row_lower[row]), bits(problem.row_upper[row]))
            };
            rows.iter().map(|&row| write(row as usize)).collect()
        };
        moved().all(|var| self.numbers(var) == self.numbers(image[var]))
            && written(&|var| var) == written(&|var| image[var])
    }
}

/// The permutation that takes each variable to the one with its colour in the second colouring, where each colour
/// is as frequent. Nothing if a variable that must move has several places to go.
fn matching(from: &Colours, to: &Colours) -> Option<Vec<usize>> {
    let mut holders = FxHashMap::default();
    for var in (0..to.len()).filter(|&var| from[var] != to[var]) {
        if holders.insert(to[var], var).is_some() {
            return None;
        }
    }
    let image = |var: usize| if from[var] == to[var] { Some(var) } else { holders.remove(&from[var]) };
    (0..from.len()).map(image).collect()
}
