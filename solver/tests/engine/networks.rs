//! Network designs, against brute force and against a search without their cuts.

use std::cell::Cell;
use std::sync::Arc;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    Constraint, Contexts, CutSource, Event, Feature, Lp, LpStatus, Model, Recorder, Sense, Settings, Solver,
};

use crate::callbacks::lazily;
use crate::models::{self, any_settings, whole};
use crate::oracle::{assert_solves, bare, best_of, enumerate, for_seeds, show, solve};

/// Nodes are equations or not, in either sign and any unit. Arcs may share a switch, have none, or come from outside.
fn tangled_network(rng: &mut ChaCha8Rng) -> Model {
    let (mut model, nodes) = (Model::new(Sense::Minimize), rng.random_range(3..7));
    let switches: Vec<_> = (0..7).map(|_| model.add_binary(whole(rng, 5, 30))).collect();
    let mut balances = vec![Vec::new(); nodes + 1];
    for arc in 0..3 * nodes {
        let (head, tail) = (arc % nodes, (arc % nodes + rng.random_range(1..=nodes)) % (nodes + 1));
        let has_switch = rng.random_bool(0.85);
        let flow = model.add_continuous(whole(rng, 0, 2) + if has_switch { 0.0 } else { 9.0 }, 0.0..=50.0);
        if has_switch {
            let capacity = if rng.random_bool(0.3) { whole(rng, 1, 6) } else { 40.0 };
            model.add_row(Constraint::at_most(
                [(flow, 1.0), (switches[rng.random_range(0..7)], -capacity)],
                0.0,
            ));
        }
        balances[head].push((flow, 1.0));
        balances[tail].push((flow, -1.0));
    }
    for terms in &balances[..nodes] {
        let unit = [1.0, -1.0, 2.5, -0.5][rng.random_range(0..4)];
        let (terms, side) = (terms.iter().map(|&(var, a)| (var, a * unit)), unit * whole(rng, -4, 9) / 2.0);
        model.add_row(match rng.random_range(0..6) {
            0 => Constraint::at_least(terms, side),
            1 => Constraint::at_most(terms, side),
            _ => Constraint::equal(terms, side),
        });
    }
    model
}

fn only_network_cuts() -> Settings {
    bare().feature(Feature::Cuts, true).feature(Feature::NetworkCuts, true)
}

/// The most by which any flow under a solution's switches breaks a row.
fn worst_violation(model: &Model, solution: &[f64], row: &Constraint) -> f64 {
    let mut model = model.clone();
    for var in model.vars() {
        model.set_cost(var, -row.terms().iter().filter(|term| term.0 == var).map(|term| term.1).sum::<f64>());
    }
    let mut lp = Lp::new(&model).unwrap();
    for var in model.vars().filter(|&var| model.is_integer(var)) {
        lp.set_bounds(var, solution[var.index()], solution[var.index()]).unwrap();
    }
    assert_eq!(lp.solve(&Settings::default()).unwrap(), LpStatus::Optimal);
    row.violation(&lp.values())
}

#[test]
fn no_dicut_removes_any_flow() {
    let cuts = Cell::new(0);
    for_seeds(100, |rng| {
        let (model, recorder) = (tangled_network(rng), Arc::new(Recorder::new()));
        let outcome =
            Solver::new(model.clone()).unwrap().solve(&only_network_cuts().observer(recorder.clone()));
        let solutions = enumerate(&model);
        assert_solves(&model, &outcome.unwrap(), best_of(&model, &solutions));
        for event in
            recorder.events().iter().take_while(|event| !matches!(event, Event::CandidateAccepted { .. }))
        {
            if let Event::CutAdded { row, source: CutSource::FlowCover, .. } = event {
                cuts.set(cuts.get() + 1);
                let holds = |solution: &Vec<f64>| worst_violation(&model, solution, row) < 1e-6;
                assert!(solutions.iter().all(holds), "{row:?} in {}", show(&model));
            }
        }
    });
    assert!(cuts.get() > 100, "only {} cuts", cuts.get());
}

#[test]
fn networks_match_brute_force_with_and_without_lazy_rows() {
    for_seeds(200, |rng| {
        let model = tangled_network(rng);
        let (best, (relaxed, rows)) = (best_of(&model, &enumerate(&model)), models::split(rng, &model));
        assert_solves(&model, &Solver::new(model.clone()).unwrap().solve(&any_settings(rng)).unwrap(), best);
        let lazy = lazily(&rows, Contexts::CANDIDATE);
        assert_solves(
            &model,
            &Solver::new(relaxed).unwrap().solve_with(&any_settings(rng), &lazy).unwrap(),
            best,
        );
    });
}

/// Dicuts describe the spanning arborescences, so they alone close the gap that a big M leaves.
#[test]
fn dicuts_prove_a_spanning_tree_at_the_root() {
    for_seeds(10, |rng| {
        let (mut model, nodes) = (Model::new(Sense::Minimize), 12);
        let (mut balances, mut costs) = (vec![Vec::new(); nodes], vec![vec![0.0; nodes]; nodes]);
        for (a, b) in (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))) {
            costs[a][b] = whole(rng, 1, 999);
            for (head, tail) in [(a, b), (b, a)] {
                let (flow, open) = (model.add_continuous(0.0, 0.0..), model.add_binary(costs[a][b]));
                model.add_row(Constraint::at_most([(flow, 1.0), (open, -500.0)], 0.0));
                balances[head].push((flow, 1.0));
                balances[tail].push((flow, -1.0));
            }
        }
        balances.drain(1..).for_each(|terms| _ = model.add_row(Constraint::equal(terms, 1.0)));
        let (mut joined, mut prim) = (vec![0], 0.0);
        while joined.len() < nodes {
            let edges =
                (0..nodes).filter(|a| !joined.contains(a)).flat_map(|a| joined.iter().map(move |&b| (a, b)));
            let (cost, node) = edges.map(|(a, b)| (costs[a.max(b)][a.min(b)] as u32, a)).min().unwrap();
            prim += f64::from(cost);
            joined.push(node);
        }
        let [with, without] = [only_network_cuts(), bare()].map(|settings| {
            Solver::new(model.clone()).unwrap().solve(&settings.node_limit(1)).unwrap().bound()
        });
        assert!(with == prim && without < prim / 10.0, "{with} and {without} for {prim}");
    });
}

/// Several commodities share the links of a ring, whose capacity comes in whole modules. Any flow may go dearly by air.
fn shared_ring(rng: &mut ChaCha8Rng) -> Model {
    let (mut model, nodes) = (Model::new(Sense::Minimize), 4);
    let modules: Vec<_> = (0..nodes).map(|_| model.add_integer(whole(rng, 10, 30), 0.0..=2.0)).collect();
    let mut loads: Vec<_> = modules.iter().map(|&count| vec![(count, -whole(rng, 5, 14))]).collect();
    for source in 0..3 {
        let mut balances: Vec<_> =
            (0..nodes).map(|_| vec![(model.add_continuous(40.0, 0.0..=9.0), 1.0)]).collect();
        for (link, way) in (0..nodes).flat_map(|link| [(link, 1.0), (link, -1.0)]) {
            let flow = model.add_continuous(whole(rng, 0, 1), 0.0..=40.0);
            loads[link].push((flow, 1.0));
            balances[link].push((flow, way));
            balances[(link + 1) % nodes].push((flow, -way));
        }
        balances.remove(source);
        balances
            .into_iter()
            .for_each(|terms| _ = model.add_row(Constraint::equal(terms, whole(rng, 0, 7) / 2.0)));
    }
    loads.into_iter().for_each(|terms| _ = model.add_row(Constraint::at_most(terms, 0.0)));
    model
}

#[test]
fn deep_cuts_remove_no_flow_and_raise_the_bound_with_and_without_lazy_rows() {
    let gaps = [0.0, 0.0].map(Cell::new);
    for_seeds(25, |rng| {
        let model = shared_ring(rng);
        let (solutions, settings) =
            (enumerate(&model), bare().feature(Feature::Cuts, true).feature(Feature::MirCuts, true));
        let best = best_of(&model, &solutions);
        for (relaxed, rows) in [(model.clone(), Vec::new()), models::split(rng, &model)] {
            let lazy = lazily(&rows, if rows.is_empty() { Contexts::NONE } else { Contexts::CANDIDATE });
            let recorder = Arc::new(Recorder::new());
            let settings = settings.clone().eager_cuts(true).observer(recorder.clone());
            assert_solves(&model, &Solver::new(relaxed).unwrap().solve_with(&settings, &lazy).unwrap(), best);
            for event in
                recorder.events().iter().take_while(|event| !matches!(event, Event::CandidateAccepted { .. }))
            {
                if let Event::CutAdded { row, source: CutSource::Mir, .. } = event {
                    let holds = |solution: &Vec<f64>| worst_violation(&model, solution, row) < 1e-6;
                    assert!(solutions.iter().all(holds), "{row:?} in {}", show(&model));
                }
            }
        }
        for (is_eager, gap) in [false, true].into_iter().zip(&gaps) {
            let root = solve(&model, &settings.clone().eager_cuts(is_eager).node_limit(1));
            gap.update(|gap| gap + best.unwrap() - root.bound());
        }
    });
    assert!(gaps[1].get() < 0.8 * gaps[0].get(), "{gaps:?}");
}
