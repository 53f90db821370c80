//! The core file: the engine reads its model, and this adds the names by which the other two files refer to it.

use rustc_hash::{FxHashMap, FxHashSet};
use tailcut_solver::format::{self, Format, FormatError};
use tailcut_solver::{Model, Row, Var};

use super::lines::{Layout, quote};

/// What a name among the rows stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RowName {
    Row(Row),
    Objective,
    /// Another `N` row, which constrains nothing.
    Free,
}

/// What a name in the place of a column stands for.
#[derive(Clone, Copy)]
pub(super) enum ColumnName {
    Var(Var),
    Sides,
    Ranges,
}

pub(super) struct Core {
    pub(super) model: Model,
    /// The model without its ranges, if it has any. There each row's one side is its right-hand side.
    unranged: Option<Model>,
    vars: FxHashMap<String, Var>,
    rows: FxHashMap<String, RowName>,
    /// The names of the vectors in `RHS` and in `RANGES`.
    vectors: [FxHashSet<String>; 2],
    pub(super) notes: Vec<String>,
}

impl Core {
    pub(super) fn parse(text: &str) -> Result<Self, FormatError> {
        let (mut plain, mut unranged, mut vectors) =
            (String::new(), String::new(), [(); 2].map(|()| FxHashSet::default()));
        let (mut vector, mut previous): (Option<usize>, _) = (None, "");
        for mut line in text.lines() {
            // Some collections state a right-hand side twice.
            if std::mem::replace(&mut previous, line) == line && vector.is_some() {
                line = "";
            }
            let fields = Layout::Free.fields(line);
            if !line.starts_with([' ', '\t', '*']) && (1..=2).contains(&fields.len()) {
                let section = ["RHS", "RANGES", "BOUNDS"]
                    .iter()
                    .position(|heading| heading.eq_ignore_ascii_case(fields[0]));
                vector = section.filter(|&section| section < 2);
                // Some collections put the vector's name after its heading, where MPS has nothing.
                line = if section.is_some() { fields[0] } else { line };
            } else if let Some(vector) = vector.filter(|_| !line.starts_with('*')) {
                let named =
                    [fields, Layout::Fixed.fields(line)].into_iter().filter(|fields| fields.len() % 2 == 1);
                vectors[vector].extend(named.map(|fields| fields[0].to_owned()));
            }
            plain.extend([line, "\n"]);
            unranged.extend([if vector == Some(1) { "" } else { line }, "\n"]);
        }
        let file = format::parse(plain.as_bytes(), Format::Mop)?;
        let unranged =
            (unranged != plain).then(|| format::parse(unranged.as_bytes(), Format::Mop)).transpose()?;
        let model = file.model;
        let constraints =
            model.rows().filter_map(|row| Some((model.row_name(row)?.to_owned(), RowName::Row(row))));
        let free = file.further_objectives.into_iter().map(|objective| (objective.name, RowName::Free));
        Ok(Self {
            vars: model.vars().filter_map(|var| Some((model.var_name(var)?.to_owned(), var))).collect(),
            rows: [(file.objective_name, RowName::Objective)]
                .into_iter()
                .chain(free)
                .chain(constraints)
                .collect(),
            model,
            unranged: unranged.map(|file| file.model),
            vectors,
            notes: file.notes,
        })
    }

    pub(super) fn has_var(&self, name: &str) -> bool {
        self.vars.contains_key(name)
    }

    pub(super) fn var(&self, name: &str) -> Result<Var, String> {
        self.vars.get(name).copied().ok_or_else(|| format!("the core file has no column {}", quote(name)))
    }

    pub(super) fn row(&self, name: &str) -> Result<RowName, String> {
        self.rows.get(name).copied().ok_or_else(|| format!("the core file has no row {}", quote(name)))
    }

    /// Files call the right-hand side `RHS` or `RIGHT` whatever their core calls it. Any other unknown name is a mistake.
    pub(super) fn column(&self, name: &str) -> Result<ColumnName, String> {
        let begins = |start: &str| name.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
        match self.vars.get(name) {
            Some(&var) => Ok(ColumnName::Var(var)),
            None if self.vectors[0].contains(name) => Ok(ColumnName::Sides),
            None if self.vectors[1].contains(name) || begins("RANGES") => Ok(ColumnName::Ranges),
            None if begins("RHS") || begins("RIGHT") => Ok(ColumnName::Sides),
            None => Err(format!("the core file has no column or right-hand side {}", quote(name))),
        }
    }

    /// A row's sides without its range: one of them is infinite, or the two are equal.
    pub(super) fn unranged_sides(&self, row: Row) -> [f64; 2] {
        let row = self.unranged.as_ref().unwrap_or(&self.model).constraint(row);
        [row.lower(), row.upper()]
    }
}
