//! The frontier and the chosen plan for other programs: CSV for spreadsheets, GeoJSON for QGIS.
//!
//! Both forms of a plan list the same records: its sites, then every place, in the plan's worst scenario.

use std::io::{self, Write};

use geojson::{Feature, FeatureCollection, Geometry, JsonObject};
use serde_json::{Value, json};

use super::Report;
use super::allocation::Allocation;
use super::number::Number;
use crate::input::Unit;
use crate::input::format::guard::guarded;
use crate::instance::{Label, Place, Position, Site, SiteStatus};

const PLAN_COLUMNS: [&str; 12] = [
    "kind",
    "id",
    "name",
    "scenario",
    "demand",
    "served",
    "site",
    "site_name",
    "places",
    "capacity",
    "cost",
    "existing",
];

/// A site or a place, with a value for some of [`PLAN_COLUMNS`].
struct Record {
    position: Option<Position>,
    fields: JsonObject,
}

impl Report {
    /// Writes one row for each plan of the frontier, and of any frontier that it is compared with.
    pub fn write_frontier_csv(&self, out: impl Write) -> io::Result<()> {
        let header =
            ["cost", "sites", "cvar", "lower_bound", "mean_loss", "worst_loss", "covered", "alpha", "open"];
        let demand = self.mean(&self.total_demands());
        let rows = self
            .all_curves()
            .flat_map(|curve| curve.entries.iter().map(move |entry| (curve, entry)))
            .map(|(curve, entry)| {
                let open: Vec<&str> =
                    entry.open.iter().map(|site| self.instance.site(site).id.as_str()).collect();
                vec![
                    json!(Number(entry.cost)),
                    json!(open.len()),
                    json!(entry.cvar),
                    json!(entry.lower_bound),
                    rounded(self.mean(&entry.uncovered)),
                    json!(Number(self.worst(entry))),
                    rounded(self.covered(entry, demand)),
                    rounded(1.0 - super::tail_share(&self.instance, curve.level)),
                    json!(open.join(" | ")),
                ]
            });
        write_csv(out, &header, rows)
    }

    /// Writes the chosen plan: one row for each open site, then one for each place.
    pub fn write_plan_csv(&self, out: impl Write) -> io::Result<()> {
        let records = self.records()?.1;
        let is_planar = records.iter().any(|record| matches!(record.position, Some(Position::Planar { .. })));
        let header = [&PLAN_COLUMNS[..], if is_planar { &["x", "y"] } else { &["lon", "lat"] }].concat();
        let rows = records.into_iter().map(|Record { position, mut fields }| {
            let values = PLAN_COLUMNS.map(|column| fields.remove(column).unwrap_or_default());
            let coordinates = position.map_or_else(Default::default, |at| at.east_north().map(Value::from));
            values.into_iter().chain(coordinates).collect()
        });
        write_csv(out, &header, rows)
    }

    /// Writes the chosen plan: a point for each open site and each place, and a line from a place to its site.
    ///
    /// Coordinates are longitudes and latitudes (RFC 7946). Planar ones whose system the [ground](Report::ground)
    /// does not know stay as they are, and the layer says that it lies on a plane.
    pub fn write_geojson(&self, mut out: impl Write) -> io::Result<()> {
        let (allocation, records) = self.records()?;
        let globe = self.scenery.globe();
        let locate =
            |position: Position| globe.as_ref().and_then(|globe| globe(position)).unwrap_or(position);
        let is_planar =
            |record: &Record| matches!(record.position.map(locate), Some(Position::Planar { .. }));
        let crs =
            records.iter().any(is_planar).then(|| JsonObject::from_iter([("crs".into(), self.plane())]));
        let feature = |geometry: Option<geojson::Value>, fields| Feature {
            geometry: geometry.map(Geometry::new),
            properties: Some(fields),
            ..Feature::default()
        };
        let trips = self.instance.places().filter_map(|place| {
            let from = self.instance.place(place).position?;
            let to =
                self.instance.site(allocation.sites[place.index()]?).position.filter(|&to| to != from)?;
            let mut fields = self.place_record(&allocation, place).fields;
            fields["kind"] = "trip".into();
            Some(feature(Some(trip(locate(from), locate(to))), fields))
        });
        let points = records.into_iter().map(|Record { position, fields }| {
            feature(position.map(|at| geojson::Value::Point(locate(at).east_north().into())), fields)
        });
        let layer =
            FeatureCollection { bbox: None, features: points.chain(trips).collect(), foreign_members: crs };
        serde_json::to_writer(&mut out, &layer)?;
        writeln!(out)
    }

    /// The `crs` member that keeps a GIS from taking planar coordinates for degrees.
    fn plane(&self) -> Value {
        let metres = self.about.unit.and_then(Unit::kilometres).map_or(1.0, |kilometres| 1000.0 * kilometres);
        json!({ "type": "name", "properties": { "name": format!(r#"LOCAL_CS["Plane",UNIT["unit",{metres}]]"#) } })
    }

    fn records(&self) -> io::Result<(Allocation<'_>, Vec<Record>)> {
        let entry = self.chosen_entry()?;
        let allocation = self.allocation(entry, &self.plan(entry)?);
        let sites = entry.open.iter().map(|site| self.site_record(&allocation, site));
        let records =
            sites.chain(self.instance.places().map(|place| self.place_record(&allocation, place))).collect();
        Ok((allocation, records))
    }

    fn site_record(&self, allocation: &Allocation<'_>, site: Site) -> Record {
        let fields = [
            ("demand", json!(Number(allocation.asked(site)))),
            ("served", json!(Number(allocation.handed_out(site)))),
            ("places", json!(allocation.places_at(site))),
            ("capacity", json!(allocation.capacity(site).map(Number))),
            ("cost", json!(Number(self.instance.cost(site)))),
            ("existing", json!(self.instance.status(site) == SiteStatus::Existing)),
        ];
        record("site", self.instance.site(site), allocation, fields)
    }

    fn place_record(&self, allocation: &Allocation<'_>, place: Place) -> Record {
        let site = allocation.sites[place.index()].map(|site| self.instance.site(site));
        let fields = [
            ("demand", json!(Number(self.instance.demand(place, allocation.scenario)))),
            ("served", rounded(allocation.served(place))),
            ("site", json!(site.map(|site| &site.id))),
            ("site_name", json!(site.map(|site| &site.name))),
        ];
        record("place", self.instance.place(place), allocation, fields)
    }
}

fn record(
    kind: &str,
    label: &Label,
    allocation: &Allocation<'_>,
    rest: impl IntoIterator<Item = (&'static str, Value)>,
) -> Record {
    let first = [
        ("kind", json!(kind)),
        ("id", json!(label.id)),
        ("name", json!(label.name)),
        ("scenario", json!(allocation.scenario + 1)),
    ];
    let fields = first.into_iter().chain(rest).map(|(name, value)| (name.to_owned(), value)).collect();
    Record { position: label.position, fields }
}

/// A computed share or mean, without the noise in its last digits.
fn rounded(value: f64) -> Value {
    json!((value * 1e6).round() / 1e6)
}

fn write_csv(mut out: impl Write, header: &[&str], rows: impl Iterator<Item = Vec<Value>>) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header)?;
    for row in rows {
        writer.write_record(row.iter().map(|value| match value {
            Value::Null => String::new(),
            Value::String(text) => guarded(text),
            other => other.to_string(),
        }))?;
    }
    let bytes = writer.into_inner().map_err(|failed| failed.into_error())?;
    // Without the mark, Excel reads accents in the code page of the machine.
    if !bytes.is_ascii() {
        out.write_all("\u{feff}".as_bytes())?;
    }
    out.write_all(&bytes)
}

/// A line that goes the short way round the globe, cut in two where it crosses longitude 180 (RFC 7946, 3.1.9).
fn trip(from: Position, to: Position) -> geojson::Value {
    let ([x, y], [u, v]) = (from.east_north(), to.east_north());
    if matches!(from, Position::Planar { .. }) || (x - u).abs() <= 180.0 {
        return geojson::Value::LineString(vec![vec![x, y], vec![u, v]]);
    }
    let edge = 180_f64.copysign(x - u);
    let span = u + 2.0 * edge - x;
    let crossing = if span == 0.0 { y } else { y + (v - y) * (edge - x) / span };
    geojson::Value::MultiLineString(vec![
        vec![vec![x, y], vec![edge, crossing]],
        vec![vec![-edge, crossing], vec![u, v]],
    ])
}
