use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use tailcut::frontier::{Error, Frontier, Options, RiskModel, solve};

use crate::support::{assert_within_the_dense_reference, path, reference, rows, tail, villages};

fn saving(file: &Path, k: u32, gap: f64) -> Options {
    let mut options = tail(k);
    (options.checkpoint, options.gap) = (Some(file.to_owned()), gap);
    options
}

/// What a checkpoint of the dense villages holds: any gap is good enough, so the run adds only its first pass.
fn contents(file: &Path) -> Frontier {
    let frontier = solve(&villages("lacs-500-s10", 6), &saving(file, 3, 1.0)).unwrap();
    assert_within_the_dense_reference(&frontier);
    frontier
}

#[test]
fn a_run_that_is_killed_at_random_moments_loses_nothing_that_it_saved() {
    let folder = tempfile::tempdir().unwrap();
    let (file, mut random) = (folder.path().join("run"), rand_chacha::ChaCha8Rng::seed_from_u64(1));
    let mut gap = 1.0;
    for _ in 0..8 {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tailcut"));
        command.arg("solve").arg(path("instances/lacs-500-s10.csv"));
        command.args(["--radius", "6", "--tail", "3", "--checkpoint"]).arg(&file);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(random.random_range(0..1500)));
        child.kill().unwrap();
        child.wait().unwrap();
        let saved = contents(&file).gap();
        assert!(saved <= gap, "the gap grew from {gap} to {saved}");
        gap = saved;
    }
    let finished = solve(&villages("lacs-500-s10", 6), &saving(&file, 3, 0.001)).unwrap();
    assert!(finished.gap() <= 0.001);
    assert_eq!(format!("{:?}", contents(&file)), format!("{finished:?}"));
}

#[test]
fn a_checkpoint_of_format_1_resumes_with_its_plans_and_bounds() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run");
    assert!(contents(&file).gap() > 0.01);
    fs::copy(path("tests/facility/checkpoint-1.jsonl"), &file).unwrap();
    assert!(contents(&file).gap() <= 0.001);
}

#[test]
fn a_run_with_no_time_at_all_gives_what_its_checkpoint_holds() {
    let folder = tempfile::tempdir().unwrap();
    let (instance, mut options) = (villages("lacs-500-s10", 6), saving(&folder.path().join("run"), 3, 0.01));
    let first = solve(&instance, &options).unwrap();
    (options.gap, options.time_limit) = (0.0, Some(Duration::ZERO));
    assert_eq!(format!("{:?}", solve(&instance, &options).unwrap()), format!("{first:?}"));
}

#[test]
fn a_sweep_resumes_to_the_reference() {
    let folder = tempfile::tempdir().unwrap();
    let (instance, mut options) = (villages("lacs-44-s10", 4), saving(&folder.path().join("run"), 3, 0.05));
    options.model = Some(RiskModel::Subset);
    solve(&instance, &options).unwrap();
    options.gap = 0.0;
    let frontier = solve(&instance, &options).unwrap();
    assert!(frontier.is_complete());
    assert_eq!(rows(&frontier, 3), reference("lacs-44-s10.r4.k3"));
}

#[test]
fn a_file_that_is_not_this_run_s_checkpoint_is_refused_and_left_as_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let (file, instance) = (folder.path().join("run"), villages("lacs-44-s10", 4));
    solve(&instance, &saving(&file, 3, 0.0)).unwrap();
    let saved = fs::read_to_string(&file).unwrap();
    let refused = |text: &str, instance, options: Options, why: &str| {
        fs::write(&file, text).unwrap();
        let error = solve(instance, &options).unwrap_err();
        assert!(matches!(&error, Error::Checkpoint { cause, .. } if cause.contains(why)), "{error}");
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
    };
    let (same, wider, uneven) =
        (saving(&file, 3, 0.0), villages("lacs-44-s10", 6), villages("lacs-44-s10-uneven", 4));
    let (mut ranged, mut classical) = (same.clone(), same.clone());
    (ranged.budget, classical.model) = (Some(0_u32.into()..=5000_u32.into()), Some(RiskModel::Classical));
    for options in [saving(&file, 2, 0.0), ranged, classical] {
        refused(&saved, &instance, options, "another");
    }
    refused(&saved, &wider, same.clone(), "another");
    refused(&saved, &uneven, same.clone(), "another");
    refused(&saved[..saved.len() - 9], &instance, same.clone(), "damaged");
    refused(&saved.replace("\"floors\":[[0,", "\"floors\":[[0,9"), &instance, same.clone(), "damaged");
    refused(&saved.replace("checkpoint\":1", "checkpoint\":2"), &instance, same.clone(), "newer");
    refused("id,name\n1,Béoumi\n", &instance, same, "not a checkpoint");
}
