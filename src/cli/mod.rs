//! The command line: one file per subcommand, each of which reads its flags and calls the library.
//!
//! Results go to standard output, and everything else to standard error. The exit status is 0 for any
//! valid answer, 2 for bad input or usage, and 1 for a failure of ours.

mod completions;
mod example;
mod explain;
mod failure;
mod interrupt;
mod merge;
mod output;
mod problem;
mod progress;
mod report;
mod research;
mod results;
mod solve;
mod values;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Failure;

/// Where to open relief centres: the exact trade-off between their cost and the demand left unmet in bad years.
#[derive(Parser)]
#[command(name = "tailcut", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(Box<solve::Args>),
    Report(Box<report::Args>),
    Merge(Box<merge::Args>),
    Example(Box<example::Args>),
    Explain(Box<explain::Args>),
    #[command(flatten)]
    Research(Box<research::Command>),
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<(), Failure> {
        match self {
            Command::Solve(args) => args.run(),
            Command::Example(args) => args.run(),
            Command::Explain(args) => args.run(),
            Command::Report(args) => args.run(),
            Command::Merge(args) => args.run(),
            Command::Research(command) => command.run(),
            Command::Completions(args) => args.run(),
        }
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
