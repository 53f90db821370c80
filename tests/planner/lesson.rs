//! Replays the trace of `explain` against brute force, with nothing taken from the solver's model but its names.

use std::collections::HashMap;

use serde_json::Value;
use tailcut::input::Source;
use tailcut::instance::{Instance, Place, Site};

use crate::support::{Folder, assert_says};

const LESSON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/lesson.csv");
const TOLERANCE: f64 = 1e-5;

/// The binaries that the branches above a node have fixed, by name.
type Fixed = HashMap<String, bool>;

struct Question {
    instance: Instance,
    tail: usize,
    budget: f64,
}

impl Question {
    /// The least CVaR of any plan that agrees with the branches. Infinite if there is none.
    fn least(&self, fixed: &Fixed) -> f64 {
        let instance = &self.instance;
        let cvar = |plan: u32| {
            let is_open = |site: Site| plan >> site.index() & 1 == 1;
            let agrees = |site: Site| {
                fixed.get(&format!("open_{}", site.index() + 1)).is_none_or(|&v| v == is_open(site))
            };
            let cost: f64 =
                instance.sites().filter(|&site| is_open(site)).map(|site| instance.cost(site).to_f64()).sum();
            if cost > self.budget || !instance.sites().all(agrees) {
                return f64::INFINITY;
            }
            let mut losses: Vec<f64> = (0..instance.scenarios()).map(|s| self.loss(&is_open, s)).collect();
            losses.sort_by(|a, b| b.total_cmp(a));
            losses[..self.tail].iter().sum::<f64>() / self.tail as f64
        };
        (0..1 << instance.sites().len()).map(cvar).fold(f64::INFINITY, f64::min)
    }

    fn loss(&self, is_open: &dyn Fn(Site) -> bool, scenario: usize) -> f64 {
        let instance = &self.instance;
        let mut all_loads = vec![vec![0.0; instance.sites().len()]];
        for place in instance.places() {
            let near = instance.sites_in_reach(place);
            let choices = near.iter().copied().filter(|&site| is_open(site)).map(Some).chain([None]);
            let send = |place: Place, choice: Option<Site>, mut loads: Vec<f64>| {
                choice
                    .into_iter()
                    .for_each(|site| loads[site.index()] += instance.demand(place, scenario).to_f64());
                loads
            };
            all_loads = choices
                .flat_map(|choice| all_loads.iter().map(move |loads| send(place, choice, loads.clone())))
                .collect();
        }
        let handed_out = |loads: &Vec<f64>| -> f64 {
            instance
                .sites()
                .map(|site| loads[site.index()].min(instance.capacity(site).unwrap().to_f64()))
                .sum()
        };
        instance.total_demand(scenario).to_f64()
            - all_loads.iter().map(handed_out).fold(f64::NEG_INFINITY, f64::max)
    }
}

/// A number of the trace, in which `null` stands for an infinite one.
fn number(value: &Value, infinite: f64) -> f64 {
    value.as_f64().unwrap_or(infinite)
}

fn violation(row: &Value, point: &Value) -> f64 {
    let term = |term: &Value| {
        term[1].as_f64().unwrap() * point[term[0].as_u64().unwrap() as usize].as_f64().unwrap()
    };
    let activity: f64 = row["terms"].as_array().unwrap().iter().map(term).sum();
    (number(&row["lower"], f64::NEG_INFINITY) - activity).max(activity - number(&row["upper"], f64::INFINITY))
}

/// Checks every event, and returns how many subset cuts and branchings there were.
fn replay(tail: usize, budget: u32, flags: &str) -> (usize, usize) {
    let question =
        Question { instance: Source::new(LESSON, 4.0).load().unwrap().instance, tail, budget: budget.into() };
    let folder = Folder::new();
    folder.write("lesson.csv", std::fs::read(LESSON).unwrap());
    let trace = folder
        .run(&format!("explain lesson.csv --radius 4 --tail {tail} --budget {budget} --trace - {flags}"));
    let lines: Vec<Value> = trace.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let (names, events) = (&lines[0]["variables"], &lines[1..]);
    assert_eq!(lines[0]["dropped"], 0);

    let optimum = question.least(&Fixed::new());
    let mut open: HashMap<u64, Fixed> = HashMap::new();
    let (mut point, mut incumbent, mut cuts, mut branchings) = (&Value::Null, f64::INFINITY, 0, 0);
    for event in events {
        let (node, context) = (event["node"].as_u64().unwrap_or(0), format!("{flags}: {event}"));
        match event["event"].as_str().unwrap() {
            "node_opened" if event["parent"].is_null() => open = HashMap::from([(node, Fixed::new())]),
            "relaxation_solved" => {
                point = &event["point"];
                assert!(
                    number(&event["global_bound"], f64::NEG_INFINITY) <= optimum + TOLERANCE,
                    "{context}"
                );
            }
            "candidate_rejected" => point = &event["point"],
            "candidate_accepted" => {
                let objective = event["objective"].as_f64().unwrap();
                assert!(objective < incumbent && objective >= optimum - TOLERANCE, "{context}");
                incumbent = objective;
            }
            "cut_added" => {
                assert!(violation(&event["row"], point) > 1e-7, "{context}");
                cuts += usize::from(event["source"] == "lazy" || event["source"] == "user");
            }
            "branched" => {
                branchings += 1;
                let above = open.remove(&node).unwrap();
                for child in event["children"].as_array().unwrap() {
                    let fix = |bounds: &Value| {
                        let name = names[bounds[0].as_u64().unwrap() as usize].as_str().unwrap();
                        assert!(name.starts_with("open_"), "{context}");
                        (name.to_owned(), number(&bounds[1], 0.0) > 0.5)
                    };
                    let own = child["bounds"].as_array().unwrap().iter().map(fix);
                    open.insert(
                        child["node"].as_u64().unwrap(),
                        above.clone().into_iter().chain(own).collect(),
                    );
                }
            }
            "pruned" => {
                let fixed = open.remove(&node).unwrap();
                let least = question.least(&fixed);
                assert!(least >= incumbent - TOLERANCE, "{context}");
                assert!(event["reason"] != "infeasible" || least.is_infinite(), "{context}");
            }
            _ => {}
        }
    }
    let last = events.last().unwrap();
    assert!(open.is_empty(), "{flags}: nodes were left open");
    for value in [&last["bound"], &last["objective"]] {
        assert!((value.as_f64().unwrap() - optimum).abs() < TOLERANCE, "{flags}: {last} is not {optimum}");
    }
    (cuts, branchings)
}

#[test]
fn the_lesson_needs_a_few_cuts_and_branches() {
    let (cuts, branchings) = replay(2, 3, "");
    assert!(
        (3..6).contains(&cuts) && (3..8).contains(&branchings),
        "{cuts} cuts and {branchings} branchings"
    );
}

#[test]
fn a_search_that_is_too_long_to_follow_says_what_would_not_be() {
    let folder = Folder::new();
    folder.run("example --save villages.csv");
    let story = folder.run("explain villages.csv --radius 6 --tail 3 --budget 60000 --node-limit 5");
    assert_says(&story, &["Stopped after 5 nodes", "instances/lesson.csv"]);
}

#[test]
fn every_experiment_replays() {
    let experiments = [
        "--cuts-at nodes",
        "--initial-cut",
        "--model classical",
        "--with presolve",
        "--with cuts",
        "--with rounding,rins",
        "--with rounding,local-branching",
        "--with heuristics,propagation,conflicts,reduced-cost-fixing",
        "--branching strong",
        "--branching pseudocost",
        "--node-order depth-first",
    ];
    for flags in experiments {
        for (tail, budget) in [(2, 3), (1, 2), (3, 4), (2, 4), (2, 0)] {
            replay(tail, budget, flags);
        }
    }
}

#[test]
fn the_story_and_the_comparison_end_at_the_optimum() {
    let optimum =
        Question { instance: Source::new(LESSON, 4.0).load().unwrap().instance, tail: 2, budget: 3.0 }
            .least(&Fixed::new());
    let folder = Folder::new();
    folder.write("lesson.csv", std::fs::read(LESSON).unwrap());
    let explain = |flags| folder.run(&format!("explain lesson.csv --radius 4 --tail 2 --budget 3 {flags}"));
    let parts = [
        ": rejected",
        "rho >= (loss_",
        "branch on",
        "prune node",
        &format!("{optimum} is optimal"),
        "C(6, 2) = 15",
    ];
    assert_says(&explain(""), &parts);
    assert_says(&explain("--with rounding,rins"), &["RINS searches a neighbourhood"]);
    let table = explain("--compare");
    assert!(
        table.lines().count() > 8 && table.lines().skip(1).all(|line| line.ends_with(&format!(" {optimum}"))),
        "{table}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_page_that_cannot_be_written_costs_neither_the_trace_nor_the_story() {
    let folder = Folder::new();
    folder.write("lesson.csv", std::fs::read(LESSON).unwrap());
    let words = "explain lesson.csv --radius 4 --tail 2 --budget 3 --report /dev/full --trace kept.jsonl";
    let output = folder.command(words).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_says(&String::from_utf8_lossy(&output.stderr), &["/dev/full"]);
    assert_says(&String::from_utf8_lossy(&output.stdout), &["is optimal"]);
    assert_says(&folder.read("kept.jsonl"), &["finished"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_trace_is_kept_whatever_else_fails() {
    let folder = Folder::new();
    folder.write("m.lp", "Maximize\n 5 x + 4 y\nSubject To\n 6 x + 4 y <= 23\nGeneral\n x y\nEnd\n");
    let mut command = folder.command("milp m.lp --report /dev/full --trace kept.jsonl");
    let output = command.env("TMPDIR", "no-such-folder").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    let trace = folder.read("kept.jsonl");
    assert_says(&trace, &["finished"]);

    folder.refusal("milp m.lp --start missing.sol --trace kept.jsonl");
    assert_eq!(folder.read("kept.jsonl"), trace);

    assert_says(&folder.refusal("milp m.lp --trace /dev/full --report kept.html"), &["/dev/full"]);
    assert_says(&folder.read("kept.html"), &["21 is optimal"]);
}

#[test]
fn a_model_is_explained_with_no_flag_of_a_table() {
    let folder = Folder::new();
    folder.write("lorry.lp", include_str!("../../instances/lorry.lp"));
    folder.write("truck.mop", include_str!("../../instances/truck.mop"));
    folder.write("lesson.csv", std::fs::read(LESSON).unwrap());
    folder.write("slip.lp", "Maximize\n 5 x + 4 y\nSubject To\n 6 x + 4 y <=\nEnd\n");
    let by_hand = ["bound 21, 1 fractional; x = 3, y = 1.5", "y >= 2", "20 is optimal", "has x = 4, y = 0."];
    assert_says(&folder.run("explain lorry.lp"), &by_hand);
    folder.write("comma.lp", include_str!("../../instances/lorry.lp").replace(" x y\n", " x, y\n"));
    assert_says(&folder.run("explain comma.lp"), &["no row and no cost has \"x,\""]);
    let table = folder.run("explain lorry.lp --compare");
    assert!(table.lines().count() > 8 && table.lines().skip(1).all(|line| line.ends_with(" 20")), "{table}");
    for (words, cause) in [
        ("lorry.lp --tail 2", "--tail is for a table"),
        ("lorry.lp --cuts-at nodes", "for a table"),
        ("truck.mop", "several objectives"),
        ("slip.lp", "line "),
        ("lesson.csv --radius 4", "--budget"),
        ("lesson.csv --budget 3", "--radius"),
    ] {
        assert_says(&folder.refusal(&format!("explain {words}")), &[cause]);
    }
}
