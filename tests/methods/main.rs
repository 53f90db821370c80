//! The frontier methods, and the subcommands for research.

mod compare;
mod run;
mod sweeps;
