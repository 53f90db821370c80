//! Ids, names and coordinates: what the tables of places and of sites have in common.

use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::error::quoted;
use super::grid::Row;
use super::number::{self, Numbers};
use super::role::words;
use super::table::Table;
use super::{Error, Role, Source, Unit};
use crate::instance::{Label, MAX_PLACES, Position};

/// The roles of the id, the name, the latitude, the longitude, x and y.
pub(super) type Roles = [Role; 6];
pub(super) const OF_PLACES: Roles = [Role::Id, Role::Name, Role::Lat, Role::Lon, Role::X, Role::Y];
pub(super) const OF_SITES: Roles =
    [Role::SiteId, Role::SiteName, Role::SiteLat, Role::SiteLon, Role::SiteX, Role::SiteY];

/// Where a table keeps its labels.
pub(super) struct Layout {
    id: Option<usize>,
    name: Option<usize>,
    /// The columns that count to the east and to the north.
    axes: Option<[usize; 2]>,
    /// `None` if there are no coordinates, or they only serve the map and their unit is unknown.
    pub(super) unit: Option<Unit>,
    id_role: Role,
}

impl Layout {
    /// `usual` is the unit to assume for `x` and `y` if nothing states one.
    pub(super) fn find(
        table: &Table,
        columns: &mut Columns<'_>,
        [id, name, lat, lon, x, y]: Roles,
        source: &Source,
        usual: Option<Unit>,
    ) -> Result<Self, Error> {
        let mut layout =
            Self { id: columns.find(id)?, name: columns.find(name)?, axes: None, unit: None, id_role: id };
        let has = |role| columns.is_named(role) || !columns.candidates(role).is_empty();
        let named = |roles: [Role; 2]| roles.iter().any(|&role| columns.is_named(role));
        let (spherical, planar) = (has(lat) && has(lon), has(x) && has(y));
        let needed = source.distances.is_none();
        if named([x, y]) || (planar && !spherical && !named([lat, lon])) {
            let axes = [columns.require(x)?, columns.require(y)?];
            layout.axes = Some(axes);
            layout.unit = source.unit.or_else(|| stated_unit(table, axes[0])).or(usual);
            if needed {
                check_projection(table, axes[0], layout.unit)?;
            }
        } else if spherical || named([lat, lon]) || (needed && (has(lat) || has(lon))) {
            let north = columns.require(lat)?;
            layout.axes = Some([columns.require(lon)?, north]);
            layout.unit = Some(Unit::Degrees);
        } else if needed {
            let or_else = format!(" and --column {lon}=HEADER, in two columns, or give --distances");
            return Err(columns.missing("coordinates", lat, &or_else));
        }
        Ok(layout)
    }

    /// The columns that hold degrees, and those that hold lengths.
    pub(super) fn angles_and_lengths(&self) -> (&[usize], &[usize]) {
        let axes = self.axes.as_ref().map_or(&[][..], |axes| axes);
        if self.unit == Some(Unit::Degrees) { (axes, &[]) } else { (&[], axes) }
    }

    pub(super) fn has_ids(&self) -> bool {
        self.id.is_some()
    }

    pub(super) fn id_role(&self) -> Role {
        self.id_role
    }

    /// Reads one label from each row. A row with no id takes its number among the rows of data.
    pub(super) fn read(
        &self,
        table: &Table,
        rows: &[Row<'_>],
        numbers: &mut Numbers<'_>,
    ) -> Result<Vec<Label>, Error> {
        if rows.len() > MAX_PLACES {
            return Err(table.error(format!("there are more than {MAX_PLACES} rows, which is the limit")));
        }
        let mut first_rows = FxHashMap::default();
        let mut labels = Vec::with_capacity(rows.len());
        for (&row, count) in rows.iter().zip(1_usize..) {
            let given = self.id.map(|column| row.cell(column)).filter(|id| !id.is_empty());
            let id = given.map_or_else(|| count.to_string(), str::to_owned);
            if let (Some(first), Some(column)) = (first_rows.insert(id.clone(), row.number), self.id) {
                let remedy = format!(
                    "give each row its own, or name another column with --column {}=HEADER",
                    self.id_role
                );
                return Err(table.error_at(
                    row,
                    column,
                    format!("the id {} is also that of row {first}; {remedy}", quoted(&id)),
                ));
            }
            let name = self.name.map_or("", |column| row.cell(column)).to_owned();
            let position = self.axes.map(|axes| self.position(table, row, axes, numbers)).transpose()?;
            labels.push(Label { id, name, position });
        }
        Ok(labels)
    }

    fn position(
        &self,
        table: &Table,
        row: Row<'_>,
        [east, north]: [usize; 2],
        numbers: &mut Numbers<'_>,
    ) -> Result<Position, Error> {
        if self.unit != Some(Unit::Degrees) {
            return Ok(Position::Planar {
                x: numbers.real(row, east, Role::X)?,
                y: numbers.real(row, north, Role::Y)?,
            });
        }
        let degrees = |column: usize, what: &str, most: f64, positive: &[char], negative: &[char]| {
            let fault = match number::angle(row.cell(column), positive, negative) {
                Some(value) if value.abs() <= most => return Ok(value),
                Some(_) => format!(
                    "is no {what}, which lies between -{most} and {most}; correct it, or if the coordinates are \
                     projected, call them x and y and give --unit"
                ),
                None if row.cell(column).is_empty() => {
                    return Err(table.error_at(
                        row,
                        column,
                        format!("the cell is empty; give the {what}, or remove the row"),
                    ));
                }
                None => format!("is no {what}; write degrees, such as -4.568"),
            };
            Err(table.bad_cell(row, column, &fault))
        };
        Ok(Position::Geographic {
            lat: degrees(north, "latitude", 90.0, &['N'], &['S'])?,
            lon: degrees(east, "longitude", 180.0, &['E'], &['W', 'O'])?,
        })
    }
}

/// The unit that the header, a row of units, or a projection above the table gives.
fn stated_unit(table: &Table, column: usize) -> Option<Unit> {
    let from_word = |word: &str| match word {
        "m" | "metres" | "meters" | "utm" | "utmx" | "xutm" => Some(Unit::Metres),
        "km" => Some(Unit::Kilometres),
        "ft" | "feet" => Some(Unit::Feet),
        "mi" | "miles" => Some(Unit::Miles),
        "deg" | "degrees" | "degres" | "dd" | "longlat" => Some(Unit::Degrees),
        _ => None,
    };
    let beside =
        [Some(table.header()), table.units()].into_iter().flatten().flat_map(|row| words(row.cell(column)));
    let title = words(&table.title());
    let after = |label: &str| title.windows(2).find(|pair| pair[0] == label).map(|pair| pair[1].as_str());
    // EPSG numbers the UTM zones on WGS 84 from 32601 in the north and from 32701 in the south.
    let is_utm = after("epsg")
        .and_then(|code| code.parse().ok())
        .is_some_and(|c| matches!(c, 32601..=32660 | 32701..=32760));
    let projected = match after("units") {
        Some("us") => Some(Unit::Feet),
        Some(unit) => from_word(unit),
        None if is_utm || title.iter().any(|word| word == "utm") => Some(Unit::Metres),
        None if after("epsg") == Some("4326") => Some(Unit::Degrees),
        None => after("proj").and_then(from_word),
    };
    beside.rev().find_map(|word| from_word(&word)).or(projected)
}

/// Distances can be measured only in a known unit, on a map that keeps them.
fn check_projection(table: &Table, column: usize, unit: Option<Unit>) -> Result<(), Error> {
    let title = words(&table.title());
    let stretched =
        |pair: &[String]| matches!([&*pair[0], &*pair[1]], ["epsg", "3857"] | ["proj", "merc" | "webmerc"]);
    let cause = if title.windows(2).any(stretched) {
        "the Mercator projection stretches distances; export latitude and longitude (EPSG:4326) instead"
    } else if unit.is_none() {
        "the unit of x and y is not stated; give --unit m, km, ft or mi, or --unit degrees for longitude and latitude"
    } else {
        return Ok(());
    };
    Err(table.error(cause).in_column(table.heading(column)))
}
