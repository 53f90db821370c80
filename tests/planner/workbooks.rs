//! What a workbook shows and what it stores can differ: formulas, merged cells, hidden rows and margins.

use tailcut::input::{HiddenRows, Loaded, Role};
use tailcut::instance::SiteStatus::{Candidate, Existing};

use crate::saved::{ods, ods_rows, xlsx, xlsx_rows, zip};
use crate::support::{assert_says, demands, fixture, load, load_with, message, statuses};

const RECALCULATE: &str = r#"<calcPr fullCalcOnLoad="1"/>"#;

fn as_xlsx(table: &str) -> Vec<u8> {
    zip(&xlsx(&xlsx_rows(table), "", ""))
}

fn as_ods(table: &str) -> Vec<u8> {
    zip(&ods(&ods_rows(table)))
}

fn first_scenario(book: Vec<u8>) -> Vec<f64> {
    demands(&load(book).unwrap().instance, 0)
}

#[test]
fn margins_and_blank_rows_move_no_cell() {
    let table = "\n,Survey\n\n,lat,lon,demand,cost\n,1,2,30,4\n\n\n,5,6,1.125,8\n";
    for book in [as_xlsx(table), as_ods(table)] {
        assert_eq!(first_scenario(book), [30.0, 1.125]);
    }
    let twice = r#"<t:table-cell t:number-columns-repeated="2" o:value-type="float" o:value="7"/>"#;
    assert_eq!(first_scenario(as_ods(&format!(",lat,lon,demand\n,1,{twice}"))), [7.0]);
}

#[test]
fn a_formula_counts_only_if_it_was_calculated() {
    let book = |header: &str, cells: [&str; 2], settings| {
        let table = format!("lat,lon,population,{header}\n1,1,5,{}\n2,2,6,{}", cells[0], cells[1]);
        zip(&xlsx(&xlsx_rows(&table), "", settings))
    };
    let (zero, nine) = ("<c><f>A1</f><v>0</v></c>", "<c><f>A1</f><v>9</v></c>");
    assert_eq!(first_scenario(book("demand", [zero, nine], RECALCULATE)), [0.0, 9.0]);
    for header in ["demand", "scenario_1", "capacity", "cost", "status", "existing", "id"] {
        for unsaved in [zero, "<c><f>A1</f><v/></c>", "<c><f>A1</f></c>", r#"<c t="str"><f>A1</f></c>"#] {
            assert_says(&message(book(header, [unsaved; 2], RECALCULATE)), &["row 2", header, "recalculate"]);
        }
    }
    assert_eq!(
        first_scenario(book("remark", [zero, r#"<c t="e"><v>#SPILL!</v></c>"#], RECALCULATE)),
        [5.0, 6.0]
    );
    assert_says(&load(book("cost", [zero; 2], "")).unwrap().notes.concat(), &["every formula gives 0"]);
    let [yes, blank] = ["yes", ""].map(|text| format!(r#"<c t="str"><f>A1</f><v>{text}</v></c>"#));
    assert_eq!(
        statuses(&load(book("existing", [&yes, &blank], "")).unwrap().instance),
        [Existing, Candidate]
    );
    assert_says(
        &message(as_ods("lat,lon,demand\n1,1,<t:table-cell t:formula=\"of:=1\"/>")),
        &["recalculate"],
    );
}

#[test]
fn an_error_or_a_date_is_no_demand() {
    for cell in [r#"<c t="e"><v>#REF!</v></c>"#, r#"<c s="1"><v>45000</v></c>"#] {
        assert_says(
            &message(as_xlsx(&format!("lat,lon,demand\n1,1,4\n2,2,{cell}"))),
            &["row 3", "not a number"],
        );
    }
}

#[test]
fn a_merged_cell_counts_in_each_of_its_rows() {
    let merged = |table: &str, range: &str| {
        zip(&xlsx(
            &format!(r#"{}<mergeCells><mergeCell ref="{range}"/></mergeCells>"#, xlsx_rows(table)),
            "",
            "",
        ))
    };
    let table = "lat,lon,demand,status\n1,1,5,existing\n2,2,6,\n3,3,7,";
    let spanned = r#"<t:table-cell t:number-rows-spanned="2"><x:p>existing</x:p></t:table-cell>"#;
    for book in [merged(table, "D2:D3"), as_ods(&table.replace("existing", spanned))] {
        assert_eq!(statuses(&load(book).unwrap().instance), [Existing, Existing, Candidate]);
    }
    assert_says(&message(merged(&table.replace('6', ""), "C2:C3")), &["row 3", "of each or of all"]);
    let long = load(merged("id,lat,lon,scenario,demand\nA,1,1,dry,5\n,1,1,wet,6", "A2:A3")).unwrap().instance;
    assert_eq!([0, 1].map(|scenario| demands(&long, scenario)), [[5.0], [6.0]]);
}

#[test]
fn the_user_says_whether_hidden_rows_count() {
    let table = "lat,lon,demand\n1,1,5\n~2,2,6\n3,3,7";
    for book in [as_xlsx(table), as_ods(table), std::fs::read(fixture("filtered.xls")).unwrap()] {
        assert_says(&message(&book), &["row 3", "1 of the 3 rows are hidden", "--hidden-rows"]);
        for (choice, kept) in [(HiddenRows::Keep, &[5.0, 6.0, 7.0][..]), (HiddenRows::Skip, &[5.0, 7.0])] {
            let Loaded { instance, notes, .. } =
                load_with(&book, |source| source.hidden_rows(choice)).unwrap();
            assert_eq!(demands(&instance, 0), kept);
            assert_says(&notes.concat(), &["hidden"]);
        }
    }
}

#[test]
fn an_old_workbook_has_merged_cells_and_formulas_too() {
    let book = std::fs::read(fixture("filtered.xls")).unwrap();
    let instance = load_with(&book, |source| source.hidden_rows(HiddenRows::Keep)).unwrap().instance;
    assert_eq!(statuses(&instance), [Existing, Existing, Candidate]);
    let unsaved =
        load_with(&book, |source| source.hidden_rows(HiddenRows::Keep).column(Role::Excluded, "check"));
    assert_says(&unsaved.unwrap_err().to_string(), &["row 2", "recalculate"]);
}
