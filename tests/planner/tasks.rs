//! The library's tasks on tables in memory, held against the command on the same tables as files.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex};

use tailcut::Message;
use tailcut::input::{Cell, Column, Input, Role, Source, TableKind};
use tailcut::message::Part;
use tailcut::solver::Interrupt;
use tailcut::task::{Contents, Error, Host, Keywords, Milp, Progress, Session, Solve, Value};

use crate::saved::shapefile;
use crate::support::{Folder, VILLAGES, assert_says, demands, fixture, reach};

/// A host with no disk.
#[derive(Default)]
struct Memory {
    files: Mutex<BTreeMap<String, String>>,
    notes: Mutex<Vec<Message>>,
    progress: Mutex<Vec<Progress>>,
    interrupt: Interrupt,
}

impl Host for Memory {
    fn note(&self, note: Message) {
        self.notes.lock().unwrap().push(note);
    }

    fn progress(&self, progress: Progress) {
        self.progress.lock().unwrap().push(progress);
    }

    fn interrupt(&self) -> Interrupt {
        self.interrupt.clone()
    }

    fn print(&self, contents: Contents<'_>) -> io::Result<()> {
        self.write(Path::new("-"), contents)
    }

    fn write(&self, path: &Path, contents: Contents<'_>) -> io::Result<()> {
        let mut bytes = Vec::new();
        contents(&mut bytes)?;
        self.files.lock().unwrap().insert(path.display().to_string(), String::from_utf8(bytes).unwrap());
        Ok(())
    }
}

fn text(text: &str) -> Value {
    Value::Text(text.into())
}

fn solve<const N: usize>(more: [(&str, Value); N]) -> Result<Solve, Error> {
    let places =
        [("places", Value::Input(Input::bytes("places.csv", VILLAGES))), ("radius", Value::Number(2.0))];
    Solve::try_from(Keywords::from_iter(places.into_iter().chain(more)))
}

#[test]
fn keywords_give_the_files_of_the_flags() {
    let folder = Folder::new();
    folder.write("places.csv", VILLAGES);
    let printed = folder.run(
        "solve places.csv --radius 2 --alpha 0.7 --budget ..3 --capacity unlimited --column cost=none --scenarios 5 \
         --time-limit none --json r.json --report r.html --plan-csv r.csv",
    );
    let task = solve([
        ("alpha", Value::Number(0.7)),
        ("budget", Value::List(vec![Value::Nothing, Value::Number(3.0)])),
        ("capacity", Value::Number(f64::INFINITY)),
        ("column", Value::Pairs(vec![("cost".into(), Value::Nothing)])),
        ("scenarios", text("5")),
        ("tail", Value::Nothing),
        ("time-limit", Value::Nothing),
        ("json", text("r.json")),
        ("report", text("r.html")),
        ("planCsv", text("r.csv")),
    ]);
    let host = Arc::new(Memory::default());
    task.unwrap().run(&Session::new(host.clone())).unwrap();
    let files = host.files.lock().unwrap();
    assert_eq!(files["-"], printed);
    for name in ["r.json", "r.html", "r.csv"] {
        assert_eq!(files[name], folder.read(name), "{name}");
    }
    assert!(host.notes.lock().unwrap()[0].to_string().starts_with("places.csv: "));
}

#[test]
fn a_fault_in_the_keywords_is_named() {
    let fault = |task: Result<Solve, Error>| task.and_then(|task| task.run(&Session::default())).unwrap_err();
    for (error, cause) in [
        (fault(solve([("tails", text("3"))])), "there is no option \"tails\"; --tail is one"),
        (fault(solve([("gap", Value::Number(2.0))])), "invalid value 2 for --gap: give a fraction"),
        (fault(solve([("assign", text("far"))])), "choose one of planned, nearest, split"),
        (fault(solve([("alpha", text("0.5")), ("tail", text("1"))])), "--tail cannot be used with --alpha"),
        (fault(solve([("draw_from", text("population"))])), "--draw-from needs --scenarios"),
        (fault(solve([("time_limit", text("1")), ("timeLimit", text("2"))])), "--time-limit is given twice"),
        (fault(Solve::try_from(Keywords::default())), "--places is required"),
    ] {
        assert_says(&error.to_string(), &[cause]);
        let plain = |part: &Part| matches!(part, Part::Text(text) if text.contains("--"));
        assert!(!error.message().parts().iter().any(plain), "{error}");
    }
}

#[test]
fn a_shapefile_and_a_sheet_are_read_from_memory_as_from_disk() {
    let (folder, mut parts) = (Folder::new(), Vec::new());
    for (name, bytes) in shapefile(false, |x, y| [x, y], "") {
        parts.push((folder.write(name, &bytes), Input::bytes(name, bytes)));
    }
    let (path, first) = parts.remove(0);
    let whole = parts.into_iter().fold(first, |whole, (_, part)| whole.beside(part));
    let book = Input::bytes("district.xlsx", std::fs::read(fixture("district.xlsx")).unwrap());
    for (input, path) in [(whole, path), (book.part("Far corner"), fixture("district.xlsx#Far corner"))] {
        let [ours, theirs] =
            [input, path.into()].map(|input| Source::new(input, 2.0).load().unwrap().instance);
        assert_eq!((reach(&ours), demands(&ours, 0)), (reach(&theirs), demands(&theirs, 0)));
    }
}

#[test]
fn a_number_in_a_column_has_one_reading() {
    let load = |demand: Vec<Cell>| {
        let columns = vec![
            Column::new("x (km)", [0.0, 9.0]),
            Column::new("y (km)", ["0", "0"]),
            Column::new("demand", demand),
        ];
        Source::new(Input::columns("frame", columns), 1.0).load()
    };
    assert_eq!(demands(&load(vec![1.234.into(), "2.5".into()]).unwrap().instance, 0), [1.234, 2.5]);
    assert_says(
        &load(vec![1.0.into(), f64::NAN.into()]).unwrap_err().to_string(),
        &["frame, row 3, column \"demand\""],
    );
    assert_says(&load(vec![Cell::Empty]).unwrap_err().to_string(), &["differ in length"]);
}

#[test]
fn an_inspection_shows_the_roles_before_and_after_a_correction() {
    let source = Source::new(Input::bytes("camps.csv", "Camps\nlat,lon,A,B\n6.5,-5.1,40,300\n"), 4.0);
    let roles = |source: Source| {
        let inspection = source.inspect();
        let [table] = &inspection.tables[..] else { panic!("{inspection:?}") };
        assert_eq!(
            (table.kind, table.preview[0].row, &*table.preview[0].cells[3]),
            (TableKind::Places, 3, "300")
        );
        (Vec::from_iter(table.columns.iter().map(|column| column.role)), inspection.loaded.is_ok())
    };
    assert_eq!(roles(source.clone()), (vec![Some(Role::Lat), Some(Role::Lon), None, None], false));
    let corrected = source.column(Role::Demand, "A").column(Role::Capacity, "B");
    assert_eq!(
        roles(corrected),
        ([Role::Lat, Role::Lon, Role::Demand, Role::Capacity].map(Some).into(), true)
    );
}

#[test]
fn the_outline_of_a_frontier_has_real_plans_and_true_bounds() {
    let host = Arc::new(Memory::default());
    let report = Solve::new("instances/lacs-44-s10.csv", 4.0).run(&Session::new(host.clone())).unwrap();
    let exact = report.frontiers().next().unwrap().points;
    let least = |cost: f64| exact.iter().rfind(|point| point.cost.to_f64() <= cost).unwrap().cvar;
    let heard = host.progress.lock().unwrap();
    let [Progress::FrontierBegun, Progress::Frontier(outline), .., Progress::FrontierEnded] = &heard[..]
    else {
        panic!("{heard:?}")
    };
    assert!(outline.points.iter().all(|point| (point.lower_bound..=point.cvar).contains(&least(point.cost))));
}

#[test]
fn a_host_that_polls_stops_a_solve() {
    let host = Arc::new(Memory { interrupt: Interrupt::polling(|| true), ..Memory::default() });
    let answer = Milp::new("instances/cargo.lp").run(&Session::new(host)).unwrap();
    assert_eq!(serde_json::to_value(answer).unwrap()["status"], "interrupted");
}
