//! Two-stage programs in SMPS files (Birge, Dempster, Gassmann, Gunn, King and Wallace 1987).
//!
//! The *core* file is the program for one scenario, in MPS. The *time* file says where its second stage begins, and the
//! *stoch* file which of its numbers are random. Each may be in fixed or in free form, with or without gzip.

mod core_file;
mod lines;
mod reader;
mod stages;
mod stoch;
mod time;

pub use reader::{parse, read};
