//! A model with one objective.

use tailcut_solver::certificate::Certificate;
use tailcut_solver::format;
use tailcut_solver::{Model, Outcome, Settings, Solver};
use web_time::Instant;

use super::args::Args;
use super::certificate::Wanted;
use super::log::{self, SearchLog};
use super::pool::Pool;
use super::result::{Answer, Written};
use super::sensitivity::Analysis;
use super::side_file::{Input, read, with_priorities};
use super::{infeasible, pool, sensitivity};
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::lesson::{self, Tape};
use crate::report::text::harmless;

/// Solves under `traced`, analyses the result, writes the files, and returns the text for standard output.
pub(super) fn run(
    args: &Args,
    Input { mut file, exact }: Input,
    traced: &Settings,
    analysis: &Analysis,
    tape: Option<&Tape>,
    written: &mut Written,
) -> Result<String, Failure> {
    check_analysis(args, &file.model)?;
    let basis = read(args.basis.as_deref(), |bytes| format::parse_basis(bytes, &file))?;
    let start = read(args.start.as_deref(), |bytes| format::parse_solution(bytes, &file.model))?;
    // A large model is worth not copying.
    let model = if args.write_basis.is_some() { file.model.clone() } else { std::mem::take(&mut file.model) };
    let clock = Instant::now();
    let mut solver = Solver::new(model)?;
    basis.iter().try_for_each(|basis| solver.set_basis(basis))?;
    start.into_iter().try_for_each(|start| solver.add_start(start))?;
    let wanted = exact.as_ref().zip(args.certificate.as_deref()).map(|(exact, path)| Wanted { exact, path });
    let (outcome, certificate) = solve(args, &mut solver, wanted, traced, clock)?;

    if let Some((path, tape)) = args.report.as_deref().zip(tape) {
        let title = args.model.file_name().unwrap_or_default().to_string_lossy();
        written.push(output::write_file(path, |out| {
            lesson::write_tree(out, &title, solver.model(), tape, &outcome, log::rounded)
        }));
    }
    let mut answer = Answer::of(&outcome);
    answer.proven =
        wanted.zip(certificate).and_then(|(wanted, proof)| wanted.write(proof, outcome.status(), written));
    if args.sensitivity || args.write_basis.is_some() {
        written.push(sensitivity::add(args, &file, &mut solver, &outcome, analysis, &mut answer));
    }
    if args.iis || args.write_iis.is_some() {
        written.push(infeasible::add(args, solver.model(), analysis.settings, &mut answer));
    }
    answer.pool = args.pool.map(|_| Pool::new(args, outcome));
    Ok(answer.report(args, solver.model(), written))
}

fn check_analysis(args: &Args, model: &Model) -> Result<(), Failure> {
    if (args.basis.is_some() || args.write_basis.is_some()) && !model.is_linear() {
        let cause = "--basis and --write-basis are for an LP, with nothing but rows and continuous variables";
        return Err(Failure::in_file(&args.model, cause));
    }
    Ok(())
}

fn solve<'a>(
    args: &Args,
    solver: &mut Solver,
    wanted: Option<Wanted<'a>>,
    settings: &Settings,
    clock: Instant,
) -> Result<(Outcome, Option<Certificate<'a>>), Failure> {
    let settings = pool::settings(args, with_priorities(args, solver.model(), settings)?);
    let search_log = SearchLog::default();
    let (outcome, certificate) = match wanted {
        Some(wanted) => wanted
            .solve(args, solver, &settings, &search_log)
            .map(|(outcome, proof)| (outcome, Some(proof)))?,
        None => (solver.solve_with(&settings, &search_log)?, None),
    };
    let elapsed = clock.elapsed();
    search_log.line(outcome.counters(), outcome.objective(), outcome.bound(), elapsed);
    for fate in outcome.starts().iter().filter(|fate| !fate.is_used()) {
        output::note(format_args!("note: {}", harmless(&fate.to_string())));
    }
    log::solve_time(elapsed);
    Ok((outcome, certificate))
}
