//! Sites in a table of their own, and distances as a list or a matrix.

use serde_json::json;
use tailcut::input::{Error, Loaded, Source};

use crate::support::{Folder, assert_says, reach};

const PLACES: &str = "id,name,demand\n060.00,Aville,5\n061.00,Beville,6\n062.00,Ceville,7\n";
const SITES: &str = "name,capacity\nNorth,10\nSouth,unlimited\n";
const LIST: &str =
    "place,site,distance\n060.00,North,10\n060.00,South,10.5\n061.00,North,3\n061.00,South,0\n";

fn load(places: &str, sites: Option<&str>, distances: &str) -> Result<Loaded, Error> {
    let folder = Folder::new();
    let source =
        Source::new(folder.write("places.csv", places), 10.0).distances(folder.write("roads.csv", distances));
    sites.into_iter().fold(source, |source, sites| source.sites(folder.write("sites.csv", sites))).load()
}

#[test]
fn lists_and_matrices_give_the_same_reach() {
    let tables = [
        LIST.to_owned(),
        format!("Road times\n\n{LIST}062.00,North,unreachable\n061.00,North,3\n"),
        "Temps (min);Centre;Village\n10;North;060.00\n10,5;South;060.00\n3;North;061.00\n0;South;061.00\n"
            .into(),
        LIST.replace("place,site", "to,from"),
        ",North,South\n060.00,10,10.5\n061.00,3,0\n062.00,,inf\n".into(),
        "\"\",North,South\n060.00,10,10.5\n061.00,3,0\n062.00,NA,null\n".into(),
        "name,SOUTH,north,id,remarks\nAville,10.5,10,060.00,ford\nBeville,0,3,061.00,\n".into(),
        "Minutes by road\nplace;North;South\n060.00;10;10,5\n061.00;3;0\n".into(),
        "site\t061.00\t060.00\t062.00\nSouth\t0\t10.5\t-\nNorth\t3 km\t10 km\t99 km\n".into(),
    ];
    for table in tables {
        let Loaded { instance, notes, .. } = load(PLACES, Some(SITES), &table).unwrap();
        assert_eq!(reach(&instance), ["060.00>1", "061.00>1,2", "062.00>"], "{table}");
        assert_says(&notes.concat(), &["3 pairs are within 10", "no site is in reach of 1 of the places"]);
    }
}

/// Both tables number their rows, so only the headers can tell that site 1 reaches everyone, and not place 1 every site.
const NUMBERED: [&str; 2] = ["id,demand\n1,5\n2,6\n", "id\n1\n2\n"];
const PLACES_FIRST: [&str; 2] = [",km\n1,1,1\n1,2,99\n2,1,1\n2,2,1\n", ",1,2\n1,1,99\n2,1,1\n"];
const SITES_FIRST: [&str; 2] = [",km\n1,1,1\n1,2,1\n2,1,99\n2,2,1\n", ",1,2\n1,1,1\n2,99,1\n"];

#[test]
fn headers_say_which_way_round_it_is() {
    let [[list, matrix], [turned_list, turned_matrix]] = [PLACES_FIRST, SITES_FIRST];
    let cases = [
        (list, "from,to|InputID,TargetID|home,school|postcode,clinic"),
        (turned_list, "from_depot,to_district|FacilityID,DemandID|dc,customer|to,from"),
        (matrix, "|id|from/to|village \\ depot|minutes to depot|Minutes to each clinic\n"),
        (turned_matrix, "site|Warehouse|depot \\ village|to_depot"),
    ];
    for (rest, headers) in cases {
        for header in headers.split('|') {
            let instance = load(NUMBERED[0], Some(NUMBERED[1]), &format!("{header}{rest}")).unwrap().instance;
            assert_eq!(reach(&instance), ["1>1", "2>1,2"], "{header}");
        }
    }
}

#[test]
fn a_statement_goes_before_the_order_of_the_corner() {
    let cases = [
        (
            SITES_FIRST[1],
            "village \\ depot (rows are depots)|village \\ depot (villages along the top)|villages (columns) / depots (rows)|\
             village → depot ↓|from \\ to (rows are destinations)|village/depot; one row per depot|site_col|\
             Rows: depots. Columns: villages.\nvillage \\ depot",
        ),
        (
            PLACES_FIRST[1],
            "depot \\ village (rows = villages)|depot \\ village (columns are depots)|rows \\ columns",
        ),
    ];
    for (rest, corners) in cases {
        for corner in corners.split('|') {
            let instance = load(NUMBERED[0], Some(NUMBERED[1]), &format!("{corner}{rest}")).unwrap().instance;
            assert_eq!(reach(&instance), ["1>1", "2>1,2"], "{corner}");
        }
    }
    let refusals = [
        ("rows are depots / columns are depots", "says both"),
        ("Rows are villages\nrows are depots", "together with the line"),
        ("village \\ kitchen (rows are kitchens)", "is not understood"),
    ];
    for (corner, cause) in refusals {
        let error = load(NUMBERED[0], Some(NUMBERED[1]), &format!("{corner}{}", SITES_FIRST[1])).unwrap_err();
        assert_says(&error.to_string(), &["the corner", cause, "--column site="]);
    }
}

#[test]
fn where_nothing_says_which_way_the_advice_settles_it() {
    let folder = Folder::new();
    folder.write("a.csv", NUMBERED[0]);
    folder.write("b.csv", NUMBERED[1]);
    let solve = "solve a.csv --sites b.csv --distances d.csv --radius 10 --json out.json";
    let cases = [
        (format!("school,kitchen{}", PLACES_FIRST[0]), "--column place=\"school\" --column site=\"kitchen\""),
        (format!("i,j{}", PLACES_FIRST[0]), "--column place=\"i\" --column site=\"j\""),
        (format!("pharmacy{}", SITES_FIRST[1]), "--column site=\"pharmacy\""),
        (format!("time_from_depot{}", SITES_FIRST[1]), "--column site=\"time_from_depot\""),
    ];
    for (table, advice) in cases {
        folder.write("d.csv", table);
        assert_says(&folder.refusal(solve), &[advice]);
        folder.run(&format!("{solve} {}", advice.replace('"', "")));
        assert_eq!(folder.json("out.json")["points"][1]["open"], json!(["1"]));
    }
    folder.write("d.csv", format!("From depots to villages\n{}", SITES_FIRST[1]));
    assert_says(&folder.refusal(solve), &["write place or site above the first column"]);
}

#[test]
fn a_town_that_is_no_place_does_not_turn_the_list() {
    let list = "from,to,km\nAsh,Ash,1\nElm,Ash,2\n";
    let message = load("id,demand\nAsh,1\n", Some("id\nAsh\nElm\n"), list).unwrap_err().to_string();
    assert_says(&message, &["row 3", "add the place to its table", "--column place=\"to\""]);
}

#[test]
fn a_header_that_two_tables_share_marks_the_ids() {
    let (places, sites) = ("fid,tract_no,demand\n1,71,5\n2,72,6\n", "fid,shop_no\n1,0\n2,1\n");
    let instance = load(places, Some(sites), "shop_no,tract_no,km\n0,72,1\n1,71,1\n").unwrap().instance;
    assert_eq!(reach(&instance), ["71>1", "72>0"]);
}

#[test]
fn a_place_goes_to_the_site_that_is_nearer_in_each_scenario() {
    let folder = Folder::new();
    folder.write("a.csv", "id,scenario_1,scenario_2\nAsh,1,1\n");
    folder.write("b.csv", "id,status\nfar,existing\nnear,existing\n");
    folder.write("d.csv", "place,site,scenario,km\nAsh,far,,5\nAsh,near,,2\nAsh,near,2,8\n");
    folder.run("solve a.csv --sites b.csv --distances d.csv --radius 10 --json out.json --assignments");
    assert_eq!(
        folder.json("out.json")["points"][0]["assignments"],
        json!([{ "Ash": "near" }, { "Ash": "far" }])
    );
}

#[test]
fn ids_that_look_like_distances() {
    let places = "id,demand\n1,5\n2,6\n3,7\n";
    let Loaded { instance, .. } = load(places, None, "0,1,2,3\n1,1,2,30\n2,2,1,3\n3,30,11,1\n").unwrap();
    assert_eq!(reach(&instance), ["1>1,2", "2>1,2,3", "3>3"]);
}

#[test]
fn a_missing_pair_is_out_of_reach_and_that_is_said() {
    let Loaded { instance, notes, .. } = load(PLACES, None, "from,to,km\n060.00,061.00,4\n").unwrap();
    assert_eq!(reach(&instance), ["060.00>060.00,061.00", "061.00>061.00", "062.00>062.00"]);
    assert_says(&notes.concat(), &["3 places have no distance to themselves", "one direction"]);
}

#[test]
fn a_site_that_the_matrix_forgets_is_named() {
    let Loaded { notes, .. } = load(PLACES, Some(SITES), ",North\n060.00,1\n061.00,2\n062.00,3\n").unwrap();
    assert_says(&notes.concat(), &["no place is in reach of 1 of the sites: \"2\" (\"South\")"]);
}

#[test]
fn a_fault_is_named_with_its_remedy() {
    let cases = [
        (
            LIST.replace("061.00,North", "999,North"),
            vec!["row 4", "column \"place\"", "not the id of a place"],
        ),
        (LIST.replace("061.00,North", "61,North"), vec!["row 4", "write it as \"061.00\""]),
        (LIST.replace("060.00", "Aville"), vec!["row 2", "--column id=\"name\""]),
        (LIST.replace("South,0", "West,0"), vec!["row 5", "column \"site\"", "not the id of a site"]),
        (
            "from_depot,to_village,km\nWest,060.00,1\n".into(),
            vec!["row 2", "\"West\" is not the id of a site"],
        ),
        (LIST.replace(",3", ",-3"), vec!["row 4", "negative"]),
        (LIST.replace(",3", ",3 km").replace(",0", ",500 m"), vec!["row 5", "one unit"]),
        (format!("{LIST}060.00,North,11\n"), vec!["row 6", "is 11 here but 10 in row 2"]),
        ("place,site,distance,time\n060.00,North,1,20\n".into(), vec!["--column distance="]),
        (LIST.replace("place,site,distance\n", ""), vec!["row 1", "--column place=HEADER"]),
        (LIST.replace("061.00,North", "061.00,"), vec!["row 4", "the cell is empty; write the id of a site"]),
        (LIST.replace(",3", ",far"), vec!["row 4", "`unreachable`"]),
        (",A,B,C\n060.00,1,2,3\n".into(), vec!["row 1", "\"A\" is not the id of a site"]),
        (",North,West\n060.00,1,2\n".into(), vec!["row 1", "\"West\" is not the id of a site"]),
    ];
    for (table, parts) in cases {
        let message = load(PLACES, Some(SITES), &table).unwrap_err().to_string();
        assert_says(&message, &[&["roads.csv"], &parts[..]].concat());
    }
    let shared = load(PLACES, Some("name\nNorth\nSouth\nNorth\n"), LIST).unwrap_err();
    assert_says(&shared.to_string(), &["more than one site"]);
}

#[test]
fn sites_lie_in_the_same_coordinates_as_the_places() {
    let folder = Folder::new();
    let places = folder.write("places.csv", "lat,lon,demand\n7.5,-4.5,1\n7.9,-4.5,1\n");
    let read = |sites| Source::new(&places, 2.0).sites(folder.write("sites.csv", sites)).load();
    assert_eq!(reach(&read("id;lon;lat\nA;-4,5;7,51\n").unwrap().instance), ["1>A", "2>"]);
    assert_says(&read("id,x (m),y (m)\nA,1,1\n").unwrap_err().to_string(), &["sites.csv", "same kind"]);
}
