//! The unit in which a model counts losses, and how far the solver's word on them can be trusted.
//!
//! Values are whole numbers of some step. Where the solver's tolerances can tell any two apart, its bounds are rounded
//! to the step. Elsewhere they are lowered by more than its errors.

use tailcut_solver::Settings;

/// Losses in a model stay below this, or the solver's absolute tolerances would be too strict.
const MAX_MAGNITUDE: f64 = 1e8;
/// Two values in a model should differ by this much or not at all, so that the solver tells them apart.
const MIN_STEP: f64 = 1e-3;
/// A step must also be this share of the greatest loss, or round-off would hide it.
const MIN_RELATIVE_STEP: f64 = 1e-11;
/// The share of the greatest loss by which a bound of the solver is distrusted, where steps are smaller.
const DISTRUST: f64 = 2e-9;
/// The solver's units of work that take as long as one of ours.
pub(crate) const SOLVER_WORK: u64 = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// What one unit of loss counts in the model.
    pub(crate) unit: f64,
    /// What a value of one counts in the model's objective.
    step: f64,
    /// No loss in the model is greater.
    pub(crate) greatest_loss: f64,
}

impl Precision {
    /// For an objective that is a whole value divided by `mass`, over losses of at most `greatest`.
    pub(crate) fn new(greatest: f64, mass: f64) -> Self {
        let unit = (MIN_STEP * mass).max(1.0).min(MAX_MAGNITUDE / greatest.max(1.0));
        Self::with_unit(unit.log2().floor().exp2(), greatest, mass)
    }

    pub(crate) fn with_unit(unit: f64, greatest: f64, mass: f64) -> Self {
        Self { unit, step: unit / mass, greatest_loss: unit * greatest }
    }

    /// A value as the model's objective.
    pub(crate) fn in_model(&self, value: f64) -> f64 {
        value * self.step
    }

    /// Whether the solver can tell any two values apart.
    pub(crate) fn is_sharp(&self) -> bool {
        self.step >= (MIN_STEP / 10.0).max(MIN_RELATIVE_STEP * self.greatest_loss)
    }

    /// How far an objective may be from what the solver says.
    pub(crate) fn slack(&self) -> f64 {
        if self.is_sharp() { self.step / 2.0 } else { MIN_STEP.max(DISTRUST * self.greatest_loss) }
    }

    /// Settings for the least objective among the plans with a value under `level`, if there is a level.
    ///
    /// The solver takes a cutoff to be beaten by a whole step, so it must be the level itself and not just under it.
    pub(crate) fn under(&self, level: Option<f64>, settings: Settings) -> Settings {
        let cutoff = |level: f64| {
            if self.is_sharp() { self.in_model(level.ceil()) } else { self.in_model(level) + self.slack() }
        };
        let step = if self.is_sharp() { self.step } else { 0.0 };
        level.map(cutoff).into_iter().fold(settings.objective_step(step), Settings::cutoff)
    }

    /// The least value that a bound of the solver allows.
    pub(crate) fn least_value(&self, bound: f64) -> f64 {
        ((bound - self.slack()) / self.step).max(0.0).ceil()
    }
}
