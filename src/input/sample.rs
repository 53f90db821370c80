//! Scenarios that are drawn in place of a table's own.
//!
//! Hazards and probabilities belong to the table's scenarios. So each of those is a *stratum*, which gets its share of
//! the draws and passes its hazards on to them: a flood of one year in two stays one, however many years are drawn.

use std::collections::BinaryHeap;

use super::choices::DrawFrom;
use super::demand::Demands;
use super::error::Error;
use super::law::{DemandLaw, Round};
use super::source::Source;
use super::table::Table;
use super::{number, probabilities};
use crate::instance::Decimal;
use crate::message::Setting;

/// The draws count as equally likely if that changes no stratum's probability by more than this share of it.
const SLACK: f64 = 0.02;
const WEIGHT_DECIMALS: u32 = 12;

/// Which of the table's scenarios each drawn one stands for.
pub(super) struct Strata {
    /// For each drawn scenario, its stratum.
    pub(super) of: Vec<usize>,
    /// For each stratum, its drawn scenarios.
    pub(super) members: Vec<Vec<usize>>,
    /// Those of the drawn scenarios, unless all are equal.
    pub(super) probabilities: Option<Vec<Decimal>>,
}

impl Strata {
    /// Each scenario stands for itself.
    pub(super) fn alone(count: usize, probabilities: Option<Vec<Decimal>>) -> Self {
        Self { of: (0..count).collect(), members: (0..count).map(|own| vec![own]).collect(), probabilities }
    }

    /// Shares out draws among strata with these weights, of which there are no more than draws.
    ///
    /// A stratum that can occur keeps its own number. Each other draw goes to the greatest `p / (2 n + 1)`, for a
    /// probability `p` with `n` draws so far (Sainte-Laguë's rule).
    pub(super) fn proportional(weights: &[Decimal], draws: usize) -> Self {
        let shares = probabilities::shares(weights);
        let occurs = |stratum: usize| shares.get(stratum).is_some_and(|&share| share > 0.0);
        // Positive floats are ordered as their bits are.
        let claim =
            |stratum: usize, has: usize| ((shares[stratum] / (2 * has + 1) as f64).to_bits(), stratum);
        let mut members: Vec<Vec<usize>> =
            (0..shares.len()).map(|own| if occurs(own) { vec![own] } else { Vec::new() }).collect();
        let mut claims: BinaryHeap<_> = (0..shares.len()).map(|stratum| claim(stratum, 1)).collect();
        let mut of: Vec<usize> = (0..draws).collect();
        for draw in (0..draws).filter(|&draw| !occurs(draw)) {
            let Some((_, stratum)) = claims.pop() else { break };
            of[draw] = stratum;
            members[stratum].push(draw);
            claims.push(claim(stratum, members[stratum].len()));
        }
        let each = |stratum: usize| shares[stratum] / members[stratum].len() as f64;
        let is_even = of.iter().all(|&stratum| (each(stratum) * draws as f64 - 1.0).abs() <= SLACK);
        let weight =
            |&stratum: &usize| number::decimal(each(stratum)).unwrap_or_default().round(WEIGHT_DECIMALS);
        let probabilities = (!is_even).then(|| of.iter().map(weight).collect());
        Self { of, members, probabilities }
    }
}

/// For each place, its demand in each drawn scenario. `keeps_levels` asks that fresh draws be as severe as their strata.
pub(super) fn draw(
    table: &Table,
    source: &Source,
    (law, strata): (DemandLaw, &Strata),
    demands: &Demands,
    keeps_levels: bool,
    notes: &mut Vec<String>,
) -> Result<Vec<Vec<f64>>, Error> {
    let own = demands.by_place.first().map_or(0, Vec::len);
    // A table with one scenario has the same demands in every stratum.
    let model = |stratum: usize| stratum.min(own.saturating_sub(1));
    let (origin, bases, levels) = if source.draw_from == Some(DrawFrom::Scenarios) && own > 0 {
        let column =
            |at: usize| demands.by_place.iter().filter_map(|place| number::decimal(place[at])).collect();
        ("around the table's own", (0..own).map(column).collect(), Vec::new())
    } else {
        let population = demands.population.clone()?;
        let levels =
            if own > 0 { check_like(table, law, &population, &demands.by_place)? } else { Vec::new() };
        ("from the population", vec![population], if keeps_levels { levels } else { Vec::new() })
    };
    notes.push(format!("drew {} scenarios {origin}, with {law}", strata.of.len()));
    let rounds = strata.of.iter().map(|&stratum| Round {
        base: model(stratum).min(bases.len() - 1),
        level: levels.get(model(stratum)).copied(),
    });
    Ok(law.draw_as(&bases, rounds, |units, scale| units / 10_f64.powi(scale as i32)))
}

/// Fails unless draws from the population are like the table's scenarios. Gives the level of each, if they vary.
fn check_like(
    table: &Table,
    law: DemandLaw,
    population: &[Decimal],
    by_place: &[Vec<f64>],
) -> Result<Vec<f64>, Error> {
    let people: Vec<f64> = population.iter().map(|people| people.to_f64()).collect();
    if by_place.iter().zip(&people).all(|(demands, people)| demands.iter().all(|demand| demand == people)) {
        return Ok(Vec::new());
    }
    let usual = law.spread(DemandLaw::DEFAULT_SPREAD);
    [law, usual].iter().find_map(|law| law.explain(&people, by_place)).ok_or_else(|| {
        let everyone: f64 = people.iter().sum();
        let percent = |at: usize| 100.0 * by_place.iter().map(|place| place[at]).sum::<f64>() / everyone;
        let percents = || (0..by_place[0].len()).map(percent);
        table.error(format!(
            "its scenarios, which need {:.0} to {:.0} % of the population, are not like draws from \
             it, so fresh ones like them cannot be known; add {} to vary each of them by {}, or {} to \
             draw from that all the same; both keep any hazards",
            percents().fold(f64::INFINITY, f64::min),
            percents().fold(0.0, f64::max),
            Setting::DrawFrom.with("scenarios"),
            Setting::Spread,
            Setting::DrawFrom.with("population")
        ))
    })
}
