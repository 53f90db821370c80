//! What a user touches: the readers, the command line and the files that it writes.

mod chosen;
mod command;
mod coordinates;
mod damaged;
mod distances;
mod docs;
mod exercises;
mod hazards;
mod lesson;
mod maps;
mod merge;
mod overlays;
mod results;
mod roles;
mod saved;
mod support;
mod tables;
mod workbooks;
