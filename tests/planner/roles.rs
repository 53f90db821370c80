//! A header proposes a role, and the values and the other tables must bear it out.

use tailcut::input::{Error, Loaded, Role, Source};
use tailcut::instance::SiteStatus::{Candidate, Existing};

use crate::support::{Folder, assert_says, demands, load, load_with, message, reach, statuses};

/// Two places, with further columns.
fn with(headers: &str, [first, second]: [&str; 2]) -> String {
    format!("lat,lon,{headers}\n1,1,{first}\n2,2,{second}\n")
}

#[test]
fn a_ratio_is_not_the_demand() {
    for ratio in [
        "Population (per km2)",
        "Population density",
        "pop/km²",
        "Pop %",
        "Demand (kg/person)",
        "Demand (peak) growth factor",
        "Need [index]",
        "Demand per capita",
    ] {
        let loaded = load(with(&format!("{ratio},Inhabitants"), ["41,700", "26,300"])).unwrap();
        assert_eq!(demands(&loaded.instance, 0), [700.0, 300.0], "{ratio}");
        assert_says(&loaded.notes[0], &["population=\"Inhabitants\"", ratio]);
        assert_says(&message(with(ratio, ["41", "26"])), &[ratio, "--column demand="]);
    }
}

#[test]
fn small_numbers_beside_a_population_need_the_users_word() {
    for (header, cells) in [("Demand", ["1.2,700", "0.9,300"]), ("Need", ["3,700", "5,300"])] {
        let table = with(&format!("{header},population"), cells);
        assert_says(&message(&table), &["factors or scores", &format!("--column demand=\"{header}\"")]);
        let named = load_with(&table, |source| source.column(Role::Demand, "population")).unwrap();
        assert_eq!(demands(&named.instance, 0), [700.0, 300.0]);
    }
    let tonnes = load(with("Demand (tonnes),population", ["1.5,700", "0.5,300"])).unwrap();
    assert_eq!(demands(&tonnes.instance, 0), [1.5, 0.5]);
}

#[test]
fn what_describes_a_scenario_is_not_its_demand() {
    for (header, cells) in
        [("Scenario year", ["2030,700", "2030,300"]), ("scenario_factor", ["2,700", "1.5,300"])]
    {
        let loaded = load(with(&format!("{header},demand"), cells)).unwrap();
        assert_eq!((loaded.instance.scenarios(), demands(&loaded.instance, 0)), (1, vec![700.0, 300.0]));
    }
    assert_says(&message(with("scenario_1,demand", ["1.2,700", "0.9,300"])), &["factors or scores"]);
    let growth = load(with("scenario_base,scenario_growth", ["700,900", "300,400"])).unwrap();
    assert_eq!(demands(&growth.instance, 1), [900.0, 400.0]);
}

#[test]
fn two_columns_that_differ_are_not_chosen_between() {
    let dated = load(with("Population (census year),pop", ["2020,5", "2021,7"])).unwrap();
    assert_eq!(demands(&dated.instance, 0), [5.0, 7.0]);
    assert_says(&message(with("POP2010,POP2020", ["5,6", "7,8"])), &["--column population=\"POP2010\""]);
    assert_eq!(demands(&load(with("POP2010,POP2020", ["5,5", "7,7"])).unwrap().instance, 0), [5.0, 7.0]);
    let whole = load(with("Population (female),Inhabitants", ["5,11", "7,13"])).unwrap();
    assert_eq!(demands(&whole.instance, 0), [11.0, 13.0]);
}

#[test]
fn a_status_may_be_about_something_else() {
    for (header, cells) in [
        ("Site status", ["Open", "Open"]),
        ("Status", ["Open", "Closed"]),
        ("Statut", ["existant", "existant"]),
        ("Existing", ["yes", "yes"]),
        ("Eligible", ["yes", "no"]),
        ("Existing (water point)", ["yes", "no"]),
    ] {
        assert_says(&message(with(header, cells)), &[header, "--column", "=none"]);
    }
    let camps = with("Site status", ["Open", ""]);
    for (header, expected) in [("Site status", [Existing, Candidate]), ("none", [Candidate; 2])] {
        let loaded = load_with(&camps, |source| source.column(Role::Status, header)).unwrap();
        assert_eq!(statuses(&loaded.instance), expected);
    }
    assert_eq!(statuses(&load(with("Existing (1/0)", ["1", "0"])).unwrap().instance), [Existing, Candidate]);
    let other = load(with("Status", ["Active", "Inactive"])).unwrap();
    assert_eq!(statuses(&other.instance), [Candidate; 2]);
    assert_says(&other.notes.concat(), &["did not take \"Status\""]);
}

#[test]
fn places_with_no_population() {
    let Loaded { instance, notes, .. } = load(with("name", ["A", "B"])).unwrap();
    assert_eq!(demands(&instance, 0), [1.0, 1.0]);
    assert_says(&notes.concat(), &["each place counts as 1"]);
    assert_says(&message(with("pupils", ["40", "50"])), &["\"pupils\"", "--missing-demand 1"]);
    for gap in ["", "NA", "unknown"] {
        let table = with("population", ["40", gap]);
        assert_says(&message(&table), &["row 3", "--missing-demand"]);
        let filled = load_with(&table, |source| source.missing_demand(2.into())).unwrap();
        assert_eq!(demands(&filled.instance, 0), [40.0, 2.0]);
    }
}

const LONG: &str = "\
id,lat,lon,scenario,demand,probability,cost
A,1,1,2,20,0.75,3
B,2,2,1,30,0.25,4
A,1,1,1,10,0.25,3
B,2,2,2,40,0.75,4
";

#[test]
fn a_row_for_each_place_and_scenario() {
    let nameless: String =
        LONG.lines().map(|line| line.split_once(',').unwrap().1.to_owned() + "\n").collect();
    let years = LONG.replace("scenario", "year");
    assert_says(&message(&years), &["--column scenario_id=\"year\""]);
    for loaded in [
        load(LONG),
        load(LONG.replace("id,", "village,")),
        load(LONG.replace("id,", "village,").replace("scenario", "scenario_key")),
        load(nameless),
        load_with(years, |source| source.column(Role::ScenarioId, "year")),
    ] {
        let instance = loaded.unwrap().instance;
        assert_eq!([0, 1].map(|scenario| demands(&instance, scenario)), [[10.0, 30.0], [20.0, 40.0]]);
        assert_eq!(instance.probability(1), 0.75);
    }
}

#[test]
fn a_long_table_must_agree_with_itself() {
    for (last, cause) in [
        ("", "lacks a row for the scenario \"2\""),
        ("B,2,2,1,40,0.25,4", "also the scenario of row 3"),
        ("B,2,2,2,40,0.75,5", "its cost must be the same"),
        ("B,2,3,2,40,0.75,4", "its lon must be the same"),
        ("B,2,2,2,40,0.5,4", "one probability"),
    ] {
        assert_says(&message(LONG.replace("B,2,2,2,40,0.75,4", last)), &[cause]);
    }
    let floods = "name,lat,lon,scenario,tonnes\nA,1,1,10,5\nA,1,1,100,7\nB,2,2,10,6\nB,2,2,100,8\n";
    assert_says(&message(floods), &["\"tonnes\"", "--column demand="]);
    assert_says(&message(with("scenario,demand", ["1,50", "2,60"])), &["may label the rows"]);
}

fn routed(places: &str, routes: &str, set: impl FnOnce(Source) -> Source) -> Result<Loaded, Error> {
    let folder = Folder::new();
    load_with(places, |source| set(source.distances(folder.write("routes.csv", routes))))
}

#[test]
fn numbers_in_a_distance_list_are_not_matched_to_the_wrong_column() {
    for routes in [
        "from,to,km\n1,2,1\n2,1,1\n1,3,9\n",
        "from,to,km\n1.0,2.0,1\n2.0,1.0,1\n",
        ",1,2,3\n1,0,1,9\n2,1,0,9\n3,9,9,0\n",
    ] {
        for places in ["zone,demand\n3,50\n1,60\n2,70\n", "fid,zone,demand\n1,3,50\n2,1,60\n3,2,70\n"] {
            assert_says(
                &routed(places, routes, |source| source).unwrap_err().to_string(),
                &["--column id=\"zone\""],
            );
            let named = routed(places, routes, |source| source.column(Role::Id, "zone")).unwrap();
            assert_eq!(reach(&named.instance), ["3>3", "1>1,2", "2>1,2"]);
        }
        let bare = routed("demand\n50\n60\n70\n", routes, |source| source).unwrap();
        assert_eq!(reach(&bare.instance), ["1>1,2", "2>1,2", "3>3"]);
        assert_says(&bare.notes.concat(), &["row numbers"]);
    }
}

#[test]
fn distance_lists_as_routing_programs_write_them() {
    let places = "id,demand\nA,1\nB,2\nC,3\n";
    for header in
        ["origin,destination,hours", "from_id,to_id,travel_time_p50", "src,dst,agg_cost", "IN_FID,NEAR_FID,d"]
    {
        for gap in ["", "NA", "NaN", "null", "Inf", "#N/A"] {
            let loaded = routed(places, &format!("{header}\nA,B,1.5\nB,A,2.5\nA,C,{gap}\n"), |source| source);
            assert_eq!(reach(&loaded.unwrap().instance), ["A>A,B", "B>B", "C>C"], "{header} {gap}");
        }
    }
    let parts = "origin_id,destination_id,entry_cost,network_cost,total_cost\nA,B,1,1,2\nB,A,1,2,3\n";
    assert_eq!(reach(&routed(places, parts, |source| source).unwrap().instance), ["A>A,B", "B>B", "C>C"]);
    for (routes, flag) in
        [("p,q,km\nA,B,1\n", "--column place="), ("from,to,km,hours\nA,B,9,1\n", "--column distance=")]
    {
        assert_says(&routed(places, routes, |source| source).unwrap_err().to_string(), &[flag]);
    }
}
