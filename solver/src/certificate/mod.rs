//! Proofs in exact arithmetic that anyone can check, in the VIPR format (Cheung, Gleixner and Steffy 2017).
//!
//! An [`ExactModel`] is a model with its decimals as they are written. [`Solver::certify`](crate::Solver::certify) searches
//! it in floating point as ever, but closes a node only on an exact proof. [`verify`] checks such a proof, and shares
//! nothing with the search but the model.
//!
//! ```
//! use std::io::Cursor;
//! use tailcut_solver::certificate::{ExactModel, verify};
//! use tailcut_solver::{Settings, Solver, format::Format};
//!
//! let text = b"max\n 0.5 x + 0.4 y\nst\n 6 x + 4 y <= 25\n x + 2 y <= 6\ngeneral\n x y\nend";
//! let exact = ExactModel::parse(text, Format::Lp)?;
//! let mut solver = Solver::new(exact.model().clone())?;
//! let (outcome, certificate) = solver.certify(&exact, &Settings::default(), &(), Cursor::new(Vec::new()))?;
//! assert_eq!(outcome.objective(), Some(2.0));
//!
//! let mut proof = Vec::new();
//! certificate.write(&mut proof)?;
//! assert_eq!(verify(&exact, &proof[..])?.to_string(), "the optimum is 2");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checker;
mod claim;
mod model;
mod prover;

pub use checker::{VerifyError, verify};
pub use claim::Claim;
/// An exact fraction of any size.
pub use dashu_ratio::RBig as Rational;
pub use model::ExactModel;
pub(crate) use prover::{Aim, Finding, Prover, Relaxation, Split};
pub use prover::{Certificate, Scratch};

use crate::Feature;

/// The parts of the search whose steps the prover cannot derive. They are off in a certified run.
pub const UNPROVABLE: &[Feature] = &[
    Feature::Presolve,
    Feature::Restarts,
    Feature::Symmetry,
    Feature::Conflicts,
    Feature::CoverCuts,
    Feature::FlowCoverCuts,
    Feature::CliqueCuts,
    Feature::NetworkCuts,
];
