//! The L-shaped method (Van Slyke and Wets 1969), with the CVaR by subset cuts.
//!
//! The `master` is the first stage, with variables that stand for the recourse and are held up by cuts alone. The `oracle`
//! solves the second stages that a cut needs. The `level` method solves the relaxation, which for a linear program is all
//! there is to do, and one `tree` of the engine does the rest.

mod level;
mod master;
mod method;
mod oracle;
mod tree;

pub(super) use method::LShaped;
