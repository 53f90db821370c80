//! The global rows that a callback has given, and how long each holds.

use std::ops::Deref;

use crate::model::Constraint;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowKind {
    /// A part of the model that was left unwritten. It holds whatever becomes of the rest.
    Lazy,
    /// It follows from the model as it stands, and so may fail in a looser one.
    Cut,
}

/// Reads as the rows, in the order given.
#[derive(Clone, Debug, Default)]
pub(crate) struct CallbackRows {
    rows: Vec<Constraint>,
    kinds: Vec<RowKind>,
}

impl CallbackRows {
    pub fn push(&mut self, row: Constraint, kind: RowKind) {
        self.rows.push(row);
        self.kinds.push(kind);
    }

    /// Adds a lazy row, unless it is one already.
    pub fn ensure_lazy(&mut self, row: Constraint) {
        if !self.lazy_rows().any(|known| *known == row) {
            self.push(row, RowKind::Lazy);
        }
    }

    /// Makes two lists equal that agree in their first `common` rows. The rows of `shared` keep their places.
    pub fn merge(&mut self, shared: &mut CallbackRows, common: usize) {
        shared.rows.extend(self.rows.drain(common..));
        shared.kinds.extend(self.kinds.drain(common..));
        self.rows.extend_from_slice(&shared.rows[common..]);
        self.kinds.extend_from_slice(&shared.kinds[common..]);
    }

    pub fn lazy_rows(&self) -> impl Iterator<Item = &Constraint> {
        self.rows.iter().zip(&self.kinds).filter(|entry| *entry.1 == RowKind::Lazy).map(|entry| entry.0)
    }

    /// Returns whether there were any.
    pub fn drop_cuts(&mut self) -> bool {
        let (before, mut kinds) = (self.rows.len(), self.kinds.iter());
        self.rows.retain(|_| kinds.next() == Some(&RowKind::Lazy));
        self.kinds.retain(|&kind| kind == RowKind::Lazy);
        self.rows.len() < before
    }
}

impl Deref for CallbackRows {
    type Target = [Constraint];

    fn deref(&self) -> &[Constraint] {
        &self.rows
    }
}
