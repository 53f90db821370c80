//! The model as rows, integer variables and implications, which is all that the search knows.
//!
//! Special ordered sets, semi-continuous variables and indicator rows become binaries that switch rows on. Where the
//! bounds give a small big M, such a row is linear. Elsewhere the binary implies a bound, which propagation and
//! branching enforce and the simplex never sees. The user's own rows with a huge M are treated alike.
//!
//! The added variables come after the user's. Each solution of the model extends to one of the reformulation.

mod big_m;
mod builder;
mod disjunctions;
mod parts;

use builder::Builder;
pub(crate) use parts::{Implication, Literal, Reformulation};

use crate::model::{Model, Row};

/// Nothing is concluded from the `movable` rows, whose sides will change.
pub(crate) fn reformulate(model: &Model, movable: &[Row]) -> Reformulation {
    let big_m_rows = big_m::find(model, movable);
    if big_m_rows.is_empty() && !model.has_disjunctions() {
        return Reformulation::default();
    }
    let mut builder =
        Builder::new(model, &big_m_rows.iter().map(|found| found.row).collect::<Vec<_>>(), movable);
    big_m::add_all(&mut builder, model, big_m_rows);
    disjunctions::add_all(&mut builder, model);
    builder.result
}
