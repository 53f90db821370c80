//! Every answer of the simplex comes with a certificate, which is checked here against the model.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::format::{ModelFile, basis_text, parse_basis};
use tailcut_solver::{
    Basis, BasisStatus, Constraint, Feature, Interrupt, Lp, LpStatus, Model, Sense, Settings, Solver, Status,
};

use crate::iis::chain_with_losses;
use crate::models::{self, any_bounds, whole};
use crate::oracle::{assert_solves, for_seeds, is_near, show};

/// The least that `factor * x` can be between two bounds. A factor that is only noise counts as zero.
fn least(factor: f64, (lower, upper): (f64, f64)) -> f64 {
    let bound = if factor > 0.0 { lower } else { upper };
    if factor.abs() < 1e-8 && bound.is_infinite() { 0.0 } else { factor * bound }
}

/// The least value of `costs x` that these multipliers of the rows prove.
fn dual_bound(model: &Model, mut costs: Vec<f64>, multipliers: &[f64]) -> f64 {
    let mut bound = 0.0;
    for (row, &multiplier) in model.rows().map(|row| model.constraint(row)).zip(multipliers) {
        bound += least(multiplier, (row.lower(), row.upper()));
        row.terms().iter().for_each(|&(var, a)| costs[var.index()] -= multiplier * a);
    }
    bound + model.vars().map(|var| least(costs[var.index()], model.bounds(var))).sum::<f64>()
}

fn solve_and_certify(model: &Model, lp: &mut Lp) -> LpStatus {
    let (status, sign) = (lp.solve(&Settings::default()).unwrap(), model.sense().sign());
    let costs: Vec<f64> = model.vars().map(|var| sign * model.cost(var)).collect();
    match status {
        LpStatus::Optimal => {
            assert!(
                model.violation(&lp.values()) < 1e-6
                    && is_near(model.objective_value(&lp.values()), lp.objective())
            );
            let duals: Vec<f64> = model.rows().map(|row| sign * lp.dual(row)).collect();
            assert!(
                is_near(sign * dual_bound(model, costs, &duals) + model.offset(), lp.objective()),
                "{}",
                show(model)
            );
        }
        LpStatus::Infeasible => {
            assert!(dual_bound(model, vec![0.0; costs.len()], &lp.farkas().unwrap()) > 0.0, "{}", show(model))
        }
        _ => {
            let ray = lp.ray().unwrap();
            let noise = 1e-9 * ray.iter().map(|rate| rate.abs()).sum::<f64>();
            let stays = |rate: f64, (lower, upper): (f64, f64)| {
                (rate > -noise || lower.is_infinite()) && (rate < noise || upper.is_infinite())
            };
            assert!(costs.iter().zip(&ray).map(|(cost, rate)| cost * rate).sum::<f64>() < 0.0);
            assert!(model.vars().all(|var| stays(ray[var.index()], model.bounds(var))));
            assert!(
                model
                    .rows()
                    .map(|row| model.constraint(row))
                    .all(|row| stays(row.activity(&ray) / 4000.0, (row.lower(), row.upper())))
            );
        }
    }
    status
}

#[test]
fn cold_solves_are_certified_and_presolve_agrees() {
    for_seeds(600, |rng| {
        let model = models::linear(rng);
        let mut lp = Lp::new(&model).unwrap();
        let outcome = Solver::new(model.clone()).unwrap().solve(&Settings::default()).unwrap();
        match solve_and_certify(&model, &mut lp) {
            LpStatus::Unbounded => assert_eq!(outcome.status(), Status::Unbounded, "{}", show(&model)),
            status => assert_solves(&model, &outcome, (status == LpStatus::Optimal).then(|| lp.objective())),
        }
    });
}

#[test]
fn warm_solves_are_certified_after_every_kind_of_change() {
    for_seeds(200, |rng| {
        let mut model = models::linear(rng);
        let mut lp = Lp::new(&model).unwrap();
        for _ in 0..12 {
            let var = model.vars().nth(rng.random_range(0..model.vars().len())).unwrap();
            let ((lower, upper), cost) = (any_bounds(rng), whole(rng, -3, 3));
            match (rng.random_range(0..5), model.rows().next_back()) {
                (0, _) => {
                    lp.set_bounds(var, lower, upper).map(|()| model.set_bounds(var, lower, upper)).unwrap()
                }
                (1, _) => lp.set_cost(var, cost).map(|()| model.set_cost(var, cost)).unwrap(),
                (2, Some(row)) => lp
                    .set_row_bounds(row, lower, upper)
                    .map(|()| model.set_row_bounds(row, lower, upper))
                    .unwrap(),
                (3, _) => {
                    let entries: Vec<_> = model.rows().map(|row| (row, whole(rng, -1, 1))).collect();
                    let added = lp.add_column(cost, lower, upper, &entries).unwrap();
                    model = with_column(&model, (cost, lower, upper), &entries);
                    assert_eq!(model.vars().next_back(), Some(added));
                }
                _ => {
                    let anchor = models::anchor(rng, &model);
                    let row = models::row_near(rng, &model, &anchor);
                    assert_eq!(lp.add_row(&row).unwrap(), model.add_row(row));
                }
            }
            if rng.random_bool(0.7) {
                solve_and_certify(&model, &mut lp);
            }
        }
    });
}

fn with_column(
    model: &Model,
    (cost, lower, upper): (f64, f64, f64),
    entries: &[(tailcut_solver::Row, f64)],
) -> Model {
    let mut wider = Model::new(model.sense());
    wider.set_offset(model.offset());
    model
        .vars()
        .for_each(|var| _ = wider.add_continuous(model.cost(var), model.bounds(var).0..=model.bounds(var).1));
    let added = wider.add_continuous(cost, lower..=upper);
    for &(row, a) in entries {
        let row = model.constraint(row);
        wider.add_row(Constraint::between(
            row.lower(),
            row.terms().iter().copied().chain([(added, a)]),
            row.upper(),
        ));
    }
    wider
}

#[test]
fn a_cutoff_ends_a_solve_only_if_the_optimum_is_beyond_it() {
    for_seeds(200, |rng| {
        let model = models::structured(rng);
        let mut lp = Lp::new(&model).unwrap();
        if lp.solve(&Settings::default()).unwrap() == LpStatus::Optimal {
            let solve = |shift: f64| {
                Lp::new(&model)
                    .unwrap()
                    .solve(&Settings::default().cutoff(lp.objective() + model.sense().sign() * shift))
            };
            assert_eq!((solve(1e-3).unwrap(), solve(-1.0).unwrap()), (LpStatus::Optimal, LpStatus::Cutoff));
        }
    });
}

/// Beale's example, on which the textbook rule cycles.
#[test]
fn a_cycling_example_is_solved() {
    let mut model = Model::new(Sense::Minimize);
    let x = [-0.75, 150.0, -0.02, 6.0].map(|cost| model.add_continuous(cost, 0.0..));
    model.add_row(Constraint::at_most(x.into_iter().zip([0.25, -60.0, -0.04, 9.0]), 0.0));
    model.add_row(Constraint::at_most(x.into_iter().zip([0.5, -90.0, -0.02, 3.0]), 0.0));
    model.add_row(Constraint::at_most([(x[2], 1.0)], 1.0));
    let mut lp = Lp::new(&model).unwrap();
    assert_eq!(solve_and_certify(&model, &mut lp), LpStatus::Optimal);
    assert!(is_near(lp.objective(), -0.05));
}

/// Within its range, a cost or a side needs no pivot and moves the optimum as its value or its dual says. Past it,
/// the basis must change.
#[test]
fn ranges_are_those_in_which_the_basis_stays_optimal() {
    let ends_passed = std::cell::Cell::new(0);
    for_seeds(150, |rng| {
        let model = models::linear(rng);
        let mut lp = Lp::new(&model).unwrap();
        if solve_and_certify(&model, &mut lp) != LpStatus::Optimal {
            return assert_eq!(lp.cost_range(model.vars().next().unwrap()), None);
        }
        let check = |lp: &Lp, now: f64, range: (f64, f64), slope: f64, change: &dyn Fn(&mut Model, f64)| {
            assert!(range.0 <= now + 1e-6 && now <= range.1 + 1e-6, "{now} {range:?} {}", show(&model));
            for (end, sign) in [(range.0, -1.0), (range.1, 1.0)] {
                let inside = if end.is_finite() { end + (now - end) / 100.0 } else { now + 100.0 * sign };
                let solve = |value: f64| {
                    let mut changed = model.clone();
                    change(&mut changed, value);
                    let mut again = Lp::new(&changed).unwrap();
                    again.set_basis(&lp.basis()).unwrap();
                    let is_optimal = again.solve(&Settings::default()).unwrap() == LpStatus::Optimal;
                    let is_on_line = is_near(again.objective(), lp.objective() + slope * (value - now));
                    (is_optimal && is_on_line, again.basis() == lp.basis())
                };
                assert!(
                    end.abs() > 1e6 && end.is_finite() || solve(inside).0,
                    "{now} {range:?} {}",
                    show(&model)
                );
                if end.abs() < 1e6 {
                    assert_ne!(
                        solve(end + sign * (1.0 + end.abs())),
                        (true, true),
                        "{now} {range:?} {}",
                        show(&model)
                    );
                    ends_passed.set(ends_passed.get() + 1);
                }
            }
        };
        for var in model.vars() {
            let range = lp.cost_range(var).unwrap();
            check(&lp, model.cost(var), range, lp.value(var), &|model, cost| model.set_cost(var, cost));
        }
        for row in model.rows() {
            let (range, constraint) = (lp.side_range(row).unwrap(), model.constraint(row));
            let (lower, upper, activity) =
                (constraint.lower(), constraint.upper(), constraint.activity(&lp.values()));
            let (to_lower, to_upper) = (activity - lower, upper - activity);
            if lower == upper {
                check(&lp, lower, range, lp.dual(row), &|model, side| model.set_row_bounds(row, side, side));
            } else if to_lower + 1e-6 < to_upper {
                check(&lp, lower, range, lp.dual(row), &|model, side| model.set_row_bounds(row, side, upper));
            } else if to_upper + 1e-6 < to_lower {
                check(&lp, upper, range, lp.dual(row), &|model, side| model.set_row_bounds(row, lower, side));
            }
        }
    });
    assert!(ends_passed.get() > 500);
}

#[test]
fn a_basis_that_went_through_a_file_needs_no_pivot() {
    for_seeds(200, |rng| {
        let file = ModelFile::new(models::linear(rng));
        let (mut lp, mut again) = (Lp::new(&file.model).unwrap(), Lp::new(&file.model).unwrap());
        let status = solve_and_certify(&file.model, &mut lp);
        let basis = parse_basis(basis_text(&file, &lp.basis()).unwrap().as_bytes(), &file).unwrap();
        assert_eq!(basis, lp.basis());
        again.set_basis(&basis).unwrap();
        assert_eq!(solve_and_certify(&file.model, &mut again), status);
        assert!(status != LpStatus::Optimal || again.iterations() == 0, "{}", show(&file.model));

        let statuses = [BasisStatus::Basic, BasisStatus::AtLower, BasisStatus::AtUpper];
        let mut draw =
            |count: usize| (0..count).map(|_| statuses[rng.random_range(0..3)]).collect::<Vec<_>>();
        again.set_basis(&Basis::new(draw(basis.vars().len()), draw(basis.rows().len()))).unwrap();
        assert_eq!(solve_and_certify(&file.model, &mut again), status);
    });
}

/// Each row is infeasible at first, which is too many for the dual method to list.
#[test]
fn a_long_chain_of_rows_is_priced_in_parts() {
    for_seeds(5, |rng| {
        let mut model = Model::new(Sense::Minimize);
        let vars: Vec<_> = (0..2000).map(|_| model.add_continuous(1.0, 0.0..)).collect();
        let (mut carried, mut total) = (0.0, 0.0);
        for pair in vars.windows(2) {
            let need = whole(rng, 1, 999);
            model.add_row(Constraint::at_least([(pair[0], 1.0), (pair[1], 1.0)], need));
            // From the left, it is best to meet each row with its right variable.
            carried = f64::max(need - carried, 0.0);
            total += carried;
        }
        let mut lp = Lp::new(&model).unwrap();
        assert_eq!(lp.solve(&Settings::default()).unwrap(), LpStatus::Optimal);
        assert!(model.violation(&lp.values()) < 1e-6 && is_near(model.objective_value(&lp.values()), total));
    });
}

/// Small models side by side, with rows enough for presolve. The last has this status, and the others an optimum.
fn side_by_side(rng: &mut ChaCha8Rng, last: LpStatus) -> Model {
    let mut model = Model::default();
    loop {
        let (part, is_last) = (models::linear(rng), model.rows().len() >= 100);
        let status = Lp::new(&part).unwrap().solve(&Settings::default()).unwrap();
        if status != if is_last { last } else { LpStatus::Optimal } {
            continue;
        }
        let copy = |var| {
            model
                .add_continuous(part.sense().sign() * part.cost(var), part.bounds(var).0..=part.bounds(var).1)
        };
        let vars: Vec<_> = part.vars().map(copy).collect();
        for row in part.rows().map(|row| part.constraint(row)) {
            let terms = row.terms().iter().map(|&(var, a)| (vars[var.index()], a));
            model.add_row(Constraint::between(row.lower(), terms, row.upper()));
        }
        if is_last {
            return model;
        }
    }
}

#[test]
fn presolved_solves_are_certified_on_the_whole_model() {
    for_seeds(40, |rng| {
        for status in [LpStatus::Optimal, LpStatus::Infeasible, LpStatus::Unbounded] {
            let model = side_by_side(rng, status);
            let mut lp = Lp::new(&model).unwrap();
            assert_eq!(solve_and_certify(&model, &mut lp), status);
            let iterations = lp.iterations();
            assert_eq!(solve_and_certify(&model, &mut lp), status);
            assert!(status != LpStatus::Optimal || lp.iterations() == iterations);
        }
    });
}

#[test]
fn a_presolved_solve_heeds_its_limits_and_goes_on_afterwards() {
    for_seeds(20, |rng| {
        let model = side_by_side(rng, LpStatus::Optimal);
        let (fresh, settings) = (Lp::new(&model).unwrap(), Settings::default());
        let (mut plain, mut presolved) = (fresh.clone(), fresh.clone());
        plain.solve(&settings.clone().feature(Feature::Presolve, false)).unwrap();
        presolved.solve(&settings).unwrap();
        let interrupt = Interrupt::new();
        interrupt.trigger();
        let limits = [
            (settings.clone().interrupt(interrupt), LpStatus::Interrupted),
            (settings.clone().work_limit(1), LpStatus::WorkLimit),
            (settings.clone().work_limit((presolved.work() - fresh.work()) * 2 / 3), LpStatus::WorkLimit),
            (settings.clone().cutoff(plain.objective() - 1.0), LpStatus::Cutoff),
            (settings.cutoff(plain.objective() + 1e-3), LpStatus::Optimal),
        ];
        for (settings, status) in limits {
            let mut lp = fresh.clone();
            assert_eq!(lp.solve(&settings).unwrap(), status);
            assert_eq!(solve_and_certify(&model, &mut lp), LpStatus::Optimal);
            assert!(is_near(lp.objective(), plain.objective()));
        }
    });
}

#[test]
fn an_infeasible_chain_is_proven_so_without_an_iteration() {
    for kept_share in [1.0, 0.991] {
        let model = chain_with_losses(2000, kept_share);
        let mut lp = Lp::new(&model).unwrap();
        assert_eq!((solve_and_certify(&model, &mut lp), lp.iterations()), (LpStatus::Infeasible, 0));
    }
}

/// The lightest truss on a grid that is held at its left edge and carries a load at its right. Lengths and cosines have eight
/// decimals, so many reduced costs are 1e-8 and not zero.
fn truss(width: i32, height: i32) -> Model {
    let rounded = |value: f64| (value * 1e8).round() / 1e8;
    let joints: Vec<[i32; 2]> = (0..width).flat_map(|x| (0..height).map(move |y| [x, y])).collect();
    let (mut model, mut forces) = (Model::default(), vec![[Vec::new(), Vec::new()]; joints.len()]);
    for (from, to) in (0..joints.len()).flat_map(|to| (0..to).map(move |from| (from, to))) {
        let bar = [0, 1].map(|axis| f64::from(joints[to][axis] - joints[from][axis]));
        for sign in [1.0, -1.0].into_iter().filter(|_| bar[0] <= 2.0) {
            let length = bar[0].hypot(bar[1]);
            let force = model.add_continuous(rounded(length), 0.0..);
            for (axis, cosine) in bar.map(|part| rounded(sign * part / length)).into_iter().enumerate() {
                forces[from][axis].push((force, cosine));
                forces[to][axis].push((force, -cosine));
            }
        }
    }
    for (joint, [across, up]) in joints.into_iter().zip(forces).filter(|entry| entry.0[0] > 0) {
        model.add_row(Constraint::equal(across, 0.0));
        model.add_row(Constraint::equal(up, f64::from(joint == [width - 1, height / 2])));
    }
    model
}

#[test]
fn a_row_that_asks_for_less_than_the_optimum_is_refuted_however_large_its_multipliers() {
    for (width, height) in (5..13).flat_map(|width| [(width, 3), (width, 4)]) {
        let mut model = truss(width, height);
        let mut warm = Lp::new(&model).unwrap();
        assert_eq!(solve_and_certify(&model, &mut warm), LpStatus::Optimal);
        let cut =
            Constraint::at_most(model.vars().map(|var| (var, model.cost(var))), 0.99 * warm.objective());
        warm.add_row(&cut).unwrap();
        model.add_row(cut);
        for mut lp in [warm, Lp::new(&model).unwrap()] {
            assert_eq!(lp.solve(&Settings::default()).unwrap(), LpStatus::Infeasible, "{width} {height}");
            let multipliers = lp.farkas().unwrap();
            let largest = multipliers.iter().fold(0.0, |largest, y| y.abs().max(largest));
            let multipliers: Vec<f64> = multipliers.iter().map(|y| y / largest).collect();
            assert!(
                dual_bound(&model, vec![0.0; model.vars().len()], &multipliers) > 1e-6,
                "{width} {height}"
            );
        }
    }
}

#[test]
fn a_chain_that_grows_past_all_digits_is_never_called_infeasible() {
    for (factor, links) in [(2.0, 70), (30.0, 14), (1000.0, 7)] {
        let mut model = Model::default();
        let mut last = model.add_continuous(0.0, 1.0..);
        for _ in 0..links {
            let next = model.add_continuous(0.0, 0.0..);
            model.add_row(next.geq(factor * last));
            last = next;
        }
        let status = Lp::new(&model).unwrap().solve(&Settings::default());
        assert!(!matches!(status, Ok(LpStatus::Infeasible)), "{factor}");
    }
}
