//! The best cut of one group of places, by mixed-integer rounding.

use smallvec::SmallVec;

/// The rounding tries the `a_j` of this many partly open sites as its divisor, the largest first.
const DIVISORS: usize = 4;
/// A site within this of 0 or 1 counts as whole. A first-order method is not more exact.
pub(super) const WHOLE: f64 = 0.03;
/// A cut must be violated by this share of its divisor.
const MIN_VIOLATION: f64 = 0.01;

/// A site that serves a group: its `a_j`, `t_j` and `y_j`.
#[derive(Clone, Copy)]
pub(super) struct Supplier {
    pub(super) site: usize,
    pub(super) most: i64,
    pub(super) flow: f64,
    pub(super) open: f64,
}

pub(super) struct Candidate {
    pub(super) violation: f64,
    pub(super) places: Vec<usize>,
    /// Each with its rebate.
    pub(super) sites: Vec<(usize, i64)>,
    pub(super) limit: i64,
    pub(super) divisor: i64,
}

/// `sum(a_j y_j) + s >= D`, rounded by a divisor.
#[derive(Clone, Copy)]
struct Rounding {
    divisor: i64,
    /// What is left of `D` beyond the open sites, and the part of that which the last divisor has to hold.
    left: i64,
    remainder: i64,
}

impl Supplier {
    fn is_open(&self) -> bool {
        self.open > 1.0 - WHOLE
    }

    /// An open site in a cut counts with all its `a_j`, and one outside counts its `t_j` as lost. The smaller error decides.
    pub(super) fn helps(&self) -> bool {
        !self.is_open() || self.flow > self.most as f64 - self.flow
    }
}

impl Rounding {
    fn new(left: i64, divisor: i64) -> Self {
        Self { divisor, left, remainder: (left - 1).rem_euclid(divisor) + 1 }
    }

    /// The function of Nemhauser and Wolsey 1990, times the remainder.
    fn of(self, amount: i64) -> i64 {
        self.remainder * amount.div_euclid(self.divisor) + amount.rem_euclid(self.divisor).min(self.remainder)
    }

    /// The suppliers that are in the cut, each with its rebate. One that is not open is left out if it would weaken it.
    fn rebates(self, suppliers: &[Supplier]) -> impl Iterator<Item = (&Supplier, i64)> {
        let rebate =
            move |own: &Supplier| if own.is_open() { -self.of(-own.most) } else { self.of(own.most) };
        let all = suppliers.iter().map(move |own| (own, rebate(own)));
        all.filter(|(own, rebate)| own.is_open() || *rebate as f64 * own.open < own.flow)
    }

    /// The cut's limit, and by how much the point violates it.
    fn limit(self, demand: i64, suppliers: &[Supplier]) -> (i64, f64) {
        let (mut limit, mut activity) = (demand - self.of(self.left), 0.0);
        for (own, rebate) in self.rebates(suppliers) {
            limit -= if own.is_open() { rebate } else { 0 };
            activity += own.flow - rebate as f64 * own.open;
        }
        (limit, activity - limit as f64)
    }
}

fn roundings(demand: i64, suppliers: &[Supplier]) -> impl Iterator<Item = Rounding> {
    let left = demand - suppliers.iter().filter(|own| own.is_open()).map(|own| own.most).sum::<i64>();
    let partly = suppliers.iter().filter(|own| !own.is_open() && own.open > WHOLE && own.most > 0);
    let mut divisors: SmallVec<[i64; 16]> = partly.map(|own| own.most).collect();
    divisors.sort_unstable();
    divisors.dedup();
    divisors.into_iter().rev().take(DIVISORS).map(move |divisor| Rounding::new(left, divisor))
}

/// The most violated cut of some places, if that beats the `least`.
pub(super) fn best_cut(
    places: &[usize],
    demand: i64,
    suppliers: &[Supplier],
    least: f64,
) -> Option<Candidate> {
    let all = roundings(demand, suppliers).map(|own| (own, own.limit(demand, suppliers)));
    let (rounding, (limit, violation)) = all
        .filter(|(own, (_, violation))| *violation > least.max(MIN_VIOLATION * own.divisor as f64))
        .max_by(|(_, a), (_, b)| a.1.total_cmp(&b.1))?;
    let sites = rounding.rebates(suppliers).map(|(own, rebate)| (own.site, rebate)).collect();
    Some(Candidate { violation, places: places.to_vec(), sites, limit, divisor: rounding.divisor })
}
