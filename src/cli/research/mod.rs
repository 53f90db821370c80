//! The subcommands for research: any model, the facility model as a file, and the paper's study.

mod compare;
mod evaluate;
mod export;
mod generate;
mod json;
mod milp;
mod model_output;
mod stochastic;
mod study;
mod verify;

use super::Failure;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Evaluate(evaluate::Args),
    Milp(milp::Args),
    Verify(verify::Args),
    Stochastic(stochastic::Args),
    Export(export::Args),
    Compare(compare::Args),
    Generate(generate::Args),
    Study(study::Args),
}

/// The command line with no other subcommand than `milp`.
#[derive(clap::Parser)]
#[command(name = "tailcut", max_term_width = super::output::TERMINAL_WIDTH)]
pub(super) enum OnlyMilp {
    Milp(milp::Args),
}

impl Command {
    pub(super) fn run(self) -> Result<(), Failure> {
        match self {
            Command::Evaluate(args) => args.run(),
            Command::Milp(args) => args.run(),
            Command::Verify(args) => args.run(),
            Command::Stochastic(args) => args.run(),
            Command::Export(args) => args.run(),
            Command::Compare(args) => args.run(),
            Command::Generate(args) => args.run(),
            Command::Study(args) => args.run(),
        }
    }
}
