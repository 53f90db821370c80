//! The extensive form: one copy of the second stage for each scenario, in one model for the engine.

mod form;
mod growing;

pub(super) use form::{Form, Names, mean_value_start};
pub(super) use growing::Extensive;
