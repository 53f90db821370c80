//! How likely each scenario is, in a table's own and in those that are drawn in their place.

use tailcut::input::{DemandLaw, DrawFrom, Loaded, Role, Source};
use tailcut::instance::{Decimal, Instance};

use crate::support::{Folder, assert_says, demands, load, load_with, message};

const YEARS: &str = "lat,lon,population,scenario_1,scenario_2,scenario_3\n1,1,900,900,900,900\n";
const AREA: &str = "\"POLYGON ((0 0, 2 0, 2 2, 0 2))\"";

fn probabilities(instance: &Instance) -> Vec<f64> {
    (0..instance.scenarios()).map(|scenario| instance.probability(scenario)).collect()
}

fn number(text: &str) -> Decimal {
    text.parse().unwrap()
}

/// Under a map on which each of `rows` takes the site.
fn flooded(
    places: &str,
    header: &str,
    rows: &[&str],
    set: impl FnOnce(Source) -> Source,
) -> Result<Loaded, String> {
    let folder = Folder::new();
    let rows: String = rows.iter().map(|row| format!("{row},0,{AREA}\n")).collect();
    let map = folder.write("map.csv", format!("{header},capacity_share,wkt\n{rows}"));
    load_with(places, |source| set(source.hazard(map))).map_err(|error| error.to_string())
}

/// The probability that the first site is lost.
fn chance_of_loss(loaded: Result<Loaded, String>) -> f64 {
    let instance = loaded.unwrap().instance;
    let site = instance.sites().next().unwrap();
    let lost = (0..instance.scenarios()).filter(|&at| instance.capacity_in(site, at) == Some(Decimal::ZERO));
    (1e6 * lost.map(|scenario| instance.probability(scenario)).sum::<f64>()).round() / 1e6
}

#[test]
fn a_hazard_map_gives_its_scenarios_their_probabilities() {
    for (header, cell) in [("probability", "0.1"), ("probabilit", "10%"), ("Probabilité (%)", "10")] {
        let loaded = flooded(YEARS, &format!("scenario,{header}"), &[&format!("2,{cell}")], |source| source);
        assert_eq!(probabilities(&loaded.unwrap().instance), [0.45, 0.1, 0.45], "{header}");
    }
    let stated = format!("{YEARS}probability,,,0.5,0.25,0.25\n");
    let clash = flooded(&stated, "scenario,probability", &["2,0.1"], |source| source);
    assert_says(&clash.unwrap_err(), &["different probabilities", "--probabilities"]);
    let overruled =
        flooded(&stated, "scenario,probability", &["2,0.1"], |own| own.probability("2", number("0.2")));
    assert_eq!(chance_of_loss(overruled), 0.2);

    let periods = |set: fn(Source) -> Source| flooded(YEARS, "scenario,return_period", &["2,100"], set);
    assert_says(&periods(|source| source).unwrap_err(), &["how likely", "hazard_probability=none"]);
    assert_eq!(chance_of_loss(periods(|source| source.column(Role::HazardProbability, "none"))), 0.333333);
}

#[test]
fn a_header_that_a_shapefile_cut_short_is_still_read() {
    let long = "id,lat,lon,scenario,demand,probabilit\nA,1,1,dry,10,0.9\nA,1,1,wet,70,0.1\n";
    assert_eq!(probabilities(&load(long).unwrap().instance), [0.9, 0.1]);
    assert_says(&message(long.replace("probabilit", "frequency")), &["--column probability=\"frequency\""]);
}

#[test]
fn a_list_of_probabilities_is_refused_where_its_order_is_in_doubt() {
    let floods = "lat,lon,scenario_50,scenario_5\n1,1,800,60\n";
    let refusal = load_with(floods, |source| source.probabilities(vec![number("0.2"), number("0.8")]));
    let advice = "--probabilities \"scenario_50=0.2,scenario_5=0.8\"";
    assert_says(&refusal.unwrap_err().to_string(), &[advice]);

    let folder = Folder::new();
    folder.write("floods.csv", floods);
    let line = format!("evaluate floods.csv --radius 1 --open --alpha 0 {}", advice.replace('"', ""));
    assert_says(&folder.run(&line), &["Mean loss: 208\n"]);
}

#[test]
fn drawn_scenarios_are_struck_as_often_as_the_tables_own() {
    let law = DemandLaw::new(2);
    for set in [Source::draw, Source::fresh] {
        let draw = |source| set(source, 600, law);
        assert_eq!(chance_of_loss(flooded(YEARS, "scenario", &["2"], draw)), 0.333333);
        assert_eq!(chance_of_loss(flooded(YEARS, "scenario,probability", &["2,0.0001"], draw)), 0.0001);
        let columns = "lat,lon,population,scenario_1,scenario_2,capacity_1,capacity_2\n1,1,90,90,90,50,0\n";
        assert_eq!(chance_of_loss(Ok(load_with(columns, draw).unwrap())), 0.5);

        let folder = Folder::new();
        let roads = folder.write("roads.csv", "place,site,scenario,km\n1,1,,0\n1,1,3,unreachable\n");
        let instance = load_with(YEARS, |source| draw(source.distances(roads))).unwrap().instance;
        assert_eq!((0..600).filter(|&scenario| !instance.cuts(scenario).is_empty()).count(), 200);
    }
}

#[test]
fn hazards_among_no_scenarios_must_say_how_often_they_strike() {
    let (places, fresh) = ("lat,lon,population\n1,1,900\n", |own: Source| own.fresh(400, DemandLaw::new(2)));
    assert_says(&flooded(places, "scenario", &["2"], fresh).unwrap_err(), &["--hazard-scenarios"]);
    assert_eq!(
        chance_of_loss(flooded(places, "scenario", &["2"], |own| fresh(own).hazard_scenarios(4))),
        0.25
    );
    assert_eq!(chance_of_loss(flooded(places, "scenario,probability", &["2,0.05"], fresh)), 0.05);
}

#[test]
fn fresh_scenarios_are_like_the_tables_own_or_are_refused() {
    let fresh = |source: Source| source.fresh(2000, DemandLaw::new(2));
    let evacuees = "lat,lon,population,scenario_1,scenario_2\n1,1,8000,100,700\n2,2,4000,50,350\n";
    assert_says(&load_with(evacuees, fresh).unwrap_err().to_string(), &["1 to 9 %", "--draw-from scenarios"]);
    for (origin, expected) in [(DrawFrom::Scenarios, 400.0), (DrawFrom::Population, 8000.0)] {
        let instance = load_with(evacuees, |source| fresh(source).draw_from(origin)).unwrap().instance;
        let mean = (0..2000).map(|scenario| demands(&instance, scenario)[0]).sum::<f64>() / 2000.0;
        assert!((mean / expected - 1.0).abs() < 0.05, "{mean}");
    }
}

#[test]
fn scenarios_that_were_drawn_from_the_population_are_known_as_such() {
    let folder = Folder::new();
    for seed in 1..=12 {
        folder.run(&format!(
            "generate --synthetic {} --scenarios {seed} --seed {seed} -o drawn.csv",
            20 + seed
        ));
        let loaded = Source::new(folder.path("drawn.csv"), 4.0).fresh(20, DemandLaw::new(99)).load();
        assert_eq!(loaded.unwrap().instance.scenarios(), 20);
    }
}
