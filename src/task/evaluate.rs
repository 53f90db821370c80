//! `tailcut evaluate`: one plan, on the scenarios that it was made for or on others.

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

use super::error::Error;
use super::json;
use super::options::{Member, options};
use super::report;
use super::session::{Session, attempt_all};
use crate::evaluation::{self, Estimate, Evaluation, matching};
use crate::frontier::{Plan, RiskLevel};
use crate::input::Input;
use crate::instance::{AssignmentRule, Decimal, Instance};
use crate::message::Setting;
use crate::recourse::Stop;
use crate::report::text::{Table, counted, trimmed};
use crate::report::{Choice, Report, meaning};
use crate::risk::interval::{CONFIDENCE, SMALLEST_TAIL};
use crate::task::problem::{Problem, Risk};
use crate::task::values::TimeLimit;
use crate::task::watch::Watch;

/// The version of the JSON.
const FORMAT: u32 = 1;
const DECIMALS: usize = 2;

options! {
    /// Give a plan's loss in each scenario and its CVaR, on the table's scenarios or on fresh ones
    #[command(after_help = "Examples:
  tailcut evaluate places.csv --radius 4 --open 2290065,2283833
  tailcut evaluate places.csv --radius 4 --plan result.json --budget 50000 --scenarios 1000 --seed 2")]
    #[command(group = clap::ArgGroup::new("sites_to_open").required(true))]
    pub struct Evaluate {
        /// The ids of the sites to open; with none, the empty plan
        #[arg(long, value_name = "ID,..", value_delimiter = ',', num_args = 0..=1, group = "sites_to_open")]
        open: Option<Vec<String>>,
        /// Take the plan that this result of `solve --json` puts forward, with its risk level and its rule
        #[arg(long, value_name = "RESULT.json", group = "sites_to_open")]
        plan: Option<Input>,
        /// Take the safest plan in the result that costs this much or less
        #[arg(long, visible_alias = "pick", value_name = "B")]
        #[excludes(open)]
        #[requires(plan)]
        budget: Option<Decimal>,
        /// The risk level.
        #[command(flatten)]
        risk: Risk,
        /// When to stop and report the least losses found so far
        #[arg(long, value_name = "SECONDS|none", allow_negative_numbers = true)]
        time_limit: TimeLimit = TimeLimit::MINUTE,
        /// Write the result as JSON; - is standard output
        #[arg(long, value_name = "FILE")]
        json: Option<PathBuf>,
        /// The tables, and how to read them.
        #[command(flatten)]
        problem: Problem,
    }
}

/// The answer of [`Evaluate`]. It serializes to the command's JSON.
#[derive(Clone, Debug, Serialize)]
pub struct Trial {
    format: u32,
    /// Whether every loss is proven least.
    pub exact: bool,
    /// What the plan's sites cost.
    #[serde(serialize_with = "amount")]
    pub cost: Decimal,
    /// Its risk.
    pub cvar: f64,
    /// The confidence interval of that, if there are enough scenarios for one.
    pub cvar_interval: Option<[f64; 2]>,
    /// Its mean loss.
    pub mean: f64,
    /// The confidence interval of that.
    pub mean_interval: Option<[f64; 2]>,
    /// The ids of its sites.
    pub open: Vec<String>,
    /// Its loss in each scenario.
    #[serde(serialize_with = "amounts")]
    pub uncovered: Vec<Decimal>,
    /// The rule that the losses assume.
    #[serde(skip_serializing_if = "is_planned")]
    pub assign: AssignmentRule,
    /// The required places and the districts that it fails, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<String>,
}

fn amount<S: Serializer>(amount: &Decimal, serializer: S) -> Result<S::Ok, S::Error> {
    json::number(amount.to_f64()).serialize(serializer)
}

fn amounts<S: Serializer>(amounts: &[Decimal], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(amounts.iter().map(|amount| json::number(amount.to_f64())))
}

fn is_planned(rule: &AssignmentRule) -> bool {
    *rule == AssignmentRule::Planned
}

impl Evaluate {
    /// Reads the tables, and finds the plan's least loss in each scenario.
    pub fn run(&self, session: &Session) -> Result<Trial, Error> {
        self.check()?;
        if self.open.is_some() == self.plan.is_some() {
            return Err(Error::input(format_args!("give either {} or {}", Setting::Open, Setting::Plan)));
        }
        let tables = self.problem.files()?;
        let inputs = tables.iter().map(PathBuf::as_path).chain(self.plan.as_ref().and_then(Input::on_disk));
        session.check_outputs(self.json.as_deref(), inputs)?;
        let watch = Watch::start(session, self.time_limit.0);
        let saved = self.plan.clone().map(|input| watch.read(move || report::read(&input))?).transpose()?;
        let planned = saved.as_ref().map(|saved| &saved.instance);
        let instance = self.problem.load_fresh(session, &watch, planned)?.instance;
        let (ids, level) = match self.plan.as_ref().zip(saved) {
            Some((input, saved)) => self.saved_plan(session, input.name(), saved, &instance)?,
            None => (self.open.clone().unwrap_or_default(), self.risk.level()),
        };
        session.log("evaluating; Ctrl-C gives the least losses found so far");
        let stop = Stop::new(watch.time_left(), watch.interrupt.clone());
        let evaluation = Evaluation::until(&instance, level, &ids, stop.clone())?;
        let Evaluation { plan, mean, cvar } = &evaluation;
        if !plan.is_exact() && stop.is_due() {
            session.note(format_args!(
                "note: the search was cut short; a longer {}, or {}, may find lower losses",
                Setting::TimeLimit,
                Setting::TimeLimit.with("none")
            ));
        }
        let trial = Trial {
            format: FORMAT,
            exact: plan.is_exact(),
            cost: plan.cost(),
            cvar: cvar.value,
            cvar_interval: cvar.interval,
            mean: mean.value,
            mean_interval: mean.interval,
            open: plan.open().into_iter().map(|site| instance.site(site).id.clone()).collect(),
            uncovered: plan.losses().collect(),
            assign: instance.rule(),
            shortfall: shortfall(&instance, plan),
        };
        let path = self.json.as_deref();
        let written = json::write(session, path, &trial);
        attempt_all([written, json::print_beside(session, path, text(&instance, &evaluation))])
            .map(|()| trial)
    }

    fn saved_plan(
        &self,
        session: &Session,
        path: &Path,
        mut saved: Report,
        instance: &Instance,
    ) -> Result<(Vec<String>, RiskLevel), Error> {
        if let Some(budget) = self.budget {
            saved = saved.choose(Choice::Budget(budget));
        }
        let chosen = saved
            .chosen()
            .ok_or_else(|| Error::in_file(path, "no plan in it meets the budget or the target"))?;
        let open: Vec<_> = saved.curve.entries[chosen].open.iter().collect();
        let found = matching::counterparts(&saved.instance, &open, instance)
            .map_err(|cause| Error::in_file(path, cause))?;
        let ids: Vec<String> = found.into_iter().map(|site| instance.site(site).id.clone()).collect();
        if open.iter().zip(&ids).any(|(&site, id)| saved.instance.site(site).id != *id) {
            session.note(
                "note: the plan's sites have other ids in this table, and were found by their names and positions",
            );
        }
        if saved.instance.has_hazards() && !instance.has_hazards() {
            session.note(
                "note: the plan was made for hazards that take capacity or cut roads, and these scenarios have none",
            );
        }
        if evaluation::starts_alike(&saved.instance, instance) {
            session.note(
                format_args!("note: the plan was made for these scenarios; {} with another {} draws fresh ones from the population, \
                 or with {} around the table's own", Setting::Scenarios.with("N"), Setting::Seed, Setting::DrawFrom.with("scenarios"))
            );
        }
        let level = self
            .risk
            .chosen()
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
