//! The lesson on the facility model: the paper's rows for one budget, with the cuts that its search was given.

use std::sync::atomic::Ordering;

use tailcut_solver::{Constraint, Contexts, Outcome, Settings, Solver, Status};

use super::callback::Examiner;
use super::experiment::{CutsAt, Experiment};
use super::facility::Facility;
use super::story::{Narrator, Story};
use super::tape::Tape;
use super::{subsets, words};
use crate::frontier::{Error, RiskLevel, RiskModel};
use crate::input::Loaded;
use crate::instance::Decimal;
use crate::master::{Master, Recourse, RecourseCuts, named_master};
use crate::recourse::Stop;
use crate::report::text::counted;
use crate::risk::{Losses, Subset, SubsetCuts};

/// The most pairs in reach times scenarios. The paper's rows have a variable for each, and no lesson needs more.
const MAX_ASSIGNMENTS: usize = 2_000_000;

const TOO_LARGE: &str = "This search is too long to follow. A dozen places with ten scenarios make a good lesson, \
    as do the seven of instances/lesson.csv.";

/// The question of a lesson: the least CVaR for one budget.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub(crate) loaded: &'a Loaded,
    pub(crate) level: RiskLevel,
    pub(crate) budget: Decimal,
}

pub(super) struct PlanSearch<'a> {
    pub(super) question: Question<'a>,
    pub(super) risk_model: RiskModel,
    pub(super) master: Master,
    /// The subset whose cut the model started with.
    initial: Option<Subset>,
    /// The subsets whose cuts the callback gave.
    given: Vec<Subset>,
    pub(super) recourse_cuts: u64,
}

impl<'a> PlanSearch<'a> {
    pub(super) fn run(
        question: Question<'a>,
        experiment: &Experiment,
        settings: Settings,
        stop: &Stop,
    ) -> Result<(Self, Outcome), Error> {
        let Question { loaded: Loaded { instance, .. }, level, budget } = question;
        let pairs: usize = instance.places().map(|place| instance.sites_in_reach(place).len()).sum();
        if pairs.saturating_mul(instance.scenarios()) > MAX_ASSIGNMENTS {
            let size = format!("more than {MAX_ASSIGNMENTS} variables");
            return Err(Error::Invalid(format!(
                "the paper's rows would have {size}; explain a smaller table"
            )));
        }
        let mut master = named_master(instance, level, experiment.model, Recourse::Assignment)?;
        let recourse_cuts = RecourseCuts::new(&master.network, true);
        recourse_cuts.relax_assignments(&mut master, stop);
        let affordable = instance.money(instance.budget_units(budget)).to_f64();
        master.model.add_row(Constraint::at_most(master.cost_terms.clone(), affordable));
        let has_cuts = experiment.model != RiskModel::Classical;
        let initial = (has_cuts && experiment.initial_cut).then(|| instance.initial_subset(&master.tail));
        if let Some(subset) = &initial {
            master.model.add_row(master.cut(subset));
        }

        let sites_first = settings.priorities(master.site_vars().into_iter().map(|(_, var)| (var, 1)));
        let cuts_at_nodes = has_cuts && experiment.cuts_at == CutsAt::Nodes;
        let examiner = Examiner {
            master: &master,
            recourse_cuts: &recourse_cuts,
            subset_cuts: SubsetCuts::new(&master),
            contexts: Contexts::CANDIDATE | if cuts_at_nodes { Contexts::RELAXATION } else { Contexts::NONE },
            recourse_cuts_given: 0.into(),
        };
        let outcome = Solver::new(master.model.clone())?.solve_with(&sites_first, &examiner)?;
        let recourse_cuts = examiner.recourse_cuts_given.load(Ordering::Relaxed);
        let given = examiner.subset_cuts.into_subsets();
        Ok((Self { question, risk_model: experiment.model, master, initial, given, recourse_cuts }, outcome))
    }

    /// How many distinct subsets have a cut in the model.
    pub(super) fn subsets(&self) -> usize {
        subsets::count_distinct(self.given.iter().chain(&self.initial).cloned())
    }

    pub(super) fn initial_cut(&self) -> Option<String> {
        self.initial.as_ref().map(|subset| self.facility().inequality(subset))
    }

    pub(super) fn story(&self, tape: &Tape, outcome: &Outcome) -> Story {
        let facility = self.facility();
        let mut story =
            Narrator::new(&self.master.model, &words::amount, Some(&facility)).tell(tape, outcome);
        let closing = &mut story.closing;
        closing
            .extend(outcome.values().map(|values| format!("The plan opens {}.", facility.sites_in(values))));
        if self.risk_model != RiskModel::Classical {
            closing.push(subsets::how_few(self.subsets(), &self.master.tail));
        }
        if outcome.status() == Status::NodeLimit {
            closing.push(TOO_LARGE.into());
        }
        story
    }

    pub(super) fn opening(&self) -> Vec<String> {
        let Question { loaded: Loaded { instance, .. }, budget, .. } = self.question;
        let question = format!(
            "Least CVaR for a budget of {budget}: {}, {}.",
            counted(instance.places().len(), "place"),
            counted(instance.scenarios(), "scenario")
        );
        let variables = format!(
            "{} open_ID opens the site with that id; go_i_j_s1 sends the i-th place to the j-th site in scenario 1.",
            words::size_of(&self.master.model)
        );
        let risk = match (self.risk_model, self.initial_cut()) {
            (RiskModel::Classical, _) => {
                "It states the CVaR in full, with one row for each scenario, so it needs no subset cut."
                    .into()
            }
            (_, Some(cut)) => format!("It minimises rho, which only the initial cut holds up so far: {cut}."),
            (_, None) => "It minimises rho, which stands for the CVaR, but no row says so yet.".into(),
        };
        vec![question, variables, risk]
    }

    fn facility(&self) -> Facility<'_> {
        Facility::new(self.question.loaded, &self.master, &self.given)
    }
}
