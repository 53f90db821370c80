//! The order of the steps, and what they keep from one goal to the next.

use tailcut_solver::Constraint;

use super::level;
use super::master::Master;
use super::oracle::Oracle;
use super::tree::Tree;
use crate::stochastic::error::Halt;
use crate::stochastic::extensive::mean_value_start;
use crate::stochastic::goal::{Answer, Goal};
use crate::stochastic::job::Job;

/// The relaxation of a program with integer variables is solved to this gap. The tree's own cuts do the rest.
const ROOT_GAP: f64 = 1e-3;

pub(in crate::stochastic) struct LShaped<'a> {
    job: &'a Job<'a>,
    master: Master<'a>,
    oracle: Oracle<'a>,
    /// The cuts that the level method has kept.
    cuts: Vec<Constraint>,
    tree: Option<Tree>,
}

impl<'a> LShaped<'a> {
    pub(in crate::stochastic) fn new(job: &'a Job<'a>) -> Self {
        let oracle = Oracle::new(job);
        Self { job, master: Master::new(job), oracle, cuts: Vec::new(), tree: None }
    }

    pub(in crate::stochastic) fn minimize(&mut self, goal: &Goal, answer: &mut Answer) -> Result<(), Halt> {
        let Self { job, master, oracle, cuts, tree } = self;
        let start = match goal.start {
            Some(plan) => Some(plan.values.clone()),
            None if tree.is_none() => mean_value_start(job)?,
            None => None,
        };
        if job.options.level_method && tree.is_none() {
            let is_linear = job.program.is_linear();
            let root = Goal { relative_gap: ROOT_GAP, ..Goal::new(goal.cost_weight, goal.recourse_weight) };
            let mut relaxed = root.unanswered();
            let (own_goal, own_answer) = if is_linear { (goal, &mut *answer) } else { (&root, &mut relaxed) };
            let ended = level::minimize(master, oracle, cuts, own_goal, start.as_deref(), own_answer);
            answer.bound = answer.bound.max(relaxed.bound);
            if ended? == level::End::Converged && is_linear {
                return Ok(());
            }
        }
        let tree = match tree {
            Some(tree) => tree,
            none => none.insert(Tree::new(master, cuts)?),
        };
        tree.minimize(master, oracle, goal, start.as_deref(), answer)
    }
}
