//! The places or the sites of a table, and how another file or a flag refers to them.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::Role;
use super::error::quoted;
use super::labels::Layout;
use super::number;
use super::table::Table;
use crate::instance::Label;

/// Finds a label by its id. In a table with no column of ids, a name that only one row has will do.
pub(super) struct Roster<'a> {
    kind: &'static str,
    table: &'a Table,
    id_role: Role,
    pub(super) labels: &'a [Label],
    /// `None` for a name that is shared.
    index: FxHashMap<&'a str, Option<usize>>,
    /// The same under [`fold`], made at the first reference that is not found to the letter.
    folded: OnceCell<FxHashMap<String, Option<usize>>>,
}

impl<'a> Roster<'a> {
    pub(super) fn new(kind: &'static str, table: &'a Table, layout: &Layout, labels: &'a [Label]) -> Self {
        let mut index = FxHashMap::default();
        if !layout.has_ids() {
            for (number, label) in labels.iter().enumerate().filter(|(_, label)| !label.name.is_empty()) {
                index.entry(label.name.as_str()).and_modify(|shared| *shared = None).or_insert(Some(number));
            }
        }
        // Names that are numbers must not be mistaken for the numbers of other rows.
        if !labels.iter().any(|label| index.contains_key(label.id.as_str())) {
            index.extend(labels.iter().enumerate().map(|(number, label)| (label.id.as_str(), Some(number))));
        }
        Self { kind, table, id_role: layout.id_role(), labels, index, folded: OnceCell::new() }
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

    fn remedy(&self, reference: &str) -> String {
        let value = number::loosely(reference);
        let alike = |id: &str| value.is_some() && number::loosely(id) == value;
        let holds = |&column: &usize| self.table.rows().any(|row| row.cell(column) == reference);
        if let Some(column) = (0..self.table.width()).find(holds) {
            let heading = quoted(&self.table.heading(column));
            format!("if the ids are those under {heading}, add --column {}={heading}", self.id_role)
        } else if let Some(label) = self.labels.iter().find(|label| alike(&label.id)) {
            format!("ids are text, so write it as {} if that is the one", quoted(&label.id))
        } else {
            format!("correct it, or add the {} to its table", self.kind)
        }
    }
}

/// A reference without what retyping and spreadsheets change: letter case, underscores and curly apostrophes.
fn fold(reference: &str) -> String {
    reference.to_lowercase().replace(['_', '\u{a0}'], " ").replace('’', "'")
}
