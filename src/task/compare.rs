//! `tailcut compare`: quality indicators of frontiers.

use std::path::PathBuf;

use serde::Serialize;
use tailcut_solver::Sense;

use super::error::Error;
use super::json;
use super::keywords::{Item, Parsed, Value};
use super::options::{Member, options};
use super::session::{Session, attempt_all};
use super::values;
use crate::input::{DecimalMark, Input};
use crate::report::text::{Table, counted, trimmed};
use crate::research::front_file::{self, FrontFile};
use crate::research::indicators::{Front, Pair};

/// The version of the JSON.
const FORMAT: u32 = 1;
const DECIMALS: usize = 6;

options! {
    /// Give the hypervolume gap and the epsilon indicator of frontiers, against a reference or their union
    #[command(after_help = "Examples:
  tailcut compare heuristic.json --reference exact.json
  tailcut compare first.json second.json third.csv

An objective of zero is matched only by zero, so a frontier that never reaches it has an infinite epsilon.")]
    pub struct Compare {
        /// JSON from `solve` or `milp`, or a table with two columns or with the columns cost and cvar
        #[arg(value_name = "FRONTIER", required = true)]
        frontiers: Vec<Input>,
        /// The frontier to compare with [default: the union of all]
        #[arg(long, value_name = "FILE")]
        reference: Option<Input>,
        /// Where the hypervolume ends [default: the reference's worst values, plus 1 % of their ranges]
        #[arg(long, value_name = "X,Y", value_parser = pair, allow_hyphen_values = true)]
        reference_point: Option<Pair>,
        /// Higher is better, in files that do not say
        #[arg(long)]
        maximize: bool,
        /// Divide a tail_sum column by this to get the CVaR
        #[arg(long, value_name = "K")]
        tail: Option<f64> => values::non_negative,
        /// The decimal mark, for numbers such as 1,234 that have two readings
        #[arg(long, value_name = "MARK")]
        decimal: Option<DecimalMark>,
        /// Write the result as JSON; - is standard output
        #[arg(long, value_name = "FILE")]
        json: Option<PathBuf>,
    }
}

/// The answer of [`Compare`]. It serializes to the command's JSON.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    format: u32,
    /// Where the hypervolumes end.
    pub reference_point: [f64; 2],
    /// In the order in which they were given.
    pub frontiers: Vec<Indicators>,
}

/// How close a frontier comes to the reference.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Indicators {
    /// The name of its file.
    pub file: String,
    /// How many of its points no other of them beats.
    pub points: usize,
    /// The area that it dominates.
    pub hypervolume: f64,
    /// What that lacks of the reference's.
    pub hypervolume_gap_percent: f64,
    /// The factor by which it must improve to cover the reference, if any does.
    pub epsilon: Option<f64>,
}

impl Compare {
    /// Reads the frontiers, and measures each.
    pub fn run(&self, session: &Session) -> Result<Comparison, Error> {
        self.check()?;
        let inputs = self.frontiers.iter().chain(&self.reference);
        session.check_outputs(self.json.as_deref(), inputs.clone().filter_map(Input::on_disk))?;
        let files = inputs.map(|input| self.read(session, input)).collect::<Result<Vec<_>, _>>()?;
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
            Error::input(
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
            entries.push(Indicators {
                file: name,
                points,
                hypervolume,
                hypervolume_gap_percent: gap,
                epsilon,
            });
        }
        let comparison = Comparison { format: FORMAT, reference_point: corner, frontiers: entries };
        let written = json::write(session, self.json.as_deref(), &comparison);
        let name =
            self.reference.as_ref().map_or_else(|| "their union".into(), |path| path.display().to_string());
        let [x, y] = corner.map(|value| trimmed(value, DECIMALS));
        let points = counted(reference.points().len(), "point");
        let printed = json::print_beside(
            session,
            self.json.as_deref(),
            format_args!("{table}\nReference: {name}, {points}. Reference point: ({x}, {y}).\n"),
        );
        attempt_all([written, printed]).map(|()| comparison)
    }

    fn read(&self, session: &Session, input: &Input) -> Result<FrontFile, Error> {
        let file =
            front_file::read(input, self.tail.filter(|&k| k > 0.0), self.decimal).map_err(Error::input)?;
        file.notes.iter().for_each(|note| session.note(note));
        Ok(file)
    }

    fn sense(&self, files: &[FrontFile]) -> Result<Sense, Error> {
        let mut stated =
            files.iter().filter_map(|file| file.sense).chain(self.maximize.then_some(Sense::Maximize));
        let first = stated.next().unwrap_or_default();
        if stated.all(|sense| sense == first) {
            Ok(first)
        } else {
            Err(Error::input("a frontier that minimises cannot be compared by maximising"))
        }
    }
}

impl Item for Pair {
    fn parse(value: Value) -> Parsed<Self> {
        let numbers = value.items().into_iter().map(Value::text).collect::<Parsed<Vec<_>>>()?;
        Ok(pair(&numbers.join(","))?)
    }
}

fn pair(text: &str) -> Result<Pair, &'static str> {
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    text.split_once(',')
        .and_then(|(x, y)| Some([number(x)?, number(y)?]))
        .ok_or("give two numbers, as in 500000,1200")
}
