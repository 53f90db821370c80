//! A real solve told step by step, in a terminal or on a page.
//!
//! The `tape` records the engine's events, the `story` puts each into words, and the `page` draws the same steps.
//! The `tree` keeps each node's fate, `ending` says why it was closed, and `unfinished` solves what it left unsolved.
//! `point`, `cuts` and `rows` write out a model's values and inequalities, and `plane` is a model with two variables.
//! An [`Experiment`] switches parts of the engine on. The facility model's lesson is `plan`: its `callback` gives the
//! cuts, and `facility` reads a point as sites and losses.

mod callback;
mod cuts;
mod ending;
mod experiment;
mod facility;
mod page;
mod plan;
mod plane;
mod point;
mod rows;
mod story;
mod subsets;
mod tape;
mod tree;
mod unfinished;
mod words;

use std::io::{self, Write};
use std::sync::Arc;

pub use experiment::CutsAt;
pub(crate) use experiment::{Experiment, Limits};
pub(crate) use page::write_tree;
use plan::PlanSearch;
pub(crate) use plan::Question;
use story::Story;
use tailcut_solver::format::ModelFile;
use tailcut_solver::{Event, Model, Outcome, Solver, Status};
pub(crate) use tape::Tape;

use crate::frontier::Error;
use crate::message::Setting;
use crate::report::text::{counted, harmless};

/// A finished solve with its trace.
pub(crate) struct Lesson<'a> {
    subject: Subject<'a>,
    experiment: Experiment,
    tape: Arc<Tape>,
    outcome: Outcome,
}

enum Subject<'a> {
    Plan(Box<PlanSearch<'a>>),
    Model(Box<ModelFile>),
}

impl<'a> Lesson<'a> {
    /// Solves the paper's rows.
    pub(crate) fn of_plan(
        question: Question<'a>,
        experiment: &Experiment,
        limits: Limits<'_>,
    ) -> Result<Self, Error> {
        let tape = Arc::new(Tape::default());
        let settings = experiment.settings(limits).observer(tape.clone());
        let (search, outcome) = PlanSearch::run(question, experiment, settings, limits.stop)?;
        Ok(Self { subject: Subject::Plan(Box::new(search)), experiment: experiment.clone(), tape, outcome })
    }

    /// Solves any model with one objective.
    pub(crate) fn of_model(
        file: ModelFile,
        experiment: &Experiment,
        limits: Limits<'_>,
    ) -> Result<Self, Error> {
        if !file.further_objectives.is_empty() {
            return Err(Error::Invalid("the model has several objectives, and a tree is for one".into()));
        }
        if experiment.is_about_risk() {
            let options = format!("{}, {} and {}", Setting::Model, Setting::CutsAt, Setting::InitialCut);
            return Err(Error::Invalid(format!("{options} are for a table of places, not for a model")));
        }
        let tape = Arc::new(Tape::default());
        let solve =
            || Solver::new(file.model.clone())?.solve(&experiment.settings(limits).observer(tape.clone()));
        let outcome = solve().map_err(|error| match error {
            tailcut_solver::Error::Invalid(_) => Error::Invalid(error.to_string()),
            _ => error.into(),
        })?;
        Ok(Self { subject: Subject::Model(Box::new(file)), experiment: experiment.clone(), tape, outcome })
    }

    /// What the solve took and found, each with its header, for comparing experiments.
    pub(crate) fn counts(&self) -> Vec<(&'static str, String)> {
        let counters = self.outcome.counters();
        let at_root = |event: &Event| match *event {
            Event::RelaxationSolved { node: 0, objective, .. } => Some(objective),
            _ => None,
        };
        let root_bound = self.tape.read(|events| events.iter().rev().find_map(at_root));
        let mut counts = vec![("nodes", counters.nodes.to_string())];
        let (objective, number): (_, fn(f64) -> String) = match &self.subject {
            Subject::Plan(search) => {
                counts.push(("subset cuts", search.subsets().to_string()));
                counts.push(("other cuts", (counters.cuts + search.recourse_cuts).to_string()));
                ("CVaR", words::amount)
            }
            Subject::Model(_) => {
                counts.push(("cuts", counters.cuts.to_string()));
                ("objective", words::significant)
            }
        };
        let shown = |value: Option<f64>| {
            let value = value.filter(|value| value.is_finite());
            value.map_or("-".into(), |value| number(words::unless_round_off(self.model(), value)))
        };
        counts.extend([
            ("pivots", counters.iterations.to_string()),
            ("root bound", shown(root_bound)),
            ("bound", shown(Some(self.outcome.bound()))),
            (objective, shown(self.outcome.objective())),
        ]);
        counts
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
        writeln!(out, "\n{}", closing.join("\n"))?;
        if self.outcome.status() == Status::NodeLimit {
            writeln!(out, "A higher --node-limit lets it go on.")?;
        }
        Ok(())
    }

    /// Writes the names of the variables, and then each event, as JSON Lines.
    pub(crate) fn write_trace(&self, out: impl Write) -> io::Result<()> {
        self.tape.write(out, self.model())
    }

    /// Writes the page that steps through the search.
    pub(crate) fn write_html(&self, out: impl Write, title: &str) -> io::Result<()> {
        let (opening, story) = (self.opening().join(" "), self.story());
        match &self.subject {
            Subject::Plan(search) => page::write_plan(out, title, &opening, story, search),
            Subject::Model(file) => page::write_model(out, title, &opening, story, &file.model),
        }
    }

    fn model(&self) -> &Model {
        match &self.subject {
            Subject::Plan(search) => &search.master.model,
            Subject::Model(file) => &file.model,
        }
    }

    fn story(&self) -> Story {
        match &self.subject {
            Subject::Plan(search) => search.story(&self.tape, &self.outcome),
            Subject::Model(file) => {
                story::of_model(&file.model, &self.tape, &self.outcome, words::significant)
            }
        }
    }

    fn opening(&self) -> Vec<String> {
        match &self.subject {
            Subject::Plan(search) => {
                [search.opening(), vec![self.experiment.rules_in_words("sites")]].concat()
            }
            Subject::Model(file) => {
                let mut lines = vec![words::size_of(&file.model)];
                lines.push(if file.model.is_linear() {
                    "No variable must be whole, so the first relaxation is the answer.".into()
                } else {
                    self.experiment.rules_in_words("fractional variables")
                });
                if !self.experiment.features.is_empty() {
                    lines.push(page::WHAT_IS_LEFT.into());
                }
                lines.extend(rows::idle_variables(&file.model));
                lines.extend(file.notes.iter().map(|note| format!("Note: {}.", harmless(note))));
                lines
            }
        }
    }
}
