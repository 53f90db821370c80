use std::io::Write;

use tailcut_solver::Sense;
use tailcut_solver::format::{Format, FormatError, parse};

use crate::{INF, columns, read, refusal, rows};

pub const SAMPLE: &str = "\
* a remark
NAME sample
OBJSENSE
    MAX
ROWS
 N gain
 L most
 G least
 E up
 E down
 N other
COLUMNS
 a gain 1 most 2
 a least 3 $ a remark
 m 'MARKER' 'INTORG'
 b gain -1.5D1 up 1
 c down 1 other 4
 m 'MARKER' 'INTEND'
 d gain 0
RHS
 rhs gain 7 most 10
 least 1 up 5
 rhs down 5
RANGES
 rng most -4 least 2
 rng up 3 down -3
BOUNDS
 UP bnd a -2
 LO bnd c 2
 FR d
ENDATA
";

fn with_bounds(lines: &str) -> String {
    format!("ROWS\n N obj\nCOLUMNS\n x obj 1\nBOUNDS\n{lines}\nENDATA\n")
}

#[test]
fn every_section_is_read() {
    let file = read(SAMPLE, Format::Mps);
    let model = &file.model;
    assert_eq!((model.name(), model.sense(), model.offset()), ("sample", Sense::Maximize, -7.0));
    let expected = [
        ("a", 1.0, (-INF, -2.0), false),
        ("b", -15.0, (0.0, 1.0), true),
        ("c", 0.0, (2.0, INF), true),
        ("d", 0.0, (-INF, INF), false),
    ];
    assert_eq!(columns(model), expected);
    let sides: Vec<_> = rows(model).into_iter().map(|row| (row.0, row.2)).collect();
    assert_eq!(sides, [(6.0, 10.0), (1.0, 3.0), (5.0, 8.0), (2.0, 5.0)]);
    assert_eq!((file.notes.len(), file.further_objectives.len()), (3, 0));
}

#[test]
fn a_mop_file_keeps_every_objective() {
    let objectives = read(SAMPLE, Format::Mop).objectives();
    assert_eq!((objectives[0].name.as_str(), objectives[1].name.as_str()), ("gain", "other"));
    assert_eq!((objectives[1].sense, objectives[1].terms[0].1), (Sense::Maximize, 4.0));
    assert_eq!(read(&SAMPLE.replace("ROWS", "OBJNAME other\nROWS"), Format::Mps).objective_name, "other");
}

#[test]
fn every_bound_type_is_read() {
    for (lines, bounds, integer) in [
        (" LO b x -1\n UP b x 1e30", (-1.0, INF), false),
        (" FX b x 2.5", (2.5, 2.5), false),
        (" MI b x\n UP b x 3", (-INF, 3.0), false),
        (" UP x 3\n PL x", (0.0, INF), false),
        (" BV b x", (0.0, 1.0), true),
        (" BV x 1", (0.0, 1.0), true),
        (" FX b x 1\n BV b x", (1.0, 1.0), true),
        (" BV b x\n UP b x 0", (0.0, 0.0), true),
        (" UP b x 4 $ a remark", (0.0, 4.0), false),
        (" LI b x -3", (-3.0, INF), true),
        (" UI b x 9", (0.0, 9.0), true),
        (" UP b x -1\n LO b x 0", (0.0, -1.0), false),
        (" LO b x -Infinity", (-INF, INF), false),
    ] {
        assert_eq!(
            columns(&read(&with_bounds(lines), Format::Mps).model),
            [("x", 1.0, bounds, integer)],
            "{lines}"
        );
    }
}

#[test]
fn fixed_columns_may_hold_names_with_spaces() {
    let text = "\
ROWS
 N  COST
 G  ROW 1
COLUMNS
    MY X      COST               2.5   ROW 1               1.
RHS
              ROW 1               4.
BOUNDS
 UP BND 1     MY X                9.
ENDATA";
    let model = read(text, Format::Mps).model;
    assert_eq!(columns(&model), [("MY X", 2.5, (0.0, 9.0), false)]);
    assert_eq!(rows(&model), [(4.0, vec![1.0], INF)]);
}

#[test]
fn the_sense_is_read_in_each_spelling() {
    for head in ["OBJSENSE MAX", "OBJSENSE\nMAXIMIZE", "objsense\n max", "*SENSE:Maximize"] {
        assert_eq!(read(&format!("{head}\n{}", with_bounds("")), Format::Mps).model.sense(), Sense::Maximize);
    }
}

#[test]
fn encodings_line_ends_and_gzip_change_nothing() {
    let text = SAMPLE.replace("sample", "caf\u{e9}");
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipped.write_all(text.as_bytes()).unwrap();
    let zipped = zipped.finish().unwrap();
    for bytes in [
        zipped.clone(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', "\r").replace(' ', "\t").into_bytes(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(parse(&bytes, Format::Mps).unwrap(), read(&text, Format::Mps));
    }
    assert!(parse(&zipped[..zipped.len() - 9], Format::Mps).is_err());
}

#[test]
fn what_is_not_linear_is_refused_by_name_and_line() {
    for (lines, message) in [
        (" PI b x 4", "line 6: partial integers are not supported"),
        ("QUADOBJ\n x x 2", "line 7: quadratic terms are not supported"),
        ("QCMATRIX r\n x x 2", "line 7: quadratic terms are not supported"),
        ("ENDATA\nNAME q\nQMATRIX\n x x 2", "line 9: quadratic terms are not supported"),
        ("INDICATORS\n IFF r x 1", "line 7: rows that switch a variable are not supported"),
    ] {
        assert_eq!(refusal(&with_bounds(lines), Format::Mps), message);
    }
    assert_eq!(read(&with_bounds("SOS\nQUADOBJ"), Format::Mps).model.vars().len(), 1);
}

#[test]
fn a_damaged_file_is_refused_at_its_fault() {
    for (from, to, message) in [
        ("ENDATA\n", "", "line 30: the file ends without ENDATA"),
        ("most 2", "most nan", "line 13: \"nan\" is not a number"),
        ("most 2", "most 1e999", "line 13: a coefficient must be finite"),
        ("most 2", "mots 2", "line 13: ROWS has no row \"mots\""),
        (" d gain 0", " d gain 0\n a most 1", "line 20: \"a\" is in row \"most\" already"),
        (" E down", " E up", "line 10: there is a row \"up\" already"),
        ("bnd c 2", "bnd c 1e30", "line 29: no finite value"),
        ("RANGES", "RAGNES", "line 24: \"RAGNES\" is not a section"),
        ("BOUNDS", "ENDATA\nBOUNDS", "line 29: the model goes on after ENDATA"),
    ] {
        let found = refusal(&SAMPLE.replace(from, to), Format::Mps);
        assert!(found.starts_with(message), "{found}");
    }
}

#[test]
fn readings_that_solvers_differ_on_are_noted() {
    for (lines, bounds, words) in [
        (" UP b x 4\n UP b x 9", (0.0, 9.0), "the later counts: \"x\""),
        (" FX b x 4\n FR b x", (-INF, INF), "the later counts: \"x\""),
        (" UP b x 4\n BV b x", (0.0, 1.0), "between 0 and 1"),
        (" UP this x 4\n UP next x 9\n LO next x 1", (0.0, 4.0), "\"next\" is skipped"),
        (" BV b idle", (0.0, INF), "in no row: \"idle\""),
        (" SC b x 4", (0.0, 4.0), "0 or at least 1"),
    ] {
        let file = read(&with_bounds(lines), Format::Mps);
        assert_eq!(columns(&file.model)[0].2, bounds, "{lines}");
        assert!(file.notes.len() == 1 && file.notes[0].contains(words), "{:?}", file.notes);
    }
    let second_vector = read(&SAMPLE.replace(" rhs down", " rhs2 down"), Format::Mps);
    assert_eq!(rows(&second_vector.model)[3].2, 0.0);
}

#[test]
fn remarks_sequence_numbers_and_levels_change_nothing() {
    let plain = read(SAMPLE, Format::Mps).to_text(Format::FixedMps).unwrap().replace("most", "m st");
    let each =
        |change: &dyn Fn(&str) -> String| plain.lines().map(|line| change(line) + "\n").collect::<String>();
    let remark = |line: &str| {
        let takes_one = line.starts_with(' ') && !line.contains("MAX") && !line.contains("MARKER");
        if takes_one { format!("{line:39}$ weighed twice") } else { line.into() }
    };
    for text in [
        each(&|line| format!("{line:72}00000010")),
        each(&remark),
        each(&|line| format!("{:72}CARD0010", remark(line))),
        plain.replace(" G  down", "LAZYCONS 2\n G  down").replace("ROWS", "REFROW\n    up\nROWS"),
    ] {
        assert!(text != plain);
        assert_eq!(read(&text, Format::Mps), read(&plain, Format::Mps), "{text}");
    }
}

#[test]
fn a_zipped_file_that_grows_without_end_is_refused() {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    member.write_all(&[b'*'; 1 << 20]).unwrap();
    let error = parse(&member.finish().unwrap().repeat(8 << 10), Format::Mps).unwrap_err();
    assert!(matches!(error, FormatError::TooLarge(_)), "{error}");
}
