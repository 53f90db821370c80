//! The variables of a model that is being read, found by name.

use rustc_hash::FxHashMap;

use super::text;
use crate::{Model, Var};

/// Which of a variable's bounds the file has stated. The formats' defaults hang on it.
#[derive(Clone, Copy, Default)]
pub(super) struct Stated {
    pub(super) lower: bool,
    pub(super) upper: bool,
}

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub(super) model: Model,
    by_name: FxHashMap<&'a str, Var>,
    stated: Vec<Stated>,
}

impl<'a> Draft<'a> {
    pub(super) fn find(&self, name: &str) -> Option<Var> {
        self.by_name.get(name).copied()
    }

    /// The variable of this name. A new one is continuous and at least zero.
    pub(super) fn declare(&mut self, name: &'a str) -> Var {
        *self.by_name.entry(name).or_insert_with(|| {
            let var = self.model.add_continuous(0.0, 0.0..);
            self.model.set_var_name(var, name);
            self.stated.push(Stated::default());
            var
        })
    }

    /// Replaces the bounds that are given.
    pub(super) fn bound(&mut self, var: Var, lower: Option<f64>, upper: Option<f64>) -> Result<(), String> {
        let old = self.model.bounds(var);
        let new = text::sides(lower.unwrap_or(old.0), upper.unwrap_or(old.1))?;
        self.model.set_bounds(var, new.0, new.1);
        self.stated[var.index()].lower |= lower.is_some();
        self.stated[var.index()].upper |= upper.is_some();
        Ok(())
    }

    pub(super) fn stated(&self, var: Var) -> Stated {
        self.stated[var.index()]
    }

    /// The variables with a negative upper bound and no stated lower one.
    pub(super) fn negative_by_default(&self) -> Vec<Var> {
        self.model.vars().filter(|&var| !self.stated(var).lower && self.model.bounds(var).1 < 0.0).collect()
    }

    /// Names the first of some variables, and counts the rest.
    pub(super) fn mention(&self, vars: &[Var]) -> Option<String> {
        let first = text::quote(self.model.var_name(*vars.first()?)?);
        Some(if vars.len() == 1 { first } else { format!("{first} and {} more", vars.len() - 1) })
    }
}
