//! Puts each event of a search into words, with the numbers that a page needs to draw it.
//!
//! A step names its own node and its own point, so nothing that is shown with it is left over from another.

use serde::Serialize;
use tailcut_solver::{Child, Constraint, CutSource, Event, Model, Origin, Outcome, Var, format};

use super::ending::{Pruning, outcome_in_words, size_in_words};
use super::facility::{Facility, Point};
use super::tree::{Change, Fate, Node, Tree};
use super::words::{Figure, MOST_TERMS, NumberFormat, abridged, amount, fraction, is_whole};
use super::{Tape, subsets};
use crate::report::text::{counted, harmless};

#[derive(Debug, Serialize)]
pub(super) struct Story {
    pub(super) steps: Vec<Step>,
    pub(super) nodes: Vec<Node>,
    /// Only the facility model has points to draw.
    points: Vec<Point>,
    pub(super) closing: Vec<String>,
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
    /// The callback's row that was added. It cuts off the point.
    #[serde(skip_serializing_if = "Option::is_none")]
    cut: Option<Cut>,
}

#[derive(Debug, Serialize)]
struct Cut {
    number: usize,
    words: String,
}

pub(super) struct Narrator<'a> {
    model: &'a Model,
    names: Vec<String>,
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
    cuts: usize,
}

impl<'a> Narrator<'a> {
    pub(super) fn new(
        model: &'a Model,
        number: NumberFormat<'a>,
        facility: Option<&'a Facility<'a>>,
    ) -> Self {
        Self {
            model,
            names: format::var_names(model),
            number,
            facility,
            tree: Tree::default(),
            points: Vec::new(),
            bound: None,
            incumbent: None,
            relaxation: Vec::new(),
            candidate: None,
            cuts: 0,
        }
    }

    /// The first step shows the losses with no site, and the last the solution that the search ended with.
    pub(super) fn tell(mut self, tape: &Tape, outcome: &Outcome) -> Story {
        let (dropped, mut steps) = (tape.dropped(), Vec::<Step>::new());
        tape.read(|events| {
            let is_one_round =
                |a: &Event, b: &Event| engine_cut(a).zip(engine_cut(b)).is_some_and(|(a, b)| a.0 == b.0);
            for run in events.chunk_by(is_one_round) {
                let Some(step) = self.step(run, dropped).map(|step| self.complete(step)) else { continue };
                // A node is solved again after its bounds were checked, often to the same end.
                steps.pop_if(|last| {
                    last.relaxation.is_some() && (last.node, &last.lines) == (step.node, &step.lines)
                });
                steps.push(step);
            }
        });
        if let Some(first) = steps.first_mut().filter(|first| first.point.is_none()) {
            first.point = self.look_at("A plan that opens nothing", &vec![0.0; self.names.len()]);
        }
        if let Some(last) = steps.last_mut() {
            last.point = outcome.values().and_then(|values| self.look_at("The best plan found", values));
        }
        let mut closing = vec![outcome_in_words(outcome, self.number)];
        closing.extend(size_in_words(outcome, &self.tree.nodes, dropped == 0));
        Story { steps, nodes: self.tree.nodes, points: self.points, closing }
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
                let verdict = if self.incumbent.is_none_or(|known| self.is_better(objective, known)) {
                    self.incumbent = Some(objective);
                    "the new incumbent"
                } else {
                    "accepted, though no better than the incumbent"
                };
                self.candidate(node, origin, objective, point, verdict)
            }
            Event::CutAdded { node, .. } if engine_cut(&run[0]).is_some() => {
                step(self.tree.active(node), engine_cuts(run))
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
        let integers = || self.model.vars().filter(|&var| self.model.is_integer(var));
        let state =
            match (integers().filter(|var| !is_whole(values[var.index()])).count(), integers().count()) {
                (_, 0) => String::new(),
                (0, _) if self.facility.is_some() => ", all sites whole".into(),
                (0, count) if count < values.len() => ", all integer variables whole".into(),
                (0, _) => ", all whole".into(),
                (fractional, _) => format!(", {fractional} fractional"),
            };
        let line =
            format!("relaxation: bound {}{state}{}", (self.number)(objective), self.point_in_words(values));
        let node = self.tree.node(id);
        self.tree.nodes[node].point = self.look_at(&relaxation_name(id), values);
        self.tree.nodes[node].bound = Some(objective);
        values.clone_into(&mut self.relaxation);
        Step { relaxation: Some(objective), ..step(Some(node), line) }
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
        self.candidate = self.look_at(&name, values);
        if let Some(node) = node.filter(|_| origin == Origin::Relaxation) {
            self.tree.nodes[node].point = self.candidate;
        }
        let objective = (self.number)(objective);
        let lines = match self.candidate {
            Some(point) => vec![
                format!("candidate{from}: claims {objective}{}", self.point_in_words(values)),
                format!("{}: {verdict}", self.points[point].tail_in_words),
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
        let words = match self.facility.zip(point) {
            None => counted(row.terms().len(), "term"),
            Some((facility, point)) => match facility.subset_of(row) {
                Some(subset) if is_lazy => subsets::inequality(subset),
                Some(subset) => {
                    self.points[point] =
                        facility.look_through_cut(&relaxation_name(id), &self.relaxation, subset);
                    lines.push(self.points[point].tail_in_words.clone());
                    subsets::inequality(subset)
                }
                None => {
                    kind = "recourse cut";
                    facility.recourse_cut(row, &self.points[point])
                }
            },
        };
        // A candidate is shown with its true losses, and the row is violated by those that it claims.
        let is_told = self.facility.is_none() || !is_lazy;
        let by = if is_told { format!(", violated by {}", (self.number)(violation)) } else { String::new() };
        self.cuts += 1;
        lines.push(format!("cut {}, a {kind}: {words}{by}", self.cuts));
        Step { lines, node, point, cut: Some(Cut { number: self.cuts, words }), ..Step::default() }
    }

    fn branching(&mut self, id: u64, on: Option<(Var, f64)>, children: &[Child]) -> Step {
        let node = self.tree.node(id);
        self.tree.set_fate(node, Fate::Branched);
        for child in children {
            let fixed = self.facility.map(|facility| facility.fixed_by(child)).unwrap_or_default();
            self.tree.add_child(node, child.node, &self.restriction(child), fixed);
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
        step(Some(node), format!("prune node {id}{when}: {}", pruning.why(self.model.sense(), self.number)))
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

    fn look_at(&mut self, name: &str, values: &[f64]) -> Option<usize> {
        self.points.push(self.facility?.look_at(name, values));
        Some(self.points.len() - 1)
    }

    /// The open sites, or the values of a model that is small enough to be worked by hand.
    fn point_in_words(&self, values: &[f64]) -> String {
        let written = |var: Var| {
            let in_words = if self.model.is_integer(var) { fraction } else { amount };
            format!("{} = {}", self.name(var), in_words(values[var.index()]))
        };
        match self.facility {
            Some(facility) => format!("; opens {}", facility.sites_in(values)),
            None if (1..=MOST_TERMS).contains(&values.len()) => {
                format!("; {}", self.model.vars().map(written).collect::<Vec<_>>().join(", "))
            }
            None => String::new(),
        }
    }

    fn name(&self, var: Var) -> String {
        harmless(&self.names[var.index()])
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

fn relaxation_name(id: u64) -> String {
    format!("Node {id}'s relaxation")
}

/// The node and the source of a cut that the engine made, or took from its pool.
fn engine_cut(event: &Event) -> Option<(u64, CutSource)> {
    match *event {
        Event::CutAdded { node, source, .. } if !matches!(source, CutSource::Lazy | CutSource::User) => {
            Some((node, source))
        }
        _ => None,
    }
}

/// The engine adds its own cuts by the dozen, so one step tells of a whole round.
fn engine_cuts(events: &[Event]) -> String {
    let mut counts = Vec::<(CutSource, usize)>::new();
    for (_, source) in events.iter().filter_map(engine_cut) {
        match counts.iter_mut().find(|count| count.0 == source) {
            Some(count) => count.1 += 1,
            None => counts.push((source, 1)),
        }
    }
    let written = |&(source, count): &(CutSource, usize)| match source {
        CutSource::Pool => format!("{count} from its pool"),
        _ => format!("{count} {}", in_words(&source)),
    };
    format!("the engine adds cuts: {}", counts.iter().map(written).collect::<Vec<_>>().join(", "))
}

fn origin_name(origin: Origin) -> String {
    match origin {
        Origin::Rins | Origin::Rens => in_words(&origin).to_uppercase(),
        Origin::Start => "the start".into(),
        Origin::Posted => "the callback".into(),
        _ => in_words(&origin),
    }
}

/// The name that a value has in the trace, such as `flow_cover`, with spaces.
fn in_words(value: &impl Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().replace('_', " ")
}
