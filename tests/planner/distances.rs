//! Sites in a table of their own, and distances as a list or a matrix.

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
        (LIST.replace("place,site", "to,from"), vec!["row 2", "--column place=\"to\""]),
        (LIST.replace(",3", ",-3"), vec!["row 4", "negative"]),
        (LIST.replace(",3", ",3 km").replace(",0", ",500 m"), vec!["row 5", "one unit"]),
        (format!("{LIST}060.00,North,11\n"), vec!["row 6", "is 11 here but 10 in row 2"]),
        ("place,site,distance,time\n060.00,North,1,20\n".into(), vec!["--column distance="]),
        (LIST.replace("place,site,distance\n", ""), vec!["row 1", "--column place=HEADER"]),
        (LIST.replace("061.00,North", "061.00,"), vec!["row 4", "the cell is empty; write the id of a site"]),
        (LIST.replace(",3", ",far"), vec!["row 4", "`unreachable`"]),
        (",A,B,C\n060.00,1,2,3\n".into(), vec!["row 1", "if this is a matrix"]),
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
