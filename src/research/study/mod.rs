//! The study of Nazemi, Parragh and Gutjahr 2022, Tables 1 to 6, on stand-in instances.
//!
//! A *cell* is one method on one instance. Each is run alone and stored as a [`Record`], and the tables are
//! computed from the records, so a study can be stopped, resumed and spread over machines.

mod figures;
mod grid;
mod record;
mod tables;

pub(crate) use grid::{Cell, Preset};
pub(crate) use record::{Record, Terms};
pub(crate) use tables::Study;
