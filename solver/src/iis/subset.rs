//! A model as a list of requirements, and the model that some of them make.

use rustc_hash::FxHashMap;

use crate::{Constraint, Indicator, Model, Row, Sos, Var};

/// One thing that a model asks. That a variable is integer, or binary, is no requirement: it always holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Requirement {
    /// A row, with both its sides.
    Row(Row),
    /// An indicator row, by its place in [`Model::indicators`].
    Indicator(usize),
    /// A special ordered set, by its place in [`Model::sos`].
    Sos(usize),
    /// A variable's lower bound.
    LowerBound(Var),
    /// A variable's upper bound.
    UpperBound(Var),
    /// That a semi-continuous variable is zero or in its range.
    SemiRange(Var),
}

/// Requirements of a model that cannot hold together.
#[derive(Clone, Debug, PartialEq)]
pub struct InfeasibleSubset {
    requirements: Vec<Requirement>,
    is_irreducible: bool,
}

impl InfeasibleSubset {
    pub(super) fn new(requirements: Vec<Requirement>, is_irreducible: bool) -> Self {
        Self { requirements, is_irreducible }
    }

    /// Rows come first, in the model's order, and then what is asked of single variables.
    pub fn requirements(&self) -> &[Requirement] {
        &self.requirements
    }

    /// Whether leaving out any one requirement is proven to allow a solution. Only a limit makes this false.
    pub fn is_irreducible(&self) -> bool {
        self.is_irreducible
    }

    /// These requirements as a model with no objective, and with the names that they have in `model`.
    ///
    /// # Panics
    /// If `model` is smaller than the one that was diagnosed.
    pub fn to_model(&self, model: &Model) -> Model {
        extract(model, &self.requirements)
    }
}

/// The bounds that a variable has with no requirement on it.
pub(super) fn loose_bounds(model: &Model, var: Var) -> (f64, f64) {
    if model.is_binary(var) { (0.0, 1.0) } else { (f64::NEG_INFINITY, f64::INFINITY) }
}

/// All that a model asks, in the order in which it is best left out.
pub(super) fn requirements(model: &Model) -> Vec<Requirement> {
    let mut all: Vec<_> = model.rows().map(Requirement::Row).collect();
    all.extend((0..model.indicators().len()).map(Requirement::Indicator));
    all.extend((0..model.sos().len()).map(Requirement::Sos));
    for var in model.vars() {
        let (own, loose) = (model.bounds(var), loose_bounds(model, var));
        all.extend((own.0 > loose.0).then_some(Requirement::LowerBound(var)));
        all.extend((own.1 < loose.1).then_some(Requirement::UpperBound(var)));
        all.extend(model.semi_range(var).map(|_| Requirement::SemiRange(var)));
    }
    all
}

/// The variables that some requirements speak of, in order.
pub(super) fn variables(model: &Model, requirements: &[Requirement]) -> Vec<Var> {
    let mut vars = Vec::new();
    for &requirement in requirements {
        let (single, terms) = match requirement {
            Requirement::Row(row) => (None, model.constraint(row).terms()),
            Requirement::Indicator(at) => {
                (Some(model.indicators()[at].var()), model.indicators()[at].constraint().terms())
            }
            Requirement::Sos(at) => (None, model.sos()[at].members()),
            Requirement::LowerBound(var) | Requirement::UpperBound(var) | Requirement::SemiRange(var) => {
                (Some(var), &[][..])
            }
        };
        vars.extend(terms.iter().map(|term| term.0).chain(single));
    }
    vars.sort_unstable();
    vars.dedup();
    vars
}

/// The model of some requirements on their [`variables`].
pub(super) fn extract(model: &Model, requirements: &[Requirement]) -> Model {
    let (mut part, mut inner) = (Model::default(), FxHashMap::default());
    part.set_name(model.name());
    let mut bounds = Vec::new();
    for var in variables(model, requirements) {
        let added = part.add_continuous(0.0, ..);
        part.set_integer(added, model.is_integer(var));
        part.set_var_name(
            added,
            model.var_name(var).map_or_else(|| format!("x{}", var.index()), String::from),
        );
        bounds.push(loose_bounds(model, var));
        inner.insert(var, added);
    }
    let terms = |terms: &[(Var, f64)]| terms.iter().map(|&(var, a)| (inner[&var], a)).collect::<Vec<_>>();
    let row = |row: &Constraint| Constraint::between(row.lower(), terms(row.terms()), row.upper());
    let add = |requirement: &Requirement| match *requirement {
        Requirement::Row(own) => {
            let added = part.add_row(row(model.constraint(own)));
            part.set_row_name(
                added,
                model.row_name(own).map_or_else(|| format!("r{}", own.index() + 1), String::from),
            );
        }
        Requirement::Indicator(at) => {
            let own = &model.indicators()[at];
            let indicator = Indicator::new(inner[&own.var()], own.value(), row(own.constraint()));
            part.add_indicator(own.name().into_iter().fold(indicator, Indicator::named));
        }
        Requirement::Sos(at) => {
            let own = &model.sos()[at];
            part.add_sos(own.name().into_iter().fold(Sos::new(own.kind(), terms(own.members())), Sos::named));
        }
        Requirement::LowerBound(var) => {
            bounds[inner[&var].index()].0 = model.bounds(var).0;
        }
        Requirement::UpperBound(var) => {
            bounds[inner[&var].index()].1 = model.bounds(var).1;
        }
        Requirement::SemiRange(var) => {
            model
                .semi_range(var)
                .into_iter()
                .for_each(|range| part.set_semi_continuous(inner[&var], range.0, range.1));
        }
    };
    requirements.iter().for_each(add);
    for (var, (lower, upper)) in part.vars().zip(bounds) {
        let hull = part.bounds(var);
        part.set_bounds(var, lower.max(hull.0), upper.min(hull.1));
    }
    part
}
