//! OpenDocument spreadsheets. All sheets are in one part, and a row or a cell says how often it repeats.

use rustc_hash::FxHashSet;

use super::sheet::{MOST_COLUMNS, Merge, Sheet, Value};
use crate::input::error::Error;
use crate::input::format::archive::{Archive, damaged};
use crate::input::format::shelf::Shelf;
use crate::input::format::xml::{GO_ON, Node, Tag, walk};

/// A run of spaces is cut to this, since a few bytes can ask for any number.
const MOST_SPACES: usize = 8;

pub(in crate::input::format) fn read(bytes: &[u8], shelf: &mut Shelf<'_>) -> Result<(), Error> {
    let mut archive = Archive::open(bytes)?;
    let (mut style, mut hiding_styles) = (String::new(), FxHashSet::default());
    let mut reader: Option<SheetReader> = None;
    // How deep the walk is inside a comment or a drawing, whose text is no cell's.
    let mut aside = 0_usize;
    walk(archive.stream("content.xml")?.ok_or_else(|| damaged("it has no content"))?, |node| {
        match node {
            Node::Open(..) if aside > 0 => aside += 1,
            Node::Close(_) if aside > 0 => aside -= 1,
            Node::Text(_) if aside > 0 => {}
            Node::Open(b"annotation" | b"frame" | b"shapes" | b"custom-shape" | b"dde-links", _) => aside = 1,
            Node::Open(b"style", tag) => style = tag.get("name").unwrap_or_default().into(),
            Node::Open(b"table-properties", tag)
                if tag.get("display").is_some_and(|shown| shown == "false") =>
            {
                hiding_styles.insert(std::mem::take(&mut style));
            }
            Node::Open(b"table", tag) => {
                let is_visible = !tag.get("style-name").is_some_and(|style| hiding_styles.contains(&*style));
                let grid = shelf.offer(&tag.get("name").unwrap_or_default(), is_visible)?;
                reader = grid.map(|grid| SheetReader::new(Sheet::new(grid), shelf.depth()));
            }
            Node::Close(b"table") => {
                if let Some(reader) = reader.take() {
                    shelf.keep(reader.sheet.finish(false)?);
                }
            }
            node => {
                if let Some(reader) = reader.as_mut().filter(|reader| reader.sheet.grid.len() < reader.depth)
                {
                    reader.visit(node).map_err(|error| error.in_row(reader.row))?;
                }
            }
        }
        GO_ON
    })
}

#[derive(Default)]
struct Cell {
    column: usize,
    repeats: usize,
    /// The type and the value that its attributes give.
    kind: String,
    saved: String,
    /// Its paragraphs, if it has any.
    shown: Option<String>,
    is_formula: bool,
}

impl Cell {
    fn new(column: usize, tag: Tag<'_>) -> Self {
        // LibreOffice marks an error in a second attribute of this name.
        let kind = tag.all("value-type").last().unwrap_or_default().into_owned();
        let saved = match kind.as_str() {
            "" | "error" => None,
            "float" | "percentage" | "currency" => tag.get("value"),
            kind => tag.get(&format!("{kind}-value")),
        };
        let (saved, is_formula) = (saved.unwrap_or_default().into(), tag.get("formula").is_some());
        Self { column, repeats: count(tag, "number-columns-repeated"), kind, saved, shown: None, is_formula }
    }

    fn value(&self) -> Value<'_> {
        match (self.kind.as_str(), &self.shown) {
            (kind, None) if self.is_formula && self.saved.is_empty() && kind != "string" => Value::Unsaved,
            (_, shown) if self.saved.is_empty() => Value::Text(shown.as_deref().unwrap_or_default().trim()),
            ("date" | "time", _) => Value::Date(&self.saved),
            ("string" | "boolean", _) => Value::Text(&self.saved),
            _ => self.saved.parse().map_or(Value::Text(&self.saved), Value::Number),
        }
    }

    fn bytes(&self) -> usize {
        if let Value::Text(text) = self.value() { text.len() } else { 1 }
    }
}

fn count(tag: Tag<'_>, name: &str) -> usize {
    // As a float, so that a count beyond all integers is still a large one.
    tag.number(name).map_or(1, |count: f64| count as usize).max(1)
}

fn is_hidden(tag: Tag<'_>) -> bool {
    tag.get("visibility").is_some_and(|visibility| visibility != "visible")
}

struct SheetReader {
    sheet: Sheet,
    depth: usize,
    row: usize,
    repeats: usize,
    is_hidden: bool,
    column: usize,
    /// The cells of the open row that are not empty, and the one that is open.
    cells: Vec<Cell>,
    cell: Cell,
    in_paragraph: bool,
}

impl SheetReader {
    fn new(sheet: Sheet, depth: usize) -> Self {
        let (cells, cell) = Default::default();
        Self {
            sheet,
            depth,
            row: 1,
            repeats: 1,
            is_hidden: false,
            column: 0,
            cells,
            cell,
            in_paragraph: false,
        }
    }

    fn visit(&mut self, node: Node<'_>) -> Result<(), Error> {
        match node {
            Node::Open(b"table-column", tag) => {
                let first = self.column;
                self.column = first.saturating_add(count(tag, "number-columns-repeated"));
                self.sheet
                    .grid
                    .about
                    .hidden_columns
                    .extend(is_hidden(tag).then_some(first..=self.column - 1));
            }
            Node::Open(b"table-row", tag) => {
                (self.column, self.repeats, self.is_hidden) =
                    (0, count(tag, "number-rows-repeated"), is_hidden(tag));
            }
            Node::Close(b"table-row") => self.close_row()?,
            Node::Open(b"table-cell" | b"covered-table-cell", tag) => self.open_cell(tag)?,
            Node::Close(b"table-cell" | b"covered-table-cell") => {
                let cell = std::mem::take(&mut self.cell);
                self.column = self.column.saturating_add(cell.repeats);
                if cell.bytes() > 0 {
                    if self.column > MOST_COLUMNS {
                        return self.sheet.put(MOST_COLUMNS, cell.value(), false);
                    }
                    self.cells.push(cell);
                }
            }
            Node::Open(b"p", _) => {
                self.in_paragraph = true;
                self.cell.shown = Some(self.cell.shown.take().map_or(String::new(), |above| above + "\n"));
            }
            Node::Close(b"p") => self.in_paragraph = false,
            Node::Open(b"s", tag) => self.show(&" ".repeat(count(tag, "c").min(MOST_SPACES))),
            Node::Open(b"tab" | b"line-break", _) => self.show(" "),
            Node::Text(text) => self.show(text),
            _ => {}
        }
        Ok(())
    }

    fn show(&mut self, text: &str) {
        if let Some(shown) = self.cell.shown.as_mut().filter(|_| self.in_paragraph) {
            shown.push_str(text);
        }
    }

    fn open_cell(&mut self, tag: Tag<'_>) -> Result<(), Error> {
        self.cell = Cell::new(self.column, tag);
        let span = |first: usize, name| [first, first.saturating_add(count(tag, name) - 1)];
        let (rows, columns) =
            (span(self.row, "number-rows-spanned"), span(self.column, "number-columns-spanned"));
        if rows[0] < rows[1] || columns[0] < columns[1] {
            self.sheet.merge(Merge { rows, columns })
        } else {
            Ok(())
        }
    }

    fn close_row(&mut self) -> Result<(), Error> {
        let cells = std::mem::take(&mut self.cells);
        let copies = if cells.is_empty() { 0 } else { self.repeats.min(self.depth - self.sheet.grid.len()) };
        let in_all = |size: fn(&Cell) -> usize| {
            cells.iter().map(|cell| cell.repeats * size(cell)).sum::<usize>().saturating_mul(copies)
        };
        self.sheet.grid.check_room(in_all(|_| 1), in_all(Cell::bytes))?;
        for copy in 0..copies {
            for cell in &cells {
                let value = cell.value();
                (cell.column..cell.column + cell.repeats)
                    .try_for_each(|column| self.sheet.put(column, value, cell.is_formula))?;
            }
            self.sheet.end_row(self.row.saturating_add(copy), self.is_hidden);
        }
        self.row = self.row.saturating_add(self.repeats);
        Ok(())
    }
}
