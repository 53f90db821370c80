//! What a user touches: the readers, the command line and the files that it writes.

mod command;
mod distances;
mod docs;
mod lesson;
mod merge;
mod results;
mod support;
mod tables;
