//! Divides work among several ways of searching, by what each has brought of late.
//!
//! Each arm has a weight, `prior + GREED * its rate / the best rate`, where a rate is reward for work. The arm that is
//! furthest behind its weight goes next. So none starves, and a cheap one is tried more often than a dear one.

/// What an arm's earlier calls count for, after each new one. The best arm changes as the incumbent gets better.
const MEMORY: f64 = 0.85;
/// The best arm gets about as much work as all that bring nothing.
const GREED: f64 = 8.0;
/// A rate far under one usual gain in thirty calls is as good as none.
const LEAST_RATE: f64 = 0.03;

#[derive(Clone, Debug, Default)]
struct Record {
    prior: f64,
    reward: f64,
    work: f64,
    /// The sum of `work / weight`, less that of the last arm that was chosen.
    lead: f64,
}

impl Record {
    /// A call that was cheap by luck does not count as a fortune.
    fn rate(&self) -> f64 {
        self.reward / (self.work + 0.5)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bandit {
    records: Vec<Record>,
    /// A moving average of the successful calls' gains. A reward is a gain as a multiple of it.
    usual_gain: Option<f64>,
}

impl Bandit {
    /// A prior is at most one. An arm with a lower one waits for its first call.
    pub fn new(priors: impl Iterator<Item = f64>) -> Self {
        let record = |prior: f64| Record { prior, lead: 0.5 / prior - 0.5, ..Record::default() };
        Bandit { records: priors.map(record).collect(), usual_gain: None }
    }

    pub fn choose(&mut self, arms: impl Iterator<Item = usize>) -> Option<usize> {
        let chosen = arms.min_by(|&a, &b| self.records[a].lead.total_cmp(&self.records[b].lead))?;
        let least = self.records[chosen].lead;
        self.records.iter_mut().for_each(|record| record.lead = (record.lead - least).max(0.0));
        Some(chosen)
    }

    /// `work` is a multiple of what a call is meant to take.
    pub fn note(&mut self, arm: usize, gain: f64, work: f64) {
        let record = &mut self.records[arm];
        (record.reward, record.work) = (MEMORY * record.reward, MEMORY * record.work + work);
        if gain > 0.0 {
            let usual = self.usual_gain.map_or(gain, |usual| MEMORY * usual + (1.0 - MEMORY) * gain);
            (record.reward, self.usual_gain) = (record.reward + gain / usual, Some(usual));
        }
        let best = self.records.iter().map(Record::rate).fold(LEAST_RATE, f64::max);
        let record = &mut self.records[arm];
        record.lead += work / (record.prior + GREED * record.rate() / best);
    }
}

#[cfg(test)]
mod tests {
    use super::Bandit;

    #[test]
    fn the_work_follows_the_gains_and_no_arm_starves() {
        let mut bandit = Bandit::new([1.0; 3].into_iter());
        for winner in [0, 2] {
            let mut calls = [0; 3];
            for _ in 0..1000 {
                let arm = bandit.choose(0..3).unwrap();
                calls[arm] += 1;
                bandit.note(arm, f64::from(arm == winner), 1.0);
            }
            assert!(calls[winner] > 700 && calls.iter().all(|&count| count > 70), "{calls:?}");
        }
    }
}
