//! Two-stage programs: optima and frontiers against an extensive form and brute force, the reader, and the command.

mod case;
mod command;
mod frontiers;
mod optima;
mod reader;
#[path = "../methods/run.rs"]
#[allow(dead_code, reason = "it is shared with the tests of the other commands")]
mod run;
mod sampling;
