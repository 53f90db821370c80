//! The page that steps through a search: for the facility model with its losses and map, for any other without.

use std::io::{self, Write};

use minijinja::context;
use serde::Serialize;
use tailcut_solver::{Model, Outcome};

use super::story::{Narrator, Story};
use super::{Lesson, Tape};
use crate::frontier::RiskModel;
use crate::input::{Scenery, Unit};
use crate::report::page::Page;
use crate::report::page::map::Map;
use crate::report::text::counted;
use crate::report::{probabilities, tail_share};

const PAGE: Page = Page {
    template: include_str!("lesson.html"),
    style: include_str!("lesson.css"),
    script: concat!(include_str!("tree.js"), include_str!("point.js"), include_str!("lesson.js")),
};

/// An objective below this share of the least cost, and of 1, is a zero with round-off.
const ROUND_OFF: f64 = 1e-12;

const WHAT_IS_LEFT: &str = "A node's bound is for the solutions that are left in it: the engine may set aside any \
    that is no better than another.";

#[derive(Serialize)]
struct Data<'a> {
    #[serde(flatten)]
    story: Story,
    #[serde(flatten)]
    facility: Option<Setting<'a>>,
}

/// What the facility model's points are drawn against.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Setting<'a> {
    map: Map<'a>,
    probabilities: Vec<f64>,
    /// The part of the probability that is the tail.
    share: f64,
    initial_cut: Option<String>,
    /// What the model calls the CVaR that a point claims.
    claim: &'static str,
}

impl Lesson<'_> {
    pub(crate) fn write_html(&self, out: impl Write, title: &str, unit: Option<Unit>) -> io::Result<()> {
        let instance = self.question.instance;
        let is_classical = self.experiment.model == RiskModel::Classical;
        let facility = Setting {
            map: Map::new(instance, unit, &Scenery::default()),
            probabilities: probabilities(instance).collect(),
            share: tail_share(instance, self.question.level),
            initial_cut: self.initial_cut(),
            claim: if is_classical { "the objective" } else { "rho" },
        };
        let words = context! {
            title => format!("{} in branch-and-bound: {title}", if is_classical { "The classical model" } else { "Subset cuts" }),
            claim => facility.claim,
            opening => self.opening().join(" "),
            has_losses => true,
            has_map => facility.map.can_be_drawn(),
        };
        PAGE.write(out, words, &Data { story: self.story(), facility: Some(facility) })
    }
}

/// Writes the page for any model whose solve the tape observed, with its numbers as the caller writes them.
pub(crate) fn write_tree(
    out: impl Write,
    title: &str,
    model: &Model,
    tape: &Tape,
    outcome: &Outcome,
    number: fn(f64) -> String,
) -> io::Result<()> {
    let size = format!(
        "The model has {} and {}. {WHAT_IS_LEFT}",
        counted(model.vars().len(), "variable"),
        counted(model.rows().len(), "row")
    );
    let costs = model.vars().map(|var| model.cost(var).abs()).filter(|&cost| cost > 0.0);
    let round_off = ROUND_OFF * costs.fold(1.0, f64::min);
    let number = |value: f64| number(if value.abs() < round_off { 0.0 } else { value });
    let data = Data { story: Narrator::new(model, &number, None).tell(tape, outcome), facility: None };
    PAGE.write(out, context! { title => format!("Branch-and-cut: {title}"), opening => size }, &data)
}
