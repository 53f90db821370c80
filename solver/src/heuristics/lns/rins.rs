//! RINS fixes the variables on which the relaxation and the incumbent agree (Danna, Rothberg and Le Pape 2005). RENS has no
//! incumbent to guide it, and keeps each variable at a rounding of the relaxation (Berthold 2014).

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Error;
use crate::plugin::{Bound, LpResult, ProbingView, SubMip};
use crate::tolerance::{INTEGRALITY, fractionality, round_down, round_up};
use crate::trace::Origin;

/// The neighbourhood in which at least the share `size` of the `open` variables is free: where fewer disagree, those with small
/// reduced costs make up the number. Where more than the share `most` disagree, a dive comes first, which may fail.
pub(super) fn fix_agreeing(
    node: &mut ProbingView,
    open: &[usize],
    guide: Option<&[f64]>,
    size: f64,
    most: f64,
) -> Result<Option<SubMip>, Error> {
    if !dive_to_agreement(node, open, guide, most)? {
        return Ok(None);
    }
    let (point, rng) = (node.point().to_vec(), &mut ChaCha8Rng::seed_from_u64(node.seed()));
    let agreeing = open.iter().filter(|&&var| agrees(&point, guide, var));
    let mut ranked: Vec<_> =
        agreeing.map(|&var| ((1e-9 + node.reduced_cost(var).abs()) * rng.random::<f64>(), var)).collect();
    let count = (((1.0 - size) * open.len() as f64) as usize).min(ranked.len());
    if count < ranked.len() {
        ranked.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0));
    }
    let held = ranked[..count].iter().map(|entry| entry.1);
    if guide.is_some() {
        let mut sub_mip = node.sub_mip();
        held.for_each(|var| sub_mip.fix(var, point[var].round()));
        return Ok(Some(sub_mip));
    }
    // No solution vouches for these values, so each has to pass propagation.
    held.for_each(|var| _ = node.try_fixing(var, point[var]));
    for &var in open.iter().filter(|&&var| !agrees(&point, None, var)) {
        node.try_tightening(Bound::lower(var, round_down(point[var])));
        node.try_tightening(Bound::upper(var, round_up(point[var])));
    }
    Ok(Some(node.local_sub_mip()))
}

/// Fixes the nearest eighth of those that disagree and solves again, until at `most` this share does. Returns false if that fails.
fn dive_to_agreement(
    node: &mut ProbingView,
    open: &[usize],
    guide: Option<&[f64]>,
    most: f64,
) -> Result<bool, Error> {
    let target = |var: usize, point: &[f64]| guide.map_or(point[var].round(), |guide| guide[var]);
    loop {
        let mut apart: Vec<usize> =
            open.iter().copied().filter(|&var| !agrees(node.point(), guide, var)).collect();
        if apart.len() as f64 <= most * open.len() as f64 {
            return Ok(true);
        }
        apart.retain(|&var| !node.is_fixed(var));
        let distance = |var: usize| (node.point()[var] - target(var, node.point())).abs();
        apart.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let mark = node.mark();
        for &var in apart.iter().take(1 + apart.len() / 8) {
            node.try_fixing(var, target(var, node.point()));
        }
        if node.mark() == mark || node.solve_lp(Origin::Diving)? != LpResult::Fractional {
            return Ok(false);
        }
    }
}

/// Whether a point's value is the guide's, or without a guide is whole.
pub(super) fn agrees(point: &[f64], guide: Option<&[f64]>, var: usize) -> bool {
    guide.map_or(fractionality(point[var]), |guide| (guide[var] - point[var]).abs()) <= INTEGRALITY
}
