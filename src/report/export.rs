//! The frontier and the chosen plan for other programs: CSV for spreadsheets, GeoJSON for QGIS.
//!
//! Both forms of a plan list the same [`Records`].

use std::io::{self, Write};

use geojson::{Feature, FeatureCollection, Geometry, JsonObject};
use serde_json::{Value, json};

use super::Report;
use super::number::Number;
use super::records::{Cells, FIRST_COLUMNS, Record, Records, rounded};
use crate::input::Unit;
use crate::input::format::guard::guarded;
use crate::instance::{AssignmentRule, Position};

impl Report {
    /// Writes one row for each plan of the frontier, and of any frontier that it is compared with.
    pub fn write_frontier_csv(&self, out: impl Write) -> io::Result<()> {
        let mut header = vec![
            "cost",
            "sites",
            "cvar",
            "lower_bound",
            "mean_loss",
            "worst_loss",
            "covered",
            "alpha",
            "open",
        ];
        header.extend(self.compares_radii().then_some("radius"));
        let demand = self.mean(&self.total_demands());
        let rows = self
            .all_curves()
            .flat_map(|curve| curve.entries.iter().map(move |entry| (curve, entry)))
            .map(|(curve, entry)| {
                let open: Vec<&str> =
                    entry.open.iter().map(|site| self.instance.site(site).id.as_str()).collect();
                let mut row = vec![
                    json!(Number(entry.cost)),
                    json!(open.len()),
                    json!(entry.cvar),
                    json!(entry.lower_bound),
                    rounded(self.mean(&entry.uncovered)),
                    json!(Number(self.worst(entry))),
                    rounded(self.covered(entry, demand)),
                    rounded(1.0 - super::tail_share(&self.instance, curve.level)),
                    json!(open.join(" | ")),
                ];
                row.extend(self.compares_radii().then(|| json!(self.radius_of(curve))));
                row
            });
        write_csv(out, &header, rows)
    }

    /// Writes the chosen plan: one row for each open site, for each place and for each district. Where places may be
    /// split, each part of one has a row too.
    pub fn write_plan_csv(&self, out: impl Write) -> io::Result<()> {
        let records = Records::new(self, Cells::AsText)?;
        let is_planar = matches!(self.instance.any_position(), Some(Position::Planar { .. }));
        let (axes, later) = (if is_planar { ["x", "y"] } else { ["lon", "lat"] }, records.later_columns());
        let header: Vec<&str> =
            FIRST_COLUMNS.into_iter().chain(axes).chain(later.iter().map(String::as_str)).collect();
        let parts = (self.instance.rule() == AssignmentRule::Split).then(|| records.trips());
        let all = records.points().chain(parts.into_iter().flatten()).chain(records.districts());
        let rows = all.map(|Record { position, mut fields, .. }| {
            let coordinates = position.into_iter().flat_map(|at| axes.into_iter().zip(at.east_north()));
            fields.extend(coordinates.map(|(axis, value)| (axis.to_owned(), value.into())));
            header.iter().map(|&column| fields.remove(column).unwrap_or_default()).collect()
        });
        write_csv(out, &header, rows)
    }

    /// Writes the chosen plan: a point for each open site and each place, a line for each trip, and a
    /// feature with no geometry for each district.
    ///
    /// Coordinates are longitudes and latitudes (RFC 7946). Planar ones whose system the [ground](Report::ground)
    /// does not know stay as they are, and the layer says that it lies on a plane.
    pub fn write_geojson(&self, mut out: impl Write) -> io::Result<()> {
        let records = Records::new(self, Cells::Typed)?;
        let globe = self.scenery.globe();
        let locate =
            |position: Position| globe.as_ref().and_then(|globe| globe(position)).unwrap_or(position);
        let is_planar = matches!(self.instance.any_position().map(locate), Some(Position::Planar { .. }));
        let crs = is_planar.then(|| JsonObject::from_iter([("crs".into(), self.plane())]));
        let feature = |geometry: Option<geojson::Value>, fields| Feature {
            geometry: geometry.map(Geometry::new),
            properties: Some(fields),
            ..Feature::default()
        };
        let trips = records.trips().filter_map(|Record { position, end, fields }| {
            let (from, to) = position.zip(end).filter(|(from, to)| from != to)?;
            Some(feature(Some(trip(locate(from), locate(to))), fields))
        });
        let point = |Record { position, fields, .. }| {
            feature(position.map(|at| geojson::Value::Point(locate(at).east_north().into())), fields)
        };
        let features =
            records.points().map(point).chain(trips).chain(records.districts().map(point)).collect();
        let layer = FeatureCollection { bbox: None, features, foreign_members: crs };
        serde_json::to_writer(&mut out, &layer)?;
        writeln!(out)
    }

    /// The `crs` member that keeps a GIS from taking planar coordinates for degrees.
    fn plane(&self) -> Value {
        let metres = self.about.unit.and_then(Unit::kilometres).map_or(1.0, |kilometres| 1000.0 * kilometres);
        json!({ "type": "name", "properties": { "name": format!(r#"LOCAL_CS["Plane",UNIT["unit",{metres}]]"#) } })
    }
}

fn write_csv(mut out: impl Write, header: &[&str], rows: impl Iterator<Item = Vec<Value>>) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.iter().map(|column| guarded(column)))?;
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
