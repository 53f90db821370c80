//! The frontier methods, and the subcommands for research.

mod compare;
mod evaluate;
mod generate;
mod run;
mod sweeps;
