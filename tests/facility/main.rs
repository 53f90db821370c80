//! The default method on real villages: reference frontiers, threads, limits and checkpoints.

mod checkpoints;
mod limits;
mod references;
mod support;
