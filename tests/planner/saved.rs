//! Files as other programs save them, written from their specifications.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// The members of an archive.
pub type Parts = Vec<(&'static str, Vec<u8>)>;

/// Four villages by name, longitude, latitude and population. Only the first two are within 2 km of each other, and
/// on a Mercator map they are not.
pub const HAMLETS: [(&str, f64, f64, u32); 4] =
    [("Åsen", 10.5, 60.0, 120), ("Bø", 10.5, 60.015, 30), ("Dal", 10.5, 60.04, 250), ("Eid", 11.0, 60.0, 8)];

pub fn zip(parts: &Parts) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        archive.start_file(*name, options).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

/// The rows of an xlsx sheet. A field that begins with `<` is a whole cell, and a line that begins with `~` is hidden.
pub fn xlsx_rows(table: &str) -> String {
    let cell = |field: &str| match field {
        "" => "<c/>".into(),
        _ if field.starts_with('<') => field.into(),
        _ if field.parse::<f64>().is_ok() => format!("<c><v>{field}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{field}</t></is></c>"#),
    };
    let row = |(line, number): (&str, u32)| {
        let cells: String = line.trim_start_matches('~').split(',').map(cell).collect();
        format!(r#"<row r="{number}" hidden="{}">{cells}</row>"#, line.starts_with('~'))
    };
    format!("<sheetData>{}</sheetData>", table.lines().zip(1..).map(row).collect::<String>())
}

/// A workbook of one sheet. Its shared string 0 is `shared`, and its style 1 is a date.
pub fn xlsx(sheet: &str, shared: &str, settings: &str) -> Parts {
    let book = format!(r#"<workbook><sheets><sheet name="Data" r:id="a"/></sheets>{settings}</workbook>"#);
    let links =
        r#"<Relationships><Relationship Id="a" Type="x/worksheet" Target="one.xml"/></Relationships>"#;
    let styles = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]d/m"/></numFmts>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>"#;
    vec![
        ("xl/one.xml", format!("<worksheet>{sheet}</worksheet>").into()),
        ("xl/workbook.xml", book.into()),
        ("xl/_rels/workbook.xml.rels", links.into()),
        ("xl/sharedStrings.xml", format!("<sst><si><t>{shared}</t></si></sst>").into()),
        ("xl/styles.xml", styles.into()),
    ]
}

/// The rows of an ODS sheet, as for [`xlsx_rows`].
pub fn ods_rows(table: &str) -> String {
    let cell = |field: &str| match field {
        "" => "<t:table-cell/>".into(),
        _ if field.starts_with('<') => field.into(),
        _ if field.parse::<f64>().is_ok() => {
            format!(r#"<t:table-cell o:value-type="float" o:value="{field}"/>"#)
        }
        _ => format!(r#"<t:table-cell o:value-type="string"><x:p>{field}</x:p></t:table-cell>"#),
    };
    let row = |line: &str| {
        let cells: String = line.trim_start_matches('~').split(',').map(cell).collect();
        let visibility = if line.starts_with('~') { "filter" } else { "visible" };
        format!(r#"<t:table-row t:visibility="{visibility}">{cells}</t:table-row>"#)
    };
    table.lines().map(row).collect()
}

pub fn ods(rows: &str) -> Parts {
    vec![("content.xml", format!(r#"<o:body><t:table t:name="Data">{rows}</t:table></o:body>"#).into())]
}

/// The hamlets as features. `geometry` writes one from a longitude and a latitude.
pub fn geojson(members: &str, geometry: impl Fn(f64, f64) -> String) -> String {
    let features = HAMLETS.map(|(name, lon, lat, people)| {
        let properties = format!(r#"{{"name": "{name}", "tags": [1, {{}}], "population": {people}}}"#);
        format!(r#"{{"type": "Feature", "properties": {properties}, "geometry": {}}}"#, geometry(lon, lat))
    });
    format!("{{{members}\"type\": \"FeatureCollection\", \"features\": [\n{}\n]}}", features.join(",\n"))
}

pub fn geojson_point(x: f64, y: f64) -> String {
    format!(r#"{{"type": "Point", "coordinates": [{x}, {y}]}}"#)
}

/// A closed ring around a point.
pub fn square(x: f64, y: f64) -> [[f64; 2]; 5] {
    [[-1.0, -1.0], [-1.0, 1.0], [1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]]
        .map(|[a, b]| [x + a / 64.0, y + b / 64.0])
}

/// The hamlets as placemarks: points and areas in turn, and their people in each of the usual three ways.
pub fn kml() -> String {
    let placemark = |(index, (name, lon, lat, people)): (usize, (&str, f64, f64, u32))| {
        let data = match index % 3 {
            0 => format!(r#"<ExtendedData><Data name="pop"><value>{people}</value></Data></ExtendedData>"#),
            1 => format!(r#"<ExtendedData><SimpleData name="pop">{people}</SimpleData></ExtendedData>"#),
            _ => format!("<description><![CDATA[<tr><td>pop</td><td>{people}</td></tr>]]></description>"),
        };
        let ring = square(lon, lat).map(|[x, y]| format!("{x},{y},0")).join("\n");
        let shape = match index % 2 {
            0 => format!("<Point><coordinates>{lon}, {lat}</coordinates></Point>"),
            _ => format!("<Polygon><LinearRing><coordinates>{ring}</coordinates></LinearRing></Polygon>"),
        };
        format!("<Placemark><name>{name}</name>{data}{shape}</Placemark>\n")
    };
    let all: String = HAMLETS.into_iter().enumerate().map(placemark).collect();
    format!("<?xml version=\"1.0\"?><kml><Folder><name>North</name>{all}</Folder></kml>")
}

pub fn geonames() -> String {
    let line = |id: usize, (name, lon, lat, people), class| {
        format!(
            "{id}\t{name}\t\"\t\t{lat}\t{lon}\t{class}\tPPL\tNO\t\t01\t\t\t\t{people}\t\t9\tEurope/Oslo\t2020-01-01\n"
        )
    };
    let places = HAMLETS.into_iter().zip(1..).map(|(hamlet, id)| line(id, hamlet, 'P'));
    places.chain([line(9, ("The county", 10.6, 60.0, 408), 'A')]).collect()
}

/// The hamlets as a Shapefile of points or of polygons, with names in Windows-1252.
pub fn shapefile(has_areas: bool, project: impl Fn(f64, f64) -> [f64; 2], prj: &str) -> Parts {
    let (mut shp, mut shx) = (Cursor::new(Vec::new()), Cursor::new(Vec::new()));
    let mut writer = shapefile::ShapeWriter::with_shx(&mut shp, &mut shx);
    let mut dbf = vec![3, 120, 1, 1, 4, 0, 0, 0, 97, 0, 21, 0];
    dbf.resize(32, 0);
    for (name, kind) in [("NAME", b'C'), ("POP", b'N')] {
        let mut field = [0; 32];
        field[..name.len()].copy_from_slice(name.as_bytes());
        (field[11], field[16]) = (kind, 10);
        dbf.extend(field);
    }
    dbf.push(b'\r');
    for (name, lon, lat, people) in HAMLETS {
        let ([x, y], point) = (project(lon, lat), |[x, y]: [f64; 2]| shapefile::Point::new(x, y));
        let ring = shapefile::PolygonRing::Outer(square(x, y).map(point).into());
        match has_areas {
            true => writer.write_shape(&shapefile::Polygon::new(ring)).unwrap(),
            false => writer.write_shape(&point([x, y])).unwrap(),
        }
        dbf.extend(&*encoding_rs::WINDOWS_1252.encode(&format!(" {name:10}{people:6}.000")).0);
    }
    drop(writer);
    vec![("a.shp", shp.into_inner()), ("a.shx", shx.into_inner()), ("a.dbf", dbf), ("a.prj", prj.into())]
}

/// The hamlets in each of some layers of a GeoPackage.
#[cfg(feature = "geopackage")]
pub fn geopackage(layers: &[&str], code: u32, project: impl Fn(f64, f64) -> [f64; 2]) -> Vec<u8> {
    let mut database = rusqlite::Connection::open_in_memory().unwrap();
    let run = |statements: String| database.execute_batch(&statements).unwrap();
    run(format!(
        "PRAGMA page_size = 512;
         CREATE TABLE gpkg_contents (table_name, data_type);
         CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
         CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
         INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'EPSG', {code}, 'undefined');"
    ));
    for layer in layers {
        run(format!(
            "CREATE TABLE {layer} (fid INTEGER PRIMARY KEY, geom, name, population);
             INSERT INTO gpkg_contents VALUES ('{layer}', 'features');
             INSERT INTO gpkg_geometry_columns VALUES ('{layer}', 'geom', 7);"
        ));
        for (name, lon, lat, people) in HAMLETS {
            let [x, y] = project(lon, lat).map(f64::to_bits);
            let blob = format!("47500000000000070000000001{x:016x}{y:016x}");
            run(format!("INSERT INTO {layer} VALUES (NULL, x'{blob}', '{name}', {people})"));
        }
    }
    database.serialize(rusqlite::MAIN_DB).unwrap().to_vec()
}
