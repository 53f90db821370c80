//! The places or the sites of a table, and how another file or a flag refers to them.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::quoted;
use super::grid::Row;
use super::labels::Layout;
use super::number;
use super::role::Role;
use super::table::Table;
use super::words::words;
use crate::instance::Label;
use crate::message::Setting;

/// Finds a label by its id. In a table with no column of ids, a name that only one row has will do.
pub(super) struct Roster<'a> {
    kind: &'static str,
    table: &'a Table,
    layout: &'a Layout,
    /// The row of each label, and the columns that play no role.
    rows: &'a [Row<'a>],
    spare: &'a [usize],
    pub(super) labels: &'a [Label],
    /// `None` for a name that is shared.
    index: FxHashMap<&'a str, Option<usize>>,
    /// The same under [`fold`], made at the first reference that is not found to the letter.
    folded: OnceCell<FxHashMap<String, Option<usize>>>,
}

impl<'a> Roster<'a> {
    pub(super) fn new(
        kind: &'static str,
        table: &'a Table,
        layout: &'a Layout,
        (rows, spare): (&'a [Row<'a>], &'a [usize]),
        labels: &'a [Label],
    ) -> Self {
        let mut index = FxHashMap::default();
        if layout.id.is_none() {
            for (number, label) in labels.iter().enumerate().filter(|(_, label)| !label.name.is_empty()) {
                index.entry(label.name.as_str()).and_modify(|shared| *shared = None).or_insert(Some(number));
            }
        }
        // Names that are numbers must not be mistaken for the numbers of other rows.
        if !labels.iter().any(|label| index.contains_key(label.id.as_str())) {
            index.extend(labels.iter().enumerate().map(|(number, label)| (label.id.as_str(), Some(number))));
        }
        Self { kind, table, layout, rows, spare, labels, index, folded: OnceCell::new() }
    }

    pub(super) fn knows(&self, reference: &str) -> bool {
        self.look_up(reference).is_some()
    }

    fn look_up(&self, reference: &str) -> Option<Option<usize>> {
        let fold_all = || {
            let mut folded = FxHashMap::default();
            for (key, &number) in &self.index {
                folded.entry(fold(key)).and_modify(|shared| *shared = None).or_insert(number);
            }
            folded
        };
        self.index.get(reference).or_else(|| self.folded.get_or_init(fold_all).get(&fold(reference))).copied()
    }

    /// The label's index, or the end of a sentence that says why there is none.
    pub(super) fn find(&self, reference: &str) -> Result<usize, String> {
        let kind = self.kind;
        match self.look_up(reference) {
            Some(Some(number)) => Ok(number),
            Some(None) => Err(format!("fits more than one {kind}; refer to each by an id of its own")),
            None if reference.is_empty() => Err(format!("is empty; write the id of a {kind}")),
            None => Err(format!("is not the id of a {kind}; {}", self.remedy(reference))),
        }
    }

    /// Numbers fit row numbers and serial ids by chance. So this fails if another column has these references too,
    /// in other rows. `headers` are the words above the references. Returns a note, if there is something to say.
    pub(super) fn check_references(
        &self,
        references: &FxHashSet<&str>,
        headers: &[String],
    ) -> Result<Option<String>, String> {
        let Layout { id, id_role, is_settled, is_sure, .. } = *self.layout;
        let by_id = |reference: &&str| {
            let found = self.look_up(reference)??;
            Some((whole(reference).filter(|&number| whole(&self.labels[found].id) == Some(number))?, found))
        };
        let numbered: Vec<(u64, usize)> = references.iter().filter_map(by_id).collect();
        if is_settled || numbered.is_empty() || numbered.len() < references.len() {
            return Ok(None);
        }
        let is_rival = |&column: &usize| {
            let mut index = FxHashMap::default();
            let mut values =
                self.rows.iter().zip(0..).filter_map(|(row, at)| Some((whole(row.cell(column))?, at)));
            let is_unique = values.all(|(value, at)| index.insert(value, at).is_none());
            let found =
                || numbered.iter().filter_map(|(value, at)| index.get(value).map(|other| other == at));
            // Row numbers are the last resort, so against them most of the references will do.
            let needed = if id.is_some() { numbered.len() } else { numbered.len() / 2 + 1 };
            is_unique && found().count() >= needed && found().any(|is_same| !is_same)
        };
        let kind = self.kind;
        let taken = id.map_or("the row numbers".into(), |id| {
            format!("those under {}", quoted(&self.table.heading(id)))
        });
        let Some(rival) = self.spare.iter().copied().find(is_rival) else {
            return Ok(id
                .is_none()
                .then(|| format!("the {kind}s have no column of ids, so numbers are matched to {taken}")));
        };
        let other = quoted(&self.table.heading(rival));
        if is_sure && !words(&other).iter().any(|word| word != "id" && headers.contains(word)) {
            return Ok(Some(format!(
                "the ids of the {kind}s are {taken}, though {other} would fit too; {} takes that",
                Setting::Column.pair(id_role, &other)
            )));
        }
        let own = id.map_or("none".into(), |id| quoted(&self.table.heading(id)));
        Err(format!(
            "the ids of the {kind}s may be those under {other} or {taken}, which differ; say which, \
             with {} or {}",
            Setting::Column.pair(id_role, &other),
            Setting::Column.pair(id_role, &own)
        ))
    }

    pub(super) fn id_role(&self) -> Role {
        self.layout.id_role
    }

    /// It is empty if there is no column of ids.
    pub(super) fn id_header(&self) -> &'a str {
        self.layout.id.map_or("", |column| self.table.header().cell(column))
    }

    /// The columns that could hold the ids instead, with their headers, unless the user has said which does.
    pub(super) fn other_keys(&self) -> Vec<(usize, String)> {
        // Where there are no ids, the names serve as they are.
        let columns = self.spare.iter().copied().chain(self.layout.id.and(self.layout.name));
        columns
            .filter(|_| !self.layout.is_settled)
            .map(|column| (column, self.table.heading(column)))
            .collect()
    }

    /// Whether a column has a value of its own for each label, and these among them.
    pub(super) fn is_key(&self, column: usize, references: &FxHashSet<&str>) -> bool {
        let values: FxHashSet<String> = self.rows.iter().map(|row| fold(row.cell(column))).collect();
        values.len() == self.rows.len()
            && !values.contains("")
            && references.iter().all(|reference| values.contains(&fold(reference)))
    }

    fn remedy(&self, reference: &str) -> String {
        let value = number::loosely(reference);
        let alike = |id: &str| value.is_some() && number::loosely(id) == value;
        let references = FxHashSet::from_iter([reference]);
        let Self { kind, layout, .. } = self;
        let mend = match (*kind, layout.id_role) {
            ("site", Role::Id) => {
                format!(
                    "correct it, or if the sites are not the places, list their ids in a table and give it \
                 with {}",
                    Setting::Sites
                )
            }
            _ => format!("correct it, or add the {kind} to its table"),
        };
        if let Some((_, header)) = self.other_keys().into_iter().find(|key| self.is_key(key.0, &references)) {
            let header = quoted(&header);
            format!(
                "if the ids are those under {header}, add {}; otherwise {mend}",
                Setting::Column.pair(layout.id_role, &header)
            )
        } else if let Some(label) = self.labels.iter().find(|label| alike(&label.id)) {
            format!("ids are text, so write it as {} if that is the one", quoted(&label.id))
        } else {
            mend
        }
    }
}

fn whole(cell: &str) -> Option<u64> {
    cell.strip_suffix(".0").unwrap_or(cell).parse().ok()
}

/// A reference without what retyping and spreadsheets change: letter case, underscores, curly apostrophes, and the
/// `.0` that a data frame puts after a whole number.
fn fold(reference: &str) -> String {
    let reference = reference.strip_suffix(".0").filter(|_| whole(reference).is_some()).unwrap_or(reference);
    reference.to_lowercase().replace(['_', '\u{a0}'], " ").replace('’', "'")
}
