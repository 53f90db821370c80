//! The geometry and the properties of a GeoJSON feature, read straight into the little that is kept of them.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use crate::input::geometry::{Shape, Xy};
use crate::input::grid::Kind;

#[derive(Deserialize)]
pub(super) struct Geometry {
    #[serde(rename = "type")]
    kind: String,
    coordinates: Option<Coordinates>,
    #[serde(default)]
    geometries: Vec<Geometry>,
}

/// The positions of a geometry, in the lists that hold them directly, however deep those lie.
#[derive(Default)]
struct Coordinates {
    lists: Vec<Vec<Xy>>,
    /// Where among them a list of lists begins, and whether it is itself one of them.
    firsts: Vec<usize>,
    is_list: bool,
    /// Set if it is itself a position.
    position: Option<Xy>,
    /// Set if it is itself a number.
    number: Option<f64>,
}

impl Geometry {
    pub(super) fn add_to(self, shape: &mut Shape) -> Option<()> {
        let Coordinates { lists, firsts, position, .. } = self.coordinates.unwrap_or_default();
        match self.kind.as_str() {
            "Point" | "MultiPoint" => {
                shape.points.extend(position.into_iter().chain(lists.into_iter().flatten()))
            }
            "Polygon" | "MultiPolygon" => {
                shape.outlines.extend(firsts.iter().map(|first| shape.rings.len() + first));
                shape.rings.extend(lists);
            }
            "LineString" | "MultiLineString" => shape.lines.extend(lists),
            "GeometryCollection" => self.geometries.into_iter().try_for_each(|part| part.add_to(shape))?,
            _ => return None,
        }
        Some(())
    }
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for Coordinates {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("coordinates, which are numbers")
    }

    fn visit_f64<E>(self, number: f64) -> Result<Self, E> {
        Ok(Self { number: Some(number), ..self })
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Self, E> {
        self.visit_f64(number as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self, E> {
        let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        let number = number.ok_or_else(|| E::invalid_type(de::Unexpected::Str(text), &self))?;
        self.visit_f64(number)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        let (mut first, mut list) = (None, Vec::new());
        while let Some(item) = items.next_element::<Self>()? {
            self.position = self.position.or(first.zip(item.number).map(Xy::from));
            first = first.or(item.number);
            list.extend(item.position);
            self.firsts.extend(item.firsts.iter().map(|first| self.lists.len() + first));
            self.firsts.extend((item.is_list && self.lists.is_empty()).then_some(0));
            self.lists.extend(item.lists);
        }
        if first.is_some() && self.position.is_none() {
            return Err(de::Error::custom("a position has only one number"));
        }
        self.is_list = !list.is_empty();
        self.lists.extend(self.is_list.then_some(list));
        Ok(self)
    }
}

/// The properties of a feature, in their order.
pub(super) struct Properties(pub(super) Vec<(String, Property)>);

/// A value as a cell. What a list or an object holds is not kept.
pub(super) struct Property(pub(super) String, pub(super) Kind);

impl<'de> Deserialize<'de> for Properties {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Properties {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("properties, each with a name")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some(member) = members.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Property {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(Self(String::new(), Kind::Text))
    }
}

impl<'de> Visitor<'de> for Property {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self, E> {
        Ok(Self(value.to_string(), Kind::Text))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Self, E> {
        Ok(Self(number.to_string(), Kind::Number))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self, E> {
        Ok(Self(number.to_string(), Kind::Number))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Self, E> {
        Ok(Self(Value::from(number).to_string(), Kind::Number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Self, E> {
        Ok(Self(text.into(), Kind::Text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self, A::Error> {
        IgnoredAny.visit_seq(items).map(|_| Self("[...]".into(), Kind::Text))
    }

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<Self, A::Error> {
        IgnoredAny.visit_map(members).map(|_| Self("{...}".into(), Kind::Text))
    }
}
