//! Risk-averse facility location: the frontier of opening cost against the CVaR of unmet demand.
//!
//! Read an [`instance`] from tables with [`input`], or build one. Find its [`frontier`], and turn that into a table,
//! a page or a map layer with [`report`]. An [`evaluation`] tries a plan on fresh scenarios. The paper's frontier
//! methods in [`biobjective`] also run on any model of the [`solver`] that has two objectives, and
//! [`stochastic`] brings those methods and the subset cuts to any two-stage program.
//!
//! A [`task`] does one of the command's whole jobs in a single call, on files or on tables in memory. The command itself is
//! the feature `cli`, and GeoPackages are the feature `geopackage`. Both are on by default.
//!
//! ```
//! use tailcut::frontier::{self, Options};
//! use tailcut::input::Source;
//! use tailcut::report::{Choice, Report};
//!
//! let radius_km = 4.0;
//! let instance = Source::new("instances/lacs-44-s10.csv", radius_km).load()?.instance;
//! let options = Options::default();
//! let frontier = frontier::solve(&instance, &options)?;
//! assert!(frontier.is_complete());
//!
//! // The cheapest plan that leaves at most 10,000 uncovered in a bad year.
//! let report = Report::new(instance, &options, &frontier).choose(Choice::Target(10_000.0));
//! let plan = frontier.points()[report.chosen().ok_or("no plan is that safe")?].plan();
//! assert_eq!(plan.open().len(), 19);
//!
//! let mut page = Vec::new();
//! report.write_html(&mut page)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod biobjective;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod component;
pub mod evaluation;
mod file;
pub mod frontier;
mod hook;
pub mod input;
pub mod instance;
mod lesson;
mod master;
pub mod message;
mod recourse;
pub mod report;
mod research;
mod risk;
pub mod stochastic;
pub mod task;
mod threads;

pub use hook::Hook;
pub use message::Message;
pub use tailcut_solver as solver;
