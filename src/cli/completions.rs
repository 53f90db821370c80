//! `tailcut completions`: a completion script for the user's shell.

use std::any::TypeId;

use clap::{Arg, ValueHint};
use clap_complete::Shell;

use crate::input::Input;
use crate::task::{Destination, Error, Session};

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
    pub(super) fn run(self, session: &Session, command: clap::Command) -> Result<(), Error> {
        let mut command = command.mut_subcommands(|subcommand| subcommand.mut_args(hinted));
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "tailcut", &mut script);
        session.print(String::from_utf8_lossy(&script))
    }
}

/// By itself, clap takes only a `PathBuf` for a path.
fn hinted(arg: Arg) -> Arg {
    let own = arg.get_value_parser().type_id();
    let is_path = own == TypeId::of::<Input>() || own == TypeId::of::<Destination>();
    if is_path { arg.value_hint(ValueHint::AnyPath) } else { arg }
}
