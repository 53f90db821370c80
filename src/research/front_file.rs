//! Reads a frontier to be compared: the JSON of `solve` or `milp`, or a table with two columns of objectives.

use serde::Deserialize;
use tailcut_solver::Sense;

use super::indicators::Pair;
use crate::input::{DecimalMark, Error, Input, NumberTable};
use crate::message::Setting;

/// The version of the result files that this reads.
const FORMAT: u32 = 1;
/// A `tail_sum` is the CVaR times `k`, as the reference frontiers hold it.
const HEADERS: &str = "cost cvar tailsum";

/// A frontier as its file states it.
#[derive(Debug)]
pub(crate) struct FrontFile {
    pub(crate) points: Vec<Pair>,
    /// `None` if the file does not say.
    pub(crate) sense: Option<Sense>,
    /// What was skipped or assumed.
    pub(crate) notes: Vec<String>,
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

/// `tail` is the `k` by which a `tail_sum` column is divided. An error begins with the file's name.
pub(crate) fn read(input: &Input, tail: Option<f64>, mark: Option<DecimalMark>) -> Read<FrontFile> {
    let name = input.display();
    let file = if input.is_table() {
        from_table(input, tail, mark)?
    } else {
        let bytes = input.read().map_err(|cause| format!("{name}: {cause}"))?;
        let text = encoding_rs::UTF_8.decode(&bytes).0;
        if text.trim_start().starts_with('{') {
            from_json(&text).map_err(|cause| format!("{name}: {cause}"))?
        } else {
            // A pipe can be read only once.
            from_table(&Input::bytes(input.name(), bytes), tail, mark)?
        }
    };
    if file.points.is_empty() { Err(format!("{name}: it holds no point")) } else { Ok(file) }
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
    Ok(FrontFile {
        points: points.ok_or("a point has neither objectives nor a cost and a cvar")?,
        sense,
        notes: Vec::new(),
    })
}

fn from_table(input: &Input, tail: Option<f64>, mark: Option<DecimalMark>) -> Read<FrontFile> {
    let refuse = |cause: &str| format!("{}: {cause}", input.display());
    let marked = |error: Error| error.message().marked().to_owned();
    let table = NumberTable::read(input, HEADERS).map_err(marked)?;
    if table.find("alpha").is_some_and(|column| table.varies(column)) {
        return Err(refuse("it holds the frontiers of several levels of alpha; keep the rows of one"));
    }
    let (columns, divisor, sense) = match ["cost", "cvar", "tailsum"].map(|header| table.find(header)) {
        [Some(cost), Some(cvar), _] => (Some([cost, cvar]), 1.0, Some(Sense::Minimize)),
        [cost, None, Some(sum)] => {
            let k = tail.ok_or_else(|| {
                refuse(&format!("its tail_sum is the CVaR times k: give k with {}", Setting::Tail))
            })?;
            (cost.map(|cost| [cost, sum]), k, Some(Sense::Minimize))
        }
        _ => (table.only_pair(), 1.0, None),
    };
    let columns =
        columns.ok_or_else(|| refuse("it needs two columns of numbers, or columns called cost and cvar"))?;
    let pairs = table.pairs(columns, mark).map_err(marked)?;
    let points = pairs.into_iter().map(|[first, second]| [first, second / divisor]).collect();
    Ok(FrontFile { points, sense, notes: table.notes().to_vec() })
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
            ("Run 4\n\nCost (USD);Tail Sum\n$5;10,0\n;\n", Some(Sense::Minimize)),
            ("f1\tf2\n5\t2,5\n", None),
            ("5;2,5", None),
            ("5,2.5", None),
        ] {
            let utf16 = format!("\u{feff}{}", text.trim_start_matches('\u{feff}'));
            for bytes in [text.into(), utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()] {
                let file = read(&Input::bytes("a.csv", bytes), Some(4.0), None).unwrap();
                assert_eq!((file.points, file.sense), (vec![[5.0, 2.5]], sense), "{text}");
            }
        }
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        for (text, message) in [
            ("cost,tail_sum\n5,10", "--tail"),
            ("cost,lower,upper\n1,2,3", "two columns"),
            ("a,b\n1,2\n3,nan", "row 3, column \"b\""),
            ("1,2\n3,nan", "row 2, column \"#2\""),
            ("1,2\nnan,nan\n3,1", "row 2"),
            ("cost;cvar\n1;2,735", "--decimal"),
            ("cost,cvar,alpha\n1,2,0\n1,3,0.7", "several levels"),
            ("cost,cvar\n", "no point"),
            (r#"{"format": 2, "points": []}"#, "format 2"),
            (r#"{"format": 1, "status": "optimal"}"#, "not a frontier"),
        ] {
            let cause = read(&Input::bytes("a.csv", text), None, None).unwrap_err();
            assert!(crate::message::Message::new(cause).to_string().contains(message), "{text}");
        }
    }
}
