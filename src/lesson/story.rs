//! Puts each event of a search into words, with the numbers that a page needs to draw it.

use rustc_hash::FxHashMap;
use serde::Serialize;
use tailcut_solver::{Child, Constraint, CutSource, Event, Model, Origin, PruneReason, Var};

use super::Tape;
use super::subsets::{self, abridged};
use crate::instance::Instance;
use crate::master::Master;
use crate::report::text::{called, counted, harmless, trimmed};

/// A value this near to a whole number is shown as one.
const WHOLE: f64 = 1e-6;

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Step {
    pub(super) lines: Vec<String>,
    pub(super) is_heading: bool,
    node: Option<u64>,
    /// What is known of the whole tree after this step.
    bound: Option<f64>,
    incumbent: Option<f64>,
    /// The optimum of the relaxation that was solved.
    relaxation: Option<f64>,
    /// What has become of the node.
    #[serde(skip_serializing_if = "Option::is_none")]
    fate: Option<&'static str>,
    /// The nodes that it was split into, each with its restriction.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<(u64, String)>,
    /// The subset cut that was added.
    #[serde(skip_serializing_if = "Option::is_none")]
    cut: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    point: Option<Point>,
}

/// A point of the facility model.
#[derive(Debug, Serialize)]
struct Point {
    rho: f64,
    losses: Vec<f64>,
    /// Each site that is open at all, and how far.
    open: Vec<(usize, f64)>,
}

pub(super) struct Story<'a> {
    model: &'a Model,
    /// Known for the facility model, whose points can be told as sites and losses.
    facility: Option<(&'a Instance, &'a Master)>,
    restrictions: FxHashMap<u64, String>,
    bound: Option<f64>,
    incumbent: Option<f64>,
    /// The losses of the point that the next cut was made for.
    latest: Vec<f64>,
    cuts: usize,
}

impl<'a> Story<'a> {
    pub(super) fn new(model: &'a Model, facility: Option<(&'a Instance, &'a Master)>) -> Self {
        let restrictions = FxHashMap::default();
        Self { model, facility, restrictions, bound: None, incumbent: None, latest: Vec::new(), cuts: 0 }
    }

    /// The first step shows the losses with no site, and the last the solution that the search ended with.
    pub(super) fn tell(mut self, tape: &Tape, solution: Option<&[f64]>) -> Vec<Step> {
        let dropped = tape.dropped();
        let mut tell = |run: &[Event]| {
            let step = match run {
                [event] if !is_general_cut(event) => self.step(event, dropped)?,
                cuts => general_cuts(cuts),
            };
            Some(Step { bound: self.bound, incumbent: self.incumbent, ..step })
        };
        let mut steps: Vec<Step> = tape.read(|events| {
            events.chunk_by(|a, b| is_general_cut(a) && is_general_cut(b)).filter_map(&mut tell).collect()
        });
        // A node is solved again after its bounds were checked, often to the same end.
        steps.dedup_by(|next, kept| next.lines == kept.lines);
        if let Some(first) = steps.first_mut().filter(|first| first.point.is_none()) {
            first.point = self.look_at(&vec![0.0; self.model.vars().len()]);
        }
        if let Some(last) = steps.last_mut() {
            last.point = solution.and_then(|point| self.look_at(point));
        }
        steps
    }

    fn step(&mut self, event: &Event, dropped: usize) -> Option<Step> {
        Some(match *event {
            Event::NodeOpened { node, parent, .. } => {
                let line = match parent.zip(self.restrictions.get(&node)) {
                    Some((parent, restriction)) => format!("Node {node}, under node {parent}: {restriction}"),
                    None => format!("Node {node}, the root"),
                };
                Step { is_heading: true, fate: Some("active"), ..step(node, line) }
            }
            Event::RelaxationSolved { node, objective, ref point, global_bound, .. } => {
                self.bound = Some(global_bound).filter(|bound| bound.is_finite());
                let is_fractional = |&var: &Var| self.model.is_integer(var) && !is_whole(point[var.index()]);
                let fractional = self.model.vars().filter(is_fractional).count();
                let state =
                    if fractional == 0 { "all whole".into() } else { format!("{fractional} fractional") };
                let line =
                    format!("relaxation: bound {}, {state}{}", number(objective), self.sites_in(point));
                Step { point: self.look_at(point), relaxation: Some(objective), ..step(node, line) }
            }
            Event::CandidateRejected { node, origin, objective, ref point, .. } => {
                self.candidate(node, origin, objective, point, "rejected")
            }
            Event::CandidateAccepted { node, origin, objective, ref point, .. } => {
                self.incumbent = Some(objective);
                self.candidate(node, origin, objective, point, "the new incumbent")
            }
            Event::CutAdded { node, source, ref row, violation, .. } => {
                self.callback_cut(node, source, row, violation)
            }
            Event::Branched { node, on, ref children, .. } => {
                let children: Vec<(u64, String)> =
                    children.iter().map(|child| (child.node, self.restriction(child))).collect();
                self.restrictions.extend(children.iter().cloned());
                let what = on.map_or("by the callback".into(), |(var, value)| {
                    format!("on {} = {}", self.name(var), number(value))
                });
                let nodes =
                    children.iter().map(|child| child.0.to_string()).collect::<Vec<_>>().join(" and ");
                Step {
                    fate: Some("branched"),
                    children,
                    ..step(node, format!("branch {what}, into nodes {nodes}"))
                }
            }
            Event::Pruned { node, reason, bound, .. } => {
                let beaten = self
                    .incumbent
                    .map_or("the cutoff".into(), |value| format!("the incumbent's {}", number(value)));
                let (fate, why) = match reason {
                    PruneReason::Bound => {
                        ("bounded", format!("its bound of {} cannot beat {beaten}", number(bound)))
                    }
                    PruneReason::Integral => {
                        ("solved", "its relaxation is a solution, so nothing in it is better".into())
                    }
                    PruneReason::NoImprovement => ("empty", format!("it holds nothing that beats {beaten}")),
                    PruneReason::Infeasible => ("empty", "it holds no solution".into()),
                    _ => ("empty", "the callback said so".into()),
                };
                Step { fate: Some(fate), ..step(node, format!("prune node {node}: {why}")) }
            }
            Event::NeighbourhoodEntered { node, kind, free, .. } => step(
                node,
                format!(
                    "{} searches a neighbourhood with {} free",
                    origin_name(kind),
                    counted(free, "integer variable")
                ),
            ),
            Event::Restarted => heading("Restart: so much is fixed that the model is presolved again".into()),
            Event::Finished { objective, bound, .. } => {
                (self.incumbent, self.bound) = (objective, Some(bound).filter(|bound| bound.is_finite()));
                let gap = if dropped > 0 {
                    format!(", after {} that are not shown", counted(dropped, "more event"))
                } else {
                    String::new()
                };
                heading(format!("The search ends{gap}."))
            }
            _ => return None,
        })
    }

    fn candidate(&mut self, node: u64, origin: Origin, objective: f64, point: &[f64], verdict: &str) -> Step {
        let from = if origin == Origin::Relaxation {
            String::new()
        } else {
            format!(" from {}", origin_name(origin))
        };
        let seen = self.look_at(point);
        let lines = match self.facility {
            Some((_, master)) => vec![
                format!("candidate{from}: claims {}{}", number(objective), self.sites_in(point)),
                format!("{}: {verdict}", tail_of(master, &self.latest)),
            ],
            None => vec![format!("candidate{from} with objective {}: {verdict}", number(objective))],
        };
        Step { lines, node: Some(node), point: seen, ..Step::default() }
    }

    fn callback_cut(&mut self, node: u64, source: CutSource, row: &Constraint, violation: f64) -> Step {
        self.cuts += 1;
        let kind = if source == CutSource::Lazy { "lazy row" } else { "user cut" };
        let (written, cut) = match self.facility {
            None => (counted(row.terms().len(), "term"), None),
            Some((_, master)) if row.lower().is_finite() => {
                let cut = subsets::inequality(master, row);
                (cut.clone(), Some(cut))
            }
            Some((_, master)) => (self.recourse_cut(master, row), None),
        };
        // A candidate is shown with its true losses, and the row is violated by those that it claims.
        let is_told = self.facility.is_none() || source != CutSource::Lazy;
        let by = if is_told { format!(", violated by {}", number(violation)) } else { String::new() };
        let mut told = step(node, format!("cut {}, a {kind}: {written}{by}", self.cuts));
        if let (Some((_, master)), CutSource::User, false) = (self.facility, source, self.latest.is_empty()) {
            told.lines.insert(0, tail_of(master, &self.latest));
        }
        Step { cut, ..told }
    }

    fn recourse_cut(&self, master: &Master, row: &Constraint) -> String {
        let scenario = subsets::scenarios(master, row).first().map_or(0, |own| own.0);
        let loss = number(self.latest.get(scenario).copied().unwrap_or(0.0));
        format!("no place may split, so with these sites loss_{} >= {loss}", scenario + 1)
    }

    /// Where the sites are whole, the losses are their true ones.
    fn look_at(&mut self, point: &[f64]) -> Option<Point> {
        let (_, master) = self.facility?;
        let sites = master.site_vars();
        let is_plan = sites.iter().all(|(_, var)| is_whole(point[var.index()]));
        self.latest = if is_plan { master.true_losses(point) } else { master.losses(point) };
        let rounded = |value: f64| (value * 1e4).round() / 1e4;
        let open = sites.into_iter().map(|(site, var)| (site.index(), rounded(point[var.index()])));
        Some(Point {
            rho: rounded(master.cvar(point)),
            losses: self.latest.iter().copied().map(rounded).collect(),
            open: open.filter(|site| site.1 > 0.0).collect(),
        })
    }

    fn sites_in(&self, point: &[f64]) -> String {
        self.facility
            .map_or(String::new(), |(instance, master)| format!("; opens {}", sites(instance, master, point)))
    }

    fn name(&self, var: Var) -> String {
        self.model.var_name(var).map_or_else(|| format!("x{}", var.index() + 1), harmless)
    }

    fn restriction(&self, child: &Child) -> String {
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
            "a row".into()
        } else {
            abridged(child.bounds.iter().map(written).collect(), ", ")
        }
    }
}

fn step(node: u64, line: String) -> Step {
    Step { lines: vec![line], node: Some(node), ..Step::default() }
}

fn heading(line: String) -> Step {
    Step { lines: vec![line], is_heading: true, ..Step::default() }
}

pub(super) fn number(value: f64) -> String {
    trimmed(value, if value.abs() < 0.1 { 4 } else { 2 })
}

fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() <= WHOLE
}

/// The sites that a point opens, each with its fraction if it has one.
pub(super) fn sites(instance: &Instance, master: &Master, point: &[f64]) -> String {
    let written = |(site, var): (_, Var)| {
        let (name, share) = (harmless(called(instance.site(site))), point[var.index()]);
        (share > WHOLE).then(|| if is_whole(share) { name } else { format!("{} of {name}", number(share)) })
    };
    let mut vars = master.site_vars();
    vars.sort_unstable();
    let open: Vec<String> = vars.into_iter().filter_map(written).collect();
    if open.is_empty() { "nothing".into() } else { abridged(open, ", ") }
}

/// A point's losses, its worst scenarios and their mean.
fn tail_of(master: &Master, losses: &[f64]) -> String {
    let worst = master.tail.worst_subset(losses);
    let all = abridged(losses.iter().map(|&loss| number(loss)).collect(), " ");
    let which = abridged(worst.iter().map(|(scenario, _)| (scenario + 1).to_string()).collect(), ", ");
    format!(
        "losses {all}; the worst, in scenario{} {which}, average {}",
        if worst.len() == 1 { "" } else { "s" },
        number(master.tail.mean(&worst, losses))
    )
}

fn is_general_cut(event: &Event) -> bool {
    matches!(event, Event::CutAdded { source, .. } if !matches!(source, CutSource::Lazy | CutSource::User))
}

/// The engine adds its own cuts by the dozen, so one step tells of a whole round.
fn general_cuts(events: &[Event]) -> Step {
    let (mut counts, mut at) = (Vec::<(CutSource, usize)>::new(), 0);
    for event in events {
        if let Event::CutAdded { node, source, .. } = *event {
            at = node;
            match counts.iter_mut().find(|count| count.0 == source) {
                Some(count) => count.1 += 1,
                None => counts.push((source, 1)),
            }
        }
    }
    let written = |&(source, count): &(CutSource, usize)| match source {
        CutSource::Pool => format!("{count} from its pool"),
        _ => format!("{count} {}", in_words(&source)),
    };
    step(at, format!("the engine adds cuts: {}", counts.iter().map(written).collect::<Vec<_>>().join(", ")))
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
