//! Opens a file, unpacks it if need be, and hands it to the reader of its format.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fs::{self, File};
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use super::archive::{self, Archive};
use super::map::{dbase, geojson, geopackage, kml, shapefile};
use super::shelf::{self, Request};
use super::workbook::{binary, ods, xlsx};
use super::{delimited, encoding, geonames, raster, values};
use crate::input::data::{Contents, Input};
use crate::input::error::{Error, quoted, some_of};
use crate::input::grid::Grid;
use crate::input::limits::{self, Room};
use crate::input::words::is_one_of;

/// A workbook may lie in a zip file, but no deeper.
const MOST_WRAPPINGS: usize = 2;
const MAIN_KML: &str = "doc.kml";
/// The endings of the files in an archive that may be tables. The rest are looked at only if there is none before.
const TABLES: [&str; 3] =
    ["shp gpkg kml kmz geojson geojsons geojsonl csv tsv xlsx xls ods", "txt json dbf", raster::ENDINGS];

thread_local! {
    /// The name of the file that a parser is at work on.
    static PARSING: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// The file, and the sheet or layer that is picked. In a path, that follows a `#` unless the whole is the name of a file.
pub(in crate::input) fn split_part(input: &Input) -> (Cow<'_, Input>, Option<&str>) {
    let path = input.on_disk().filter(|_| input.part.is_none());
    match path.and_then(Path::to_str).and_then(|text| text.rsplit_once('#')) {
        Some((file, part)) if !input.path.exists() && Path::new(file).is_file() => {
            (Cow::Owned(file.into()), Some(part))
        }
        _ => (Cow::Borrowed(input), input.part.as_deref()),
    }
}

/// What a table is called: the part that is picked, or else the file without its folder and its ending.
pub(in crate::input) fn title(input: &Input) -> String {
    let (file, part) = split_part(input);
    part.map_or_else(
        || file.path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        str::to_owned,
    )
}

/// The files on disk that make up a table: one, the parts of a Shapefile, or none.
pub(in crate::input) fn files(input: &Input) -> Vec<PathBuf> {
    let file = split_part(input).0.into_owned();
    let parts =
        shapefile::ENDINGS.iter().filter(|_| is_shapefile(&file)).filter_map(|ending| beside(&file, ending));
    parts.chain([file.clone()]).filter_map(|part| part.on_disk().map(Path::to_owned)).collect()
}

pub(in crate::input) fn read(input: &Input, request: Request<'_>) -> Result<Grid, Error> {
    if let Contents::Columns(columns) = &input.contents {
        request.refuse_part()?;
        return geonames::recognise(values::read(columns)?);
    }
    if is_shapefile(input) && input.size().is_some() {
        request.refuse_part()?;
        let mut part =
            |ending: &str| beside(input, ending).map(|part| load(&part).map(Cow::into_owned)).transpose();
        return guarded(request, || shapefile::read(&mut part, request));
    }
    let mut journal = input.path.as_os_str().to_owned();
    journal.push("-wal");
    if input.on_disk().is_some() && fs::metadata(journal).is_ok_and(|journal| journal.len() > 0) {
        return Err(Error::because(
            "another program has it open with changes of its own; close it there first",
        ));
    }
    let bytes = load(input)?;
    guarded(request, || geonames::recognise(unwrap(&bytes, request, 0)?))
}

/// Other people's parsers can panic on a damaged file, and that must not take the caller with it.
fn guarded(request: Request<'_>, read: impl FnOnce() -> Result<Grid, Error>) -> Result<Grid, Error> {
    PARSING.set(Some(request.name.into()));
    let grid = panic::catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(parser_failed()));
    PARSING.set(None);
    grid
}

fn parser_failed() -> Error {
    Error::because("cannot read it, since it is damaged (its parser failed); save it again")
}

/// The error that a panic on this thread stands for, if it comes from the parser of a file.
///
/// Such a panic is caught and returned as this error. Where panics abort, as in WebAssembly, a panic hook can ask for it.
pub fn damaged_file() -> Option<Error> {
    PARSING.with_borrow(|name| name.as_deref().map(|name| parser_failed().in_file(name)))
}

fn unwrap(bytes: &[u8], request: Request<'_>, wrappings: usize) -> Result<Grid, Error> {
    let (is_zip, is_gzip) = (bytes.starts_with(b"PK\x03\x04"), bytes.starts_with(b"\x1f\x8b"));
    if (is_zip || is_gzip) && wrappings >= MOST_WRAPPINGS {
        Err(Error::because("there are archives within archives; unpack them"))
    } else if is_zip {
        unzip(bytes, request, wrappings)
    } else if is_gzip {
        unwrap(&archive::gunzip(bytes)?, request, wrappings + 1)
    } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        shelf::choose("sheet", request, &|shelf| binary::read_xls(bytes, shelf))
    } else if bytes.starts_with(b"SQLite format 3\0") {
        shelf::choose("layer", request, &|shelf| geopackage::read(bytes, shelf))
    } else if raster::is_raster(bytes) {
        Err(raster::refusal(request.keeps_shapes))
    } else if bytes.starts_with(shapefile::SIGNATURE) {
        Err(Error::because(
            "this is one part of a Shapefile; give the .shp file, with its .dbf file beside it",
        ))
    } else {
        request.refuse_part()?;
        if dbase::is_dbase(bytes) {
            return shapefile::read_attributes(bytes, request);
        }
        text(bytes, request, if wrappings > 0 { Room::PACKED } else { Room::PLAIN })
    }
}

fn text(bytes: &[u8], request: Request<'_>, room: Room) -> Result<Grid, Error> {
    let (text, remark) = encoding::decode(bytes, request.encoding.or_else(|| kml::declared_encoding(bytes)))?;
    let mut grid = if geojson::is_json(&text) {
        geojson::read(&text, room, request.keeps_shapes)
    } else if kml::is_xml(&text) {
        kml::read(&text, room, request.keeps_shapes)
    } else if geonames::is_dump(&text) {
        geonames::read(&text, room)
    } else {
        delimited::read(&text, request.judge, room)
    }?;
    grid.about.remarks.extend(remark);
    Ok(grid)
}

fn unzip(bytes: &[u8], request: Request<'_>, wrappings: usize) -> Result<Grid, Error> {
    let mut archive = Archive::open(bytes)?;
    if archive.has("xl/workbook.bin") {
        return shelf::choose("sheet", request, &|shelf| binary::read_xlsb(bytes, shelf));
    } else if archive.has("_rels/.rels") || archive.has("xl/workbook.xml") {
        return shelf::choose("sheet", request, &|shelf| xlsx::read(bytes, shelf));
    } else if archive.has("content.xml") {
        return shelf::choose("sheet", request, &|shelf| ods::read(bytes, shelf));
    }
    // GDAL's KMZ has a file for each layer, and only links to them in the main one.
    let has_placemarks = |text: Vec<u8>| text.windows(9).any(|word| word == b"Placemark");
    let has_layers = archive.names().any(|name| name != MAIN_KML && ending(Path::new(name)) == "kml");
    let is_index = has_layers && !archive.bytes(MAIN_KML)?.is_some_and(has_placemarks);
    let tables = tables(archive.names().filter(|&name| !(is_index && name == MAIN_KML)));
    let name = member(&tables, request)?;
    let request = Request { part: None, ..request };
    let mut grid = if ending(Path::new(&name)) == "shp" {
        let stem = &name[..name.len() - "shp".len()];
        shapefile::read(&mut |ending| archive.bytes(&format!("{stem}{ending}")), request)
    } else {
        unwrap(&archive.bytes(&name)?.unwrap_or_default(), request, wrappings + 1)
    }?;
    let inner = grid.about.part.take().map_or(String::new(), |part| format!(", {part}"));
    grid.about.part = Some(format!("file {}{inner}", quoted(&name)));
    (grid.about.sheet, grid.about.sheets) = (Some(name), tables);
    Ok(grid)
}

/// The files of an archive that may be tables.
fn tables<'a>(files: impl Iterator<Item = &'a str>) -> Vec<String> {
    let files: Vec<&str> = files.collect();
    let among = |endings: &str| -> Vec<String> {
        let is_table = |name: &&str| {
            is_one_of(&ending(Path::new(name)), endings)
                && !stem(name).starts_with("._")
                && !is_one_of(&stem(name), "readme license licence metadata")
        };
        files.iter().copied().filter(is_table).map(String::from).collect()
    };
    TABLES.map(among).into_iter().find(|found| !found.is_empty()).unwrap_or_default()
}

/// The one table in an archive, or the one that is named, or the one with a usual name.
fn member(all: &[String], request: Request<'_>) -> Result<String, Error> {
    let is_meant = |name: &&String| match request.part {
        Some(part) => name.eq_ignore_ascii_case(part) || stem(name) == part.to_lowercase(),
        None => all.len() == 1 || *name == MAIN_KML || is_one_of(&stem(name), request.usual_names),
    };
    let names = some_of(all.iter().map(|name| quoted(name)));
    let cause = match (&all.iter().filter(is_meant).collect::<Vec<_>>()[..], request.part) {
        ([only], _) => return Ok((*only).into()),
        _ if all.is_empty() => "this archive holds no table, workbook or map layer".into(),
        ([], Some(part)) => format!("there is no file {} in it, only {names}", quoted(part)),
        _ => format!("the files {names} could each be meant; {}", request.name_one(&all[0])),
    };
    Err(Error::because(cause).among(all.to_vec()))
}

fn stem(name: &str) -> String {
    Path::new(name).file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Any part of a Shapefile stands for the whole.
fn is_shapefile(input: &Input) -> bool {
    shapefile::ENDINGS.contains(&ending(&input.path).as_str()) && beside(input, "shp").is_some()
}

/// The part of a Shapefile that has an ending.
fn beside(input: &Input, wanted: &str) -> Option<Input> {
    let Some(path) = input.on_disk() else {
        return [input].into_iter().chain(&input.beside).find(|part| ending(&part.path) == wanted).cloned();
    };
    let paths = [wanted.to_owned(), wanted.to_uppercase()].map(|ending| path.with_extension(ending));
    paths.into_iter().find(|path| path.is_file()).map(Input::from)
}

fn load(input: &Input) -> Result<Cow<'_, [u8]>, Error> {
    let unreadable = |cause| Error::because(format!("cannot read it: {cause}"));
    let check = |size: u64| {
        let too_large = || format!("it is larger than {} GiB, which is the limit", limits::FILE_BYTES >> 30);
        if size > limits::FILE_BYTES { Err(Error::because(too_large())) } else { Ok(()) }
    };
    let size = input.size().unwrap_or(0);
    check(size)?;
    let Some(path) = input.to_open() else { return input.read().map_err(unreadable) };
    let (file, mut bytes) = (File::open(path).map_err(unreadable)?, Vec::new());
    bytes.try_reserve_exact(size as usize).map_err(|cause| unreadable(cause.into()))?;
    file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check(bytes.len() as u64)?;
    Ok(Cow::Owned(bytes))
}
