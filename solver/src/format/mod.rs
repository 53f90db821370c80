//! Model and solution files.
