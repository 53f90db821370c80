//! Joining ranges of budgets, held against the run that was never split.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::{Folder, VILLAGES, assert_says};

const SOLVE: &str = "solve villages.csv --radius 2 --threads 1";

/// Each point's cost, CVaR and lower bound.
fn points(result: &Value) -> Vec<[f64; 3]> {
    let point = |point: &Value| ["cost", "cvar", "lower_bound"].map(|field| point[field].as_f64().unwrap());
    result["points"].as_array().unwrap().iter().map(point).collect()
}

fn merged(folder: &Folder, words: &str) -> Value {
    serde_json::from_str(&folder.run(&format!("merge {words} --json -"))).unwrap()
}

/// The villages, solved for each range into `0.json`, `1.json` and so on, and whole into `whole.json`.
fn split(ranges: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.write("villages.csv", VILLAGES);
    folder.run(&format!("{SOLVE} --tail 1 --json whole.json"));
    for (index, range) in ranges.iter().enumerate() {
        folder.run(&format!("{SOLVE} --tail 1 --budget {range} --json {index}.json"));
    }
    folder
}

/// Few different numbers, so that plans tie.
fn random_villages(random: &mut ChaCha8Rng) -> String {
    let mut table = "x (km),y (km),capacity,cost,scenario_1,scenario_2,scenario_3\n".to_owned();
    for _ in 0..7 {
        let [x, y, capacity, cost, a, b, c] = [6, 3, 7, 4, 3, 3, 3].map(|most| random.random_range(0..=most));
        table += &format!("{x},{y},{capacity},{},{a},{b},{c}.5\n", f64::from(cost) * 1.5);
    }
    table
}

#[test]
fn any_ranges_give_valid_bounds_and_all_give_the_unsplit_frontier() {
    for seed in 0..12 {
        let (folder, mut random) = (Folder::new(), ChaCha8Rng::seed_from_u64(seed));
        folder.write("villages.csv", random_villages(&mut random));
        let solve = format!("{SOLVE} --alpha 0.5 --probabilities 5,3,2");
        folder.run(&format!("{solve} --json whole.json"));
        let whole = points(&folder.json("whole.json"));
        let best = |budget: f64| whole.iter().rfind(|point| point[0] <= budget).unwrap()[1];

        // Ranges that follow each other, share a border or overlap, and some that were cut short.
        let (mut low, mut exact, mut short) = (0, Vec::new(), Vec::new());
        for part in 0..4 {
            let high = low + random.random_range(0..6);
            let range = if part < 3 { format!("{low}..{high}") } else { format!("{low}..") };
            let limit = ["--time-limit 0", "--gap 0.3", "--model subset-fixed"][random.random_range(0..3)];
            folder.run(&format!("{solve} --budget {range} --json exact-{part}.json"));
            folder.run(&format!("{solve} --budget {range} {limit} --json short-{part}.json"));
            exact.push(format!("exact-{part}.json"));
            short.push(format!("short-{part}.json"));
            low = (high + random.random_range(-2..=1)).max(0);
        }
        exact.shuffle(&mut random);
        let all = merged(&folder, &exact.join(" "));
        assert_eq!((points(&all), &all["complete"]), (whole.clone(), &json!(true)), "seed {seed}");

        folder.run(&format!("merge {} --json half.json", exact[..2].join(" ")));
        assert_eq!(merged(&folder, &format!("half.json {}", exact[2..].join(" "))), all, "seed {seed}");

        let mut files = [exact, short].concat();
        for count in 1..=6 {
            files.shuffle(&mut random);
            let result = merged(&folder, &files[..count].join(" "));
            let found = points(&result);
            let ends = found.iter().skip(1).map(|next| next[0] - 0.1).chain([f64::MAX]);
            for (&[cost, cvar, bound], end) in found.iter().zip(ends) {
                assert!(cvar >= best(cost) && bound <= best(end), "seed {seed}: {:?}", &files[..count]);
            }
            assert!(result["complete"] == false || found == whole, "seed {seed}: {:?}", &files[..count]);
        }
    }
}

#[test]
fn a_missing_range_is_named_until_it_is_there() {
    let folder = split(&["..10", "15..20", "25..40", "41.."]);
    assert_says(
        &folder.run("merge 2.json 0.json --json some.json"),
        &["Incomplete", "missing for budgets from 15 to 20, and from 45 to 65."],
    );
    assert_eq!(folder.json("some.json")["run"]["missing"], json!([[15, 20], [45, 65]]));
    assert_eq!(merged(&folder, "some.json 3.json")["run"]["missing"], json!([[15, 20]]));
    assert_eq!(merged(&folder, "1.json 2.json 3.json")["run"]["missing"], json!([[0, 10]]));
    assert_eq!(folder.run("merge some.json 1.json 3.json"), folder.run("report whole.json"));
}

#[test]
fn a_narrower_range_is_complete_only_if_it_is_asked_for() {
    let folder = split(&["12..20", "20..30", "12..30"]);
    assert_eq!(merged(&folder, "0.json 1.json")["complete"], false);
    assert_eq!(folder.run("merge 0.json 1.json --budget 12..30"), folder.run("report 2.json"));
}

/// The sites serve the same place, so that a run on the dear budget alone may take either.
#[test]
fn a_tie_across_a_border_goes_to_the_cheaper_plan() {
    let folder = Folder::new();
    folder.write("villages.csv", "id,lat,lon,demand,capacity,cost\ncheap,7,4,9,5,1\ndear,7,4,0,5,2\n");
    folder.run(&format!("{SOLVE} --budget 0..1 --json low.json"));
    folder.run(&format!("{SOLVE} --budget 2..3 --json high.json"));
    let mut high = folder.json("high.json");
    (high["points"][0]["cost"], high["points"][0]["open"]) = (json!(2), json!(["dear"]));
    high["complete"] = json!(false);
    folder.write("high.json", high.to_string());

    assert_eq!(merged(&folder, "high.json --budget 2..3")["complete"], false);
    let both = merged(&folder, "high.json low.json");
    assert_eq!((points(&both), &both["complete"]), (vec![[0.0, 9.0, 9.0], [1.0, 4.0, 4.0]], &json!(true)));
}

#[test]
fn results_that_do_not_belong_together_are_refused() {
    let folder = split(&["..20"]);
    for (flags, cause) in [
        ("--tail 2", "another risk level"),
        ("--tail 1 --compare-alpha 0", "another risk level"),
        ("--tail 1 --capacity 900", "other places, sites"),
        ("--tail 1 --exclude 04", "other places, sites"),
        ("--tail 1 --probabilities 1,2", "other places, sites"),
    ] {
        folder.run(&format!("{SOLVE} {flags} --budget 20.. --json other.json"));
        assert_says(
            &folder.refusal("merge 0.json other.json --json out.json"),
            &["other.json", cause, "0.json"],
        );
    }
    let mut thinned = folder.json("whole.json");
    thinned["points"].as_array_mut().unwrap().remove(2);
    folder.write("thinned.json", thinned.to_string());
    assert_says(&folder.refusal("merge thinned.json 0.json --json out.json"), &["contradict", "costs 10"]);
    assert_says(&folder.refusal("merge 0.json whole.json --json 0.json"), &["this is an input"]);
    assert!(!folder.path("out.json").exists());

    folder.run(&format!("{SOLVE} --alpha 0.5 --budget 20.. --json same.json"));
    assert_eq!(merged(&folder, "0.json same.json")["complete"], true);
}

#[test]
fn compared_levels_are_joined_too() {
    let folder = split(&[]);
    let solve = |flags| folder.run(&format!("{SOLVE} --tail 1 --compare-alpha 0 {flags}"));
    solve("--budget ..25 --json low.json");
    solve("--budget 25.. --json high.json");
    assert_eq!(folder.run("merge low.json high.json"), solve(""));
}

#[cfg(unix)]
#[test]
fn the_batch_script_runs_one_range_for_each_task() {
    let folder = split(&[]);
    for task in ["0", "1", "2"] {
        let mut script = std::process::Command::new("bash");
        script.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/tailcut.sbatch"));
        script.args(["budgets", "25", "parts", "villages.csv", "--radius", "2", "--tail", "1"]);
        script.env("SLURM_ARRAY_TASK_ID", task).env("TAILCUT", env!("CARGO_BIN_EXE_tailcut"));
        assert!(script.current_dir(folder.path("")).output().unwrap().status.success());
    }
    let table = folder.run("merge parts/part-0.json parts/part-1.json parts/part-2.json");
    assert_eq!(table, folder.run("report whole.json"));
}

/// Under `--exclusive`, Slurm says how many cores a task has on its node, and not how many it asked for.
#[cfg(unix)]
#[test]
fn the_batch_script_passes_on_the_cores_that_a_task_was_given() {
    let folder = Folder::new();
    let (on_node, per_task) = (("SLURM_CPUS_ON_NODE", "64"), ("SLURM_CPUS_PER_TASK", "4"));
    for (given, threads) in [(&[][..], 1), (&[on_node], 64), (&[on_node, per_task], 4)] {
        let mut script = std::process::Command::new("bash");
        script.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/tailcut.sbatch"));
        script.args(["budgets", "25", "parts", "villages.csv"]).env_remove(on_node.0).env_remove(per_task.0);
        script.env("SLURM_ARRAY_TASK_ID", "0").env("TAILCUT", "echo").envs(given.iter().copied());
        let words = script.current_dir(folder.path("")).output().unwrap().stdout;
        assert_says(&String::from_utf8(words).unwrap(), &[&format!("--threads {threads} ")]);
    }
}
