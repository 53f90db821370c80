//! What a checkpoint keeps of the default method's work on large components: their plans, and the bounds on the rest.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::master::{Decomposition, Job, UnlistedBound, Weighting};
use crate::recourse::{Choice, Evaluator, Witness};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Notes {
    choices: Vec<SavedChoice>,
    #[serde(rename = "anchors")]
    weightings: Vec<SavedWeighting>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct SavedChoice {
    component: usize,
    open: Vec<u32>,
    witnesses: Vec<Witness>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct SavedWeighting {
    weights: Vec<f64>,
    #[serde(rename = "floors")]
    lower_bounds: Vec<UnlistedBound>,
}

impl SavedChoice {
    /// `None` if the run must stop first.
    fn restore(&self, job: &Job<'_>) -> Option<Choice> {
        let component = &job.network.components[self.component];
        let mut choice = Evaluator::default()
            .choice(component, self.open.clone(), &job.stop)
            .filter(|_| !job.stop.is_due())?;
        self.witnesses.iter().for_each(|witness| choice.adopt(component, witness.clone()));
        Some(choice)
    }
}

impl Notes {
    pub(super) fn of(decomposition: &Decomposition<'_>) -> Self {
        let choice = |(component, choice): (usize, &Arc<Choice>)| SavedChoice {
            component,
            open: choice.open.clone(),
            witnesses: choice.witnesses.iter().map(|witness| Witness::clone(witness)).collect(),
        };
        let weighting = |weighting: &Weighting| SavedWeighting {
            weights: weighting.weights.by_scenario.clone(),
            lower_bounds: decomposition.unlisted_bounds(weighting),
        };
        Self {
            choices: decomposition.found_plans().map(choice).collect(),
            weightings: decomposition.weightings.iter().map(weighting).collect(),
        }
    }

    /// `None` if time ran out first. The bounds rest on the plans, so they are then left out.
    pub(super) fn restore(&self, job: &Job<'_>, decomposition: &mut Decomposition<'_>) -> Option<()> {
        let tables = &decomposition.tables;
        let wanted = self
            .choices
            .par_iter()
            .filter(|saved| tables.get(saved.component).is_some_and(|table| !table.is_complete()));
        let choices: Vec<_> =
            wanted.map(|saved| Some((saved.component, saved.restore(job)?))).collect::<Option<_>>()?;
        choices.into_iter().for_each(|(component, choice)| decomposition.insert(component, Arc::new(choice)));
        for saved in self.weightings.iter().filter(|saved| !saved.lower_bounds.is_empty()) {
            (!job.stop.is_due()).then_some(())?;
            decomposition.restore(saved.weights.clone(), &saved.lower_bounds);
        }
        Some(())
    }
}
