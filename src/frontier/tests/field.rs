//! The three rules of assignment, required places and district floors, alone and together with hazards, sizes and ties.

use super::*;

/// What a plan's flows leave uncovered, once they have been shown to keep within reach, demands and capacities.
pub(super) fn split_loss(case: &Case, plan: &Plan, scenario: usize) -> u32 {
    let mut unserved = case.demands[scenario].clone();
    let mut rooms: Vec<u32> = (0..case.sites.len()).map(|site| case.capacity(site, scenario)).collect();
    for Flow { place, site, amount } in plan.flows(&case.instance(), scenario) {
        assert!(plan.open().contains(&site) && case.is_in_reach(place.index(), site.index(), scenario));
        for left in [&mut unserved[place.index()], &mut rooms[site.index()]] {
            *left = left.checked_sub(amount.to_f64() as u32).unwrap();
        }
    }
    unserved.iter().sum()
}

/// Where no plan meets the requirements, the run must say so.
#[track_caller]
fn assert_settles(case: &Case, frontier: Result<Frontier, Error>, expected: &[(f64, f64)], seed: u64) {
    match frontier {
        Err(Error::Invalid(cause)) if expected.is_empty() => {
            assert!(cause.contains("place") || cause.contains("district"), "{cause}")
        }
        frontier => assert_proves(case, frontier, expected, seed),
    }
}

#[test]
fn the_default_method_agrees_with_brute_force_by_tables_and_by_each_formulation() {
    let (mut harmed, mut impossible, mut late) = (0, 0, 0);
    // The last has a site that costs nothing and is worth nothing, behind one that the relaxation buys in part.
    for seed in seeds(900).chain([1949]) {
        let (case, forced) = case_and_formulation(seed, 7, 7);
        let case = case.in_the_field(seed);
        let (instance, expected) = (case.instance(), case.frontier());
        assert_settles(&case, solve(&instance, &options(&case)), &expected, seed);
        assert_settles(&case, solve_by(forced, &instance, &options(&case)), &expected, seed);
        let dearest = case.plans().max_by_key(|plan| plan.0).map(|plan| case.cvar(&plan.1));
        harmed += usize::from(
            case.field.rule == AssignmentRule::Nearest && dearest > expected.last().map(|pair| pair.1),
        );
        impossible += usize::from(expected.is_empty());
        late += usize::from(expected.first().is_some_and(|first| first.0 > 0.0));
    }
    assert!(harmed > 20 && impossible > 2 && late > 50, "{harmed}, {impossible}, {late}");
}

#[test]
fn every_method_of_the_paper_agrees_with_brute_force_or_is_matched_by_it() {
    for seed in seeds(240) {
        let case = Case::random(seed, 6, 6).in_the_field(seed);
        let (instance, expected) = (case.instance(), case.frontier());
        let exact = Options {
            model: Some([RiskModel::Classical, RiskModel::Subset][seed as usize % 2]),
            method: Some([Method::Epsilon, Method::BalancedBox][seed as usize / 2 % 2]),
            recourse: [Recourse::Assignment, Recourse::Assignment, Recourse::Auto][seed as usize % 3],
            without: if seed % 5 == 0 { vec![Addition::Envelopes] } else { Vec::new() },
            ..options(&case)
        };
        assert_settles(&case, solve(&instance, &exact), &expected, seed);
        let inexact = match seed % 7 % 2 {
            0 => Options { method: Some(Method::Matheuristic), ..exact },
            _ => Options { model: Some(RiskModel::SubsetFixed), ..exact },
        };
        if !expected.is_empty() {
            let frontier = solve(&instance, &inexact).unwrap();
            let least = |cost: f64| expected[expected.partition_point(|best| best.0 <= cost) - 1].1;
            for (point, (cost, cvar)) in frontier.points().iter().zip(real_pairs(&case, &instance, &frontier))
            {
                assert!(point.lower_bound() <= least(cost) && least(cost) <= cvar, "seed {seed}");
            }
        }
    }
}

#[test]
fn trees_and_tables_agree_on_larger_cases() {
    for seed in seeds(90) {
        let (case, forced) = case_and_formulation(seed, 18, 13);
        let case = case.in_the_field(seed);
        let instance = case.instance();
        let listed = solve(&instance, &options(&case)).map(|listed| real_pairs(&case, &instance, &listed));
        assert_settles(
            &case,
            solve_by(forced, &instance, &options(&case)),
            &listed.unwrap_or_default(),
            seed,
        );
    }
}

#[test]
fn a_range_of_budgets_starts_at_the_cheapest_plan_or_names_its_cost() {
    let mut refused = 0;
    for seed in seeds(300) {
        let case = Case::random(seed, 7, 6).in_the_field(seed);
        let (instance, whole) = (case.instance(), case.frontier());
        let Some(dearest) = whole.last().map(|last| last.0 as u64 + 2) else { continue };
        let (low, width) = (seed * 7919 % dearest, seed % 3 * dearest / 3);
        let within = |budget: u64| whole.partition_point(|pair| pair.0 <= budget as f64);
        let expected = &whole[within(low).saturating_sub(1)..within(low + width)];
        let budget = Some((low as u32).into()..=((low + width) as u32).into());
        for method in [None, Some(Method::Epsilon), Some(Method::BalancedBox)] {
            let frontier = solve(&instance, &Options { budget: budget.clone(), method, ..options(&case) });
            if let Err(error) = &frontier {
                assert!(
                    error.to_string().ends_with(&format!("costs {}", whole[0].0)),
                    "seed {seed}: {error}"
                );
                refused += 1;
            }
            assert_settles(&case, frontier, expected, seed);
        }
    }
    assert!(refused > 30, "{refused}");
}

#[test]
fn a_plan_that_misses_a_floor_is_evaluated_all_the_same() {
    for seed in seeds(100) {
        let case = Case::random(seed, 7, 7).in_the_field(seed);
        let plan = evaluate(&case.instance(), case.level(), &[]).unwrap();
        let open = plan.open().iter().map(|site| 1 << site.index()).sum();
        let losses: Vec<u32> = (0..case.demands.len()).map(|scenario| case.loss_of(scenario, open)).collect();
        assert!(
            plan.losses().eq(losses.iter().map(|&loss| loss.into())) && plan.cvar() == case.cvar(&losses),
            "seed {seed}"
        );
    }
}
