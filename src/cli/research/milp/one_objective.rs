//! A model with one objective.

use std::time::Instant;

use tailcut_solver::format::{self, ModelFile};
use tailcut_solver::{Lp, LpStatus, Model, Settings, Solver, Status};

use super::args::Args;
use super::log::{self, SearchLog};
use super::pool::Pool;
use super::result::{Answer, Written};
use super::side_file::{read, with_priorities};
use super::{infeasible, pool, sensitivity};
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::lesson::{self, Tape};

/// Solves, writes the files, and returns the text for standard output.
pub(super) fn run(
    args: &Args,
    mut file: ModelFile,
    settings: &Settings,
    must_stop: &dyn Fn() -> bool,
    tape: Option<&Tape>,
    written: &mut Written,
) -> Result<String, Failure> {
    let is_linear = check_analysis(args, &file.model)?;
    let needs_basis = args.sensitivity || args.basis.is_some() || args.write_basis.is_some();
    let needs_search = !is_linear || !needs_basis || args.needs_search();
    let mut lp = needs_basis.then(|| Lp::new(&file.model)).transpose()?;
    if let Some((lp, basis)) =
        lp.as_mut().zip(read(args.basis.as_deref(), |bytes| format::parse_basis(bytes, &file))?)
    {
        lp.set_basis(&basis)?;
    }

    let solver;
    let (mut answer, model) = match &mut lp {
        Some(lp) if !needs_search => (solve_linear(lp, &file.model, settings)?, &file.model),
        _ => {
            // A large model is worth not copying.
            let model = if needs_basis { file.model.clone() } else { std::mem::take(&mut file.model) };
            let answer;
            (answer, solver) = search(args, model, settings, tape, written)?;
            (answer, solver.model())
        }
    };
    if let Some(lp) = &mut lp {
        written.push(sensitivity::add(args, &file, lp, settings, must_stop, &mut answer));
    }
    if args.iis || args.write_iis.is_some() {
        written.push(infeasible::add(args, model, settings, &mut answer));
    }
    Ok(answer.report(args, model, written))
}

/// Returns whether the model is an LP.
fn check_analysis(args: &Args, model: &Model) -> Result<bool, Failure> {
    let is_linear = !model.has_disjunctions() && !model.vars().any(|var| model.is_integer(var));
    let cause = if !is_linear && (args.basis.is_some() || args.write_basis.is_some()) {
        "--basis and --write-basis are for an LP, with nothing but rows and continuous variables"
    } else if args.sensitivity && model.has_disjunctions() {
        "--sensitivity is for a model with no ordered sets, indicator rows or semi-continuous variables"
    } else {
        return Ok(is_linear);
    };
    Err(Failure::in_file(&args.model, cause))
}

fn search(
    args: &Args,
    model: Model,
    settings: &Settings,
    tape: Option<&Tape>,
    written: &mut Written,
) -> Result<(Answer, Solver), Failure> {
    let start = read(args.start.as_deref(), |bytes| format::parse_solution(bytes, &model))?;
    let (clock, search_log) = (Instant::now(), SearchLog::default());
    let mut solver = Solver::new(model)?;
    if let Some(start) = start {
        solver.add_start(start)?;
    }
    let settings = pool::settings(args, with_priorities(args, solver.model(), settings)?);
    let outcome = solver.solve_with(&settings, &search_log)?;
    let elapsed = clock.elapsed();
    search_log.line(outcome.counters(), outcome.objective(), outcome.bound(), elapsed);
    log::solve_time(elapsed);
    if let Some((path, tape)) = args.report.as_deref().zip(tape) {
        let title = args.model.file_name().unwrap_or_default().to_string_lossy();
        written.push(output::write_file(path, |out| {
            lesson::write_tree(out, &title, solver.model(), tape, &outcome, log::rounded)
        }));
    }
    let mut answer = Answer::of(&outcome);
    answer.pool = args.pool.map(|_| Pool::new(args, outcome));
    Ok((answer, solver))
}

/// Without presolve, so that the basis is one of the user's model.
fn solve_linear(lp: &mut Lp, model: &Model, settings: &Settings) -> Result<Answer, Failure> {
    let clock = Instant::now();
    let status = lp.solve(settings)?;
    output::note(format_args!("Iterations: {}", lp.iterations()));
    log::solve_time(clock.elapsed());
    let unproven = model.sense().sign() * f64::NEG_INFINITY;
    Ok(match status {
        LpStatus::Optimal => {
            let (values, objective) = (lp.values(), model.objective_value(&lp.values()));
            Answer {
                solution: Some((objective, values)),
                ..Answer::without_solution(Status::Optimal, objective)
            }
        }
        LpStatus::Infeasible => Answer::without_solution(Status::Infeasible, -unproven),
        LpStatus::Unbounded => Answer::without_solution(Status::Unbounded, unproven),
        LpStatus::Interrupted => Answer::without_solution(Status::Interrupted, unproven),
        _ => Answer::without_solution(Status::TimeLimit, unproven),
    })
}
