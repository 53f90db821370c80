//! What a run returns.

use tailcut_solver::{Sense, Status};

/// A first stage that is feasible in every scenario, with what it really costs.
///
/// If a run is stopped in the whole extensive form, the second stages are those found there, and better ones may exist.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// One for each variable of the first stage.
    pub values: Vec<f64>,
    /// The first stage's cost.
    pub cost: f64,
    /// `(1 - W) mean + W cvar`.
    pub recourse: f64,
    /// The second stage's expected cost.
    pub mean: f64,
    /// Its CVaR.
    pub cvar: f64,
    /// How it does on fresh scenarios, after a sampled run that had the time.
    pub estimate: Option<Estimate>,
}

impl Plan {
    /// `cost + recourse`.
    pub fn objective(&self) -> f64 {
        self.cost + self.recourse
    }

    /// From a minimum to the user's sense.
    pub(super) fn restore_sense(&mut self, sense: Sense) {
        let estimated = self.estimate.iter_mut().flat_map(|estimate| {
            if sense == Sense::Maximize {
                estimate.interval.iter_mut().for_each(|ends| ends.reverse());
            }
            estimate.interval.iter_mut().flatten().chain(&mut estimate.recourse)
        });
        for number in
            [&mut self.cost, &mut self.recourse, &mut self.mean, &mut self.cvar].into_iter().chain(estimated)
        {
            *number = sense.sign() * *number + 0.0;
        }
    }
}

impl AsRef<[f64]> for Plan {
    fn as_ref(&self) -> &[f64] {
        &self.values
    }
}

/// A plan's `recourse` under the whole distribution, as scenarios that it was not chosen for show it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// How many were drawn.
    pub scenarios: usize,
    /// In how many of them the second stage has no solution.
    pub infeasible: usize,
    /// Its value over them. None if any is infeasible.
    pub recourse: Option<f64>,
    /// The 95 % confidence interval of that. None also if the tail has fewer than 50 scenarios.
    pub interval: Option<[f64; 2]>,
}

/// The method that a program has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Cuts from the duals of a linear second stage.
    LShaped,
    /// Those, and integer L-shaped cuts for a binary first stage.
    IntegerLShaped,
    /// The extensive form of the scenarios that the tail has needed.
    GrowingExtensiveForm,
    /// The extensive form of all scenarios.
    ExtensiveForm,
}

impl Algorithm {
    /// Its name in a few words.
    pub fn name(self) -> &'static str {
        match self {
            Self::LShaped => "L-shaped",
            Self::IntegerLShaped => "integer L-shaped",
            Self::GrowingExtensiveForm => "growing extensive form",
            Self::ExtensiveForm => "extensive form",
        }
    }
}

/// What a run has done. Without a time limit, it is the same on every run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Counters {
    /// The distinct scenarios of the problem that was solved.
    pub scenarios: usize,
    /// Those that an extensive form has held.
    pub scenarios_in_form: usize,
    /// The first stages at which the second was looked at.
    pub trial_points: u64,
    /// Second stages solved as linear programs.
    pub linear_solves: u64,
    /// Second stages solved by branch-and-cut.
    pub integer_solves: u64,
    /// Cuts for the mean.
    pub optimality_cuts: u64,
    /// Cuts for the CVaR.
    pub subset_cuts: u64,
    /// Cuts against first stages that leave some scenario no solution.
    pub feasibility_cuts: u64,
    /// Nodes of the master's tree, or of the extensive form's.
    pub nodes: u64,
}

/// The answer for one objective.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the run ended. For a sample, it speaks of the sample.
    pub status: Status,
    /// The best one found.
    pub plan: Option<Plan>,
    /// No plan has a better objective.
    pub bound: f64,
    /// The method that gave the answer.
    pub algorithm: Algorithm,
    /// What it took.
    pub counters: Counters,
}

/// What lies between the points of a frontier.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// Nothing: only integer variables have a cost.
    Points,
    /// A straight line, as both stages are linear. A mix of two neighbours' plans is at least as good as the line.
    Polyline,
    /// It is not known. The points are the best plans for budgets this far apart.
    Grid(f64),
}

/// The answer for two objectives: the plans that no other beats in both `cost` and `recourse`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frontier {
    /// From the best `cost` to the best `recourse`.
    pub points: Vec<Plan>,
    /// What lies between them.
    pub shape: Shape,
    /// Whether it is proven that none is missing, to within the gap.
    pub is_complete: bool,
    /// The method that gave the answer.
    pub algorithm: Algorithm,
    /// What it took.
    pub counters: Counters,
}
