//! The typed indices of a model.

use crate::Error;

/// A variable of a [`Model`](crate::Model).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct Var(pub(crate) u32);

/// A row of a [`Model`](crate::Model).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct Row(pub(crate) u32);

impl Var {
    /// Its place in a slice of values: variables count from zero in the order they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn checked(self, vars: usize) -> Result<usize, Error> {
        checked("variable", self.index(), vars)
    }
}

fn checked(kind: &str, index: usize, count: usize) -> Result<usize, Error> {
    if index < count {
        Ok(index)
    } else {
        Err(Error::Invalid(format!("{kind} {index} is not in this model")))
    }
}

impl Row {
    pub(crate) fn checked(self, rows: usize) -> Result<usize, Error> {
        checked("row", self.index(), rows)
    }

    /// Rows count from zero in the order they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
