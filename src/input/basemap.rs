//! A planner's own boundaries, rivers or roads, for the page to draw under the places.

use super::choices::Unit;
use super::columns::Columns;
use super::data::Input;
use super::error::Error;
use super::format;
use super::frame::Frame;
use super::ground::{self, Backdrop, Scenery};
use super::overlay::{self, Region};
use super::source::Source;
use crate::instance::{Instance, Position};

/// One backdrop for each of the source's layers. `frame` is that of the instance's positions.
pub(super) fn read(
    source: &Source,
    instance: &Instance,
    frame: Frame,
    notes: &mut Vec<String>,
) -> Result<Vec<Backdrop>, Error> {
    let Some(first) = source.basemaps.first() else { return Ok(Vec::new()) };
    let labels = instance
        .places()
        .map(|place| instance.place(place))
        .chain(instance.sites().map(|site| instance.site(site)));
    let no_map =
        || Error::new(first.display(), "the places have no coordinates, so there is no map to draw it on");
    let region = Region::new(frame, labels).ok_or_else(no_map)?;
    source.basemaps.iter().map(|input| layer(input, source, &region, notes)).collect()
}

/// The same for a saved result, with the unit of its coordinates and its ground.
pub(crate) fn read_basemaps(
    layers: &[Input],
    instance: &Instance,
    (unit, saved): (Option<Unit>, &Scenery),
    notes: &mut Vec<String>,
) -> Result<Vec<Backdrop>, Error> {
    let unit = if matches!(instance.any_position(), Some(Position::Geographic { .. })) {
        Some(Unit::Degrees)
    } else {
        unit
    };
    let source = layers.iter().cloned().fold(Source::new("", 0.0), Source::basemap);
    let frame = saved.system.as_ref().map_or_else(|| Frame::new(unit, None), |system| system.frame());
    read(&source, instance, frame, notes)
}

fn layer(
    input: &Input,
    source: &Source,
    region: &Region,
    notes: &mut Vec<String>,
) -> Result<Backdrop, Error> {
    let table = overlay::open(input, source, "", &[])?;
    let mut columns = Columns::new(&table, &[], &[])?;
    let shapes = overlay::rough_shapes(&table, &mut columns, source, region)?;
    if shapes.iter().all(|shape| shape.rings.is_empty() && shape.lines.is_empty()) {
        return Err(table.error("it has no lines and no areas, and a basemap draws nothing else"));
    }
    let (drawings, near) = ground::draw_basemap(&shapes, region);
    notes.extend_from_slice(&table.notes);
    notes.extend(columns.report("")?.into_iter().skip(1));
    notes.push(table.remark(match near {
        0 => "none of its features lies near the places, so nothing is drawn; is its coordinate system right?".into(),
        _ if drawings.is_empty() => "its lines are too short to be seen on the map".into(),
        _ => format!("the map shows {near} of its {} features", shapes.len()),
    }));
    Ok(Backdrop { name: format::title(input), drawings })
}
