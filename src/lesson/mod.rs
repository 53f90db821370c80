//! A real solve told step by step, in a terminal or on a page.
//!
//! The `tape` records the engine's events, the `story` puts each into words, and the `page` draws the same steps.
//! The `tree` keeps each node's fate, `ending` says why it was closed, and `facility` reads a point as sites and losses.
//! An [`Experiment`] chooses the model and switches parts of the engine on, and the `callback` gives the cuts.

mod callback;
mod ending;
mod facility;
mod page;
mod story;
mod subsets;
mod tape;
mod tree;
mod words;

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use callback::Examiner;
use facility::Facility;
pub(crate) use page::write_tree;
use story::{Narrator, Story};
use tailcut_solver::{
    BranchingRule, Constraint, Contexts, Event, Feature, NodeOrder, Outcome, Settings, Solver, Status,
};
pub(crate) use tape::Tape;

use crate::frontier::{Error, RiskLevel, RiskModel};
use crate::instance::{Decimal, Instance};
use crate::master::{Master, Recourse, RecourseCuts, named_master};
use crate::recourse::Stop;
use crate::report::text::counted;
use crate::risk::{Losses, Subset, SubsetCuts};

/// The most pairs in reach times scenarios. The paper's rows have a variable for each, and no lesson needs more.
const MAX_ASSIGNMENTS: usize = 2_000_000;

const TOO_LARGE: &str = "This search is too long to follow; --node-limit lets it go on. A dozen places with ten \
    scenarios make a good lesson, as do the seven of instances/lesson.csv.";

/// One way to solve a budget. The default is bare branch-and-bound with subset cuts at candidates.
#[derive(Clone, Debug)]
pub(crate) struct Experiment {
    pub(crate) model: RiskModel,
    pub(crate) cuts_at_fractional_points: bool,
    pub(crate) initial_cut: bool,
    /// The parts of the engine that are on.
    pub(crate) features: Vec<Feature>,
    pub(crate) branching: BranchingRule,
    pub(crate) node_order: NodeOrder,
}

impl Default for Experiment {
    fn default() -> Self {
        Self {
            model: RiskModel::Subset,
            cuts_at_fractional_points: false,
            initial_cut: false,
            features: Vec::new(),
            branching: BranchingRule::MostFractional,
            node_order: NodeOrder::default(),
        }
    }
}

impl Experiment {
    /// The default, and each single change to it, under the flag that makes the change.
    pub(crate) fn variations() -> Vec<(String, Self)> {
        let mut all = vec![
            ("(no flag)".to_owned(), Self::default()),
            ("--cuts-at nodes".to_owned(), Self { cuts_at_fractional_points: true, ..Self::default() }),
            ("--initial-cut".to_owned(), Self { initial_cut: true, ..Self::default() }),
            ("--model classical".to_owned(), Self { model: RiskModel::Classical, ..Self::default() }),
        ];
        // A neighbourhood needs an incumbent to start from, and rounding gives an early one.
        let parts: [&[Feature]; 5] = [
            &[Feature::Presolve],
            &[Feature::Cuts],
            &[Feature::Rounding],
            &[Feature::Rounding, Feature::Rins],
            &[Feature::Rounding, Feature::LocalBranching],
        ];
        for features in parts {
            let names: Vec<&str> = features.iter().map(|feature| feature.name()).collect();
            all.push((
                format!("--with {}", names.join(",")),
                Self { features: features.into(), ..Self::default() },
            ));
        }
        for &branching in BranchingRule::ALL.iter().filter(|&&rule| rule != Self::default().branching) {
            all.push((format!("--branching {branching}"), Self { branching, ..Self::default() }));
        }
        for &node_order in NodeOrder::ALL.iter().filter(|&&order| order != NodeOrder::default()) {
            all.push((format!("--node-order {node_order}"), Self { node_order, ..Self::default() }));
        }
        all
    }

    /// A group that is named brings its members, and a member needs its group. Neighbourhoods are eager, since a
    /// lesson would end before they paid.
    fn settings(&self, limits: Settings) -> Settings {
        let is_on = |part: Feature| {
            self.features.iter().any(|&named| [part, part.group()].contains(&named) || named.group() == part)
        };
        Feature::ALL.iter().fold(
            limits.branching(self.branching).node_order(self.node_order).eager_neighbourhoods(true),
            |settings, &part| settings.feature(part, is_on(part)),
        )
    }
}

/// The question of a lesson: the least CVaR for one budget.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) level: RiskLevel,
    pub(crate) budget: Decimal,
}

/// A finished solve with its trace.
pub(crate) struct Lesson<'a> {
    question: Question<'a>,
    experiment: Experiment,
    master: Master,
    /// The subset whose cut the model started with.
    initial: Option<Subset>,
    /// The subsets whose cuts the callback gave.
    given: Vec<Subset>,
    recourse_cuts: u64,
    tape: Arc<Tape>,
    outcome: Outcome,
}

impl<'a> Lesson<'a> {
    /// Solves the paper's rows, in so many nodes at most.
    pub(crate) fn run(
        question: Question<'a>,
        experiment: Experiment,
        (stop, nodes): (&Stop, u64),
    ) -> Result<Self, Error> {
        let Question { instance, level, budget } = question;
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

        let tape = Arc::new(Tape::default());
        let sites_first = stop.settings().priorities(master.site_vars().into_iter().map(|(_, var)| (var, 1)));
        let settings = experiment.settings(sites_first.node_limit(nodes)).observer(tape.clone());
        let mut solver = Solver::new(master.model.clone())?;
        let cuts_at_nodes = has_cuts && experiment.cuts_at_fractional_points;
        let examiner = Examiner {
            master: &master,
            recourse_cuts: &recourse_cuts,
            subset_cuts: SubsetCuts::new(&master),
            contexts: Contexts::CANDIDATE | if cuts_at_nodes { Contexts::RELAXATION } else { Contexts::NONE },
            recourse_cuts_given: 0.into(),
        };
        let outcome = solver.solve_with(&settings, &examiner)?;
        let recourse_cuts = examiner.recourse_cuts_given.load(Ordering::Relaxed);
        let given = examiner.subset_cuts.into_subsets();
        Ok(Self { question, experiment, master, initial, given, recourse_cuts, tape, outcome })
    }

    /// The headers of [`counts`](Self::counts).
    pub(crate) const COUNTS: [&'static str; 7] =
        ["nodes", "subset cuts", "other cuts", "pivots", "root bound", "bound", "CVaR"];

    /// What the solve took and found, for comparing experiments.
    pub(crate) fn counts(&self) -> [String; 7] {
        let counters = self.outcome.counters();
        let at_root = |event: &Event| match *event {
            Event::RelaxationSolved { node: 0, objective, .. } => Some(objective),
            _ => None,
        };
        let root_bound = self.tape.read(|events| events.iter().rev().find_map(at_root));
        let shown =
            |value: Option<f64>| value.filter(|value| value.is_finite()).map_or("-".into(), words::amount);
        [
            counters.nodes.to_string(),
            self.subsets().to_string(),
            (counters.cuts + self.recourse_cuts).to_string(),
            counters.iterations.to_string(),
            shown(root_bound),
            shown(Some(self.outcome.bound())),
            shown(self.outcome.objective()),
        ]
    }

    /// Tells the story, of which the first `most_steps` steps are written out.
    pub(crate) fn write_text(&self, mut out: impl Write, most_steps: usize) -> io::Result<()> {
        writeln!(out, "{}\n", self.opening().join("\n"))?;
        let Story { steps, nodes, closing, .. } = self.story();
        let mut current = None;
        for step in steps.iter().take(most_steps) {
            if let Some(node) = step.node.filter(|_| step.node != current) {
                writeln!(out, "{}", nodes[node].heading)?;
            }
            current = step.node;
            let indent = if current.is_some() { "  " } else { "" };
            step.lines.iter().try_for_each(|line| writeln!(out, "{indent}{line}"))?;
        }
        if steps.len() > most_steps {
            writeln!(
                out,
                "... and {} more; --steps N shows them.",
                counted(steps.len() - most_steps, "step")
            )?;
        }
        writeln!(out, "\n{}", closing.join("\n"))
    }

    /// Writes the names of the variables, and then each event, as JSON Lines.
    pub(crate) fn write_trace(&self, out: impl Write) -> io::Result<()> {
        self.tape.write(out, &self.master.model)
    }

    /// How many distinct subsets have a cut in the model.
    fn subsets(&self) -> usize {
        subsets::count_distinct(self.given.iter().chain(&self.initial).cloned())
    }

    fn initial_cut(&self) -> Option<String> {
        self.initial.as_ref().map(subsets::inequality)
    }

    fn story(&self) -> Story {
        let facility = Facility::new(self.question.instance, &self.master, &self.given);
        let mut story = Narrator::new(&self.master.model, &words::amount, Some(&facility))
            .tell(&self.tape, &self.outcome);
        let closing = &mut story.closing;
        closing.extend(
            self.outcome.values().map(|values| format!("The plan opens {}.", facility.sites_in(values))),
        );
        if self.experiment.model != RiskModel::Classical {
            closing.push(subsets::how_few(self.subsets(), &self.master.tail));
        }
        if self.outcome.status() == Status::NodeLimit {
            closing.push(TOO_LARGE.into());
        }
        story
    }

    fn opening(&self) -> Vec<String> {
        let Question { instance, budget, .. } = self.question;
        let model = &self.master.model;
        let size =
            format!("{} and {}", counted(model.vars().len(), "variable"), counted(model.rows().len(), "row"));
        let mut lines = vec![
            format!(
                "Least CVaR for a budget of {budget}: {}, {}.",
                counted(instance.places().len(), "place"),
                counted(instance.scenarios(), "scenario")
            ),
            format!(
                "The model has {size}. open_j opens the j-th site; go_i_j_s1 sends the i-th place there in scenario 1."
            ),
        ];
        lines.push(match (self.experiment.model, self.initial_cut()) {
            (RiskModel::Classical, _) => {
                "It states the CVaR in full, with one row for each scenario, so it needs no subset cut."
                    .into()
            }
            (_, Some(cut)) => format!("It minimises rho, which only the initial cut holds up so far: {cut}."),
            (_, None) => "It minimises rho, which stands for the CVaR, but no row says so yet.".into(),
        });
        let rule = match self.experiment.branching {
            BranchingRule::MostFractional => "the one nearest to a half".into(),
            rule => format!("chosen by {rule} branching"),
        };
        lines.push(format!(
            "It branches on sites, {rule}, and takes nodes in {} order.",
            self.experiment.node_order
        ));
        lines
    }
}
