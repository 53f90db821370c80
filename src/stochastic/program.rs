//! A two-stage program, checked and brought into the form that the methods use.

use tailcut_solver::{Constraint, Model, Sense, Var};

use super::distribution::{Distribution, Outcome};
use super::error::Error;
use super::scenario::{Change, Entry, Scenario};

/// A first stage, a second stage, and the distribution of the second stage's data.
#[derive(Clone, Debug)]
pub struct Program {
    /// To be minimised, as is the second.
    pub(super) first: Model,
    /// Its own variables come first. They are followed by one for each link, which is free and costs nothing.
    pub(super) second: Model,
    /// The variables of the first stage that the second depends on.
    pub(super) links: Vec<Var>,
    pub(super) distribution: Distribution,
    /// The user's.
    pub(super) sense: Sense,
    pub(super) notes: Vec<String>,
}

fn invalid<T>(cause: impl Into<String>) -> Result<T, Error> {
    Err(Error::Invalid(cause.into()))
}

impl Program {
    /// Joins two models of one sense. If they are maximised, the worst scenarios are those of least worth.
    ///
    /// Each link names a variable of the first stage, and the variable of the second that stands for it there. That one
    /// must cost nothing, and its bounds and its kind are ignored. The probabilities must add up to 1, within 1 %, and
    /// are used as they are.
    pub fn new(
        first: Model,
        second: &Model,
        links: &[(Var, Var)],
        scenarios: impl IntoIterator<Item = Scenario>,
    ) -> Result<Self, Error> {
        Self::with_factors(first, second, links, vec![scenarios.into_iter().collect()])
    }

    /// As [`new`](Self::new), for data that fall into independent factors. A scenario takes one outcome of each.
    pub fn with_factors(
        mut first: Model,
        second: &Model,
        links: &[(Var, Var)],
        factors: Vec<Vec<Scenario>>,
    ) -> Result<Self, Error> {
        check(&first, second, links)?;
        let sense = first.sense();
        first.set_objective(first.objective() * sense.sign());
        first.set_sense(Sense::Minimize);
        let mut copy = Reordered::new(second, links);
        let outcomes =
            |factor: Vec<Scenario>| factor.into_iter().map(|scenario| copy.outcome(scenario)).collect();
        let factors = factors.into_iter().map(outcomes).collect::<Result<_, _>>()?;
        let distribution = Distribution::new(&mut copy.model, factors)?;
        let links = links.iter().map(|link| link.0).collect();
        Ok(Self { first, second: copy.model, links, distribution, sense, notes: Vec::new() })
    }

    /// The first stage, as it was given.
    pub fn first_stage(&self) -> Model {
        let mut model = self.first.clone();
        self.restore_sense(&mut model);
        model
    }

    /// The number of scenarios. None if a `usize` does not hold it.
    pub fn scenario_count(&self) -> Option<usize> {
        self.distribution.count()
    }

    /// Choices that were made in reading its files, and that a user should hear of.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The size of each stage, and the number of scenarios, in a few sentences.
    pub fn summary(&self) -> String {
        let size = |model: &Model, vars: usize| {
            let integers = model.vars().take(vars).filter(|&var| model.is_integer(var)).count();
            format!("Rows: {}. Variables: {vars}, of which {integers} integer.", model.rows().len())
        };
        let (first, second) =
            (size(&self.first, self.first.vars().len()), size(&self.second, self.own_vars()));
        format!(
            "First stage. {first}\nSecond stage. {second} Scenarios: {}.",
            self.distribution.count_in_words()
        )
    }

    pub(super) fn restore_sense(&self, model: &mut Model) {
        model.set_objective(model.objective() * self.sense.sign());
        model.set_sense(self.sense);
    }

    /// How many variables are the second stage's own.
    pub(super) fn own_vars(&self) -> usize {
        self.second.vars().len() - self.links.len()
    }

    /// The link that a variable of the second stage stands for, if any.
    pub(super) fn link_of(&self, var: Var) -> Option<usize> {
        var.index().checked_sub(self.own_vars())
    }

    /// The first stage of a point, without the simplex's round-off at its bounds and at whole numbers.
    pub(super) fn tidy(&self, point: &[f64]) -> Vec<f64> {
        const ROUND_OFF: f64 = 1e-11;
        let tidy = |(var, &value): (Var, &f64)| {
            let (lower, upper) = self.first.bounds(var);
            (if (value - value.round()).abs() <= ROUND_OFF { value.round() } else { value })
                .max(lower)
                .min(upper)
                + 0.0
        };
        self.first.vars().zip(point).map(tidy).collect()
    }

    /// What the second stage sees of a point whose first entries are the first stage's.
    pub(super) fn linked_values(&self, point: &[f64]) -> Vec<f64> {
        self.links.iter().map(|var| point[var.index()] + 0.0).collect()
    }

    pub(super) fn is_linear(&self) -> bool {
        self.first.is_linear() && self.second.is_linear()
    }

    pub(super) fn has_binary_links(&self) -> bool {
        let is_binary = |&var: &Var| {
            let (lower, upper) = self.first.bounds(var);
            self.first.is_integer(var) && lower > -1.0 && upper < 2.0
        };
        self.links.iter().all(is_binary)
    }

    /// Whether the second stage's costs and own coefficients are the same in all scenarios, and so its feasible duals.
    pub(super) fn has_fixed_recourse(&self) -> bool {
        self.distribution.entries.iter().all(|&entry| match entry {
            Entry::Cost(_) => false,
            Entry::Coefficient(_, var) => self.link_of(var).is_some(),
            _ => true,
        })
    }

    /// The second stage with these values of its random entries.
    pub(super) fn realize(&self, values: &[f64]) -> Model {
        let mut model = self.second.clone();
        self.distribution.entries.iter().zip(values).for_each(|(entry, &value)| entry.set(&mut model, value));
        model
    }
}

fn check(first: &Model, second: &Model, links: &[(Var, Var)]) -> Result<(), Error> {
    for (model, stage) in [(first, "first"), (second, "second")] {
        model.validate().or_else(|error| invalid(format!("the {stage} stage: {error}")))?;
        if model.has_disjunctions() {
            let parts = "special ordered sets, indicator rows or semi-continuous variables";
            return invalid(format!("the {stage} stage has {parts}, which are not supported"));
        }
    }
    if first.sense() != second.sense() {
        return invalid("one stage is minimised, and the other maximised");
    }
    let mut is_linked = [vec![false; first.vars().len()], vec![false; second.vars().len()]];
    for &(var, stand_in) in links {
        if first.var(var.index()).is_none() || second.var(stand_in.index()).is_none() {
            return invalid("a link must name a variable of the first stage, and then one of the second");
        }
        if [var, stand_in]
            .iter()
            .zip(&mut is_linked)
            .any(|(var, seen)| std::mem::replace(&mut seen[var.index()], true))
        {
            return invalid("a variable is in two links");
        }
        if second.cost(stand_in) != 0.0 {
            return invalid(format!(
                "{} must be 0, as it stands for one of the first stage",
                Entry::Cost(stand_in).describe(second)
            ));
        }
    }
    Ok(())
}

/// Adds a variable with the cost, bounds, kind and name of one in another model.
pub(super) fn copy_var(from: &Model, var: Var, to: &mut Model) -> Var {
    let (lower, upper) = from.bounds(var);
    let copy = to.add_continuous(from.cost(var), lower..=upper);
    to.set_integer(copy, from.is_integer(var));
    from.var_name(var).into_iter().for_each(|name| to.set_var_name(copy, name));
    copy
}

/// A row in the variables of another model.
pub(super) fn map_row(row: &Constraint, image: impl Fn(Var) -> Var) -> Constraint {
    Constraint::between(row.lower(), row.terms().iter().map(|&(var, a)| (image(var), a)), row.upper())
}

/// The user's second stage, with its links last and to be minimised.
struct Reordered<'a> {
    given: &'a Model,
    model: Model,
    /// The copy of each given variable.
    images: Vec<Var>,
    own_vars: usize,
}

impl<'a> Reordered<'a> {
    fn new(given: &'a Model, links: &[(Var, Var)]) -> Self {
        let (mut model, mut images) = (Model::default(), Vec::from_iter(given.vars()));
        let mut is_own = vec![true; images.len()];
        links.iter().for_each(|link| is_own[link.1.index()] = false);
        for var in given.vars().filter(|var| is_own[var.index()]) {
            images[var.index()] = copy_var(given, var, &mut model);
        }
        let own_vars = model.vars().len();
        for &(_, stand_in) in links {
            let copy = copy_var(given, stand_in, &mut model);
            model.set_bounds(copy, f64::NEG_INFINITY, f64::INFINITY);
            model.set_integer(copy, false);
            images[stand_in.index()] = copy;
        }
        for row in given.rows() {
            let copy = model.add_row(map_row(given.constraint(row), |var| images[var.index()]));
            given.row_name(row).into_iter().for_each(|name| model.set_row_name(copy, name));
        }
        model.set_objective((model.objective() + given.offset()) * given.sense().sign());
        Self { given, model, images, own_vars }
    }

    fn outcome(&self, Scenario { probability, parent, changes: given }: Scenario) -> Result<Outcome, Error> {
        let mut changes = Vec::with_capacity(given.len());
        for change in given {
            match change {
                Change::Entry(entry, value) => changes.push(self.change(entry, value)?),
                Change::Side(row, value) => {
                    let sides = [Entry::RowLower(row), Entry::RowUpper(row)];
                    let [lower, upper] =
                        sides.map(|side| self.check_place(side).map(|()| side.get(self.given)));
                    let (lower, upper) = (lower?, upper?);
                    if lower.is_finite() == upper.is_finite() && lower != upper {
                        return invalid(format!(
                            "{} is given, but it has two or none: give both",
                            sides[0].describe(self.given)
                        ));
                    }
                    for (side, _) in sides.into_iter().zip([lower, upper]).filter(|side| side.1.is_finite()) {
                        changes.push(self.change(side, value)?);
                    }
                }
            }
        }
        Ok(Outcome { probability, parent, changes })
    }

    fn check_place(&self, entry: Entry) -> Result<(), Error> {
        let is_known = entry.var().is_none_or(|var| self.given.var(var.index()).is_some())
            && entry.row().is_none_or(|row| self.given.row(row.index()).is_some());
        if is_known {
            Ok(())
        } else {
            invalid("a scenario changes a variable or a row that the second stage does not have")
        }
    }

    fn change(&self, entry: Entry, value: f64) -> Result<(Entry, f64), Error> {
        self.check_place(entry)?;
        let image = entry.map(|row| row, |var| self.images[var.index()]);
        if image.row().is_none() && image.var().is_some_and(|var| var.index() >= self.own_vars) {
            return invalid(format!(
                "{} belongs to the first stage, which cannot be random",
                entry.describe(self.given)
            ));
        }
        let Some(value) = entry.admit(value) else {
            return invalid(format!("a scenario makes {} {value}", entry.describe(self.given)));
        };
        Ok((image, if let Entry::Cost(_) = entry { self.given.sense().sign() * value } else { value }))
    }
}
