//! Special ordered sets, in the three ways that MPS files state them.
//!
//! In a section `SOS` or `SETS`, a line `S1 name` opens a set. Each member is `column weight` or `column:weight`,
//! which Xpress leads with the set's name. Old files put a set's columns between markers instead.

use rustc_hash::FxHashMap;

use super::section::Fault;
use crate::format::draft::{Draft, SetDraft, set_kind};
use crate::format::text::{self, quote};
use crate::{SosKind, Var};

fn kind(code: &str) -> Result<SosKind, Fault> {
    set_kind(code).ok_or_else(|| format!("a set's type must be S1 or S2, not {}", quote(code)).into())
}

/// Places in the draft's list of sets.
#[derive(Default)]
pub(super) struct Sets<'a> {
    by_name: FxHashMap<&'a str, usize>,
    /// The sets between markers.
    blocks: Vec<usize>,
    in_block: bool,
}

impl<'a> Sets<'a> {
    fn open(&mut self, draft: &mut Draft<'a>, line: usize, kind: SosKind, name: Option<&'a str>) {
        self.by_name.extend(name.map(|name| (name, draft.sets.len())));
        draft.sets.push(SetDraft { line, name, kind, members: Vec::new() });
    }

    /// `fields` stand before the marker: a name, perhaps after a type.
    pub(super) fn open_block(
        &mut self,
        draft: &mut Draft<'a>,
        line: usize,
        fields: &[&'a str],
    ) -> Result<(), Fault> {
        let kind = match *fields {
            [code, _] => kind(code)?,
            _ => SosKind::One,
        };
        self.blocks.push(draft.sets.len());
        self.in_block = true;
        self.open(draft, line, kind, fields.last().copied());
        Ok(())
    }

    pub(super) fn close_block(&mut self) {
        self.in_block = false;
    }

    pub(super) fn add_to_block(&self, draft: &mut Draft<'a>, var: Var) {
        if let Some(&set) = self.blocks.last().filter(|_| self.in_block) {
            let members = &mut draft.sets[set].members;
            if members.last().is_none_or(|last| last.0 != var) {
                members.push((var, members.len() as f64 + 1.0));
            }
        }
    }

    /// The coefficients of the reference row order the sets between markers.
    pub(super) fn weigh_blocks(&self, draft: &mut Draft<'a>, reference: &[(Var, f64)]) {
        let weights: FxHashMap<Var, f64> = reference.iter().copied().collect();
        for &set in &self.blocks {
            for (var, weight) in &mut draft.sets[set].members {
                *weight = weights.get(var).copied().unwrap_or(0.0);
            }
        }
    }

    pub(super) fn take(
        &mut self,
        draft: &mut Draft<'a>,
        line: usize,
        fields: &[&'a str],
    ) -> Result<(), Fault> {
        let is_column = |name: &str| draft.find(name).is_some();
        let last = draft.sets.len().checked_sub(1);
        // A set or a column may itself be called S1.
        let (set, members) = match *fields {
            [set, column, _] | [set, column, _, _, _]
                if self.by_name.contains_key(set) && is_column(column) =>
            {
                (Some(self.by_name[set]), &fields[1..])
            }
            [column, weight] if last.is_some() && is_column(column) && text::number(weight).is_ok() => {
                (last, fields)
            }
            [code @ ("S1" | "S2" | "S3" | "s1" | "s2"), ref rest @ ..] => {
                // A priority may follow the name. It only steers a search.
                let name = match *rest {
                    ["SOS", name, _] => Some(name),
                    ["SOS", name] if text::number(name).is_err() => Some(name),
                    [] | [_] | [_, _] => rest.first().copied(),
                    _ => return Err("expected a set's type and its name".into()),
                };
                self.open(draft, line, kind(code)?, name);
                return Ok(());
            }
            [set, member] if self.by_name.contains_key(set) && text::number(member).is_err() => {
                (Some(self.by_name[set]), &fields[1..])
            }
            _ => (last, fields),
        };
        let set = set.ok_or("expected S1 or S2, to open a set")?;
        for member in members.chunks(2) {
            let (column, weight) = match *member {
                [column, weight] => (column, Some(weight)),
                _ => match member[0].rsplit_once(':').filter(|_| draft.find(member[0]).is_none()) {
                    Some((column, weight)) => (column, Some(weight)),
                    None => (member[0], None),
                },
            };
            let var = draft.find(column).ok_or_else(|| format!("COLUMNS has no column {}", quote(column)))?;
            let members = &mut draft.sets[set].members;
            let weight = weight.map_or(Ok(members.len() as f64 + 1.0), text::number)?;
            members.push((var, text::finite(weight)?));
        }
        Ok(())
    }
}
