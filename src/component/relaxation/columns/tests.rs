//! Column generation with flow covers, against every pattern and every set of sites.

use rand::{RngExt, SeedableRng};

use super::block::Block;
use super::pricing::Pricer;
use super::{Rounds, generate};
use crate::component::dual::root_fixes;
use crate::component::relaxation::lagrangian::{Lagrangian, Subproblem};
use crate::component::restricted::Pattern;
use crate::component::{Multipliers, Weights};
use crate::instance::{Instance, NewPlace, NewSite, Reach};
use crate::recourse::{Evaluator, Network, Stop, members};

/// Two scenarios, and sites that hold two or three places.
fn network(seed: u64) -> Network {
    let (random, mut builder) = (&mut rand_chacha::ChaCha8Rng::seed_from_u64(seed), Instance::builder());
    let place = |at: u32| {
        builder.add_place(NewPlace::new(at.to_string(), [(); 2].map(|()| random.random_range(50..200_u32))))
    };
    let (places, mut pairs): (Vec<_>, _) = ((0..10).map(place).collect(), Vec::new());
    for at in 0..7 {
        let site = builder.add_site(NewSite::new(at.to_string()).capacity(random.random_range(150..450_u32)));
        pairs.extend(places.iter().filter(|_| random.random_bool(0.5)).map(|&place| (place, site)));
    }
    Network::new(&builder.build(Reach::Pairs(pairs)).unwrap()).unwrap()
}

#[test]
fn pricing_finds_the_best_pattern_under_tolls_and_the_bound_holds() {
    let (mut tolled, mut overflowing) = (0, 0);
    for seed in 0..200 {
        let (network, weights) = (network(seed), Weights::new(vec![1.0, 0.5], 1e-9));
        let component = network.components.iter().max_by_key(|own| own.sites.len()).unwrap();
        let (fixes, sites) = (&root_fixes(component), component.sites.len());
        let (budget, enough) = (3 + seed as i64 % 3, weights.value(&component.totals));
        let mut lagrangian = Lagrangian::new(component, &weights);
        let (bound, mut relaxed) = generate(
            &mut lagrangian,
            Subproblem { fixes, budget, enough, is_thorough: true },
            Multipliers::inherit(None, component.places.len(), vec![0, 1]).widened(),
            Rounds { least: 12, most: 12, accuracy: 0.0 },
            &Stop::never(),
        );
        for set in (0..1_u128 << sites).filter(|set| i64::from(set.count_ones()) == budget) {
            let open = members(set).map(|site| site as u32).collect();
            let loss = weights.value(&Evaluator::default().choice_now(component, open).losses);
            assert!(weights.proven(bound.value) <= loss, "seed {seed}");
        }

        let mut block = Block::new(&lagrangian, 0..1, fixes, &mut relaxed);
        let pattern = |site, places| Pattern { places, site, share: 0.0, age: 0, is_dormant: false };
        let all = |(site, reach): (u32, &Vec<u32>)| (0..1 << reach.len()).map(move |own| pattern(site, own));
        block.lp.patterns = (0..).zip(&component.reach).flat_map(all).collect();
        block.assemble();
        for (site, best) in block.review().into_iter().enumerate() {
            let most = Pricer::default().price(&block, site, 0.0, 0.0).most;
            assert!((most - best.unwrap().max(0.0)).abs() < 0.01, "seed {seed}: {most}, {best:?}");
            for term in block.cover_terms[site].iter().filter(|own| block.lp.duals[own.row as usize] > 1.0) {
                let load: f64 =
                    members(term.places).map(|at| block.demands[block.reach(site)[at] as usize]).sum();
                tolled += 1;
                overflowing += usize::from(load > block.capacities[site]);
            }
        }
    }
    assert!(tolled > 100 && overflowing > 30, "{tolled} tolls, {overflowing} on more than a site holds");
}
