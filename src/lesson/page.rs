//! The page that steps through a search: for the facility model with its losses and map, for any other without.

use std::io::{self, Write};

use minijinja::context;
use serde::Serialize;
use tailcut_solver::{Model, Outcome};

use super::story::{Step, Story};
use super::{Lesson, Tape, ending};
use crate::input::{Scenery, Unit};
use crate::report::page::Page;
use crate::report::page::map::Map;
use crate::report::text::counted;
use crate::report::{probabilities, tail_share};

const PAGE: Page = Page {
    template: include_str!("lesson.html"),
    style: include_str!("lesson.css"),
    script: include_str!("lesson.js"),
};

#[derive(Serialize)]
struct Data<'a> {
    steps: Vec<Step>,
    closing: Vec<String>,
    #[serde(flatten)]
    facility: Option<Facility<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Facility<'a> {
    map: Map<'a>,
    probabilities: Vec<f64>,
    /// The part of the probability that is the tail.
    share: f64,
    initial_cut: Option<&'a str>,
}

impl Lesson<'_> {
    pub(crate) fn write_html(&self, out: impl Write, title: &str, unit: Option<Unit>) -> io::Result<()> {
        let instance = self.question.instance;
        let facility = Facility {
            map: Map::new(instance, unit, &Scenery::default()),
            probabilities: probabilities(instance).collect(),
            share: tail_share(instance, self.question.level),
            initial_cut: self.initial_cut.as_deref(),
        };
        let words = context! {
            title => format!("Subset cuts in branch-and-bound: {title}"),
            opening => self.opening().join(" "),
            has_losses => true,
            has_map => facility.map.can_be_drawn(),
        };
        PAGE.write(
            out,
            words,
            &Data { steps: self.steps(), closing: self.closing(), facility: Some(facility) },
        )
    }
}

/// Writes the page for any model whose solve the tape observed.
pub(crate) fn write_tree(
    out: impl Write,
    title: &str,
    model: &Model,
    tape: &Tape,
    outcome: &Outcome,
) -> io::Result<()> {
    let size = format!(
        "The model has {} and {}.",
        counted(model.vars().len(), "variable"),
        counted(model.rows().len(), "row")
    );
    let data = Data {
        steps: Story::new(model, None).tell(tape, None),
        closing: vec![ending(outcome)],
        facility: None,
    };
    PAGE.write(out, context! { title => format!("Branch-and-cut: {title}"), opening => size }, &data)
}
