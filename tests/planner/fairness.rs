//! The columns `district` and `required`, and the data that the assignment rules need.

use tailcut::input::{Role, Source};
use tailcut::instance::{AssignmentRule, Instance, NewPlace, NewSite, Reach, Site};

use crate::support::{Folder, LINE, assert_says, load, load_with, message};

fn ids(instance: &Instance, sites: impl IntoIterator<Item = Site>) -> String {
    sites.into_iter().map(|site| instance.site(site).id.as_str()).collect::<Vec<_>>().join(",")
}

#[test]
fn a_place_prefers_the_nearest_site_that_its_scenario_leaves() {
    let mut builder = Instance::builder();
    let place = builder.add_place(NewPlace::new("p", [1_u32; 4]));
    let lost_at_last = [Some(5_u32), Some(5), Some(5), Some(0)].map(|own| own.map(Into::into));
    let sites =
        [NewSite::new("a"), NewSite::new("b").capacities(lost_at_last), NewSite::new("c"), NewSite::new("d")];
    let [a, b, c, d] = sites.map(|site| builder.add_site(site));
    builder.cut(place, c, 1);
    builder.detour(place, a, 2, 0.5);
    // At six decimals `b` ties with `c`, and `d` is nearer.
    let ways =
        [(a, 2.0), (b, 1.0000004), (c, 1.0), (d, 0.999999)].map(|(site, length)| (place, site, length));
    let instance = builder.build(Reach::Distances(ways.into())).unwrap();
    let orders = [0, 1, 2, 3].map(|scenario| ids(&instance, instance.preference(place, scenario)));
    assert_eq!(orders, ["d,b,c,a", "d,b,a", "a,d,b,c", "d,c,a"]);
    assert!(instance.rules_digest().is_empty());
    let [split, nearest] =
        [AssignmentRule::Split, AssignmentRule::Nearest].map(|rule| instance.with_rule(rule));
    assert!(!split.rules_digest().is_empty() && split.rules_digest() != nearest.rules_digest());
}

#[test]
fn a_floor_is_exact_and_weighs_the_scenarios() {
    let requirement = |floor: &str| {
        let set = |source: Source| {
            source.district_floor(floor.parse().unwrap()).probabilities(vec![3_u32.into(), 1_u32.into()])
        };
        let own = load_with(LINE, set).unwrap().instance.requirements()[1].clone();
        (own.weights, own.least)
    };
    // The mean demands of `c` and `d` are 10 and 35.
    assert_eq!(requirement("0.2222222222222222222"), (vec![2, 7], 2));
    assert_eq!(requirement("0.2222222222222222223"), (vec![2, 7], 3));
    assert_eq!(requirement("1"), (vec![2, 7], 9));
    assert!(load(LINE).unwrap().instance.rules_digest().is_empty());
}

#[test]
fn what_cannot_be_met_is_named() {
    let folder = Folder::new();
    let places = folder
        .write("p.csv", "id,name,district,population,scenario_1,scenario_2\na,,N,1,1,1\nb,Bé,N,2,2,2\n");
    let sites = folder.write("s.csv", "id\ns\n");
    let refusal = |distances: &str, floor: &str| {
        let source = Source::new(&places, 30.0).sites(&sites).distances(folder.write("d.csv", distances));
        source.district_floor(floor.parse().unwrap()).load().err().map(|error| error.to_string())
    };
    // A road that is cut in every scenario counts, and one that only a scenario opens does not.
    let head = "place,site,scenario,minutes\na,s,,5\n";
    assert_eq!(refusal(&format!("{head}b,s,,5\nb,s,1,99\nb,s,2,99\n"), "1"), None);
    let cause = refusal(&format!("{head}b,s,1,5\nb,s,2,5\n"), "0.4").unwrap();
    assert_says(&cause, &["even with every site open", "less than 40%", "the district \"N\" (33.3%)"]);
    assert_eq!(refusal(head, "0.333"), None);
}

#[test]
fn a_district_column_is_found_without_getting_in_the_way() {
    let districts = |loaded: tailcut::input::Loaded| -> Vec<String> {
        loaded.instance.districts().iter().map(|own| format!("{}:{}", own.name, own.places.len())).collect()
    };
    let table = "id,lat,lon,population,District Name,LGA\n1,7,4,5,Nord,3\n2,7,5,5,,3\n3,7,6,5,nord,4\n";
    let loaded = load(format!("name,{}", table.replace("\n", "\nx,").trim_end_matches("x,"))).unwrap();
    assert_says(&loaded.notes.join("\n"), &["1 of the places have no district", "count as two districts"]);
    assert_eq!(districts(loaded), ["Nord:1", "nord:1"]);
    assert_eq!(
        districts(load_with(table, |source| source.column(Role::District, "LGA")).unwrap()),
        ["3:2", "4:1"]
    );
    let floor = |source: Source| source.district_floor("0.5".parse().unwrap());
    let bare = load_with("lat,lon,population\n7,4,5\n", floor).unwrap_err().to_string();
    assert_says(&bare, &["--district-floor", "--column district=HEADER"]);
}

#[test]
fn required_places_are_told_from_required_amounts() {
    let table = |cells: [&str; 3]| {
        let rows = cells.iter().zip(4..).map(|(cell, lon)| format!("7,{lon},5,{cell}\n"));
        format!("lat,lon,population,Required?\n{}", rows.collect::<String>())
    };
    let required = |cells| {
        let instance = load(table(cells)).unwrap().instance;
        instance.places().map(|place| u8::from(instance.is_required(place))).collect::<Vec<_>>()
    };
    assert_eq!(required(["Yes", "", "non"]), [1, 0, 0]);
    assert_eq!(required(["0", "1", "TRUE"]), [0, 1, 1]);
    assert_eq!(required(["1", "0", "250"]), [0, 0, 0]);
    assert_says(&message(table(["yes", "maybe", "no"])), &["row 3", "\"maybe\" is neither yes nor no"]);
    let far = load_with(table(["yes", "no", "no"]), |source| {
        source.status("1", tailcut::instance::SiteStatus::Excluded)
    });
    assert_says(&far.unwrap_err().to_string(), &["no site is in reach of the required place \"1\""]);
}
