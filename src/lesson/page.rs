//! The page that steps through a search: for the facility model with its losses and map, and for any other model with
//! its rows, and its polytope if it has two variables.

use std::io::{self, Write};

use minijinja::context;
use serde::Serialize;
use tailcut_solver::{Model, Outcome};

use super::plan::PlanSearch;
use super::plane::Plane;
use super::story::{self, Story};
use super::tape::Tape;
use super::{rows, words};
use crate::frontier::RiskModel;
use crate::input::{Loaded, Scenery};
use crate::report::page::Page;
use crate::report::page::map::Map;
use crate::report::{probabilities, tail_share};

const PAGE: Page = Page {
    template: include_str!("lesson.html"),
    style: include_str!("lesson.css"),
    script: concat!(
        include_str!("nodes.js"),
        include_str!("tree.js"),
        include_str!("point.js"),
        include_str!("polygon.js"),
        include_str!("plane.js"),
        include_str!("lesson.js")
    ),
};

pub(super) const WHAT_IS_LEFT: &str = "A node's bound is for the solutions that are left in it: the engine may set \
    aside any that is no better than another.";

#[derive(Serialize)]
struct Data<'a> {
    #[serde(flatten)]
    story: Story,
    #[serde(flatten)]
    facility: Option<Setting<'a>>,
    plane: Option<Plane>,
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

pub(super) fn write_plan(
    out: impl Write,
    title: &str,
    opening: &str,
    story: Story,
    search: &PlanSearch<'_>,
) -> io::Result<()> {
    let Loaded { instance, unit, ground, .. } = search.question.loaded;
    let is_classical = search.risk_model == RiskModel::Classical;
    let mut names_alone = Scenery::default();
    names_alone.scenarios.clone_from(&ground.0.scenarios);
    let facility = Setting {
        map: Map::new(instance, *unit, &names_alone),
        probabilities: probabilities(instance).collect(),
        share: tail_share(instance, search.question.level),
        initial_cut: search.initial_cut(),
        claim: if is_classical { "the objective" } else { "rho" },
    };
    let method = if is_classical { "The classical model" } else { "Subset cuts" };
    let words = context! {
        title => format!("{method} in branch-and-bound: {title}"),
        claim => facility.claim,
        opening,
        has_losses => true,
        has_map => facility.map.can_be_drawn(),
    };
    PAGE.write(out, words, &Data { story, facility: Some(facility), plane: None })
}

pub(super) fn write_model(
    out: impl Write,
    title: &str,
    opening: &str,
    story: Story,
    model: &Model,
) -> io::Result<()> {
    let plane = Plane::of(model);
    let words = context! {
        title => format!("Branch-and-cut: {title}"),
        opening,
        has_plane => plane.is_some(),
        statement => rows::statement(model),
    };
    PAGE.write(out, words, &Data { story, facility: None, plane })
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
    let story = story::of_model(model, tape, outcome, number);
    let mut opening = format!("{} {WHAT_IS_LEFT}", words::size_of(model));
    if !model.is_linear() && story.nodes.iter().all(|node| node.parent.is_none()) {
        opening += &format!(
            " This search did not branch. For the tree that you would get by hand, with presolve, cuts and heuristics \
            off, run: tailcut explain {title} --report tree.html"
        );
    }
    write_model(out, title, &opening, story, model)
}
