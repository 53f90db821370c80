//! The `tailcut` command.

fn main() -> std::process::ExitCode {
    tailcut::cli::main()
}
