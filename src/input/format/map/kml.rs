//! KML: the placemarks of all its folders. Their names and their extended data are the columns.
//!
//! ArcGIS writes attributes as an HTML table in the description, so rows of two cells there count too.

use rustc_hash::FxHashSet;

use super::layer::Layer;
use crate::input::error::{Error, quoted};
use crate::input::format::xml::{GO_ON, Node, Tag, walk};
use crate::input::geometry::{Shape, Xy};
use crate::input::grid::{Grid, Kind};
use crate::input::limits::{self, Room};
use crate::input::words::is_one_of;

/// How far into a file its declaration and its root element are looked for.
const HEAD: usize = 4096;
/// The types of a schema's fields that are numbers.
const NUMBERS: &str = "int uint short ushort float double xsdint xsdfloat xsddouble";

pub(in crate::input::format) fn is_xml(text: &str) -> bool {
    let text = text.trim_start();
    ["<?xml", "<kml", "<!--", "<Document", "<Folder"].iter().any(|start| text.starts_with(start))
}

/// The encoding that an XML declaration names. Editors leave one of Unicode in place when they save in another.
pub(in crate::input::format) fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let head =
        bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next().filter(|head| head.len() < HEAD)?;
    let label = str::from_utf8(head).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    (!label.to_ascii_lowercase().starts_with("utf")).then_some(label)
}

pub(in crate::input::format) fn read(text: &str, room: Room, keeps_shapes: bool) -> Result<Grid, Error> {
    let (mut layer, mut placemark, mut has_links) = (Layer::new(Grid::new(room), keeps_shapes), None, false);
    let mut numeric = FxHashSet::default();
    walk(text.trim_start().as_bytes(), |node| {
        match (node, &mut placemark) {
            (Node::Open(b"Placemark", _), _) => placemark = Some(Placemark::default()),
            (Node::Close(b"Placemark"), open) => {
                open.take().into_iter().try_for_each(|done| done.end(&mut layer))?
            }
            (node, Some(open)) => {
                open.visit(node, &numeric, &mut layer).map_err(|error| error.in_row(layer.features + 1))?
            }
            (Node::Open(b"SimpleField", tag), None)
                if tag.get("type").is_some_and(|own| is_one_of(&own, NUMBERS)) =>
            {
                numeric.extend(tag.get("name").map(String::from))
            }
            (Node::Open(b"NetworkLink", _), None) => has_links = true,
            _ => {}
        }
        GO_ON
    })?;
    if layer.features == 0 {
        return Err(Error::because(match has_links {
            true => "this KML only links to a map elsewhere; export the map with its data",
            false => "this XML has no KML placemarks; save a table as CSV or xlsx, and a map as KML",
        }));
    }
    let mut grid = layer.finish(Some("CRS84".into()))?;
    grid.about.remarks.extend(has_links.then(|| "the layers that it links to are not read".into()));
    Ok(grid)
}

/// The geometry whose coordinates come next.
#[derive(Clone, Copy, Default)]
enum Part {
    Point,
    Ring,
    Line,
    #[default]
    Other,
}

#[derive(Default)]
struct Placemark {
    shape: Shape,
    part: Part,
    /// How many elements are open inside it.
    depth: usize,
    /// The text since an element last opened.
    text: String,
    /// The column of the open item of data, and whether a schema says that it holds numbers.
    column: Option<(usize, bool)>,
    name: String,
    description: String,
    has_data: bool,
    /// How much text it has had.
    bytes: usize,
}

impl Placemark {
    /// `numeric` names the fields that hold numbers.
    fn visit(&mut self, node: Node<'_>, numeric: &FxHashSet<String>, layer: &mut Layer) -> Result<(), Error> {
        match node {
            Node::Open(element, tag) => {
                self.depth += 1;
                self.text.clear();
                self.open(element, tag, numeric, layer)
            }
            Node::Text(text) => {
                self.bytes += text.len();
                limits::check_feature(self.bytes).map_err(Error::because)?;
                self.text.push_str(text);
                Ok(())
            }
            Node::Close(element) => {
                self.depth = self.depth.saturating_sub(1);
                self.close(element, layer)
            }
        }
    }

    fn open(
        &mut self,
        element: &[u8],
        tag: Tag<'_>,
        numeric: &FxHashSet<String>,
        layer: &mut Layer,
    ) -> Result<(), Error> {
        match element {
            b"Point" => self.part = Part::Point,
            b"LinearRing" => self.part = Part::Ring,
            b"Polygon" => self.shape.outlines.push(self.shape.rings.len()),
            b"LineString" | b"Track" => {
                self.part = Part::Line;
                self.shape.lines.push(Vec::new());
            }
            b"Data" | b"SimpleData" => {
                let name = tag.get("name").unwrap_or_default();
                self.column = Some((layer.column(&name)?, numeric.contains(&*name)));
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, element: &[u8], layer: &mut Layer) -> Result<(), Error> {
        let text = std::mem::take(&mut self.text);
        match (element, self.part) {
            (b"name", _) if self.depth == 0 => self.name = text,
            (b"description", _) if self.depth == 0 => self.description = text,
            (b"value" | b"SimpleData", _) => {
                self.has_data = true;
                if let Some((column, is_numeric)) = self.column.take() {
                    let is_number = is_numeric && text.trim().parse().is_ok_and(f64::is_finite);
                    layer.set(column, text, if is_number { Kind::Number } else { Kind::Text })?;
                }
            }
            (b"coordinates", Part::Point) => self.shape.points.extend(positions(&text)?),
            (b"coordinates", Part::Line) if layer.keeps_shapes => self.shape.lines.push(positions(&text)?),
            (b"coordinates", Part::Ring) => self.shape.rings.push(positions(&text)?),
            _ => {}
        }
        Ok(())
    }

    fn end(mut self, layer: &mut Layer) -> Result<(), Error> {
        let described = if self.has_data { Vec::new() } else { attributes(&self.description) };
        for (name, value) in [("name".into(), self.name)].into_iter().chain(described) {
            let column = layer.column(&name)?;
            layer.set(column, value, Kind::Text)?;
        }
        // A point beside an outline is where its label goes, and so where its maker put the place.
        if self.shape.points.len() == 1 && !layer.keeps_shapes {
            self.shape.rings.clear();
        }
        layer.end_feature(self.shape)
    }
}

/// Positions stand between spaces, and their numbers between commas, which people also put spaces after.
fn positions(text: &str) -> Result<Vec<Xy>, Error> {
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let position = |tuple: &str| {
        let numbers: Vec<f64> =
            tuple.splitn(3, ',').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        numbers.first_chunk().copied()
    };
    let fault = |tuple| Error::because(format!("{} is no position; write longitude,latitude", quoted(tuple)));
    tight.split_whitespace().map(|tuple| position(tuple).ok_or_else(|| fault(tuple))).collect()
}

/// The names and values in the rows of an HTML table that have two cells.
fn attributes(html: &str) -> Vec<(String, String)> {
    let (mut found, mut cells): (_, Vec<String>) = (Vec::new(), Vec::new());
    for (tag, text) in html.split('<').filter_map(|piece| piece.split_once('>')) {
        match tag.split_whitespace().next().unwrap_or_default().to_ascii_lowercase().as_str() {
            "tr" => cells.clear(),
            "td" | "th" => cells.push(String::new()),
            "/tr" => found.extend(<[String; 2]>::try_from(std::mem::take(&mut cells)).map(<(_, _)>::from)),
            _ => {}
        }
        if let Some(cell) = cells.last_mut() {
            let text = quick_xml::escape::unescape(text).unwrap_or(text.into());
            cell.push_str(if text == "<Null>" { "" } else { text.trim() });
        }
    }
    found
}
