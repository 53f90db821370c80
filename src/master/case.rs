//! Small random problems, and their frontiers by brute force: every set of sites and every assignment.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::job::Forced;
use crate::component::Formulation;
use crate::instance::{
    AssignmentRule, Decimal, Instance, NewPlace, NewSite, Place, Reach, RiskLevel, Site, SiteStatus,
};

#[derive(Clone, Debug, Default)]
pub(crate) struct SiteData {
    pub(crate) capacity: Option<u32>,
    pub(crate) cost: u32,
    pub(crate) status: SiteStatus,
    /// One for each scenario, or none.
    pub(crate) capacities: Vec<Option<u32>>,
    pub(crate) choice: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// One row of places for each scenario.
    pub(crate) demands: Vec<Vec<u32>>,
    pub(crate) sites: Vec<SiteData>,
    /// The sites of each place.
    pub(crate) near: Vec<Vec<usize>>,
    /// A place, a site, and a scenario in which it is out of reach.
    pub(crate) cuts: Vec<(usize, usize, usize)>,
    /// The scenarios' probabilities, in twentieths.
    pub(crate) chances: Option<Vec<u32>>,
    /// The tail's share of the probability, in twentieths.
    pub(crate) tail: u32,
    pub(crate) field: Field,
}

/// The rule of assignment, and the requirements.
#[derive(Clone, Debug, Default)]
pub(crate) struct Field {
    pub(crate) rule: AssignmentRule,
    /// For each place and site: the usual distance, and then that in each scenario. It is empty if all are ties.
    distances: Vec<Vec<Vec<u32>>>,
    required: Vec<usize>,
    districts: Vec<Vec<usize>>,
    /// In twentieths.
    floor: u32,
}

const WHOLE: u32 = 20;

/// Each formulation by name, how to force it, and whether it allows capacities.
pub(crate) const FORMULATIONS: [(&str, Forced, bool); 3] = [
    ("covering", Formulation::choose, false),
    ("flow", |_, _| Formulation::Flow, true),
    (
        "columns",
        |component, _| if component.splits_places() { Formulation::Flow } else { Formulation::Columns },
        true,
    ),
];

/// `TAILCUT_SEEDS=100` tries a hundred times as many cases.
pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("TAILCUT_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

impl Case {
    /// Small ranges make ties, zeros and twins common.
    fn plain(seed: u64, most_places: usize, most_sites: usize) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (places, sites) = (random.random_range(1..=most_places), random.random_range(1..=most_sites));
        let (scenarios, most) = (random.random_range(1..=5), *[2, 9, 3000].choose(random).unwrap());
        let costs = [1..=1, 0..=3, 900..=1100].choose(random).unwrap().clone();
        let site = |random: &mut ChaCha8Rng| SiteData {
            capacity: random.random_bool(0.9).then(|| random.random_range(0..=3 * most / 2)),
            cost: random.random_range(costs.clone()),
            status: match random.random_range(0..12) {
                0 => SiteStatus::Existing,
                1 => SiteStatus::Excluded,
                _ => SiteStatus::Candidate,
            },
            ..SiteData::default()
        };
        let density = (random.random_range(1.0..4.0) / sites as f64).min(1.0);
        let mut chances = vec![0; scenarios];
        (0..WHOLE).for_each(|_| chances[random.random_range(0..scenarios)] += 1);
        Self {
            demands: (0..scenarios)
                .map(|_| (0..places).map(|_| random.random_range(0..=most)).collect())
                .collect(),
            sites: (0..sites).map(|_| site(random)).collect(),
            near: (0..places).map(|_| (0..sites).filter(|_| random.random_bool(density)).collect()).collect(),
            cuts: Vec::new(),
            chances: (!chances.contains(&0) && random.random_bool(0.5)).then_some(chances),
            tail: random.random_range(1..=WHOLE),
            field: Field::default(),
        }
    }

    /// A case whose seed also says which it has of changing capacities, cuts and choices: none of them in two of nine.
    pub(crate) fn random(seed: u64, most_places: usize, most_sites: usize) -> Self {
        let mut case = Self::plain(seed, most_places, most_sites);
        let random = &mut ChaCha8Rng::seed_from_u64(!seed);
        let [has_losses, has_cuts, has_choices] =
            [1, 2, 4].map(|bit| random.clone().random_range(0..9) & bit != 0);
        let (scenarios, sites) = (case.demands.len(), case.sites.len());
        let most = case.demands.iter().flatten().copied().max().unwrap_or(0);
        for number in (0..sites).filter(|_| has_choices) {
            let choice = random.random_range(0..=sites / 2);
            let first = case.sites.iter().position(|site| site.choice == Some(choice));
            // Sizes stand on one spot, and other alternatives anywhere.
            if let Some(first) = first.filter(|_| random.random_bool(0.5)) {
                for near in &mut case.near {
                    near.retain(|&site| site != number);
                    near.extend(near.contains(&first).then_some(number));
                    near.sort_unstable();
                }
            }
            let site = &mut case.sites[number];
            site.choice = Some(choice).filter(|&choice| choice > 0 || sites == 2);
            match first {
                Some(_) if site.status == SiteStatus::Existing => site.status = SiteStatus::Candidate,
                None if random.random_bool(0.2) => site.status = SiteStatus::Existing,
                _ => {}
            }
        }
        for site in case.sites.iter_mut().filter(|_| has_losses) {
            let capacity = |_| match random.random_range(0..8) {
                0 | 1 => Some(0),
                2 => Some(random.random_range(0..=2 * most)),
                3 if seed.is_multiple_of(2) => None,
                _ => site.capacity,
            };
            site.capacities = (0..scenarios).map(capacity).collect();
        }
        for (place, near) in case.near.iter().enumerate().filter(|_| has_cuts) {
            let all =
                near.iter().flat_map(|&site| (0..scenarios).map(move |scenario| (place, site, scenario)));
            case.cuts.extend(all.filter(|_| random.random_bool(0.2)));
        }
        case
    }

    /// The same under a rule that the seed picks, with distances that often tie. Some have detours, required places or floors.
    pub(crate) fn in_the_field(mut self, seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed ^ 0xf1e1d);
        let rules = [
            AssignmentRule::Nearest,
            AssignmentRule::Split,
            AssignmentRule::Nearest,
            AssignmentRule::Planned,
        ];
        let rule = *rules.choose(random).unwrap();
        let [has_detours, has_required, has_floor] = [0.3, 0.3, 0.4].map(|chance| random.random_bool(chance));
        let mut distance = || {
            let usual = random.random_range(0..4);
            let own = |at| {
                if at > 0 && has_detours && random.random_bool(0.2) {
                    random.random_range(0..4)
                } else {
                    usual
                }
            };
            (0..=self.demands.len()).map(own).collect()
        };
        let distances = self.near.iter().map(|_| self.sites.iter().map(|_| distance()).collect()).collect();
        let can_open = |&site: &usize| self.sites[site].status != SiteStatus::Excluded;
        let reachable = || (0..self.near.len()).filter(|&place| self.near[place].iter().any(can_open));
        let required = reachable().filter(|_| has_required && random.random_bool(0.3)).collect();
        let mut districts = vec![Vec::new(); 3];
        reachable()
            .filter(|_| has_floor || rule == AssignmentRule::Planned)
            .for_each(|place| districts[random.random_range(0..3)].push(place));
        self.field = Field { rule, distances, required, districts, floor: random.random_range(1..=WHOLE) };
        self
    }

    pub(crate) fn with_rule(mut self, rule: AssignmentRule) -> Self {
        self.field.rule = rule;
        self
    }

    /// Whether a plan reaches the required places and every district's floor.
    pub(crate) fn is_fair(&self, is_open: impl Fn(usize) -> bool) -> bool {
        let is_reached = |place: &usize| self.near[*place].iter().any(|&site| is_open(site));
        let chance =
            |scenario: usize| u64::from(self.chances.as_ref().map_or(1, |chances| chances[scenario]));
        let mean = |place: &usize| {
            (0..self.demands.len()).map(|at| chance(at) * u64::from(self.demands[at][*place])).sum::<u64>()
        };
        let meets = |places: &Vec<usize>| {
            let reached: u64 = places.iter().filter(|place| is_reached(place)).map(mean).sum();
            u64::from(WHOLE) * reached >= u64::from(self.field.floor) * places.iter().map(mean).sum::<u64>()
        };
        self.field.required.iter().all(is_reached) && self.field.districts.iter().all(meets)
    }

    /// The open site that a place goes to of its own accord.
    pub(crate) fn nearest(
        &self,
        place: usize,
        scenario: usize,
        is_open: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let is_usable = |&site: &usize| {
            is_open(site) && self.is_in_reach(place, site, scenario) && self.capacity(site, scenario) > 0
        };
        self.near[place]
            .iter()
            .copied()
            .filter(is_usable)
            .min_by_key(|&site| (self.field.distances[place][site][scenario + 1], site))
    }

    pub(crate) fn capacity(&self, site: usize, scenario: usize) -> u32 {
        self.sites[site].capacities.get(scenario).unwrap_or(&self.sites[site].capacity).unwrap_or(u32::MAX)
    }

    /// The same, or the same without capacities. Sites that are lost stay so.
    pub(crate) fn with_capacities(mut self, keeps: bool) -> Self {
        for site in self.sites.iter_mut().filter(|_| !keeps) {
            site.capacity = None;
            site.capacities.iter_mut().for_each(|own| *own = own.filter(|&own| own == 0));
        }
        self
    }

    pub(crate) fn is_in_reach(&self, place: usize, site: usize, scenario: usize) -> bool {
        self.near[place].contains(&site) && !self.cuts.contains(&(place, site, scenario))
    }

    /// Whether a plan may open just these sites.
    pub(crate) fn allows(&self, is_open: impl Fn(usize) -> bool) -> bool {
        self.sites.iter().enumerate().all(|(site, data)| {
            let is_rival = |other: usize| {
                other != site && data.choice.is_some() && self.sites[other].choice == data.choice
            };
            let is_barred = (0..self.sites.len()).any(|other| is_rival(other) && is_open(other));
            match is_open(site) {
                true => data.status != SiteStatus::Excluded && !is_barred,
                false => data.status != SiteStatus::Existing || is_barred,
            }
        })
    }

    pub(crate) fn level(&self) -> RiskLevel {
        RiskLevel::Alpha(Decimal::from_units(i64::from(100 - self.tail * 100 / WHOLE), 2))
    }

    pub(crate) fn instance(&self) -> Instance {
        let way = |(place, site): (Place, Site)| {
            (place, site, self.field.distances[place.index()][site.index()][0].into())
        };
        self.instance_with(|pairs| match self.field.distances.is_empty() {
            true => Reach::Pairs(pairs),
            false => Reach::Distances(pairs.into_iter().map(way).collect()),
        })
    }

    /// The same, with a reach that is made from its pairs.
    pub(crate) fn instance_with(&self, reach: impl FnOnce(Vec<(Place, Site)>) -> Reach) -> Instance {
        let (mut builder, mut sites, mut pairs) = (Instance::builder(), Vec::new(), Vec::new());
        for (number, data) in self.sites.iter().enumerate() {
            let mut site = NewSite::new(format!("site {number}")).cost(data.cost).status(data.status);
            site = data.choice.iter().fold(site, |site, choice| site.choice(choice.to_string()));
            if !data.capacities.is_empty() {
                site = site.capacities(data.capacities.iter().map(|own| own.map(Decimal::from)));
            }
            sites.push(builder.add_site(data.capacity.into_iter().fold(site, NewSite::capacity)));
        }
        for (number, near) in self.near.iter().enumerate() {
            let demands = self.demands.iter().map(|row| row[number]);
            let district = self.field.districts.iter().position(|own| own.contains(&number));
            let place = NewPlace::new(format!("place {number}"), demands)
                .required(self.field.required.contains(&number));
            let place =
                builder.add_place(place.district(district.map(|own| own.to_string()).unwrap_or_default()));
            for (site, own) in self
                .field
                .distances
                .get(number)
                .into_iter()
                .flatten()
                .enumerate()
                .filter(|(site, _)| near.contains(site))
            {
                let detours = own[1..].iter().enumerate().filter(|(_, distance)| **distance != own[0]);
                detours.for_each(|(scenario, &distance)| {
                    builder.detour(place, sites[site], scenario, distance.into())
                });
            }
            pairs.extend(near.iter().map(|&site| (place, sites[site])));
            for &(_, site, scenario) in self.cuts.iter().filter(|cut| cut.0 == number) {
                builder.cut(place, sites[site], scenario);
            }
        }
        if let Some(chances) = &self.chances {
            builder.set_probabilities(
                chances.iter().map(|&n| Decimal::from_units(i64::from(n * 100 / WHOLE), 2)),
            );
        }
        builder.set_rule(self.field.rule);
        if self.field.districts.iter().any(|own| !own.is_empty()) {
            builder.set_district_floor(Decimal::from_units(i64::from(self.field.floor * 100 / WHOLE), 2));
        }
        builder.build(reach(pairs)).unwrap()
    }

    /// What is left uncovered when each place goes where it is sent.
    pub(crate) fn loss(&self, scenario: usize, sent: &[Option<usize>]) -> u32 {
        let mut loads = vec![0; self.sites.len()];
        for (site, demand) in sent.iter().zip(&self.demands[scenario]) {
            site.iter().for_each(|&site| loads[site] += demand);
        }
        let served = loads.iter().enumerate().map(|(site, &load)| self.capacity(site, scenario).min(load));
        self.demands[scenario].iter().sum::<u32>() - served.sum::<u32>()
    }

    /// The loss of some sites under the case's rule. Where places may be split, it is the shortage of the worst set of places.
    pub(crate) fn loss_of(&self, scenario: usize, open: u32) -> u32 {
        let (places, is_open) = (0..self.near.len(), |site: usize| open >> site & 1 == 1);
        let shortage = |set: u32| {
            let own = || places.clone().filter(move |place| set >> place & 1 == 1);
            let helps =
                |&site: &usize| is_open(site) && own().any(|place| self.is_in_reach(place, site, scenario));
            let wanted = own().map(|place| self.demands[scenario][place]).sum();
            (0..self.sites.len())
                .filter(helps)
                .map(|site| self.capacity(site, scenario))
                .fold(wanted, u32::saturating_sub)
        };
        match self.field.rule {
            AssignmentRule::Planned => self.least_loss(scenario, open, &mut Vec::new()),
            AssignmentRule::Nearest => self.loss(
                scenario,
                &places.map(|place| self.nearest(place, scenario, is_open)).collect::<Vec<_>>(),
            ),
            AssignmentRule::Split => (0..1 << places.len()).map(shortage).max().unwrap(),
        }
    }

    fn least_loss(&self, scenario: usize, open: u32, sent: &mut Vec<Option<usize>>) -> u32 {
        let Some(near) = self.near.get(sent.len()) else { return self.loss(scenario, sent) };
        let mut options: Vec<_> = near
            .iter()
            .filter(|&&site| open >> site & 1 == 1 && self.is_in_reach(sent.len(), site, scenario))
            .map(|&s| Some(s))
            .collect();
        options.resize(options.len().max(1), None);
        let send = |option| {
            sent.push(option);
            let loss = self.least_loss(scenario, open, sent);
            sent.pop();
            loss
        };
        options.into_iter().map(send).min().unwrap()
    }

    /// By the formula of Rockafellar and Uryasev, whose least value lies at one of the losses.
    pub(crate) fn cvar(&self, losses: &[u32]) -> f64 {
        let chances = self.chances.clone().unwrap_or(vec![1; losses.len()]);
        let mass = u64::from(self.tail * chances.iter().sum::<u32>());
        let value = |&threshold: &u32| {
            let excess =
                |(loss, &chance): (&u32, &u32)| u64::from(loss.saturating_sub(threshold)) * u64::from(chance);
            u64::from(threshold) * mass
                + u64::from(WHOLE) * losses.iter().zip(&chances).map(excess).sum::<u64>()
        };
        losses.iter().map(value).min().unwrap() as f64 / mass as f64
    }

    pub(crate) fn cost(&self, open: impl Iterator<Item = usize>) -> u32 {
        open.map(|site| &self.sites[site])
            .filter(|site| site.status != SiteStatus::Existing)
            .map(|s| s.cost)
            .sum()
    }

    /// The cost of every plan, and its least loss in each scenario.
    pub(crate) fn plans(&self) -> impl Iterator<Item = (u32, Vec<u32>)> {
        let is_plan = |open: &u32| {
            self.allows(|site| open >> site & 1 == 1) && self.is_fair(|site| open >> site & 1 == 1)
        };
        (0..1_u32 << self.sites.len()).filter(is_plan).map(|open| {
            let losses = (0..self.demands.len()).map(|s| self.loss_of(s, open));
            (self.cost((0..self.sites.len()).filter(|site| open >> site & 1 == 1)), losses.collect())
        })
    }

    /// The non-dominated pairs of cost and CVaR.
    pub(crate) fn frontier(&self) -> Vec<(f64, f64)> {
        let mut pairs: Vec<_> =
            self.plans().map(|(cost, losses)| (f64::from(cost), self.cvar(&losses))).collect();
        pairs.sort_by(|a, b| a.partial_cmp(b).unwrap());
        pairs.dedup_by(|later, kept| later.1 >= kept.1);
        pairs
    }
}
