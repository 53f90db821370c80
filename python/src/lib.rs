//! `tailcut._core`, the compiled part of the Python package.
//!
//! It only carries data across: commands run through [`tailcut::cli`], and models through [`tailcut::solver`]. Whatever
//! may take long runs without the GIL, and a panic becomes an exception. `tailcut/_core.pyi` states the interface.
#![cfg(feature = "extension")]

mod analysis;
mod arrays;
mod block;
mod callback;
mod command;
mod errors;
mod model;
mod raw;
mod report;
mod settings;
mod solve;
mod state;
mod watch;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        analysis::{diagnose, solve_lp},
        command::{main, run},
        errors::{InputError, SolverError},
        model::Model,
        report::{Report, write_file},
        solve::{solve, sweep},
        watch::Watch,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
