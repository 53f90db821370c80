//! Whether each site exists already, is ruled out, or may be chosen.
//!
//! A status may be about something else: a camp or a school is "open" too. So a guessed column must say it in words
//! that can only be about a centre, and must leave something to decide.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::columns::{Columns, MOST_RIVALS};
use super::error::{Error, quoted, some_of};
use super::grid::Row;
use super::number;
use super::role::Role;
use super::roster::Roster;
use super::source::Source;
use super::table::Table;
use super::words::{is_one_of, words};
use crate::instance::SiteStatus;
use crate::message::Setting;

const YES: &str = "yes y true x oui o vrai";
const NO: &str = "no n false non faux";
const STATUSES: [(SiteStatus, &str); 3] = [
    (
        SiteStatus::Candidate,
        "candidate candidat new nouveau nouvelle possible potential potentiel potentielle proposed propose proposee proposal \
 prospective suggested optional planned prevu prevue planifie future futur projet enprojet tobuild tobebuilt aconstruire notbuilt",
    ),
    (SiteStatus::Existing, "existing exists existant existante existe open ouvert ouverte"),
    (
        SiteStatus::Excluded,
        "excluded exclude exclu exclue ruledout forbidden interdit rejected rejete unsuitable ineligible",
    ),
];
/// Those of the words that are as often said of a place, or of a building that is no centre yet.
const VAGUE: &str =
    "open ouvert ouverte new nouveau nouvelle possible planned prevu prevue planifie future futur";
/// These say that a centre exists where other cells say that theirs is only proposed.
const STANDING: &str = "operational operating functional functioning built constructed active current inuse \
                        operationnel operationnelle fonctionnel fonctionnelle construit actif enservice";
/// A site that is called one of these may be no candidate, so its column is never passed over.
const UNUSABLE: &str = "closed destroyed demolished abandoned nonfunctional notfunctional nonoperational notoperational \
                        unusable ferme fermee detruit detruite abandonne nonfonctionnel horsservice";
const NOUNS: &str = "site sites centre center facility depot shelter location";

const LEGEND: &str = "or ou if si blank empty vide optional site centre center facility depot";

/// The columns that say it.
pub(super) struct Layout {
    statuses: Vec<(Role, usize)>,
    /// What each text in the column of statuses means.
    meanings: FxHashMap<String, SiteStatus>,
}

impl Layout {
    pub(super) fn find(table: &Table, columns: &mut Columns<'_>, source: &Source) -> Result<Self, Error> {
        for (_, column) in columns.fits(Role::Status).into_iter().take(MOST_RIVALS) {
            columns.check_saved(column)?;
            let Vocabulary { meanings, unknown } = Vocabulary::new(table, column, source, false);
            let tells =
                |(cell, status): (&String, &SiteStatus)| *status != SiteStatus::Candidate || !is_vague(cell);
            let may_exclude = !source.sites.is_empty()
                && unknown.iter().any(|cell| is_word(&without_nouns(cell), UNUSABLE));
            if !unknown.is_empty()
                && !may_exclude
                && !meanings.iter().any(tells)
                && source.status_words.is_empty()
            {
                let reason = format!("it does not say which sites exist; {}", say_which(&unknown));
                columns.set_aside(column, Role::Status, &reason);
            }
        }
        let mut layout = Self { statuses: Vec::new(), meanings: FxHashMap::default() };
        for role in [Role::Status, Role::Existing, Role::Excluded, Role::Candidate] {
            let Some(column) = columns.find(role)? else { continue };
            columns.check_saved(column)?;
            let is_named =
                columns.is_named(role) || (role == Role::Status && !source.status_words.is_empty());
            if role == Role::Status {
                layout.meanings = Vocabulary::new(table, column, source, is_named).whole(table, column)?;
            }
            if !is_named {
                layout.check_guess(table, role, column, source.sites.is_empty())?;
            }
            layout.statuses.push((role, column));
        }
        if !source.status_words.is_empty()
            && layout.statuses.first().is_none_or(|first| first.0 != Role::Status)
        {
            return Err(columns.missing(&format!("words of {}", Setting::Status), Role::Status, ""));
        }
        if layout.statuses.is_empty() && !source.sites.is_empty() && !columns.is_settled(Role::Status) {
            check_spare(table, columns)?;
        }
        Ok(layout)
    }

    /// Whether no column says it.
    pub(super) fn is_empty(&self) -> bool {
        self.statuses.is_empty()
    }

    pub(super) fn status(&self, table: &Table, row: Row<'_>) -> Result<SiteStatus, Error> {
        let (mut existing, mut excluded, mut barred) = (None, None, false);
        for &(role, column) in &self.statuses {
            let cell = row.cell(column);
            let said = match role {
                Role::Candidate if cell.is_empty() => {
                    return Err(table.error_at(row, column, "the cell is empty; write yes or no"));
                }
                _ if cell.is_empty() => continue,
                Role::Status => self.meanings.get(cell).copied().unwrap_or_default(),
                _ => match (role, yes_or_no(cell)) {
                    (_, None) => {
                        return Err(table.bad_cell(row, column, "is neither yes nor no; write one of them"));
                    }
                    (Role::Existing, Some(true)) => SiteStatus::Existing,
                    (Role::Excluded, Some(true)) => SiteStatus::Excluded,
                    (_, Some(yes)) => {
                        barred |= role == Role::Candidate && !yes;
                        continue;
                    }
                },
            };
            existing = existing.or((said == SiteStatus::Existing).then_some(column));
            excluded = excluded.or((said == SiteStatus::Excluded).then_some(column));
        }
        match (existing, excluded) {
            (Some(_), Some(column)) => {
                Err(table.error_at(row, column, "the site is both existing and excluded; choose one"))
            }
            (Some(_), None) => Ok(SiteStatus::Existing),
            (None, None) if !barred => Ok(SiteStatus::Candidate),
            (None, _) => Ok(SiteStatus::Excluded),
        }
    }

    /// Fails if a column that was not named may be about something else.
    fn check_guess(&self, table: &Table, role: Role, column: usize, is_of_places: bool) -> Result<(), Error> {
        let title = quoted(&table.heading(column));
        let cells = || table.rows().map(|row| (row, row.cell(column))).filter(|cell| !cell.1.is_empty());
        let Some((row, _)) = cells().next() else { return Ok(()) };
        let exists = |cell: &str| match role {
            Role::Status => self.meanings.get(cell) == Some(&SiteStatus::Existing),
            _ => role == Role::Existing && yes_or_no(cell) == Some(true),
        };
        let is_all_vague = role == Role::Status && self.meanings.keys().all(|cell| is_vague(cell));
        let (row, meaning) = match cells().find(|cell| exists(cell.1)) {
            Some((row, _)) if is_all_vague => (row, "that a centre stands here already"),
            _ if is_of_places && table.len() > 1 && table.column(column).all(exists) => {
                (row, "that a centre stands in every place already")
            }
            _ if is_qualified(&title) || (is_of_places && is_one_of(&title, "eligible")) => {
                (row, "whether a centre may stand here")
            }
            _ => return Ok(()),
        };
        let fault = format!(
            "may say {meaning}; if so, add {}, and {}",
            Setting::Column.pair(role, &title),
            or_not(role)
        );
        Err(table.bad_cell(row, column, &fault))
    }
}

/// Fails if a column under another header, such as `Type`, tells existing sites from candidates.
fn check_spare(table: &Table, columns: &Columns<'_>) -> Result<(), Error> {
    let tells = |&column: &usize| {
        let cells = || table.column(column).filter(|cell| !cell.is_empty());
        let has = |status| cells().any(|cell| named_status(cell) == Some(status) && !is_vague(cell));
        cells().all(|cell| named_status(cell).is_some())
            && has(SiteStatus::Existing)
            && has(SiteStatus::Candidate)
    };
    let Some(title) = columns.spare().into_iter().find(tells).map(|column| columns.title(column)) else {
        return Ok(());
    };
    Err(columns.at_header(format!(
        "{title} may say which sites exist; if so, add {}, and {}",
        Setting::Column.pair("status", &title),
        or_not(Role::Status)
    )))
}

/// The texts in a column of statuses.
struct Vocabulary<'a> {
    meanings: FxHashMap<String, SiteStatus>,
    /// In the order in which they first come.
    unknown: Vec<&'a str>,
}

impl<'a> Vocabulary<'a> {
    fn new(table: &'a Table, column: usize, source: &Source, is_named: bool) -> Self {
        let mut seen = FxHashSet::default();
        let texts: Vec<&str> =
            table.column(column).filter(|cell| !cell.is_empty() && seen.insert(*cell)).collect();
        let is_proposal = |cell: &&str| {
            named_status(cell) == Some(SiteStatus::Candidate) && (!source.sites.is_empty() || !is_vague(cell))
        };
        let has_contrast = is_named || texts.iter().any(is_proposal);
        let meaning = |cell: &str| {
            let is_it = |word: &str| word == cell || (!words(cell).is_empty() && words(word) == words(cell));
            let given = source.status_words.iter().find(|given| is_it(&given.0)).map(|given| given.1);
            let stands =
                || (has_contrast && is_word(&without_nouns(cell), STANDING)).then_some(SiteStatus::Existing);
            given.or_else(|| named_status(cell)).or_else(stands)
        };
        let meanings: FxHashMap<_, _> =
            texts.iter().filter_map(|&cell| Some((cell.to_owned(), meaning(cell)?))).collect();
        Self { unknown: texts.into_iter().filter(|&cell| !meanings.contains_key(cell)).collect(), meanings }
    }

    /// Fails if a text has no meaning.
    fn whole(self, table: &Table, column: usize) -> Result<FxHashMap<String, SiteStatus>, Error> {
        let Some(row) = table.rows().find(|row| self.unknown.first() == Some(&row.cell(column))) else {
            return Ok(self.meanings);
        };
        let fault = format!("is no status; {}, or {}", say_which(&self.unknown), or_not(Role::Status));
        Err(table.bad_cell(row, column, &fault))
    }
}

fn say_which(unknown: &[&str]) -> String {
    let all = some_of(unknown.iter().map(|cell| quoted(cell)));
    format!(
        "give {all} a meaning (candidate, existing or excluded), as in {}",
        Setting::Status.pair(quoted(unknown[0]), "candidate")
    )
}

fn or_not(role: Role) -> String {
    format!("if the column is about something else, add {}", Setting::Column.pair(role, "none"))
}

/// Whether the brackets of a header say more than how the cells are written, as in `Existing (water point)`.
fn is_qualified(header: &str) -> bool {
    let is_legend =
        |word: &String| yes_or_no(word).is_some() || named_status(word).is_some() || is_one_of(word, LEGEND);
    header.split_once(['(', '[']).is_some_and(|(_, inside)| !words(inside).iter().all(is_legend))
}

/// The statuses that flags give, which overrule the table.
pub(super) fn ordered(
    table: &Table,
    source: &Source,
    roster: &Roster<'_>,
) -> Result<Vec<Option<SiteStatus>>, Error> {
    let mut statuses = vec![None; roster.labels.len()];
    for (id, status) in &source.statuses {
        let flag = if *status == SiteStatus::Existing { Setting::Existing } else { Setting::Exclude };
        let refuse = |fault: &str| table.error(format!("{flag} {} {fault}", quoted(id)));
        let site = roster.find(&id.trim().nfc().collect::<String>()).map_err(|fault| refuse(&fault))?;
        if statuses[site].replace(*status).is_some_and(|earlier| earlier != *status) {
            return Err(refuse("is both existing and excluded; choose one"));
        }
    }
    let ids = source.statuses.iter().map(|status| status.0.trim()).collect();
    roster.check_references(&ids, &[]).map_err(|cause| table.error(cause))?;
    Ok(statuses)
}

pub(super) fn is_word(cell: &str, choices: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && is_one_of(cell, choices)
}

fn named_status(cell: &str) -> Option<SiteStatus> {
    let text = without_nouns(cell);
    STATUSES.iter().find(|status| is_word(&text, status.1)).map(|status| status.0)
}

fn is_vague(cell: &str) -> bool {
    is_word(&without_nouns(cell), VAGUE)
}

/// `Proposed site` says no more than `proposed`.
fn without_nouns(cell: &str) -> String {
    words(cell).into_iter().filter(|word| !is_one_of(word, NOUNS)).collect()
}

pub(super) fn yes_or_no(cell: &str) -> Option<bool> {
    let value = number::small(cell);
    [(true, 1.0, YES), (false, 0.0, NO)]
        .iter()
        .find(|a| value == Some(a.1) || is_word(cell, a.2))
        .map(|a| a.0)
}
