//! The conflict graph: which values of binary variables exclude each other, kept as a list of cliques.
//!
//! The literal `2 j + 1` says that binary `j` is one, and `2 j` that it is zero.

use crate::sparse::Matrix;

/// A set that is emptied in no time.
struct Marks {
    stamps: Vec<u32>,
    now: u32,
}

impl Marks {
    fn new(len: usize) -> Self {
        Marks { stamps: vec![0; len], now: 0 }
    }

    fn clear(&mut self) {
        self.now += 1;
    }

    /// Returns whether the item is new.
    fn insert(&mut self, item: u32) -> bool {
        std::mem::replace(&mut self.stamps[item as usize], self.now) != self.now
    }

    fn contains(&self, item: u32) -> bool {
        self.stamps[item as usize] == self.now
    }
}

pub(super) struct ConflictGraph {
    cliques: Matrix,
    /// The cliques of each literal, and the sum of their sizes.
    memberships: Matrix,
    reach: Vec<usize>,
    marks: Marks,
    counts: Vec<u32>,
    /// The entries read so far.
    pub work: usize,
}

impl ConflictGraph {
    pub fn new(cliques: Matrix, literals: usize) -> Self {
        let memberships = cliques.transposed(literals);
        let reach = |literal| memberships.line(literal).iter().map(|entry| cliques.line(entry.0).len()).sum();
        ConflictGraph {
            reach: (0..literals).map(reach).collect(),
            marks: Marks::new(literals.max(cliques.lines())),
            counts: vec![0; cliques.lines()],
            work: 0,
            cliques,
            memberships,
        }
    }

    pub fn members(&self, clique: usize) -> &[u32] {
        self.cliques.line(clique).index
    }

    /// Literals that conflict with all of a clique's, the best connected last.
    pub fn common_neighbours(&mut self, clique: usize) -> Vec<u32> {
        let mut members = self.members(clique).to_vec();
        members.sort_by_key(|&literal| self.reach[literal as usize]);
        self.marks.clear();
        for &literal in &members {
            self.marks.insert(literal);
            self.marks.insert(literal ^ 1);
        }
        let mut found = Vec::new();
        for &other in self.memberships.line(members[0] as usize).index {
            let literals = self.cliques.line(other as usize).index;
            found.extend(literals.iter().filter(|&&literal| self.marks.insert(literal)));
        }
        self.work += members.len() + self.reach[members[0] as usize];
        members[1..].iter().for_each(|&literal| self.keep_neighbours(&mut found, literal));
        found.sort_by_key(|&literal| self.reach[literal as usize]);
        found
    }

    /// Keeps the candidates that conflict with `literal`, by the cheaper of two ways.
    pub fn keep_neighbours(&mut self, candidates: &mut Vec<u32>, literal: u32) {
        if candidates.is_empty() {
            return;
        }
        let cliques_of = |literal: u32| self.memberships.line(literal as usize).index;
        let by_cliques = candidates.iter().chain([&literal]).map(|&other| cliques_of(other).len()).sum();
        let by_members = self.reach[literal as usize];
        self.work += candidates.len() + by_members.min(by_cliques);
        self.marks.clear();
        if by_members < by_cliques {
            let members =
                cliques_of(literal).iter().flat_map(|&clique| self.cliques.line(clique as usize).index);
            members.for_each(|&member| _ = self.marks.insert(member));
            candidates.retain(|&other| self.marks.contains(other));
        } else {
            cliques_of(literal).iter().for_each(|&clique| _ = self.marks.insert(clique));
            candidates.retain(|&other| cliques_of(other).iter().any(|&clique| self.marks.contains(clique)));
        }
    }

    /// The cliques that have no member but these.
    pub fn subsets(&mut self, literals: &[u32]) -> Vec<usize> {
        let touched = || literals.iter().flat_map(|&literal| self.memberships.line(literal as usize).index);
        let mut found = Vec::new();
        for clique in touched().map(|&clique| clique as usize) {
            self.counts[clique] += 1;
            self.work += 1;
            if self.counts[clique] as usize == self.cliques.line(clique).len() {
                found.push(clique);
            }
        }
        touched().for_each(|&clique| self.counts[clique as usize] = 0);
        found
    }
}
