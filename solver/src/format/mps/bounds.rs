//! The BOUNDS section, and the bounds that the format implies.

use super::section::Fault;
use crate::format::draft::Draft;
use crate::format::ledger::Numeral;
use crate::format::text::quote;

pub(super) struct BoundLine<'a> {
    /// The type, in capitals.
    code: String,
    pub(super) vector: Option<&'a str>,
    column: &'a str,
    value: Numeral<'a>,
}

impl<'a> BoundLine<'a> {
    /// The vector may be left out, and a type that needs no number may have one.
    pub(super) fn parse(fields: &[&'a str], draft: &Draft<'a>) -> Result<Self, Fault> {
        let code = fields.first().map_or_else(String::new, |code| code.to_ascii_uppercase());
        let needs_value = match code.as_str() {
            "LO" | "UP" | "FX" | "LI" | "UI" | "SC" | "SI" => true,
            "FR" | "MI" | "PL" | "BV" => false,
            "PI" => return Err(Fault::Unsupported("partial integers")),
            _ => return Err(format!("{} is not a type of bound", quote(&code)).into()),
        };
        let is_known = |name| draft.find(name).is_some();
        let (vector, column, value) = match fields[1..] {
            [vector, column, value] => (Some(vector), column, Numeral::parse(value)?),
            [vector, column] if !needs_value && is_known(column) => (Some(vector), column, Numeral::ZERO),
            [column, value] if is_known(column) => (None, column, Numeral::parse(value)?),
            [vector, column] if !needs_value => (Some(vector), column, Numeral::ZERO),
            [column] if !needs_value => (None, column, Numeral::ZERO),
            _ => return Err("expected a bound's type, its vector, a column and a number".into()),
        };
        Ok(Self { code, vector, column, value })
    }

    pub(super) fn apply(self, draft: &mut Draft<'a>) -> Result<(), String> {
        let (code, is_new) = (self.code.as_str(), draft.find(self.column).is_none());
        let var = draft.declare(self.column);
        if is_new {
            draft.note("a column that only BOUNDS names is a variable in no row", var);
        }
        if matches!(code, "LI" | "UI" | "SI") {
            draft.model.set_integer(var, true);
        }
        if matches!(code, "SC" | "SI") {
            draft.make_semi(var);
        }
        let (lower, upper) = match code {
            "LO" | "LI" => (Some(self.value), None),
            "UP" | "UI" | "SC" | "SI" => (None, Some(self.value)),
            "FX" => (Some(self.value), Some(self.value)),
            "FR" => (Some(Numeral::INFINITY.negated()), Some(Numeral::INFINITY)),
            "MI" => (Some(Numeral::INFINITY.negated()), None),
            "PL" => (None, Some(Numeral::INFINITY)),
            _ => {
                draft.make_binary(var);
                return Ok(());
            }
        };
        draft.bound(var, lower, upper)
    }
}

/// Applies the bounds that the format implies, and says so.
pub(super) fn imply(draft: &mut Draft<'_>) -> Result<(), String> {
    for var in draft.model.vars() {
        let (stated, is_integer) = (draft.stated(var), draft.model.is_integer(var));
        if is_integer && !stated.lower && !stated.upper && !stated.binary {
            draft.note("an integer with no bound is binary", var);
            draft.make_binary(var);
        } else if draft.is_negative_by_default(var) {
            draft.note("a negative upper bound alone lifts the lower bound of 0", var);
            draft.bound(var, Some(Numeral::INFINITY.negated()), None)?;
        } else if stated.semi && !stated.lower && !is_integer && draft.model.bounds(var).1 >= 1.0 {
            draft.note("a semi-continuous variable with no lower bound is 0 or at least 1", var);
            draft.bound(var, Some(Numeral::ONE), None)?;
        }
    }
    Ok(())
}
