//! Schedules and flows that are whole at some optimum, and near misses that are not, against brute force.

use std::cell::Cell;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{Constraint, Model, Sense, Settings};

use crate::models::whole;
use crate::oracle::{assert_solves, for_seeds, optimum, solve};

/// Four jobs on one machine, with costs on their starts. One `flaw` may spoil the whole numbers or the differences.
fn schedule(rng: &mut ChaCha8Rng, flaw: u32) -> Model {
    let half = |kind: u32| if flaw == kind { 0.5 } else { 0.0 };
    let mut model = Model::new(Sense::Minimize);
    let starts = [(); 4].map(|()| model.add_continuous(whole(rng, -1, 4), whole(rng, 0, 5) + half(0)..=30.0));
    let lengths = [(); 4].map(|()| whole(rng, 1, 6));
    for (a, b) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
        let (is_before, unit) = (model.add_binary(0.0), *[1.0, 1.0, 3.0, 0.1].choose(rng).unwrap());
        let apart = |sign: f64, big: f64| {
            [(starts[b], sign * unit), (starts[a], -sign * unit), (is_before, big * unit)]
        };
        model.add_row(Constraint::at_least(apart(1.0, -40.0 - half(1)), (lengths[a] - 40.0) * unit));
        model.add_row(Constraint::at_least(apart(-1.0, 40.0), (lengths[b] + half(2)) * unit));
    }
    let [a, b, c, _] = starts;
    let terms = match flaw {
        3 => vec![(a, 1.0), (b, 1.0)],
        4 => vec![(a, 2.0), (c, -1.0)],
        5 => vec![(a, 1.0), (c, -1.0), (b, 1.0)],
        _ => vec![(a, 1.0), (c, -1.0)],
    };
    model.add_row(Constraint::at_least(terms, whole(rng, 15, 25)));
    model.add_row(Constraint::between(6.0, [(a, 1.0), (b, -1.0)], 8.0));
    model
}

/// Five customers go to three sites, which have room for a few each. One `flaw` may spoil the whole numbers or the network.
fn assignment(rng: &mut ChaCha8Rng, flaw: u32) -> Model {
    let half = |kind: u32| if flaw == kind { 0.5 } else { 0.0 };
    let mut model = Model::new(Sense::Minimize);
    let shares = [(); 5].map(|()| [(); 3].map(|()| model.add_continuous(whole(rng, 1, 9), 0.0..=1.0)));
    for own in shares {
        let unit = *[1.0, -1.0, 3.0].choose(rng).unwrap();
        model.add_row(Constraint::equal(own.map(|share| (share, unit)), unit));
    }
    for site in 0..3 {
        let room = (model.add_binary(whole(rng, 0, 5)), -whole(rng, 2, 3) + half(0));
        let mut terms: Vec<_> = shares.iter().map(|own| (own[site], 1.0)).chain([room]).collect();
        terms[0].1 += 2.0 * half(1);
        model.add_row(Constraint::at_most(terms, half(2)));
    }
    // Three more arcs join three more nodes in a circle, which is odd unless the last arc is turned round.
    let circle = [(); 3].map(|()| model.add_continuous(-whole(rng, 3, 4), 0.0..=1.0));
    let (switch, turn) = (model.add_binary(1.0), if flaw == 3 { 1.0 } else { -1.0 });
    model.add_row(Constraint::at_most([(circle[0], 1.0), (circle[1], 1.0), (switch, -1.0)], 0.0));
    model.add_row(Constraint::at_most([(circle[1], 1.0), (circle[2], 1.0)], 1.0));
    model.add_row(Constraint::at_most([(circle[0], 1.0), (circle[2], turn)], (1.0 + turn) / 2.0));
    // The first two arcs meet at a further node, so that each has three ends.
    if flaw == 4 {
        model.add_row(Constraint::equal([(circle[0], 1.0), (circle[1], -1.0), (shares[0][0], 1.0)], 0.0));
    }
    model
}

/// Solves models with each of so many flaws, and with none. Only a flaw may make the optimum fractional, and each must.
fn check(flaws: usize, draw: fn(&mut ChaCha8Rng, u32) -> Model) {
    let fractional = Cell::new([0; 8]);
    for_seeds(400, |rng| {
        let flaw = rng.random_range(0..8);
        let model = draw(rng, flaw);
        let best = optimum(&model);
        assert_solves(&model, &solve(&model, &Settings::default()), best);
        let mut counts = fractional.get();
        counts[flaw as usize] += u32::from(best.is_some_and(|best| (best - best.round()).abs() > 0.1));
        fractional.set(counts);
    });
    let counts = fractional.get();
    assert!(counts.iter().enumerate().all(|(flaw, &count)| (count > 0) == (flaw < flaws)), "{counts:?}");
}

#[test]
fn times_are_taken_for_whole_only_where_some_optimum_is() {
    check(6, schedule);
}

#[test]
fn flows_are_taken_for_whole_only_where_some_optimum_is() {
    check(5, assignment);
}
