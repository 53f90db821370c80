//! Whole jobs, from tables to files: what the command, the Python package and the browser's module all run.
//!
//! Each task is a struct of options with a method `run`. Its fields are the flags of the subcommand, and it can also be made
//! from [`Keywords`], as a dynamic language has them. A task reads any [`Input`](crate::input::Input), in memory or on disk.
//! It prints nothing, and reaches the world only through the [`Host`] of its [`Session`].
//!
//! ```
//! use tailcut::input::Input;
//! use tailcut::task::{Session, Solve};
//!
//! let csv = std::fs::read("instances/lacs-44-s10.csv")?;
//! let mut solve = Solve::new(Input::bytes("villages.csv", csv), 4.0);
//! solve.run.risk.tail = Some(3.into());
//! solve.run.results.pick = Some(50_000.into());
//! let report = solve.run(&Session::default())?;
//! assert_eq!(report.chosen(), Some(10));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A task tries all its files before it fails for any of them, and finds out first whether it can write them.

mod compare;
mod error;
mod evaluate;
mod example;
mod explain;
mod export;
mod generate;
mod host;
mod json;
mod keywords;
mod merge;
pub mod milp;
mod model_input;
mod model_output;
mod options;
mod problem;
mod report;
mod results;
pub(crate) mod session;
mod solve;
#[allow(rustdoc::broken_intra_doc_links, reason = "the command's help has a formula with brackets")]
mod stochastic;
pub(crate) mod values;
mod verify;
mod watch;

pub use compare::{Compare, Comparison, Indicators};
pub use error::Error;
pub use evaluate::{Evaluate, Trial};
pub use example::Example;
pub use explain::{Explain, Switches};
pub use export::Export;
pub use generate::Generate;
pub use host::{Contents, Host, Progress, write_file};
pub use keywords::{Keywords, Value, variant};
pub use merge::Merge;
pub use milp::Milp;
pub use model_output::Layout;
pub use problem::{Problem, Reading, Risk};
pub use report::Reopen;
pub use results::Results;
pub use session::Session;
pub use solve::{Run, Solve};
pub use stochastic::Stochastic;
pub use values::{Budgets, Capacity, Destination, Probability, Target, TimeLimit};
pub use verify::{Verified, Verify};

pub use crate::lesson::CutsAt;
