//! A model with two objectives.

use std::time::Instant;

use serde_json::{Value, json};
use tailcut_solver::format::{LinearObjective, ModelFile};
use tailcut_solver::{Sense, Settings};

use super::args::Args;
use super::log;
use super::result::{FORMAT, named_values};
use crate::biobjective::{Error, LinearProblem, Sweep};
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::cli::research::json;
use crate::report::text::Table;

/// Writes that nothing is known, and returns the text for standard output.
pub(super) fn report_unread(args: &Args) -> Result<String, Failure> {
    json::write(args.json.as_deref(), || json!({"format": FORMAT, "complete": false, "points": []}))?;
    Ok("Points: 0. The frontier is not proven complete.\n".into())
}

/// Sweeps, writes the files, and returns the text for standard output.
pub(super) fn run(args: &Args, file: &ModelFile, settings: Settings) -> Result<String, Failure> {
    let objectives: [LinearObjective; 2] = file.objectives().try_into().map_err(|all: Vec<_>| {
        Failure::in_file(
            &args.model,
            format_args!("it has {} objectives (N rows), and a frontier takes two", all.len()),
        )
    })?;
    let names = objectives.each_ref().map(|objective| objective.name.clone());
    let steps = match args.step[..] {
        [] => [None; 2],
        [both] => [Some(both); 2],
        [first, second] => [Some(first), Some(second)],
        _ => return Err(Failure::input("--step takes one number, or one for each of the two objectives")),
    };
    let failure = |error: Error| match error {
        Error::Solver(error) => error.into(),
        Error::NoStep(_) => Failure::in_file(
            &args.model,
            format_args!("{error}; give the least difference that matters with --step"),
        ),
        _ => Failure::in_file(&args.model, error),
    };

    let clock = Instant::now();
    let mut next_line = log::INTERVAL;
    let problem = LinearProblem::new(&file.model, objectives, steps).map_err(failure)?;
    let mut problem = problem.settings(settings).watch(|frontier| {
        if clock.elapsed() >= next_line {
            next_line = clock.elapsed() + log::INTERVAL;
            output::note(format_args!(
                "Points after {} s: {}",
                clock.elapsed().as_secs(),
                frontier.points().len()
            ));
        }
    });
    let mut sweep = Sweep::new(args.method.unwrap_or_default());
    sweep = args.neighbourhood_nodes.into_iter().fold(sweep, Sweep::neighbourhood_nodes);
    sweep = args.neighbourhood_radius.into_iter().fold(sweep, Sweep::neighbourhood_radius);
    let frontier = sweep.run(&mut problem).map_err(failure)?;
    log::solve_time(clock.elapsed());

    let on_steps = frontier.points().iter().all(|point| problem.is_on_steps(&point.solution));
    if !on_steps {
        output::note("note: some points lie between the steps given, so a finer --step may find more");
    }
    let complete = frontier.is_complete() && on_steps;
    let mut points: Vec<_> = frontier
        .points()
        .iter()
        .map(|point| (problem.objectives(&point.solution), &point.solution))
        .collect();
    points.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));

    json::write(args.json.as_deref(), || {
        let entries = points.iter().map(|(objectives, values)| {
            json!({"objectives": objectives.map(json::number), "values": named_values(&file.model, values)})
        });
        let sense = if file.model.sense() == Sense::Maximize { "maximize" } else { "minimize" };
        json!({"format": FORMAT, "complete": complete, "sense": sense, "points": entries.collect::<Value>()})
    })?;
    let mut table = Table::new(names);
    points.iter().for_each(|point| table.push(point.0.map(log::rounded)));
    Ok(match (points.len(), complete) {
        (0, true) => "The model is infeasible.\n".into(),
        (count, true) => format!("{table}\nPoints: {count}. The frontier is complete.\n"),
        (count, false) => format!("{table}\nPoints: {count}. The frontier is not proven complete.\n"),
    })
}
