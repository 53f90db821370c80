//! The objective as a minimum without its constant, the incumbent, and the cutoff.
//!
//! The cutoff is the proof's first step, and its side is written last: a tighter cutoff proves all that a looser one did. It
//! says that the objective is at most the incumbent's. An objective that moves in steps is *assumed* to be a step better,
//! and the other case of that split ends the proof.

use std::sync::Arc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::numbers::{common_divisor, shortened};
use super::stream::{Case, Form, Reason, Statement, Step, Stream};
use super::sum::{Limit, Limits, Premises, Row};
use crate::Sense;
use crate::certificate::model::{End, ExactModel};

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    Optimum,
    /// Any solution, under no objective. That tells an unbounded model from an infeasible one.
    Solution,
}

/// How good a solution can be at best.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    AtLeast(RBig),
    /// There is none, or none within the cutoff.
    Empty,
}

/// A level, and the step that proves it.
#[derive(Clone)]
pub(super) struct Conclusion {
    pub level: Level,
    pub step: Step,
}

impl Conclusion {
    /// From a sum that says `0 <= side` of a negative side.
    pub fn empty(premises: &Premises, stream: &mut Stream) -> Self {
        let step = stream.derive(Statement::absurd("empty"), Reason::Sum(&premises.steps, &IBig::ONE));
        Conclusion { level: Level::Empty, step }
    }
}

pub(super) struct Incumbent {
    pub point: Vec<RBig>,
    pub value: RBig,
    /// `terms <= side`, for the objective's terms.
    pub cutoff: Arc<Row>,
}

pub(super) struct Objective {
    /// Its terms are `scale` times the costs of a minimum.
    pub row: Row,
    sense: Sense,
    /// In any solution, the terms add up to a multiple of this.
    pub step: Option<IBig>,
    pub incumbent: Option<Incumbent>,
}

impl Objective {
    pub fn new(model: &ExactModel, aim: Aim) -> Self {
        let (sense, integer) = (model.model().sense(), model.integer());
        let signed =
            |(var, cost): &(usize, RBig)| (*var, if sense == Sense::Minimize { cost.clone() } else { -cost });
        let costs: Vec<_> = model.costs.iter().filter(|_| aim == Aim::Optimum).map(signed).collect();
        let row = Row::of_fractions(&costs, Limits::default());
        let step = common_divisor(row.terms.iter().map(|term| &term.1))
            .filter(|_| costs.iter().all(|cost| integer[cost.0]));
        Objective { row, sense, step, incumbent: None }
    }

    /// Turns a minimum's number into the model's, and back.
    fn signed<T: std::ops::Neg<Output = T>>(&self, value: T) -> T {
        if self.sense == Sense::Minimize { value } else { -value }
    }

    pub fn value(&self, point: &[RBig]) -> RBig {
        let mut sum = Premises::default();
        self.row.terms.iter().for_each(|(var, cost)| sum.raise(&point[*var], cost));
        sum.side() / &self.row.scale
    }

    /// Keeps a solution if it is the best so far.
    pub fn offer(&mut self, point: &[RBig], stream: &Stream) {
        let value = self.value(point);
        if self.incumbent.as_ref().is_some_and(|incumbent| incumbent.value <= value) {
            return;
        }
        let side = &value * &self.row.scale - self.step.as_ref().unwrap_or(&IBig::ZERO);
        let factor = self.step.clone().unwrap_or_else(|| self.signed(self.row.scale.clone()));
        let cutoff = Row {
            factor,
            ..Row::at_most(self.row.terms.clone(), Limit { value: side, step: stream.open_step() })
        };
        self.incumbent = Some(Incumbent { point: point.to_vec(), value, cutoff: Arc::new(cutoff) });
    }

    /// The greatest objective within the cutoff.
    pub fn cutoff_value(&self) -> Option<RBig> {
        Some(&self.incumbent.as_ref()?.cutoff.sides.upper.as_ref()?.value / &self.row.scale)
    }

    /// Whether nothing with this bound beats the incumbent.
    pub fn is_reached_by(&self, bound: &RBig) -> bool {
        let Some(incumbent) = &self.incumbent else { return false };
        *bound >= incumbent.value
            || (self.step.is_some() && self.cutoff_value().is_some_and(|cutoff| *bound > cutoff))
    }

    pub fn is_settled_by(&self, conclusion: Option<&Conclusion>) -> bool {
        conclusion.is_some_and(|conclusion| match &conclusion.level {
            Level::AtLeast(bound) => self.is_reached_by(bound),
            Level::Empty => true,
        })
    }

    pub fn conclude(
        &self,
        label: &'static str,
        level: Level,
        reason: Reason,
        stream: &mut Stream,
    ) -> Conclusion {
        let end = End::upper_if(self.sense == Sense::Maximize);
        let step = match &level {
            Level::AtLeast(bound) => stream.derive(
                Statement { label, form: Form::Objective, end, side: &self.signed(bound.clone()) },
                reason,
            ),
            Level::Empty => stream.derive(Statement::absurd(label), reason),
        };
        Conclusion { level, step }
    }

    /// The bound from a sum that says `-unit * terms <= side`.
    pub fn bound_of(&self, premises: &Premises, unit: &IBig) -> RBig {
        let bound = -premises.side() / (unit * &self.row.scale);
        Some(shortened(bound.clone(), End::Lower))
            .filter(|short| self.is_reached_by(short) || !self.is_reached_by(&bound))
            .unwrap_or(bound)
    }

    /// States that bound.
    pub fn conclude_from(
        &self,
        premises: &Premises,
        unit: &IBig,
        bound: RBig,
        stream: &mut Stream,
    ) -> Conclusion {
        let divisor = self.signed(-(unit * &self.row.scale));
        self.conclude("dual", Level::AtLeast(bound), Reason::Sum(&premises.steps, &divisor), stream)
    }

    /// Writes the cutoff, and turns the root's conclusion into one that does not assume it.
    pub fn finish(&self, root: Option<Conclusion>, stream: &mut Stream) -> Option<Conclusion> {
        let Some(Incumbent { value, .. }) = &self.incumbent else { return root };
        let Some(step) = &self.step else {
            let (end, side) = (End::upper_if(self.sense == Sense::Minimize), &self.signed(value.clone()));
            stream.close(Statement { label: "cutoff", form: Form::Objective, end, side }, Reason::Solution);
            return root;
        };
        // The objective in steps is a form with whole values.
        let terms: Vec<_> = self.row.terms.iter().map(|(var, cost)| (*var, cost / step)).collect();
        let in_steps = |label, end, side| Statement { label, form: Form::Terms(&terms), end, side };
        let (steps, scale) = (value * &self.row.scale / step, self.signed(self.row.scale.clone()));
        let better = &steps - IBig::ONE;
        stream.close(in_steps("cutoff", End::Upper, &better), Reason::Assumption);
        let from_steps = |premise: Step, steps: &RBig, stream: &mut Stream| {
            let level = Level::AtLeast(steps * step / &self.row.scale);
            self.conclude("objective", level, Reason::Sum(&[(premise, step.clone())], &scale), stream)
        };
        let mut root = root?;
        if let Level::AtLeast(bound) = &root.level {
            let least: RBig = (bound * &self.row.scale / step).ceil().into();
            let statement =
                Statement { label: "steps", form: Form::Terms(&terms), end: End::Lower, side: &least };
            let rounded = stream.derive(statement, Reason::Rounding(&[(root.step, scale.clone())], step));
            root = from_steps(rounded, &least, stream);
        }
        let assumption = stream.derive(in_steps("worse", End::Lower, &steps), Reason::Assumption);
        let worse = from_steps(assumption, &steps, stream);
        let cases =
            [Case { step: root.step, assumption: stream.open_step() }, Case { step: worse.step, assumption }];
        Some(self.conclude("join", root.level.min(worse.level), Reason::Unsplit(cases), stream))
    }
}
