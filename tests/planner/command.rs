//! The command line: its answers, its streams and its exit statuses.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Folder, VILLAGES, assert_says};

fn villages() -> Folder {
    let folder = Folder::new();
    folder.write("villages.csv", VILLAGES);
    folder
}

fn pairs(points: &Value) -> Vec<(u64, f64)> {
    let pair = |point: &Value| (point["cost"].as_u64().unwrap(), point["cvar"].as_f64().unwrap());
    points.as_array().unwrap().iter().map(pair).collect()
}

/// The worse of the two scenarios under each plan, worked out on paper.
const WORST_CASE: [(u64, f64); 7] =
    [(0, 4360.0), (5, 4260.0), (10, 3160.0), (15, 3060.0), (20, 1800.0), (30, 300.0), (50, 160.0)];

#[test]
fn the_table_and_the_json_hold_the_frontier() {
    let folder = villages();
    let table = folder.run("solve villages.csv --radius 2 --tail 1 --json out.json --assignments");
    let result = folder.json("out.json");
    assert_eq!((&result["format"], &result["complete"]), (&json!(1), &json!(true)));
    assert_eq!(pairs(&result["points"]), [&WORST_CASE[..], &[(55, 100.0)]].concat());
    let point = &result["points"][5];
    assert_eq!((&point["open"], &point["uncovered"]), (&json!(["01", "03"]), &json!([160, 300])));
    assert_eq!(point["assignments"][0], json!({"01": "01", "02": "01", "03": "03", "04": "03"}));
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split_whitespace().collect()).collect();
    assert!(rows.contains(&vec!["30", "2", "300.00", "230.00", "300", "94.4", "%"]), "{table}");
    assert_says(&table, &["Complete: 8 plans"]);
}

#[test]
fn a_budget_or_a_target_gives_one_plan_with_its_sites() {
    let folder = villages();
    let solve = |flags| folder.run(&format!("solve villages.csv --radius 2 --tail 1 {flags}"));
    assert_says(&solve("--budget 29"), &["1 plan,", "costs 20", "03    Béoumi"]);
    assert_says(&solve("--target 300"), &["8 plans", "costs 30", "01    Béoumi"]);
    assert_says(&solve("--target 50%"), &["costs 20"]);
    assert_says(&solve("--capacity unlimited --budget 5"), &["CVaR of 1800"]);
    assert_says(&solve("--target 99"), &["the least is 100, for 55"]);
    let range: Value = serde_json::from_str(&solve("--budget 12..30 --json -")).unwrap();
    assert_eq!(pairs(&range["points"]), WORST_CASE[2..6]);
}

#[test]
fn the_frontier_starts_from_the_existing_sites() {
    let folder = villages();
    folder.run("solve villages.csv --radius 2 --tail 1 --existing 03 --exclude 01,04 --json out.json");
    assert_eq!(pairs(&folder.json("out.json")["points"]), [(0, 1800.0), (30, 160.0)]);
}

#[test]
fn other_levels_stand_beside_the_main_one() {
    let folder = villages();
    let table = folder.run("solve villages.csv --radius 2 --alpha 0.5 --compare-alpha 0 --json both.json");
    folder.run("solve villages.csv --radius 2 --alpha 0 --json mean.json");
    assert_eq!(
        pairs(&folder.json("both.json")["comparisons"][0]["points"]),
        pairs(&folder.json("mean.json")["points"])
    );
    assert_says(&table, &["alpha 0  alpha 0.5", "30   230.00     300.00"]);
}

#[test]
fn bad_input_ends_with_status_2_and_leaves_files_alone() {
    let folder = villages();
    folder.write("bad.csv", VILLAGES.replace("7.51", "200"));
    folder.write("out.json", "earlier");
    let message = folder.refusal("solve bad.csv --radius 2 --json out.json");
    assert!(message.starts_with("error: bad.csv, row 3, column \"lat\": ") && message.lines().count() == 1);
    for flags in [
        "--radius -1",
        "--radius NaN",
        "--radius 2 --alpha 1",
        "--radius 2 --tail 3",
        "--radius 2 --alpha 0 --tail 1",
        "--radius 2 --budget 9..3",
        "--radius 2 --time-limit soon",
        "--radius 2 --threads 0",
        "--radius 2 --scenarios 0",
        "--radius 2 --column size=cost",
        "--radius 2 --csv villages.csv",
        "--radius 2 --csv out.json",
        "--radius 2 --report nowhere/plan.html",
    ] {
        assert_says(&folder.refusal(&format!("solve villages.csv --json out.json {flags}")), &["error: "]);
    }
    assert_eq!(
        (folder.read("out.json").as_str(), folder.read("villages.csv").as_str()),
        ("earlier", VILLAGES)
    );
}

#[test]
fn a_closed_pipe_loses_no_file() {
    let folder = villages();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.command("solve villages.csv --radius 2 --csv out.csv");
    assert!(command.stdout(writer).stderr(Stdio::null()).status().unwrap().success());
    assert!(folder.read("out.csv").starts_with("cost,sites,cvar"));
}

/// Every place reaches most sites and every site is tight, so that no proof is near.
const ENDLESS: &str = "solve villages.csv --radius 15 --capacity 4000 --scenarios 200 --json out.json";

#[test]
fn a_time_limit_gives_the_frontier_so_far() {
    let folder = Folder::new();
    folder.run("example --save villages.csv");
    let output = folder.command(ENDLESS).args(["--time-limit", "0.2"]).output().unwrap();
    assert!(output.status.success());
    assert_says(&String::from_utf8_lossy(&output.stdout), &["Incomplete", "lower bound"]);
    assert_says(&String::from_utf8_lossy(&output.stderr), &["--time-limit none"]);
    assert_eq!(folder.json("out.json")["complete"], json!(false));
}

#[cfg(unix)]
#[test]
fn a_signal_gives_the_frontier_so_far_and_a_checkpoint() {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::CommandExt;

    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let folder = Folder::new();
        folder.run("example --save villages.csv");
        let mut command = folder.command(&format!("{ENDLESS} --checkpoint work"));
        // SAFETY: `signal` may be called between fork and exec. The tests may themselves run under `nohup`.
        unsafe {
            command.pre_exec(move || {
                libc::signal(signal, libc::SIG_DFL);
                Ok(())
            })
        };
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(notes.any(|line| line.unwrap().contains("Ctrl-C")));
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap();
        assert!(notes.any(|line| line.unwrap().contains("interrupted")));
        assert!(child.wait().unwrap().success());
        assert_eq!(folder.json("out.json")["complete"], json!(false));
        assert!(folder.path("work").is_file());
    }
}

#[cfg(unix)]
#[test]
fn the_time_limit_ends_a_read_that_never_would() {
    let folder = Folder::new();
    let mut command = folder.command("solve /dev/stdin --radius 2 --time-limit 0");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let _open_pipe = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_says(&String::from_utf8_lossy(&output.stderr), &["while the input was being read"]);
}

#[test]
fn the_example_and_the_completions_need_no_files() {
    let folder = Folder::new();
    let table = folder.run("example");
    assert_says(&table, &["Complete: "]);
    folder.run("example --save villages.csv");
    assert_eq!(folder.run("solve villages.csv --radius 4"), table);
    assert_says(&folder.run("completions bash"), &["--compare-alpha"]);
}

#[test]
fn the_example_is_saved_again_over_itself_but_not_over_changes() {
    let folder = Folder::new();
    folder.run("example --save villages.csv");
    folder.run("example --save villages.csv");
    let changed = folder.read("villages.csv").replace("5000", "6000");
    folder.write("villages.csv", &changed);
    assert_says(&folder.refusal("example --save villages.csv"), &["this file exists"]);
    assert_eq!(folder.read("villages.csv"), changed);
}
