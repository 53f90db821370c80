//! One tree on several threads, with the same result on every run.
//!
//! *Tree workers* are serial trees that each hold some of the open nodes. *Heuristic workers* run the costly heuristics. Both
//! take time slices of counted work, never of seconds, and share nothing within one. Any free thread runs the next slice
//! that the dispatcher has ready. At the end the nodes are joined again, so the search around it sees one serial tree.

mod dispatch;
mod exchange;
mod heuristic_workers;
mod threads;
mod time_slice;
mod timeline;
mod worker;

pub(crate) use threads::{explore, thread_pool};
