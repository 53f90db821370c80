//! The guide's exercise: user cuts for relaxations whose roads do not connect all towns.

use super::*;

#[test]
fn user_cuts_raise_the_bound_before_any_loop_is_whole() -> Result<(), Error> {
    let (model, roads) = two_roads_each();
    let cuts = callback(Contexts::CANDIDATE | Contexts::RELAXATION, |context| {
        match context {
            Context::Candidate(mut candidate) => {
                let rows = candidate.point().map(|point| subtour_rows(&roads, point));
                rows.into_iter().flatten().for_each(|row| candidate.reject(row));
            }
            Context::Relaxation(mut node) => {
                subtour_rows(&roads, node.point()).into_iter().for_each(|row| node.add_cut(row));
            }
            _ => {}
        }
        Ok(())
    });
    let lazily = Solver::new(model.clone())?.solve_with(&bare(), &one_loop(&roads))?;
    let eagerly = Solver::new(model)?.solve_with(&bare(), &cuts)?;
    assert_eq!(eagerly.objective(), lazily.objective());
    let [lazily, eagerly] = [lazily.counters(), eagerly.counters()];
    assert!(eagerly.user_cuts > 0 && eagerly.nodes < lazily.nodes, "{eagerly:?} against {lazily:?}");
    Ok(())
}
