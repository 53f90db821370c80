//! Which column plays which role.
//!
//! What the user names stands. Otherwise a header proposes a column, and its values must bear that out. A column that
//! is passed over is named in a note, and where two remain that differ, the user is asked.

use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

use super::error::{Error, quoted, some_of};
use super::grid::{Kind, Row};
use super::heading::{Fit, Heading, RATIOS, is_year, scenario_suffix};
use super::number;
use super::role::Role;
use super::table::Table;
use super::words::{has_any, has_stem, is_blank, is_one_of, words};
use crate::message::Setting;

/// So many columns that fit one role are compared. More are never copies of each other.
pub(super) const MOST_RIVALS: usize = 8;
/// Headers with these words are over numbers that are no amount and no distance.
const NO_QUANTITIES: &str = "id fid gid oid uid objectid osm geoid geonameid code pcode no num rank index row year annee \
                             date time timestamp elevation ele altitude alt z dem height area leng length perimeter phone \
                             tel zip postcode postal lat latitude lon long lng longitude x y accuracy precision version \
                             level ref type class zone region district ward unnamed";

/// How the words begin that speak of how often something happens.
const CHANCE_STEMS: &str = "prob likel chance frequen return retour recurr exceed";
const SUMMARIES: &str = "total sum somme mean moyenne";
const SCENARIO_TRAITS: &str = "year annee level niveau class type group";
/// Factors and scores go no higher than this.
pub(super) const HIGHEST_SCORE: f64 = 10.0;

/// A longer cell is a title, or a whole row that was split at the wrong separator.
const LONGEST_HEADER: usize = 200;

/// The columns that the user named.
pub(super) type Named = [(Role, String)];

/// How many cells of a row are headers for one of some roles.
pub(super) fn count_headers(row: Row<'_>, roles: &[Role], named: &Named) -> usize {
    let wanted = || named.iter().filter(|(role, _)| roles.contains(role));
    let is_header = |cell: &&str| {
        let known = || {
            let heading = Heading::new(cell);
            roles.iter().any(|&role| heading.fit(role).is_some())
        };
        let is_word = cell.contains(char::is_alphabetic);
        wanted().any(|(_, header)| matches(header, cell))
            || (is_word && ((roles.contains(&Role::Scenario) && scenario_suffix(cell).is_some()) || known()))
    };
    row.filled().filter(|cell| cell.len() <= LONGEST_HEADER).filter(is_header).count()
}

/// What the user named for one of several tables of a kind: all but the columns that only the others have.
pub(super) fn named_in(table: &Table, all: &[&Table], roles: &[Role], named: &Named) -> Vec<(Role, String)> {
    let is_its_own = |entry: &&(Role, String)| {
        let has = |table: &Table| Columns::new(table, roles, std::slice::from_ref(entry)).is_ok();
        all.len() == 1 || has(table) || !all.iter().any(|other| has(other))
    };
    named.iter().filter(is_its_own).cloned().collect()
}

/// Whether a header is the one that the user typed, but for case, accents and punctuation.
fn matches(typed: &str, header: &str) -> bool {
    let (wanted, found) = (words(typed).concat(), words(header).concat());
    // A message cuts a long header short.
    if typed.ends_with('*') || typed.ends_with("...") {
        found.starts_with(&wanted)
    } else {
        !found.is_empty() && found == wanted
    }
}

pub(super) struct Columns<'a> {
    table: &'a Table,
    named: &'a Named,
    /// What each header says, and what each HXL tag says.
    headings: Vec<(usize, Heading)>,
    /// Columns that no header can claim: the user gave them a role, or they are set aside.
    reserved: FxHashSet<usize>,
    used: Vec<(Role, usize)>,
    notes: Vec<String>,
}

impl<'a> Columns<'a> {
    /// Fails if a column that the user named for one of these roles is not in the table.
    pub(super) fn new(table: &'a Table, roles: &[Role], named: &'a Named) -> Result<Self, Error> {
        let cells = [table.header()].into_iter().chain(table.tags()).flat_map(Row::entries);
        let headings = cells.filter(|cell| cell.1.len() <= LONGEST_HEADER && cell.0 < table.width());
        let headings = headings.map(|(column, text)| (column, Heading::new(text))).collect();
        let mut columns = Self {
            table,
            named,
            headings,
            reserved: FxHashSet::default(),
            used: Vec::new(),
            notes: Vec::new(),
        };
        for &role in roles {
            let found = columns.named(role)?;
            found.iter().for_each(|&column| table.show_role(column, Some(role)));
            columns.reserved.extend(found);
        }
        Ok(columns)
    }

    /// Whether the user gave the role a column.
    pub(super) fn is_named(&self, role: Role) -> bool {
        self.named.iter().any(|entry| entry.0 == role && !self.is_none(&entry.1))
    }

    /// Whether the user gave the role a column, or said that it has none.
    pub(super) fn is_settled(&self, role: Role) -> bool {
        self.named.iter().any(|entry| entry.0 == role)
    }

    fn is_none(&self, typed: &str) -> bool {
        typed == "none" && !self.table.header().filled().any(|header| header == typed)
    }

    pub(super) fn named(&self, role: Role) -> Result<Vec<usize>, Error> {
        let mut all = Vec::new();
        for (_, typed) in self.named.iter().filter(|entry| entry.0 == role && !self.is_none(&entry.1)) {
            let exact: String = typed.trim().nfc().collect();
            let mut found = self.select(|column| self.table.heading(column) == exact);
            if found.is_empty() {
                found = self.select(|column| matches(typed, self.table.header().cell(column)));
            }
            if let Some(tags) = self.table.tags().filter(|_| found.is_empty()) {
                found = self.select(|column| matches(typed, tags.cell(column)));
            }
            let fault = match found.len() {
                0 => format!("no column has this header; there are {}", self.table.headings()),
                2.. if !role.is_series() || !typed.ends_with('*') => {
                    "two columns have this header; rename one".into()
                }
                _ if found.iter().any(|column| all.contains(column)) => "this column is named twice".into(),
                _ if !role.is_series() && !all.is_empty() => "this role is named twice".into(),
                _ => {
                    all.extend(found);
                    continue;
                }
            };
            return Err(self.table.error(format!("{}: {fault}", Setting::Column.pair(role, typed))));
        }
        Ok(all)
    }

    fn select(&self, wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.table.width()).filter(|&column| wanted(column)).collect()
    }

    pub(super) fn title(&self, column: usize) -> String {
        quoted(&self.table.heading(column))
    }

    /// The free columns whose headers propose them for a role, best first, with whether each is a ratio.
    fn proposed(&self, role: Role) -> Vec<(Fit, usize, bool)> {
        let free = self
            .headings
            .iter()
            .filter(|heading| !self.reserved.contains(&heading.0) && !self.is_settled(role));
        let fit = |(column, heading): &(usize, Heading)| {
            Some((heading.fit(role)?, *column, heading.is_ratio && role.is_amount()))
        };
        let mut found: Vec<_> = free.filter_map(fit).collect();
        found.sort();
        let mut seen = FxHashSet::default();
        found.retain(|found| seen.insert(found.1));
        found
    }

    /// The columns that may play a role by their headers, best first.
    pub(super) fn fits(&self, role: Role) -> Vec<(Fit, usize)> {
        self.proposed(role).into_iter().filter(|found| !found.2).map(|found| (found.0, found.1)).collect()
    }

    /// Whether a column is named for a role, or may play it.
    pub(super) fn has(&self, role: Role) -> bool {
        self.is_named(role) || !self.fits(role).is_empty()
    }

    /// Whether a column is named for a role, or bears the role's own name.
    pub(super) fn is_sure(&self, role: Role, column: usize) -> bool {
        self.is_named(role) || self.fits(role).contains(&(Fit::OWN, column))
    }

    /// The columns among which nothing but the user can choose.
    fn finalists(&self, role: Role) -> Vec<usize> {
        let mut fits = self.fits(role);
        if fits.len() > 1 {
            let is_borne_out = |column: usize| {
                let is_read = |row: Row<'_>| {
                    row.kind(column) == Kind::Unsaved || number::loosely(row.cell(column)).is_some()
                };
                self.table.filled(column) > 0 && (!role.is_amount() || self.table.rows().any(is_read))
            };
            let kept: Vec<_> =
                fits.iter().copied().take(MOST_RIVALS).filter(|fit| is_borne_out(fit.1)).collect();
            fits = if kept.is_empty() || fits.len() > MOST_RIVALS { fits } else { kept };
        }
        let Some(&(best, _)) = fits.first() else { return Vec::new() };
        // Two words for an amount are as good as each other, unless one is the name of the role.
        let is_rival = |fit: Fit| {
            fit == best || (role.is_amount() && best != Fit::OWN && fit.is_qualified == best.is_qualified)
        };
        fits.into_iter().filter(|fit| is_rival(fit.0)).map(|fit| fit.1).collect()
    }

    /// The column of a role, without taking it into use.
    pub(super) fn peek(&self, role: Role) -> Result<Option<usize>, Error> {
        if let Some(&column) = self.named(role)?.first() {
            return Ok(Some(column));
        }
        let finalists = self.finalists(role);
        let Some((&first, rivals)) = finalists.split_first() else { return Ok(None) };
        let differs = |&&rival: &&usize| {
            rivals.len() >= MOST_RIVALS || self.table.column(rival).ne(self.table.column(first))
        };
        match rivals.iter().find(differs) {
            Some(&rival) if !matches!(role, Role::Name | Role::SiteName) => {
                Err(self.undecided(role, first, rival))
            }
            _ => Ok(Some(first)),
        }
    }

    pub(super) fn undecided(&self, role: Role, first: usize, second: usize) -> Error {
        let [a, b] = [first, second].map(|column| self.title(column));
        let remedy = if a == b {
            "rename one".into()
        } else {
            format!("choose, as in {}", Setting::Column.pair(role, &a))
        };
        let or_all = if role == Role::Demand {
            format!(", or name each with {}", Setting::Column.pair("scenario", "HEADER"))
        } else {
            String::new()
        };
        self.at_header(format!("both {a} and {b} could be the {role}; {remedy}{or_all}"))
    }

    /// The column of a role, taken into use.
    pub(super) fn find(&mut self, role: Role) -> Result<Option<usize>, Error> {
        let found = self.peek(role)?;
        self.note_ratios(role);
        let Some(column) = found else { return Ok(None) };
        let rivals = self.fits(role).into_iter().filter(|fit| fit.1 != column && role.is_amount());
        match some_of(rivals.map(|fit| self.title(fit.1))) {
            rivals if rivals.is_empty() => {}
            rivals => self.note(format!(
                "took {} for the {role}, and not {rivals}; {} changes that",
                self.title(column),
                Setting::Column.pair(role, "HEADER")
            )),
        }
        self.take(role, column);
        Ok(found)
    }

    /// The same for a probability. Fails if another column may tell how likely the scenarios are.
    pub(super) fn find_probability(&mut self, role: Role) -> Result<Option<usize>, Error> {
        let found = self.find(role)?.filter(|&column| self.table.filled(column) > 0);
        let tells = |&column: &usize| {
            let header = words(self.table.header().cell(column));
            self.is_free(column)
                && (header.iter().any(|word| has_stem(word, CHANCE_STEMS))
                    || has_any(&header, "aep rp ari")
                    || header == ["p"]
                    || header == ["weight"])
        };
        let mut others = (0..self.table.width()).filter(tells).take(MOST_RIVALS);
        match others.find(|&column| self.is_numeric(column)) {
            Some(column) if found.is_none() && !self.is_settled(role) => {
                let title = self.title(column);
                Err(self.at_header(format!(
                    "{title} may say how likely the scenarios are; if it is the probability of each, add {}, \
                     and if not, add {} and give any with {}",
                    Setting::Column.pair(role, &title),
                    Setting::Column.pair(role, "none"),
                    Setting::Probabilities
                )))
            }
            _ => Ok(found),
        }
    }

    pub(super) fn note_ratios(&mut self, role: Role) {
        for (_, column, _) in self.proposed(role).into_iter().filter(|found| found.2).take(MOST_RIVALS) {
            self.set_aside(column, role, "it is a ratio");
        }
    }

    pub(super) fn take(&mut self, role: Role, column: usize) {
        self.table.show_role(column, Some(role));
        self.used.push((role, column));
        self.reserved.insert(column);
    }

    /// Whether a header may still claim a column.
    pub(super) fn is_free(&self, column: usize) -> bool {
        !self.reserved.contains(&column)
    }

    /// Takes a column out of use again.
    pub(super) fn release(&mut self, column: usize) {
        self.table.show_role(column, None);
        self.used.retain(|used| used.1 != column);
    }

    /// Keeps a column from the role that its header proposes, and says why.
    pub(super) fn set_aside(&mut self, column: usize, role: Role, reason: &str) {
        self.reserved.insert(column);
        let title = self.title(column);
        let is_amount = |cell: &str| cell.is_empty() || (number::is_number(cell) && !cell.contains('%'));
        let remedy =
            if !matches!(role, Role::Status | Role::Required) && self.table.column(column).all(is_amount) {
                format!("; {} does", Setting::Column.pair(role, &title))
            } else {
                String::new()
            };
        self.note(format!("did not take {title} for the {role}, since {reason}{remedy}"));
    }

    pub(super) fn note(&mut self, text: impl AsRef<str>) {
        self.notes.push(self.table.remark(text));
    }

    pub(super) fn used(&self) -> &[(Role, usize)] {
        &self.used
    }

    /// The columns that have a header, and play no role.
    pub(super) fn unused(&self) -> Vec<usize> {
        let used: FxHashSet<usize> = self.used.iter().map(|used| used.1).collect();
        self.select(|column| !used.contains(&column) && !self.table.header().cell(column).is_empty())
    }

    /// The columns that play no role, and have something in most rows.
    pub(super) fn spare(&self) -> Vec<usize> {
        let used: FxHashSet<usize> = self.used.iter().map(|used| used.1).collect();
        self.select(|column| !used.contains(&column) && self.table.filled(column) * 2 >= self.table.len())
    }

    /// Whether a column holds numbers, and its header does not say that they are labels or measures of the ground.
    pub(super) fn is_quantity(&self, column: usize) -> bool {
        let header = words(self.table.header().cell(column));
        let heading = Heading::new(self.table.header().cell(column));
        let is_of_people = heading.fit(Role::Demand).or(heading.fit(Role::Population)).is_some();
        let is_label = header.is_empty() || has_any(&header, NO_QUANTITIES);
        (is_of_people || !is_label) && self.is_numeric(column)
    }

    pub(super) fn is_numeric(&self, column: usize) -> bool {
        let is_number =
            |row: &Row<'_>| row.kind(column) == Kind::Unsaved || number::is_number(row.cell(column));
        let given = self.table.rows().filter(|row| !is_blank(row.cell(column)));
        given.clone().filter(is_number).count() * 2 > given.count()
    }

    /// Fails if a column has a formula that was never calculated.
    pub(super) fn check_saved(&self, column: usize) -> Result<(), Error> {
        let mut rows = self.table.rows().take_while(|_| self.table.separator().is_none());
        rows.try_for_each(|row| self.table.check_saved(row, column))
    }

    /// Checks the columns in use, and gives the notes on them. The first begins with `opening`.
    pub(super) fn report(&self, opening: &str) -> Result<Vec<String>, Error> {
        let table = self.table;
        let used: FxHashSet<usize> = self.used.iter().map(|used| used.1).collect();
        let mut zeros = FxHashSet::default();
        for row in table.rows().take_while(|_| table.separator().is_none()) {
            for (column, _) in row.entries().filter(|entry| used.contains(&entry.0)) {
                table.check_saved(row, column)?;
                zeros.extend((row.kind(column) == Kind::ZeroFormula).then_some(column));
            }
        }
        let list = |wanted: &dyn Fn(usize) -> bool, text: &str| {
            let titles =
                some_of(self.used.iter().filter(|used| wanted(used.1)).map(|used| self.title(used.1)));
            (!titles.is_empty()).then(|| table.remark(format!("{text}: {titles}")))
        };
        let doubts = [
            list(
                &|column| zeros.contains(&column),
                "every formula gives 0, so recalculate the workbook if that is wrong",
            ),
            list(&|column| table.is_hidden(column), "these columns count, though they are hidden"),
        ];
        let summary = table.remark(format!("{opening}{}", self.describe()));
        Ok([summary]
            .into_iter()
            .chain(self.notes.iter().cloned())
            .chain(doubts.into_iter().flatten())
            .collect())
    }

    pub(super) fn require(&mut self, role: Role) -> Result<usize, Error> {
        self.find(role)?.ok_or_else(|| self.missing(&role.to_string(), role, ""))
    }

    /// `or_else` goes on from the usual remedy.
    pub(super) fn missing(&self, what: &str, role: Role, or_else: &str) -> Error {
        let (headings, header) = (self.table.headings(), self.table.header());
        let is_data = header.filled().any(|cell| number::small(cell).is_some()) && self.used.is_empty();
        let or_else = if is_data { ", or add a header row if this is a row of data" } else { or_else };
        self.at_header(format!(
            "found no column for the {what} among {headings}; name it with {}{or_else}",
            Setting::Column.pair(role, "HEADER")
        ))
    }

    pub(super) fn at_header(&self, cause: String) -> Error {
        match self.table.header().number {
            0 => self.table.error(cause),
            row => self.table.error(cause).in_row(row),
        }
    }

    /// The scenario columns: as the user named them, or else by their numbers, or else from left to right.
    pub(super) fn scenarios(&mut self) -> Result<Vec<usize>, Error> {
        let found = if self.is_settled(Role::Scenario) {
            self.named(Role::Scenario)?
        } else {
            self.set_aside_scenario_traits();
            self.headed_scenarios()?
        };
        found.iter().for_each(|&column| self.table.show_role(column, Some(Role::Scenario)));
        self.used.extend(found.iter().map(|&column| (Role::Scenario, column)));
        Ok(found)
    }

    /// A scenario's year or factor is headed much as its demands are.
    fn set_aside_scenario_traits(&mut self) {
        let table = self.table;
        let is_trait = |&(column, header): &(usize, &str)| {
            let is_small =
                |cell| is_year(cell) || number::loosely(cell).is_some_and(|value| value <= HIGHEST_SCORE);
            let says = |choices| has_any(&words(header), choices);
            !self.reserved.contains(&column)
                && scenario_suffix(header).is_some()
                && (says(RATIOS) || says(SCENARIO_TRAITS))
                && table.column(column).all(is_small)
        };
        let traits: Vec<usize> = table.header().entries().filter(is_trait).map(|entry| entry.0).collect();
        for column in traits {
            self.set_aside(column, Role::Scenario, "it holds years, factors or scores");
        }
        let suffixes =
            || table.header().entries().filter_map(|(at, header)| Some((at, scenario_suffix(header)?)));
        let (summaries, others): (Vec<_>, Vec<_>) = suffixes().partition(|own| is_one_of(&own.1, SUMMARIES));
        let is_summary = |column: usize| {
            table.rows().all(|row| {
                let value = |at: usize| number::loosely(row.cell(at)).unwrap_or(0.0);
                let sum: f64 = others.iter().map(|other| value(other.0)).sum();
                [sum, sum / others.len() as f64].iter().any(|own| (own - value(column)).abs() <= 0.5)
            })
        };
        for (column, _) in summaries.into_iter().take(MOST_RIVALS) {
            if others.len() > 1 && self.is_free(column) && is_summary(column) {
                self.set_aside(column, Role::Scenario, "it is the sum or the mean of the others");
            }
        }
    }

    fn headed_scenarios(&self) -> Result<Vec<usize>, Error> {
        let is_free = |&(column, header): &(usize, &str)| {
            let fit = Heading::new(header).fit(Role::Probability);
            !self.reserved.contains(&column) && fit.is_none_or(|fit| fit == Fit::CUT)
        };
        let free = self.table.header().entries().filter(is_free);
        let mut found: Vec<(Option<u64>, usize, String)> = Vec::new();
        for (column, suffix) in free.filter_map(|(column, header)| Some((column, scenario_suffix(header)?))) {
            let digits = suffix.find(|c: char| !c.is_ascii_digit()).unwrap_or(suffix.len());
            found.push((suffix[..digits].parse().ok(), column, suffix));
        }
        found.sort();
        let mut seen = FxHashSet::default();
        for (number, column, suffix) in &found {
            let fault = if !seen.insert(suffix) {
                "this scenario stands twice; rename or remove one"
            } else if number.is_none() && found.last().is_some_and(|last| last.0.is_some()) {
                "the other scenarios are numbered, so this may be none; give it a number, or another name"
            } else {
                continue;
            };
            return Err(self.at_header(fault.into()).in_column(self.table.heading(*column)));
        }
        Ok(found.into_iter().map(|scenario| scenario.1).collect())
    }

    /// How the columns were read, and which were not.
    fn describe(&self) -> String {
        let heading = |column| self.title(column);
        let single = self.used.iter().filter(|used| !used.0.is_series());
        let mut parts: Vec<String> =
            single.map(|&(role, column)| format!("{role}={}", heading(column))).collect();
        for (role, plural) in [(Role::Scenario, "scenarios"), (Role::ScenarioCapacity, "capacities")] {
            let series: Vec<usize> =
                self.used.iter().filter(|used| used.0 == role).map(|used| used.1).collect();
            match series[..] {
                [] => {}
                [only] => parts.push(format!("{role}={}", heading(only))),
                [first, .., last] => {
                    parts.push(format!("{} {plural}={} to {}", series.len(), heading(first), heading(last)))
                }
            }
        }
        let unused = self.unused();
        let rest = if unused.is_empty() { "" } else { "; not used: " };
        format!("{}{rest}{}", parts.join(", "), some_of(unused.into_iter().map(heading)))
    }
}
