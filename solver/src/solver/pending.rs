//! The starts that wait for the next solve, and what became of them.

use crate::Error;
use crate::model::Var;
use crate::outcome::{Outcome, StartFate};

pub(super) type Start = Vec<(Var, f64)>;

#[derive(Default)]
pub(super) struct Starts {
    pub pending: Vec<Start>,
    /// Those of the starts that this solve has tried.
    pub fates: Vec<StartFate>,
    pub last_solution: Option<Vec<f64>>,
}

impl Starts {
    /// Gives the starts that are still waiting this fate.
    pub fn dismiss(&mut self, fate: StartFate) {
        self.fates.extend(self.pending.drain(..).map(|_| fate.clone()));
    }

    /// Ends a solve: the outcome gets the fates, and its best solution is kept.
    pub fn settle(&mut self, outcome: Result<Outcome, Error>) -> Result<Outcome, Error> {
        let starts = std::mem::take(&mut self.fates);
        let mut outcome = Outcome { starts, ..outcome? };
        outcome.starts.extend(self.pending.drain(..).map(|_| StartFate::Untried));
        if let Some(values) = outcome.values() {
            self.last_solution = Some(values.to_vec());
        }
        Ok(outcome)
    }
}
