//! Tools for repeating the paper: seeded instances, quality indicators, and the grid of its study.

pub(crate) mod export;
pub(crate) mod front_file;
pub(crate) mod indicators;
#[cfg(feature = "cli")]
pub(crate) mod study;
pub(crate) mod villages;
