//! GeoJSON (RFC 7946), and the `crs` member of its forerunner. Features are read one at a time.

use std::cell::Cell;
use std::rc::Rc;
use std::{fmt, io};

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::geojson_members::{Geometry, Properties, Property};
use super::layer::Layer;
use crate::input::error::Error;
use crate::input::geometry::Shape;
use crate::input::grid::Grid;
use crate::input::limits::{self, Room};

/// Stands before each feature of a text sequence (RFC 8142). JSON itself never has it.
const RECORD_SEPARATOR: u8 = 0x1e;

/// Whether the text begins as a JSON object does, if only after a stray line or two.
pub(in crate::input::format) fn is_json(text: &str) -> bool {
    let text = text.trim_start_matches(char::from(RECORD_SEPARATOR));
    let opens = |line: &str| line.trim() == "{" || line.starts_with("{\"");
    text.lines().take(3).any(opens)
        || text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}']))
        || text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'))
}

/// Reads a collection, or features that follow one another.
pub(in crate::input::format) fn read(text: &str, room: Room, keeps_shapes: bool) -> Result<Grid, Error> {
    let (layer, taken) = (Layer::new(Grid::new(room), keeps_shapes), Rc::new(Cell::new(0)));
    let mut json =
        serde_json::Deserializer::from_reader(Metered { rest: text.as_bytes(), taken: taken.clone() });
    let mut reader = Reader { layer, taken, system: None, id_column: None, fault: None };
    while json.end().is_err() {
        if let Err(cause) = json.deserialize_map(Object(&mut reader)) {
            let feature = reader.layer.features + 1;
            limits::check_feature(reader.taken.get())
                .map_err(|cause| Error::because(cause).in_row(feature))?;
            return Err(reader.fault.unwrap_or_else(|| invalid(cause)));
        }
    }
    if reader.layer.features == 0 {
        return Err(invalid("it has no features; export a layer of points or polygons"));
    }
    // A longitude or two out of range is a slip, but a layer with none in range is projected.
    let system = reader.system.or_else(|| reader.layer.has_degrees.then(|| "CRS84".into()));
    reader.layer.finish(system)
}

fn system_name(crs: Value) -> String {
    crs["properties"]["name"].as_str().map_or_else(|| crs.to_string(), String::from)
}

fn invalid(cause: impl fmt::Display) -> Error {
    Error::because(format!("this is not valid GeoJSON: {cause}"))
}

/// Gives out no more text than one feature may have, until the count is set back.
struct Metered<'a> {
    rest: &'a [u8],
    taken: Rc<Cell<usize>>,
}

impl io::Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        limits::check_feature(self.taken.get()).map_err(io::Error::other)?;
        let count = self.rest.read(buffer)?;
        buffer[..count].iter_mut().filter(|byte| **byte == RECORD_SEPARATOR).for_each(|byte| *byte = b' ');
        self.taken.set(self.taken.get() + count);
        Ok(count)
    }
}

struct Reader {
    layer: Layer,
    /// The bytes since the last feature ended.
    taken: Rc<Cell<usize>>,
    system: Option<String>,
    id_column: Option<usize>,
    /// Why the reading was given up, if that was no matter of syntax.
    fault: Option<Error>,
}

impl Reader {
    /// Keeps a fault that is ours, and hands the parser one of its own to stop it.
    fn pass<T, E: de::Error>(&mut self, outcome: Result<T, Error>) -> Result<T, E> {
        outcome.map_err(|fault| {
            self.fault = Some(fault);
            E::custom("")
        })
    }

    fn set_id(&mut self, Property(id, kind): Property) -> Result<(), Error> {
        let column = self.id_column.map_or_else(|| self.layer.add_column("feature id"), Ok)?;
        self.id_column = Some(column);
        self.layer.set(column, id, kind)
    }

    fn end_feature(&mut self, geometry: Option<Geometry>) -> Result<(), Error> {
        self.taken.set(0);
        let mut shape = Shape::default();
        if geometry.is_some_and(|geometry| geometry.add_to(&mut shape).is_none()) {
            return Err(invalid("the type of this geometry is unknown").in_row(self.layer.features + 1));
        }
        self.layer.end_feature(shape)
    }
}

/// A collection or a feature. Which it is may be said last.
struct Object<'a>(&'a mut Reader);

impl<'de> Visitor<'de> for Object<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a feature or a collection of features")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let reader = self.0;
        let (mut is_feature, mut id, mut geometry, mut properties) = (false, None, None, None);
        while let Some(key) = members.next_key::<String>()? {
            match key.as_str() {
                "type" => is_feature = members.next_value::<String>()? == "Feature",
                "features" => members.next_value_seed(Features(reader))?,
                "crs" => reader.system = members.next_value::<Option<Value>>()?.map(system_name),
                "id" => id = members.next_value::<Option<Property>>()?,
                "geometry" => geometry = Some(members.next_value::<Option<Geometry>>()?),
                "properties" => properties = members.next_value::<Option<Properties>>()?,
                _ => drop(members.next_value::<IgnoredAny>()?),
            }
        }
        if !is_feature && geometry.is_none() {
            return Ok(());
        }
        let outcome = (|| {
            id.into_iter().try_for_each(|id| reader.set_id(id))?;
            for (name, Property(value, kind)) in properties.into_iter().flat_map(|all| all.0) {
                let column = reader.layer.column(&name)?;
                reader.layer.set(column, value, kind)?;
            }
            reader.end_feature(geometry.flatten())
        })();
        reader.pass(outcome)
    }
}

impl<'de> DeserializeSeed<'de> for Object<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        let before = self.0.layer.features;
        json.deserialize_map(Object(&mut *self.0))?;
        let no_feature = || invalid("this item among the features is no feature").in_row(before + 1);
        self.0.pass(if self.0.layer.features > before { Ok(()) } else { Err(no_feature()) })
    }
}

struct Features<'a>(&'a mut Reader);

impl<'de> Visitor<'de> for Features<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of features")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut features: A) -> Result<(), A::Error> {
        while features.next_element_seed(Object(&mut *self.0))?.is_some() {}
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Features<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_seq(self)
    }
}
