//! Tables as offices keep them: with subtotals, units, gaps and words of their own.

use tailcut::input::{Error, Loaded, Role, Source, TotalRows};
use tailcut::instance::SiteStatus::{Candidate, Excluded, Existing};

use crate::support::{Folder, assert_says, demands, load, load_with, message, statuses};

fn capacities(loaded: Result<Loaded, Error>) -> Vec<f64> {
    let instance = loaded.unwrap().instance;
    instance.sites().map(|site| instance.capacity(site).map_or(f64::INFINITY, |own| own.to_f64())).collect()
}

/// Two sites, with further columns.
fn sites(
    headers: &str,
    [first, second]: [&str; 2],
    set: impl FnOnce(Source) -> Source,
) -> Result<Loaded, Error> {
    let folder = Folder::new();
    let sites = folder.write("sites.csv", format!("lat,lon,{headers}\n1,1,{first}\n2,2,{second}\n"));
    load_with("lat,lon,population\n1,1,50\n", |source| set(source.sites(sites)))
}

/// The demands of a census that has no coordinates.
fn census(rows: &str, choice: Option<TotalRows>) -> Result<Vec<f64>, String> {
    let folder = Folder::new();
    let roads = folder.write("roads.csv", "place,site,km\nAsh,Elm,1\nElm,Ash,1\nOak,Yew,1\nYew,Oak,1\n");
    let set = |source: Source| choice.into_iter().fold(source.distances(roads), Source::total_rows);
    let loaded = load_with(format!("name,population\n{}\n", rows.replace(';', "\n")), set);
    Ok(demands(&loaded.map_err(|error| error.to_string())?.instance, 0))
}

#[test]
fn subtotals_are_no_places() {
    let places = Ok(vec![310.0, 120.0, 75.0, 640.0]);
    for rows in [
        "Ash,310;Elm,120;Subtotal East,430;Oak,75;Yew,640;Subtotal West,715;Grand total,1145",
        "Total,1145;East Total,430;Ash,310;Elm,120;West Total,715;Oak,75;Yew,640",
        "Ash,310;Elm,120;Sous-total,430;Oak,75;Yew,640;Sous-total,715",
    ] {
        assert_eq!(census(rows, None), places, "{rows}");
    }
    for rows in
        ["East,430;Ash,310;Elm,120;West,715;Oak,75;Yew,640", "Ash,310;Elm,120;Total East,431;Oak,75;Yew,640"]
    {
        assert_says(&census(rows, None).unwrap_err(), &["--total-rows skip"]);
        assert_eq!(census(rows, Some(TotalRows::Skip)), places, "{rows}");
        assert_eq!(census(rows, Some(TotalRows::Keep)).unwrap().len(), rows.split(';').count());
    }
    assert_says(
        &census("Ash,many;Elm,120;Total East,430;Oak,75;Yew,640", None).unwrap_err(),
        &["\"many\" is not a number"],
    );
    let located = "name,lat,lon,population\nAsh,1,1,30\nElm,2,2,12\nEast total,,,42\nTotal station,3,3,9\n";
    assert_eq!(demands(&load(located).unwrap().instance, 0), [30.0, 12.0, 9.0]);
}

#[test]
fn households_are_not_taken_for_people() {
    let camps = |header: &str, tags: &str| format!("Y,X,{header}\n#geo+lat,#geo+lon,{tags}\n1,1,40,200\n");
    for tags in ["#population+hh,#affected+idps+ind", "#population+hh,#population+ind"] {
        assert_eq!(demands(&load(camps("Families,Size", tags)).unwrap().instance, 0), [200.0], "{tags}");
    }
    for tags in ["#population+hh,#reached", "#inneed+hh,#population"] {
        assert_says(&message(camps("Families,Size", tags)), &["--column demand=\"Size\""]);
        let named = load_with(camps("Families,Size", tags), |source| source.column(Role::Demand, "Size"));
        assert_eq!(demands(&named.unwrap().instance, 0), [200.0]);
    }
}

#[test]
fn capacities_are_brought_into_the_unit_of_the_demand() {
    let table = |headers: &str| format!("lat,lon,{headers}\n1,1,700,20\n");
    for (headers, capacity) in [
        ("Demand (kg),Capacity (tonnes)", 20_000.0),
        ("demand_t,capacity_kg", 0.02),
        ("scenario_1 (litres),Capacity (m³)", 20_000.0),
        ("population,Capacity (thousands)", 20_000.0),
        ("demand,Capacity (thousands)", 20_000.0),
        ("population,capacity_beds", 20.0),
        ("scenario_000,capacity", 20.0),
        ("Demand (kg),capacity", 20.0),
    ] {
        assert_eq!(capacities(load(table(headers))), [capacity], "{headers}");
    }
    for headers in [
        "population,Capacity (households)",
        "population,capacity_m2",
        "Demand (kits),Capacity (pallets)",
        "Demand (kg/day),Capacity (kg/week)",
        "Population (thousands),capacity",
    ] {
        assert_says(&message(table(headers)), &["different units", "--capacity-factor"]);
        assert_eq!(capacities(load_with(table(headers), |source| source.capacity_factor(5.into()))), [100.0]);
    }
}

#[test]
fn unknown_capacities_and_costs_are_counted_and_can_be_filled() {
    for gap in ["", "n/a", "unknown"] {
        let cells = ["400,3", &format!("{gap},{gap}")];
        let read = |set: fn(Source) -> Source| sites("capacity,cost", cells, set);
        assert_says(&read(|own| own).unwrap_err().to_string(), &["1 of 2 rows", "--missing-capacity"]);
        assert_says(&read(|own| own.missing_capacity(None)).unwrap_err().to_string(), &["--missing-cost"]);
        assert_eq!(
            capacities(read(|own| own.missing_capacity(Some(70.into())).missing_cost(2.into()))),
            [400.0, 70.0]
        );
    }
}

#[test]
fn a_status_is_read_in_the_words_of_a_register() {
    for cells in [["Existing", "Proposed"], ["Operational", "Planned"], ["existant", "En projet"]] {
        assert_eq!(statuses(&sites("Status", cells, |own| own).unwrap().instance), [Existing, Candidate]);
    }
    let kinds = |set: fn(Source) -> Source| sites("Type", ["Existing", "Proposed"], set);
    assert_says(&kinds(|own| own).unwrap_err().to_string(), &["--column status=\"Type\""]);
    assert_eq!(
        statuses(&kinds(|own| own.column(Role::Status, "Type")).unwrap().instance),
        [Existing, Candidate]
    );
    let refusal = sites("Status", ["Existing", "Burnt down"], |own| own).unwrap_err().to_string();
    assert_says(&refusal, &["--status \"Burnt down\"=candidate"]);
    for word in ["Closed", "Non-functional", "Détruit"] {
        let refusal = sites("Status", ["Functional", word], |own| own).unwrap_err().to_string();
        assert_says(&refusal, &[word, "--status", "--column status=none"]);
    }
    let told = sites("Status", ["Existing", "Burnt down"], |own| own.status_word("burnt down", Excluded));
    assert_eq!(statuses(&told.unwrap().instance), [Existing, Excluded]);
}

#[test]
fn a_site_is_called_by_its_own_name() {
    for header in ["Facility Name", "HF_NAME", "Nom de l'école", "Facility N", "Health facility"] {
        let instance =
            sites(&format!("Manager name,{header}"), ["Ama,Hill", "Kofi,Shore"], |own| own).unwrap().instance;
        assert_eq!(
            Vec::from_iter(instance.sites().map(|site| &instance.site(site).name)),
            ["Hill", "Shore"],
            "{header}"
        );
    }
}

#[test]
fn a_place_that_no_site_can_hold_is_named() {
    let notes = |cells| sites("capacity", cells, |own| own).unwrap().notes.concat();
    assert_says(&notes(["49", "900"]), &["more than any site in their reach", "add --assign split: \"1\""]);
    assert!(!notes(["50", "9"]).contains("more than any"));
}
