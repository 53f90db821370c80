//! Workbooks. A formula counts as the value that was saved with it, and a merged cell counts in each of its rows.
//!
//! The XML formats are read here, cell by cell, since a planner's answer depends on what a general library leaves out:
//! hidden rows, and whether a formula was ever calculated.

pub(super) mod binary;
pub(super) mod ods;
mod sheet;
pub(super) mod xlsx;
