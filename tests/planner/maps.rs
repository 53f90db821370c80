//! Map layers in each format and coordinate system.

use tailcut::input::{Loaded, Role, Source, Unit};
use tailcut::instance::Position;

use crate::saved::{self, HAMLETS, geojson, geojson_point, gzip, shapefile, square, zip};
use crate::support::{Folder, assert_says, demands, load, load_with, message, reach};

const RADIUS_OF_THE_WEB: f64 = 6_378_137.0;
const WEB_MERCATOR: &str = r#"PROJCS["WGS_1984_Web_Mercator_Auxiliary_Sphere",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",
SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],
PROJECTION["Mercator_Auxiliary_Sphere"],UNIT["Meter",1.0]]"#;

fn degrees(lon: f64, lat: f64) -> [f64; 2] {
    [lon, lat]
}

/// Snyder's formula 7-7, for an ellipsoid of this eccentricity.
fn mercator(eccentricity: f64) -> impl Fn(f64, f64) -> [f64; 2] + Copy {
    move |lon, lat| {
        let sine = lat.to_radians().sin();
        let north = sine.atanh() - eccentricity * (eccentricity * sine).atanh();
        [lon.to_radians(), north].map(|angle| angle * RADIUS_OF_THE_WEB)
    }
}

fn table(header: &str, position: impl Fn(f64, f64) -> String) -> String {
    let rows = HAMLETS.map(|(name, lon, lat, people)| format!("{name},{},{people}\n", position(lon, lat)));
    format!("{header}\n{}", rows.concat())
}

#[track_caller]
fn assert_hamlets(Loaded { instance, .. }: &Loaded) {
    assert_eq!(reach(instance), ["1>1,2", "2>1,2", "3>3", "4>4"]);
    assert_eq!(demands(instance, 0), [120.0, 30.0, 250.0, 8.0]);
    for (place, (name, east, north, _)) in instance.places().zip(HAMLETS) {
        let label = instance.place(place);
        let Some(Position::Geographic { lat, lon }) = label.position else { panic!("{label:?}") };
        assert!(label.name == name && (lon - east).hypot(lat - north) < 1e-6, "{label:?}");
    }
}

#[test]
fn every_format_gives_the_same_places() {
    let polygon = |x, y| format!(r#"{{"coordinates": [[{:?}]], "type": "MultiPolygon"}}"#, square(x, y));
    let area = |x, y| format!("\"POLYGON (({}))\"", square(x, y).map(|[x, y]| format!("{x} {y}")).join(","));
    let binary = |x: f64, y: f64| format!("0000000001{:016X}{:016X}", x.to_bits(), y.to_bits());
    let pair = |x, y| format!("{x},{y}");
    let points = geojson("", geojson_point);
    let lines =
        points.lines().filter(|line| line.contains("geometry")).map(|line| line.trim_end_matches(','));
    let files: [Vec<u8>; _] = [
        points.clone().into(),
        lines.clone().collect::<Vec<_>>().join("\n").into(),
        lines.map(|line| format!("\u{1e}{line}\n")).collect::<String>().into(),
        gzip(geojson("", polygon)),
        saved::kml().into(),
        zip(&vec![("doc.kml", saved::kml().into()), ("files/pin.png", vec![0; 9])]),
        zip(&vec![("doc.kml", "<kml><NetworkLink/></kml>".into()), ("layers/a.kml", saved::kml().into())]),
        zip(&shapefile(false, degrees, "")),
        zip(&shapefile(false, mercator(0.0), &format!("{WEB_MERCATOR},VERTCS[\"heights\"]"))),
        zip(&shapefile(true, degrees, "")),
        saved::geonames().into(),
        format!("Places\n{}", saved::geonames().replace('"', "").replace('\t', ";").replace('.', ",")).into(),
        geojson("", |x, y| format!(r#"{{"type": "Point", "coordinates": ["{x}", "{y}"]}}"#)).into(),
        zip(&vec![("readme.txt", "Read me".into()), ("NO.txt", saved::geonames().into())]),
        table("name,WKT,population", |x, y| format!("POINT ({x} {y})")).into(),
        table("name,outline,population", area).into(),
        table("name,geom,population", binary).into(),
        table("#loc+name,#geo+lon,#geo+lat,#population+total", pair).into(),
        table("Lugar,Este,Norte,Gente\n#loc +name,#geo +lon,#geo +lat,#population", pair).into(),
    ];
    for file in files {
        assert_hamlets(&load(&file).unwrap_or_else(|error| panic!("{error}: {}", file.escape_ascii())));
    }
}

#[test]
fn a_shapefile_is_read_with_the_files_beside_it() {
    let folder = Folder::new();
    for (name, bytes) in shapefile(false, mercator(0.0), WEB_MERCATOR) {
        folder.write(name, bytes);
    }
    assert_hamlets(&Source::new(folder.path("a.shp"), 2.0).load().unwrap());
    assert_says(&folder.refusal("solve a.shp --radius 2 --csv a.dbf"), &["this is an input"]);
    std::fs::remove_file(folder.path("a.prj")).unwrap();
    assert_says(&folder.refusal("solve a.shp --radius 2"), &["--crs"]);
    assert_hamlets(&Source::new(folder.path("a.shp"), 2.0).crs("3857").load().unwrap());
    std::fs::remove_file(folder.path("a.dbf")).unwrap();
    assert_says(&folder.refusal("solve a.shp --radius 2"), &[".dbf file is missing"]);
}

#[test]
fn a_shapefile_has_its_shapes_where_its_index_says() {
    const HEADING: usize = 100;
    const RECORD: usize = 28;
    let mut parts = shapefile(false, degrees, "");
    parts[0].1[HEADING..].rotate_left(RECORD);
    for (entry, place) in parts[1].1[HEADING..].chunks_mut(8).zip([3, 0, 1, 2]) {
        entry[..4].copy_from_slice(&((HEADING + place * RECORD) as u32 / 2).to_be_bytes());
    }
    assert_hamlets(&load(zip(&parts)).unwrap());
}

#[test]
fn a_shapefile_names_its_code_page() {
    let mut parts = shapefile(false, degrees, "");
    for byte in &mut parts[2].1 {
        *byte = match *byte {
            0xc5 => 0x8f,
            0xf8 => 0x9b,
            other => other,
        };
    }
    let with = |label: &str| zip(&[&parts[..], &[("a.cpg", label.into())]].concat());
    for label in ["CP850", "OEM 865", "850\r\n"] {
        assert_hamlets(&load(with(label)).unwrap());
    }
    assert_says(&message(with("CP9999")), &["CP9999", "UTF-8"]);
}

#[test]
fn a_number_that_kml_declares_has_one_reading() {
    let layer = r#"<kml><Schema><SimpleField name="demand" type="float"/></Schema><Placemark><ExtendedData>
        <SimpleData name="demand">1.125</SimpleData></ExtendedData><Point><coordinates>1,2</coordinates></Point>
        </Placemark></kml>"#;
    assert_eq!(demands(&load(layer).unwrap().instance, 0), [1.125]);
}

#[test]
fn a_raster_is_refused_as_what_it_is() {
    for start in [&b"II*\0\x08\0\0\0"[..], b"MM\0+\0\x08", b"ncols 4\nnrows 4\n"] {
        assert_says(&message(start), &["raster", "into points"]);
        assert_says(&message(zip(&vec![("people.tif", start.into())])), &["raster"]);
    }
}

#[cfg(feature = "geopackage")]
#[test]
fn a_geopackage_with_its_layers() {
    assert_hamlets(&load(saved::geopackage(&["north"], 3857, mercator(0.0))).unwrap());
    assert_hamlets(&load(saved::geopackage(&["north"], 9707, degrees)).unwrap());
    let folder = Folder::new();
    folder.write("a.gpkg", saved::geopackage(&["north", "south"], 4326, degrees));
    assert_says(&folder.refusal("solve a.gpkg --radius 2"), &["a.gpkg#north"]);
    assert_hamlets(&Source::new(folder.path("a.gpkg#south"), 2.0).load().unwrap());
}

#[test]
fn mercator_stretches_no_distance_under_any_of_its_names() {
    let (sphere, ellipsoid) = (mercator(0.0), mercator(0.081_819_190_842_6));
    let systems = [
        ("EPSG:3857", sphere),
        ("EPSG:900913", sphere),
        ("EPSG:3785", sphere),
        ("ESRI:102100", sphere),
        ("+proj=merc +a=6378137 +b=6378137", sphere),
        ("urn:ogc:def:crs:EPSG::3395", ellipsoid),
        ("ESRI:54004", ellipsoid),
    ];
    for (name, project) in systems {
        let pair = |lon, lat| project(lon, lat).map(|value| value.to_string()).join(",");
        let crs = format!(r#""crs": {{"type": "name", "properties": {{"name": "{name}" }}}},"#);
        let point = |lon, lat| geojson_point(project(lon, lat)[0], project(lon, lat)[1]);
        assert_hamlets(&load(table(&format!("In {name}\nname,X (m),Y (m),population"), pair)).unwrap());
        assert_hamlets(&load_with(table("name,x,y,population", pair), |source| source.crs(name)).unwrap());
        assert_hamlets(&load_with(geojson(&crs, point), |source| source.unit(Unit::Metres)).unwrap());
    }
}

#[test]
fn a_system_that_is_not_known_is_refused_if_it_stretches() {
    let pair = |lon, lat| mercator(0.0)(lon, lat).map(|value| value.to_string()).join(",");
    let named = |name| table(&format!("In {name}\nname,X (m),Y (m),population"), pair);
    for name in ["ESRI:54003", "Mercator", "+proj=gall"] {
        assert_says(&message(named(name)), &[name, "stretches", "--crs"]);
        assert_hamlets(&load_with(named(name), |source| source.crs("EPSG:3857")).unwrap());
    }
    assert_says(&message(named("EPSG:99999").replace(" (m)", "")), &["99999", "--crs", "--unit"]);
    assert_says(&load(named("EPSG:99999")).unwrap().notes.concat(), &["taken to be true to scale"]);
    let coded =
        |source: Source| source.column(Role::X, "x_3857").column(Role::Y, "y_3857").unit(Unit::Metres);
    assert_hamlets(&load_with(table("name,x_3857,y_3857,population", pair), coded).unwrap());
}

#[test]
fn places_and_sites_may_be_in_different_systems() {
    let folder = Folder::new();
    // The central meridian of zone 32 is at 9 degrees east, where 60 degrees north is 6,651,411 m from the equator.
    let sites = folder.write("sites.csv", "EPSG:32632\nid,x,y\nNear,500000,6653300\nFar,500000,6653500\n");
    let loaded = load_with("lat,lon,demand\n60,9,1\n", |source| source.sites(sites)).unwrap();
    assert_eq!(reach(&loaded.instance), ["1>Near"]);
}

#[test]
fn a_feature_with_no_position_is_named_or_left_out() {
    let line = r#"{"type": "LineString", "coordinates": [[1, 2], [3, 4]]}"#;
    for (odd, fault) in [("null", "no geometry"), (line, "is a line")] {
        let layer = geojson("", |x, y| if x == 11.0 { odd.into() } else { geojson_point(x, y) });
        assert_says(&message(&layer), &["row 4", fault, "--skip-unlocated"]);
        let Loaded { instance, notes, .. } = load_with(&layer, Source::skip_unlocated).unwrap();
        assert_eq!(demands(&instance, 0), [120.0, 30.0, 250.0]);
        assert_says(&notes.concat(), &["1 of the rows have no position"]);
    }
}
