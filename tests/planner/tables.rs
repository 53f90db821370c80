//! The table of places, as people save it and as they spoil it.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tailcut::input::{DecimalMark, DemandLaw, Loaded, Role, Source, Unit};
use tailcut::instance::{Decimal, Position, SiteStatus};

use crate::support::{Folder, VILLAGES, assert_says, demands, fixture, load, load_with, message, reach};

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn the_clean_table() {
    let Loaded { instance, notes, .. } = load(VILLAGES).unwrap();
    assert_eq!(reach(&instance), ["01>01,02", "02>01,02", "03>03,04", "04>03,04"]);
    assert_eq!(demands(&instance, 1), [1400.0, 400.0, 1900.0, 100.0]);
    let site = instance.sites().nth(1).unwrap();
    assert_eq!((instance.capacity(site), instance.cost(site)), (Some(5000.into()), 30.into()));
    assert_says(&notes[0], &["4 places", "2 scenarios", "not used: \"population\""]);
}

#[test]
fn every_way_of_saving_it_gives_the_same_instance() {
    let french = VILLAGES.replace(',', ";").replace('.', ",");
    let reversed = |line: &str| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n";
    let texts = [
        format!("\u{feff}{}", VILLAGES.replace('\n', "\r\n")),
        VILLAGES.replace('\n', "\r"),
        VILLAGES.replace(',', "\t"),
        VILLAGES.replace(',', "|"),
        VILLAGES.replace(',', ", ").replace("Sakassou", "\"Sakassou\""),
        VILLAGES.replace('\n', ",\n\n") + ",,,,,,,,,\n",
        VILLAGES.replace('é', "e\u{301}").replace('-', "−"),
        VILLAGES.replace("1400", "\"1,400\"").replace("3100", "3.1e3").replace(",20,", ",$20,"),
        VILLAGES.replace("7.5,-4.5", "7°30'N,4°30'W"),
        VILLAGES.replacen('\n', "\n,,(deg),(deg),people,,$,,\n", 1),
        VILLAGES.lines().map(reversed).collect(),
        format!(
            "Villages, by name\nName: district 4\n\n{VILLAGES}Total,,,,4080,9600,65,4360,3800\n\nSource: census"
        ),
        format!("sep=;\n{french}"),
        french.replace("1400", "1.400").replace("3100", "3\u{a0}100,0"),
        french.replace(
            "id;name;lat;lon;population;capacity;cost;scenario_1;scenario_2",
            "Code;Nom du village;LATITUDE ;Longitude;Habitants;Capacité;Coût (FCFA);Scénario 1;Scénario 2",
        ),
    ];
    let encoded = [
        encoding_rs::WINDOWS_1252.encode(VILLAGES).0.into_owned(),
        utf16(&format!("\u{feff}{}", VILLAGES.replace(',', "\t"))),
    ];
    let clean = format!("{:?}", load(VILLAGES).unwrap().instance);
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let text = String::from_utf8_lossy(&bytes);
        let loaded = load(&bytes).unwrap_or_else(|error| panic!("{error} in\n{text}"));
        assert_eq!(format!("{:?}", loaded.instance), clean, "{text}");
    }
}

#[test]
fn a_fault_is_named_with_its_row_and_column() {
    let cases = [
        ("7.51", "200", 3, Some("lat"), "between -90 and 90"),
        ("7.51", "", 3, Some("lat"), "empty"),
        ("3100", "", 4, Some("scenario_1"), "empty"),
        ("3100", "-3", 4, Some("scenario_1"), "negative"),
        ("3100", "(3)", 4, Some("scenario_1"), "negative"),
        ("3100", "NaN", 4, Some("scenario_1"), "not a number"),
        ("3100", "3k", 4, Some("scenario_1"), "not a number"),
        ("3100", "1e400", 4, Some("scenario_1"), "not a number"),
        ("3100", "1e30", 4, Some("scenario_1"), "too large"),
        ("3000", "", 4, Some("capacity"), "`unlimited`"),
        ("04,", "01,", 5, Some("id"), "also that of row 2"),
        ("3100", "3,100", 4, None, "this row has 10"),
        ("300,", "", 3, None, "a cell is missing"),
        ("Sakassou", "\"Sakassou", 3, None, "quote"),
        ("scenario_2", "Scenario 1", 1, Some("Scenario 1"), "twice"),
        ("scenario_2", "scenario_mean", 1, Some("scenario_mean"), "numbered"),
        ("population", "latitude", 1, None, "--column lat="),
        ("lon,", "where,", 1, None, "--column lon=HEADER"),
    ];
    for (good, bad, row, column, cause) in cases {
        let error = load(VILLAGES.replacen(good, bad, 1)).unwrap_err();
        assert_eq!((error.row(), error.column()), (Some(row), column), "{error}");
        assert_says(&error.to_string(), &["places.csv, row", cause]);
    }
    assert_says(&message(""), &["empty"]);
    assert_says(&message("lat,lon,demand\n"), &["no row of data"]);
    assert_says(&message(VILLAGES.split_once('\n').unwrap().1), &["row 1", "add a header row"]);
    assert_says(&message("gps,demand\n7 -4,1\n"), &["in two columns"]);
    assert_says(&message([0; 99]), &["not text"]);
    assert_says(&message("lat,lon,demand,cost\n1,1,1,$5\n2,2,2,€5\n"), &["row 3", "one unit"]);
    assert_eq!(load("\r\n\r\nlat,lon,demand\r\n\r\n1,1,x\r\n").unwrap_err().row(), Some(5));
}

#[test]
fn a_number_with_two_readings_is_settled_by_its_neighbours_or_by_the_user() {
    let first = |table: &str| demands(&load(table).unwrap().instance, 0)[0];
    assert_eq!(first("lat;lon;demand\n1;1;1.250\n2;2;0.5\n"), 1.25);
    assert_eq!(first("lat;lon;demand\n1;1;1.250\n2;2;0,5\n"), 1250.0);
    assert_eq!(first("lat;lon;demand\n1,5;1;1.250\n2;2;7\n"), 1250.0);
    assert_eq!(first("lat,lon,demand\n1.5,1,1.250\n2,2,7\n"), 1.25);
    for table in ["lat;lon;demand\n1.5;1;1.250\n2;2;7\n", "lat,lon,population\n1.5,1,1.250\n2,2,7\n"] {
        assert_says(&message(table), &["row 2", "may be 1250 or 1.250", "--decimal"]);
        for (mark, value) in [(DecimalMark::Point, 1.25), (DecimalMark::Comma, 1250.0)] {
            let loaded = load_with(table, |source| source.decimal_mark(mark)).unwrap();
            assert_eq!(demands(&loaded.instance, 0)[0], value);
        }
    }
}

#[test]
fn the_digits_that_formulas_leave_are_rounded_and_that_is_said() {
    let noise = load("lat,lon,demand\n1,1,0.30000000000000004\n").unwrap();
    assert_eq!(demands(&noise.instance, 0), [0.3]);
    let thirds = load("lat,lon,demand\n1,1,0.333333333333333\n2,2,1000000\n").unwrap();
    assert_eq!(demands(&thirds.instance, 0), [0.33333, 1e6]);
    assert_says(&thirds.notes.concat(), &["rounded to 5 decimals"]);
}

#[test]
fn an_encoding_is_found_or_named() {
    let table = |name: &str| format!("name,lat,lon,demand\n{name},46.5,30.7,9\n");
    let name = |loaded: Result<Loaded, _>| {
        let Ok(Loaded { instance, .. }) = loaded else { panic!("{loaded:?}") };
        instance.place(instance.places().next().unwrap()).name.clone()
    };
    let western =
        ["Forlì", "Peñón", "Tromsø", "São Tomé", "N’Zi", "Cœur"].map(|own| (own, encoding_rs::WINDOWS_1252));
    for (own, encoding) in western.into_iter().chain([("Одеса", encoding_rs::WINDOWS_1251)]) {
        assert_eq!(name(load(encoding.encode(&table(own)).0)), own);
    }
    let named = [
        ("windows-1250", encoding_rs::WINDOWS_1250.encode(&table("Łódź")).0.into_owned(), "Łódź"),
        ("cp850", b"name,lat,lon,demand\nBouak\x82,1,1,1\n".into(), "Bouaké"),
        ("utf-16le", utf16(&table("Bouaké")), "Bouaké"),
        ("windows-1251", table("Bouaké").into(), "Bouaké"),
    ];
    for (label, bytes, own) in named {
        assert_eq!(name(load_with(bytes, |source| source.encoding(label))), own);
    }
    assert_says(&message(utf16(VILLAGES)), &["--encoding utf-16le"]);
}

#[test]
fn ids_come_back_from_a_generated_table_as_they_were() {
    let folder = Folder::new();
    folder.write("a.csv", "id,lat,lon,population\n-101,5,20,300\n+7,6,20,100\n@home,7,20,100\n");
    folder.run("generate a.csv --output drawn.csv");
    assert_says(&folder.read("drawn.csv"), &["\n-101,", "\n'@home,"]);
    assert_eq!(
        reach(&load(folder.read("drawn.csv")).unwrap().instance),
        ["-101>-101", "+7>+7", "@home>@home"]
    );
}

#[test]
fn likely_slips_are_pointed_out() {
    let notes = |table: &str| load(table).unwrap().notes.concat();
    assert!(!notes(VILLAGES).contains("counted again"));
    assert_says(&notes(&VILLAGES.replace("7.9,", "7.5,")), &["counted again", "\"03\" (\"Béoumi\")"]);
    assert_says(&notes(&VILLAGES.replace("7.9,-4.5", "0,0")), &["may mean unknown: \"03\""]);
    let close: String = (0..20).map(|place| format!("7.00{place},-4,1\n")).collect();
    assert_says(&notes(&format!("lat,lon,demand\n{close}")), &["is the radius in kilometres?"]);
}

#[test]
fn a_place_may_be_called_total() {
    let loaded = load("name,lat,lon,demand\nA,1,1,5\nB,2,2,6\nTotal,4,4,7\n").unwrap();
    assert_eq!(reach(&loaded.instance), ["1>1", "2>2", "3>3"]);
}

#[test]
fn projected_coordinates_need_their_unit() {
    let table = "name,X,Y,population\nA,339298,1744219,4\nB,341298,1744219,5\nC,343299,1744219,6\n";
    let expected = ["1>1,2", "2>1,2", "3>3"];
    assert_says(&message(table), &["column \"X\"", "--unit"]);
    assert_eq!(reach(&load_with(table, |source| source.unit(Unit::Metres)).unwrap().instance), expected);
    assert_eq!(reach(&load(table.replace("X,Y", "X (m),Y (m)")).unwrap().instance), expected);
    assert_eq!(reach(&load(format!("+proj=utm +zone=28 +units=m,,,\n{table}")).unwrap().instance), expected);
    assert_eq!(reach(&load(format!("+proj=utm +units=us-ft,,,\n{table}")).unwrap().instance)[0], "1>1,2,3");
    assert_says(&message(format!("Mercator in metres,,,\n{table}")), &["Mercator", "--crs"]);
}

#[test]
fn named_columns_overrule_the_headers() {
    let named = |role, header: &str| load_with(VILLAGES, |source| source.column(role, header));
    let one = named(Role::Demand, "SCENARIO 2").unwrap().instance;
    assert_eq!((one.scenarios(), demands(&one, 0)[0]), (1, 1400.0));
    assert_eq!(named(Role::Scenario, "scen*").unwrap().instance.scenarios(), 2);
    assert_says(&named(Role::Cost, "price").unwrap_err().to_string(), &["cost=price", "\"capacity\""]);
    assert_says(&named(Role::SiteId, "id").unwrap_err().to_string(), &["--sites"]);
}

#[test]
fn probabilities_come_from_a_row_or_a_list() {
    let with_row = |row: &str| load(VILLAGES.replacen('\n', &format!("\n,Probability,,,,,,{row}\n"), 1));
    for row in ["0.25,0.75", "25%,75%", "1,3"] {
        let instance = with_row(row).unwrap().instance;
        assert_eq!((instance.places().len(), instance.probability(1)), (4, 0.75));
    }
    assert_says(&with_row("0.25,0.5").unwrap_err().to_string(), &["row 2", "add up to 0.75"]);
    assert_eq!(with_row("0.25,").unwrap_err().column(), Some("scenario_2"));
    let drawn = load_with(format!("{VILLAGES}probability,,,,,,,0.5,0.5\n"), |source| {
        source.draw(3, DemandLaw::new(1))
    });
    assert_eq!(drawn.unwrap().instance.probability(0), 1.0 / 3.0);
    let listed = |weights: &[u32]| {
        load_with(VILLAGES, |source| {
            source.probabilities(weights.iter().copied().map(Decimal::from).collect())
        })
    };
    assert_eq!(listed(&[4, 1]).unwrap().instance.probability(0), 0.8);
    assert_says(&listed(&[1]).unwrap_err().to_string(), &["2 scenarios"]);
}

#[test]
fn sites_exist_or_are_ruled_out() {
    use SiteStatus::{Candidate, Excluded, Existing};
    let statuses = |loaded: Loaded| crate::support::statuses(&loaded.instance);
    let table = |header: &str, [a, b, c]: [&str; 3]| {
        format!("lat,lon,demand,{header}\n1,1,1,{a}\n2,2,1,{b}\n3,3,1,{c}\n")
    };
    let read = |header, cells| load(table(header, cells));
    assert_eq!(statuses(read("Statut", ["existant", "", "Exclu"]).unwrap()), [Existing, Candidate, Excluded]);
    assert_eq!(statuses(read("existing", ["1", "no", ""]).unwrap()), [Existing, Candidate, Candidate]);
    assert_eq!(statuses(read("candidate", ["oui", "0", "x"]).unwrap()), [Candidate, Excluded, Candidate]);
    assert_eq!(statuses(read("status", ["rural", "urban", ""]).unwrap()), [Candidate; 3]);
    assert_eq!(read("status", ["open", "closed", ""]).unwrap_err().row(), Some(3));
    assert_eq!(read("existing,excluded", ["1,0", "1,1", "0,0"]).unwrap_err().row(), Some(3));
    let flagged = |id| load_with(VILLAGES, |source| source.status(id, Existing));
    assert_eq!(statuses(flagged("02").unwrap()), [Candidate, Existing, Candidate, Candidate]);
    assert_says(&flagged("2").unwrap_err().to_string(), &["--existing \"2\"", "\"02\""]);
}

#[test]
fn drawn_scenarios_are_the_same_everywhere() {
    let drawn = |count, law| load_with(VILLAGES, |source| source.draw(count, law)).unwrap().instance;
    assert_eq!(demands(&drawn(2, DemandLaw::new(1)), 1), [1406.0, 259.0, 3963.0, 113.0]);
    assert_eq!(demands(&drawn(2, DemandLaw::new(1).spread(0.0)), 1), [1200.0, 300.0, 2500.0, 80.0]);
    let many = drawn(4000, DemandLaw::new(1));
    assert_eq!(demands(&many, 1), demands(&drawn(2, DemandLaw::new(1)), 1));
    let ratios: Vec<f64> = (0..4000).map(|scenario| demands(&many, scenario)[2] / 2500.0).collect();
    let moment = |power| ratios.iter().map(|ratio| (ratio - 1.0).powi(power)).sum::<f64>() / 4000.0;
    assert!(moment(1).abs() < 0.02 && (moment(2) - 1.0 / 6.0).abs() < 0.01);
}

#[test]
fn a_workbook_with_its_sheets() {
    let sheet = |name: &str| fixture(&format!("district.xlsx{name}"));
    let Loaded { instance, notes, .. } = Source::new(sheet(""), 2.0).sites(sheet("")).load().unwrap();
    assert_eq!(reach(&instance), ["007>A", "8>A", "9.0>B"]);
    assert_eq!(demands(&instance, 0), [1.125, 2.0, 3.0]);
    assert_says(&notes.concat(), &["sheet \"Villages\"", "sheet \"Depots\""]);
    let read = |name| Source::new(sheet(name), 2.0).load();
    assert_eq!(read("#Far corner").unwrap().instance.places().len(), 1);
    assert_says(&Source::new(fixture("damaged.xlsx"), 2.0).load().unwrap_err().to_string(), &["last column"]);
    assert_says(&read("#dates").unwrap_err().to_string(), &["row 2", "date"]);
    assert_says(&read("#Towns").unwrap_err().to_string(), &["no sheet \"Towns\"", "\"Depots\""]);
}

#[test]
fn a_layer_of_points() {
    let layer = |crs: &str, geometry: &str| {
        format!(
            r#"{{"type": "FeatureCollection", {crs} "features": [{{"type": "Feature", "id": "007",
                "properties": {{"name": "A", "lat": 0, "demand": 1.125}}, "geometry": {geometry}}}]}}"#
        )
    };
    let point = r#"{"type": "Point", "coordinates": [-4.5, 7.5, 120]}"#;
    let position = |crs| {
        let instance = load(layer(crs, point)).unwrap().instance;
        assert_eq!((reach(&instance), demands(&instance, 0)), (vec!["007>007".to_owned()], vec![1.125]));
        instance.place(instance.places().next().unwrap()).position
    };
    assert_eq!(position(""), Some(Position::Geographic { lat: 7.5, lon: -4.5 }));
    let utm = r#""crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32628"}},"#;
    assert_eq!(position(utm), Some(Position::Planar { x: -4.5, y: 7.5 }));
    assert_says(&message(layer("", &point.replace("7.5", "1744219"))), &["--unit"]);
    assert_says(&message(layer("", "null")), &["row 1", "not a point"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_table_is_read_or_refused_in_one_line(
        edits in prop::collection::vec((0..VILLAGES.len(), 0..12_usize, "[,;\t\n\".e0-9é°%() -]{0,3}"), 1..5),
    ) {
        let mut bytes = VILLAGES.as_bytes().to_vec();
        for (at, removed, added) in edits {
            bytes.splice(at.min(bytes.len())..(at + removed).min(bytes.len()), added.bytes());
        }
        match load(&bytes) {
            Ok(loaded) => prop_assert!(loaded.instance.places().len() <= 4),
            Err(error) => prop_assert!(error.to_string().contains("places.csv") && !error.to_string().contains('\n')),
        }
    }
}
