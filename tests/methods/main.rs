//! The frontier methods, and the subcommands for research.

mod sweeps;
