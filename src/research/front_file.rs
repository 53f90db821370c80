//! Reads a frontier to be compared: the JSON of `solve` or `milp`, or a CSV file with two columns of objectives.

use serde::Deserialize;
use tailcut_solver::Sense;

use super::indicators::Pair;

/// The version of the result files that this reads.
const FORMAT: u32 = 1;
/// The header of a column that holds the CVaR times `k`, as the reference frontiers do.
const TAIL_SUM: &str = "tail_sum";

/// A frontier as its file states it.
#[derive(Debug, PartialEq)]
pub(crate) struct FrontFile {
    pub(crate) points: Vec<Pair>,
    /// `None` if the file does not say.
    pub(crate) sense: Option<Sense>,
}

#[derive(Deserialize)]
struct Result {
    format: u32,
    sense: Option<String>,
    points: Vec<Point>,
}

#[derive(Deserialize)]
struct Point {
    objectives: Option<Pair>,
    cost: Option<f64>,
    cvar: Option<f64>,
}

type Read<T> = std::result::Result<T, String>;

/// `tail` is the `k` by which a `tail_sum` column is divided.
pub(crate) fn parse(text: &str, tail: Option<f64>) -> Read<FrontFile> {
    let text = text.trim_start_matches('\u{feff}');
    let file = if text.trim_start().starts_with('{') { from_json(text)? } else { from_csv(text, tail)? };
    if file.points.is_empty() { Err("it holds no point".into()) } else { Ok(file) }
}

fn from_json(text: &str) -> Read<FrontFile> {
    let result: Result =
        serde_json::from_str(text).map_err(|error| format!("it is not a frontier: {error}"))?;
    if result.format != FORMAT {
        return Err(format!("it has format {}, and this version reads format {FORMAT}", result.format));
    }
    let sense = match result.sense.as_deref() {
        Some("maximize") => Some(Sense::Maximize),
        Some(_) => Some(Sense::Minimize),
        None => result.points.iter().any(|point| point.cvar.is_some()).then_some(Sense::Minimize),
    };
    let pair = |point: &Point| point.objectives.or(point.cost.zip(point.cvar).map(Pair::from));
    let points = result.points.iter().map(pair).collect::<Option<_>>();
    Ok(FrontFile { points: points.ok_or("a point has neither objectives nor a cost and a cvar")?, sense })
}

fn from_csv(text: &str, tail: Option<f64>) -> Read<FrontFile> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).trim(csv::Trim::All).from_reader(text.as_bytes());
    let mut records = reader.records().collect::<csv::Result<Vec<_>>>().map_err(|error| error.to_string())?;
    let has_header =
        records.first().is_some_and(|first| first.iter().all(|cell| cell.parse::<f64>().is_err()));
    let width = records.first().map_or(2, csv::StringRecord::len);
    let header = has_header.then(|| records.remove(0)).unwrap_or_default();
    let find = |name: &str| header.iter().position(|cell| cell.eq_ignore_ascii_case(name));
    let (columns, divisor, sense) = match (find("cost"), find("cvar"), find(TAIL_SUM)) {
        (Some(cost), Some(cvar), _) => ([cost, cvar], 1.0, Some(Sense::Minimize)),
        (Some(cost), None, Some(sum)) => {
            let k = tail.ok_or(format!("its {TAIL_SUM} is the CVaR times k: give k with --tail"))?;
            ([cost, sum], k, Some(Sense::Minimize))
        }
        _ if width == 2 => ([0, 1], 1.0, None),
        _ => return Err("it needs two comma-separated columns, or columns called cost and cvar".into()),
    };
    let pair = |record: &csv::StringRecord| {
        let [first, second] = columns.map(|column| {
            record[column].parse::<f64>().ok().filter(|value| value.is_finite()).ok_or_else(|| {
                let row = record.position().map_or(0, csv::Position::line);
                format!("row {row}, column {}: {:?} is not a number", column + 1, &record[column])
            })
        });
        Ok([first?, second? / divisor])
    };
    Ok(FrontFile { points: records.iter().map(pair).collect::<Read<_>>()?, sense })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_file_gives_the_same_point() {
        for (text, sense) in [
            (r#"{"format": 1, "points": [{"cost": 5, "cvar": 2.5}]}"#, Some(Sense::Minimize)),
            (
                r#"{"format": 1, "sense": "maximize", "points": [{"objectives": [5, 2.5]}]}"#,
                Some(Sense::Maximize),
            ),
            ("\u{feff}cost,tail_sum\r\n5,10\r\n", Some(Sense::Minimize)),
            ("sites,CVaR,Cost\n1,2.5,5\n", Some(Sense::Minimize)),
            ("first,second\n5, 2.5\n", None),
            ("5,2.5", None),
        ] {
            assert_eq!(parse(text, Some(4.0)), Ok(FrontFile { points: vec![[5.0, 2.5]], sense }), "{text}");
        }
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        for (text, message) in [
            ("cost,tail_sum\n5,10", "--tail"),
            ("cost,lower,upper\n1,2,3", "two comma-separated columns"),
            ("a,b\n1,2\n3,nan", "row 3, column 2"),
            ("a,b\n", "no point"),
            (r#"{"format": 2, "points": []}"#, "format 2"),
            (r#"{"format": 1, "status": "optimal"}"#, "not a frontier"),
        ] {
            assert!(parse(text, None).unwrap_err().contains(message), "{text}");
        }
    }
}
