//! Names for writing: legal in the format, distinct, and the model's own wherever they can be.

use std::borrow::Cow;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::file::ModelFile;
use super::plain;

/// The longest name that all solvers read.
pub(super) const NAME_LENGTH: usize = 255;

/// Turns a name into a legal one, or gives up on it. A legal name must come back unchanged.
pub(super) type Mend = fn(&str) -> Option<String>;

/// The names in a file that is being written.
pub(super) struct Names {
    pub(super) vars: Vec<String>,
    pub(super) objectives: Vec<String>,
    pub(super) rows: Vec<String>,
    pub(super) indicators: Vec<String>,
    pub(super) sets: Vec<String>,
}

impl Names {
    /// `rows` has the name of each row to be written. All but the variables share their names' space.
    pub(super) fn new<'a>(
        file: &'a ModelFile,
        rows: impl Iterator<Item = Option<&'a str>>,
        mend: Mend,
    ) -> Self {
        let further = file.further_objectives.iter().map(|objective| &objective.name);
        let objectives = std::iter::once(&file.objective_name).chain(further).map(|name| Some(name.as_str()));
        let indicators: Vec<_> = plain::indicators(&file.model).iter().map(|entry| entry.0.name()).collect();
        let sets: Vec<_> = plain::sets(&file.model).map(|set| set.name()).collect();
        let mut objectives =
            distinct(objectives.chain(rows).chain(indicators.iter().chain(&sets).copied()), 'r', mend);
        let sets = objectives.split_off(objectives.len() - sets.len());
        let indicators = objectives.split_off(objectives.len() - indicators.len());
        let rows = objectives.split_off(1 + file.further_objectives.len());
        let vars = distinct(file.model.vars().map(|var| file.model.var_name(var)), 'x', mend);
        Self { vars, objectives, rows, indicators, sets }
    }
}

/// Legal names are served first, so that no mended or invented name takes the place of one.
pub(crate) fn distinct<'a>(
    wanted: impl Iterator<Item = Option<&'a str>>,
    prefix: char,
    mend: Mend,
) -> Vec<String> {
    let mut taken = FxHashSet::<Cow<str>>::with_capacity_and_hasher(wanted.size_hint().0, FxBuildHasher);
    let first_pass: Vec<Result<String, Option<String>>> = wanted
        .map(|name| match (name, name.filter(|name| !name.is_empty()).and_then(mend)) {
            (Some(name), Some(mended)) if mended == name && taken.insert(name.into()) => Ok(mended),
            (_, other) => Err(other),
        })
        .collect();
    let mut next = 0;
    let mut settle = |index: usize, mut name: Option<String>| loop {
        if let Some(name) = name.filter(|name| taken.insert(name.clone().into())) {
            return name;
        }
        next = next.max(index);
        name = Some(format!("{prefix}{next}"));
        next += 1;
    };
    first_pass
        .into_iter()
        .enumerate()
        .map(|(index, name)| name.unwrap_or_else(|m| settle(index, m)))
        .collect()
}
