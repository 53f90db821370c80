//! What coordinates mean, and how those of two tables are brought together.
//!
//! Projected coordinates stay as they are if their map is true to scale and both tables share it. Otherwise they
//! are turned into degrees, so that no distance is stretched.

use serde::{Deserialize, Serialize};

use super::choices::Unit;
use super::error::{Error, quoted};
use super::geometry::Xy;
use super::number;
use super::source::Source;
use super::system::{LooseDatum, System};
use super::table::Table;
use crate::instance::{Label, Position};
use crate::message::Setting;

/// So many points show whether a map is true to scale.
const SAMPLE: usize = 100;

#[derive(Clone, Default)]
pub(super) struct Frame {
    /// `None` if there are no coordinates, or their unit is unknown or is none of ours.
    pub(super) unit: Option<Unit>,
    pub(super) system: Option<System>,
    /// That of the system which was stated. Turning its coordinates into degrees does not tie it down.
    loose_datum: Option<LooseDatum>,
}

/// The frame of planar coordinates, as a result saves it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Projection {
    /// As PROJ writes it.
    proj: String,
    /// That of the coordinates, which need not be the system's own.
    unit: Option<Unit>,
}

impl Projection {
    pub(super) fn frame(&self) -> Frame {
        Frame::new(self.unit, System::new(&self.proj, &self.proj, false))
    }
}

impl Frame {
    pub(super) fn new(unit: Option<Unit>, system: Option<System>) -> Self {
        Self { unit, loose_datum: system.as_ref().and_then(System::loose_datum), system }
    }

    pub(super) fn projection(&self) -> Option<Projection> {
        let system = self.system.as_ref().filter(|system| system.metres().is_some())?;
        Some(Projection { proj: system.definition.clone(), unit: self.unit })
    }

    /// A position as longitude and latitude, if its system is known and holds it.
    pub(super) fn on_globe(&self, position: Position) -> Option<Position> {
        let [lon, lat] = self.system.as_ref()?.to_degrees(self.own(position))?;
        Some(Position::Geographic { lat, lon })
    }

    /// Fails if it is not known how points in this frame lie to those in another.
    pub(super) fn check_datum(&self, other: &Self) -> Result<(), String> {
        let [own, theirs] = [self, other].map(|frame| frame.loose_datum.as_ref());
        match own.or(theirs) {
            Some(loose) if own.map(|datum| datum.axis) != theirs.map(|datum| datum.axis) => Err(format!(
                "the datum of {} may lie hundreds of metres from that of the other table, and its shift is not known; \
                 export both in one coordinate system",
                quoted(&loose.system)
            )),
            _ => Ok(()),
        }
    }

    /// How many units of the system make one of the coordinates.
    pub(super) fn factor(&self) -> f64 {
        let metres = self
            .system
            .as_ref()
            .and_then(System::metres)
            .filter(|&metres| Unit::of_metres(metres) != self.unit);
        self.unit.and_then(Unit::kilometres).zip(metres).map_or(1.0, |(unit, metres)| 1000.0 * unit / metres)
    }

    /// A position in the unit of the system.
    fn own(&self, position: Position) -> Xy {
        match position {
            Position::Planar { x, y } => [x, y].map(|length| length * self.factor()),
            Position::Geographic { lat, lon } => [lon, lat],
        }
    }

    fn points(&self, labels: &[Label]) -> Vec<Xy> {
        labels.iter().filter_map(|label| Some(self.own(label.position?))).collect()
    }

    /// Whether distances can be measured on the coordinates as they are.
    fn serves(&self, labels: &[Label]) -> bool {
        let Some(system) = &self.system else { return true };
        if system.metres().is_none() {
            return system.is_wgs_84();
        }
        let points = self.points(labels);
        let ends = [0, 1].into_iter().flat_map(|axis| {
            let order = move |a: &&Xy, b: &&Xy| a[axis].total_cmp(&b[axis]);
            [points.iter().min_by(order), points.iter().max_by(order)]
        });
        let mut sample = ends.flatten().chain(points.iter().step_by(1 + points.len() / SAMPLE));
        self.unit.is_some() && sample.all(|&point| system.is_true_to_scale(point))
    }

    fn turn_into_degrees(
        &mut self,
        table: &Table,
        labels: &mut [Label],
        notes: &mut Vec<String>,
    ) -> Result<(), Error> {
        let Some(system) = self.system.as_ref().filter(|system| !system.is_wgs_84()) else { return Ok(()) };
        for label in labels {
            let outside = || {
                table.error(format!(
                    "{} lies outside the coordinate system {}",
                    quoted(&label.id),
                    quoted(&system.name)
                ))
            };
            label.position = label.position.map(|at| self.on_globe(at).ok_or_else(outside)).transpose()?;
        }
        notes.push(table.remark(format!(
            "turned the coordinates from {} into longitude and latitude",
            quoted(&system.name)
        )));
        (self.unit, self.system) = (Some(Unit::Degrees), None);
        Ok(())
    }
}

/// The labels of a table, with what their coordinates mean.
pub(super) struct Located<'a> {
    pub(super) table: &'a Table,
    pub(super) frame: Frame,
    pub(super) labels: &'a mut [Label],
}

impl Located<'_> {
    fn has_positions(&self) -> bool {
        self.labels.iter().any(|label| label.position.is_some())
    }

    /// Gives planar coordinates of no known system another unit of length.
    fn rescale(&mut self, unit: Option<Unit>) {
        let lengths = self.frame.unit.and_then(Unit::kilometres).zip(unit.and_then(Unit::kilometres));
        let Some((own, wanted)) = lengths else { return };
        for position in self.labels.iter_mut().filter_map(|label| label.position.as_mut()) {
            let [x, y] = position.east_north().map(|length| number::tidy(length * own / wanted));
            *position = Position::Planar { x, y };
        }
        self.frame.unit = unit;
    }
}

/// Brings the places, and the sites if they have a table of their own, into one frame that keeps distances.
/// Returns that frame.
pub(super) fn align<'a>(
    places: Located<'a>,
    sites: Option<Located<'a>>,
    source: &Source,
    notes: &mut Vec<String>,
) -> Result<Frame, Error> {
    let mut only = match sites.filter(Located::has_positions) {
        Some(sites) if places.has_positions() => return align_both(places, sites, source, notes),
        sites => sites.unwrap_or(places),
    };
    if !only.frame.serves(only.labels) {
        only.frame.turn_into_degrees(only.table, only.labels, notes)?;
    }
    Ok(only.frame)
}

fn align_both<'a>(
    mut places: Located<'a>,
    mut sites: Located<'a>,
    source: &Source,
    notes: &mut Vec<String>,
) -> Result<Frame, Error> {
    let is_planar = |frame: &Frame| frame.unit.and_then(Unit::kilometres).is_some();
    if places.frame.system.is_none() && is_planar(&places.frame) && is_planar(&sites.frame) {
        places.frame = Frame { unit: places.frame.unit, ..sites.frame.clone() };
    }
    if sites.frame.system.is_none() && sites.frame.unit != places.frame.unit {
        sites.rescale(places.frame.unit);
    }
    if source.distances.is_none() {
        sites.frame.check_datum(&places.frame).map_err(|cause| sites.table.error(cause))?;
    }
    let systems = places.frame.system.as_ref().zip(sites.frame.system.as_ref());
    let sample = sites.frame.points(sites.labels).pop();
    let agree = systems.zip(sample).is_none_or(|((one, other), point)| one.agrees_with(other, point));
    let serve = [&places, &sites].iter().all(|own| own.frame.serves(own.labels));
    if !(agree && serve && places.frame.unit == sites.frame.unit) {
        for Located { table, frame, labels } in [&mut places, &mut sites] {
            frame.turn_into_degrees(table, labels, notes)?;
        }
    }
    if sites.frame.unit != places.frame.unit {
        let cause = "its coordinates are not of the same kind and unit as those of the places";
        let remedy =
            format!("name the system of the projected ones, as in {}", Setting::Crs.with("EPSG:32630"));
        if source.distances.is_none() {
            return Err(sites.table.error(format!("{cause}; {remedy}")));
        }
        // Degrees can be exported, and a plane that lies nobody knows where cannot.
        if sites.frame.unit == Some(Unit::Degrees) {
            std::mem::swap(&mut places, &mut sites);
        }
        notes.push(
            sites.table.remark(format!(
                "its coordinates do not fit the other table's, so they are left out; {remedy}"
            )),
        );
        sites.labels.iter_mut().for_each(|label| label.position = None);
    }
    Ok(places.frame)
}
