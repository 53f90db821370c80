//! `tailcut compare`: quality indicators of frontiers.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tailcut_solver::Sense;

use super::json;
use crate::cli::{Failure, output, values};
use crate::input::DecimalMark;
use crate::report::text::{Table, counted, trimmed};
use crate::research::front_file::{self, FrontFile};
use crate::research::indicators::{Front, Pair};

/// The version of the JSON.
const FORMAT: u32 = 1;
const DECIMALS: usize = 6;

/// Give the hypervolume gap and the epsilon indicator of frontiers, against a reference or their union
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tailcut compare heuristic.json --reference exact.json
  tailcut compare first.json second.json third.csv

An objective of zero is matched only by zero, so a frontier that never reaches it has an infinite epsilon.")]
pub(crate) struct Args {
    /// JSON from `solve` or `milp`, or a table with two columns or with the columns cost and cvar
    #[arg(value_name = "FRONTIER", required = true)]
    frontiers: Vec<PathBuf>,
    /// The frontier to compare with [default: the union of all]
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,
    /// Where the hypervolume ends [default: the reference's worst values, plus 1 % of their ranges]
    #[arg(long, value_name = "X,Y", value_parser = pair, allow_hyphen_values = true)]
    reference_point: Option<Pair>,
    /// Higher is better, in files that do not say
    #[arg(long)]
    maximize: bool,
    /// Divide a tail_sum column by this to get the CVaR
    #[arg(long, value_name = "K", value_parser = values::non_negative)]
    tail: Option<f64>,
    /// The decimal mark, for numbers such as 1,234 that have two readings
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// Write the result as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        let paths = self.frontiers.iter().chain(&self.reference).map(PathBuf::as_path);
        output::check_outputs(self.json.as_deref(), paths.clone())?;
        let files = paths.map(|path| self.read(path)).collect::<Result<Vec<_>, _>>()?;
        let sense = self.sense(&files)?;
        let mut fronts: Vec<Front> = files.into_iter().map(|file| Front::new(sense, file.points)).collect();
        let reference = fronts.pop_if(|_| self.reference.is_some());
        let reference =
            reference.unwrap_or_else(|| Front::new(sense, fronts.iter().flat_map(Front::points).copied()));
        let corner = self
            .reference_point
            .or(reference.reference_point())
            .filter(|&corner| reference.hypervolume(corner) > 0.0);
        let corner = corner.ok_or_else(|| {
            Failure::input(
                "the reference point must be worse, in both objectives, than some point of the reference",
            )
        })?;

        let mut table = Table::new(["Frontier", "Points", "Hypervolume gap (%)", "Epsilon"]).align_left([0]);
        let mut entries = Vec::new();
        for (path, front) in self.frontiers.iter().zip(&fronts) {
            let (name, points) = (path.display().to_string(), front.points().len());
            let (gap, epsilon) = (front.hypervolume_gap(&reference, corner), front.epsilon(&reference));
            let shown = epsilon.map_or_else(|| "undefined".into(), |epsilon| format!("{epsilon:.DECIMALS$}"));
            table.push([name.clone(), points.to_string(), format!("{gap:.DECIMALS$}"), shown]);
            let hypervolume = front.hypervolume(corner);
            entries.push(json!({"file": name, "points": points, "hypervolume": hypervolume, "hypervolume_gap_percent": gap, "epsilon": epsilon}));
        }
        let written = json::write(
            self.json.as_deref(),
            || json!({"format": FORMAT, "reference_point": corner, "frontiers": Value::from(entries)}),
        );
        let name =
            self.reference.as_ref().map_or_else(|| "their union".into(), |path| path.display().to_string());
        let [x, y] = corner.map(|value| trimmed(value, DECIMALS));
        let points = counted(reference.points().len(), "point");
        let printed = json::print_beside(
            self.json.as_deref(),
            format_args!("{table}\nReference: {name}, {points}. Reference point: ({x}, {y}).\n"),
        );
        output::attempt_all([written, printed])
    }

    fn read(&self, path: &Path) -> Result<FrontFile, Failure> {
        let bytes = std::fs::read(path).map_err(|error| Failure::in_file(path, error))?;
        let tail = self.tail.filter(|&k| k > 0.0);
        let file = front_file::parse(&path.display().to_string(), &bytes, tail, self.decimal)
            .map_err(Failure::input)?;
        file.notes.iter().for_each(output::note);
        Ok(file)
    }

    fn sense(&self, files: &[FrontFile]) -> Result<Sense, Failure> {
        let mut stated =
            files.iter().filter_map(|file| file.sense).chain(self.maximize.then_some(Sense::Maximize));
        let first = stated.next().unwrap_or_default();
        if stated.all(|sense| sense == first) {
            Ok(first)
        } else {
            Err(Failure::input("a frontier that minimises cannot be compared by maximising"))
        }
    }
}

fn pair(text: &str) -> Result<Pair, &'static str> {
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    text.split_once(',')
        .and_then(|(x, y)| Some([number(x)?, number(y)?]))
        .ok_or("give two numbers, as in 500000,1200")
}
