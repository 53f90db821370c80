//! Hemispheres, datums and axes, and the coordinates of what is exported.

use serde_json::{Value, json};
use tailcut::input::{Loaded, Role};
use tailcut::instance::Position;

use crate::saved::{shapefile, zip};
use crate::support::{Folder, assert_says, load, load_with, message, reach};

const ABIDJAN: &str = r#"GEOGCS["GCS_Abidjan_1987",DATUM["D_Abidjan_1987",SPHEROID["Clarke_1880_RGS",6378249.145,293.465]],
PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;

/// The longitude and the latitude of the first place.
fn first(Loaded { instance, .. }: Loaded) -> [f64; 2] {
    let label = instance.place(instance.places().next().unwrap());
    let Some(Position::Geographic { lat, lon }) = label.position else { panic!("{label:?}") };
    [lon, lat]
}

#[test]
fn a_hemisphere_may_stand_in_the_header_or_in_a_column() {
    let cases = [
        ("Latitude (S),Longitude (E)", "15,35", [35.0, -15.0]),
        ("Lat (°S),Long (°W)", "-15,35", [-35.0, -15.0]),
        ("Latitude (S),Longitude (O)", "15 N,35", [-35.0, 15.0]),
        ("Latitude (S) (d m s),Longitude (d m s)", "15,35", [35.0, -15.0]),
        ("Latitude (d m s),Longitude (E/W)", "15,35", [35.0, 15.0]),
        ("Latitude (S is negative),Longitude (W = -)", "15,35", [35.0, 15.0]),
        ("lat,N/S,lon,E/W", "15,S,35,E", [35.0, -15.0]),
        ("lat,lon,hemisphere", "15,35,NW", [-35.0, 15.0]),
        ("lat,lon,region", "15,35,South", [35.0, 15.0]),
    ];
    for (header, row, expected) in cases {
        assert_eq!(first(load(format!("{header},demand\n{row},1\n")).unwrap()), expected, "{header}");
    }
    let named = load_with("LatS,LonW,demand\n15,35,1\n", |source| {
        source.column(Role::Lat, "LatS").column(Role::Lon, "LonW")
    });
    assert_eq!(first(named.unwrap()), [-35.0, -15.0]);
    assert_says(&message("Lat (S),lon,demand\n15,35,1\n-16,35,1\n"), &["row 3", "has a sign"]);
}

#[test]
fn a_title_may_name_the_hemisphere_but_a_region_does_not() {
    let cases = [
        ("Villages in the Southern Hemisphere", [35.0, -15.0]),
        ("Southern and western hemispheres", [-35.0, -15.0]),
        ("Coordinates in degrees south and west", [-35.0, -15.0]),
        ("All latitudes are south; longitudes are east", [35.0, -15.0]),
        ("Survey of 2020 (latitude °S, longitude °W)", [-35.0, -15.0]),
        ("Measured south of the equator", [35.0, -15.0]),
        ("Hemisphere:,South", [35.0, -15.0]),
        ("Longitudes ouest", [-35.0, 15.0]),
        ("Villages of South Sudan", [35.0, 15.0]),
        ("Coordinates in South West Province", [35.0, 15.0]),
        ("Coordinates in West Africa", [35.0, 15.0]),
        ("Villages in the South (latitude and longitude)", [35.0, 15.0]),
        ("Degrees south are negative", [35.0, 15.0]),
        ("Degrees north or south", [35.0, 15.0]),
    ];
    for (title, expected) in cases {
        assert_eq!(first(load(format!("{title}\nlat,lon,demand\n15,35,1\n")).unwrap()), expected, "{title}");
    }
    let under_title = |table: &str| format!("Southern hemisphere\n{table}");
    assert_eq!(first(load(under_title("Lat (N),lon,demand\n15,35,1\n")).unwrap()), [35.0, 15.0]);
    let mixed = message(under_title("lat,lon,demand\n15,35,1\n-16,35,1\n"));
    assert_says(&mixed, &["row 4", "has a sign", "Southern hemisphere"]);
}

#[test]
fn a_datum_is_shifted_by_its_name_or_else_not_mixed_with_another() {
    let layer = |prj: &str| zip(&shapefile(false, |lon, lat| [lon, lat], prj));
    // By Molodensky's formula, the shift of (-124.76, 53, 466.79) m is 74.85 m to the east there.
    let [lon, _] = first(load(layer(ABIDJAN)).unwrap());
    assert!((lon - 10.501_341).abs() < 1e-5, "{lon}");
    // GGRS 87 has a modern ellipsoid, and still a shift of (-199.87, 74.79, 246.62) m: 109.96 m to the east.
    let greek = ABIDJAN.replace("Abidjan", "GGRS").replace("6378249.145,293.465", "6378137.0,298.257222101");
    let [lon, _] = first(load(layer(&greek)).unwrap());
    assert!((lon - 10.501_971).abs() < 1e-5, "{lon}");

    let (folder, unknown) = (Folder::new(), layer(&ABIDJAN.replace("Abidjan", "Atlantis")));
    assert_eq!(reach(&load(&unknown).unwrap().instance)[0], "1>1,2");
    let sites = folder.write("sites.csv", "lat,lon\n60,10.5\n");
    assert_says(
        &load_with(&unknown, |source| source.sites(sites)).unwrap_err().to_string(),
        &["datum", "Atlantis"],
    );
}

#[test]
fn krovak_counts_to_the_south_and_the_west() {
    let folder = Folder::new();
    let sites = folder.write("sites.csv", "id,lat,lon\nD,50.209,16.85\n");
    for (code, point) in [("5513", "1050538.63,568991"), ("5514", "-568991,-1050538.63")] {
        let loaded = load_with(format!("x,y,demand\n{point},1\n"), |source| source.crs(code).sites(&sites));
        assert_eq!(reach(&loaded.unwrap().instance), ["1>D"], "{code}");
    }
}

#[test]
fn geojson_is_in_degrees_or_says_that_it_is_not() {
    let folder = Folder::new();
    folder.write("a.csv", "x,y,demand\n500000,0,1\n");
    let point = |layer: &Value| layer["features"][0]["geometry"]["coordinates"].clone();
    folder.run("solve a.csv --radius 1 --crs EPSG:32632 --json saved.json --geojson solved.geojson");
    folder.run("report saved.json --geojson saved.geojson");
    for layer in ["solved.geojson", "saved.geojson"].map(|name| folder.json(name)) {
        assert_eq!((point(&layer), layer.get("crs")), (json!([9.0, 0.0]), None));
    }
    folder.run("solve a.csv --radius 1 --unit m --geojson plane.geojson");
    assert_eq!(point(&folder.json("plane.geojson")), json!([500_000.0, 0.0]));
    assert_says(&folder.json("plane.geojson")["crs"].to_string(), &["LOCAL_CS"]);
}

#[test]
fn sites_keep_their_coordinates_where_the_places_have_none() {
    let folder = Folder::new();
    folder.write("a.csv", "id,demand\nAsh,1\n");
    folder.write("b.csv", "id,lat,lon\nHall,7.5,-4.5\n");
    folder.write("d.csv", "place,site,km\nAsh,Hall,1\n");
    folder.run("solve a.csv --sites b.csv --distances d.csv --radius 2 --plan-csv p.csv --geojson p.geojson --report p.html");
    assert_says(&folder.read("p.csv"), &[",-4.5,7.5"]);
    assert_eq!(folder.json("p.geojson")["features"][0]["geometry"]["coordinates"], json!([-4.5, 7.5]));
}
