//! From three files to a program.

use std::fmt::Display;
use std::path::Path;

use tailcut_solver::format;

use super::core_file::Core;
use super::lines::in_either_layout;
use super::{stages, stoch, time};
use crate::stochastic::error::Error;
use crate::stochastic::program::Program;

/// Reads a program from its three files.
pub fn read(
    core: impl AsRef<Path>,
    time: impl AsRef<Path>,
    stoch: impl AsRef<Path>,
) -> Result<Program, Error> {
    let paths = [core.as_ref(), time.as_ref(), stoch.as_ref()];
    let [core, time, stoch] =
        paths.map(|path| format::read_text(path).map_err(|error| fault(path.display(), error)));
    parse_named([&core?, &time?, &stoch?], paths.map(Path::display))
}

/// Reads a program from the text of its three files.
pub fn parse(core: &str, time: &str, stoch: &str) -> Result<Program, Error> {
    parse_named([core, time, stoch], ["the core file", "the time file", "the stoch file"])
}

fn fault(name: impl Display, cause: impl Display) -> Error {
    Error::File { name: name.to_string(), cause: cause.to_string() }
}

fn parse_named([core, time, stoch]: [&str; 3], names: [impl Display; 3]) -> Result<Program, Error> {
    let core = Core::parse(core).map_err(|error| fault(&names[0], error))?;
    if core.model.has_disjunctions() {
        let parts = "special ordered sets, indicator rows and semi-continuous variables";
        return Err(fault(&names[0], format_args!("{parts} are not supported in a two-stage program")));
    }
    let mut periods = in_either_layout(|layout| time::parse(time, layout, &core))
        .map_err(|error| fault(&names[1], error))?;
    let moved = stages::settle_rows(&core, &mut periods);
    let stoch = in_either_layout(|layout| stoch::parse(stoch, layout, &core, &periods))
        .map_err(|error| fault(&names[2], error))?;
    let mut program =
        stages::split(&core.model, &periods, stoch.factors).map_err(|error| fault(&names[2], error))?;
    program.notes = core.notes.into_iter().chain(moved).chain(stoch.notes).collect();
    Ok(program)
}
