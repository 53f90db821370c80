//! Files of branching priorities: a variable and a whole number on each line, as CPLEX and Gurobi write them.

use super::decode::decode;
use super::error::{FormatError, malformed};
use super::solution::vars_by_name;
use super::text::quote;
use crate::{Model, Var};

/// The priorities in an `.ord` file. A direction to branch in, before the name or after the number, is skipped.
pub fn parse_priorities(bytes: &[u8], model: &Model) -> Result<Vec<(Var, i32)>, FormatError> {
    let (text, by_name) = (decode(bytes)?, vars_by_name(model));
    let mut priorities = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let fields: Vec<&str> = line.split_ascii_whitespace().take(4).collect();
        let is_known = |name: &str| by_name.contains_key(name);
        let (name, priority) = match fields[..] {
            ["UP" | "DN", name] if is_known(name) => continue,
            ["UP" | "DN", name, priority] if is_known(name) => (name, priority),
            [name, priority] | [name, priority, "-1" | "0" | "1"] if is_known(name) => (name, priority),
            [] | ["NAME", ..] | ["ENDATA"] => continue,
            [first, ..] if first.starts_with(['#', '*']) => continue,
            ["UP" | "DN", name, _] | [name, _] => {
                return Err(malformed(number, format!("the model has no variable {}", quote(name))));
            }
            _ => return Err(malformed(number, "expected a variable and its priority")),
        };
        let priority = priority
            .parse()
            .map_err(|_| malformed(number, format!("{} is not a whole number", quote(priority))))?;
        priorities.push((by_name[name], priority));
    }
    Ok(priorities)
}
