//! Puts each event of a search into words, with the numbers that a page needs to draw it.
//!
//! A step names its own node and its own point, so nothing that is shown with it is left over from another.

use serde::Serialize;
use tailcut_solver::{Child, Constraint, CutSource, Event, Model, Origin, Outcome, Status, Var, format};

use super::cuts::{Cut, Cuts, Round};
use super::ending::{Pruning, outcome_in_words, size_in_words};
use super::facility::Facility;
use super::point::{Listing, Point};
use super::rows;
use super::tape::Tape;
use super::tree::{Branch, Change, Fate, Limit, Node, Tree};
use super::unfinished::Relaxation;
use super::words::{
    Figure, MOST_TERMS, NumberFormat, abridged, fraction, in_words, is_whole, unless_round_off,
};
use crate::report::text::{counted, harmless};

/// A point lists at most the first of these many values. The points of a long story list fewer, down to [`MOST_TERMS`], so
/// that all together list about the second.
const MOST_VALUES: usize = 200;
const MOST_VALUES_IN_ALL: usize = 100_000;

#[derive(Debug, Serialize)]
pub(super) struct Story {
    pub(super) steps: Vec<Step>,
    pub(super) nodes: Vec<Node>,
    points: Vec<Point>,
    /// The step that finds the best solution.
    best: Option<usize>,
    pub(super) closing: Vec<String>,
}

/// The story of any model's search, which ends with the solution.
pub(super) fn of_model(model: &Model, tape: &Tape, outcome: &Outcome, number: fn(f64) -> String) -> Story {
    let number = |objective: f64| number(unless_round_off(model, objective));
    let narrator = Narrator::new(model, &number, None);
    let values = outcome.values().filter(|values| !values.is_empty());
    let solution = values.map(|values| narrator.listing(values, MOST_TERMS).in_words());
    let mut story = narrator.tell(tape, outcome);
    story.closing.extend(solution.map(|solution| format!("The solution has {solution}.")));
    story
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Step {
    /// A step that takes up a node has none, as the node's heading says it all.
    pub(super) lines: Vec<String>,
    pub(super) node: Option<usize>,
    node_bound: Option<String>,
    /// What is known of the whole tree after this step.
    bound: Option<Figure>,
    incumbent: Option<Figure>,
    /// The optimum of the relaxation that was solved.
    relaxation: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    changes: Vec<Change>,
    point: Option<usize>,
    /// The rows that were added. They cut off the point.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cuts: Vec<Cut>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    has_new_incumbent: bool,
}

pub(super) struct Narrator<'a> {
    model: &'a Model,
    names: Vec<String>,
    /// The variables whose values a point lists, with what it calls them, and how many at most.
    listed: Vec<(Var, String)>,
    most_listed: usize,
    number: NumberFormat<'a>,
    facility: Option<&'a Facility<'a>>,
    tree: Tree,
    points: Vec<Point>,
    bound: Option<f64>,
    incumbent: Option<f64>,
    /// The values of the last relaxation, which a user cut is made for.
    relaxation: Vec<f64>,
    /// The point of the last candidate, which a lazy row is made for.
    candidate: Option<usize>,
    cuts: Cuts,
    unfinished: Option<Relaxation>,
}

impl<'a> Narrator<'a> {
    pub(super) fn new(
        model: &'a Model,
        number: NumberFormat<'a>,
        facility: Option<&'a Facility<'a>>,
    ) -> Self {
        let mut names: Vec<String> = format::var_names(model).iter().map(|name| harmless(name)).collect();
        let listed = match facility {
            Some(facility) => {
                facility.rename(&mut names);
                facility
                    .site_vars()
                    .map(|var| (var, names[var.index()].clone() + &facility.remark(var)))
                    .collect()
            }
            None => model.vars().zip(names.clone()).collect(),
        };
        Self {
            model,
            names,
            listed,
            most_listed: MOST_VALUES,
            number,
            facility,
            tree: Tree::default(),
            points: Vec::new(),
            bound: None,
            incumbent: None,
            relaxation: Vec::new(),
            candidate: None,
            cuts: Cuts::default(),
            unfinished: Relaxation::of(model),
        }
    }

    /// The last step shows the solution that the search ended with. The facility model's first shows the losses with no site.
    pub(super) fn tell(mut self, tape: &Tape, outcome: &Outcome) -> Story {
        let (dropped, mut steps) = (tape.dropped(), Vec::<Step>::new());
        tape.read(|events| {
            self.most_listed = (MOST_VALUES_IN_ALL / events.len().max(1)).clamp(MOST_TERMS, MOST_VALUES);
            let is_one_round = |a: &Event, b: &Event| {
                engine_cut(a).zip(engine_cut(b)).is_some_and(|(a, b)| a.node == b.node)
            };
            for run in events.chunk_by(is_one_round) {
                let Some(step) = self.step(run, dropped).map(|step| self.complete(step)) else { continue };
                // A node is solved again after its bounds were checked, often to the same end.
                steps.pop_if(|last| {
                    last.relaxation.is_some() && (last.node, &last.lines) == (step.node, &step.lines)
                });
                steps.push(step);
            }
        });
        self.most_listed = MOST_VALUES;
        if let Some(first) =
            steps.first_mut().filter(|first| first.point.is_none() && self.facility.is_some())
        {
            first.point = Some(self.look_at("A plan that opens nothing", &vec![0.0; self.names.len()]));
        }
        if let Some(last) = steps.last_mut() {
            let name =
                if self.facility.is_some() { "The best plan found" } else { "The best solution found" };
            last.point = outcome.values().map(|values| self.look_at(name, values));
        }
        // A better solution may have come after the tape was full.
        let is_last = |step: &Step| {
            step.incumbent.as_ref().map(|own| own.text.clone()) == outcome.objective().map(self.number)
        };
        let best =
            steps.iter().rposition(|step| step.has_new_incumbent).filter(|&step| is_last(&steps[step]));
        let mut closing = vec![outcome_in_words(outcome, self.number)];
        closing.extend(size_in_words(outcome, &self.tree.nodes, dropped == 0));
        Story { steps, nodes: self.tree.nodes, points: self.points, best, closing }
    }

    /// Adds what is known of the step's node and of the tree.
    fn complete(&mut self, step: Step) -> Step {
        let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
        let figure = |value| finite(value).map(|value| Figure { value, text: (self.number)(value) });
        let node = step.node.map(|node| &self.tree.nodes[node]);
        Step {
            node_bound: finite(node.and_then(|node| node.bound)).map(self.number),
            point: step.point.or(node.and_then(|node| node.point)),
            bound: figure(self.bound),
            incumbent: figure(self.incumbent),
            changes: self.tree.take_changes(),
            ..step
        }
    }

    /// A run is one event, or one round of the engine's own cuts.
    fn step(&mut self, run: &[Event], dropped: usize) -> Option<Step> {
        for event in run {
            if let (Event::CutAdded { row, local: false, .. }, Some(relaxation)) =
                (event, &mut self.unfinished)
            {
                relaxation.add_cut(row);
            }
        }
        Some(match run[0] {
            Event::NodeOpened { node, bound, .. } => {
                let node = self.tree.node(node);
                self.tree.set_fate(node, Fate::Active);
                self.tree.nodes[node].bound = Some(bound);
                Step { node: Some(node), ..Step::default() }
            }
            Event::RelaxationSolved { node, objective, ref point, global_bound, .. } => {
                if self.bound.is_none_or(|known| self.is_better(known, global_bound)) {
                    self.bound = Some(global_bound);
                }
                self.relaxation(node, objective, point)
            }
            Event::CandidateRejected { node, origin, objective, ref point, .. } => {
                self.candidate(node, origin, objective, point, "rejected")
            }
            Event::CandidateAccepted { node, origin, objective, ref point, .. } => {
                let has_new_incumbent = self.incumbent.is_none_or(|known| self.is_better(objective, known));
                let verdict = if has_new_incumbent {
                    self.incumbent = Some(objective);
                    "the new incumbent"
                } else {
                    "accepted, though no better than the incumbent"
                };
                Step { has_new_incumbent, ..self.candidate(node, origin, objective, point, verdict) }
            }
            Event::CutAdded { node, .. } if engine_cut(&run[0]).is_some() => {
                let added: Vec<_> =
                    run.iter().filter_map(engine_cut).map(|cut| (cut.source, cut.row)).collect();
                let Round { lines, cuts } = self.cuts.add_round(&added, &self.names);
                Step { lines, cuts, node: self.tree.active(node), ..Step::default() }
            }
            Event::CutAdded { node, source, ref row, violation, .. } => {
                self.callback_cut(node, source, row, violation)
            }
            Event::Branched { node, on, ref children, .. } => self.branching(node, on, children),
            Event::Pruned { node, reason, bound, rounded_bound, objective_step, .. } => self.pruning(
                node,
                &Pruning { reason, bound, rounded_bound, objective_step, incumbent: self.incumbent },
            ),
            Event::NeighbourhoodEntered { node, kind, free, .. } => {
                let free = counted(free, "integer variable");
                step(
                    self.tree.active(node),
                    format!("{} searches a neighbourhood with {free} free", origin_name(kind)),
                )
            }
            Event::Restarted => {
                self.tree.abandon(Fate::Dropped);
                step(
                    None,
                    "Restart: the tree is dropped, and the model is presolved again with what was learnt."
                        .into(),
                )
            }
            Event::Finished { objective, bound, .. } => {
                (self.incumbent, self.bound) = (objective, Some(bound));
                step(None, format!("The search ends{}.", self.leave(dropped)))
            }
            _ => return None,
        })
    }

    fn relaxation(&mut self, id: u64, objective: f64, values: &[f64]) -> Step {
        let node = self.tree.node(id);
        self.tree.nodes[node].point = Some(self.look_at(&format!("Node {id}'s relaxation"), values));
        self.tree.nodes[node].bound = Some(objective);
        values.clone_into(&mut self.relaxation);
        let line = format!("relaxation: {}", self.optimum_in_words(objective, values));
        Step { relaxation: Some(objective), ..step(Some(node), line) }
    }

    fn optimum_in_words(&self, objective: f64, values: &[f64]) -> String {
        let integers = || self.model.vars().filter(|&var| self.model.is_integer(var));
        let state =
            match (integers().filter(|var| !is_whole(values[var.index()])).count(), integers().count()) {
                (_, 0) => String::new(),
                (0, _) if self.facility.is_some() => ", all sites whole".into(),
                (0, count) if count < values.len() => ", all integer variables whole".into(),
                (0, _) => ", all whole".into(),
                (fractional, _) => format!(", {fractional} fractional"),
            };
        format!("bound {}{state}{}", (self.number)(objective), self.point_in_words(values))
    }

    fn candidate(&mut self, id: u64, origin: Origin, objective: f64, values: &[f64], verdict: &str) -> Step {
        let (from, name) = match origin {
            Origin::Relaxation => (String::new(), format!("Node {id}'s candidate")),
            _ => (
                format!(" from {}", origin_name(origin)),
                format!("A candidate from {}", origin_name(origin)),
            ),
        };
        let node = self.tree.active(id);
        let point = self.look_at(&name, values);
        self.candidate = Some(point);
        if let Some(node) = node.filter(|_| origin == Origin::Relaxation) {
            self.tree.nodes[node].point = self.candidate;
        }
        let objective = (self.number)(objective);
        let lines = match &self.points[point].plan {
            Some(plan) => vec![
                format!("candidate{from}: claims {objective}{}", self.point_in_words(values)),
                format!("{}: {verdict}", plan.tail_in_words),
            ],
            None => vec![format!(
                "candidate{from} with objective {objective}{}: {verdict}",
                self.point_in_words(values)
            )],
        };
        Step { lines, node, point: self.candidate, ..Step::default() }
    }

    fn callback_cut(&mut self, id: u64, source: CutSource, row: &Constraint, violation: f64) -> Step {
        let (node, is_lazy) = (self.tree.active(id), source == CutSource::Lazy);
        let point = if is_lazy { self.candidate } else { node.and_then(|node| self.tree.nodes[node].point) };
        let (mut kind, mut lines) = (if is_lazy { "lazy row" } else { "user cut" }, Vec::new());
        let plan = point.and_then(|point| self.points[point].plan.as_mut());
        let words = match self.facility.zip(plan) {
            None => rows::cut(&rows::tidied(row), &self.names, usize::MAX),
            Some((facility, plan)) => match facility.subset_of(row) {
                Some(subset) if is_lazy => facility.inequality(subset),
                Some(subset) => {
                    *plan = facility.look_through_cut(&self.relaxation, subset);
                    lines.push(plan.tail_in_words.clone());
                    facility.inequality(subset)
                }
                None => {
                    kind = "recourse cut";
                    facility.recourse_cut(row, plan)
                }
            },
        };
        // A candidate is shown with its true losses, and the row is violated by those that it claims. Another model's row is
        // written at another scale.
        let is_told = self.facility.is_some() && !is_lazy;
        let by = if is_told { format!(", violated by {}", (self.number)(violation)) } else { String::new() };
        let cut = self.cuts.add_from_callback(row, &self.names, words.clone());
        lines.push(format!("cut {}, a {kind}: {words}{by}", cut.number));
        Step { lines, node, point, cuts: vec![cut], ..Step::default() }
    }

    fn branching(&mut self, id: u64, on: Option<(Var, f64)>, children: &[Child]) -> Step {
        let node = self.tree.node(id);
        self.tree.set_fate(node, Fate::Branched);
        let remark =
            self.facility.zip(on).map(|(facility, (var, _))| facility.remark(var)).unwrap_or_default();
        for child in children {
            let limit = |&(var, lower, upper): &(Var, f64, f64)| Limit { var: var.index(), lower, upper };
            let branch = Branch {
                restriction: self.restriction(child),
                limits: child.bounds.iter().map(limit).collect(),
                fixed: self.facility.map(|facility| facility.fixed_by(child)).unwrap_or_default(),
            };
            self.tree.add_child(node, child.node, branch, &remark);
        }
        let on = on
            .map(|(var, value)| format!(" on {} = {},", self.name(var), fraction(value)))
            .unwrap_or_default();
        let numbers: Vec<String> = children.iter().map(|child| child.node.to_string()).collect();
        step(Some(node), format!("branch{on} into nodes {}", numbers.join(" and ")))
    }

    fn pruning(&mut self, id: u64, pruning: &Pruning) -> Step {
        let node = self.tree.node(id);
        self.tree.set_fate(node, pruning.fate());
        if pruning.fate() == Fate::Bounded {
            self.tree.nodes[node].bound = Some(pruning.bound);
        }
        let when = if self.tree.nodes[node].was_opened { "" } else { " without taking it up" };
        let mut step = step(
            Some(node),
            format!("prune node {id}{when}: {}", pruning.why(self.model.sense(), self.number)),
        );
        if matches!(pruning.fate(), Fate::Bounded | Fate::NoBetter) && self.tree.nodes[node].point.is_none() {
            step.lines.extend(self.finish_relaxation(node));
        }
        step
    }

    /// Gives a node that has no point the one that its relaxation leads to, and the tighter of the two bounds.
    fn finish_relaxation(&mut self, node: usize) -> Option<String> {
        let outcome = self.unfinished.as_mut()?.solve_within(self.tree.limits(node))?;
        let result = match (outcome.status(), outcome.objective().zip(outcome.values())) {
            (Status::Infeasible, _) => "has no solution".into(),
            (Status::Optimal, Some((objective, values))) => {
                let name = format!("Node {}'s relaxation, solved after the search", self.tree.nodes[node].id);
                self.tree.nodes[node].point = Some(self.look_at(&name, values));
                if self.tree.nodes[node].bound.is_none_or(|known| self.is_better(known, objective)) {
                    self.tree.nodes[node].bound = Some(objective);
                }
                format!("gives {}", self.optimum_in_words(objective, values))
            }
            _ => return None,
        };
        Some(format!("the search had no need to finish this relaxation, which {result}"))
    }

    /// Ends the tree, and says what is left of it.
    fn leave(&mut self, dropped: usize) -> String {
        match self.tree.abandon(if dropped > 0 { Fate::Untold } else { Fate::LeftOpen }) {
            _ if dropped > 0 => format!(", after {} not shown", counted(dropped, "more event")),
            0 => String::new(),
            open => format!(", with {} left open", counted(open, "node")),
        }
    }

    fn is_better(&self, objective: f64, other: f64) -> bool {
        self.model.sense().sign() * (objective - other) < 0.0
    }

    fn look_at(&mut self, name: &str, values: &[f64]) -> usize {
        self.points.push(Point {
            name: name.into(),
            objective: (self.number)(self.model.objective_value(values)),
            listing: self.listing(values, self.most_listed),
            at: values.try_into().ok(),
            plan: self.facility.map(|facility| facility.look_at(values)),
        });
        self.points.len() - 1
    }

    fn listing(&self, values: &[f64], most: usize) -> Listing {
        Listing::new(self.model, &self.listed, values, most)
    }

    /// The open sites, or the values of a model that is small enough to be worked by hand.
    fn point_in_words(&self, values: &[f64]) -> String {
        match self.facility {
            Some(facility) => format!("; opens {}", facility.sites_in(values)),
            None if (1..=MOST_TERMS).contains(&values.len()) => {
                format!("; {}", self.listing(values, MOST_TERMS).in_words())
            }
            None => String::new(),
        }
    }

    fn name(&self, var: Var) -> &str {
        &self.names[var.index()]
    }

    fn restriction(&self, child: &Child) -> String {
        let number = self.number;
        let written = |&(var, lower, upper): &(Var, f64, f64)| {
            let (name, (least, most)) = (self.name(var), self.model.bounds(var));
            match (lower.max(least), upper.min(most)) {
                (lower, upper) if lower == upper => format!("{name} = {}", number(lower)),
                (lower, upper) if lower == least => format!("{name} <= {}", number(upper)),
                (lower, upper) if upper == most => format!("{name} >= {}", number(lower)),
                (lower, upper) => format!("{} <= {name} <= {}", number(lower), number(upper)),
            }
        };
        if child.bounds.is_empty() {
            "a row, or a bound on a variable that the engine has added".into()
        } else {
            abridged(child.bounds.iter().map(written).collect(), ", ")
        }
    }
}

fn step(node: Option<usize>, line: String) -> Step {
    Step { lines: vec![line], node, ..Step::default() }
}

/// A cut that the engine made, or took from its pool.
struct EngineCut<'a> {
    node: u64,
    source: CutSource,
    row: &'a Constraint,
}

fn engine_cut(event: &Event) -> Option<EngineCut<'_>> {
    match *event {
        Event::CutAdded { node, source, ref row, .. }
            if !matches!(source, CutSource::Lazy | CutSource::User) =>
        {
            Some(EngineCut { node, source, row })
        }
        _ => None,
    }
}

fn origin_name(origin: Origin) -> String {
    match origin {
        Origin::Rins | Origin::Rens => in_words(&origin).to_uppercase(),
        Origin::Start => "the start".into(),
        Origin::Posted => "the callback".into(),
        _ => in_words(&origin),
    }
}
