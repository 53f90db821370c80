//! The numbers in the cells of one table.
//!
//! `1,234` has two readings, and takes the one that the rest of its column, or else of its table, bears out. Where
//! nothing does, the user is asked.

use super::choices::DecimalMark;
use super::error::{Error, quoted};
use super::grid::Row;
use super::number::{Form, Written, decimal, plain, simple};
use super::role::Role;
use super::table::Table;
use crate::instance::Decimal;
use crate::message::Setting;

const CURRENCIES: &str = "$ € £ ¥ ₦ USD EUR GBP CHF XOF XAF FCFA CFA F";
const LENGTHS_AND_TIMES: &str = "km m mi min h s";

/// The decimal marks that some cells prove to be in use.
#[derive(Clone, Copy, Default)]
struct Evidence {
    point: bool,
    comma: bool,
}

impl Evidence {
    fn add(&mut self, cell: &str) {
        let form = || Written::parse(&plain(cell)).map(|written| written.form);
        match simple(cell).map_or_else(form, |_| Some(Form::Plain(DecimalMark::Point))) {
            Some(Form::Plain(DecimalMark::Point)) => self.point = true,
            Some(Form::Plain(DecimalMark::Comma)) => self.comma = true,
            _ => {}
        }
    }

    fn join(self, other: Self) -> Self {
        Self { point: self.point || other.point, comma: self.comma || other.comma }
    }

    fn mark(self) -> Option<DecimalMark> {
        (self.point != self.comma).then_some(if self.point { DecimalMark::Point } else { DecimalMark::Comma })
    }
}

/// Reads the numbers of one table.
pub(super) struct Numbers<'a> {
    table: &'a Table,
    given: Option<DecimalMark>,
    by_column: Vec<Evidence>,
    of_amounts: Evidence,
    /// Weaker than the rest, since coordinates are often pasted in from elsewhere.
    of_angles: Evidence,
    /// The unit first seen beside a number of each role.
    units: Vec<(Role, String)>,
}

impl<'a> Numbers<'a> {
    pub(super) fn new(
        table: &'a Table,
        given: Option<DecimalMark>,
        amounts: &[usize],
        angles: &[usize],
    ) -> Self {
        let width = amounts.iter().chain(angles).max().map_or(0, |last| last + 1);
        let (mut by_column, mut is_read) = (vec![Evidence::default(); width], vec![false; width]);
        amounts.iter().chain(angles).for_each(|&column| is_read[column] = true);
        for row in table.rows() {
            for (column, cell) in row.entries().filter(|entry| is_read.get(entry.0) == Some(&true)) {
                if cell.bytes().any(|byte| byte == b'.' || byte == b',') && !row.is_typed(column) {
                    by_column[column].add(cell);
                }
            }
        }
        let joined =
            |columns: &[usize]| columns.iter().fold(Evidence::default(), |all, &c| all.join(by_column[c]));
        Self {
            table,
            given,
            of_amounts: joined(amounts),
            of_angles: joined(angles),
            by_column,
            units: Vec::new(),
        }
    }

    /// A number of zero or more, held exactly.
    pub(super) fn amount(&mut self, row: Row<'_>, column: usize, role: Role) -> Result<Decimal, Error> {
        let large = || self.table.bad_cell(row, column, "is too large; use a larger unit");
        decimal(self.non_negative(row, column, role)?).ok_or_else(large)
    }

    pub(super) fn non_negative(&mut self, row: Row<'_>, column: usize, role: Role) -> Result<f64, Error> {
        match self.real(row, column, role)? {
            value if value < 0.0 => Err(self.table.bad_cell(row, column, "is negative; write 0 or more")),
            value => Ok(value.abs()),
        }
    }

    /// A finite number.
    pub(super) fn real(&mut self, row: Row<'_>, column: usize, role: Role) -> Result<f64, Error> {
        let table = self.table;
        if let Some(value) = simple(row.cell(column)) {
            return Ok(value);
        }
        let text = plain(row.cell(column));
        if text.is_empty() {
            let remedy = match role {
                Role::X | Role::Y => {
                    format!("give the coordinate, or leave such rows out with {}", Setting::SkipUnlocated)
                }
                _ => "write a number, or 0 if there is none".into(),
            };
            return Err(table.error_at(row, column, format!("the cell is empty; {remedy}")));
        }
        let no_number = || {
            let or_else = if role == Role::Distance { ", or `unreachable`" } else { "" };
            table.bad_cell(
                row,
                column,
                &format!("is not a number; write digits only, such as 1250 or 12.5{or_else}"),
            )
        };
        let written = Written::parse(&text).ok_or_else(no_number)?;
        if !written.unit.is_empty() {
            let allowed = match role {
                Role::Cost => CURRENCIES,
                Role::Distance => LENGTHS_AND_TIMES,
                _ => "",
            };
            if !allowed.split(' ').any(|unit| unit == written.unit) {
                return Err(no_number());
            }
            self.check_unit(role, written.unit).map_err(|cause| table.bad_cell(row, column, &cause))?;
        }
        let mark = match written.form {
            Form::Whole => DecimalMark::Point,
            Form::Plain(mark) => mark,
            Form::Ambiguous(_) if row.is_typed(column) => DecimalMark::Point,
            Form::Ambiguous(seen) => self.settle(seen, column, role).ok_or_else(|| {
                let [part, whole] = [seen, seen.other()].map(|mark| written.canonical(mark));
                let remedy = format!(
                    "say which mark is the decimal one, with {} or {}",
                    Setting::Decimal.with("point"),
                    Setting::Decimal.with("comma")
                );
                table.bad_cell(row, column, &format!("may be {whole} or {part}; {remedy}"))
            })?,
        };
        written.canonical(mark).parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(no_number)
    }

    fn check_unit(&mut self, role: Role, unit: &str) -> Result<(), String> {
        match self.units.iter().find(|seen| seen.0 == role) {
            Some((_, first)) if first != unit => {
                return Err(format!(
                    "is not in {}, as an earlier cell is; use one unit throughout",
                    quoted(first)
                ));
            }
            Some(_) => {}
            None => self.units.push((role, unit.to_owned())),
        }
        Ok(())
    }

    /// The decimal mark, for a cell in which `seen` could be that or could group thousands.
    fn settle(&self, seen: DecimalMark, column: usize, role: Role) -> Option<DecimalMark> {
        let own = self.by_column[column];
        if self.given.is_some() || own.point || own.comma {
            return self.given.or(own.mark());
        }
        let standard_csv = (self.table.separator() == Some(b',')).then_some(DecimalMark::Point);
        let firm = self
            .of_amounts
            .mark()
            .or(standard_csv.filter(|_| !self.of_angles.comma && !self.of_amounts.comma));
        match (firm, self.of_angles.mark()) {
            // People come whole, so three decimals are more likely thousands, whatever the other columns do.
            (Some(mark), _) if mark == seen && role == Role::Population => None,
            // A quoted `1,234` in standard CSV may come from a sheet with decimal commas.
            (Some(mark), None) if mark != seen && !self.of_amounts.point && !self.of_amounts.comma => {
                (role == Role::Population).then_some(mark)
            }
            (Some(mark), _) => Some(mark),
            (None, weak) => weak.filter(|&mark| mark != seen),
        }
    }
}
