//! What is reported beside cost and risk: ties, and where places go.

use super::*;

#[test]
fn of_the_plans_that_tie_the_one_with_the_least_mean_loss_is_kept() {
    let mut ties = 0;
    for seed in seeds(300) {
        let mut case = Case::random(seed, 7, 7);
        if seed % 2 == 0 {
            // One heavy scenario, in which every site fills up for the same money.
            let capacity = case.demands.iter().flatten().copied().max();
            case.demands[0].fill(5000);
            case.sites.iter_mut().for_each(|site| (site.cost, site.capacity) = (1, capacity));
        }
        case.tail = 1 + case.tail % 4;
        let chances = case.chances.clone().unwrap_or(vec![1; case.demands.len()]);
        let sum =
            |losses: &[u32]| losses.iter().zip(&chances).map(|(loss, chance)| loss * chance).sum::<u32>();
        let (instance, plans): (_, Vec<_>) = (case.instance(), case.plans().collect());
        for method in [None, Some(Method::Epsilon)] {
            let frontier = solve(&instance, &Options { method, ..options(&case) }).unwrap();
            for (point, pair) in frontier.points().iter().zip(real_pairs(&case, &instance, &frontier)) {
                let tied =
                    plans.iter().filter(|(cost, losses)| (f64::from(*cost), case.cvar(losses)) == pair);
                let sums: Vec<u32> = tied.map(|(_, losses)| sum(losses)).collect();
                let losses: Vec<u32> = point.plan().losses().map(|loss| loss.to_f64() as u32).collect();
                assert_eq!(Some(&sum(&losses)), sums.iter().min(), "seed {seed}, {method:?}: {case:?}");
                ties += usize::from(sums.iter().max() > sums.iter().min());
            }
        }
    }
    assert!(ties > 50, "only {ties} ties");
}

/// Every site fills up in the heavy scenario, which is all that the frozen cut sees. In the other, one place needs far more.
#[test]
fn of_the_plans_that_tie_under_frozen_cuts_the_least_risky_is_kept() {
    for needy in 0..4 {
        let (mut builder, mut pairs) = (Instance::builder(), Vec::new());
        for number in 0..4 {
            let (demands, capacity) =
                if number == needy { ([100_u32, 390], 400_u32) } else { ([100, 1], 100) };
            let place = builder.add_place(NewPlace::new(number.to_string(), demands));
            pairs.push((place, builder.add_site(NewSite::new(number.to_string()).capacity(capacity))));
        }
        let options = Options {
            level: RiskLevel::Tail(1.into()),
            model: Some(RiskModel::SubsetFixed),
            ..Options::default()
        };
        let frontier = solve(&builder.build(Reach::Pairs(pairs)).unwrap(), &options).unwrap();
        let risks: Vec<f64> = frontier.points().iter().map(|point| point.plan().cvar()).collect();
        assert_eq!(risks, [400.0, 300.0, 200.0, 100.0, 0.0]);
    }
}

/// Every site fills up in the first scenario, and the later a site, the more it serves in the second. Sites that share
/// a place of no demand are one component, too large to list.
#[test]
fn ties_are_broken_among_many_components_and_within_a_large_one() {
    for (count, is_joined) in [(150_u32, false), (24, true)] {
        let (mut builder, mut pairs) = (Instance::builder(), Vec::new());
        let hub = builder.add_place(NewPlace::new("hub", [0_u32, 0]));
        for number in 0..count {
            let place = builder.add_place(NewPlace::new(number.to_string(), [2000, 1 + number * 7 % count]));
            let site = builder.add_site(NewSite::new(number.to_string()).capacity(200_u32));
            pairs.extend([(place, site)].into_iter().chain(is_joined.then_some((hub, site))));
        }
        let options = Options { level: RiskLevel::Tail(1.into()), ..Options::default() };
        let frontier = solve(&builder.build(Reach::Pairs(pairs)).unwrap(), &options).unwrap();
        let calm =
            frontier.points().iter().map(|point| point.plan().losses().nth(1).unwrap().to_f64() as u32);
        let least = (0..=count).rev().map(|closed| closed * (closed + 1) / 2);
        assert_eq!(calm.collect::<Vec<_>>(), least.collect::<Vec<_>>());
    }
}

/// Four places in a square, whose sides are sites. Either pair of opposite sides covers all four, and no single swap
/// leads from one pair to the other. Each side also has a place of its own, which needs help in the calm scenario only.
#[test]
fn a_tie_that_no_swap_reaches_is_broken_in_a_large_component_without_capacities() {
    for calm in [[3_u32, 2, 3, 2], [2, 3, 2, 3], [5, 4, 1, 4], [4, 5, 4, 1]] {
        let (mut builder, mut pairs) = (Instance::builder(), Vec::new());
        let hub = builder.add_place(NewPlace::new("hub", [0_u32, 0]));
        let corners =
            [0, 1, 2, 3].map(|at| builder.add_place(NewPlace::new(format!("corner {at}"), [1000_u32, 0])));
        for number in 0..28 {
            let demands = calm.get(number).map_or([100, 0], |&demand| [0, demand]);
            let place = builder.add_place(NewPlace::new(number.to_string(), demands));
            let site = builder.add_site(NewSite::new(number.to_string()));
            let ends = [corners[number % 4], corners[(number + 1) % 4]].into_iter().filter(|_| number < 4);
            pairs.extend(ends.chain([hub, place]).map(|place| (place, site)));
        }
        let options = Options { level: RiskLevel::Tail(1.into()), ..Options::default() };
        let frontier = solve(&builder.build(Reach::Pairs(pairs)).unwrap(), &options).unwrap();
        let least = (calm[0] + calm[2]).min(calm[1] + calm[3]);
        assert_eq!(
            frontier.points()[2].plan().losses().collect::<Vec<_>>(),
            [2400, least].map(Decimal::from)
        );
    }
}

#[test]
fn no_place_or_pair_of_places_could_walk_less_at_the_same_loss() {
    for seed in seeds(300) {
        let mut case = Case::random(seed, 8, 5);
        case.cuts.clear();
        let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let minutes: Vec<[u32; 5]> =
            case.near.iter().map(|_| [(); 5].map(|()| random.random_range(0..60))).collect();
        let instance = case.instance_with(|pairs| {
            let way = |(place, site): (crate::instance::Place, Site)| {
                (place, site, minutes[place.index()][site.index()].into())
            };
            Reach::Distances(pairs.into_iter().map(way).collect())
        });
        let frontier = solve(&instance, &options(&case)).unwrap();
        real_pairs(&case, &instance, &frontier);
        for plan in frontier.points().iter().map(Point::plan) {
            let sent: Vec<_> = plan.assignment(&instance, 0).iter().map(|to| to.map(Site::index)).collect();
            let walk = |sent: &[Option<usize>]| -> u32 {
                sent.iter()
                    .enumerate()
                    .filter_map(|(place, to)| Some(case.demands[0][place] * minutes[place][(*to)?]))
                    .sum()
            };
            let is_open =
                |site: usize| plan.open_bits()[site] && instance.capacity_units_in(Site(site as u32), 0) > 0;
            let moves: Vec<(usize, usize)> = (0..sent.len())
                .filter(|&place| sent[place].is_some() && case.demands[0][place] > 0)
                .flat_map(|place| case.near[place].iter().map(move |&site| (place, site)))
                .filter(|&(_, site)| is_open(site))
                .collect();
            for (&(place, site), &(other, to)) in
                moves.iter().flat_map(|one| moves.iter().map(move |two| (one, two)))
            {
                let makes_room = sent[other] == Some(site)
                    && Some(minutes[place][site]) < sent[place].map(|own| minutes[place][own]);
                let mut changed = sent.clone();
                (changed[place], changed[other]) = (Some(site), Some(to));
                let is_better = case.loss(0, &changed) <= case.loss(0, &sent) && walk(&changed) < walk(&sent);
                assert!(!(is_better && (place == other || makes_room)), "seed {seed}: {sent:?}, {changed:?}");
            }
        }
    }
}
