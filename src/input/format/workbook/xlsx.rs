//! Office Open XML workbooks (ECMA-376): a zip file with a part for each sheet, and parts that the sheets share.

use std::io::BufRead;

use rustc_hash::FxHashMap;

use super::sheet::{Merge, Sheet, Value};
use crate::input::error::Error;
use crate::input::format::archive::{Archive, damaged};
use crate::input::format::shelf::Shelf;
use crate::input::format::xml::{GO_ON, Node, STOP, Step, Tag, walk};
use crate::input::limits::Room;

/// What cells refer to by number.
#[derive(Default)]
struct Shared {
    text: String,
    /// Where each string ends in `text`.
    ends: Vec<usize>,
    /// For each style, whether it shows a number as a date or a time.
    is_date: Vec<bool>,
}

/// The parts that one part refers to, by id: the last word of their type, and their path.
type Links = FxHashMap<String, (String, String)>;

pub(in crate::input::format) fn read(bytes: &[u8], shelf: &mut Shelf<'_>) -> Result<(), Error> {
    let mut archive = Archive::open(bytes)?;
    let main = linked(&links(&mut archive, "")?, "officeDocument", "xl/workbook.xml");
    let links = links(&mut archive, &main)?;
    let (mut sheets, mut is_stale) = (Vec::new(), false);
    walk(archive.stream(&main)?.ok_or_else(|| damaged("it has no workbook"))?, |node| {
        match node {
            Node::Open(b"calcPr", tag) => is_stale = tag.is_set("fullCalcOnLoad"),
            Node::Open(b"sheet", tag) => {
                let link = tag.get("id").and_then(|id| links.get(&*id)).filter(|link| link.0 == "worksheet");
                let is_visible = tag.get("state").is_none_or(|state| state == "visible");
                sheets.extend(
                    link.map(|link| (tag.get("name").unwrap_or_default().into_owned(), is_visible, &link.1)),
                );
            }
            _ => {}
        }
        GO_ON
    })?;
    let mut shared = Shared::default();
    if let Some(part) = archive.stream(&linked(&links, "sharedStrings", "xl/sharedStrings.xml"))? {
        shared.read_strings(part)?;
    }
    if let Some(part) = archive.stream(&linked(&links, "styles", "xl/styles.xml"))? {
        shared.read_styles(part)?;
    }
    for (name, is_visible, path) in sheets {
        let Some(grid) = shelf.offer(&name, is_visible)? else { continue };
        let mut reader = SheetReader::new(Sheet::new(grid), &shared, shelf.depth());
        let part = archive.stream(path)?.ok_or_else(|| damaged("a sheet is missing"))?;
        walk(part, |node| reader.visit(node))?;
        shelf.keep(reader.sheet.finish(is_stale)?);
    }
    Ok(())
}

fn links(archive: &mut Archive<'_>, part: &str) -> Result<Links, Error> {
    let (folder, name) = part.split_at(part.rfind('/').map_or(0, |slash| slash + 1));
    let mut links = Links::default();
    let Some(list) = archive.stream(&format!("{folder}_rels/{name}.rels"))? else { return Ok(links) };
    walk(list, |node| {
        if let Node::Open(b"Relationship", tag) = node {
            let [id, kind, target] = ["Id", "Type", "Target"].map(|name| tag.get(name).unwrap_or_default());
            let path = target.strip_prefix('/').map_or_else(|| format!("{folder}{target}"), String::from);
            links.insert(id.into(), (kind.rsplit('/').next().unwrap_or_default().into(), path));
        }
        GO_ON
    })?;
    Ok(links)
}

fn linked(links: &Links, kind: &str, usual: &str) -> String {
    links.values().find(|link| link.0 == kind).map_or(usual, |link| &link.1).into()
}

/// Tells the text of a string from the phonetic guides beside it.
#[derive(Default)]
struct Runs {
    in_text: bool,
    in_guide: bool,
}

impl Runs {
    fn text<'a>(&mut self, node: &Node<'a>) -> &'a str {
        match *node {
            Node::Open(b"t" | b"v", _) | Node::Close(b"t" | b"v") => {
                self.in_text = matches!(node, Node::Open(..))
            }
            Node::Open(b"rPh", _) | Node::Close(b"rPh") => self.in_guide = matches!(node, Node::Open(..)),
            Node::Text(text) if self.in_text && !self.in_guide => return text,
            _ => {}
        }
        ""
    }
}

impl Shared {
    fn read_strings(&mut self, part: impl BufRead) -> Result<(), Error> {
        let mut runs = Runs::default();
        walk(part, |node| {
            self.text.push_str(runs.text(&node));
            if let Node::Close(b"si") = node {
                self.ends.push(self.text.len());
            }
            Room::PACKED.check(self.ends.len(), self.text.len())?;
            GO_ON
        })
    }

    fn read_styles(&mut self, part: impl BufRead) -> Result<(), Error> {
        let (mut custom, mut in_cell_styles) = (FxHashMap::default(), false);
        walk(part, |node| {
            match node {
                Node::Open(b"numFmt", tag) => {
                    custom.insert(
                        tag.number::<u16>("numFmtId"),
                        shows_date(&tag.get("formatCode").unwrap_or_default()),
                    );
                }
                Node::Open(b"cellXfs", _) => in_cell_styles = true,
                Node::Close(b"cellXfs") => return STOP,
                Node::Open(b"xf", tag) if in_cell_styles => {
                    let id = tag.number("numFmtId");
                    self.is_date
                        .push(custom.get(&id).copied().unwrap_or(matches!(id, Some(14..=22 | 45..=47))));
                }
                _ => {}
            }
            GO_ON
        })
    }

    fn string(&self, index: &str) -> Option<&str> {
        let index: usize = index.parse().ok()?;
        let end = *self.ends.get(index)?;
        Some(&self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }
}

/// Whether a number format has a letter for days, months, years, hours or seconds, outside its literal text.
fn shows_date(format: &str) -> bool {
    let mut characters = format.chars();
    while let Some(character) = characters.next() {
        match character.to_ascii_lowercase() {
            '"' => drop(characters.find(|&c| c == '"')),
            '[' => drop(characters.find(|&c| c == ']')),
            '\\' | '_' | '*' => drop(characters.next()),
            'd' | 'm' | 'y' | 'h' | 's' => return true,
            ';' => break,
            _ => {}
        }
    }
    false
}

/// The column, from 0, and the row of a reference such as `AB12`.
fn locate(reference: &str) -> Option<(usize, usize)> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| !c.is_ascii_alphabetic())?);
    let next = |column: usize, letter: u8| column.checked_mul(26)?.checked_add((letter & 0x1f).into());
    Some((letters.bytes().try_fold(0, next)?.checked_sub(1)?, digits.parse().ok()?))
}

struct SheetReader<'a> {
    sheet: Sheet,
    shared: &'a Shared,
    depth: usize,
    row: usize,
    is_hidden: bool,
    column: usize,
    /// The type, the text and the style of the open cell, and whether it has a formula and a value.
    kind: String,
    text: String,
    is_date: bool,
    is_formula: bool,
    has_value: bool,
    runs: Runs,
}

impl<'a> SheetReader<'a> {
    fn new(sheet: Sheet, shared: &'a Shared, depth: usize) -> Self {
        let (kind, text, runs) = Default::default();
        Self {
            sheet,
            shared,
            depth,
            row: 0,
            is_hidden: false,
            column: 0,
            kind,
            text,
            is_date: false,
            is_formula: false,
            has_value: false,
            runs,
        }
    }

    fn visit(&mut self, node: Node<'_>) -> Step {
        self.text.push_str(self.runs.text(&node));
        match node {
            Node::Open(b"col", tag) if tag.is_set("hidden") => {
                let [first, last] =
                    ["min", "max"].map(|end| tag.number(end).unwrap_or(1_usize).saturating_sub(1));
                self.sheet.grid.about.hidden_columns.push(first..=last);
            }
            Node::Open(b"row", _) if self.sheet.grid.len() >= self.depth => return STOP,
            Node::Open(b"row", tag) => {
                self.row = tag.number("r").unwrap_or(self.row.saturating_add(1));
                (self.column, self.is_hidden) = (0, tag.is_set("hidden"));
            }
            Node::Close(b"row") => self.sheet.end_row(self.row, self.is_hidden),
            Node::Open(b"c", tag) => self.open_cell(tag),
            Node::Open(b"f", _) => self.is_formula = true,
            Node::Open(b"v" | b"is", _) => self.has_value = true,
            Node::Close(b"c") => self.close_cell().map_err(|error| error.in_row(self.row))?,
            Node::Open(b"mergeCell", tag) => {
                let range = tag.get("ref").unwrap_or_default();
                if let Some((from, to)) =
                    range.split_once(':').and_then(|(from, to)| locate(from).zip(locate(to)))
                {
                    self.sheet.merge(Merge { rows: [from.1, to.1], columns: [from.0, to.0] })?;
                }
            }
            _ => {}
        }
        GO_ON
    }

    fn open_cell(&mut self, tag: Tag<'_>) {
        self.column = tag.get("r").and_then(|reference| locate(&reference)).map_or(self.column, |at| at.0);
        self.kind.replace_range(.., &tag.get("t").unwrap_or_default());
        self.is_date = self.shared.is_date.get(tag.number("s").unwrap_or(0_usize)) == Some(&true);
        (self.is_formula, self.has_value) = (false, false);
        self.text.clear();
    }

    fn close_cell(&mut self) -> Result<(), Error> {
        let text = self.text.trim();
        let value = match self.kind.as_str() {
            _ if self.is_formula && !self.has_value => Value::Unsaved,
            "str" | "inlineStr" => Value::Text(text),
            _ if text.is_empty() && self.is_formula => Value::Unsaved,
            _ if text.is_empty() => Value::Text(""),
            "s" => Value::Text(self.shared.string(text).ok_or_else(|| damaged("a cell's text is missing"))?),
            "b" => Value::Text(if text == "0" { "false" } else { "true" }),
            "e" => Value::Text(text),
            kind if kind == "d" || self.is_date => Value::Date(text),
            _ => text.parse().map_or(Value::Text(text), Value::Number),
        };
        // Excel writes a carriage return so.
        let unescaped = if let Value::Text(text) = value {
            text.contains("_x000D_").then(|| text.replace("_x000D_", ""))
        } else {
            None
        };
        self.sheet.put(self.column, unescaped.as_deref().map_or(value, Value::Text), self.is_formula)?;
        self.column = self.column.saturating_add(1);
        Ok(())
    }
}
