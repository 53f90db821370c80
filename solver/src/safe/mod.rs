//! Sums, roundings and bounds that hold in spite of round-off (Neumaier and Shcherbina 2004; Cook, Dash, Fukasawa and
//! Goycoolea 2009). All that cuts, fixes, prunes or declares infeasibility gets its arithmetic here.
//!
//! An error of 1e-9 is harmless until it is rounded: `x <= 2.999999999` makes an integer at most 2. So each result
//! comes with a bound on its error, and is moved outwards by that bound before it is rounded or compared.
//!
//! - `sum`: a sum of products without round-off, and the error of a plain one.
//! - `terms`: coefficients that cancel.
//! - `activity`: the sum of a row at its variables' bounds.
//! - `combination`: a sum of rows, and what its round-off can be worth at any point.
//! - `range`: how large a variable can get, and which bounds stand for none.
//! - `inequality`: a cut on its way to the pool.
//! - `rounding` and `lattice`: from a sum to a bound, or to a whole number of steps.
//! - `grid`: the evenly spaced values that a sum of integers can take.
//! - `objective`: from an incumbent to a cutoff.
//!
//! One thing is assumed, as no finite error can be charged to a variable without bounds: see [`reach`].

mod activity;
mod combination;
mod grid;
mod inequality;
mod lattice;
mod objective;
mod range;
mod rounding;
mod sum;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use activity::Activity;
pub(crate) use combination::Combination;
pub(crate) use grid::Grid;
pub(crate) use inequality::{Inequality, LARGEST_WHOLE, Region};
pub(crate) use lattice::{common_step, is_whole};
pub(crate) use objective::Objective;
pub(crate) use range::{FAR, HORIZON, is_at_far_bound, is_far, least_size, nearest_zero, reach};
pub(crate) use rounding::{outward_bound, steps_within, whole_quotient};
pub(crate) use sum::{INEXACTNESS, Sum, few_roundings, round_off, sum_down, sum_up};
pub(crate) use terms::{cancel, merge_terms};
