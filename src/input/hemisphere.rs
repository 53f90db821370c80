//! The sign of a latitude or a longitude, where a table gives its hemisphere in the header, in a column beside it,
//! or in a line above or below the table.

use super::columns::Columns;
use super::error::{Error, quoted};
use super::grid::Row;
use super::number;
use super::table::Table;
use super::words::{has_any, is_blank, is_one_of, words, words_and_marks};

/// With these words or marks a header explains its signs, as in `Latitude (south is negative)` or `Longitude (W = -)`.
const EXPLANATIONS: &str = "negative negatif negatives neg minus moins signed";
const MINUS_MARKS: [&str; 3] = ["=-", "(-", "-)"];
/// The words of a header over hemispheres.
const HEMISPHERES: &str = "hemisphere hemi hem ns ew eo lat latitude lon long lng longitude latdir londir latref lonref \
                           gpslatituderef gpslongituderef latituderef longituderef";
/// In a title, a direction is a hemisphere only beside one of these or the angle's name: South Sudan is in the north.
const ANCHORS: &str =
    "hemisphere hemispheres hemisferio degrees degree deg degres grados coordinates coordonnees";
/// What may stand between the two, as in `latitudes are all south`.
const LINKS: &str = "are is all in given and or sont est toutes en et : = ( /";
/// What a direction may be measured from, as in `south of the equator`.
const ORIGINS: &str = "equator equateur greenwich meridian";

/// A latitude or a longitude. Each pair is for the positive hemisphere, and then for the negative one.
pub(super) struct Angle {
    pub(super) name: &'static str,
    pub(super) most: f64,
    letters: [&'static [char]; 2],
    words: [&'static str; 2],
    names: &'static str,
}

pub(super) const LATITUDE: Angle = Angle {
    name: "latitude",
    most: 90.0,
    letters: [&['N'], &['S']],
    words: ["n north northern nord norte", "s south southern sud sur sul"],
    names: "lat latitude latitudes latitud",
};
pub(super) const LONGITUDE: Angle = Angle {
    name: "longitude",
    most: 180.0,
    letters: [&['E'], &['W', 'O']],
    words: ["e east eastern est este ost", "w o west western ouest oeste"],
    names: "lon long lng longitude longitudes longitud",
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

    /// Whether a line of text puts this angle in the south or the west and nowhere else.
    fn is_called_negative(&self, line: &str) -> bool {
        let has = |list: &str, word: &str| list.split_whitespace().any(|own| own == word);
        let is_direction =
            |word: &str| LATITUDE.words.iter().chain(&LONGITUDE.words).any(|list| has(list, word));
        let is_link = |word: &&String| has(LINKS, word) || is_direction(word);
        let is_anchor = |word: &String| has(ANCHORS, word) || has(self.names, word);
        let marks = [':', '=', '(', '/', ')', ',', ';', '.'];
        let mut said = words_and_marks(&line.replace(['°', 'º'], " degrees "), &marks);
        said.dedup_by(|next, before| next == "," && is_direction(before));
        let is_hemisphere = |at: usize| {
            let (before, after) = (&said[..at], &said[at + 1..]);
            let is_in_name = after.iter().find(|word| !is_direction(word)).is_some_and(|next| {
                let is_known =
                    [ANCHORS, LINKS, LATITUDE.names, LONGITUDE.names].iter().any(|list| has(list, next));
                !is_known && !next.starts_with(marks)
            });
            // As in `southern and western hemispheres`, and `south latitude`.
            let is_attribute = after.first().is_some_and(|next| has(self.names, next))
                || after.iter().find(|word| !is_link(word)).is_some_and(|word| word.starts_with("hemis"));
            is_attribute
                || (!is_in_name && before.iter().rfind(|word| !is_link(word)).is_some_and(is_anchor))
                || after
                    .iter()
                    .find(|word| !has("of de the l prime", word))
                    .is_some_and(|word| has(ORIGINS, word))
        };
        let [positive, negative] =
            self.words.map(|list| (0..said.len()).any(|at| has(list, &said[at]) && is_hemisphere(at)));
        negative && !positive && !explains_signs(line)
    }
}

fn explains_signs(text: &str) -> bool {
    let marks = deunicode::deunicode(text).replace(' ', "");
    has_any(&words(text), EXPLANATIONS) || MINUS_MARKS.iter().any(|mark| marks.contains(mark))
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
        } else if let Some(statement) = signs.negative_statement(table) {
            let bare = || table.rows().filter(|&row| !signs.has_letter(row));
            let with_sign =
                |sign: f64| bare().find(|&row| signs.read(row).is_some_and(|value| value * sign > 0.0));
            match (with_sign(1.0), with_sign(-1.0)) {
                (Some(_), Some(row)) => {
                    let fault = format!(
                        "has a sign, though {statement} names the hemisphere and other rows have none; write south \
                         and west as negative in all rows, and take the hemisphere out of {statement}"
                    );
                    return Err(table.bad_cell(row, column, &fault));
                }
                (Some(_), None) => columns.note(format!(
                    "the degrees under {} are negative, as {statement} says",
                    columns.title(column)
                )),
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

    /// What names the south or the west and nothing else: the header with the unit below it, or if these say nothing
    /// of signs, a line around the table.
    fn negative_statement(&self, table: &Table) -> Option<String> {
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
        let [positive, negative] = self.angle.words;
        if has_any(&said, positive) || explains_signs(&text) {
            None
        } else if has_suffix || has_any(&said, negative) {
            Some("the header".into())
        } else {
            let line = table.margin_lines().find(|line| self.angle.is_called_negative(line))?;
            Some(format!("the line {}", quoted(&line)))
        }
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
