//! The exact loss of a plan in a scenario.
