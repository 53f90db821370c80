//! The frontier methods, and the subcommands for research.

mod certificates;
mod compare;
mod evaluate;
mod frozen_cuts;
mod generate;
mod linear;
mod milp;
mod run;
mod study;
mod sweeps;
