use serde_json::json;

use crate::run::Scratch;

fn scratch() -> Scratch {
    let exact = r#"{"format": 1, "points": [{"cost": 0, "cvar": 8}, {"cost": 2, "cvar": 4}, {"cost": 6, "cvar": 0}]}"#;
    Scratch::new().with("exact.json", exact).with("rough.csv", "cost,tail_sum\n0,16\n3,8\n6,0\n")
}

#[test]
fn a_frontier_is_held_against_a_reference_or_the_union() {
    let rough = json!({"file": "rough.csv", "points": 3, "hypervolume": 44.0, "hypervolume_gap_percent": 400.0 / 48.0, "epsilon": 1.5});
    for rest in ["--reference exact.json", "exact.json"] {
        let result = scratch().json(&format!("compare rough.csv {rest} --tail 2 --reference-point 8,10"));
        assert_eq!(result["frontiers"][0], rough);
    }
    assert!(scratch().text("compare exact.json").contains("Reference point: (6.06, 8.08)"));
}

#[test]
fn what_cannot_be_compared_is_refused() {
    scratch().refuses("compare rough.csv exact.json", "rough.csv: its tail_sum");
    scratch().refuses("compare exact.json --maximize", "minimises");
    scratch().refuses("compare exact.json --reference-point -1,3", "reference point");
}

#[test]
fn the_json_keeps_its_first_format() {
    let saved: serde_json::Value =
        serde_json::from_str(include_str!("fixtures/compare-format-1.json")).unwrap();
    let scratch = scratch().with("short.csv", "cost,cvar\n0,8\n3,4\n");
    assert_eq!(scratch.json("compare rough.csv short.csv --reference exact.json --tail 2"), saved);
}
