//! A branch-and-cut solver for mixed-integer linear programs.

mod error;
pub mod format;
mod model;

pub use error::{CallbackError, Error};
pub use model::{Constraint, Model, Row, Sense, Var};
