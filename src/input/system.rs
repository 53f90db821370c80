//! Coordinate systems: finding one in what a file says, and turning its coordinates into degrees.

use proj4rs::Proj;

use super::geometry::Xy;
use super::limits;
use super::register::{self, NAD_27, WGS_84, by_code};
use super::words::{has_any, words};

/// The axis of WGS 84 in metres, and the square of its eccentricity.
const ELLIPSOID: (f64, f64) = (6_378_137.0, 0.006_694_379_990_14);
/// A map is true to scale if it errs no more than the sphere does on which degrees are measured.
const SCALE_TOLERANCE: f64 = 0.005;
/// The length in metres of the steps that measure the scale.
const STEP: f64 = 100.0;
/// The geographic systems of EPSG that count in grads.
const IN_GRADS: [u32; 6] = [4807, 4810, 4811, 4816, 4821, 4902];

/// ESRI's codes for maps of the whole world, and words in the names of such maps.
const WORLD_CODES: std::ops::Range<u32> = 53_000..55_000;
const WORLD_MAPS: &str =
    "world sphere cylindrical carree eqc cea mill miller gall robin robinson wintri winkel";

/// What a text says of a coordinate system.
#[derive(Clone, Debug)]
pub(super) enum Stated {
    Known(Box<System>),
    Unknown(Unknown),
}

/// A system whose coordinates cannot be turned into degrees.
#[derive(Clone, Debug)]
pub(super) struct Unknown {
    pub(super) name: String,
    /// It is Mercator or a map of the whole world, and so is far from true to scale.
    pub(super) stretches: bool,
}

/// A datum whose shift to WGS 84 is not known.
#[derive(Clone, Debug)]
pub(super) struct LooseDatum {
    /// The name of a system that has it.
    pub(super) system: String,
    /// The axis of its ellipsoid, which tells one from another.
    pub(super) axis: f64,
}

#[derive(Clone, Debug)]
pub(super) struct System {
    pub(super) name: String,
    /// As PROJ writes it.
    pub(super) definition: String,
    own: Proj,
    wgs_84: Proj,
    in_grads: bool,
}

impl Stated {
    /// Finds WKT, a PROJ line, an EPSG or ESRI code, or the name of Mercator, anywhere in a text.
    pub(super) fn find(text: &str) -> Option<Self> {
        let words = words(text);
        let known = |name: String, definition: Option<String>, in_grads| {
            let system = definition.and_then(|definition| System::new(&name, &definition, in_grads));
            let stretches = is_mercator(&words)
                || has_any(&self::words(&name), WORLD_MAPS)
                || code(&words).is_some_and(|code| WORLD_CODES.contains(&code));
            system.map_or(Self::Unknown(Unknown { name, stretches }), |system| Self::Known(Box::new(system)))
        };
        let has = |word: &str| words.iter().any(|found| found == word);
        let starts = ["PROJCS[", "PROJCRS[", "GEOGCS[", "GEOGCRS[", "GEODCRS[", "LOCAL_CS["];
        if let Some(start) = starts.iter().filter_map(|start| text.find(start)).min() {
            // What stands around it, such as a system of heights, does not matter.
            let wkt = first_element(&text[start..]);
            let name = wkt.split('"').nth(1).unwrap_or_default().to_owned();
            // Old files describe the web's Mercator as if it were on the ellipsoid.
            let definition = match is_web_mercator(&self::words(&name)) {
                true => by_code(3857),
                false => limits::is_shallow(wkt).then(|| proj4wkt::wkt_to_projstring(wkt).ok()).flatten(),
            };
            let definition =
                definition.map(|definition| shifted(definition, wkt)).or_else(|| by_code(own_code(wkt)?));
            return Some(known(name, definition, has("grad")));
        }
        if text.contains("+proj=") {
            let line =
                text.split_whitespace().filter(|word| word.starts_with('+')).collect::<Vec<_>>().join(" ");
            return Some(known(line.clone(), Some(line), false));
        }
        match code(&words) {
            Some(code) => Some({
                let register = if has("esri") { "ESRI" } else { "EPSG" };
                known(format!("{register}:{code}"), by_code(code), IN_GRADS.contains(&code))
            }),
            None if has("crs84") || has("crs83") => Some(known("CRS84".into(), Some(WGS_84.into()), false)),
            None if is_web_mercator(&words) => Some(known("Web Mercator".into(), by_code(3857), false)),
            None => is_mercator(&words).then(|| known("Mercator".into(), None, false)),
        }
    }
}

/// A definition with the shift of its datum. ESRI's files and newer ones of GDAL state none, and then the parser takes
/// it for zero on a modern ellipsoid, which is 300 m off in Greece.
fn shifted(definition: String, wkt: &str) -> String {
    let is_wanting = !wkt.contains("TOWGS84") && !definition.contains("+R=");
    let Some(shift) = is_wanting.then(|| register::shift_of(wkt, own_code(wkt))).flatten() else {
        return definition;
    };
    let rest = definition.split_whitespace().filter(|word| !word.starts_with("+towgs84"));
    rest.chain([shift.as_str()]).collect::<Vec<_>>().join(" ")
}

/// A text up to the bracket that closes its first.
fn first_element(wkt: &str) -> &str {
    let mut depth = 0;
    let closes = |byte| {
        depth += i32::from(byte == b'[') - i32::from(byte == b']');
        byte == b']' && depth == 0
    };
    wkt.bytes().position(closes).map_or(wkt, |end| &wkt[..=end])
}

/// Mercator proper, whose scale grows towards the poles, and not one of its turned forms.
fn is_mercator(words: &[String]) -> bool {
    let has = |names: &[&str]| words.iter().any(|word| names.contains(&word.as_str()));
    has(&["mercator", "merc", "webmerc", "webmercator"])
        && !has(&["transverse", "transversal", "oblique", "utm"])
}

fn is_web_mercator(words: &[String]) -> bool {
    let marks = ["web", "webmercator", "pseudo", "google", "spherical", "visualisation"];
    is_mercator(words) && words.iter().any(|word| marks.contains(&word.as_str()))
}

/// The number after the name of a register, past the version that a URN or an address puts between them.
fn code(words: &[String]) -> Option<u32> {
    let after = |at: usize| {
        let rest =
            ["epsg", "esri", "srid", "wkid", "osgeo"].iter().find_map(|name| words[at].strip_prefix(name))?;
        let near = [rest].into_iter().chain(words[at + 1..].iter().take(4).map(String::as_str));
        near.filter_map(|word| word.parse().ok()).find(|&number| number >= 1000)
    };
    (0..words.len()).find_map(after)
}

/// The code of a whole system stands last in its WKT, inside the outermost brackets only.
fn own_code(wkt: &str) -> Option<u32> {
    let last = &wkt[wkt.rfind("AUTHORITY[").or_else(|| wkt.rfind("ID["))?..];
    code(&words(last)).filter(|_| last.matches(']').count() == 2)
}

impl System {
    pub(super) fn new(name: &str, definition: &str, in_grads: bool) -> Option<Self> {
        // Grids of corrections are files that we do not have. Beyond a mean shift they move a point by metres.
        let kept = definition.split_whitespace().filter(|word| !word.contains("grids="));
        let definition = kept.collect::<Vec<_>>().join(" ").replace("+datum=NAD27", NAD_27);
        let own =
            Proj::from_proj_string(&definition).ok().filter(|own| own.has_inverse() && !own.is_geocent())?;
        Some(Self {
            name: name.into(),
            definition,
            own,
            wgs_84: Proj::from_proj_string(WGS_84).ok()?,
            in_grads,
        })
    }

    /// The length of its unit, unless that is an angle.
    pub(super) fn metres(&self) -> Option<f64> {
        (!self.own.is_latlong()).then(|| self.own.to_meter())
    }

    /// Its datum, if it is not known how far that lies from WGS 84. That may be hundreds of metres.
    pub(super) fn loose_datum(&self) -> Option<LooseDatum> {
        let (major, minor) = self.own.ellipse_parameters();
        let is_tied = ["+towgs84=", "+datum="].iter().any(|key| self.definition.contains(key));
        let is_global = major == minor || (major - ELLIPSOID.0).abs() < 2.5;
        (!is_tied && !is_global).then(|| LooseDatum { system: self.name.clone(), axis: major.round() })
    }

    /// Whether its coordinates are the degrees of WGS 84, to within metres.
    pub(super) fn is_wgs_84(&self) -> bool {
        let moves = |word: &str| match word.split_once('=') {
            Some(("+towgs84", shift)) => shift.contains(|c| ('1'..='9').contains(&c)),
            Some(("+datum", datum)) => !["WGS84", "NAD83"].contains(&datum),
            other => other.is_some_and(|pair| pair.0 == "+pm"),
        };
        self.own.is_latlong() && !self.in_grads && !self.definition.split(' ').any(moves)
    }

    /// Longitude and latitude on WGS 84.
    pub(super) fn to_degrees(&self, point: Xy) -> Option<Xy> {
        let per_unit = if self.in_grads { 0.9 } else { 1.0 };
        let [x, y] =
            if self.own.is_latlong() { point.map(|angle| (angle * per_unit).to_radians()) } else { point };
        let (lon, lat) = proj4rs::adaptors::transform_xy(&self.own, &self.wgs_84, x, y).ok()?;
        Some([lon, lat].map(f64::to_degrees)).filter(|[lon, lat]| lon.abs() <= 360.0 && lat.abs() <= 90.0)
    }

    /// The reverse of [`System::to_degrees`], for a projection.
    pub(super) fn project(&self, degrees: Xy) -> Option<Xy> {
        let [lon, lat] = degrees.map(f64::to_radians);
        proj4rs::adaptors::transform_xy(&self.wgs_84, &self.own, lon, lat).ok().map(Xy::from)
    }

    /// Whether straight lines near a point are as long on the map as on the ground, in every direction.
    pub(super) fn is_true_to_scale(&self, [x, y]: Xy) -> bool {
        let is_true = |[east, north]: Xy| {
            let step = STEP / self.metres()?;
            let (from, to) =
                (self.to_degrees([x, y])?, self.to_degrees([x + east * step, y + north * step])?);
            Some((ground_metres(from, to) / (STEP * east.hypot(north)) - 1.0).abs() <= SCALE_TOLERANCE)
        };
        [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].into_iter().all(|direction| is_true(direction) == Some(true))
    }

    /// Whether a point means the same in both, however they are written.
    pub(super) fn agrees_with(&self, other: &Self, point: Xy) -> bool {
        self.to_degrees(point).zip(other.to_degrees(point)).is_some_and(|(a, b)| ground_metres(a, b) < 1.0)
    }
}

/// The length of a short step on the ellipsoid, from its two radii of curvature.
fn ground_metres(from: Xy, to: Xy) -> f64 {
    let (axis, eccentricity) = ELLIPSOID;
    let latitude = from[1].midpoint(to[1]).to_radians();
    let flattening = 1.0 - eccentricity * latitude.sin().powi(2);
    let east = (to[0] - from[0]).to_radians() * latitude.cos() * axis / flattening.sqrt();
    let north = (to[1] - from[1]).to_radians() * axis * (1.0 - eccentricity) / flattening.powf(1.5);
    east.hypot(north)
}
