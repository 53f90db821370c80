//! Confidence intervals for the mean and the CVaR of a loss, from independent and equally likely scenarios.
//!
//! The sample CVaR is the mean of `VaR + max(loss - VaR, 0) / (1 - alpha)`, and is asymptotically normal with
//! that variable's variance. The mean is the case `alpha = 0`.

/// The confidence, in per cent.
pub(crate) const CONFIDENCE: u32 = 95;
/// The normal quantile that leaves 2.5 % on each side.
const QUANTILE: f64 = 1.959_963_984_540_054;
/// With fewer scenarios in the tail, the normal interval covers less often than it says: 92 % with 20.
pub(crate) const SMALLEST_TAIL: f64 = 50.0;

/// The interval around `(1 - weight) * mean + weight * CVaR`, where the CVaR is the mean of the `tail` worst losses.
/// None if the tail is too small to give one.
pub(crate) fn around(losses: &[f64], tail: f64, weight: f64) -> Option<[f64; 2]> {
    let count = losses.len() as f64;
    if !(SMALLEST_TAIL..=count).contains(&tail) {
        return None;
    }
    let mut sorted = losses.to_vec();
    let value_at_risk = *sorted.select_nth_unstable_by(tail.ceil() as usize - 1, |a, b| b.total_cmp(a)).1;
    let of_cvar = |loss: f64| value_at_risk + (loss - value_at_risk).max(0.0) * count / tail;
    let terms = losses.iter().map(|&loss| (1.0 - weight) * loss + weight * of_cvar(loss));
    let estimate = terms.clone().sum::<f64>() / count;
    let variance = terms.map(|term| (term - estimate).powi(2)).sum::<f64>() / (count - 1.0);
    let margin = QUANTILE * (variance / count).sqrt();
    Some([estimate - margin, estimate + margin])
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn the_interval_covers_the_true_cvar_about_as_often_as_it_says() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        // The worst share p of a loss that is uniform on (0, 1) has the mean 1 - p / 2.
        let cases = [(500.0, 1.0, 0.5), (150.0, 1.0, 0.85), (SMALLEST_TAIL, 1.0, 0.95), (100.0, 0.25, 0.6)];
        for (tail, weight, truth) in cases {
            let covers = |_: &u32| {
                let losses: Vec<f64> = (0..500).map(|_| rng.random()).collect();
                around(&losses, tail, weight).is_some_and(|[low, high]| (low..=high).contains(&truth))
            };
            let covered = (0..2000).filter(covers).count();
            assert!((1840..1940).contains(&covered), "{covered} of 2000 for a tail of {tail}");
        }
    }

    #[test]
    fn a_small_tail_gets_no_interval() {
        assert_eq!(around(&[1.0; 10], 3.0, 1.0), None);
    }
}
