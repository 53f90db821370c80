//! Any two-stage program: decide now, see the scenario, and then make up for it at the least cost `Q`.
//!
//! A [`Program`] minimises `first-stage cost + (1 - W) E[Q] + W CVaR(Q)`, or gives the frontier of the first term against
//! the rest. Build one from two models and the data of each scenario, or read one with [`smps`].
//!
//! ```
//! use tailcut::solver::Model;
//! use tailcut::stochastic::{Options, Program, Risk, Scenario};
//!
//! // Stock costs 1 now. What is short of the demand costs 3 later.
//! let mut first = Model::default();
//! let order = first.add_continuous(1.0, 0.0..);
//! let mut second = Model::default();
//! let (stock, short) = (second.add_continuous(0.0, ..), second.add_continuous(3.0, 0.0..));
//! let demand = second.add_row((stock + short).geq(0));
//! let years = [(0.5, 10.0), (0.3, 20.0), (0.2, 60.0)].map(|(p, need)| Scenario::new(p).side(demand, need));
//! let program = Program::new(first, &second, &[(order, stock)], years)?;
//!
//! let mut options = Options::default();
//! let plan = program.solve(&options)?.plan.ok_or("no plan")?;
//! assert_eq!((plan.values[0].round(), plan.objective().round()), (20.0, 44.0));
//!
//! options.risk = Risk::cvar(0.8);
//! let plan = program.solve(&options)?.plan.ok_or("no plan")?;
//! assert_eq!(plan.values[0].round(), 60.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Inside, everything is minimised, and a question is a `goal`. The `lshaped` method answers it where cuts can describe
//! the second stage exactly, and the `extensive` form elsewhere. The `frontier` asks many such questions.

mod affine;
mod distribution;
mod entrance;
mod error;
mod estimate;
mod evaluation;
mod extensive;
mod frontier;
mod goal;
mod job;
mod lshaped;
mod measure;
mod minimizer;
mod options;
mod program;
mod results;
mod scenario;
mod scenarios;
mod second_stage;
pub mod smps;

pub use error::Error;
pub use options::{Formulation, Options, Progress, ProgressHook, Risk, Sample};
pub use program::Program;
pub use results::{Algorithm, Counters, Estimate, Frontier, Plan, Shape, Solution};
pub use scenario::Scenario;
pub use scenarios::MAX_SCENARIOS;
