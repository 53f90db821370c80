//! The connected parts of a problem, where a row connects its variables.

use crate::callback::Contexts;
use crate::debug::DebugSolution;
use crate::job::Job;
use crate::model::{Constraint, Model, Var};
use crate::presolve::Implication;
use crate::problem::Problem;
use crate::reformulation::Reformulation;
use crate::settings::Settings;
use crate::subproblem::Space;

/// One block, as a problem with no offset.
pub(super) struct Part {
    /// Its variables in the whole problem. They rise.
    pub vars: Vec<u32>,
    pub problem: Problem,
    pub implications: Vec<Implication>,
    /// The problem again, for the gate of the block's own search.
    model: Model,
    settings: Settings,
}

impl Part {
    /// A search that stops with the whole, and shows nothing to the user.
    pub fn job<'a>(&'a self, whole: &Job<'a>, linear: &'a Reformulation) -> Job<'a> {
        Job {
            model: &self.model,
            reformulation: linear,
            settings: &self.settings,
            callback: &(),
            contexts: Contexts::NONE,
            stop: whole.stop.clone(),
            debug: self.problem.debug.clone(),
            ..*whole
        }
    }

    pub fn size(&self) -> u64 {
        (self.vars.len() + self.problem.rows.nonzeros()) as u64
    }
}

/// The variables and rows of a part.
#[derive(Default)]
struct Members {
    vars: Vec<u32>,
    rows: Vec<u32>,
}

/// First all that needs no branching, as one part, and then the others by rising size. Empty if there is only one.
pub(super) fn parts(job: &Job, space: &Space) -> Vec<Part> {
    let whole = &space.problem;
    let members = components(whole);
    if members.len() < 2 {
        return Vec::new();
    }
    // For each variable, its part and its number there.
    let mut homes = vec![(0, 0); whole.vars()];
    for (part, members) in members.iter().enumerate() {
        (0..).zip(&members.vars).for_each(|(number, &var)| homes[var as usize] = (part, number));
    }
    let mut settings = job.settings.clone().threads(1).relative_gap(0.0).absolute_gap(0.0).priorities([]);
    (settings.cutoff, settings.objective_step) = (None, 0.0);
    let part = |members: Members| {
        let problem = subproblem(whole, &members, &homes);
        let (model, settings) = (model_of(&problem), settings.clone());
        Part { vars: members.vars, problem, implications: Vec::new(), model, settings }
    };
    let mut parts: Vec<Part> = members.into_iter().map(part).collect();
    for mut implication in space.implications.iter().copied() {
        let ((part, binary), (other, var)) =
            (homes[implication.binary as usize], homes[implication.bound.var as usize]);
        (implication.binary, implication.bound.var) = (binary, var);
        parts[part].implications.extend((part == other).then_some(implication));
    }
    for &(given, priority) in &job.settings.priorities {
        for (part, var) in space.mapping.terms.line(given.index()).iter().map(|term| homes[term.0]) {
            parts[part].settings.priorities.push((Var(var), priority));
        }
    }
    parts
}

fn components(problem: &Problem) -> Vec<Members> {
    let (mut has_var, mut has_row) = (vec![false; problem.vars()], vec![false; problem.row_count()]);
    let (mut linear, mut found) = (Members::default(), Vec::new());
    for first in 0..problem.vars() {
        if std::mem::replace(&mut has_var[first], true) {
            continue;
        }
        let (mut own, mut next, mut size) = (Members { vars: vec![first as u32], rows: Vec::new() }, 0, 0);
        while let Some(&var) = own.vars.get(next) {
            for &row in problem.columns.line(var as usize).index {
                if !std::mem::replace(&mut has_row[row as usize], true) {
                    let vars = problem.rows.line(row as usize).index;
                    own.vars.extend(
                        vars.iter().filter(|&&var| !std::mem::replace(&mut has_var[var as usize], true)),
                    );
                    own.rows.push(row);
                    size += vars.len();
                }
            }
            next += 1;
        }
        if size > 0 && own.vars.iter().any(|&var| problem.integer[var as usize]) {
            found.push((size, own));
        } else {
            linear.vars.append(&mut own.vars);
            linear.rows.append(&mut own.rows);
        }
    }
    found.sort_by_key(|entry| entry.0);
    let linear = (!linear.vars.is_empty()).then_some(linear);
    let mut all: Vec<Members> = linear.into_iter().chain(found.into_iter().map(|entry| entry.1)).collect();
    // A row without terms may still be broken.
    if let Some(first) = all.first_mut() {
        first.rows.extend((0..problem.row_count() as u32).filter(|&row| !has_row[row as usize]));
    }
    for members in &mut all {
        members.vars.sort_unstable();
        members.rows.sort_unstable();
    }
    all
}

fn subproblem(whole: &Problem, members: &Members, homes: &[(usize, u32)]) -> Problem {
    let mut problem = Problem::default();
    for var in members.vars.iter().map(|&var| var as usize) {
        let own = problem.push_var(whole.cost[var], whole.lower[var], whole.upper[var], whole.integer[var]);
        problem.implied[own] = whole.implied[var];
    }
    for row in members.rows.iter().map(|&row| row as usize) {
        let terms = whole.rows.line(row).iter().map(|(var, a)| (homes[var].1 as usize, a));
        problem.push_row(terms, whole.row_lower[row], whole.row_upper[row]);
    }
    problem.index_columns();
    let select = |debug: &DebugSolution| {
        let mut own = debug.select(&members.vars);
        own.objective = problem.cost.iter().enumerate().map(|(var, cost)| cost * own.value(var)).sum();
        own
    };
    problem.debug = whole.debug.as_ref().map(select);
    problem
}

fn model_of(problem: &Problem) -> Model {
    let mut model = Model::default();
    for var in 0..problem.vars() {
        let added = model.add_continuous(problem.cost[var], problem.lower[var]..=problem.upper[var]);
        model.set_integer(added, problem.integer[var] && !problem.implied[var]);
    }
    for row in 0..problem.row_count() {
        let terms = problem.rows.line(row).iter().map(|(var, a)| (Var(var as u32), a));
        model.add_row(Constraint::between(problem.row_lower[row], terms, problem.row_upper[row]));
    }
    model
}
