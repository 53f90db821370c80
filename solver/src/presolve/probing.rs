//! Probing: set a binary variable each way, propagate, and keep what follows (Savelsbergh 1994).

use super::mapping::Mapping;
use super::options::Infeasible;
use crate::clock::{BRIEF_WORK, PRESOLVE_WORK_PER_ENTRY};
use crate::domain::{Bound, Domain};
use crate::problem::Problem;
use crate::stop::Stop;
use crate::tolerance::{BIG_COEFFICIENT, MARGIN};

/// A model with one finding tends to have many, so each earns this much more work.
const WORK_PER_FINDING: u64 = 100_000;
/// Implications kept for one value of one variable. The nearest come first, and all would take quadratic memory.
const MAX_IMPLICATIONS: usize = 60;

/// When the binary variable has this value, the bound holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Implication {
    pub binary: u32,
    pub value: bool,
    pub bound: Bound,
}

impl Implication {
    /// Moves to a reduced problem. Returns false if one of the two variables is gone.
    pub fn renumber(&mut self, mapping: &Mapping) -> bool {
        let inner = mapping.inner(self.binary as usize).zip(mapping.inner(self.bound.var as usize));
        inner.inspect(|&(binary, var)| (self.binary, self.bound.var) = (binary as u32, var as u32)).is_some()
    }
}

/// `var = constant + slope * binary`.
pub(super) struct Link {
    pub var: usize,
    pub binary: usize,
    pub constant: f64,
    pub slope: f64,
}

#[derive(Default)]
pub(super) struct Findings {
    pub implications: Vec<Implication>,
    pub links: Vec<Link>,
    /// How many variables got tighter bounds.
    pub tightened: usize,
}

/// Tightens the problem's bounds in place.
pub(super) fn probe(problem: &mut Problem, movable_rows: usize, stop: &Stop) -> Result<Findings, Infeasible> {
    let mut findings = Findings::default();
    let mut binaries: Vec<usize> = (0..problem.vars()).filter(|&var| problem.is_binary(var)).collect();
    if binaries.is_empty() {
        return Ok(findings);
    }
    binaries.sort_by_key(|&var| std::cmp::Reverse(problem.columns.line(var).len()));
    let mut domain = Domain::new(problem, problem.row_count() - movable_rows);
    let mut is_linked = vec![false; problem.vars()];
    let mut binaries = binaries.into_iter();
    let work = BRIEF_WORK + PRESOLVE_WORK_PER_ENTRY * problem.rows.nonzeros() as u64;
    // The binaries in the most rows imply the most. If the work runs out among them, those in the fewest get a turn:
    // they are cheap to probe, and often the first to fail.
    for is_reversed in [false, true] {
        let mut allowed = domain.work + work / 2;
        while domain.work <= allowed && !stop.is_due() {
            let Some(binary) = (if is_reversed { binaries.next_back() } else { binaries.next() }) else {
                break;
            };
            if !domain.reset() {
                return Err(Infeasible);
            }
            if !domain.is_fixed(binary) && !is_linked[binary] {
                let links = findings.links.len();
                let fixings = probe_one(&mut domain, binary, &mut findings, &mut is_linked);
                allowed += WORK_PER_FINDING * (fixings + findings.links.len() - links) as u64;
            }
        }
    }
    if !domain.reset() {
        return Err(Infeasible);
    }
    for var in 0..problem.vars() {
        let bounds = (domain.lower[var], domain.upper[var]);
        if bounds != (problem.lower[var], problem.upper[var]) {
            (problem.lower[var], problem.upper[var]) = bounds;
            findings.tightened += 1;
        }
    }
    Ok(findings)
}

/// Returns how many variables were found to be fixed.
fn probe_one(domain: &mut Domain, binary: usize, findings: &mut Findings, is_linked: &mut [bool]) -> usize {
    let mut when_zero = Vec::new();
    for value in [false, true] {
        let decision = if value { Bound::lower(binary, 1.0) } else { Bound::upper(binary, 0.0) };
        domain.backtrack(0);
        domain.decide(decision);
        if !domain.propagate() {
            domain.learn(domain.opposite(decision));
            return 1;
        }
        let follows = domain.changes_since(1).take(MAX_IMPLICATIONS);
        findings.implications.extend(follows.map(|bound| Implication {
            binary: binary as u32,
            value,
            bound,
        }));
        if !value {
            let changed = domain.changes_since(1).map(|bound| bound.var as usize);
            when_zero.extend(changed.map(|var| (var, domain.lower[var], domain.upper[var])));
        }
    }
    let mut fixings = 0;
    for (var, lower, upper) in when_zero {
        let (least, most) = (lower.min(domain.lower[var]), upper.max(domain.upper[var]));
        domain.learn(Bound::lower(var, least));
        domain.learn(Bound::upper(var, most));
        fixings += usize::from(least == most);
        let slope = domain.lower[var] - lower;
        if lower == upper
            && domain.is_fixed(var)
            && (MARGIN..BIG_COEFFICIENT).contains(&slope.abs())
            && !std::mem::replace(&mut is_linked[var], true)
        {
            findings.links.push(Link { var, binary, constant: lower, slope });
        }
    }
    fixings
}
