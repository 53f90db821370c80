//! The facility problem as a model for the solver.
