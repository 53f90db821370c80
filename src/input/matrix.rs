//! Distances that a program holds as a bare matrix, in the order of the tables of places and sites.

use std::path::Path;

use super::error::Error;
use crate::instance::{Place, Site};

/// The pairs within the radius, with their distances. NaN and infinity are out of reach.
pub(super) fn pairs(
    name: &Path,
    rows: &[Vec<f64>],
    [places, sites]: [usize; 2],
    radius: f64,
) -> Result<Vec<(Place, Site, f64)>, Error> {
    let error = |cause: String| Error::new(name.display(), cause);
    if rows.len() != places || rows.iter().any(|row| row.len() != sites) {
        return Err(error(format!(
            "the matrix is {} by {}, but needs a row for each of {places} places and a column for each of {sites} sites",
            rows.len(),
            rows.first().map_or(0, Vec::len)
        )));
    }
    let mut pairs = Vec::new();
    for (place, row) in (0..).zip(rows) {
        for (site, &distance) in (0..).zip(row) {
            if distance < 0.0 {
                return Err(error(format!(
                    "the distance at [{place}, {site}] is {distance}, which is below zero"
                )));
            } else if distance <= radius {
                pairs.push((Place(place), Site(site), distance));
            }
        }
    }
    Ok(pairs)
}
