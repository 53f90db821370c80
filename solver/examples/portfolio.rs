//! A portfolio of at most three assets with the least CVaR, by subset cuts.
//!
//! The CVaR is the mean loss of the `TAIL` worst scenarios, so it is at least the mean loss of any `TAIL` of them.
//! The callback sorts a point's losses and gives the one row that matters. The answer is checked against the
//! classical model, which has a variable and a row for every scenario (Rockafellar and Uryasev 2000).
//!
//! `cargo run -p tailcut-solver --example portfolio`

#[cfg(test)]
#[path = "answers/portfolio.rs"]
mod answer;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tailcut_solver::{
    Callback, CallbackError, Constraint, Context, Contexts, Error, Model, Sense, Settings, Solver, Var,
};

const ASSETS: usize = 8;
const MOST_HELD: f64 = 3.0;
const SCENARIOS: usize = 200;
const TAIL: usize = 20;
/// A row must be violated by more than the solver's own tolerance.
const TOLERANCE: f64 = 1e-5;

/// What each asset loses in one scenario, in per cent.
type Scenario = [f64; ASSETS];

struct SubsetCuts<'a> {
    scenarios: &'a [Scenario],
    shares: [Var; ASSETS],
    rho: Var,
}

impl SubsetCuts<'_> {
    /// `rho >=` the mean loss of the point's own worst scenarios, if the point violates that.
    fn separate(&self, point: &[f64]) -> Option<Constraint> {
        let loss = |scenario: &Scenario| {
            scenario.iter().zip(self.shares).map(|(l, x)| l * point[x.index()]).sum::<f64>()
        };
        let mut worst: Vec<&Scenario> = self.scenarios.iter().collect();
        worst.sort_by(|a, b| loss(b).total_cmp(&loss(a)));
        let terms = worst[..TAIL]
            .iter()
            .flat_map(|losses| self.shares.into_iter().zip(losses.map(|l| -l / TAIL as f64)));
        Some(Constraint::at_least(terms.chain([(self.rho, 1.0)]), 0.0))
            .filter(|cut| cut.violation(point) > TOLERANCE)
    }
}

impl Callback for SubsetCuts<'_> {
    fn contexts(&self) -> Contexts {
        Contexts::CANDIDATE | Contexts::RELAXATION
    }

    fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError> {
        match context {
            // Without this the answer would be wrong.
            Context::Candidate(mut candidate) => {
                if let Some(cut) = candidate.point().and_then(|point| self.separate(point)) {
                    candidate.reject(cut);
                }
            }
            // Without this it would only come later.
            Context::Relaxation(mut relaxation) => {
                if let Some(cut) = self.separate(relaxation.point()) {
                    relaxation.add_cut(cut);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// Shares that add up to one, of which few are above zero.
fn portfolio() -> (Model, [Var; ASSETS]) {
    let mut model = Model::new(Sense::Minimize);
    let shares = [(); ASSETS].map(|()| model.add_continuous(0.0, 0.0..=1.0));
    let held = [(); ASSETS].map(|()| model.add_binary(0.0));
    model.add_row(Constraint::equal(shares.map(|share| (share, 1.0)), 1.0));
    model.add_row(Constraint::at_most(held.map(|held| (held, 1.0)), MOST_HELD));
    for (share, held) in shares.into_iter().zip(held) {
        model.add_row(Constraint::at_most([(share, 1.0), (held, -1.0)], 0.0));
    }
    (model, shares)
}

fn classical(scenarios: &[Scenario]) -> Model {
    let (mut model, shares) = portfolio();
    let threshold = model.add_continuous(1.0, ..);
    for losses in scenarios {
        let excess = model.add_continuous(1.0 / TAIL as f64, 0.0..);
        let terms = shares.into_iter().zip(*losses).chain([(threshold, -1.0), (excess, -1.0)]);
        model.add_row(Constraint::at_most(terms, 0.0));
    }
    model
}

fn draw_scenarios() -> Vec<Scenario> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut draw = |_| {
        let market: f64 = random.random_range(-4.0..3.0);
        std::array::from_fn(|asset| market * (asset as f64 - 1.0) / 4.0 + random.random_range(-5.0..4.0))
    };
    (0..SCENARIOS).map(&mut draw).collect()
}

fn main() -> Result<(), Error> {
    let scenarios = draw_scenarios();
    let (mut model, shares) = portfolio();
    // Before the first cut nothing holds `rho` up, so it needs a bound that no loss falls below.
    let rho = model.add_continuous(1.0, -100.0..);
    let cuts = SubsetCuts { scenarios: &scenarios, shares, rho };
    let outcome = Solver::new(model)?.solve_with(&Settings::default(), &cuts)?;

    let expected = Solver::new(classical(&scenarios))?.solve(&Settings::default())?;
    let [cvar, check] = [&outcome, &expected].map(|found| found.objective().unwrap_or(f64::NAN));
    for (asset, share) in shares.into_iter().filter_map(|share| outcome.value(share)).enumerate() {
        if share > TOLERANCE {
            println!("asset {asset}: {:.0} %", 100.0 * share);
        }
    }
    let counters = outcome.counters();
    println!(
        "CVaR {cvar:.3} with {} subset cuts; the classical model gives {check:.3}",
        counters.lazy_rows + counters.user_cuts
    );
    assert!((cvar - check).abs() < 10.0 * TOLERANCE);
    Ok(())
}
