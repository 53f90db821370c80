//! What the columns of a hazard map do to capacities and to demands.
//!
//! An effect is written as a multiplier (what survives, or a factor) or as a change (what is lost, or a rise). The
//! header and the signs of the cells tell which. Where they do not, the user is asked.

use super::columns::{Columns, MOST_RIVALS};
use super::error::{Error, quoted};
use super::grid::Row;
use super::heading::{CUT_LENGTH, Heading};
use super::number;
use super::role::Role;
use super::table::Table;
use super::words::{has_stem, is_filler, is_one_of, words};
use crate::message::Setting;

/// These say how a number is written, and not what it means.
const NEUTRAL: &str = "percent percentage pct pc pourcentage per cent fraction proportion ratio rate taux share part factor \
                       facteur multiplier coefficient x to 0 1 100 site sites shelter expected or that is which";
/// Under a header that does not speak of a factor, a greater number may be a percentage or a demand.
const MOST_PLAIN_FACTOR: f64 = 10.0;
const FACTORS: &str = "factor facteur multipl coeff";

/// What a hazard acts on, and the stems of the words that say how.
pub(super) struct Subject {
    multiplier: Role,
    change: Role,
    /// What the two roles mean.
    meanings: [&'static str; 2],
    /// The direction of the role `change`.
    sign: f64,
    /// The greatest multiplier.
    most: f64,
    bad_multiplier: &'static str,
    names: &'static str,
    /// These may be about it even with no name beside them.
    hints: &'static str,
    multiplies: &'static str,
    raises: &'static str,
    lowers: &'static str,
}

pub(super) const CAPACITY: Subject = Subject {
    multiplier: Role::CapacityShare,
    change: Role::CapacityLoss,
    meanings: ["the share of capacity that survives", "the share that is lost"],
    sign: -1.0,
    most: 1.0,
    bad_multiplier: "is no share; write one from 0 to 1, or as in 40%",
    names: "cap",
    hints: "damage destr detruit dommage degat lost loss perte surviv",
    multiplies: "surviv remain left intact undamaged restant residu retain kept availab dispon usable operat function",
    raises: "",
    lowers: "lost loss damage destr detruit dommage degat perte perdu reduction decrease drop baisse unusable unavailab",
};

pub(super) const DEMAND: Subject = Subject {
    multiplier: Role::DemandFactor,
    change: Role::DemandRise,
    meanings: ["a factor on the demand", "a rise in it"],
    sign: 1.0,
    most: 100.0,
    bad_multiplier: "is no factor; write a number such as 1.5, or a change such as +50%",
    names: "demand need besoin",
    hints: "increase surge uplift hausse augment multiplier",
    multiplies: "normal usual baseline times",
    raises: "inc rise growth extra addition more surge uplift hausse augment croissance",
    lowers: "decrease reduction drop fall less baisse diminution",
};

/// What the header of a column says of its numbers.
#[derive(Clone, Copy, PartialEq)]
enum Wording {
    /// No more than the subject, which makes them multipliers unless they have signs.
    Plain,
    Multiplier,
    /// They are changes in this direction.
    Change(f64),
    Unclear,
}

impl Subject {
    fn wording(&self, header: &str, caption: &[String]) -> Wording {
        let says = |stems| caption.iter().any(|word| has_stem(self.without_name(word), stems));
        let is_neutral = |word: &String| {
            is_filler(word) || is_one_of(word, NEUTRAL) || Heading::new(word).fit(self.multiplier).is_some()
        };
        let is_known = !header.contains(['(', '[']) && Heading::new(header).fit(self.multiplier).is_some();
        let is_negated = caption.iter().any(|word| is_one_of(word, "not no non after apres"));
        let has_sign = ["+%", "-%", "(+", "(-"].iter().any(|sign| header.contains(sign));
        // A Shapefile cuts `capacity_loss` and `capacity_left` to the same header.
        let is_cut = header.len() == CUT_LENGTH && caption.last().is_some_and(|word| is_one_of(word, "l d"));
        match (says(self.multiplies), says(self.raises), says(self.lowers)) {
            _ if is_negated || is_cut => Wording::Unclear,
            (false, false, false) if has_sign => Wording::Unclear,
            (true, false, false) => Wording::Multiplier,
            (false, true, false) if !says(FACTORS) => Wording::Change(1.0),
            (false, false, true) if !says(FACTORS) => Wording::Change(-1.0),
            (false, false, false) if is_known || caption.iter().all(is_neutral) => {
                if says(FACTORS) {
                    Wording::Multiplier
                } else {
                    Wording::Plain
                }
            }
            _ => Wording::Unclear,
        }
    }

    /// What is left of a word such as `capacitylost`.
    fn without_name<'a>(&self, word: &'a str) -> &'a str {
        ["capacity", "capacite", "cap", "demande", "demand"]
            .iter()
            .find_map(|name| word.strip_prefix(name))
            .unwrap_or(word)
    }

    /// The column that says what the areas do to it.
    pub(super) fn find(
        &'static self,
        table: &Table,
        columns: &mut Columns<'_>,
    ) -> Result<Option<Effect>, Error> {
        let named = [self.multiplier, self.change].map(|role| columns.is_named(role));
        let column = match named {
            [true, true] => {
                return Err(table
                    .error(format!("name a column for {} or {}, not both", self.multiplier, self.change)));
            }
            [true, false] => columns.peek(self.multiplier)?,
            [false, true] => columns.peek(self.change)?,
            _ if columns.is_settled(self.multiplier) || columns.is_settled(self.change) => None,
            _ => self.guess(table, columns)?,
        };
        let Some(column) = column else { return Ok(None) };
        columns.check_saved(column)?;
        let caption = table.caption(column);
        let said = self.wording(&table.heading(column), &caption);
        let is_about_it = caption.iter().any(|word| has_stem(word, self.names));
        let wording = match (named, said) {
            ([true, _], Wording::Change(_)) if is_about_it => {
                let (title, [meaning, _]) = (columns.title(column), self.meanings);
                return Err(columns.at_header(format!(
                    "{title} is headed as a change, but {} takes it for {meaning}; write {} in its place, or \
                     rename the column",
                    Setting::Column.of(self.multiplier),
                    Setting::Column.pair(self.change, &title)
                )));
            }
            ([true, _], _) => Wording::Multiplier,
            ([_, true], Wording::Change(_)) => said,
            ([_, true], _) => Wording::Change(self.sign),
            (_, Wording::Change(_)) if !is_about_it => Wording::Unclear,
            _ => said,
        };
        let effect = Effect { subject: self, column, wording, is_percent: table.is_in_percent(column) };
        if !named.contains(&true) && effect.is_in_doubt(table) {
            let (title, [multiplier, change]) = (columns.title(column), self.meanings);
            return Err(columns.at_header(format!(
                "{title} may be {multiplier} or {change}; say which with {} or {}, or add {} if it is neither", Setting::Column.pair(self.multiplier, &title), Setting::Column.pair(self.change, &title), Setting::Column.pair(self.multiplier, "none"))));
        }
        effect.check_scale(table)?;
        let is_change = matches!(wording, Wording::Change(_)) || table.column(column).any(is_signed);
        columns.take(if is_change { self.change } else { self.multiplier }, column);
        Ok(Some(effect))
    }

    /// The column with a usual header, or else one of numbers whose header mentions the subject.
    fn guess(&self, table: &Table, columns: &Columns<'_>) -> Result<Option<usize>, Error> {
        let mentioning = |stems: &str| -> Vec<usize> {
            let mentions = |&column: &usize| {
                let header = words(table.header().cell(column));
                let is_of_other = |other: &Subject| {
                    other.change != self.change && header.iter().any(|word| has_stem(word, other.names))
                };
                columns.is_free(column)
                    && header.iter().any(|word| has_stem(word, stems))
                    && ![CAPACITY, DEMAND].iter().any(is_of_other)
            };
            (0..table.width())
                .filter(mentions)
                .take(MOST_RIVALS)
                .filter(|&at| columns.is_numeric(at))
                .collect()
        };
        if let Some(column) = columns.peek(self.multiplier)? {
            return Ok(Some(column));
        }
        let named = mentioning(self.names);
        match if named.is_empty() { mentioning(self.hints) } else { named }[..] {
            [first, second, ..] => Err(columns.undecided(self.multiplier, first, second)),
            ref found => Ok(found.first().copied()),
        }
    }
}

/// A column of a hazard map, and how it is read.
pub(super) struct Effect {
    subject: &'static Subject,
    pub(super) column: usize,
    wording: Wording,
    /// Its header says that its numbers are percentages.
    is_percent: bool,
}

impl Effect {
    /// A cell's number as a fraction, and whether it was written in per cent.
    fn value(&self, cell: &str) -> Option<(f64, bool)> {
        let has_mark = number::plain(cell).contains('%');
        let value = number::small(cell.trim_matches(['x', 'X', '×']).trim())?;
        Some((if self.is_percent && !has_mark { value / 100.0 } else { value }, self.is_percent || has_mark))
    }

    /// Whether some cell with no sign could as well be a change as a multiplier.
    fn is_in_doubt(&self, table: &Table) -> bool {
        let has_signs = table.column(self.column).any(is_signed);
        let unsigned = table.column(self.column).filter(|cell| !is_signed(cell));
        unsigned.filter_map(|cell| self.value(cell)).any(|(value, is_percent)| match self.wording {
            Wording::Unclear => value != 0.0 || !has_signs,
            Wording::Plain if has_signs => value != 0.0,
            Wording::Plain if self.subject.sign > 0.0 => {
                (is_percent && value < 1.0) || value > MOST_PLAIN_FACTOR
            }
            Wording::Change(_) if self.subject.sign > 0.0 => !is_percent && value >= 1.0,
            _ => false,
        })
    }

    /// A spreadsheet shows 0.4 as 40%, and saves it as 0.4 whatever the header says.
    fn check_scale(&self, table: &Table) -> Result<(), Error> {
        let bare = || table.rows().filter(|row| !row.cell(self.column).contains('%'));
        let size = |row: &Row<'_>| number::small(row.cell(self.column)).map_or(0.0, f64::abs);
        match bare().find(|row| size(row) > 0.0) {
            Some(row) if self.is_percent && bare().all(|row| size(&row) <= 1.0) => {
                let [part, whole] = [1.0, 100.0].map(|factor| number::tidy(size(&row) * factor));
                let fault = format!(
                    "may be {part}% or {whole}%; write % in the cells, or leave it out of the header if they are fractions"
                );
                Err(table.bad_cell(row, self.column, &fault))
            }
            _ => Ok(()),
        }
    }

    /// What each area multiplies by. An empty cell says nothing.
    pub(super) fn read(&self, table: &Table) -> Result<Vec<Option<f64>>, Error> {
        let has_signs = table.column(self.column).any(is_signed);
        let multiplier = |row: Row<'_>| {
            let cell = row.cell(self.column);
            if cell.is_empty() {
                return Ok(None);
            }
            let bad = || table.bad_cell(row, self.column, self.subject.bad_multiplier);
            let (value, is_percent) = self.value(cell).ok_or_else(bad)?;
            let change = match self.wording {
                // A loss of -30% is a loss of 30%.
                Wording::Change(sign) if sign < 0.0 => -value.abs(),
                Wording::Change(_) => value,
                Wording::Multiplier if !(is_signed(cell) && is_percent) => value - 1.0,
                _ if has_signs && !is_percent && value == -1.0 => return Err(bad()),
                Wording::Plain if !has_signs => value - 1.0,
                _ => value,
            };
            let is_unmarked_rise = !is_percent && change > 1.0 && (change == value);
            let is_signed_factor =
                self.wording == Wording::Multiplier && is_signed(cell) && !is_percent && value < 1.0;
            if is_unmarked_rise || is_signed_factor {
                let fault = format!("may be a change or a factor; write a change as in {}", quoted("+30%"));
                return Err(table.bad_cell(row, self.column, &fault));
            }
            let multiplier = (((1.0 + change) * 1e12).round() / 1e12).abs().copysign(1.0 + change);
            Some(multiplier).filter(|own| (0.0..=self.subject.most).contains(own)).map(Some).ok_or_else(bad)
        };
        table.rows().map(multiplier).collect()
    }
}

fn is_signed(cell: &str) -> bool {
    number::plain(cell).starts_with(['+', '-'])
}
