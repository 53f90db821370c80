use crate::run::Scratch;

const STUDY: &str = "study --recourse auto --time-limit 60";
const STORED: &str = "study/cells/n21-s10-a0.7-e-MB.json";

#[test]
fn cells_run_apart_and_stored_ones_join_in_the_tables() {
    let fixture = include_str!("fixtures/cell-format-1.json");
    let scratch = Scratch::new().with(STORED, fixture);
    for line in scratch.text("study --list").lines().filter(|line| line.contains(" n21-s10-a0.7-")) {
        scratch.text(&format!("{STUDY} --cell {}", line.split(' ').next().unwrap()));
    }
    assert_eq!(scratch.read(STORED), fixture);
    assert_eq!(scratch.text(&format!("{STUDY} --tables-only")), scratch.read("study/tables.md"));
    assert!(
        ["times", "frontiers"]
            .iter()
            .all(|name| scratch.read(&format!("study/{name}.svg")).contains("Mat-MB-bar"))
    );

    let row = |table: u32, start: &str| -> Vec<String> {
        let text = scratch.read(&format!("study/table-{table}.csv"));
        text.lines().find(|line| line.starts_with(start)).unwrap().split(',').map(String::from).collect()
    };
    assert_eq!((row(1, "21,0.7")[4].as_str(), row(1, "21,0.9")[4].as_str()), ("12.500", "-"));
    let [heuristic, stored] = [&row(5, "21")[3], &row(5, "21")[1]].map(|gap| gap.parse::<f64>().unwrap());
    assert!((0.0..1.0).contains(&heuristic) && stored > 90.0, "{heuristic} {stored}");
    assert!(row(4, "21")[3].parse::<f64>().unwrap() < stored);
}

#[test]
fn a_cell_of_another_study_is_refused() {
    let fixture = include_str!("fixtures/cell-format-1.json");
    Scratch::new().with(STORED, fixture).refuses("study", "--recourse auto --time-limit 60");
    Scratch::new().with(STORED, &fixture[..50]).refuses(STUDY, "delete it");
    Scratch::new().with(STORED, &fixture.replace("\"format\":1", "\"format\":2")).refuses(STUDY, "format 2");
    Scratch::new().refuses("study --cell 9999", "from 0 to");
}

#[test]
fn a_table_that_cannot_be_written_costs_no_other() {
    let scratch = Scratch::new().with("study/table-1.csv/in-the-way", "");
    let message = scratch.run(&format!("{STUDY} --tables-only"), 2).stderr;
    assert!(String::from_utf8(message).unwrap().contains("table-1.csv"));
    assert!(scratch.read("study/table-6.csv").starts_with("Places"));
    assert!(scratch.read("study/tables.md").contains("Table 1"));
}
