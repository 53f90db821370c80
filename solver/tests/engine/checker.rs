//! The checker against damaged proofs, proofs of other models, and fuzzing. `TAILCUT_FUZZ_CASES` sets the length of that.

use std::io::{Read, Write};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::certificate::{Claim, ExactModel, Rational, VerifyError, verify};
use tailcut_solver::{Constraint, Feature, Sense, Settings};

use crate::certificates::{Certified, as_meant, certify, exactly, of_lp};
use crate::models;
use crate::oracle::for_seeds;

const FUZZ_CASES: usize = 30_000;
const MODEL: &str = "min\n x + y + z\nst\n a: 2 x + 2 y >= 3\n b: z - x >= -0.5\ngeneral\n x y\nend";
/// Written by hand, with each kind of step.
const PROOF: &str = "% The optimum is 2.
VER 1.0
VAR 3 x y z
INT 2 0 1
OBJ min 3 0 1 1 1 2 1
CON 5 3
x0 G 0 1 0 1
y0 G 0 1 1 1
z0 G 0 1 2 1
a G 3 2 0 2 1 2
b G -0.5 2 0 -1 2 1
RTP range 2 2
SOL 1 best 1 1 2
DER 7
cut G 2 2 0 1 1 1 { rnd 1 3 1/2 } -1
down L 0 1 0 1 { asm } -1
up G 1 1 0 1 { asm } 11
left G 2 OBJ { lin 2 5 1 2 1 } -1
good L 2 OBJ { sol } -1
right G 1 0 { lin 4 9 -1 5 1 4 1 7 1 } -1
all G 2 OBJ { uns 8 6 10 7 } -1
";

fn refusal(exact: &ExactModel, proof: &str) -> String {
    match verify(exact, proof.as_bytes()) {
        Err(error @ VerifyError::Refused { .. }) => error.to_string(),
        other => panic!("{other:?} for\n{proof}"),
    }
}

#[test]
fn a_proof_is_read_as_people_save_it() {
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipped.write_all(PROOF.as_bytes()).unwrap();
    let texts = [PROOF.into(), format!("\u{feff}{}", PROOF.replace('\n', "\r\n")), PROOF.replace(' ', "\t")];
    for bytes in texts.map(String::into_bytes).into_iter().chain([zipped.finish().unwrap()]) {
        assert_eq!(verify(&of_lp(MODEL), &bytes[..]).unwrap().to_string(), "the optimum is 2");
    }
}

#[test]
fn each_flaw_is_named_at_its_step() {
    for (sound, flawed, message) in [
        ("VER 1.0", "VER 2.0", "section VER: expected the version"),
        ("x y z", "x y y", "section VAR: \"y\" is not a variable"),
        ("INT 2 0 1", "INT 3 0 1 2", "\"z\" is continuous"),
        ("OBJ min", "OBJ max", "not the model's objective"),
        ("a G 3 ", "a G 4 ", "constraint 3 \"a\": the model has no such row"),
        ("a G 3 ", "a E 3 ", "constraint 3 \"a\": the model has no such row"),
        ("b G -0.5 2 0 -1 2 1", "b G 0 1 2 1", "it lacks the model's row \"b\""),
        ("best 1 1 2", "best 1 1 1", "solution \"best\": it breaks constraint 3"),
        ("best 1 1 2", "best 1 1 3/2", "not whole"),
        ("best 1 1 2", "best 1 1 3", "no solution is as good"),
        ("range 2 2", "range 3 inf", "a solution is better"),
        ("range 2 2", "infeas", "a solution is better"),
        ("range 2 2\nSOL 1 best 1 1 2", "range 2 inf\nSOL 0", "step 9 \"good\": no solution was listed"),
        ("cut G 2 ", "cut G 3 ", "line 15, step 5 \"cut\": it does not follow"),
        ("{ rnd 1 3 1/2", "{ lin 1 3 1/2", "step 5 \"cut\": it does not follow"),
        ("3 1/2", "3 1/4", "cannot be rounded"),
        ("2 0 1 1 1 { rnd 1 3 1/2", "1 2 1 { rnd 1 2 1", "cannot be rounded"),
        ("3 1/2", "3 1/0", "expected a number"),
        ("3 1/2", "5 1", "constraint 5 is not an earlier one"),
        ("lin 2 5 1 2 1", "lin 2 5 1 2 -1", "step 8 \"left\": a multiplier has the wrong sign"),
        ("lin 2 5 1 2 1", "lin 3 5 1/2 5 1/2 2 1", "a constraint twice"),
        ("lin 2 5 1 2 1", "lin incomplete 5 2", "viprcomp"),
        ("good L 2 ", "good L 1 ", "step 9 \"good\": it does not follow"),
        ("{ asm } 11", "{ asm } 10", "constraint 7 is past the last use"),
        ("up G 1 ", "up G 2 ", "do not cover all solutions"),
        ("down L 0 1 0 1", "down L 0 1 1 1", "do not cover all solutions"),
        ("left G 2 ", "left G 1 ", "step 11 \"all\": it does not hold in both cases"),
        ("uns 8 6 10 7", "uns 8 7 10 6", "rests on an assumption"),
        ("all G 2 ", "all G 1 ", "does not prove the claim"),
        ("DER 7", "DER 8", "the end of the file"),
        ("10 7 } -1", "10 7 } -1 more", "nothing after the last step"),
    ] {
        assert!(PROOF.contains(sound), "{sound}");
        let refusal = refusal(&of_lp(MODEL), &PROOF.replacen(sound, flawed, 1));
        assert!(refusal.contains(message), "{flawed}: {refusal}");
    }
}

#[test]
fn scips_dialect_is_read() {
    let exact = of_lp("max\n x + y + 7\nst\n 2 x + 3 y <= 5\ngeneral\n x y\nend");
    let proof = "VER 1.0 VAR 2 t_y t_x INT 2 0 1 OBJ min 2 0 -1 1 -1
CON 3 2 C0 G -5 2 0 -3 1 -2 B1 G 0 1 0 1 B2 G 0 1 1 1
RTP range -2 -2 SOL 1 best 1 1 2 DER 4
O3 L -3 OBJ { sol } -1
GlobalBound_4 G 0 1 0 1 { lin 1 1 1 } -1 global
AggrRow_5 L 5/2 2 0 1 1 1 { lin weak { 1 L 0 4 0 } 1 0 -1/2 } -1
Cutoff_6 G 1 0 { lin 2 5 -1 3 -1 } -1";
    for proof in [proof.into(), proof.replace("1 L 0 4 0", "0")] {
        assert_eq!(verify(&exact, proof.as_bytes()).unwrap().to_string(), "the optimum is 9");
    }
    assert!(refusal(&exact, &proof.replace("L 0 4 0", "L 0 2 0")).contains("AggrRow_5"));
    assert!(refusal(&exact, &proof.replace("L 5/2", "L 2")).contains("AggrRow_5"));
    assert!(refusal(&exact, &proof.replace("range -2 -2", "range -1 -1")).contains("a solution is better"));
}

fn sample(rng: &mut ChaCha8Rng) -> (ExactModel, Certified) {
    let exact =
        exactly(&as_meant(if rng.random() { models::structured(rng) } else { models::small_mixed(rng) }));
    let certified = certify(&exact, &Settings::default().feature(Feature::Heuristics, false).node_limit(30));
    (exact, certified)
}

/// Changes one step so that it cannot hold, and returns its index in the file's lines.
fn damage(lines: &mut [String], rng: &mut ChaCha8Rng) -> Option<usize> {
    let first = lines.iter().position(|line| line.starts_with("DER"))? + 1;
    let at = *Vec::from_iter(first..lines.len()).choose(rng)?;
    let mut words: Vec<String> = lines[at].split(' ').map(String::from).collect();
    let (brace, is_absurd) = (words.iter().position(|word| word == "{")?, words[3] == "0");
    let shift = |word: &mut String, by: &str| {
        *word = (word.parse::<Rational>().unwrap() + by.parse::<Rational>().unwrap()).to_string()
    };
    match (words[brace + 1].as_str(), rng.random_range(0..4)) {
        // A side far beyond what is proven, a coefficient a hair off, a multiplier a hair off, and a step that cites itself.
        ("lin" | "rnd" | "sol", 0) if !is_absurd => {
            let sign = if words[1] == "G" { "" } else { "-" };
            shift(&mut words[2], &format!("{sign}1{}", "0".repeat(60)));
        }
        ("lin" | "rnd", 1) if brace > 4 => shift(&mut words[brace - 1], "1/100000000000000000000"),
        ("lin" | "rnd", 2) if words[brace + 2].parse::<usize>().ok()? > 1 => {
            shift(&mut words[brace + 4], "1/100000000000000000000")
        }
        ("uns", _) => words[brace + 2] = words[0].split(':').nth(1)?.into(),
        _ => return None,
    }
    lines[at] = words.join(" ");
    Some(at)
}

#[test]
fn a_damaged_step_is_the_first_that_is_named() {
    let damaged = std::sync::Mutex::new(0);
    for_seeds(40, |rng| {
        let (exact, Certified { text, .. }) = sample(rng);
        for _ in 0..25 {
            let mut lines: Vec<String> = text.lines().map(String::from).collect();
            let Some(at) = damage(&mut lines, rng) else { continue };
            let refusal = refusal(&exact, &lines.join("\n"));
            assert!(refusal.starts_with(&format!("line {}, step", at + 1)), "{refusal} for {}", lines[at]);
            *damaged.lock().unwrap() += 1;
        }
    });
    assert!(damaged.into_inner().unwrap() >= 300);
}

#[test]
fn a_sound_proof_of_another_model_is_refused() {
    for_seeds(150, |rng| {
        let (exact, Certified { text, .. }) = sample(rng);
        let mut other = exact.model().clone();
        let var = *Vec::from_iter(other.vars()).choose(rng).unwrap();
        let (cost, (lower, upper)) = (other.cost(var), other.bounds(var));
        match rng.random_range(0..7) {
            0 => other.set_cost(var, cost + 1e-9),
            1 => other.set_bounds(var, lower - 1e-9, upper),
            2 => other.set_integer(var, !other.is_integer(var)),
            3 => other.set_var_name(var, "another"),
            4 => _ = other.add_row(Constraint::at_most([(var, 1.0)], 12345.0)),
            5 if cost != 0.0 => other.set_sense(if other.sense() == Sense::Minimize {
                Sense::Maximize
            } else {
                Sense::Minimize
            }),
            _ => _ = other.add_binary(0.0),
        }
        refusal(&exactly(&other), &text);
    });
}

const SPLICES: [&str; 22] = [
    "0",
    "1",
    "-1",
    "1/3",
    "-0",
    "1/0",
    "1e999999999",
    "1e-4000",
    "18446744073709551615",
    "99999999999999999999999",
    "OBJ",
    "inf",
    "{",
    "}",
    "uns",
    "sol",
    "asm",
    "weak",
    "global",
    "\n%",
    "\u{feff}",
    "",
];

/// Whatever is still accepted must be true.
#[test]
fn fuzzing_finds_no_panic_and_no_false_claim() {
    let (rng, exact) = (&mut ChaCha8Rng::seed_from_u64(1), of_lp(MODEL));
    let cases = std::env::var("TAILCUT_FUZZ_CASES").map_or(FUZZ_CASES, |cases| cases.parse().unwrap());
    let own = certify(&exact, &Settings::default()).text;
    // A claim one too high, which some change might get through.
    let wrong = PROOF
        .replace("range 2 2", "range 3 3")
        .replace("best 1 1 2", "best 1 1 3")
        .replace("G 2 OBJ", "G 3 OBJ");
    let samples = [PROOF, &own, &wrong, &PROOF.replace("lin 2 5 1 2 1", "lin weak { 1 L 2 2 0 } 1 5 1")];
    let (best, mut accepted) = (Rational::from(2), 0);
    for _ in 0..cases {
        let sample: Vec<&str> = samples.choose(rng).unwrap().split_inclusive([' ', '\n']).collect();
        let mut words: Vec<Vec<u8>> = sample.iter().map(|word| word.as_bytes().into()).collect();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..words.len());
            words[at] = match rng.random_range(0..5) {
                0 => vec![rng.random(), rng.random()],
                1 => sample.choose(rng).unwrap().as_bytes().into(),
                2 => format!("{} ", rng.random_range(-2..13)).into(),
                _ => format!("{} ", SPLICES.choose(rng).unwrap()).into(),
            };
        }
        let bytes = words.concat();
        match verify(&exact, &bytes[..]) {
            Ok(Claim::Range { lower, upper })
                if lower.iter().all(|end| *end <= best) && upper.iter().all(|end| *end >= best) =>
            {
                accepted += 1
            }
            Ok(claim) => panic!("{claim} was accepted for\n{}", String::from_utf8_lossy(&bytes)),
            Err(error) => {
                assert!(!error.to_string().contains('\n') && error.to_string().len() < 500, "{error}")
            }
        }
    }
    assert!(accepted > 0);
}

#[test]
fn endless_words_and_counts_are_refused_before_they_fill_the_memory() {
    let exact = of_lp(MODEL);
    assert!(
        verify(&exact, b"VER 1.0 VAR ".chain(std::io::repeat(b'7')))
            .unwrap_err()
            .to_string()
            .contains("longer than the limit")
    );
    for count in ["VAR 3", "INT 2", "min 3", "CON 5", "SOL 1", "DER 7", "lin 2"] {
        refusal(&exact, &PROOF.replacen(count, &format!("{} 4000000000000", &count[..3]), 1));
    }
}
