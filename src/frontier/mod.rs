//! The frontier of cost against risk.
