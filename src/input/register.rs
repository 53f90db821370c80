//! The register of EPSG: a system by its code, and the shift of a datum by its name.

use std::ops::Range;
use std::sync::LazyLock;

use super::words::words;

pub(super) const WGS_84: &str = "+proj=longlat +datum=WGS84";
/// The mean shift of NAD 27 (EPSG:1173). Its exact one needs a grid file.
pub(super) const NAD_27: &str = "+ellps=clrk66 +towgs84=-8,160,176";
/// Geographic systems have their codes here.
const GEOGRAPHIC: Range<u16> = 3800..9000;
/// The datums that ESRI calls otherwise than EPSG does, with the code of a system on each.
const ESRI_DATUMS: [(&str, u16); 7] = [
    ("australian1966", 4202),
    ("australian1984", 4203),
    ("bogota", 4218),
    ("ggrs1987", 4121),
    ("israel", 4141),
    ("provisionalsamerican1956", 4248),
    ("pulkovo1942adj1958", 4179),
];

/// A system of the register, as `build.rs` has kept it.
struct Entry {
    code: u16,
    proj4: &'static str,
    wkt: &'static str,
}

/// By rising code.
static REGISTER: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let entry = |line: &'static str| {
        let mut fields = line.split('\t');
        Some(Entry { code: fields.next()?.parse().ok()?, proj4: fields.next()?, wkt: fields.next()? })
    };
    include_str!(concat!(env!("OUT_DIR"), "/register.tsv")).lines().filter_map(entry).collect()
});

fn entry(code: u16) -> Option<&'static Entry> {
    REGISTER.binary_search_by_key(&code, |entry| entry.code).ok().map(|at| &REGISTER[at])
}

/// A system as PROJ writes it. Some common ones go by numbers that EPSG does not have, or has withdrawn.
pub(super) fn by_code(code: u32) -> Option<String> {
    let world = |projection| Some(format!("+proj={projection} +datum=WGS84 +units=m"));
    match code {
        3785 | 102_100 | 102_113 | 900_913 => by_code(3857),
        41_001 | 54_004 => world("merc"),
        53_004 => Some("+proj=merc +R=6371000 +units=m".into()),
        54_001 | 32_662 | 32_663 => world("eqc"),
        54_008 => world("sinu"),
        54_009 => world("moll"),
        102_067 => by_code(5514),
        // With heights.
        4979 | 9518 | 9705 | 9707 => Some(WGS_84.into()),
        _ => Some(entry(code.try_into().ok()?)?.proj4.into()),
    }
}

/// The shift to WGS 84 of a datum, as PROJ writes it: by the code of its system, or else by its name in WKT.
pub(super) fn shift_of(wkt: &str, code: Option<u32>) -> Option<String> {
    let wanted = datum_names(wkt);
    let alias =
        ESRI_DATUMS.iter().find(|alias| wanted.iter().any(|name| name == alias.0)).map(|alias| alias.1);
    let coded = code.and_then(|code| code.try_into().ok()).or(alias).and_then(entry);
    let systems = GEOGRAPHIC.filter_map(entry).filter(|own| own.wkt.starts_with("GEOGCS"));
    let named = systems.filter(|own| datum_names(own.wkt).iter().any(|name| wanted.contains(name)));
    coded.into_iter().chain(named).find_map(|own| match between(own.wkt, "TOWGS84[", ']') {
        Some(shift) => Some(format!("+towgs84={shift}")),
        None => own.proj4.contains("+datum=NAD27").then(|| NAD_27.into()),
    })
}

/// The names of the datum and of its geographic system, without what ESRI and EPSG spell differently.
fn datum_names(wkt: &str) -> Vec<String> {
    let plain = |name: &str| {
        let telling = words(name).into_iter().filter(|word| !["d", "gcs", "datum"].contains(&word.as_str()));
        telling.collect::<String>()
    };
    let keys = ["DATUM[\"", "GEOGCS[\"", "GEOGCRS[\"", "GEODCRS[\""];
    keys.iter().filter_map(|key| between(wkt, key, '"')).map(plain).collect()
}

fn between<'a>(text: &'a str, start: &str, end: char) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}
