//! What a user touches: the readers, the command line and the files that it writes.

mod chosen;
mod command;
mod coordinates;
mod damaged;
mod decisions;
mod distances;
mod docs;
mod effects;
mod exercises;
mod fairness;
mod hazards;
mod lesson;
mod likelihoods;
mod maps;
mod merge;
mod overlays;
mod registers;
mod results;
mod roles;
mod rules;
mod saved;
mod several_files;
mod support;
mod tables;
mod tasks;
mod workbooks;
