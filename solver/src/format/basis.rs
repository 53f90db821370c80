//! Basis files, in the MPS form that all solvers share.
//!
//! By default every row is basic and every variable at its lower bound. `XL x r` and `XU x r` swap a variable in for
//! a row, which is then at its lower or its upper side. `UL x` puts a variable at its upper bound.

use rustc_hash::FxHashMap;

use super::decode::decode;
use super::error::{FormatError, malformed};
use super::file::ModelFile;
use super::lp::CONSTANT;
use super::mps::free_name;
use super::names::Names;
use super::text::quote;
use crate::{Basis, BasisStatus};

/// The names that the model has when it is written as MPS.
fn names(file: &ModelFile) -> Names {
    Names::new(file, file.model.rows().map(|row| file.model.row_name(row)), free_name)
}

/// The text of a `.bas` file.
pub fn basis_text(file: &ModelFile, basis: &Basis) -> Result<String, FormatError> {
    let names = names(file);
    let basic =
        basis.vars().iter().chain(basis.rows()).filter(|&&status| status == BasisStatus::Basic).count();
    if (basis.vars().len(), basis.rows().len(), basic)
        != (names.vars.len(), names.rows.len(), names.rows.len())
    {
        return Err(FormatError::Unwritable("the basis does not fit the model".into()));
    }
    let mut leaving = basis.rows().iter().zip(&names.rows).filter(|row| *row.0 != BasisStatus::Basic);
    let mut text = format!("NAME          {}\n", file.model.name().replace(char::is_control, " "));
    for (&status, name) in basis.vars().iter().zip(&names.vars) {
        if status == BasisStatus::AtUpper {
            text += &format!(" UL {name}\n");
        } else if let Some((&side, row)) = (status == BasisStatus::Basic).then(|| leaving.next()).flatten() {
            text += &format!(" {} {name:8}  {row}\n", if side == BasisStatus::AtUpper { "XU" } else { "XL" });
        }
    }
    Ok(text + "ENDATA\n")
}

/// The basis in a `.bas` file. A name that the model lacks is an error.
pub fn parse_basis(bytes: &[u8], file: &ModelFile) -> Result<Basis, FormatError> {
    let (text, names, model) = (decode(bytes)?, names(file), &file.model);
    let own_vars = model.vars().filter_map(|var| Some((model.var_name(var)?, var.index())));
    let own_rows = model.rows().filter_map(|row| Some((model.row_name(row)?, row.index())));
    let var_by_name: FxHashMap<&str, usize> =
        own_vars.chain(names.vars.iter().map(String::as_str).zip(0..)).collect();
    let row_by_name: FxHashMap<&str, usize> =
        own_rows.chain(names.rows.iter().map(String::as_str).zip(0..)).collect();
    let (mut vars, mut rows) =
        (vec![BasisStatus::AtLower; names.vars.len()], vec![BasisStatus::Basic; names.rows.len()]);
    let mut last = 1;
    for (number, line) in (1..).zip(text.lines()).filter(|line| !line.1.starts_with('*')) {
        last = number;
        let find = |by_name: &FxHashMap<&str, usize>, kind: &str, name: &str| {
            by_name
                .get(name)
                .copied()
                .ok_or_else(|| malformed(number, format!("the model has no {kind} {}", quote(name))))
        };
        // Some solvers add a value to each line.
        match line.split_ascii_whitespace().take(3).collect::<Vec<_>>()[..] {
            [] | ["NAME", ..] => {}
            ["ENDATA"] => return Ok(Basis::new(vars, rows)),
            [code @ ("XL" | "XU"), var, row] => {
                vars[find(&var_by_name, "variable", var)?] = BasisStatus::Basic;
                rows[find(&row_by_name, "row", row)?] =
                    if code == "XU" { BasisStatus::AtUpper } else { BasisStatus::AtLower };
            }
            ["UL" | "LL", CONSTANT, ..] if !var_by_name.contains_key(CONSTANT) => {}
            ["UL", var, ..] => vars[find(&var_by_name, "variable", var)?] = BasisStatus::AtUpper,
            ["LL", var, ..] => vars[find(&var_by_name, "variable", var)?] = BasisStatus::AtLower,
            _ => {
                return Err(malformed(
                    number,
                    "expected XL or XU with a variable and a row, or LL or UL with a variable",
                ));
            }
        }
    }
    Err(malformed(last, "the file ends without ENDATA, so it may have been cut short"))
}
