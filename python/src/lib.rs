//! `tailcut._core`, the compiled part of the Python package.
//!
//! It only carries data across: tables go to a [`tailcut::task`], and models to [`tailcut::solver`]. Whatever
//! may take long runs without the GIL, and a panic becomes an exception. `tailcut/_core.pyi` states the interface.
#![cfg(feature = "extension")]

mod analysis;
mod arrays;
mod block;
mod callback;
mod edit;
mod errors;
mod keywords;
mod model;
mod raw;
mod report;
mod settings;
mod solve;
mod state;
mod stochastic;
mod task;
mod threads;
mod watch;
mod wording;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        analysis::diagnose,
        edit::{
            add_indicator, add_row, add_rows, add_sos, add_var, add_vars, name_rows, name_vars, remove_rows,
            remove_vars, set_bounds, set_coefficient, set_costs, set_integer, set_objective, set_offset,
            set_row_bounds, set_sense,
        },
        errors::{InputError, SolverError},
        keywords::Input,
        model::Model,
        report::{Report, write_file},
        solve::{solve, sweep},
        stochastic::Program,
        task::{column_for, main, run},
        watch::Watch,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
