//! Positions on the globe or on a map, and the distance between two.

/// The mean radius of the Earth.
const EARTH_KILOMETRES: f64 = 6371.0088;
/// Planar coordinates stay below this, so that their squares are finite.
const MAX_COORDINATE: f64 = 1e100;

/// Where a place or a site lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    /// On the globe, in degrees. Distances are haversine kilometres.
    Geographic {
        /// From -90 to 90.
        lat: f64,
        /// From -360 to 360.
        lon: f64,
    },
    /// On a map. Distances are straight lines, in the unit of the coordinates.
    Planar {
        /// To the east.
        x: f64,
        /// To the north.
        y: f64,
    },
}

impl Position {
    /// The distance to another position, or `None` if one is geographic and the other planar.
    pub fn distance(self, other: Self) -> Option<f64> {
        match (self, other) {
            (Self::Planar { x, y }, Self::Planar { x: u, y: v }) => Some((x - u).hypot(y - v)),
            (Self::Geographic { lat, lon }, Self::Geographic { lat: to_lat, lon: to_lon }) => {
                let [p, q, l, m] = [lat, to_lat, lon, to_lon].map(f64::to_radians);
                let haversine =
                    ((p - q) / 2.0).sin().powi(2) + p.cos() * q.cos() * ((l - m) / 2.0).sin().powi(2);
                Some(2.0 * EARTH_KILOMETRES * haversine.sqrt().min(1.0).asin())
            }
            _ => None,
        }
    }

    /// Its two coordinates, the one to the east first.
    pub(crate) fn east_north(self) -> [f64; 2] {
        match self {
            Self::Geographic { lat, lon } => [lon, lat],
            Self::Planar { x, y } => [x, y],
        }
    }

    pub(super) fn is_valid(self) -> bool {
        match self {
            Self::Geographic { lat, lon } => lat.abs() <= 90.0 && lon.abs() <= 360.0,
            Self::Planar { x, y } => x.abs() < MAX_COORDINATE && y.abs() < MAX_COORDINATE,
        }
    }

    /// A point in space. The straight line between two of them is no longer than their distance.
    pub(super) fn in_space(self) -> [f64; 3] {
        match self {
            Self::Planar { x, y } => [x, y, 0.0],
            Self::Geographic { lat, lon } => {
                let (lat, lon) = (lat.to_radians(), lon.to_radians());
                [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()].map(|unit| unit * EARTH_KILOMETRES)
            }
        }
    }
}
