//! How each component enters a model of the whole problem.

use super::job::Job;
use super::model::{Form, Master, RiskModel};
use crate::component::{Formulation, Table};
use crate::instance::{Error, Instance, RiskLevel};
use crate::recourse::Stop;

/// How the model decides who goes where.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Recourse {
    /// The fastest exact formulation for each group of places that share sites
    #[default]
    Auto,
    /// One variable for each place, site in reach and scenario, as in the paper
    Assignment,
}

pub(crate) fn forms(job: &Job<'_>, recourse: Recourse) -> Vec<Form> {
    if recourse == Recourse::Assignment {
        return vec![Form::Assignment; job.empty.len()];
    }
    let form = |(table, component): (Table, _)| {
        if table.is_complete() {
            Form::Table(table.choices().to_vec())
        } else if let Formulation::Covering(coverage) = Formulation::choose(component, &job.stop) {
            Form::Covering(coverage)
        } else {
            Form::Patterns
        }
    };
    let components = &job.network.components;
    job.list_small().into_iter().zip(components).map(form).collect()
}

/// The whole problem as a [named](Master::named) model.
pub(crate) fn named_master(
    instance: &Instance,
    level: RiskLevel,
    model: RiskModel,
    recourse: Recourse,
) -> Result<Master, Error> {
    let job = Job::new(instance, level, None, 0.0, Stop::never())?;
    Ok(Master::named(instance, &job.network, &job.tail, forms(&job, recourse), model))
}
