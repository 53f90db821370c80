//! RINS fixes the variables on which the relaxation and the incumbent agree (Danna, Rothberg and Le Pape 2005). RENS has no
//! incumbent to guide it, and keeps each variable at a rounding of the relaxation (Berthold 2014).

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::Error;
use crate::plugin::{LpResult, ProbingView, SubMip};
use crate::tolerance::{INTEGRALITY, fractionality, round_down, round_up};
use crate::trace::Origin;

/// The neighbourhood in which at least the share `rate` of the `open` variables is fixed, if a dive gets that far. If it
/// `spares` some, a random few stay free where more than `(1 + rate) / 2` agree.
pub(super) fn fix_agreeing(
    node: &mut ProbingView,
    mut open: Vec<usize>,
    guide: Option<&[f64]>,
    rate: f64,
    spares: bool,
) -> Result<Option<SubMip>, Error> {
    if !dive_to_agreement(node, &open, guide, rate)? {
        return Ok(None);
    }
    let most = ((1.0 + rate) / 2.0 * open.len() as f64) as usize;
    if spares && open.iter().filter(|&&var| agrees(node.point(), guide, var)).count() > most {
        open.shuffle(&mut ChaCha8Rng::seed_from_u64(node.seed()));
        open.truncate(most);
    }
    let (mut sub_mip, point) = (node.sub_mip(), node.point());
    for var in open.into_iter().filter(|&var| guide.is_none() || agrees(point, guide, var)) {
        sub_mip.restrict(var, round_down(point[var]), round_up(point[var]));
    }
    Ok(Some(sub_mip))
}

/// Fixes the nearest eighth of those that disagree and solves again, until enough agree. Returns false if that fails.
fn dive_to_agreement(
    node: &mut ProbingView,
    open: &[usize],
    guide: Option<&[f64]>,
    rate: f64,
) -> Result<bool, Error> {
    let target = |var: usize, point: &[f64]| guide.map_or(point[var].round(), |guide| guide[var]);
    loop {
        let mut apart: Vec<usize> =
            open.iter().copied().filter(|&var| !agrees(node.point(), guide, var)).collect();
        if apart.len() as f64 <= (1.0 - rate) * open.len() as f64 {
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
