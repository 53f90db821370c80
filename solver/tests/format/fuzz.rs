//! Mutation fuzzing. `TAILCUT_FUZZ_CASES` sets the length of a run.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::Lp;
use tailcut_solver::format::{Format, FormatError, parse, parse_basis, parse_priorities, parse_solution};

const DEFAULT_CASES: usize = 20_000;
const SPLICES: [&str; 35] = [
    "\n",
    " ",
    "\t",
    "\r",
    "\u{a0}",
    "é",
    "\0",
    ":",
    "-",
    "+",
    "<=",
    "=",
    "[",
    "]",
    "\\",
    "$",
    "*",
    ".",
    "e",
    "0",
    "1e308",
    "1e30",
    "-inf",
    "nan",
    "'MARKER'",
    "free",
    "->",
    "::",
    " S2 ",
    "\nbins\n",
    "Constant",
    "\nend\n",
    "\nRHS\n",
    "\nENDATA\n",
    "\nOBJSENSE\n",
];

fn mutate(sample: &str, rng: &mut ChaCha8Rng) -> Vec<u8> {
    let mut bytes = sample.as_bytes().to_vec();
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..bytes.len());
        let end = (start + rng.random_range(0..6)).min(bytes.len());
        let from = rng.random_range(0..sample.len());
        let piece = match rng.random_range(0..4) {
            0 => Vec::new(),
            1 => vec![rng.random()],
            2 => sample.bytes().skip(from).take(rng.random_range(1..20)).collect(),
            _ => SPLICES.choose(rng).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(start..end, piece);
    }
    bytes
}

/// A damaged file gets a one-line message, or else gives a valid model that can be written and read again.
fn fuzz(sample: &str, format: Format, share: usize) {
    let cases =
        std::env::var("TAILCUT_FUZZ_CASES").map_or(DEFAULT_CASES, |cases| cases.parse().unwrap()) / share;
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let intact = parse(sample.as_bytes(), format).unwrap();
    let mut accepted = 0;
    for _ in 0..cases {
        let bytes = mutate(sample, &mut rng);
        let shown = String::from_utf8_lossy(&bytes);
        assert!(parse_solution(&bytes, &intact.model).is_err(), "{shown}");
        let file = match parse(&bytes, format) {
            Ok(file) => file,
            Err(error) => {
                assert!(!error.to_string().contains(['\n', '\r']), "{error}");
                continue;
            }
        };
        accepted += 1;
        assert!(Lp::new(&file.model).is_ok(), "{shown}");
        for written in [Format::Mop, Format::FixedMps, Format::Lp] {
            match file.to_text(written) {
                Ok(text) => {
                    let back =
                        parse(text.as_bytes(), written).unwrap_or_else(|error| panic!("{error}\n{text}"));
                    assert_eq!(back.model.vars().len(), file.model.vars().len(), "{text}");
                }
                Err(error) => assert!(matches!(error, FormatError::Unwritable(_))),
            }
        }
    }
    assert!(accepted > cases / 100, "only {accepted} files were read");
}

#[test]
fn the_free_mps_reader_survives_damage() {
    fuzz(crate::mps::SAMPLE, Format::Mop, 1);
}

#[test]
fn the_fixed_mps_reader_survives_damage() {
    let file = crate::read(crate::mps::SAMPLE, Format::Mps);
    fuzz(&file.to_text(Format::FixedMps).unwrap().replace("most", "m st"), Format::Mps, 1);
}

#[test]
fn sets_indicators_and_semi_continuous_variables_survive_damage() {
    crate::disjunctions::LP.iter().for_each(|sample| fuzz(sample, Format::Lp, 4));
    crate::disjunctions::MPS.iter().for_each(|tail| fuzz(&crate::disjunctions::mps(tail), Format::Mps, 4));
}

#[test]
fn the_lp_reader_survives_damage() {
    fuzz(crate::lp::SAMPLE, Format::Lp, 1);
}

#[test]
fn the_readers_of_solutions_bases_and_priorities_survive_damage() {
    let (file, mut rng) = (crate::read(crate::mps::SAMPLE, Format::Mps), ChaCha8Rng::seed_from_u64(4));
    let mut accepted = [0; 3];
    for sample in ["# the best\na 1\nb 2 \nd -3\n", "NAME sample\n XU a most\n XL b up\n UL c\nENDATA\n"] {
        for bytes in (0..DEFAULT_CASES / 4).map(|_| mutate(sample, &mut rng)) {
            let basis = parse_basis(&bytes, &file)
                .map(|basis| Lp::new(&file.model).unwrap().set_basis(&basis).unwrap());
            let results = [
                parse_solution(&bytes, &file.model).map(drop),
                parse_priorities(&bytes, &file.model).map(drop),
                basis,
            ];
            for (result, count) in results.into_iter().zip(&mut accepted) {
                *count += usize::from(result.is_ok());
                assert!(result.is_ok() || !result.unwrap_err().to_string().contains(['\n', '\r']));
            }
        }
    }
    assert!(accepted.iter().all(|&count| count > 50), "{accepted:?}");
}
