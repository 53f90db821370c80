//! Permutations, and the orbits that they join.

/// Each integer variable that moves, in order, and where to.
pub(super) type Permutation = Vec<(u32, u32)>;

/// Disjoint sets, each named by its first variable.
pub(super) struct Orbits(Vec<usize>);

impl Orbits {
    pub fn new(vars: usize) -> Self {
        Orbits((0..vars).collect())
    }

    pub fn find(&mut self, mut var: usize) -> usize {
        while self.0[var] != var {
            self.0[var] = self.0[self.0[var]];
            var = self.0[var];
        }
        var
    }

    pub fn join(&mut self, permutation: &Permutation) {
        for &(from, to) in permutation {
            let (a, b) = (self.find(from as usize), self.find(to as usize));
            self.0[a.max(b)] = a.min(b);
        }
    }
}
