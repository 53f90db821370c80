//! Writes the extensive form, with the CVaR as `t + sum(p z) / (1 - alpha)` and `z >= Q - t` (Rockafellar and Uryasev 2000).

use tailcut_solver::{Expression, Model, Solver, Var, format};

use crate::stochastic::error::{Error, Halt};
use crate::stochastic::job::Job;
use crate::stochastic::program::{Program, map_row};

/// The most variables and non-zeros. The engine needs some hundred bytes for each.
const MAX_SIZE: usize = 50_000_000;
/// A start that needs a longer search is of little help.
const START_NODES: u64 = 200;

/// Whether the copies are named, for people to read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::stochastic) enum Names {
    With,
    Without,
}

pub(in crate::stochastic) struct Form {
    /// It begins with the first stage, and has that stage's objective only.
    pub(in crate::stochastic) model: Model,
    pub(in crate::stochastic) recourse: Expression,
    /// The cost of each scenario's copy.
    pub(super) costs: Vec<Expression>,
}

impl Form {
    /// With only some of the scenarios it is a relaxation, provided that the mean does not count and that they fill the tail.
    pub(in crate::stochastic) fn new(job: &Job, scenarios: &[usize], names: Names) -> Result<Self, Halt> {
        let (program, measure) = (job.program, &job.measure);
        check_size(program, scenarios.len())?;
        let names = (names == Names::With)
            .then(|| [format::var_names(&program.second), format::row_names(&program.second)]);
        let (mut model, mut recourse, mut costs) = (program.first.clone(), Expression::default(), Vec::new());
        let threshold = measure.tail().map(|_| model.add_continuous(0.0, ..));
        if let Some(threshold) = threshold {
            model.set_var_name(threshold, "value_at_risk");
            recourse += measure.weight * threshold;
        }
        for &scenario in scenarios {
            job.check_time()?;
            let (vars, rows) = (model.vars().len(), model.rows().len());
            let cost = add_copy(program, &job.scenarios.values(scenario), &mut model);
            let probability = job.scenarios.probabilities[scenario];
            if measure.counts_mean() {
                recourse += cost.clone() * ((1.0 - measure.weight) * probability);
            }
            if let Some(threshold) = threshold {
                let excess = model.add_continuous(0.0, 0.0..);
                model.add_row((threshold + excess).geq(&cost));
                recourse += (measure.weight * probability / measure.tail_probability) * excess;
            }
            costs.push(cost);
            if let Some([var_names, row_names]) = &names {
                let var_names = var_names[..program.own_vars()].iter().map(String::as_str).chain(["excess"]);
                for (var, name) in model.vars().skip(vars).zip(var_names) {
                    model.set_var_name(var, format!("{name}_s{}", scenario + 1));
                }
                for (row, name) in
                    model.rows().skip(rows).zip(row_names.iter().map(String::as_str).chain(["tail"]))
                {
                    model.set_row_name(row, format!("{name}_s{}", scenario + 1));
                }
            }
        }
        Ok(Self { model, recourse, costs })
    }
}

fn check_size(program: &Program, scenarios: usize) -> Result<(), Error> {
    let second = &program.second;
    let size = second.vars().len()
        + second.rows().map(|row| 1 + second.constraint(row).terms().len()).sum::<usize>();
    if size.saturating_mul(scenarios) > MAX_SIZE {
        let most = MAX_SIZE / size;
        return Err(Error::Invalid(format!(
            "the extensive form would have more than {MAX_SIZE} variables, rows and non-zeros, which is the limit; \
             a sample of {most} scenarios would fit"
        )));
    }
    Ok(())
}

/// Adds the second stage with these values of its random entries, and returns its cost.
fn add_copy(program: &Program, values: &[f64], model: &mut Model) -> Expression {
    let second = program.realize(values);
    let mut add = |var: Var| {
        let (lower, upper) = second.bounds(var);
        let copy = model.add_continuous(0.0, lower..=upper);
        model.set_integer(copy, second.is_integer(var));
        copy
    };
    let images: Vec<Var> =
        second.vars().take(program.own_vars()).map(&mut add).chain(program.links.iter().copied()).collect();
    second
        .rows()
        .for_each(|row| _ = model.add_row(map_row(second.constraint(row), |var| images[var.index()])));
    let terms = second.vars().map(|var| (images[var.index()], second.cost(var)));
    terms.filter(|term| term.1 != 0.0).collect::<Expression>() + second.offset()
}

/// A first stage to start from: the best for the mean scenario, with its second stage relaxed. None if it has none.
pub(in crate::stochastic) fn mean_value_start(job: &Job) -> Result<Option<Vec<f64>>, Halt> {
    let (mut model, first_vars) = (job.program.first.clone(), job.program.first.vars().len());
    let cost = add_copy(job.program, &job.scenarios.mean(0..job.scenarios.len()), &mut model);
    model.vars().skip(first_vars).for_each(|var| model.set_integer(var, false));
    model.set_objective(model.objective() + cost);
    let outcome = Solver::new(model)?.solve(&job.settings.clone().node_limit(START_NODES))?;
    Ok(outcome.values().map(|values| values[..first_vars].to_vec()))
}
