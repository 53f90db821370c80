//! Frontier methods for any problem with two objectives.
