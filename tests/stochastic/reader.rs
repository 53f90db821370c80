//! SMPS as collections write it, against the same program written out by hand; its refusals; and damaged files.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut::solver::{Settings, Solver};
use tailcut::stochastic::{Options, smps};

use crate::case::{is_near, seeds};

const CORE: &str = "\
NAME          SMALL
ROWS
 N  COST
 N  SPARE
 L  STORE
 G  NEED
 E  BAND
COLUMNS
    STOCK     COST      5              STORE     1
    STOCK     NEED      1
    LORRY     COST      3              NEED      1
    PLANE     COST      8              NEED      1
    SALE      COST      -1             BAND      1
RHS           B
    B         STORE     100            NEED      50
    B         BAND      4
    B         BAND      4
RANGES
    R         BAND      2
BOUNDS
 UP BOUND     LORRY     20
ENDATA
";

const TIME: &str = "\
TIME          SMALL
PERIODS       LP
    STOCK     STORE                    ONE
    LORRY     NEED                     TWO
ENDATA
";

const EXPLICIT_TIME: &str = "\
TIME SMALL
PERIODS EXPLICIT
 ONE
 TWO
ROWS
 COST ONE
 STORE ONE
 NEED TWO
 BAND TWO
COLUMNS
 STOCK ONE
 LORRY TWO
 PLANE TWO
 SALE TWO
ENDATA";

const INDEP: &str = "\
STOCH         SMALL
INDEP         DISCRETE
    RHS       NEED      30             TWO       0.25
    RHS       NEED      7D1            TWO       0.75
* The period may be left out.
 UP BOUND     LORRY     10                       0.5
 UP BOUND     LORRY     20                       0.5
ENDATA
";

const BLOCKS: &str = "\
STOCH         SMALL
BLOCKS        DISCRETE
 BL SEASON    TWO       0.25
    B         NEED      30             BAND      4
    PLANE     COST      8
 BL SEASON    TWO       0.75
    B         NEED      70
BLOCKS        DISCRETE                 MULTIPLY
 BL ROAD      TWO       0.5
 UP BOUND     LORRY     0.5
 BL ROAD      TWO       0.5
 UP BOUND     LORRY     1
ENDATA
";

const SCENARIOS: &str = "\
STOCH         SMALL
SCENARIOS     DISCRETE
 SC A         'ROOT'    0.125          ONE
    RIGHT     NEED      30             STORE     100
 UP BOUND     LORRY     10
 SC B         A         0.375          TWO
    RIGHT     NEED      70
 SC C         ROOT      0.125          TWO
    RIGHT     NEED      30
    LORRY     SPARE     3
 SC D         B         0.375          TWO
 UP BOUND     LORRY     20
ENDATA
";

fn optimum(core: &str, time: &str, stoch: &str) -> f64 {
    let program = smps::parse(core, time, stoch).unwrap_or_else(|error| panic!("{error}\n{stoch}"));
    program.solve(&Options::default()).unwrap().plan.unwrap().objective()
}

/// A stock of 50 costs 250. A need of 70 then costs 110 with 10 lorries and 60 with 20, and 6 are sold.
const OPTIMUM: f64 = 250.0 + 0.375 * (110.0 + 60.0) - 6.0;

#[test]
fn every_section_and_layout_gives_the_same_program() {
    let spaced = |text: &str| text.replace("LORRY", "LO RY").replace("NEED", "N ED");
    let free = |text: &str| {
        Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split_whitespace()).join("\t")))
            .join("\r\n")
    };
    for stoch in [INDEP, BLOCKS, SCENARIOS] {
        let found = [
            optimum(CORE, TIME, stoch),
            optimum(CORE, EXPLICIT_TIME, stoch),
            optimum(CORE, &TIME.replace("STORE", "COST "), stoch),
            optimum(CORE, &TIME.replace("NEED", "BAND"), stoch),
            optimum(CORE, &free(TIME), &free(stoch)),
            optimum(&spaced(CORE), &spaced(TIME), &spaced(stoch)),
            optimum(&CORE.replace("PLANE", "BL   "), TIME, &stoch.replace("PLANE", "BL   ")),
        ];
        assert!(found.iter().all(|&found| is_near(found, OPTIMUM)), "{found:?}\n{stoch}");
    }
}

#[test]
fn each_kind_of_number_lands_where_the_core_file_would_have_it() {
    let changes = [
        ("", "    LORRY COST 6", "LORRY     COST      3", "LORRY     COST      6"),
        ("ADD", "    LORRY COST -2", "LORRY     COST      3", "LORRY     COST      1"),
        ("", "    STOCK NEED 2.5", "STOCK     NEED      1", "STOCK     NEED      2.5"),
        ("", "    SALE NEED -1", "RHS           B", "    SALE NEED -1\nRHS"),
        ("", "    STOCK BAND -1", "RHS           B", "    STOCK BAND -1\nRHS"),
        ("", "    RHS BAND 9", "BAND      4", "BAND      9"),
        ("MULTIPLY", "    RHS NEED 0.5", "NEED      50", "NEED      25"),
        ("", "    R BAND -3", "BAND      2", "BAND      -3"),
        ("ADD", "    R BAND 3", "BAND      2", "BAND      5"),
        ("", " LO BOUND PLANE 7", "ENDATA", " LO BOUND PLANE 7\nENDATA"),
        ("", " FX BOUND LORRY 3", " UP BOUND     LORRY     20", " FX BOUND LORRY 3"),
        ("", " UP BOUND LORRY 1e30", " UP BOUND     LORRY     20", ""),
    ];
    for (mode, line, old, new) in changes {
        // The changed scenario has all the probability, and the other is the core's own.
        let stoch = format!("SCENARIOS DISCRETE {mode}\n SC A ROOT 1 TWO\n{line}\n SC B ROOT 0 TWO\nENDATA");
        let mps = CORE
            .replacen("    B         BAND      4\n", "", 1)
            .replace(old, new)
            .replace("RHS           B", "RHS");
        let model = tailcut::solver::format::parse(mps.as_bytes(), tailcut::solver::format::Format::Mps)
            .unwrap()
            .model;
        let truth = Solver::new(model).unwrap().solve(&Settings::default()).unwrap().objective().unwrap();
        assert!(is_near(optimum(CORE, TIME, &stoch), truth) && !is_near(truth, 204.0), "{line}");
    }
}

#[test]
fn what_cannot_be_solved_is_refused_by_name_and_line() {
    let refuses = |time: &str, stoch: &str, words: &str| {
        let message = smps::parse(CORE, time, stoch).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    };
    refuses(
        &TIME.replace("ENDATA", "    SALE BAND THREE\nENDATA"),
        INDEP,
        "time file: line 5: the program has more than two stages",
    );
    refuses(
        &TIME.replace("    LORRY     NEED                     TWO\n", ""),
        INDEP,
        "fewer than two stages",
    );
    refuses(&TIME.replace("LORRY", "LORY "), INDEP, "line 4: the core file has no column \"LORY\"");
    refuses(&EXPLICIT_TIME.replace(" SALE TWO\n", ""), INDEP, "\"SALE\" is in no period");
    refuses(INDEP, TIME, "the order core, time, stoch");
    for (stoch, old, new, words) in [
        (INDEP, "DISCRETE", "NORMAL", "line 2: the distribution \"NORMAL\" is not supported"),
        (BLOCKS, "MULTIPLY", "LINTR", "\"LINTR\" is not supported"),
        (INDEP, "INDEP ", "CHANCE", "the section CHANCE is not supported"),
        (INDEP, "0.75", "0.5", "line 3: the probabilities add up to 0.75"),
        (INDEP, "0.75", "-0.75", "line 4: a probability is -0.75"),
        (INDEP, "7D1", "nan", "\"nan\" is not a number"),
        (INDEP, "7D1", "inf", "cannot be inf"),
        (INDEP, "RHS  ", "PLAIN", "no column or right-hand side \"PLAIN\""),
        (INDEP, "NEED ", "STORE", "row \"STORE\" belongs to the first stage"),
        (INDEP, "NEED", "COST", "a random constant"),
        (INDEP, "ENDATA", "", "cut short"),
        (BLOCKS, " UP BOUND     LORRY", "    B         NEED ", "row \"NEED\" has two distributions"),
        (BLOCKS, " BL SEASON    TWO       0.25\n", "", "expected a line BL or SC"),
        (SCENARIOS, "D         B", "D         E", "the parent \"E\""),
    ] {
        refuses(TIME, &stoch.replace(old, new), words);
    }
}

#[test]
fn rounded_probabilities_are_used_as_they_are() {
    let program = smps::parse(CORE, TIME, &INDEP.replace("0.25", "0.252")).unwrap();
    assert!(program.notes()[0].contains("1.002"));
    assert!(is_near(
        program.solve(&Options::default()).unwrap().plan.unwrap().objective(),
        OPTIMUM - 0.002 * 6.0
    ));
}

fn damage(text: &str, rng: &mut ChaCha8Rng) -> String {
    const WORDS: [&str; 24] = [
        "",
        " ",
        "\n",
        "\t",
        "é",
        "\u{feff}",
        "0",
        "-1",
        "1e308",
        "1e19",
        "-1e30",
        "nan",
        "1e-300",
        "BL",
        "SC",
        "FX",
        "RHS",
        "R",
        "COST",
        "STOCK",
        "ENDATA",
        "\nINDEP DISCRETE ADD\n",
        "\nSCENARIOS\n",
        "\nRANGES\n",
    ];
    let mut pieces: Vec<&str> =
        text.split_inclusive(if rng.random() { &[' ', '\n'][..] } else { &['\n'] }).collect();
    let filled: Vec<usize> = (0..pieces.len()).filter(|&at| pieces[at] != " ").collect();
    let [at, other] = [(); 2].map(|()| *filled.choose(rng).unwrap());
    let word =
        format!("{}{}", WORDS.choose(rng).unwrap(), if pieces[at].ends_with('\n') { '\n' } else { ' ' });
    match rng.random_range(0..6) {
        0 => _ = pieces.remove(at),
        1 => pieces.swap(at, other),
        2 => pieces.insert(at, pieces[other]),
        3 => pieces.insert(at, WORDS.choose(rng).unwrap()),
        _ => pieces[at] = &word,
    }
    pieces.concat()
}

#[test]
fn damaged_files_are_solved_or_refused_and_never_panic_or_hang() {
    let (mut solved, mut refused) = (0, 0);
    for seed in seeds(12_000) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut texts = [
            CORE,
            [TIME, EXPLICIT_TIME].choose(rng).unwrap(),
            [INDEP, BLOCKS, SCENARIOS].choose(rng).unwrap(),
        ]
        .map(String::from);
        for _ in 0..rng.random_range(1..=3) {
            let file = *[0, 1, 2, 2].choose(rng).unwrap();
            texts[file] = damage(&texts[file], rng);
        }
        match smps::parse(&texts[0], &texts[1], &texts[2])
            .and_then(|program| program.solve(&Options::default()))
        {
            Ok(_) => solved += 1,
            Err(error) => {
                assert!(!error.to_string().contains('\n'), "seed {seed}: {error}");
                refused += 1;
            }
        }
    }
    assert!(solved > 500 && refused > 5000, "{solved} solved and {refused} refused");
}
