//! Which columns of a distance list hold the place, the site and the distance.
//!
//! Routing programs all head them differently. So where the usual headers fail, the ids show the two ends, and the
//! distance is the column of numbers that is left.

use super::columns::{Columns, MOST_RIVALS};
use super::error::Error;
use super::heading::Fit;
use super::number;
use super::role::Role;
use super::roster::Roster;
use super::source::Source;
use super::table::Table;
use super::words::{has_any, words};

pub(super) const ROLES: [Role; 3] = [Role::Place, Role::Site, Role::Distance];

/// How the words begin that point to the place, and to the site.
const ENDS: [&str; 2] = [
    "from orig source src start depart input demand place village client customer",
    "to dest dst target end arriv near site facilit centr center depot hub",
];
const LENGTHS: &str = "distance dist length longueur km kilometers kilometres m meters metres mi miles time tt traveltime \
                       duration duree temps hours hour hrs h heures minutes mins min seconds secs sec cost impedance";
const OTHER_NUMBERS: &str = "demand population pop people flow trips count speed capacity weight scenario";
/// So many rows show whether a column holds ids.
const SAMPLE: usize = 200;

pub(super) struct Layout {
    pub(super) place: usize,
    pub(super) site: usize,
    pub(super) distance: usize,
    pub(super) scenario: Option<usize>,
    /// The two ends would fit as well the other way round.
    pub(super) is_unoriented: bool,
}

impl Layout {
    pub(super) fn find(
        table: &Table,
        columns: &mut Columns<'_>,
        rosters: [&Roster<'_>; 2],
        source: &Source,
    ) -> Result<Self, Error> {
        let scenario = columns.find(Role::PairScenario)?;
        let headed = [columns.peek(Role::Place)?, columns.peek(Role::Site)?];
        let (place, site, is_unoriented) = match (headed, &ends(table, columns, headed, rosters)[..]) {
            ([Some(place), Some(site)], _) | (_, &[(place, site)]) => (place, site, false),
            (_, &[(place, site), turned]) if turned == (site, place) && source.sites.is_none() => {
                (place, site, true)
            }
            ([Some(_), None], _) => return Err(columns.missing("site", Role::Site, "")),
            _ => {
                let or_else = ", or if this is a matrix, head its columns with the ids of the sites (--column id=HEADER says which those are)";
                return Err(columns.missing("place", Role::Place, or_else));
            }
        };
        columns.take(Role::Place, place);
        columns.take(Role::Site, site);
        let distance = match columns.named(Role::Distance)?.pop() {
            Some(named) => named,
            None => distance(table, columns, source.radius)?,
        };
        columns.take(Role::Distance, distance);
        Ok(Self { place, site, distance, scenario, is_unoriented })
    }
}

/// The pairs of columns that hold ids of places and of sites, and whose headers point that way the most.
fn ends(
    table: &Table,
    columns: &Columns<'_>,
    headed: [Option<usize>; 2],
    rosters: [&Roster<'_>; 2],
) -> Vec<(usize, usize)> {
    let header = |column| words(table.header().cell(column));
    let options = [0, 1].map(|end| {
        let holds_ids = |&column: &usize| {
            let is_header = !header(column).is_empty() && !rosters[end].knows(table.header().cell(column));
            is_header
                && !has_any(&header(column), LENGTHS)
                && table.column(column).take(SAMPLE).all(|cell| rosters[end].knows(cell))
        };
        headed[end].map_or_else(
            || columns.spare().into_iter().filter(holds_ids).take(MOST_RIVALS).collect(),
            |column| vec![column],
        )
    });
    let points = |end: usize, column| {
        let begins = |word: &String| ENDS[end].split(' ').any(|start| word.starts_with(start));
        usize::from(header(column).iter().any(begins))
    };
    let score = |&(place, site): &(usize, usize)| points(0, place) + points(1, site);
    let mut pairs: Vec<_> =
        options[0].iter().flat_map(|&place| options[1].iter().map(move |&site| (place, site))).collect();
    pairs.retain(|pair| pair.0 != pair.1);
    let best = pairs.iter().map(score).max();
    pairs.retain(|pair| Some(score(pair)) == best);
    pairs
}

/// The one column that may be the distance; or the total of the others; or the first, if all give the same reach.
fn distance(table: &Table, columns: &mut Columns<'_>, radius: f64) -> Result<usize, Error> {
    let fits = columns.fits(Role::Distance);
    let says = |column: usize, choices| has_any(&words(table.header().cell(column)), choices);
    let is_bare = |column| words(table.header().cell(column)) == ["distance"];
    let mut found: Vec<usize> = fits.iter().map(|fit| fit.1).collect();
    let free = || columns.spare().into_iter().filter(|&column| !says(column, OTHER_NUMBERS));
    if fits.iter().any(|fit| is_bare(fit.1)) {
        found = fits.iter().filter(|fit| fit.0 == Fit::OWN).map(|fit| fit.1).collect();
    } else {
        let is_new = |column: &usize| fits.iter().all(|fit| fit.1 != *column);
        found.extend(
            free()
                .filter(is_new)
                .filter(|&column| says(column, LENGTHS) && columns.is_numeric(column))
                .take(MOST_RIVALS),
        );
    }
    if found.is_empty() {
        found.extend(free().filter(|&column| columns.is_quantity(column)).take(MOST_RIVALS));
    }
    let &first = found.first().ok_or_else(|| columns.missing("distance", Role::Distance, ""))?;
    found.truncate(MOST_RIVALS);
    let values = |column| table.column(column).map(number::loosely);
    let is_total = |&total: &usize| {
        table.rows().all(|row| {
            let parts = found
                .iter()
                .filter(|&&part| part != total)
                .filter_map(|&part| number::loosely(row.cell(part)));
            number::loosely(row.cell(total))
                .is_none_or(|total| (parts.sum::<f64>() - total).abs() <= 1e-3 * total.abs())
        })
    };
    if let Some(total) = found.iter().copied().find(|total| found.len() > 2 && is_total(total)) {
        columns.note(format!(
            "took {} for the distance, since it is the sum of the other lengths",
            columns.title(total)
        ));
        return Ok(total);
    }
    let reach = |column| values(column).map(|value| value.is_some_and(|value| value <= radius));
    match found[1..].iter().find(|&&rival| reach(rival).ne(reach(first))) {
        Some(&rival) => Err(columns.undecided(Role::Distance, first, rival)),
        None => Ok(first),
    }
}
