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

/// The command line with no other subcommands than those for a model file.
#[derive(clap::Parser)]
#[command(name = "tailcut", max_term_width = super::output::TERMINAL_WIDTH)]
pub(super) enum ForModels {
    Milp(Box<milp::Args>),
    Verify(verify::Args),
}

impl From<ForModels> for Command {
    fn from(command: ForModels) -> Self {
        match command {
            ForModels::Milp(args) => Command::Milp(*args),
            ForModels::Verify(args) => Command::Verify(args),
        }
    }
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
