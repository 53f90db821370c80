//! The flow formulation, where a site reaches many places.
//!
//! Letting places split loses little there, as long as the rows `x_ij <= y_j` are kept. So sites are chosen on a maximum
//! flow, and only then get real assignments. The `search` bounds by the Lagrangian, which takes a site's patterns
//! where it has few enough. The `rows` put the flow model itself before the solver.

mod rows;
mod search;

pub(crate) use rows::FlowRows;
pub(super) use search::FlowSearch;
