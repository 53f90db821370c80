//! What branching on each variable has brought so far, as a forecast of what it will bring.

use crate::domain::Bound;

/// The gain in the bound counts most, and conflicts settle near ties (Achterberg and Berthold 2009).
const CONFLICT_WEIGHT: f64 = 1e-2;
/// A child that gains nothing counts as gaining this share of the mean, so that the other child still tells.
const LEAST_GAIN: f64 = 1e-6;
/// Each conflict counts this much more than the one before, so that old ones fade.
const CONFLICT_GROWTH: f64 = 1.02;

/// The record of one direction.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record {
    gain: f64,
    gains: f64,
    deductions: f64,
    prunings: f64,
    visits: f64,
    conflicts: f64,
}

impl Record {
    fn add(&mut self, other: Record, factor: f64) {
        self.gain += factor * other.gain;
        self.gains += factor * other.gains;
        self.deductions += factor * other.deductions;
        self.prunings += factor * other.prunings;
        self.visits += factor * other.visits;
        self.conflicts += factor * other.conflicts;
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pseudocosts {
    /// Down, then up, for each variable.
    records: Vec<[Record; 2]>,
    total: Record,
    conflict_weight: f64,
}

impl Pseudocosts {
    pub fn new(vars: usize) -> Self {
        Pseudocosts {
            records: vec![Default::default(); vars],
            total: Record::default(),
            conflict_weight: 1.0,
        }
    }

    pub fn resize(&mut self, vars: usize) {
        self.records.resize(vars, Default::default());
    }

    /// The records of the variables `origin`, as those of a problem that has only them.
    pub fn select(&self, origin: &[u32]) -> Self {
        Pseudocosts { records: origin.iter().map(|&var| self.records[var as usize]).collect(), ..*self }
    }

    /// The reverse of [`Pseudocosts::select`].
    pub fn write_back(&mut self, inner: &Pseudocosts, origin: &[u32]) {
        origin.iter().zip(&inner.records).for_each(|(&var, &records)| self.records[var as usize] = records);
        (self.total, self.conflict_weight) = (inner.total, inner.conflict_weight);
    }

    /// Adds the gains that one thread has seen since it was given `base`. Conflicts stay each thread's own.
    pub fn absorb(&mut self, thread: &Pseudocosts, base: &Pseudocosts) {
        let records = self.records.iter_mut().flatten().chain([&mut self.total]);
        let theirs = thread.records.iter().flatten().chain([&thread.total]);
        for ((own, new), old) in records.zip(theirs).zip(base.records.iter().flatten().chain([&base.total])) {
            if new.visits != old.visits || new.gains != old.gains {
                let conflicts = own.conflicts;
                own.add(*new, 1.0);
                own.add(*old, -1.0);
                own.conflicts = conflicts;
            }
        }
    }

    /// Takes all but the conflicts from what the threads have seen together.
    pub fn adopt(&mut self, shared: &Pseudocosts) {
        let records = self.records.iter_mut().flatten().chain([&mut self.total]);
        for (own, shared) in records.zip(shared.records.iter().flatten().chain([&shared.total])) {
            *own = Record { conflicts: own.conflicts, ..*shared };
        }
    }

    fn note(&mut self, var: usize, is_up: bool, record: Record) {
        self.records[var][usize::from(is_up)].add(record, 1.0);
        self.total.add(record, 1.0);
    }

    pub fn note_gain(&mut self, var: usize, is_up: bool, gain_per_unit: f64) {
        self.note(var, is_up, Record { gain: gain_per_unit.max(0.0), gains: 1.0, ..Record::default() });
    }

    pub fn note_visit(&mut self, var: usize, is_up: bool, deductions: usize, was_pruned: bool) {
        let (deductions, prunings) = (deductions as f64, f64::from(was_pruned));
        self.note(var, is_up, Record { deductions, prunings, visits: 1.0, ..Record::default() });
    }

    pub fn note_conflict(&mut self, bounds: &[Bound]) {
        self.conflict_weight *= CONFLICT_GROWTH;
        if self.conflict_weight > 1e6 {
            self.records
                .iter_mut()
                .flatten()
                .chain([&mut self.total])
                .for_each(|record| record.conflicts /= self.conflict_weight);
            self.conflict_weight = 1.0;
        }
        for bound in bounds {
            self.note(
                bound.var as usize,
                !bound.is_upper,
                Record { conflicts: self.conflict_weight, ..Record::default() },
            );
        }
    }

    /// How often the less known direction has been tried.
    pub fn experience(&self, var: usize) -> f64 {
        let [down, up] = &self.records[var];
        (down.gains + down.prunings).min(up.gains + up.prunings)
    }

    fn mean_gain(&self) -> f64 {
        if self.total.gains > 0.0 { self.total.gain / self.total.gains } else { 1.0 }
    }

    /// The expected rise of the bound, down and up, for a value with this fractional part.
    pub fn gains(&self, var: usize, fraction: f64) -> [f64; 2] {
        let per_unit = |record: &Record| {
            if record.gains > 0.0 { record.gain.max(0.0) / record.gains } else { self.mean_gain() }
        };
        [per_unit(&self.records[var][0]) * fraction, per_unit(&self.records[var][1]) * (1.0 - fraction)]
    }

    /// How many bounds a branching has tightened on average, down and up.
    pub fn deductions(&self, var: usize) -> [f64; 2] {
        self.records[var].map(|record| record.deductions / record.visits.max(1.0))
    }

    /// The merit of a branching whose children gain this much. Both should gain, so they are multiplied.
    pub fn score(&self, var: usize, gains: [f64; 2]) -> f64 {
        let squash = |pair: [f64; 2], mean: f64| {
            let unit = mean.max(f64::MIN_POSITIVE.sqrt());
            let product = (pair[0] / unit).max(LEAST_GAIN) * (pair[1] / unit).max(LEAST_GAIN);
            product / (1.0 + product)
        };
        let conflicts = self.records[var].map(|record| record.conflicts);
        let mean_conflicts = self.total.conflicts / self.records.len() as f64;
        squash(gains, self.mean_gain()) + CONFLICT_WEIGHT * squash(conflicts, mean_conflicts)
    }
}
