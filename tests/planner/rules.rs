//! `--assign`, `--district-floor` and required places, through every command that takes them.

use serde_json::{Value, json};

use crate::support::{Folder, LINE, assert_says, fixture};

/// A town between two schools, and a hamlet that reaches only the nearer one.
const TOWN: &str = "id,x (km),y (km),population\ntown,0,0,150\nhamlet,2,0,30\n";
const SCHOOLS: &str = "id,x (km),y (km),capacity\neast,1,0,100\nwest,-1.5,0,100\n";
const PROBLEM: &str = "town.csv --sites schools.csv --radius 1.5";
const FAIR: &str = "line.csv --sites sites.csv --radius 2 --tail 1";

fn town() -> Folder {
    let folder = Folder::new();
    folder.write("town.csv", TOWN);
    folder.write("schools.csv", SCHOOLS);
    folder
}

/// The cost and the CVaR of each point.
fn frontier(result: &Value) -> Vec<[f64; 2]> {
    let pair = |point: &Value| ["cost", "cvar"].map(|field| point[field].as_f64().unwrap());
    result["points"].as_array().unwrap().iter().map(pair).collect()
}

#[test]
fn a_plan_is_given_under_all_three_rules() {
    let folder = town();
    let text = folder.run(&format!("solve {PROBLEM} --budget 2 --json a.json"));
    assert_says(
        &text,
        &["CVaR of 50.", "(--assign planned)", "80 if people go to the nearest", "0 if a place may be"],
    );
    let text = folder.run(&format!("solve {PROBLEM} --budget 2 --assign split --json b.json"));
    assert_says(&text, &["CVaR of 0.", "(--assign split)", "80 if people go", "50 if each place is told"]);
    assert_eq!(folder.json("a.json")["appraisal"], folder.json("b.json")["appraisal"]);
    assert_eq!(folder.run("report b.json"), text);
    // A second school would take nobody from the first.
    folder.run(&format!("solve {PROBLEM} --assign nearest --json c.json"));
    assert_eq!(frontier(&folder.json("c.json")), [[0.0, 180.0], [1.0, 80.0]]);

    for (flags, cvar) in [("--plan a.json", 50), ("--plan b.json", 0), ("--plan b.json --assign nearest", 80)]
    {
        assert_says(&folder.run(&format!("evaluate {PROBLEM} {flags}")), &[&format!("CVaR: {cvar}\n")]);
    }
    for (rule, cvar) in [("planned", 50.0), ("split", 0.0), ("nearest", 80.0)] {
        folder.run(&format!("export {PROBLEM} --assign {rule} --budget 2 --output model.lp"));
        folder.run("milp model.lp --json model.json");
        assert!((folder.json("model.json")["objective"].as_f64().unwrap() - cvar).abs() < 1e-6, "{rule}");
    }
    assert_says(&folder.refusal("merge a.json b.json"), &["another assignment rule"]);
}

#[test]
fn a_free_site_that_would_do_harm_stays_closed_under_every_rule() {
    let folder = town();
    folder.write("schools.csv", "id,x (km),y (km),capacity,cost\ntent,0,0,20,0\ndepot,-1.5,0,140,1\n");
    let text = folder.run(&format!("solve {PROBLEM} --assign nearest --json a.json --report a.html"));
    assert_eq!(frontier(&folder.json("a.json")), [[0.0, 160.0], [1.0, 40.0]]);
    assert_says(&text, &["1 site, costs 1", "the same under planned and split"]);
    assert_says(&folder.run(&format!("evaluate {PROBLEM} --plan a.json")), &["CVaR: 40\n"]);
    let text = folder.run(&format!("solve {PROBLEM} --assign split"));
    assert_says(&text, &["CVaR of 30.", "160 if people go to the nearest"]);
}

#[test]
fn the_parts_of_a_split_place_are_listed() {
    let folder = town();
    folder.write("town.csv", TOWN.replace("150", "170"));
    let files = "--json a.json --assignments --plan-csv plan.csv --geojson plan.geojson";
    folder.run(&format!("solve {PROBLEM} --budget 2 --assign split {files}"));
    let parts = json!([{"town": {"east": 70, "west": 100}, "hamlet": {"east": 30}}]);
    assert_eq!(folder.json("a.json")["points"][0]["assignments"], parts);
    let row = |row: &std::collections::BTreeMap<String, String>| {
        ["kind", "id", "served", "site", "distance"].map(|column| row[column].as_str()).join(",")
    };
    let rows: Vec<String> = folder.rows("plan.csv").iter().skip(2).map(row).collect();
    let places = ["place,town,170.0,west,1.5", "place,hamlet,30.0,east,1.0"];
    let trips = ["trip,town,70.0,east,1.0", "trip,town,100.0,west,1.5", "trip,hamlet,30.0,east,1.0"];
    assert_eq!(rows, [&places[..], &trips].concat());
    assert_eq!(folder.json("plan.geojson")["features"].as_array().unwrap().len(), 7);
}

#[test]
fn under_nearest_the_distances_belong_to_the_problem() {
    let folder = town();
    let solve = |name: &str, west: u32, flags: &str| {
        let list = format!("place,site,minutes\ntown,east,10\ntown,west,{west}\nhamlet,east,5\n");
        folder.write("d.csv", list);
        format!("solve town.csv --sites schools.csv --distances d.csv --radius 30 --json {name} {flags}")
    };
    folder.run(&solve("a.json", 20, "--assign nearest --checkpoint run"));
    folder.run(&solve("b.json", 9, "--assign nearest"));
    assert_eq!(frontier(&folder.json("b.json"))[2], [2.0, 50.0]);
    assert_says(&folder.refusal("merge a.json b.json"), &["other distances"]);
    for (west, flags) in [(9, "--assign nearest --checkpoint run"), (20, "--checkpoint run")] {
        assert_says(&folder.refusal(&solve("c.json", west, flags)), &["checkpoint is of another"]);
    }
    folder.run(&solve("c.json", 25, "--assign nearest --checkpoint run"));
}

#[test]
fn a_frontier_starts_at_the_cheapest_fair_plan() {
    let folder = Folder::with_line();
    // Only `far` reaches `d`, which has 80 % of the demand of the east.
    let text = folder.run(&format!("solve {FAIR} --district-floor 21% --json floor.json"));
    assert_says(&text, &["in reach of 21 % of each district's mean demand", "the CVaR is 110"]);
    assert_eq!(frontier(&folder.json("floor.json")), [[3.0, 70.0], [5.0, 10.0]]);
    folder.run(&format!("solve {FAIR} --district-floor 0.2 --json low.json"));
    assert_eq!(frontier(&folder.json("low.json"))[0], [0.0, 110.0]);
    assert_says(&folder.refusal("merge floor.json low.json"), &["district floors"]);
    let unfair = folder.run(&format!("evaluate {FAIR} --district-floor 21% --open next"));
    assert_says(&unfair, &["does not meet", "\"East\" (20%)"]);
    assert_says(
        &folder.refusal(&format!("solve {FAIR} --district-floor 21% --exclude far")),
        &["\"East\" (20%)"],
    );
    assert_says(&folder.refusal(&format!("solve {FAIR} --district-floor 40")), &["as in 40% or 0.4"]);
    folder.refusal(&format!("solve {FAIR} --district-floor 21% --budget 2"));

    folder.write(
        "line.csv",
        LINE.replace("chief", "required").replace("=Awa", "no").replace("Koffi", "").replace("Yao", "yes"),
    );
    folder.run(&format!("solve {FAIR} --json required.json"));
    assert_eq!(folder.json("required.json")["points"], folder.json("floor.json")["points"]);
    assert_says(&folder.refusal(&format!("solve {FAIR} --exclude far")), &["the required place \"d\""]);
}

#[test]
fn ranges_of_fair_plans_merge_into_the_whole() {
    let folder = Folder::with_line();
    let solve =
        |flags: &str| folder.run(&format!("solve {FAIR} --assign nearest --district-floor 50% {flags}"));
    let whole = solve("");
    solve("--budget 0..3 --json low.json");
    solve("--budget 4.. --json high.json");
    assert_eq!(folder.run("merge high.json low.json"), whole);
    assert_says(&folder.run("merge low.json --json part.json"), &["missing for budgets from 4 to 5"]);
    assert_eq!(folder.run("merge part.json high.json"), whole);
    assert_says(&folder.run("merge high.json"), &["Incomplete"]);
    assert_says(&folder.refusal("merge low.json --budget 0..2"), &["no plan"]);
}

/// A range that starts at the cheapest fair plan says nothing of lower budgets. One that starts below it says that they have no plan.
#[test]
fn ranges_merge_at_the_cheapest_fair_plan() {
    let folder = Folder::with_line();
    let solve = |flags: &str| folder.run(&format!("solve {FAIR} --district-floor 50% {flags}"));
    let (whole, only) = (solve(""), solve("--budget 3 --json at.json"));
    solve("--budget 2..3 --json below.json");
    solve("--budget 4.. --json above.json");
    assert_eq!(folder.run("merge at.json above.json --budget 3.."), solve("--budget 3.."));
    assert_says(&folder.run("merge at.json above.json"), &["Incomplete", "missing for budgets from 0 to 2"]);
    assert_eq!(folder.run("merge below.json above.json"), whole);
    assert_eq!(folder.run("merge below.json --budget 3"), only);
}

#[test]
fn a_stored_result_with_rules_opens_whole() {
    let folder = Folder::new();
    folder.write("stored.json", std::fs::read(fixture("result-1-field.json")).unwrap());
    assert_says(
        &folder.run("report stored.json --json again.json"),
        &["(--assign nearest)", "1 required place"],
    );
    let [stored, again] = ["stored.json", "again.json"].map(|name| folder.json(name));
    for part in ["points", "comparisons", "instance", "ground"] {
        assert_eq!(stored[part], again[part]);
    }
}
