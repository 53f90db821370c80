//! The facility frontier from the library: read a table, solve it, and put a plan forward.
//!
//! `cargo run --example frontier`

use tailcut::frontier::{self, Options, RiskLevel};
use tailcut::input::Source;
use tailcut::report::{Choice, Report};

const RADIUS_KM: f64 = 4.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let table = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/lesson.csv");
    let instance = Source::new(table, RADIUS_KM).load()?.instance;

    let mut options = Options::default();
    options.level = RiskLevel::Tail(2.into());
    let frontier = frontier::solve(&instance, &options)?;
    assert!(frontier.is_complete());

    for plan in frontier.points().iter().map(frontier::Point::plan) {
        let names: Vec<&str> = plan.open().iter().map(|&site| instance.site(site).name.as_str()).collect();
        println!("cost {}, CVaR {:5}: {}", plan.cost(), plan.cvar(), names.join(", "));

        let mut losses: Vec<f64> = plan.losses().map(|loss| loss.to_f64()).collect();
        losses.sort_by(|a, b| b.total_cmp(a));
        assert_eq!(plan.cvar(), (losses[0] + losses[1]) / 2.0);
    }

    // `write_html`, `write_json` and `write_geojson` take any writer in the same way.
    let report = Report::new(instance, &options, &frontier).choose(Choice::Budget(3.into()));
    println!("\nThe best plan for a budget of 3:");
    Ok(report.write_plan_csv(std::io::stdout())?)
}
