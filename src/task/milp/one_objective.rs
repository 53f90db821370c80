//! A model with one objective.

use tailcut_solver::certificate::Certificate;
use tailcut_solver::format;
use tailcut_solver::{Model, Outcome, Settings, Solver};
use web_time::Instant;

use super::certificate::Wanted;
use super::log::{self, SearchLog};
use super::options::Milp;
use super::pool::Pool;
use super::result::{Solution, Written};
use super::sensitivity::Analysis;
use super::side_file::{Parsed, read, with_priorities};
use super::{infeasible, pool, sensitivity};
use crate::lesson::{self, Tape};
use crate::message::Setting;
use crate::report::text::harmless;
use crate::task::error::Error;
use crate::task::session::Session;

/// Solves under `traced`, analyses the result, and writes the files and the text.
pub(super) fn run(
    task: &Milp,
    session: &Session,
    Parsed { mut file, exact }: Parsed,
    traced: &Settings,
    analysis: &Analysis,
    tape: Option<&Tape>,
    written: &mut Written,
) -> Result<Solution, Error> {
    check_analysis(task, &file.model)?;
    let basis = read(task.basis.as_ref(), |bytes| format::parse_basis(bytes, &file))?;
    let start = read(task.start.as_ref(), |bytes| format::parse_solution(bytes, &file.model))?;
    // A large model is worth not copying.
    let model = if task.write_basis.is_some() { file.model.clone() } else { std::mem::take(&mut file.model) };
    let clock = Instant::now();
    let mut solver = Solver::new(model)?;
    basis.iter().try_for_each(|basis| solver.set_basis(basis))?;
    start.into_iter().try_for_each(|start| solver.add_start(start))?;
    let wanted = exact.as_ref().zip(task.certificate.as_deref()).map(|(exact, path)| Wanted { exact, path });
    let (outcome, certificate) = solve(task, session, &mut solver, wanted, traced, clock)?;

    if let Some((path, tape)) = task.report.as_deref().zip(tape) {
        let title = task.model.name().file_name().unwrap_or_default().to_string_lossy();
        written.push(session.write_file(path, |out| {
            lesson::write_tree(out, &title, solver.model(), tape, &outcome, log::rounded)
        }));
    }
    let mut answer = Solution::of(&outcome);
    answer.proven = wanted
        .zip(certificate)
        .and_then(|(wanted, proof)| wanted.write(session, proof, outcome.status(), written));
    if task.sensitivity || task.write_basis.is_some() {
        written.push(sensitivity::add(task, session, &file, &mut solver, &outcome, analysis, &mut answer));
    }
    if task.iis || task.write_iis.is_some() {
        written.push(infeasible::add(task, session, solver.model(), analysis.settings, &mut answer));
    }
    answer.pool = task.pool.map(|_| Pool::new(task, outcome));
    Ok(answer.report(task, session, solver.model(), written))
}

fn check_analysis(task: &Milp, model: &Model) -> Result<(), Error> {
    if (task.basis.is_some() || task.write_basis.is_some()) && !model.is_linear() {
        let cause = format!(
            "{} and {} are for an LP, with nothing but rows and continuous variables",
            Setting::Basis,
            Setting::WriteBasis
        );
        return Err(Error::in_file(task.model.name(), cause));
    }
    Ok(())
}

fn solve<'a>(
    task: &Milp,
    session: &Session,
    solver: &mut Solver,
    wanted: Option<Wanted<'a>>,
    settings: &Settings,
    clock: Instant,
) -> Result<(Outcome, Option<Certificate<'a>>), Error> {
    let settings = pool::settings(task, with_priorities(task, solver.model(), settings)?);
    let search_log = SearchLog::new(session);
    let (outcome, certificate) = match wanted {
        Some(wanted) => wanted
            .solve(task, session, solver, &settings, &search_log)
            .map(|(outcome, proof)| (outcome, Some(proof)))?,
        None => (solver.solve_with(&settings, &search_log)?, None),
    };
    let elapsed = clock.elapsed();
    search_log.end(&outcome, elapsed);
    for fate in outcome.starts().iter().filter(|fate| !fate.is_used()) {
        session.note(format_args!("note: {}", harmless(&fate.to_string())));
    }
    log::solve_time(session, elapsed);
    Ok((outcome, certificate))
}
