//! The sign of a latitude or a longitude, where a table gives its hemisphere in the header or in a column beside it.

use super::columns::Columns;
use super::error::Error;
use super::grid::Row;
use super::number;
use super::table::Table;
use super::words::{has_any, is_blank, is_one_of, words};

/// With these words or marks a header explains its signs, as in `Latitude (south is negative)` or `Longitude (W = -)`.
const EXPLANATIONS: &str = "negative negatif negatives neg minus moins signed";
const MINUS_MARKS: [&str; 3] = ["=-", "(-", "-)"];
/// The words of a header over hemispheres.
const HEMISPHERES: &str = "hemisphere hemi hem ns ew eo lat latitude lon long lng longitude latdir londir latref lonref \
                           gpslatituderef gpslongituderef latituderef longituderef";

/// A latitude or a longitude. Each pair is for the positive hemisphere, and then for the negative one.
pub(super) struct Angle {
    pub(super) name: &'static str,
    pub(super) most: f64,
    letters: [&'static [char]; 2],
    words: [&'static str; 2],
}

pub(super) const LATITUDE: Angle = Angle {
    name: "latitude",
    most: 90.0,
    letters: [&['N'], &['S']],
    words: ["n north northern nord norte", "s south southern sud sur sul"],
};
pub(super) const LONGITUDE: Angle = Angle {
    name: "longitude",
    most: 180.0,
    letters: [&['E'], &['W', 'O']],
    words: ["e east eastern est este ost", "w o west western ouest oeste"],
};

impl Angle {
    /// Which hemisphere a cell names, alone or with that of the other angle, as in `SW`.
    fn is_negative(&self, cell: &str) -> Option<bool> {
        let said = match *cell.as_bytes() {
            [first @ (b'N' | b'S'), second @ (b'E' | b'W' | b'O')] => {
                words(&format!("{} {}", char::from(first), char::from(second)))
            }
            _ => words(cell),
        };
        let [positive, negative] = self.words.map(|words| has_any(&said, words));
        (positive != negative).then_some(negative)
    }
}

/// How a column of degrees gets its signs. A cell that has a letter of its own keeps it.
pub(super) struct Signs {
    pub(super) angle: &'static Angle,
    pub(super) column: usize,
    hemisphere: Hemisphere,
}

enum Hemisphere {
    AsWritten,
    Negative,
    InColumn(usize),
}

impl Signs {
    pub(super) fn find(
        table: &Table,
        columns: &mut Columns<'_>,
        column: usize,
        angle: &'static Angle,
    ) -> Result<Self, Error> {
        let mut signs = Self { angle, column, hemisphere: Hemisphere::AsWritten };
        if let Some(beside) = columns.spare().into_iter().find(|&other| signs.has_hemispheres(table, other)) {
            columns.note(format!("the hemisphere of each {} is under {}", angle.name, columns.title(beside)));
            signs.hemisphere = Hemisphere::InColumn(beside);
        } else if signs.is_headed_negative(table) {
            let bare = || table.rows().filter(|&row| !signs.has_letter(row));
            let with_sign =
                |sign: f64| bare().find(|&row| signs.read(row).is_some_and(|value| value * sign > 0.0));
            match (with_sign(1.0), with_sign(-1.0)) {
                (Some(_), Some(row)) => {
                    let fault = "has a sign, though the header names the hemisphere and other rows have none; write \
                                 south and west as negative in all rows, and take the hemisphere out of the header";
                    return Err(table.bad_cell(row, column, fault));
                }
                (Some(_), None) => columns
                    .note(format!("the degrees under {} are negative, as it says", columns.title(column))),
                (None, _) => {}
            }
            signs.hemisphere = Hemisphere::Negative;
        }
        Ok(signs)
    }

    /// The signed degrees of a row.
    pub(super) fn read(&self, row: Row<'_>) -> Option<f64> {
        let [positive, negative] = self.angle.letters;
        let value = number::angle(row.cell(self.column), positive, negative)?;
        let is_negative = match self.hemisphere {
            Hemisphere::AsWritten => false,
            Hemisphere::Negative => true,
            Hemisphere::InColumn(beside) => self.angle.is_negative(row.cell(beside)) == Some(true),
        };
        Some(if is_negative && value > 0.0 && !self.has_letter(row) { -value } else { value })
    }

    fn has_letter(&self, row: Row<'_>) -> bool {
        let cell = row.cell(self.column);
        self.angle.letters.iter().any(|&letters| cell.starts_with(letters) || cell.ends_with(letters))
    }

    /// Whether the header, or the unit below it, names the south or the west and nothing else.
    fn is_headed_negative(&self, table: &Table) -> bool {
        let cells = [table.header()].into_iter().chain(table.units()).map(|row| row.cell(self.column));
        let text = cells.collect::<Vec<_>>().join(" ").replace(['°', 'º'], " ");
        let mut said = words(&text);
        // An s after minutes is for seconds, and the O of `Länge (O)` is for Ost.
        said.dedup_by(|next, before| next == "s" && is_one_of(before, "m mm min"));
        let is_romance = said.iter().any(|word| word.starts_with("lon"));
        said.retain(|word| word != "o" || is_romance);
        // As in `LatS`.
        let stem = text.strip_suffix(self.angle.letters[1]);
        let has_suffix = stem.is_some_and(|stem| stem.ends_with(char::is_lowercase));
        let marks = deunicode::deunicode(&text).replace(' ', "");
        let is_explained =
            has_any(&said, EXPLANATIONS) || MINUS_MARKS.iter().any(|mark| marks.contains(mark));
        let [positive, negative] = self.angle.words;
        (has_suffix || has_any(&said, negative)) && !has_any(&said, positive) && !is_explained
    }

    /// A column of regions may hold North and South too, so its header must say that they are hemispheres.
    fn has_hemispheres(&self, table: &Table, other: usize) -> bool {
        let header = table.header().cell(other);
        let is_headed = has_any(&words(header), HEMISPHERES)
            || is_one_of(header, HEMISPHERES)
            || (other == self.column + 1 && (header.is_empty() || is_one_of(header, "dir direction ref")));
        let is_hemisphere = |cell: &str| self.angle.is_negative(cell).is_some();
        is_headed
            && table.column(other).any(is_hemisphere)
            && table.column(other).all(|cell| is_blank(cell) || is_hemisphere(cell))
    }
}
