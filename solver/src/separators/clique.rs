//! Clique cuts: of binaries that exclude each other in pairs, at most one is true.

use bitvec::vec::BitVec;

use crate::Error;
use crate::clock::BRIEF_WORK;
use crate::cuts::{DEEP_VIOLATION, LpView};
use crate::plugin::{SeparationView, Separator};
use crate::safe::Inequality;
use crate::tolerance::{FEASIBILITY, fractionality};
use crate::trace::CutSource;

/// The most rows or columns of a matrix of bits, such as the conflict graph. The work on one is cubic in that.
pub(super) const MAX_BITS: usize = 1500;
/// The cuts that such a matrix gives in a round. They overlap, so the pool would refuse most of any more as parallel.
pub(super) const MAX_CUTS: usize = 60;

/// Grows a heavy clique greedily from each fractional literal.
#[derive(Clone)]
pub(crate) struct Cliques;

impl Separator for Cliques {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        let generator = node.generator();
        let view = generator.view();
        let structure = view.structure;
        let weight = |literal: usize| {
            if literal % 2 == 1 { view.point[literal / 2] } else { 1.0 - view.point[literal / 2] }
        };
        let is_candidate = |&literal: &usize| {
            !structure.memberships.line(literal).is_empty() && fractionality(weight(literal)) > FEASIBILITY
        };
        let mut literals: Vec<usize> = (0..2 * view.point.len()).filter(is_candidate).collect();
        literals.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
        literals.truncate(MAX_BITS);

        let mut incidences: Vec<(u32, usize)> = Vec::new();
        for (node, &literal) in literals.iter().enumerate() {
            incidences.extend(structure.memberships.line(literal).index.iter().map(|&clique| (clique, node)));
        }
        incidences.sort_unstable();
        let mut neighbours: Vec<BitVec> = vec![BitVec::repeat(false, literals.len()); literals.len()];
        for members in incidences.chunk_by(|a, b| a.0 == b.0) {
            for (&(_, node), &(_, other)) in
                members.iter().flat_map(|member| std::iter::repeat(member).zip(members))
            {
                neighbours[node].set(other, node != other);
            }
            generator.work += (members.len() * members.len()) as u64 + 10;
        }

        let mut is_covered: BitVec = BitVec::repeat(false, literals.len());
        let (mut found, last_work) = (0, generator.work + BRIEF_WORK);
        for seed in 0..literals.len() {
            if is_covered[seed] || found == MAX_CUTS {
                continue;
            }
            let (mut clique, mut common) = (vec![seed], neighbours[seed].clone());
            while let Some(node) = common.first_one() {
                clique.push(node);
                common
                    .as_raw_mut_slice()
                    .iter_mut()
                    .zip(neighbours[node].as_raw_slice())
                    .for_each(|(word, other)| *word &= other);
            }
            if clique.iter().map(|&node| weight(literals[node])).sum::<f64>() < 1.0 + DEEP_VIOLATION {
                continue;
            }
            clique.iter().for_each(|&node| is_covered.set(node, true));
            let mut clique: Vec<usize> = clique.into_iter().map(|node| literals[node]).collect();
            extend(view, &mut clique, &mut generator.work, last_work);
            clique.sort_unstable();
            clique.dedup_by_key(|literal| *literal / 2);
            let negated = clique.iter().filter(|&&literal| literal % 2 == 0).count();
            let terms = clique
                .iter()
                .map(|&literal| (literal / 2, if literal % 2 == 1 { 1.0 } else { -1.0 }))
                .collect();
            found +=
                usize::from(generator.offer(Inequality::new(terms, 1.0 - negated as f64), CutSource::Clique));
        }
        Ok(())
    }
}

/// Adds the literals that conflict with the whole clique, though they weigh nothing at this point.
fn extend(view: &LpView, clique: &mut Vec<usize>, work: &mut u64, last_work: u64) {
    let structure = view.structure;
    let cliques_of = |literal: usize| structure.memberships.line(literal).index;
    let mut candidates: Vec<usize> = Vec::new();
    for &shared in cliques_of(clique[0]) {
        candidates.extend(structure.cliques.line(shared as usize).iter().map(|member| member.0));
    }
    candidates.sort_unstable();
    candidates.dedup();
    candidates.retain(|&literal| literal != clique[0] && view.is_binary(literal / 2));
    let mut is_shared = vec![false; structure.cliques.lines()];
    for checked in 1.. {
        if *work > last_work {
            return;
        }
        if checked == clique.len() {
            let Some(literal) = candidates.pop() else { return };
            clique.push(literal);
        }
        let member = clique[checked];
        cliques_of(member).iter().for_each(|&shared| is_shared[shared as usize] = true);
        *work += 8 * candidates.len() as u64;
        candidates.retain(|&literal| {
            literal != member && cliques_of(literal).iter().any(|&shared| is_shared[shared as usize])
        });
        cliques_of(member).iter().for_each(|&shared| is_shared[shared as usize] = false);
    }
}
