//! Why a bound was tightened: the inequality that it was propagated from.

use std::sync::{Arc, OnceLock};

use dashu_int::IBig;

use super::stream::Stream;
use super::sum::{Row, nonzero};
use super::weights::Weights;
use crate::certificate::model::End;

/// The cutoff plus the rows times their duals. Its coefficients are the reduced costs, and it is derived on first use.
pub(super) struct ReducedCosts {
    duals: Arc<Weights>,
    cutoff: Arc<Row>,
    row: OnceLock<Row>,
}

#[derive(Clone)]
pub(super) enum Cause {
    Row(Arc<Row>, End),
    ReducedCosts(Arc<ReducedCosts>),
}

/// One side of a row, as `sign * terms <= sign * side`.
#[derive(Clone, Copy)]
pub(super) struct Inequality<'a> {
    pub row: &'a Row,
    pub end: End,
}

impl Inequality<'_> {
    pub fn sign(self) -> IBig {
        if self.end == End::Upper { IBig::ONE } else { IBig::NEG_ONE }
    }

    pub fn terms(self) -> impl Iterator<Item = (usize, IBig)> + Clone {
        self.row.terms.iter().map(move |(var, a)| (*var, if self.end == End::Upper { a.clone() } else { -a }))
    }
}

impl Cause {
    pub fn reduced_costs(duals: &Arc<Weights>, cutoff: &Arc<Row>) -> Self {
        let (duals, cutoff) = (Arc::clone(duals), Arc::clone(cutoff));
        Cause::ReducedCosts(Arc::new(ReducedCosts { duals, cutoff, row: OnceLock::new() }))
    }

    pub fn inequality(&self, vars: usize, stream: &mut Stream) -> Inequality<'_> {
        match self {
            Cause::Row(row, end) => Inequality { row, end: *end },
            Cause::ReducedCosts(costs) => {
                Inequality { row: costs.row.get_or_init(|| costs.derive(vars, stream)), end: End::Upper }
            }
        }
    }
}

impl ReducedCosts {
    fn derive(&self, vars: usize, stream: &mut Stream) -> Row {
        let mut sum = self.duals.sum(vars);
        sum.add_row(&self.cutoff, &self.duals.unit);
        sum.premises.state("reduced", nonzero(&sum.coefficients).collect(), stream)
    }
}
