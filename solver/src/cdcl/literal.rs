//! Bounds as literals. Each variable has two *views*, itself and its negative, so that every bound is a lower one.

/// Says that a view is at least `value`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Literal {
    /// `2 var` for a variable, and `2 var + 1` for its negative.
    pub view: u32,
    pub value: i32,
}

impl Literal {
    pub fn at_least(var: usize, value: i32) -> Self {
        Literal { view: 2 * var as u32, value }
    }

    pub fn at_most(var: usize, value: i32) -> Self {
        Literal { view: 2 * var as u32 + 1, value: -value }
    }

    pub fn var(self) -> usize {
        self.view as usize / 2
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { view: self.view ^ 1, value: 1 - self.value }
    }
}
