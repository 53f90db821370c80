//! Damaged and oversized files: each is read or refused in one line, with no panic, and in bounded memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut::input::{Error, HiddenRows, Loaded, Source};

use crate::saved::{self, Parts, geojson, geojson_point, gzip, ods, ods_rows, square, xlsx, xlsx_rows, zip};
use crate::support::{Folder, VILLAGES, assert_says, demands, fixture, load_with};

/// The most memory that reading may take: for a small table, and for one that damage has made millions of cells long.
const LITTLE: isize = 64 << 20;
const MUCH: isize = 512 << 20;
/// How many damaged copies of each file are read, unless `TAILCUT_FUZZ_CASES` says.
const CASES: u64 = 250;

thread_local! {
    /// The bytes that this thread holds, and the most that it has held.
    static MEMORY: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(change: isize) {
    let (held, most) = MEMORY.get();
    MEMORY.set((held + change, most.max(held + change)));
}

// SAFETY: each call is refused or passed on as it is, and counting allocates nothing.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // As under a cap on memory: a parser that only tries to reserve so much goes on, and any other aborts.
        if layout.size() as isize > MUCH {
            return std::ptr::null_mut();
        }
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[track_caller]
fn load_within(memory: isize, file: &[u8], set: impl FnOnce(Source) -> Source) -> Result<Loaded, Error> {
    MEMORY.set((0, 0));
    let outcome = load_with(file, set);
    let most = MEMORY.get().1;
    assert!(most <= memory, "{most} bytes for {:.3000}", file.escape_ascii().to_string());
    outcome
}

/// Cuts, repeats and overwrites stretches, and puts extreme numbers in the place of others.
fn damage(bytes: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    const NUMBERS: [&str; 8] =
        ["0", "-1", "16385", "1048576000", "18446744073709551615", "1e308", "1e999", "NaN"];
    const WORDS: [&[u8]; 5] = [&[0; 4], &[0xff; 4], b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff", b"\0\0\0\x10"];
    const SIGNS: &str = "<>/\"=&,;:\t\n[](){}#+-.é€\0";
    for _ in 0..random.random_range(1..=3) {
        let at = random.random_range(0..=bytes.len());
        let end = (at + random.random_range(1..40)).min(bytes.len());
        let over = |length: usize| at..(at + length).min(bytes.len());
        let (range, new): (_, Vec<u8>) = match random.random_range(0..12) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (at..end, Vec::new()),
            2 => (at..at, bytes[at..end].repeat(random.random_range(1..200))),
            3 | 4 => (over(1), vec![random.random()]),
            5 | 6 => (over(4), WORDS.choose(random).unwrap().to_vec()),
            7 => (over(1), SIGNS.chars().collect::<Vec<_>>().choose(random).unwrap().to_string().into()),
            _ => {
                let start = at + bytes[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
                let digits = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                (start..start + digits, NUMBERS.choose(random).unwrap().as_bytes().into())
            }
        };
        bytes.splice(range, new);
    }
}

/// Damages one part of a file at a time, so that the damage gets past the checksums of an archive.
fn fuzz(parts: &Parts, mut read: impl FnMut(&Parts) -> Result<Loaded, Error>) {
    read(parts).unwrap();
    let cases = std::env::var("TAILCUT_FUZZ_CASES").map_or(CASES, |cases| cases.parse().unwrap());
    let mut refused = 0;
    for seed in 0..cases {
        let (mut random, mut copy) = (ChaCha8Rng::seed_from_u64(seed), parts.clone());
        let part = if random.random() { 0 } else { random.random_range(0..parts.len()) };
        damage(&mut copy[part].1, &mut random);
        if let Err(error) = read(&copy) {
            let message = error.to_string();
            assert!(message.contains(".csv") && !message.contains('\n'), "seed {seed}: {message}");
            // Only other people's parsers may need the guard against panics.
            assert!(!message.contains("its parser failed") || parts[0].0 == "xls", "seed {seed}: {message}");
            refused += 1;
        }
    }
    assert!(0 < refused && refused < cases, "{refused} of {cases} copies of {} were refused", parts[0].0);
}

fn read_leniently(file: &[u8]) -> Result<Loaded, Error> {
    load_within(MUCH, file, |source| source.hidden_rows(HiddenRows::Skip).skip_unlocated())
}

fn fuzz_file(name: &'static str, file: impl Into<Vec<u8>>) {
    fuzz(&vec![(name, file.into())], |parts| read_leniently(&parts[0].1));
}

fn fuzz_archive(parts: Parts) {
    fuzz(&parts, |parts| read_leniently(&zip(parts)));
}

#[test]
fn damaged_workbooks() {
    let rows = xlsx_rows(
        r#"id,lat,lon,demand,status,day
<c r="A2" t="s"><v>0</v></c>,1,2,<c><f>1</f><v>3</v></c>,existing,<c s="1"><v>9</v></c>
B,4,5,6
~C,7,8,9
D,1,3,5"#,
    );
    let sheet = format!(r#"<col min="6" max="6" hidden="1"/>{rows}<mergeCell ref="E2:E3"/>"#);
    fuzz_archive(xlsx(&sheet, "A &amp; B", r#"<calcPr fullCalcOnLoad="1"/>"#));
    let rows = ods_rows(
        r#"lat,lon,demand,remark
1,2,3,<t:table-cell t:number-rows-spanned="2" t:number-columns-spanned="1"><x:p>a<x:s x:c="2"/>b</x:p></t:table-cell>
4,<t:table-cell t:number-columns-repeated="2" t:formula="1" o:value-type="float" o:value="7"/>
~7,8,9"#,
    );
    fuzz_archive(ods(&rows.replace("<t:table-row ", r#"<t:table-row t:number-rows-repeated="1" "#)));
}

#[test]
fn damaged_old_workbooks() {
    fuzz_file("xls", std::fs::read(fixture("filtered.xls")).unwrap());
}

/// The shapes reach far beyond the places, so that they are clipped.
#[test]
fn damaged_hazards_and_basemaps() {
    let rings =
        "[[[-9, 2], [-4.4, 7.4], [3, 9], [-4.6, 7.95], [-9, 2]], [[-4.52, 7.6], [-4.4, 7.6], [-4.5, 7.7]]]";
    let shapes = format!(
        r#"[{{"type": "MultiPolygon", "coordinates": [{rings}]}}, {{"type": "MultiLineString", "coordinates": {rings}}}]"#
    );
    let layer = format!(
        r#"{{"type": "Feature", "properties": {{"scenario": 2, "capacity": 0.5, "demand": 1.5}},
            "geometry": {{"type": "GeometryCollection", "geometries": {shapes}}}}}"#
    );
    let table = "scenario,capacity,wkt\n1,0,\"POLYGON ((-9 2, -4.4 7.4, 3 9, -4.6 7.95), (-4.52 7.6, -4.4 7.6, -4.5 7.7))\"\n";
    let folder = Folder::new();
    for file in [&layer, table] {
        fuzz(&vec![("layer", file.into())], |parts| {
            let path = folder.write("layer.csv", &parts[0].1);
            load_within(LITTLE, VILLAGES.as_bytes(), |source| source.hazard(&path).basemap(&path))
        });
    }
}

#[test]
fn damaged_layers() {
    let polygon = |x, y| format!(r#"{{"type": "Polygon", "coordinates": [{:?}]}}"#, square(x, y));
    fuzz_file("points", geojson(r#""crs": {"properties": {"name": "EPSG:3395"}},"#, geojson_point));
    fuzz_file("polygons", geojson("", polygon));
    fuzz_file("kml", saved::kml());
    #[cfg(feature = "geopackage")]
    fuzz_file("gpkg", saved::geopackage(&["north"], 4326, |x, y| [x, y]));
}

#[test]
fn damaged_shapefiles() {
    let utm = r#"PROJCS["UTM 32N",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],
        PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],
        PARAMETER["central_meridian",9],PARAMETER["scale_factor",0.9996],PARAMETER["false_easting",500000],UNIT["metre",1]]"#;
    for has_areas in [false, true] {
        fuzz_archive(saved::shapefile(has_areas, |x, y| [x * 5e4, y * 1e5], utm));
    }
}

#[test]
fn damaged_tables() {
    let wkb = "0101000020E6100000000000000000F03F0000000000000040";
    fuzz_file("wkt", format!("wkt;pop\nPOINT (1 2);3\nMULTIPOLYGON (((0 0,4 0,4 2,0 0)));5\n{wkb};6\n"));
    fuzz_file("geonames", saved::geonames());
    fuzz_file(
        "proj",
        "+proj=lcc +lat_1=33 +lat_2=45 +lon_0=-97 +a=6378137 +rf=298\nx,y,pop\n1,2,3\n4000,5000,6\n",
    );
    fuzz_file("hxl", "a,b,c\n#geo+lat,#geo+lon,#population\n7°30'N,2,3\n4,5,6\n");
    fuzz_file(
        "long",
        "id,lat,lon,scenario,demand,prob\nA,1,1,1,5,0.5\nA,1,1,2,6,0.5\nB,2,2,1,7,0.5\nB,2,2,2,8,0.5\n",
    );
    fuzz_file("zip", zip(&vec![("a.csv", VILLAGES.into())]));
}

#[test]
fn damaged_distances() {
    let folder = Folder::new();
    for routes in ["src,dst,km,min\n1,2,1,1.5\n2,3,NA,\n3,1,9,9\n", ",1,2,3\n1,0,1,9\n2,1,0,NA\n3,9,9,0\n"] {
        fuzz(
            &vec![("routes", routes.into()), ("places", "zone,demand\n1,50\n2,60\n3,70\n".into())],
            |parts| {
                load_within(LITTLE, &parts[1].1, |source| {
                    source.distances(folder.write("routes.csv", &parts[0].1))
                })
            },
        );
    }
}

#[test]
fn a_few_bytes_that_stand_for_too_many_are_refused_by_the_limit() {
    let repeated = |rows: u64, columns: u64| {
        let cell =
            format!(r#"<t:table-cell t:number-columns-repeated="{columns}"><x:p>x</x:p></t:table-cell>"#);
        let row = format!(r#"<t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row>"#);
        zip(&ods(&(ods_rows("lat,lon,demand\n1,1,1") + &row)))
    };
    let mut boastful = zip(&vec![("a.csv", VILLAGES.into())]);
    let entry = boastful.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    boastful[entry + 27] = 0x7f;
    for (file, limit) in [
        (repeated(1_000_000_000, 1), "25 million cells"),
        (repeated(1_000_000, 1000), "25 million cells"),
        (repeated(1, 1_000_000_000), "16384 columns"),
        (boastful, "1 GiB"),
        (format!("lat,lon{}\n1,1", ",".repeat(250_000)).into(), "250000 columns"),
        (format!("<kml>{}", "<a>".repeat(1000)).into(), "100 deep"),
        (gzip(gzip(gzip(VILLAGES))), "archives within archives"),
    ] {
        assert_says(&load_within(LITTLE, &file, |source| source).unwrap_err().to_string(), &[limit]);
    }
}

#[test]
fn empty_cells_take_no_room() {
    let rows = (0..3000).map(|row| format!("1,{},5,<c r=\"XFD1\" t=\"s\"><v>0</v></c>\n", row as f64 / 20.0));
    let wide = zip(&xlsx(&xlsx_rows(&format!("lat,lon,demand\n{}", rows.collect::<String>())), "x", ""));
    let feature = |key| {
        let point = geojson_point(key as f64 / 20.0, 1.0);
        format!(r#"{{"properties": {{"pop": 5, "k{key}": 1}}, "geometry": {point}}}"#)
    };
    for file in [wide, (0..3000).map(feature).collect::<String>().into()] {
        assert_eq!(demands(&load_within(LITTLE, &file, |source| source).unwrap().instance, 0), [5.0; 3000]);
    }
}

#[test]
fn a_coordinate_system_that_nests_deeply_is_not_followed() {
    let prj = r#"GEOGCS["a","#.repeat(90);
    let file = zip(&saved::shapefile(false, |x, y| [x, y], &prj));
    assert_says(&load_within(LITTLE, &file, |source| source).unwrap_err().to_string(), &["is not known"]);
}
