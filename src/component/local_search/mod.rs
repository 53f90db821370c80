//! Plans only: searches that know the problem, and prove nothing.

mod cover;
mod descent;
mod flow;
mod improve;
mod packing;
mod sample;

pub(super) use cover::CoverSwaps;
pub(crate) use descent::greedy_order;
pub(super) use flow::FlowSwaps;
pub(super) use improve::{History, Improver};
pub(super) use packing::{open_tail, pack};
