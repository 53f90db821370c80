//! The engine's separators, one to a file.

pub(crate) mod aggregate;
pub(crate) mod clique;
pub(crate) mod descent;
pub(crate) mod dicut;
pub(crate) mod gomory;
pub(crate) mod implied_bounds;
pub(crate) mod zero_half;
