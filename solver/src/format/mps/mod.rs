//! MPS, in its fixed and free layouts. The conventions are those of CPLEX.

mod bounds;
mod contents;
mod layout;
mod reader;
mod section;
mod sets;
mod writer;

pub(super) use layout::Layout;
pub(super) use reader::{read, read_either_layout};
pub(super) use writer::{free_name, write};
