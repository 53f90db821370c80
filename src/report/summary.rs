//! The result as a terminal shows it, and the sentences that the page shares with it.

use std::io::{self, Write};

use super::appraisal::{Appraisal, Coverage, RuleRisk};
use super::text::{Table, called, counted, percent, trimmed};
use super::{Choice, Entry, Report};
use crate::frontier::RiskLevel;
use crate::instance::{AssignmentRule, Decimal, SiteStatus};

impl Report {
    /// Writes the frontier as a table, whether it is proven, and the plan put forward.
    ///
    /// That plan is set against today and against the other rules. If a budget or a target chose it, or a scenario was
    /// asked for, its sites are listed too.
    pub fn write_text(&self, mut out: impl Write) -> io::Result<()> {
        writeln!(out, "{}", self.risk_in_words())?;
        self.requirements_in_words().into_iter().try_for_each(|words| writeln!(out, "{words}"))?;
        writeln!(out, "\n{}\n{}", self.frontier_table(), self.proof_in_words())?;
        if !self.comparisons.is_empty() {
            write!(out, "\n{}", self.comparison_text()?)?;
        }
        writeln!(out, "{}", self.choice_in_words())?;
        let Some(Appraisal { rules, today, districts }) = self.appraisal()? else { return Ok(()) };
        let (entry, amount) = (self.chosen_entry()?, |value| trimmed(value, self.decimals()));
        if let Some(today) = today {
            writeln!(
                out,
                "Today, with {} alone, the CVaR is {} and {} is covered. With this plan, they are {} and {}.",
                counted(today.sites, "existing site"),
                amount(today.cvar),
                share(today.covered),
                amount(entry.cvar),
                share(self.covered(entry, self.mean(&self.total_demands())))
            )?;
        }
        writeln!(out, "{}", self.rules_in_words(rules))?;
        if !districts.is_empty() {
            write!(out, "\nIts districts, the least covered first:\n\n{}", self.district_table(districts))?;
        }
        if (self.choice != Choice::Knee || self.scenario.is_some()) && entry.open.count() > 0 {
            self.write_sites(out, entry)?;
        }
        Ok(())
    }

    /// What required places and the district floor ask of every plan, if anything.
    pub(super) fn requirements_in_words(&self) -> Option<String> {
        let instance = &self.instance;
        let required = instance.places().filter(|&place| instance.is_required(place)).count();
        let places = (required > 0).then(|| counted(required, "required place"));
        let floor = instance
            .district_floor()
            .map(|floor| format!("{} % of each district's mean demand", floor.percent()));
        let all: Vec<String> = places.into_iter().chain(floor).collect();
        (!all.is_empty()).then(|| format!("Every plan has a site in reach of {}.", all.join(", and of ")))
    }

    /// The rule that a plan assumes, and its CVaR under the others.
    pub(super) fn rules_in_words(&self, risks: &[RuleRisk]) -> String {
        let own = self.instance.rule();
        let assumption = format!("That assumes that {} (--assign {own}).", meaning(own));
        if risks.iter().all(|risk| risk.cvar == risks[0].cvar) {
            let others: Vec<String> = risks
                .iter()
                .rev()
                .filter(|risk| risk.assign != own)
                .map(|risk| risk.assign.to_string())
                .collect();
            return format!("{assumption} Its CVaR is the same under {}.", others.join(" and "));
        }
        let other = |&RuleRisk { assign, cvar, exact }: &RuleRisk| {
            let limit = if exact { "" } else { "at most " };
            format!("{limit}{} if {} ({assign})", trimmed(cvar, self.decimals()), meaning(assign))
        };
        let others: Vec<String> = risks.iter().rev().filter(|risk| risk.assign != own).map(other).collect();
        format!("{assumption}\nIts CVaR is {}.", others.join(", and "))
    }

    fn district_table(&self, districts: &[Coverage]) -> Table {
        let mut table =
            Table::new(["district", "places", "mean demand", "in reach", "covered"]).align_left([0]);
        let mut districts: Vec<&Coverage> = districts.iter().collect();
        districts.sort_by(|a, b| a.covered.total_cmp(&b.covered));
        for Coverage { district, places, mean_demand, in_reach, covered } in districts {
            let demand = format!("{mean_demand:.0$}", self.decimals());
            table.push([district.clone(), places.to_string(), demand, share(*in_reach), share(*covered)]);
        }
        table
    }

    /// Enough decimals to show a mean of the demands.
    pub(super) fn decimals(&self) -> usize {
        self.instance.units_per_demand().log10().round().min(4.0) as usize + 2
    }

    /// The share of the expected demand that is met.
    pub(super) fn covered(&self, entry: &Entry, expected_demand: f64) -> f64 {
        if expected_demand > 0.0 { 1.0 - self.mean(&entry.uncovered) / expected_demand } else { 1.0 }
    }

    pub(super) fn worst(&self, entry: &Entry) -> Decimal {
        entry.uncovered[self.worst_scenario(entry)]
    }

    pub(super) fn frontier_table(&self) -> Table {
        let (curve, decimals) = (&self.curve, self.decimals());
        let has_model = curve.entries.iter().any(|entry| entry.model_cvar.is_some());
        let mut header = vec!["cost", "sites", "CVaR", "mean loss", "worst loss", "covered"];
        header.extend((!curve.complete).then_some("lower bound"));
        header.extend(has_model.then_some("model's CVaR"));
        let mut table = Table::new(header);
        let demand = self.mean(&self.total_demands());
        for entry in &curve.entries {
            let mut row = vec![
                entry.cost.to_string(),
                entry.open.count().to_string(),
                format!("{:.decimals$}", entry.cvar),
                format!("{:.decimals$}", self.mean(&entry.uncovered)),
                self.worst(entry).to_string(),
                share(self.covered(entry, demand)),
            ];
            row.extend((!curve.complete).then(|| format!("{:.decimals$}", entry.lower_bound)));
            row.extend(entry.model_cvar.map(|value| format!("{value:.decimals$}")));
            table.push(row);
        }
        table
    }

    fn write_sites(&self, mut out: impl Write, entry: &Entry) -> io::Result<()> {
        let (instance, allocation) = (&self.instance, self.allocation(entry, &self.plan(entry)?));
        let mut table =
            Table::new(["site", "name", "cost", "places", "asked for", "capacity"]).align_left([0, 1]);
        for site in entry.open.iter() {
            let is_existing = instance.status(site) == SiteStatus::Existing;
            table.push([
                instance.site(site).id.clone(),
                called(instance.site(site)).to_owned(),
                if is_existing { "existing".into() } else { instance.cost(site).to_string() },
                allocation.places_at(site).to_string(),
                allocation.asked(site).to_string(),
                allocation.capacity(site).map_or("unlimited".into(), |capacity| capacity.to_string()),
            ]);
        }
        let which = if self.scenario.is_some() { "scenario" } else { "its worst scenario, number" };
        write!(out, "\nIts sites in {which} {}:\n\n{table}", allocation.scenario + 1)
    }

    /// The scenarios that a level averages over, as in "the worst 3 of 10 scenarios".
    pub(super) fn tail_in_words(&self, level: RiskLevel) -> String {
        let (count, share) = (self.instance.scenarios(), super::tail_share(&self.instance, level));
        if share >= 1.0 {
            format!("all {count} scenarios")
        } else if self.instance.weights().iter().all(|&weight| weight == 1) {
            format!("the worst {} of {count} scenarios", trimmed((share * count as f64).max(1.0), 6))
        } else {
            format!("the worst {} of the probability, in {count} scenarios", percent(share))
        }
    }

    /// A level as its alpha.
    pub(super) fn level_name(&self, level: RiskLevel) -> String {
        format!("alpha {}", trimmed(1.0 - super::tail_share(&self.instance, level), 6))
    }

    pub(super) fn risk_in_words(&self) -> String {
        let level = self.curve.level;
        match self.instance.scenarios() {
            1 => "A loss is demand left uncovered. With one scenario, the CVaR is that loss.".into(),
            _ => format!(
                "A loss is demand left uncovered. The CVaR is the mean loss over {} ({}).",
                self.tail_in_words(level),
                self.level_name(level)
            ),
        }
    }

    pub(crate) fn proof_in_words(&self) -> String {
        let plans = counted(self.curve.entries.len(), "plan");
        let range = match self.about.budget {
            Some([low, high]) if low == high => format!(" for a budget of {high}"),
            Some([low, high]) => format!(" for budgets from {low} to {high}"),
            None => String::new(),
        };
        if self.curve.complete {
            let unproven = match self.curve.entries.iter().filter(|entry| !entry.is_exact).count() {
                0 => String::new(),
                count => format!(" In {count}, a loss outside the tail is the least found, with no proof."),
            };
            format!("Complete{range}: {plans}, proven best.{unproven}")
        } else {
            let gap = percent(self.curve.gap);
            let missing = self.about.missing.iter().map(|[low, high]| format!("from {low} to {high}"));
            let missing = match missing.collect::<Vec<_>>().join(", and ") {
                none if none.is_empty() => none,
                ranges => format!(" Results are missing for budgets {ranges}."),
            };
            format!(
                "Incomplete{range}: {plans}, with a certified gap of {gap} of the CVaR with no new site.{missing}"
            )
        }
    }

    pub(super) fn choice_in_words(&self) -> String {
        let amount = |value| trimmed(value, self.decimals());
        let found = if self.curve.complete { "" } else { " found" };
        let subject = match self.choice {
            Choice::Knee if self.curve.entries.len() < 3 => format!("The safest plan{found}"),
            Choice::Knee if !self.curve.has_knee() => {
                format!(
                    "The frontier has no knee, where more money would start to buy less. The safest plan{found}"
                )
            }
            Choice::Knee => "The plan at the knee, where more money starts to buy less,".into(),
            Choice::Budget(budget) => format!("The safest plan{found} for {budget} or less"),
            Choice::Target(target) => format!("The cheapest plan{found} with a CVaR of {target} or less"),
        };
        let (first, last) = (&self.curve.entries[0], &self.curve.entries[self.curve.entries.len() - 1]);
        match (self.chosen_entry(), self.choice) {
            (Ok(entry), _) => {
                let sites = counted(entry.open.count(), "site");
                format!(
                    "{subject} has {sites}, costs {} and has a CVaR of {}.",
                    entry.cost,
                    amount(entry.cvar)
                )
            }
            (_, Choice::Target(target)) => {
                format!(
                    "No plan here has a CVaR of {target} or less: the least is {}, for {}.",
                    amount(last.cvar),
                    last.cost
                )
            }
            _ => format!("No plan here is that cheap: the cheapest costs {}.", first.cost),
        }
    }
}

/// What a rule takes to be so.
pub(crate) fn meaning(rule: AssignmentRule) -> &'static str {
    match rule {
        AssignmentRule::Planned => "each place is told which site to use",
        AssignmentRule::Nearest => "people go to the nearest open site",
        AssignmentRule::Split => "a place may be divided among sites",
    }
}

/// A share to one decimal that is never rounded up to the whole.
fn share(fraction: f64) -> String {
    let shown = if fraction < 1.0 { fraction.clamp(0.0, 0.999) } else { 1.0 };
    format!("{:.1} %", 100.0 * shown)
}
