//! The classical model, as the contents of a model file.

use tailcut_solver::format::{LinearObjective, ModelFile};
use tailcut_solver::{Constraint, Sense};

use crate::frontier::{Error, Recourse, RiskLevel, RiskModel};
use crate::instance::{Decimal, Instance};
use crate::master::named_master;

/// The objective is the CVaR, or with `both_objectives` the cost and then the CVaR.
pub(crate) fn facility_model(
    instance: &Instance,
    level: RiskLevel,
    recourse: Recourse,
    budget: Option<Decimal>,
    both_objectives: bool,
) -> Result<ModelFile, Error> {
    let master = named_master(instance, level, RiskModel::Classical, recourse)?;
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
