//! `tailcut completions`: a completion script for the user's shell.

use clap_complete::Shell;

use super::{Failure, output};

/// Print a completion script for your shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tailcut completions bash > ~/.local/share/bash-completion/completions/tailcut
  tailcut completions fish > ~/.config/fish/completions/tailcut.fish")]
pub(super) struct Args {
    /// The shell to write the script for
    shell: Shell,
}

impl Args {
    pub(super) fn run(self, mut command: clap::Command) -> Result<(), Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "tailcut", &mut script);
        output::print(String::from_utf8_lossy(&script))
    }
}
