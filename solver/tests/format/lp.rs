use tailcut_solver::Sense;
use tailcut_solver::format::Format;

use crate::{INF, columns, read, refusal, rows};

pub const SAMPLE: &str = r"\* a remark *\
Maximize
 gain: 3x - 2e1 y[-1,a] + - z + x
   + 5
Subject To
 first: x + 2 y[-1,a] =< 4 \ a remark
 -2 <= x - z + 1 <= 6
 st: z
   > -1.5e-1
 empty: >= -3
 0 <= 1
Lazy Constraints
 last: 2 = x
Bounds
 -inf <= x <= 8
 z free
 3 >= w
 v = 1
Generals
 x
Binaries
 v u
Semi-Continuous
SOS
End
";

#[test]
fn every_section_is_read() {
    let file = read(SAMPLE, Format::Lp);
    assert_eq!(
        (file.objective_name.as_str(), file.model.sense(), file.model.offset()),
        ("gain", Sense::Maximize, 5.0)
    );
    let expected = [
        ("x", 4.0, (-INF, 8.0), true),
        ("y[-1,a]", -20.0, (0.0, INF), false),
        ("z", -1.0, (-INF, INF), false),
        ("w", 0.0, (0.0, 3.0), false),
        ("v", 0.0, (1.0, 1.0), true),
        ("u", 0.0, (0.0, 1.0), true),
    ];
    assert_eq!(columns(&file.model), expected);
    let found: Vec<_> =
        rows(&file.model).into_iter().map(|(lower, a, upper)| (lower, [a[0], a[1], a[2]], upper)).collect();
    let expected = [
        (-INF, [1.0, 2.0, 0.0], 4.0),
        (-3.0, [1.0, 0.0, -1.0], 5.0),
        (-0.15, [0.0, 0.0, 1.0], INF),
        (-3.0, [0.0; 3], INF),
        (-INF, [0.0; 3], 1.0),
        (2.0, [1.0, 0.0, 0.0], 2.0),
    ];
    assert_eq!(found, expected);
}

#[test]
fn the_constant_is_read_and_written_as_gurobi_has_it() {
    let text = "Minimize\n obj: + x - 7.5 Constant\nSubject To\nBounds\n Constant = 1\nEnd\n";
    let file = read(text, Format::Lp);
    assert_eq!((file.model.offset(), file.model.vars().len()), (-7.5, 1));
    assert_eq!(file.to_text(Format::Lp).unwrap(), text);
    assert_eq!(read(&text.replace("= 1", "= 2"), Format::Lp).model.vars().len(), 2);
}

#[test]
fn sections_may_be_empty() {
    for text in ["min\nst\nbounds\nbin\ngen\nsemi\nend", "Minimize\n obj:\nSubject To\nEnd", "MAX\n 0\nEND"] {
        assert_eq!(read(text, Format::Lp).model.vars().len(), 0);
    }
}

#[test]
fn a_variable_may_be_named_like_a_keyword() {
    let model =
        read("min\n obj: bin + 2 end\nst\n end + bin >= 1\nbounds\nend <= 4\ngen\n bin\nend", Format::Lp)
            .model;
    assert_eq!(columns(&model), [("bin", 1.0, (0.0, INF), true), ("end", 2.0, (0.0, 4.0), false)]);
    let unsure = refusal("min\n obj: x + gen\nst\nBinaries\ngen\nx\nEnd", Format::Lp);
    assert!(unsure.starts_with("line 5: \"gen\" is both"), "{unsure}");
}

#[test]
fn what_is_not_linear_is_refused_by_name_and_line() {
    for (from, to, message) in [
        ("+ 5", "+ [ x ^ 2 ] / 2", "line 4: quadratic terms"),
        ("x + 2 y", "x * y", "line 6: quadratic terms"),
        ("last: 2 = x", "last: v = 1 <-> x <= 2", "line 13: rows that switch a variable"),
        ("SOS\n", "Partial Integers\n x >= 2\n", "line 25: partial integers"),
        ("SOS\n", "Scenario dry\n", "line 24: scenarios"),
        ("SOS\n", "General Constraints\n g: w = MAX ( x , z )\n", "line 25: general constraints"),
        ("Maximize", "Maximize multi-objectives", "line 2: objectives with priorities and weights"),
    ] {
        assert_eq!(refusal(&SAMPLE.replace(from, to), Format::Lp), format!("{message} are not supported"));
    }
}

#[test]
fn a_damaged_file_is_refused_at_its_fault() {
    for (from, to, message) in [
        ("End\n", "", "line 24: the file ends without End"),
        ("End\n", "End\n x <= 1", "line 26: expected nothing after End"),
        ("Maximize", "", "line 3: expected Minimize or Maximize"),
        ("=< 4", "=< 4 + z", "line 6: expected the end of the line"),
        ("=< 4", "=< z", "line 6: expected a number"),
        ("x + 2 y", "x 2 y", "line 6: expected a sign"),
        ("3x", "3,5x", "line 3: expected a variable"),
        ("3x", "1e999 x", "line 4: a coefficient must be finite"),
        ("3x", "1e308 x + 1e308 x", "line 4: a coefficient must be finite"),
        ("<= 6", ">= 6", "line 7: a range must read"),
        ("v = 1", "v >= inf", "line 18: no finite value"),
    ] {
        let found = refusal(&SAMPLE.replace(from, to), Format::Lp);
        assert!(found.starts_with(message), "{found}");
    }
}

fn with_tail(tail: &str) -> String {
    format!("max\n obj: x + y\nst\n c: x + y <= 9\n{tail}\nend")
}

#[test]
fn short_headings_open_their_sections() {
    for (tail, upper) in [
        ("gens\n x\nbins\n y", INF),
        ("bin\n y\nints\n x", INF),
        ("BINS y\nINT x", INF),
        ("bounds\n x <= 7\nbins\ny\ngens\nx", 7.0),
    ] {
        let model = read(&with_tail(tail), Format::Lp).model;
        assert_eq!(columns(&model), [("x", 1.0, (0.0, upper), true), ("y", 1.0, (0.0, 1.0), true)], "{tail}");
    }
    let misspelt = refusal(&with_tail("gen\n x\nbinarys\n y"), Format::Lp);
    assert!(misspelt.starts_with("line 7: \"binarys\" is neither"), "{misspelt}");
}

#[test]
fn a_short_heading_yields_to_a_variable_of_its_name() {
    let text = "min\nbins\n+ x\nst\nint + x >= 1\nbounds\ngens free\nGenerals\nbins\nint\nx\nEnd";
    let model = read(text, Format::Lp).model;
    let integers: Vec<_> = columns(&model).into_iter().filter(|c| c.3).map(|c| (c.0, c.2)).collect();
    assert_eq!(integers, ["bins", "x", "int"].map(|name| (name, (0.0, INF))));
}

#[test]
fn what_follows_a_heading_is_not_part_of_a_row() {
    for heading in ["Lazy Constraints 2", "lazy constraints:", "Delayed rows", "Model cuts", "User Cuts"] {
        let model = read(&with_tail(&format!("{heading}\n x <= 4")), Format::Lp).model;
        assert_eq!(rows(&model)[1], (-INF, vec![1.0, 0.0], 4.0), "{heading}");
    }
    for heading in ["Subject To:", "st:", "such that :"] {
        let model = read(&with_tail("").replace("st\n", &format!("{heading}\n")), Format::Lp).model;
        assert_eq!(rows(&model), [(-INF, vec![1.0, 1.0], 9.0)], "{heading}");
    }
}

#[test]
fn readings_that_solvers_differ_on_are_noted() {
    for (tail, words) in [
        ("Integers\n x", "upper bound"),
        ("bounds\n x <= 5\nbinary\n x", "between 0 and 1"),
        ("bounds\n x <= 5\n x <= 6", "the later counts"),
        ("bounds\n x <= -5", "stays 0"),
    ] {
        let notes = read(&with_tail(tail), Format::Lp).notes;
        assert!(notes.len() == 1 && notes[0].contains(words) && notes[0].ends_with("\"x\""), "{notes:?}");
    }
    assert!(read(&with_tail("bounds\n x <= 5\nIntegers\n x"), Format::Lp).notes.is_empty());
}

#[test]
fn a_hyphen_is_part_of_a_name_where_the_writer_spaces_its_signs() {
    const BODY: &str =
        "Minimize\n 4 go_N-S + 2 go_N->E - y\nSubject To\n out-N: go_N-S + go_N->E - y >= 3\nEnd";
    for signature in ["\\ LP format - for model browsing.", "\\ SCIP STATISTICS"] {
        let file = read(&format!("{signature}\n{BODY}"), Format::Lp);
        let names: Vec<_> = columns(&file.model).iter().map(|column| column.0).collect();
        assert_eq!(names, ["go_N-S", "go_N->E", "y"]);
        assert_eq!(rows(&file.model), [(3.0, vec![1.0, 1.0, -1.0], INF)]);
        let typed = format!("{signature}\nmin\n x + y\nst\n x-y >= 3\nend");
        assert!(refusal(&typed, Format::Lp).contains("\"x-y\" may be one name or a sum"));
    }
    let unsigned = "min\n 4 go_N-S + y\nst\n go_N-S + y >= 3\nend";
    assert!(refusal(unsigned, Format::Lp).contains("\"go_N-S\" may be one name or a sum"));
    let tight = read("min\n x + y\nst\n x-y >= 3\n x-y <= 5\nend", Format::Lp);
    assert_eq!(rows(&tight.model)[0].1, [1.0, -1.0]);
}
