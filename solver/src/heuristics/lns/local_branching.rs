//! Local branching: the solutions that differ from the incumbent in few variables (Fischetti and Lodi 2003).

use crate::Error;
use crate::plugin::{ProbingView, SubMip};

/// Limits how far the variables that the centre has at a bound may move in all.
pub(super) fn ball(node: &ProbingView, vars: &[usize], centre: &[f64], radius: f64) -> Result<SubMip, Error> {
    let sign = |var: usize| {
        f64::from(centre[var] <= node.global_lower()[var])
            - f64::from(centre[var] >= node.global_upper()[var])
    };
    let limit = radius + vars.iter().map(|&var| sign(var) * centre[var]).sum::<f64>();
    let mut sub_mip = node.sub_mip();
    sub_mip.add_row(f64::NEG_INFINITY, vars.iter().map(|&var| (var, sign(var))), limit)?;
    Ok(sub_mip)
}
