//! Which column plays which role: what the user named, and then what the headers say.

use unicode_normalization::UnicodeNormalization;

use super::error::{quoted, some_of};
use super::grid::Row;
use super::role::{is_one_of, key, scenario_suffix, words};
use super::table::Table;
use super::{Error, Role, number};

/// A longer cell is a title, or a whole row that was split at the wrong separator.
const LONGEST_HEADER: usize = 200;

const MULTIPLES: &str = "thousand thousands milliers 000 000s x1000 million millions";

/// The columns that the user named.
pub(super) type Named = [(Role, String)];

/// How many cells of a row are headers for one of some roles.
pub(super) fn count_headers(row: Row<'_>, roles: &[Role], named: &Named) -> usize {
    let wanted = || named.iter().filter(|(role, _)| roles.contains(role));
    let is_header = |cell: &&str| {
        let known = || {
            let key = key(cell);
            roles.iter().any(|role| role.rank(&key).is_some())
        };
        let is_word = cell.contains(char::is_alphabetic);
        wanted().any(|(_, header)| matches(header, cell))
            || (is_word && ((roles.contains(&Role::Scenario) && scenario_suffix(cell).is_some()) || known()))
    };
    row.filled().filter(|cell| cell.len() <= LONGEST_HEADER).filter(is_header).count()
}

/// Whether a header is the one that the user typed, but for case, accents and punctuation.
fn matches(typed: &str, header: &str) -> bool {
    let (wanted, found) = (words(typed).concat(), words(header).concat());
    if typed.ends_with('*') { found.starts_with(&wanted) } else { !found.is_empty() && found == wanted }
}

pub(super) struct Columns<'a> {
    table: &'a Table,
    named: &'a Named,
    keys: Vec<String>,
    /// Columns that the user gave a role, which no header can then claim for another.
    reserved: Vec<usize>,
    used: Vec<(Role, usize)>,
}

impl<'a> Columns<'a> {
    /// Fails if a column that the user named for one of these roles is not in the table.
    pub(super) fn new(table: &'a Table, roles: &[Role], named: &'a Named) -> Result<Self, Error> {
        let keys = table.header().cells().map(key).collect();
        let mut columns = Self { table, named, keys, reserved: Vec::new(), used: Vec::new() };
        for &role in roles {
            let found = columns.named(role)?;
            columns.reserved.extend(found);
        }
        Ok(columns)
    }

    pub(super) fn is_named(&self, role: Role) -> bool {
        self.named.iter().any(|entry| entry.0 == role)
    }

    fn named(&self, role: Role) -> Result<Vec<usize>, Error> {
        let mut all = Vec::new();
        for (_, typed) in self.named.iter().filter(|entry| entry.0 == role) {
            let exact: String = typed.trim().nfc().collect();
            let mut found = self.select(|column| self.table.heading(column) == exact);
            if found.is_empty() {
                found = self.select(|column| matches(typed, self.table.header().cell(column)));
            }
            let fault = match found.len() {
                0 => format!("no column has this header; there are {}", self.table.headings()),
                2.. if role != Role::Scenario || !typed.ends_with('*') => {
                    "two columns have this header; rename one".into()
                }
                _ if found.iter().any(|column| all.contains(column)) => "this column is named twice".into(),
                _ if role != Role::Scenario && !all.is_empty() => "this role is named twice".into(),
                _ => {
                    all.extend(found);
                    continue;
                }
            };
            return Err(self.table.error(format!("--column {role}={typed}: {fault}")));
        }
        Ok(all)
    }

    fn select(&self, wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.table.width()).filter(|&column| wanted(column)).collect()
    }

    /// The columns whose headers fit a role best.
    pub(super) fn candidates(&self, role: Role) -> Vec<usize> {
        let rank =
            |(column, key): (usize, &String)| role.rank(key).filter(|_| !self.reserved.contains(&column));
        let ranks: Vec<Option<usize>> = self.keys.iter().enumerate().map(rank).collect();
        let best = ranks.iter().flatten().min().copied();
        self.select(|column| best.is_some() && ranks[column] == best)
    }

    /// The column of a role, without taking it into use.
    pub(super) fn peek(&self, role: Role) -> Result<Option<usize>, Error> {
        if let Some(&column) = self.named(role)?.first() {
            return Ok(Some(column));
        }
        match self.candidates(role)[..] {
            [first, second, ..] if !matches!(role, Role::Name | Role::SiteName) => {
                let [a, b] = [first, second].map(|column| quoted(&self.table.heading(column)));
                let remedy =
                    if a == b { "rename one".into() } else { format!("choose, as in --column {role}={a}") };
                let or_all =
                    if role == Role::Demand { ", or name each with --column scenario=HEADER" } else { "" };
                Err(self.at_header(format!("both {a} and {b} could be the {role}; {remedy}{or_all}")))
            }
            ref found => Ok(found.first().copied()),
        }
    }

    pub(super) fn find(&mut self, role: Role) -> Result<Option<usize>, Error> {
        let found = self.peek(role)?;
        self.used.extend(found.map(|column| (role, column)));
        Ok(found)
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
            "found no column for the {what} among {headings}; name it with --column {role}=HEADER{or_else}"
        ))
    }

    fn at_header(&self, cause: String) -> Error {
        match self.table.header().number {
            0 => self.table.error(cause),
            row => self.table.error(cause).in_row(row),
        }
    }

    /// The scenario columns: as the user named them, or else by their numbers, or else from left to right.
    pub(super) fn scenarios(&mut self) -> Result<Vec<usize>, Error> {
        let found = if self.is_named(Role::Scenario) {
            self.named(Role::Scenario)?
        } else {
            self.headed_scenarios()?
        };
        self.used.extend(found.iter().map(|&column| (Role::Scenario, column)));
        Ok(found)
    }

    fn headed_scenarios(&self) -> Result<Vec<usize>, Error> {
        let free =
            self.table.header().cells().enumerate().filter(|(column, _)| !self.reserved.contains(column));
        let mut found: Vec<(Option<u64>, usize, String)> = Vec::new();
        for (column, suffix) in free.filter_map(|(column, header)| Some((column, scenario_suffix(header)?))) {
            let digits = suffix.find(|c: char| !c.is_ascii_digit()).unwrap_or(suffix.len());
            found.push((suffix[..digits].parse().ok(), column, suffix));
        }
        found.sort();
        let mut seen = rustc_hash::FxHashSet::default();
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
    pub(super) fn describe(&self) -> String {
        let heading = |column| quoted(&self.table.heading(column));
        let (scenarios, single): (Vec<(Role, usize)>, Vec<_>) =
            self.used.iter().partition(|u| u.0 == Role::Scenario);
        let mut parts: Vec<String> =
            single.iter().map(|&(role, column)| format!("{role}={}", heading(column))).collect();
        match scenarios[..] {
            [] => {}
            [only] => parts.push(format!("scenario={}", heading(only.1))),
            [first, .., last] => {
                parts.push(format!(
                    "{} scenarios={} to {}",
                    scenarios.len(),
                    heading(first.1),
                    heading(last.1)
                ));
            }
        }
        let used: rustc_hash::FxHashSet<usize> = self.used.iter().map(|used| used.1).collect();
        let unused =
            self.select(|column| !used.contains(&column) && !self.table.header().cell(column).is_empty());
        let rest = if unused.is_empty() { "" } else { "; not used: " };
        let is_scaled = |column: &usize| {
            words(self.table.header().cell(*column)).iter().any(|word| is_one_of(word, MULTIPLES))
        };
        let scaled = self.used.iter().map(|used| used.1).find(is_scaled);
        let caveat = scaled.map_or(String::new(), |column| {
            format!("; the numbers under {} are not multiplied", heading(column))
        });
        format!("{}{rest}{}{caveat}", parts.join(", "), some_of(unused.into_iter().map(heading)))
    }
}
