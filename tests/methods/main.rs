//! The frontier methods, and the subcommands for research.

mod compare;
mod evaluate;
mod generate;
mod linear;
mod milp;
mod run;
mod sweeps;
