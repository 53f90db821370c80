//! The JSON of `milp`. It may hold thousands of solutions, so their values are written straight from the solver's arrays.

use serde::{Serialize, Serializer};

use crate::task::json;

/// The version of the JSON.
pub(super) const FORMAT: u32 = 1;

/// Each variable's name with its value.
pub(super) struct NamedValues<'a> {
    pub(super) names: &'a [String],
    pub(super) values: &'a [f64],
}

impl Serialize for NamedValues<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let values = self.values.iter().copied().map(json::number);
        serializer.collect_map(self.names.iter().zip(values))
    }
}
