//! The flow network among a problem's rows: each node is a row, and each arc a variable that is in at most two of them.

use std::collections::VecDeque;

use crate::problem::Problem;
use crate::sparse::Matrix;

/// An inequality of two terms is more likely a variable bound than a node.
const LEAST_INEQUALITY_LENGTH: usize = 3;
/// The node at the far end of an arc that is in one row only.
pub(crate) const OUTSIDE: usize = 0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct FlowArc {
    pub var: usize,
    /// The node that it enters, and the one that it leaves.
    pub ends: [usize; 2],
}

#[derive(Debug, Default)]
pub(crate) struct Network {
    pub arcs: Vec<FlowArc>,
    /// The least that each node takes in, net, and the least that it sends out. Either may be negative, or minus infinity.
    pub demands: Vec<[f64; 2]>,
    /// The arcs at each node.
    pub incident: Matrix,
}

impl Network {
    /// Takes rows greedily, each after a neighbour, which decides its sign. Equations go first.
    pub fn find(problem: &Problem) -> Self {
        let mut builder = Builder {
            problem,
            ends: vec![[OUTSIDE; 2]; problem.vars()],
            demands: vec![[f64::NEG_INFINITY; 2]],
            is_seen: vec![false; problem.row_count()],
        };
        for takes_inequalities in [false, true] {
            let is_candidate = |row: usize| could_be_node(problem, row, takes_inequalities);
            let candidates: Vec<bool> = (0..problem.row_count()).map(is_candidate).collect();
            (0..problem.row_count()).for_each(|row| builder.grow_from(row, &candidates));
        }
        let is_arc = |(_, ends): &(usize, [usize; 2])| *ends != [OUTSIDE; 2];
        let arcs: Vec<FlowArc> = builder
            .ends
            .into_iter()
            .enumerate()
            .filter(is_arc)
            .map(|(var, ends)| FlowArc { var, ends })
            .collect();
        let mut ends = Matrix::default();
        for &FlowArc { ends: [head, tail], .. } in &arcs {
            ends.push([(head.min(tail), 1.0), (head.max(tail), 1.0)]);
        }
        Network { arcs, incident: ends.transposed(builder.demands.len()), demands: builder.demands }
    }
}

/// Whether a row's variables are flows with coefficients of one size.
fn could_be_node(problem: &Problem, row: usize, takes_inequalities: bool) -> bool {
    let (line, is_equation) = (problem.rows.line(row), problem.row_lower[row] == problem.row_upper[row]);
    let is_flow = |var: usize| problem.lower[var] >= 0.0 && (!problem.is_binary(var) || problem.implied[var]);
    line.len() >= if is_equation { 1 } else { LEAST_INEQUALITY_LENGTH }
        && (is_equation || takes_inequalities)
        && line.iter().all(|(var, a)| is_flow(var) && a.abs() == line.value[0].abs())
}

struct Builder<'a> {
    problem: &'a Problem,
    ends: Vec<[usize; 2]>,
    demands: Vec<[f64; 2]>,
    is_seen: Vec<bool>,
}

impl Builder<'_> {
    fn grow_from(&mut self, start: usize, candidates: &[bool]) {
        let (problem, mut queue) = (self.problem, VecDeque::from([start]));
        while let Some(row) = queue.pop_front() {
            if !candidates[row] || std::mem::replace(&mut self.is_seen[row], true) || !self.add_node(row) {
                continue;
            }
            for (var, _) in problem.rows.line(row).iter().filter(|term| self.ends[term.0].contains(&OUTSIDE))
            {
                queue.extend(problem.columns.line(var).iter().map(|entry| entry.0));
            }
        }
    }

    /// Returns false if neither sign of the row fits the arcs so far.
    fn add_node(&mut self, row: usize) -> bool {
        let (problem, node) = (self.problem, self.demands.len());
        let (line, end) = (problem.rows.line(row), |a: f64| usize::from(a < 0.0));
        let fits = |sign: &f64| line.iter().all(|(var, a)| self.ends[var][end(sign * a)] == OUTSIDE);
        let Some(sign) = [1.0, -1.0].into_iter().find(fits) else { return false };
        line.iter().for_each(|(var, a)| self.ends[var][end(sign * a)] = node);
        let mut demand =
            [problem.row_lower[row], -problem.row_upper[row]].map(|side| side / line.value[0].abs());
        demand.rotate_left(end(sign));
        self.demands.push(demand);
        true
    }
}
