//! Values with their duals and ranges, as tables and as JSON. A large model has many, so neither is built unless it is wanted.

use std::fmt;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::log;
use crate::report::text::Table;
use crate::task::json;

/// A variable's value and reduced cost, or a row's activity and dual.
pub(super) struct Line {
    pub(super) name: String,
    pub(super) numbers: [f64; 2],
    pub(super) range: Option<[f64; 2]>,
}

struct Listing {
    header: [&'static str; 5],
    keys: [&'static str; 3],
    lines: Vec<Line>,
}

#[derive(Serialize)]
pub(super) struct Sensitivity {
    variables: Listing,
    rows: Listing,
}

impl Sensitivity {
    pub(super) fn new(variables: Vec<Line>, rows: Vec<Line>) -> Self {
        Sensitivity {
            variables: Listing {
                header: ["Variable", "Value", "Reduced cost", "Cost from", "Cost to"],
                keys: ["value", "reduced_cost", "cost_range"],
                lines: variables,
            },
            rows: Listing {
                header: ["Row", "Activity", "Dual", "Side from", "Side to"],
                keys: ["activity", "dual", "side_range"],
                lines: rows,
            },
        }
    }
}

impl fmt::Display for Sensitivity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}\n{}", self.variables.table(), self.rows.table())
    }
}

impl Listing {
    fn table(&self) -> Table {
        let mut table = Table::new(self.header).align_left([0]);
        for Line { name, numbers, range } in &self.lines {
            let ends = range.map_or_else(|| ["-".into(), "-".into()], |ends| ends.map(log::rounded));
            table.push([name.clone()].into_iter().chain(numbers.map(log::rounded)).chain(ends));
        }
        table
    }
}

impl Serialize for Listing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.lines.iter().map(|line| (&line.name, Fields(self.keys, line))))
    }
}

struct Fields<'a>([&'static str; 3], &'a Line);

impl Serialize for Fields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Fields(keys, line), mut map) = (self, serializer.serialize_map(Some(3))?);
        map.serialize_entry(keys[0], &json::number(line.numbers[0]))?;
        map.serialize_entry(keys[1], &json::number(line.numbers[1]))?;
        map.serialize_entry(keys[2], &line.range.map(|ends| ends.map(json::number)))?;
        map.end()
    }
}
