//! The CVaR of a loss.
