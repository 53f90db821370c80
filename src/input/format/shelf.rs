//! Choosing among the sheets of a workbook or the layers of a GeoPackage.
//!
//! The file is read twice: first the top rows of each visible sheet, and then all of the one with the best header.
//! So the size of a sheet that is not used does not matter.

use crate::input::error::{Error, quoted, some_of};
use crate::input::grid::Grid;
use crate::input::header::{HEADER_DEPTH, Judge, find_header};
use crate::input::limits::Room;
use crate::input::words::is_one_of;
use crate::message::Setting;

/// What is wanted of a file.
#[derive(Clone, Copy)]
pub(in crate::input) struct Request<'a> {
    /// What messages call the file.
    pub(in crate::input) name: &'a str,
    /// The sheet, layer or member that the user named.
    pub(in crate::input) part: Option<&'a str>,
    /// The names of parts that are preferred.
    pub(in crate::input) usual_names: &'a str,
    pub(in crate::input) encoding: Option<&'a str>,
    pub(in crate::input) judge: Judge<'a>,
    /// Whether the features of a map layer are wanted whole, and not as one point each.
    pub(in crate::input) keeps_shapes: bool,
}

impl Request<'_> {
    /// For a format that holds one table only.
    pub(super) fn refuse_part(self) -> Result<(), Error> {
        let refuse =
            |part| Error::because(format!("this is no workbook, so it has no sheet {}", quoted(part)));
        self.part.map(refuse).map_or(Ok(()), Err)
    }

    /// How to choose among several parts, such as this one.
    pub(super) fn name_one(self, part: &str) -> String {
        format!(
            "name one, as in {}",
            Setting::Sheet.pair(format_args!("\"{}\"", self.name), format_args!("\"{part}\""))
        )
    }
}

/// Says which sheets a reader should read, and takes them from it.
pub(super) struct Shelf<'a> {
    /// `None` asks for the top of each visible sheet.
    wanted: Option<&'a str>,
    #[cfg_attr(not(feature = "geopackage"), expect(dead_code))]
    pub(super) keeps_shapes: bool,
    names: Vec<String>,
    sheets: Vec<(String, Grid)>,
}

impl Shelf<'_> {
    /// An empty grid for a sheet, if it is wanted. All sheets share the room of one.
    pub(super) fn offer(&mut self, name: &str, is_visible: bool) -> Result<Option<Grid>, Error> {
        const MOST_SHEETS: usize = 10_000;
        if self.names.len() >= MOST_SHEETS {
            return Err(Error::because(format!("it has more than {MOST_SHEETS} sheets, which is the limit")));
        }
        self.names.push(name.into());
        let is_named = |wanted: &str| self.sheets.is_empty() && name.to_lowercase() == wanted.to_lowercase();
        let room = self.sheets.last().map_or(Room::PACKED, |last| last.1.room_left());
        Ok(self.wanted.map_or(is_visible, is_named).then(|| Grid::new(room)))
    }

    /// How many rows of a sheet are wanted.
    pub(super) fn depth(&self) -> usize {
        if self.wanted.is_some() { usize::MAX } else { HEADER_DEPTH }
    }

    /// Takes the sheet that was last offered.
    pub(super) fn keep(&mut self, grid: Grid) {
        self.sheets.push((self.names.last().cloned().unwrap_or_default(), grid));
    }
}

/// The sheet that is named, or else the one with the best header. A usual name goes before a better header.
pub(super) fn choose(
    noun: &str,
    request: Request<'_>,
    read: &dyn Fn(&mut Shelf<'_>) -> Result<(), Error>,
) -> Result<Grid, Error> {
    let fill = |wanted| {
        let mut shelf =
            Shelf { wanted, keeps_shapes: request.keeps_shapes, names: Vec::new(), sheets: Vec::new() };
        read(&mut shelf).map(|()| shelf)
    };
    let name = match request.part {
        Some(name) => name.to_owned(),
        None => best(noun, fill(None)?.sheets, request)?,
    };
    let Shelf { names, mut sheets, .. } = fill(Some(&name))?;
    let Some((name, mut grid)) = sheets.pop() else {
        let all = some_of(names.iter().map(|name| quoted(name)));
        return Err(Error::because(format!("there is no {noun} {}, only {all}", quoted(&name))).among(names));
    };
    grid.about.part = Some(format!("{noun} {}", quoted(&name)));
    (grid.about.sheet, grid.about.sheets) = (Some(name), names);
    Ok(grid)
}

fn best(noun: &str, sheets: Vec<(String, Grid)>, request: Request<'_>) -> Result<String, Error> {
    let merit = |(name, grid): (String, Grid)| {
        let score = find_header(&grid, request.judge)?.score;
        Some(((score > 0 && is_one_of(&name, request.usual_names), score), name))
    };
    let mut sheets: Vec<_> = sheets.into_iter().filter_map(merit).collect();
    let best = sheets.iter().map(|sheet| sheet.0).max().ok_or_else(|| Error::because("the file is empty"))?;
    sheets.retain(|sheet| sheet.0 == best);
    if let [(_, first), _, ..] = &sheets[..] {
        let all = some_of(sheets.iter().map(|sheet| quoted(&sheet.1)));
        let cause = format!("the {noun}s {all} could each be meant; {}", request.name_one(first));
        return Err(Error::because(cause).among(sheets.into_iter().map(|sheet| sheet.1).collect()));
    }
    Ok(sheets.swap_remove(0).1)
}
