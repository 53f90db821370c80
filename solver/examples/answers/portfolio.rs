//! The guide's exercise: the callback in one context only.

use tailcut_solver::callback;

use super::*;

#[test]
fn only_lazy_rows_keep_the_answer_right() -> Result<(), Error> {
    let scenarios = draw_scenarios();
    let (mut model, shares) = portfolio();
    let rho = model.add_continuous(1.0, -100.0..);
    let cuts = SubsetCuts { scenarios: &scenarios, shares, rho };
    let cvar = |contexts| {
        let only = callback(contexts, |context| cuts.invoke(context));
        Ok::<_, Error>(
            Solver::new(model.clone())?.solve_with(&Settings::default(), &only)?.objective().unwrap(),
        )
    };
    let right = Solver::new(classical(&scenarios))?.solve(&Settings::default())?.objective().unwrap();
    assert!((cvar(Contexts::CANDIDATE)? - right).abs() < 10.0 * TOLERANCE);
    assert!(cvar(Contexts::RELAXATION)? < right - 1.0);
    Ok(())
}
