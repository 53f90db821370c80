//! The classical model, as the contents of a model file.

use tailcut_solver::format::{LinearObjective, ModelFile};
use tailcut_solver::{Constraint, Sense};

use crate::frontier::{Error, Recourse, RiskLevel, RiskModel};
use crate::instance::{Decimal, Instance};
use crate::master::{Form, Job, Master, forms};
use crate::recourse::{Component, Stop};

/// The most non-zeros of a model. It is built whole in memory, where this many take about 2 GB.
const MAX_NON_ZEROS: usize = 10_000_000;
/// Where sites have more patterns than the subsets of this many places, a model has the paper's rows instead.
const PATTERN_PLACES: usize = 6;

/// The objective is the CVaR, or with `both_objectives` the cost and then the CVaR.
pub(crate) fn facility_model(
    instance: &Instance,
    level: RiskLevel,
    recourse: Recourse,
    budget: Option<Decimal>,
    both_objectives: bool,
) -> Result<ModelFile, Error> {
    let job = Job::new(instance, level, None, 0.0, Stop::never())?;
    let forms = forms(&job, recourse);
    let per_scenario: usize =
        job.network.components.iter().zip(&forms).map(|(component, form)| non_zeros(component, form)).sum();
    let size = per_scenario.saturating_mul(instance.scenarios());
    if size > MAX_NON_ZEROS {
        let fewer = match MAX_NON_ZEROS / per_scenario {
            0 => "fewer places".into(),
            scenarios => format!("at most {scenarios} scenarios"),
        };
        return Err(Error::Invalid(format!(
            "the model would have up to {size} non-zeros, and the limit is {MAX_NON_ZEROS}; export {fewer}, or a smaller radius"
        )));
    }
    let master = Master::named(instance, &job.network, &job.tail, forms, RiskModel::Classical);
    let cost = LinearObjective::new("cost", Sense::Minimize, master.cost_terms);
    let cvar = LinearObjective::new("cvar", Sense::Minimize, master.cvar_terms);
    let mut file = ModelFile::new(master.model);
    file.model.set_name("tailcut");
    if let Some(budget) = budget {
        let row = file.model.add_row(Constraint::at_most(cost.terms.clone(), budget.to_f64()));
        file.model.set_row_name(row, "budget");
    }
    let (first, further) = if both_objectives { (cost, vec![cvar]) } else { (cvar, Vec::new()) };
    first.impose_on(&mut file.model);
    (file.objective_name, file.further_objectives) = (first.name, further);
    Ok(file)
}

/// About the most non-zeros that a component adds for each scenario.
fn non_zeros(component: &Component, form: &Form) -> usize {
    // A pair is in its link, twice, in its site's load and in its place's row. A site is in three rows and the loss.
    let mut assignment = 4 * (component.pairs() + component.sites.len());
    if !component.is_monotone() {
        // Each site of a place shares a row with all that are further away.
        assignment += component.near.iter().map(|near| near.len().pow(2) / 2).sum::<usize>();
    }
    match form {
        Form::Table(plans) => plans.len(),
        Form::Covering(_) => component.places.len(),
        // A pattern is in its site's row, in the loss and in the rows of its places, which are half of those in reach.
        Form::Patterns => {
            let of_site =
                |reach: usize| (1 << reach.min(PATTERN_PLACES)) * (2 + reach.min(PATTERN_PLACES) / 2);
            component.reach.iter().map(|reach| of_site(reach.len())).sum::<usize>().max(assignment)
        }
        Form::Assignment => assignment,
    }
}
