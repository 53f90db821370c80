//! Any sequence of changes of a solver, against a model that is built afresh from a plain record of them.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    Basis, BasisStatus, Constraint, Contexts, Expression, Indicator, Model, Outcome, Row, Sense, Settings,
    Solver, Sos, SosKind, Status, Var, callback,
};

use crate::models::{self, INFINITY, any_settings, whole};
use crate::oracle::{assert_solves, bare, for_seeds, is_near, optimum, show};

struct Column {
    var: Var,
    cost: f64,
    bounds: (f64, f64),
    is_integer: bool,
}

/// What the model should be. It shares no code with the model's own changes.
struct Record {
    sense: Sense,
    offset: f64,
    columns: Vec<Column>,
    rows: Vec<(Row, Constraint)>,
    sets: Vec<Sos>,
    indicators: Vec<Indicator>,
}

impl Record {
    fn of(model: &Model) -> Self {
        let column = |var| Column {
            var,
            cost: model.cost(var),
            bounds: model.bounds(var),
            is_integer: model.is_integer(var),
        };
        Record {
            sense: model.sense(),
            offset: model.offset(),
            columns: model.vars().map(column).collect(),
            rows: model.rows().map(|row| (row, model.constraint(row).clone())).collect(),
            sets: Vec::new(),
            indicators: Vec::new(),
        }
    }

    fn build(&self) -> Model {
        let mut model = Model::new(self.sense);
        model.set_offset(self.offset);
        for column in &self.columns {
            let var = model.add_continuous(column.cost, column.bounds.0..=column.bounds.1);
            model.set_integer(var, column.is_integer);
        }
        let pairs: Vec<(Var, Var)> = self.columns.iter().map(|column| column.var).zip(model.vars()).collect();
        let new = |old: Var| pairs.iter().find(|pair| pair.0 == old).map(|pair| pair.1);
        let terms =
            |terms: &[(Var, f64)]| Vec::from_iter(terms.iter().filter_map(|&(var, a)| Some((new(var)?, a))));
        let row = |row: &Constraint| Constraint::between(row.lower(), terms(row.terms()), row.upper());
        self.rows.iter().for_each(|entry| _ = model.add_row(row(&entry.1)));
        self.sets.iter().for_each(|set| model.add_sos(Sos::new(set.kind(), terms(set.members()))));
        for indicator in &self.indicators {
            if let Some(switch) = new(indicator.var()) {
                model.add_indicator(Indicator::new(switch, indicator.value(), row(indicator.constraint())));
            }
        }
        model
    }

    fn any_row(&self, rng: &mut ChaCha8Rng, model: &Model) -> Constraint {
        let anchor = models::anchor(rng, model);
        let row = models::row_near(rng, model, &anchor);
        let is_kept = |term: &(Var, f64)| self.columns.iter().any(|column| column.var == term.0);
        Constraint::between(row.lower(), row.terms().iter().copied().filter(is_kept), row.upper())
    }

    /// Makes one change in both. With `is_mixed`, bounds stay finite and variables may be integer.
    fn change(&mut self, rng: &mut ChaCha8Rng, solver: &mut Solver, is_mixed: bool) {
        let any_bounds = |rng: &mut ChaCha8Rng| {
            let lower = whole(rng, -1, 1);
            if is_mixed { (lower, lower + whole(rng, 0, 2)) } else { models::any_bounds(rng) }
        };
        let (at, row_at) = (rng.random_range(0..self.columns.len()), (0..self.rows.len()).choose(rng));
        let (var, number) = (self.columns[at].var, whole(rng, -3, 3));
        let is_switch = self.indicators.iter().any(|indicator| indicator.var() == var);
        match (rng.random_range(0..13), row_at) {
            (0, _) => {
                self.columns[at].cost = number;
                solver.set_cost(var, number).unwrap();
            }
            (1, _) if !is_switch => {
                let bounds = any_bounds(rng);
                self.columns[at].bounds = bounds;
                solver.set_bounds(var, bounds.0, bounds.1).unwrap();
            }
            (2, _) => {
                let row = self.any_row(rng, solver.model());
                self.rows.push((solver.add_row(row.clone()).unwrap(), row));
            }
            (3 | 4, _) => {
                let (bounds, count) = (any_bounds(rng), rng.random_range(0..4));
                let rows: Vec<_> =
                    (0..count).filter_map(|_| self.rows.choose(rng).map(|entry| entry.0)).collect();
                let entries: Vec<_> = rows.into_iter().map(|row| (row, whole(rng, -2, 2))).collect();
                let var = solver.add_column(number, bounds.0..=bounds.1, &entries).unwrap();
                self.columns.push(Column { var, cost: number, bounds, is_integer: false });
                for (row, given) in &mut self.rows {
                    let added = entries.iter().filter(|entry| entry.0 == *row).map(|entry| (var, entry.1));
                    *given = Constraint::between(
                        given.lower(),
                        given.terms().iter().copied().chain(added),
                        given.upper(),
                    );
                }
            }
            (5, _) => {
                let gone = self.columns.extract_if(1.., |_| rng.random_bool(0.2));
                solver.remove_vars(&Vec::from_iter(gone.map(|column| column.var))).unwrap();
            }
            (6, _) => {
                let gone = self.rows.extract_if(.., |_| rng.random_bool(0.3));
                solver.remove_rows(&Vec::from_iter(gone.map(|entry| entry.0))).unwrap();
            }
            (7, Some(row_at)) => {
                let (row, given) = &mut self.rows[row_at];
                let lower = if rng.random_bool(0.2) { -INFINITY } else { given.lower() + number };
                *given = Constraint::between(lower, given.terms().iter().copied(), given.upper() + number);
                solver.set_row_bounds(*row, given.lower(), given.upper()).unwrap();
            }
            (8, Some(row_at)) => {
                let (row, given) = &mut self.rows[row_at];
                let others = given.terms().iter().copied().filter(|term| term.0 != var);
                *given = Constraint::between(given.lower(), others.chain([(var, number)]), given.upper());
                solver.set_coefficient(*row, var, number).unwrap();
            }
            (9, _) => {
                self.sense = if rng.random() { Sense::Minimize } else { Sense::Maximize };
                solver.set_sense(self.sense);
            }
            (10, _) => {
                self.offset = number;
                self.columns.iter_mut().for_each(|column| column.cost = whole(rng, -3, 3));
                let objective: Expression = self.columns.iter().map(|column| column.cost * column.var).sum();
                solver.set_objective(objective + number).unwrap();
            }
            (11, _) if is_mixed && !is_switch => {
                self.columns[at].is_integer ^= true;
                solver.set_integer(var, self.columns[at].is_integer).unwrap();
            }
            (12, _) => {
                let all = [BasisStatus::Basic, BasisStatus::AtLower, BasisStatus::AtUpper];
                let mut any = |count: usize| Vec::from_iter((0..count).map(|_| *all.choose(rng).unwrap()));
                let basis = Basis::new(any(solver.model().vars().len()), any(solver.model().rows().len()));
                solver.set_basis(&basis).unwrap();
            }
            _ => {}
        }
    }
}

/// A callback keeps even a linear program in the tree.
fn solve_in_tree(model: &Model) -> Outcome {
    Solver::new(model.clone())
        .unwrap()
        .solve_with(&bare(), &callback(Contexts::CANDIDATE, |_| Ok(())))
        .unwrap()
}

/// The duals, the reduced costs and the basis must meet the conditions of optimality.
#[track_caller]
fn assert_proves(model: &Model, outcome: &Outcome) {
    let (point, basis) = (outcome.values().unwrap(), outcome.basis().unwrap());
    let assert_fits = |multiplier: f64, value: f64, (lower, upper): (f64, f64), status: BasisStatus| {
        let pull = model.sense().sign() * multiplier;
        assert!(
            (pull < 1e-6 || is_near(value, lower)) && (pull > -1e-6 || is_near(value, upper)),
            "{}",
            show(model)
        );
        assert!(status != BasisStatus::Basic || multiplier.abs() < 1e-6);
    };
    for var in model.vars() {
        let priced: f64 = model.column(var).iter().map(|&(row, a)| a * outcome.dual(row).unwrap()).sum();
        let reduced = outcome.reduced_cost(var).unwrap();
        assert!(is_near(reduced + priced, model.cost(var)), "{}", show(model));
        assert_fits(reduced, point[var.index()], model.bounds(var), basis.vars()[var.index()]);
    }
    for (row, activity) in model.rows().zip(model.activities(point)) {
        let sides = (model.constraint(row).lower(), model.constraint(row).upper());
        assert_fits(outcome.dual(row).unwrap(), activity, sides, basis.rows()[row.index()]);
    }
    let basics = basis.vars().iter().chain(basis.rows()).filter(|&&status| status == BasisStatus::Basic);
    assert_eq!(basics.count(), model.rows().len());
}

#[test]
fn a_linear_program_has_the_optimum_of_its_rebuilt_self_and_proves_it() {
    for_seeds(300, |rng| {
        let model = models::linear(rng);
        let (mut record, mut solver) = (Record::of(&model), Solver::new(model).unwrap());
        for _ in 0..12 {
            (0..rng.random_range(0..4)).for_each(|_| record.change(rng, &mut solver, false));
            let (rebuilt, outcome) = (record.build(), solver.solve(&any_settings(rng)).unwrap());
            assert_eq!(solver.model().compacted().unwrap().0, rebuilt);
            let (model, expected) = (solver.model(), solve_in_tree(&rebuilt));
            assert_eq!(outcome.status(), expected.status(), "{}", show(model));
            match expected.status() {
                Status::Optimal => {
                    assert_solves(model, &outcome, expected.objective());
                    assert_proves(model, &outcome);
                    assert_eq!(solver.solve(&Settings::default()).unwrap().counters().iterations, 0);
                }
                Status::Unbounded => {
                    let rate = model.objective_value(outcome.ray().unwrap()) - model.offset();
                    assert!(model.sense().sign() * rate < 0.0);
                }
                _ => assert_eq!(
                    outcome.farkas().map(<[f64]>::len).unwrap_or(model.rows().len()),
                    model.rows().len()
                ),
            }
        }
    });
}

#[test]
fn a_mixed_program_has_the_optimum_of_its_rebuilt_self_and_the_duals_of_its_linear_parts() {
    for_seeds(200, |rng| {
        let model = models::small_mixed(rng);
        let (mut record, mut solver) = (Record::of(&model), Solver::new(model).unwrap());
        let settings = any_settings(rng);
        for _ in 0..8 {
            (0..rng.random_range(0..4)).for_each(|_| record.change(rng, &mut solver, true));
            let (mut rebuilt, outcome) = (record.build(), solver.solve(&settings).unwrap());
            assert_solves(solver.model(), &outcome, optimum(&rebuilt));
            if let Some(values) = outcome.values() {
                let mut fixed = solver.fixed(values).unwrap();
                let held = fixed.solve(&settings).unwrap();
                assert_solves(solver.model(), &held, outcome.objective());
                assert_proves(fixed.model(), &held);
            }
            rebuilt.vars().for_each(|var| rebuilt.set_integer(var, false));
            let (relaxed, expected) =
                (solver.solve_linear_relaxation(&settings).unwrap(), solve_in_tree(&rebuilt));
            assert_eq!(relaxed.status(), expected.status());
            if let Some(objective) = expected.objective() {
                assert!(is_near(relaxed.objective().unwrap(), objective));
                assert_proves(solver.model(), &relaxed);
            }
        }
    });
}

#[test]
fn sets_and_indicator_rows_keep_their_variables_through_removals() {
    for_seeds(200, |rng| {
        let model = models::small_mixed(rng);
        let (mut record, mut solver) = (Record::of(&model), Solver::new(model.clone()).unwrap());
        let members: Vec<_> = model.vars().map(|var| (var, whole(rng, 0, 9))).collect();
        record.sets.push(Sos::new(SosKind::Two, members.into_iter().filter(|_| rng.random())));
        solver.add_sos(record.sets[0].clone()).unwrap();
        for switch in
            model.vars().filter(|&var| model.is_integer(var) && model.bounds(var) == (0.0, 1.0)).take(3)
        {
            record.indicators.push(Indicator::new(switch, rng.random(), record.any_row(rng, &model)));
            solver.add_indicator(record.indicators.last().unwrap().clone()).unwrap();
        }
        for _ in 0..5 {
            solver.add_start(model.vars().zip(models::anchor(rng, &model))).unwrap();
            (0..3).for_each(|_| record.change(rng, &mut solver, true));
            let (rebuilt, outcome) = (record.build(), solver.solve(&Settings::default()).unwrap());
            assert_eq!(solver.model().compacted().unwrap().0, rebuilt);
            assert_solves(solver.model(), &outcome, solve_in_tree(&rebuilt).objective());
            if let Some(values) = outcome.values() {
                let held = solver.fixed(values).unwrap().solve(&Settings::default()).unwrap();
                assert_solves(solver.model(), &held, outcome.objective());
            }
        }
    });
}

#[test]
fn what_was_removed_cannot_be_used_and_a_refused_change_changes_nothing() {
    let mut model = Model::default();
    let [gone, kept] = [1.0, 2.0].map(|cost| model.add_continuous(cost, 0.0..));
    let [old, row] = [9, 1].map(|least| model.add_row((gone + kept).geq(least)));
    let mut solver = Solver::new(model).unwrap();
    solver.solve(&Settings::default()).unwrap();
    solver.remove_vars(&[gone, gone]).and_then(|()| solver.remove_rows(&[old])).unwrap();
    let before = solver.model().clone();
    let refusals = [
        solver.set_cost(gone, 1.0),
        solver.set_bounds(gone, 0.0, 1.0),
        solver.set_integer(gone, true),
        solver.set_objective(kept + gone),
        solver.set_objective(f64::NAN * kept),
        solver.set_coefficient(row, gone, 1.0),
        solver.set_coefficient(old, kept, 1.0),
        solver.set_coefficient(row, kept, f64::NAN),
        solver.set_row_bounds(old, 0.0, 1.0),
        solver.add_row(gone.leq(1)).map(drop),
        solver.add_column(1.0, 0.0.., &[(row, 1.0), (old, 1.0)]).map(drop),
        solver.add_column(1.0, 0.0.., &[(row, f64::MAX), (row, f64::MAX)]).map(drop),
        solver.add_sos(Sos::new(SosKind::One, [(gone, 1.0)])),
        solver.remove_vars(&[kept, gone]),
        solver.remove_rows(&[row, old]),
        solver.set_basis(&Basis::new([], [])),
    ];
    assert_eq!(refusals.iter().position(Result::is_ok), None);
    assert_eq!(solver.model(), &before);
    let outcome = solver.solve(&Settings::default()).unwrap();
    assert_eq!((outcome.values(), outcome.duals()), (Some(&[0.0, 1.0][..]), Some(&[0.0, 2.0][..])));
    assert_eq!((solver.cost_range(gone), solver.cost_range(kept)), (None, Some((0.0, INFINITY))));
    let misuses: [fn(&mut Model, Var, Row); 3] = [
        |model, var, _| model.set_cost(var, 1.0),
        |model, _, row| model.set_row_bounds(row, 0.0, 1.0),
        |model, var, _| _ = model.add_row(var.leq(1)),
    ];
    for misuse in misuses {
        let mut model = before.clone();
        misuse(&mut model, gone, old);
        assert!(Solver::new(model).unwrap_err().to_string().contains("removed"));
    }
}
