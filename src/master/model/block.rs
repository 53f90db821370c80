//! One component's part of a model: how it enters, and how its plans are read from points and written to them.

use std::sync::Arc;

use tailcut_solver::Var;

use super::draft::{Affine, Draft};
use super::rows::Rows;
use crate::component::{CoverRows, Coverage, beats};
use crate::recourse::{Choice, Component, Cost, Evaluator};

/// How a component is to enter the master.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// One of these plans, the first of which is the cheapest.
    Table(Vec<Arc<Choice>>),
    /// The paper's rows.
    Assignment,
    /// Patterns where they are few enough, and else the paper's rows.
    Patterns,
    /// For a component without capacities.
    Covering(Arc<Coverage>),
}

impl Form {
    /// What the model's own cost leaves out.
    pub(crate) fn fixed_cost(&self) -> Cost {
        if let Self::Table(choices) = self { choices[0].cost } else { 0 }
    }
}

#[derive(Debug)]
pub(super) enum Block {
    /// With a variable for each plan but the first.
    Table(Vec<Arc<Choice>>, Vec<Var>),
    Rows(Rows),
    Covering(Arc<Coverage>, CoverRows),
}

impl Block {
    /// `None` if the run must stop first.
    pub(super) fn new(draft: &mut Draft<'_>, component: &Component, form: Form) -> Option<Self> {
        Some(match form {
            Form::Table(choices) => {
                let vars = draft.add_table(&choices);
                Self::Table(choices, vars)
            }
            Form::Assignment => Self::Rows(Rows::new(draft, component, false)?),
            Form::Patterns => Self::Rows(Rows::new(draft, component, true)?),
            Form::Covering(coverage) => {
                Self::Covering(coverage.clone(), draft.add_covering(component, &coverage)?)
            }
        })
    }

    /// Each site that has a variable of its own, in order, with it.
    pub(super) fn site_vars(&self) -> Vec<(u32, Var)> {
        match self {
            Self::Table(..) => Vec::new(),
            Self::Rows(Rows { open, .. }) => (0..).zip(open.iter().copied()).collect(),
            Self::Covering(_, rows) => rows.open.clone(),
        }
    }

    /// How far a site is open, in the block's variables.
    pub(super) fn opening(&self, component: &Component, site: u32) -> Affine {
        match self {
            Self::Rows(Rows { open, .. }) => {
                Affine { constant: 0.0, terms: vec![(open[site as usize], 1.0)] }
            }
            Self::Covering(_, rows) => {
                let own = rows.open.binary_search_by_key(&site, |own| own.0).map(|at| (rows.open[at].1, 1.0));
                Affine {
                    constant: ((site as usize) < component.free).into(),
                    terms: own.into_iter().collect(),
                }
            }
            Self::Table(choices, vars) => {
                let opens = |choice: &Choice| f64::from(choice.open.contains(&site));
                let constant = opens(&choices[0]);
                let terms =
                    vars.iter().zip(&choices[1..]).map(|(&var, other)| (var, opens(other) - constant));
                Affine { constant, terms: terms.filter(|term| term.1 != 0.0).collect() }
            }
        }
    }

    /// The plan at a point whose decisions are whole, evaluated anew.
    pub(super) fn read(
        &self,
        component: &Component,
        point: &[f64],
        evaluator: &mut Evaluator,
    ) -> Arc<Choice> {
        let is_set = |var: Var| point[var.index()] > 0.5;
        let open = match self {
            Self::Table(choices, vars) => {
                return choices[vars.iter().position(|&var| is_set(var)).map_or(0, |at| at + 1)].clone();
            }
            Self::Covering(coverage, rows) => rows.open_sites(coverage, point),
            _ => self.site_vars().into_iter().filter_map(|(site, var)| is_set(var).then_some(site)).collect(),
        };
        let mut choice = evaluator.choice_now(component, open);
        if let Self::Rows(rows) = self {
            rows.lend_assignments(component, point, &mut choice);
        }
        Arc::new(choice)
    }

    /// Writes a plan into a point that is zero so far. A plan that the block lacks gives way to one as good.
    pub(super) fn write(
        &self,
        component: &Component,
        choice: &Choice,
        unit: f64,
        evaluator: &mut Evaluator,
        point: &mut [f64],
    ) {
        match self {
            Self::Table(listed, vars) => {
                if let Some(at @ 1..) =
                    listed.iter().position(|other| beats(other, choice.cost, &choice.losses))
                {
                    point[vars[at - 1].index()] = 1.0;
                }
            }
            Self::Rows(rows) => rows.write(component, choice, unit, evaluator, point),
            Self::Covering(coverage, rows) => rows.write(coverage, &choice.open, point),
        }
    }
}
