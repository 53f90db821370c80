//! `tailcut evaluate`: one plan, on the scenarios that it was made for or on others.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::json;
use crate::cli::interrupt::Watch;
use crate::cli::problem::{ProblemArgs, RiskArgs};
use crate::cli::values::TimeLimit;
use crate::cli::{Failure, output, report};
use crate::evaluation::{self, Estimate, Evaluation, matching};
use crate::frontier::{Plan, RiskLevel};
use crate::instance::{AssignmentRule, Decimal, Instance};
use crate::recourse::Stop;
use crate::report::text::{Table, counted, trimmed};
use crate::report::{Choice, Report, meaning};
use crate::risk::interval::{CONFIDENCE, SMALLEST_TAIL};

/// The version of the JSON.
const FORMAT: u32 = 1;
const DECIMALS: usize = 2;

/// Give a plan's loss in each scenario and its CVaR, on the table's scenarios or on fresh ones
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tailcut evaluate places.csv --radius 4 --open 2290065,2283833
  tailcut evaluate places.csv --radius 4 --plan result.json --budget 50000 --scenarios 1000 --seed 2")]
#[command(group = clap::ArgGroup::new("sites_to_open").required(true))]
pub(crate) struct Args {
    /// The ids of the sites to open; with none, the empty plan
    #[arg(long, value_name = "ID,..", value_delimiter = ',', num_args = 0..=1, group = "sites_to_open")]
    open: Vec<String>,
    /// Take the plan that this result of `solve --json` puts forward, with its risk level and its rule
    #[arg(long, value_name = "RESULT.json", group = "sites_to_open")]
    plan: Option<PathBuf>,
    /// Take the safest plan in the result that costs this much or less
    #[arg(long, visible_alias = "pick", value_name = "B", requires = "plan", conflicts_with = "open")]
    budget: Option<Decimal>,
    #[command(flatten)]
    risk: Option<RiskArgs>,
    /// When to stop and report the least losses found so far
    #[arg(long, value_name = "SECONDS|none", default_value = "60", allow_negative_numbers = true)]
    time_limit: TimeLimit,
    /// Write the result as JSON; - is standard output
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    problem: ProblemArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<(), Failure> {
        output::check_outputs(
            self.json.as_deref(),
            self.problem.files().iter().chain(&self.plan).map(PathBuf::as_path),
        )?;
        let watch = Watch::start(self.time_limit.0);
        let saved = self.plan.clone().map(|path| watch.read(move || report::read(&path))?).transpose()?;
        let instance = self.problem.load_fresh(&watch, saved.as_ref().map(|saved| &saved.instance))?.instance;
        let (ids, level) = match self.plan.as_ref().zip(saved) {
            Some((path, saved)) => self.saved_plan(path, saved, &instance)?,
            None => (self.open.clone(), self.risk.map(RiskArgs::level).unwrap_or_default()),
        };
        output::note("evaluating; Ctrl-C gives the least losses found so far");
        let stop = Stop::new(watch.time_left(), watch.interrupt.clone());
        let evaluation = Evaluation::until(&instance, level, &ids, stop.clone())?;
        let Evaluation { plan, mean, cvar } = &evaluation;
        if !plan.is_exact() && stop.is_due() {
            output::note(
                "note: the search was cut short; a longer --time-limit, or --time-limit none, may find lower losses",
            );
        }
        let written = json::write(self.json.as_deref(), || {
            let mut fields = json!({
                "format": FORMAT,
                "exact": plan.is_exact(),
                "cost": json::number(plan.cost().to_f64()),
                "cvar": cvar.value,
                "cvar_interval": cvar.interval,
                "mean": mean.value,
                "mean_interval": mean.interval,
                "open": plan.open().into_iter().map(|site| &instance.site(site).id).collect::<Vec<_>>(),
                "uncovered": plan.losses().map(|loss| json::number(loss.to_f64())).collect::<Vec<_>>(),
            });
            if instance.rule() != AssignmentRule::Planned {
                fields["assign"] = json!(instance.rule());
            }
            if let Some(cause) = shortfall(&instance, plan) {
                fields["shortfall"] = cause.into();
            }
            fields
        });
        output::attempt_all([written, json::print_beside(self.json.as_deref(), text(&instance, &evaluation))])
    }

    fn saved_plan(
        &self,
        path: &Path,
        mut saved: Report,
        instance: &Instance,
    ) -> Result<(Vec<String>, RiskLevel), Failure> {
        if let Some(budget) = self.budget {
            saved = saved.choose(Choice::Budget(budget));
        }
        let chosen = saved
            .chosen()
            .ok_or_else(|| Failure::in_file(path, "no plan in it meets the budget or the target"))?;
        let open: Vec<_> = saved.curve.entries[chosen].open.iter().collect();
        let found = matching::counterparts(&saved.instance, &open, instance)
            .map_err(|cause| Failure::in_file(path, cause))?;
        let ids: Vec<String> = found.into_iter().map(|site| instance.site(site).id.clone()).collect();
        if open.iter().zip(&ids).any(|(&site, id)| saved.instance.site(site).id != *id) {
            output::note(
                "note: the plan's sites have other ids in this table, and were found by their names and positions",
            );
        }
        if saved.instance.has_hazards() && !instance.has_hazards() {
            output::note(
                "note: the plan was made for hazards that take capacity or cut roads, and these scenarios have none",
            );
        }
        if evaluation::starts_alike(&saved.instance, instance) {
            output::note(
                "note: the plan was made for these scenarios; --scenarios N with another --seed draws fresh ones from the \
                 population, or with --draw-from scenarios around the table's own",
            );
        }
        let level = self
            .risk
            .map(RiskArgs::level)
            .unwrap_or_else(|| evaluation::carry_over(saved.curve.level, &saved.instance, instance));
        Ok((ids, level))
    }
}

/// The required places and the districts for which a plan falls short, in words.
fn shortfall(instance: &Instance, plan: &Plan) -> Option<String> {
    instance.shortfall(|site| plan.open_bits()[site.index()])
}

fn text(instance: &Instance, Evaluation { plan, mean, cvar }: &Evaluation) -> String {
    let mut table = Table::new(["Scenario", "Demand", "Uncovered"]);
    for (scenario, loss) in plan.losses().enumerate() {
        table.push([
            (scenario + 1).to_string(),
            instance.total_demand(scenario).to_string(),
            loss.to_string(),
        ]);
    }
    let line = |name: &str, estimate: &Estimate| {
        let interval = estimate.interval.map_or_else(String::new, |[low, high]| {
            format!(" ({CONFIDENCE} % confidence: {} to {})", trimmed(low, DECIMALS), trimmed(high, DECIMALS))
        });
        format!("{name}: {}{interval}\n", trimmed(estimate.value, DECIMALS))
    };
    let sites = counted(plan.open().len(), "site");
    let mut text = format!(
        "{table}\nPlan: {sites}, cost {}\n{}{}",
        plan.cost(),
        line("Mean loss", mean),
        line("CVaR", cvar)
    );
    text += &format!("That assumes that {} (--assign {}).\n", meaning(instance.rule()), instance.rule());
    if let Some(cause) = shortfall(instance, plan) {
        text += &format!("The plan does not meet the requirements: {cause}.\n");
    }
    if !plan.is_exact() {
        text += "Some losses are those of the best assignment found, and are not proven least.\n";
    }
    if cvar.interval.is_none() {
        text += &format!(
            "A confidence interval needs equally likely scenarios, {SMALLEST_TAIL} of them in the tail.\n"
        );
    }
    text
}
