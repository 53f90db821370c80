//! What the columns of a hazard map mean: a share or a loss, a factor or a rise.

use tailcut::input::{Role, Source};

use crate::support::{Folder, assert_says, load_with};

const PLACE: &str = "lat,lon,population,capacity\n1,1,200,1000\n";
const AREA: &str = "\"POLYGON ((0 0, 2 0, 2 2, 0 2))\"";

/// The capacity and the demand under areas that all cover the place.
fn struck(header: &str, cells: &[&str], named: Option<Role>) -> Result<[f64; 2], String> {
    let folder = Folder::new();
    let rows: String = cells.iter().map(|cell| format!("1,{cell},{AREA}\n")).collect();
    let map = folder.write("map.csv", format!("scenario,{header},wkt\n{rows}"));
    let set =
        |source: Source| named.into_iter().fold(source.hazard(map), |own, role| own.column(role, header));
    let instance = load_with(PLACE, set).map_err(|error| error.to_string())?.instance;
    let (place, site) = (instance.places().next().unwrap(), instance.sites().next().unwrap());
    Ok([instance.capacity_in(site, 0).unwrap(), instance.demand(place, 0)].map(|amount| amount.to_f64()))
}

#[test]
fn a_loss_is_told_from_what_survives() {
    for (header, cell) in [
        ("capacity_share", "0.25"),
        ("Capacity remaining (%)", "25"),
        ("Capacity (% lost)", "75"),
        ("capacity_loss", "0.75"),
        ("Capacity reduction", "75%"),
        ("Perte de capacité", "0.75"),
        ("capacity", "-75%"),
    ] {
        assert_eq!(struck(header, &[cell], None), Ok([250.0, 200.0]), "{header}");
    }
}

#[test]
fn a_rise_is_told_from_a_factor() {
    for (header, cell) in [
        ("demand", "1.3"),
        ("demand", "+30%"),
        ("demand", "130%"),
        ("demand_factor", "+30%"),
        ("Demand increase (%)", "30"),
        ("demand_rise", "0.3"),
        ("Hausse de la demande", "30 %"),
    ] {
        assert_eq!(struck(header, &[cell], None), Ok([1000.0, 260.0]), "{header} {cell}");
    }
    assert_eq!(struck("demand", &["-30%"], None), Ok([1000.0, 140.0]));
}

#[test]
fn a_column_with_two_readings_takes_the_users_word() {
    let of_capacity = [(Role::CapacityShare, [300.0, 200.0]), (Role::CapacityLoss, [700.0, 200.0])];
    let of_demand = [(Role::DemandFactor, [1000.0, 60.0]), (Role::DemandRise, [1000.0, 260.0])];
    for (header, readings) in [
        ("Damage", of_capacity),
        ("capacity_l", of_capacity),
        ("Capacity impact", of_capacity),
        ("demand", of_demand),
        ("Demand change", of_demand),
        ("Demand (+%)", of_demand),
    ] {
        let message = struck(header, &["30%"], None).unwrap_err();
        for (role, expected) in readings {
            assert_says(&message, &[&format!("--column {role}=\"{header}\"")]);
            assert_eq!(struck(header, &["30%"], Some(role)), Ok(expected), "{header} as {role}");
        }
    }
    assert_says(&struck("Capacity (% lost)", &["0.9"], None).unwrap_err(), &["may be 0.9% or 90%"]);
    assert_says(&struck("demand_factor", &["+0.3"], None).unwrap_err(), &["may be a change or a factor"]);
}

#[test]
fn the_worst_of_the_areas_counts_and_an_empty_cell_says_nothing() {
    for (cells, demand) in [(["0.1", "1"], 200.0), (["1", "0.1"], 200.0), (["0.1", ""], 20.0)] {
        assert_eq!(struck("demand_factor", &cells, None), Ok([1000.0, demand]), "{cells:?}");
    }
    assert_eq!(struck("capacity_loss", &["0", "0.9", "0.5"], None), Ok([100.0, 200.0]));
}
