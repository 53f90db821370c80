//! Opens a file, unpacks it if need be, and hands it to the reader of its format.

use std::fs::{self, File};
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use super::archive::{self, Archive};
use super::map::{dbase, geojson, geopackage, kml, shapefile};
use super::shelf::{self, Request};
use super::workbook::{binary, ods, xlsx};
use super::{delimited, encoding, geonames, raster};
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

/// The file, and the sheet or layer that follows a `#` unless the whole is the name of a file.
pub(in crate::input) fn split_part(path: &Path) -> (PathBuf, Option<&str>) {
    match path.to_str().and_then(|text| text.rsplit_once('#')) {
        Some((file, part)) if !path.exists() && Path::new(file).is_file() => (file.into(), Some(part)),
        _ => (path.into(), None),
    }
}

/// What a table is called: the part that `FILE#PART` names, or else the file without its folder and its ending.
pub(in crate::input) fn title(path: &Path) -> String {
    let (file, part) = split_part(path);
    part.map_or_else(|| file.file_stem().unwrap_or_default().to_string_lossy().into_owned(), str::to_owned)
}

/// The files that make up a table: one, or the parts of a Shapefile.
pub(in crate::input) fn files(path: &Path) -> Vec<PathBuf> {
    let path = split_part(path).0;
    let parts =
        shapefile::ENDINGS.iter().filter(|_| is_shapefile(&path)).filter_map(|ending| beside(&path, ending));
    parts.chain([path.clone()]).collect()
}

pub(in crate::input) fn read(path: &Path, request: Request<'_>) -> Result<Grid, Error> {
    if is_shapefile(path) && path.is_file() {
        request.refuse_part()?;
        let mut part = |ending: &str| beside(path, ending).map(|path| load(&path)).transpose();
        return guarded(|| shapefile::read(&mut part, request));
    }
    let mut journal = path.as_os_str().to_owned();
    journal.push("-wal");
    if fs::metadata(journal).is_ok_and(|journal| journal.len() > 0) {
        return Err(Error::because(
            "another program has it open with changes of its own; close it there first",
        ));
    }
    parse(&load(path)?, request)
}

pub(in crate::input) fn parse(bytes: &[u8], request: Request<'_>) -> Result<Grid, Error> {
    guarded(|| geonames::recognise(unwrap(bytes, request, 0)?))
}

/// Other people's parsers can panic on a damaged file, and that must not take the caller with it.
fn guarded(read: impl FnOnce() -> Result<Grid, Error>) -> Result<Grid, Error> {
    let damaged =
        |_| Err(Error::because("cannot read it, since it is damaged (its parser failed); save it again"));
    panic::catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(damaged)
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
    let name = member(archive.names().filter(|&name| !(is_index && name == MAIN_KML)).collect(), request)?;
    let request = Request { part: None, ..request };
    let mut grid = if ending(Path::new(&name)) == "shp" {
        let stem = &name[..name.len() - "shp".len()];
        shapefile::read(&mut |ending| archive.bytes(&format!("{stem}{ending}")), request)
    } else {
        unwrap(&archive.bytes(&name)?.unwrap_or_default(), request, wrappings + 1)
    }?;
    let inner = grid.about.part.take().map_or(String::new(), |part| format!(", {part}"));
    grid.about.part = Some(format!("file {}{inner}", quoted(&name)));
    Ok(grid)
}

/// The one table in an archive, or the one that is named, or the one with a usual name.
fn member(files: Vec<&str>, request: Request<'_>) -> Result<String, Error> {
    let stem = |name: &str| Path::new(name).file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let among = |endings: &str| -> Vec<&str> {
        let is_table = |name: &&str| {
            is_one_of(&ending(Path::new(name)), endings)
                && !stem(name).starts_with("._")
                && !is_one_of(&stem(name), "readme license licence metadata")
        };
        files.iter().copied().filter(is_table).collect()
    };
    let all = TABLES.map(among).into_iter().find(|found| !found.is_empty()).unwrap_or_default();
    let is_meant = |name: &&str| match request.part {
        Some(part) => name.eq_ignore_ascii_case(part) || stem(name) == part.to_lowercase(),
        None => all.len() == 1 || *name == MAIN_KML || is_one_of(&stem(name), request.usual_names),
    };
    let names = some_of(all.iter().map(|name| quoted(name)));
    let cause = match (&all.iter().copied().filter(is_meant).collect::<Vec<_>>()[..], request.part) {
        ([only], _) => return Ok((*only).into()),
        _ if all.is_empty() => "this archive holds no table, workbook or map layer".into(),
        ([], Some(part)) => format!("there is no file {} in it, only {names}", quoted(part)),
        _ => {
            format!("the files {names} could each be meant; name one, as in \"{}#{}\"", request.name, all[0])
        }
    };
    Err(Error::because(cause))
}

fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Any part of a Shapefile stands for the whole.
fn is_shapefile(path: &Path) -> bool {
    shapefile::ENDINGS.contains(&ending(path).as_str()) && beside(path, "shp").is_some()
}

fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    [ending.to_owned(), ending.to_uppercase()]
        .into_iter()
        .map(|ending| path.with_extension(ending))
        .find(|path| path.is_file())
}

fn load(path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |cause| Error::because(format!("cannot read it: {cause}"));
    let file = File::open(path).map_err(unreadable)?;
    let (size, mut bytes) = (file.metadata().map_err(unreadable)?.len(), Vec::new());
    if size <= limits::FILE_BYTES {
        bytes.try_reserve_exact(size as usize).map_err(|cause| unreadable(cause.into()))?;
        file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if size.max(bytes.len() as u64) > limits::FILE_BYTES {
        return Err(Error::because(format!(
            "it is larger than {} GiB, which is the limit",
            limits::FILE_BYTES >> 30
        )));
    }
    Ok(bytes)
}
