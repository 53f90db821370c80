//! A list of pairs, and which of its columns hold the place, the site and the distance.
//!
//! Routing programs all head them differently. So where the usual headers fail, the ids show the two ends, and the
//! distance is the column of numbers that is left.

use super::ROLES;
use super::ends::{Clue, End, undirected};
use super::entry::{Entries, Entry, Reader, blanks, distinct, read_distance};
use crate::input::cells::Numbers;
use crate::input::columns::{Columns, MOST_RIVALS};
use crate::input::error::{Error, quoted};
use crate::input::grid::Row;
use crate::input::heading::Fit;
use crate::input::number;
use crate::input::role::Role;
use crate::input::roster::Roster;
use crate::input::scenarios::Scenarios;
use crate::input::table::Table;
use crate::input::words::{has_any, is_blank, words};
use crate::message::Setting;

const LENGTHS: &str = "distance dist length longueur km kilometers kilometres m meters metres mi miles time tt traveltime \
                       duration duree temps hours hour hrs h heures minutes mins min seconds secs sec cost impedance";
const OTHER_NUMBERS: &str = "demand population pop people flow trips count speed capacity weight scenario";
/// So many rows show whether a column holds ids.
const SAMPLE: usize = 200;

/// The columns of the two ends.
#[derive(Clone, Copy, PartialEq)]
struct Ends {
    place: usize,
    site: usize,
}

impl Ends {
    fn turned(self) -> Self {
        Self { place: self.site, site: self.place }
    }

    /// This way round for a positive vote, and the other for a negative one.
    fn by_vote(self, vote: i32) -> Option<Self> {
        (vote != 0).then(|| if vote > 0 { self } else { self.turned() })
    }
}

pub(super) struct Layout {
    ends: Ends,
    distance: usize,
    scenario: Option<usize>,
    notes: Vec<String>,
    doubt: Option<Error>,
}

impl Reader<'_> {
    pub(super) fn list_layout(&self) -> Result<Layout, Error> {
        let mut columns = self.columns()?;
        let scenario = columns.find(Role::PairScenario)?;
        let mut ends = self.ends(&columns)?;
        let mut doubt = None;
        if !columns.is_named(Role::Place) && !columns.is_named(Role::Site) {
            let oriented = self.orient(ends);
            ends = oriented.unwrap_or(ends);
            doubt = oriented.is_none().then(|| {
                self.table.error(format!(
                    "the headers do not say which way the pairs run, and that matters; add {}, or else {}",
                    self.flags(ends),
                    self.flags(ends.turned())
                ))
            });
        }
        columns.take(Role::Place, ends.place);
        columns.take(Role::Site, ends.site);
        let distance = match columns.named(Role::Distance)?.pop() {
            Some(named) => named,
            None => distance(self.table, &mut columns, self.source.radius)?,
        };
        columns.take(Role::Distance, distance);
        Ok(Layout { ends, distance, scenario, notes: columns.report("")?, doubt })
    }

    pub(super) fn list(&self, layout: Layout, scenarios: &Scenarios) -> Result<Entries, Error> {
        let Layout { ends, distance, scenario, mut notes, doubt } = layout;
        let table = self.table;
        let mut numbers = Numbers::new(table, self.source.decimal_mark, &[distance], &[]);
        let identify = |roster: &Roster<'_>, row: Row<'_>, column: usize| {
            roster.find(row.cell(column)).map(|found| found as u32).map_err(|mut fault| {
                if self.fits(ends.turned(), usize::MAX) {
                    fault +=
                        &format!("; or if the list runs the other way, add {}", self.flags(ends.turned()));
                }
                table.bad_cell(row, column, &fault)
            })
        };
        let entry = |row: Row<'_>| {
            let (place, site) =
                (identify(self.places, row, ends.place)?, identify(self.sites, row, ends.site)?);
            let named = scenario.filter(|&column| {
                !is_blank(row.cell(column)) || scenarios.called(row.cell(column)).is_some()
            });
            let find = |column| {
                scenarios.find(row.cell(column)).map_err(|fault| table.bad_cell(row, column, &fault))
            };
            let scenario = named.map(find).transpose()?.map(|index| index as u32);
            let distance = read_distance(&mut numbers, row, distance)?.or(scenario.map(|_| f64::INFINITY));
            Ok(distance.map(|distance| Entry { place, site, scenario, distance, row: row.number as u32 }))
        };
        let all: Vec<Entry> =
            table.rows().map(entry).filter_map(Result::transpose).collect::<Result<_, Error>>()?;
        notes[0] += &blanks(table.len() - all.len());
        for (roster, column) in [(self.places, ends.place), (self.sites, ends.site)] {
            self.check_references(roster, table.column(column), &table.heading(column), &mut notes)?;
        }
        Ok(Entries { all, notes, doubt })
    }

    /// The column of the places' or the sites' own table that has the header and the values of a column here, and so
    /// holds their ids; unless another column here refers to them already.
    pub(super) fn key(&self, end: End) -> Option<(Role, String)> {
        let (table, roster) = (self.table, [self.places, self.sites][end as usize]);
        let header = |column: usize| table.header().cell(column);
        let options = roster.other_keys();
        let candidates = table.header().entries().flat_map(|(column, own)| {
            let own = undirected(own);
            options
                .iter()
                .filter(move |key| !own.is_empty() && undirected(&key.1) == own)
                .map(move |key| (column, key))
        });
        let is_meant = |column: usize| {
            let Clue { noun, direction, .. } = self.vocabulary.read(header(column));
            noun.or(direction) == Some(end)
        };
        let (column, key) = candidates
            .take(MOST_RIVALS)
            .filter(|&(column, key)| roster.is_key(key.0, &distinct(table.column(column))))
            .max_by_key(|&(column, _)| is_meant(column))?;
        let has_ids = |other: usize| {
            (is_meant(other) || header(other).eq_ignore_ascii_case(roster.id_header()))
                && self.holds(roster, other, SAMPLE)
        };
        let has_rival = (0..table.width()).any(|other| other != column && has_ids(other));
        (!has_rival || is_meant(column)).then(|| (roster.id_role(), key.1.clone()))
    }

    fn columns(&self) -> Result<Columns<'_>, Error> {
        Columns::new(self.table, &[&ROLES[..], &[Role::PairScenario]].concat(), &self.source.columns)
    }

    /// The two columns of ids: those with the usual headers, or else those that fit and point that way the most.
    fn ends(&self, columns: &Columns<'_>) -> Result<Ends, Error> {
        let headed = [columns.peek(Role::Place)?, columns.peek(Role::Site)?];
        if let [Some(place), Some(site)] = headed {
            return Ok(Ends { place, site });
        }
        let is_id = |cell: &&str| self.places.knows(cell) || self.sites.knows(cell);
        let has_ids = |&column: &usize| {
            let (header, cells) = (self.table.header().cell(column), self.table.column(column).take(SAMPLE));
            let is_header = !words(header).is_empty() && !is_id(&header) && !has_any(&words(header), LENGTHS);
            let is_end = || {
                let Clue { noun, direction, .. } = self.vocabulary.read(header);
                let is_mostly_ids = cells.clone().filter(is_id).count() * 2 >= cells.clone().count();
                noun.or(direction).is_some() && (is_mostly_ids || !columns.is_numeric(column))
            };
            headed.contains(&Some(column))
                || (is_header && (cells.clone().all(|cell| is_id(&cell)) || is_end()))
        };
        let options: Vec<usize> = columns.spare().into_iter().filter(has_ids).take(MOST_RIVALS).collect();
        let is_allowed = |ends: &Ends| {
            let keeps = |(role, own, headed): (Role, usize, Option<usize>)| {
                headed.is_none_or(|column| {
                    own == column || (!columns.is_named(role) && [ends.place, ends.site].contains(&column))
                })
            };
            ends.place != ends.site
                && [(Role::Place, ends.place, headed[0]), (Role::Site, ends.site, headed[1])]
                    .into_iter()
                    .all(keeps)
        };
        let merit = |ends: &Ends| {
            let [nouns, directions] = self.votes(*ends);
            (self.fits(*ends, SAMPLE), nouns, directions)
        };
        let pairs = options.iter().flat_map(|&place| options.iter().map(move |&site| Ends { place, site }));
        let mut pairs: Vec<Ends> = pairs.filter(is_allowed).collect();
        let has_a_sign = |merit: &(bool, i32, i32)| *merit != (false, 0, 0) || headed != [None, None];
        let best = pairs.iter().map(merit).max().filter(has_a_sign);
        pairs.retain(|ends| Some(merit(ends)) == best);
        match (&pairs[..], headed) {
            (&[only], _) => Ok(only),
            (&[first, second], _) if second == first.turned() => Ok(first),
            (_, [Some(_), None]) => Err(columns.missing("site", Role::Site, "")),
            (_, [None, Some(_)]) => Err(columns.missing("place", Role::Place, "")),
            _ => {
                let or_else = format!(
                    " and {}, or if this is a matrix, head its columns with the ids of the sites",
                    Setting::Column.pair("site", "HEADER")
                );
                Err(columns.missing("place", Role::Place, &or_else))
            }
        }
    }

    /// Which way round two columns go: as their headers say, unless no row fits that way; or else as their ids fit.
    fn orient(&self, ends: Ends) -> Option<Ends> {
        let fits_a_row = |said: &Ends| {
            let fits = |row: Row<'_>| {
                self.places.knows(row.cell(said.place)) && self.sites.knows(row.cell(said.site))
            };
            self.table.rows().any(fits)
        };
        let by_ids = || {
            let [straight, turned] = [ends, ends.turned()].map(|ends| self.fits(ends, usize::MAX));
            ends.by_vote(i32::from(straight) - i32::from(turned))
        };
        let said = self.as_headed(ends);
        said.filter(fits_a_row).or_else(by_ids).or(said)
    }

    /// As the nouns say, or else from the place to the site. `None` if nothing tells, or if the headers name two things
    /// of which it is not known which is the site.
    fn as_headed(&self, ends: Ends) -> Option<Ends> {
        let ([nouns, directions], [one, other]) = (self.votes(ends), self.clues(ends));
        let are_unlike = !one.subject.is_empty() && !other.subject.is_empty() && one.subject != other.subject;
        match nouns {
            0 => ends.by_vote(directions).filter(|_| !are_unlike),
            // In `home,school` the school is the site, but in `school,kitchen` it is not.
            -1 | 1 if are_unlike && (one.may_be_supplied() || other.may_be_supplied()) => {
                ends.by_vote(nouns).filter(|ends| ends.place < ends.site)
            }
            _ => ends.by_vote(nouns),
        }
    }

    fn clues(&self, ends: Ends) -> [Clue; 2] {
        [ends.place, ends.site].map(|column| self.vocabulary.read(self.table.header().cell(column)))
    }

    /// How far the nouns, and how far the directions, in two headers speak for this way round.
    fn votes(&self, ends: Ends) -> [i32; 2] {
        let [place, site] = self.clues(ends);
        let vote = |said: Option<End>, end: End| said.map_or(0, |said| if said == end { 1 } else { -1 });
        [[place.noun, site.noun], [place.direction, site.direction]]
            .map(|[place, site]| vote(place, End::Place) + vote(site, End::Site))
    }

    fn holds(&self, roster: &Roster<'_>, column: usize, rows: usize) -> bool {
        self.table.column(column).take(rows).all(|cell| roster.knows(cell))
    }

    /// Whether so many rows all have a place and a site in these columns.
    fn fits(&self, ends: Ends, rows: usize) -> bool {
        self.holds(self.places, ends.place, rows) && self.holds(self.sites, ends.site, rows)
    }

    fn flags(&self, ends: Ends) -> String {
        let [place, site] = [ends.place, ends.site].map(|column| quoted(&self.table.heading(column)));
        format!("{} {}", Setting::Column.pair("place", &place), Setting::Column.pair("site", &site))
    }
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
