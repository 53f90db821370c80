//! Decimals as the numbers of JSON.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::instance::Decimal;

/// A decimal as a JSON number, whole if it can be.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Number(pub(super) Decimal);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.scale() {
            0 => serializer.serialize_u64(self.0.units_at(0) as u64),
            _ => serializer.serialize_f64(self.0.to_f64()),
        }
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        serde_json::Number::deserialize(deserializer)?
            .to_string()
            .parse()
            .map(Self)
            .map_err(serde::de::Error::custom)
    }
}

pub(super) mod decimal {
    use super::{Decimal, Deserialize, Deserializer, Number, Serialize, Serializer};

    pub(crate) fn serialize<S: Serializer>(value: &Decimal, serializer: S) -> Result<S::Ok, S::Error> {
        Number(*value).serialize(serializer)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Decimal, D::Error> {
        Ok(Number::deserialize(deserializer)?.0)
    }
}

pub(super) mod range {
    use super::{Decimal, Deserialize, Deserializer, Number, Serialize, Serializer};

    pub(crate) fn serialize<S: Serializer>(
        ends: &Option<[Decimal; 2]>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        ends.map(|ends| ends.map(Number)).serialize(serializer)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<[Decimal; 2]>, D::Error> {
        Ok(Option::<[Number; 2]>::deserialize(deserializer)?.map(|ends| ends.map(|end| end.0)))
    }
}

pub(super) mod ranges {
    use super::{Decimal, Deserialize, Deserializer, Number, Serializer};

    pub(crate) fn serialize<S: Serializer>(all: &[[Decimal; 2]], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(all.iter().map(|ends| ends.map(Number)))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Vec<[Decimal; 2]>, D::Error> {
        Ok(Vec::<[Number; 2]>::deserialize(deserializer)?
            .into_iter()
            .map(|ends| ends.map(|end| end.0))
            .collect())
    }
}
