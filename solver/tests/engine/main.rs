//! The engine, held against duality certificates, brute force and itself with its parts switched off.
//!
//! Set `PROPTEST_CASES` to run the property tests for longer.

mod advance;
mod big_m;
mod blocks;
mod callback_rows;
mod callbacks;
mod certificates;
mod checker;
mod contexts;
mod debug_solution;
mod differences;
mod disjunctions;
mod edits;
mod exact_oracle;
mod heuristic_threads;
mod heuristics;
mod iis;
mod learning;
mod limits;
mod linear;
mod magnitudes;
mod mixed;
mod models;
mod neighbourhoods;
mod networks;
mod oracle;
mod own_bounds;
mod plugins;
mod presolve;
mod residues;
mod resolve;
mod settings;
mod symmetry;
mod threads;
