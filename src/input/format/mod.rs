//! From a file to a grid. The contents say which format it is, and each format has a reader of its own.

mod archive;
mod delimited;
mod encoding;
mod file;
mod geonames;
pub(crate) mod guard;
mod map;
mod raster;
mod shelf;
mod values;
mod workbook;
mod xml;

pub use file::damaged_file;
pub(super) use file::{files, read, split_part, title};
pub(super) use shelf::Request;
