//! What a user touches: the readers, the command line and the files that it writes.

mod chosen;
mod command;
mod coordinates;
mod damaged;
mod distances;
mod docs;
mod effects;
mod exercises;
mod hazards;
mod lesson;
mod likelihoods;
mod maps;
mod merge;
mod overlays;
mod registers;
mod results;
mod roles;
mod saved;
mod support;
mod tables;
mod workbooks;
