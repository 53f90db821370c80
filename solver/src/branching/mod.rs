//! The engine's branching rules, one to a file.

pub(crate) mod big_m;
pub(crate) mod most_fractional;
pub(crate) mod pseudocost;
pub(crate) mod reliability;
pub(crate) mod strong;
