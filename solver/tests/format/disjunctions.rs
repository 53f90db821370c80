//! Special ordered sets, indicator rows and semi-continuous variables, in each tool's dialect.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::format::{Format, ModelFile};
use tailcut_solver::{Constraint, Indicator, Model, Sos, SosKind, Var};

use crate::{INF, read, refusal};

/// One model, laid out as by CPLEX and Gurobi, by Xpress, and by SCIP and PuLP.
pub const LP: [&str; 3] = [
    "Minimize\n obj: x + y + z + 0 b\nSubject To\n off: b = 0 -> z =< 3\nBounds\n 3 <= x <= 8\n y >= 2\n\
     Binaries\n b\nGenerals\n y\nSemi-Continuous\n x y\nSOS\n s: S2 :: x : 0 z : -1\n  y : 2.5\n t: S1 :: x:1 b:2\nEnd",
    "Minimize\nobj: x + y + z + 0 b\nSubject To\noff: b=0 -> z <= 3\ns: - z + 0 x + 2.5 y = S2\nt: x + 2 b = S1\n\
     Bounds\nx <= 8\nBinaries\nb\nSemi Continuous\nx > 3\nSemi Integers\ny > 2\nEnd",
    "min\n obj: x + y + z + 0 b\nst\n s: S2:: z:-1 x:0\n y:2.5\n off: b = 0 -> +1 z <= +3\nbounds\n 3 <= x <= 8\n y >= 2\n\
     bin\n b\ngen\n y\nsemis\n x y\nsos\nS1::\n x: 1\n b: 2\nend",
];

/// Its sets, as MPS files state them.
pub const MPS: [&str; 4] = [
    "SOS\n S2 s\n x 0\n z -1\n y 2.5\n S1 t 7\n x 1\n b 2",
    "SETS\n S2 s\n S1 t\n s x 0 z -1\n t x 1\n t b 2\n s y 2.5",
    "SOS\n S2 SOS s 1\n s z:1\n s x:2\n s y:3\n S1 SOS t 2\n x:1\n b:2",
    "SOS\n S2\n z\n x\n y\n S1\n x\n b",
];

pub fn mps(sets: &str) -> String {
    format!(
        "ROWS\n N obj\n L off\nCOLUMNS\n x obj 1\n y obj 1\n z obj 1 off 1\n b obj 0\nRHS\n rhs off 3\nBOUNDS\n\
         \x20SC bnd x 8\n LO bnd x 3\n LO bnd y 2\n SI bnd y 1e30\n BV bnd b\n{sets}\nINDICATORS\n IF off b 0\nENDATA"
    )
}

fn orders(model: &Model) -> Vec<(SosKind, Vec<usize>)> {
    model
        .sos()
        .iter()
        .map(|set| (set.kind(), set.members().iter().map(|member| member.0.index()).collect()))
        .collect()
}

#[test]
fn every_dialect_gives_the_same_model() {
    let files = LP
        .map(|text| read(text, Format::Lp))
        .into_iter()
        .chain(MPS.map(|sets| read(&mps(sets), Format::Mps)));
    for ModelFile { model, notes, .. } in files {
        let vars: Vec<Var> = model.vars().collect();
        let kinds: Vec<_> = model.vars().map(|var| (model.semi_range(var), model.is_integer(var))).collect();
        assert_eq!(kinds, [(Some((3.0, 8.0)), false), (Some((2.0, INF)), true), (None, false), (None, true)]);
        assert_eq!(orders(&model), [(SosKind::Two, vec![2, 0, 1]), (SosKind::One, vec![0, 3])]);
        let off = Indicator::new(vars[3], false, Constraint::at_most([(vars[2], 1.0)], 3.0)).named("off");
        assert_eq!((model.indicators(), model.rows().len(), notes.len()), (&[off][..], 0, 0));
    }
}

#[test]
fn a_set_between_markers_is_ordered_by_the_reference_row() {
    let text = "ROWS\n N obj\n L size\nCOLUMNS\n S2 s 'MARKER' 'SOSORG'\n a obj 1\n a size 5\n b size 2\n c size 3\n\
                \x20s 'MARKER' 'SOSEND'\n d size 1\nENDATA";
    assert_eq!(orders(&read(text, Format::Mps).model), [(SosKind::Two, vec![0, 1, 2])]);
    assert_eq!(
        orders(&read(&format!("REFROW\n size\n{text}"), Format::Mps).model),
        [(SosKind::Two, vec![1, 2, 0])]
    );
}

#[test]
fn a_faulty_set_or_indicator_is_refused_at_its_line() {
    for (text, format, message) in [
        (LP[0].replace("b:2", "x:2"), Format::Lp, "line 17: \"x\" is in this set twice"),
        (LP[0].replace("S1", "S3"), Format::Lp, "line 17: expected S1:: or S2::"),
        (LP[0].replace("b = 0", "z = 0"), Format::Lp, "line 4: \"z\" switches a row, so it must be binary"),
        (LP[0].replace("b = 0", "b = 2"), Format::Lp, "line 4: an indicator's value must be 0 or 1"),
        (mps("SOS\n x 1"), Format::Mps, "line 18: expected S1 or S2"),
        (mps("SOS\n S1 s\n w 1"), Format::Mps, "line 19: COLUMNS has no column \"w\""),
        (mps("INDICATORS\n IF off b 1"), Format::Mps, "line 20: row \"off\" is in this section already"),
    ] {
        let found = refusal(&text, format);
        assert!(found.starts_with(message), "{found}");
    }
}

const VALUES: [f64; 8] = [0.0, 0.0, 0.0, 1.0, 1.0, 2.5, 3.0, -2.0];

fn random_model(rng: &mut ChaCha8Rng) -> Model {
    let ranges =
        [(2.0, 3.0), (1.0, INF), (-INF, -1.0), (-2.0, 3.0), (3.0, 3.0), (3.0, 2.0), (0.0, 1.0), (-INF, INF)];
    let mut model = Model::default();
    let switch = model.add_integer(1.0, *[0.0, 0.0, 1.0].choose(rng).unwrap()..=1.0);
    for name in ["S1", "sos", "s1"] {
        let var = model.add_continuous(1.0, ..);
        model.set_var_name(var, name);
        model.set_integer(var, rng.random_bool(0.3));
        for (chance, set) in
            [(0.5, Model::set_semi_continuous as fn(&mut Model, Var, f64, f64)), (0.2, Model::set_bounds)]
        {
            let &(lower, upper) = ranges.choose(rng).unwrap();
            if rng.random_bool(chance) {
                set(&mut model, var, lower, upper);
            }
        }
    }
    let mut vars: Vec<Var> = model.vars().collect();
    for _ in 0..rng.random_range(0..3) {
        vars.shuffle(rng);
        let &(lower, upper) = ranges.choose(rng).unwrap();
        let terms: Vec<_> =
            vars[..rng.random_range(0..5)].iter().map(|&var| (var, *VALUES.choose(rng).unwrap())).collect();
        if rng.random() {
            model.add_sos(Sos::new(*[SosKind::One, SosKind::Two].choose(rng).unwrap(), terms).named("S2"));
        } else {
            model.add_indicator(Indicator::new(
                switch,
                rng.random(),
                Constraint::between(lower, terms, upper),
            ));
        }
    }
    model
}

#[test]
fn what_is_written_allows_the_same_points() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut allowed = 0;
    for _ in 0..400 {
        let model = random_model(&mut rng);
        for format in [Format::Mps, Format::FixedMps, Format::Lp] {
            let text = ModelFile::new(model.clone()).to_text(format).unwrap();
            let back = read(&text, format).model;
            for _ in 0..100 {
                let point = [(); 4].map(|()| *VALUES.choose(&mut rng).unwrap());
                assert_eq!(
                    back.violation(&point) == 0.0,
                    model.violation(&point) == 0.0,
                    "{point:?}\n{text}"
                );
                allowed += usize::from(model.violation(&point) == 0.0);
            }
        }
    }
    assert!(allowed > 10_000, "{allowed}");
}
