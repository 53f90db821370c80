//! Cuts from single rows, and from short paths of rows.
//!
//! A continuous variable far from its bounds weakens any cut, so a tight row that holds it is added to
//! cancel it, and the sum is tried again (Marchand and Wolsey 2001).

use crate::Error;
use crate::cuts::{Chain, Generator, LpView};
use crate::plugin::{SeparationView, Separator};
use crate::settings::Feature;
use crate::tolerance::{FEASIBILITY, fractionality};
use crate::trace::CutSource;

/// Rows in one sum. The value is the paper's.
const MAX_PATH: usize = 6;
/// The weights in a sum may differ by this factor. With more, the light rows drown in round-off.
const MAX_WEIGHT: f64 = 1e4;
/// The rows that are weighed for one variable. A long column would else make each step slow.
const MAX_CHOICES: usize = 12;
/// Most rows give no cut in any round. Those that keep failing rest, but for at most this many rounds, as the point moves.
const MAX_REST: u8 = 8;

#[derive(Clone, Default)]
pub(crate) struct Aggregation {
    /// By row.
    backoffs: Vec<Backoff>,
}

/// A row that has given no cut `failures` times in a row sits out the next `min(failures - 1, MAX_REST)` rounds.
#[derive(Clone, Copy, Default)]
struct Backoff {
    failures: u8,
    rest: u8,
}

impl Backoff {
    fn is_due(&mut self) -> bool {
        let rest = self.rest;
        self.rest = rest.saturating_sub(1);
        rest == 0
    }

    fn note(&mut self, has_cut: bool) {
        self.rest = if has_cut { 0 } else { self.failures };
        self.failures = if has_cut { 0 } else { (self.failures + 1).min(MAX_REST) };
    }
}

impl Separator for Aggregation {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        let generator = node.generator();
        let view = generator.view();
        let (problem, is_root) = (view.problem, view.is_root);
        let last_work = generator.end_of_turn(problem.rows.nonzeros());
        let lively: Vec<bool> = (0..problem.vars()).map(|var| is_lively(view, var)).collect();
        let cancelling: Vec<_> =
            (0..problem.vars())
                .map(|var| {
                    if lively[var] && !problem.integer[var] { cancelling_rows(view, var) } else { Vec::new() }
                })
                .collect();
        let (mut path, mixes) = (Vec::new(), is_root && view.settings.uses(Feature::MirCuts));
        self.backoffs.resize(problem.row_count(), Backoff::default());
        for (start, row) in view.rows[..problem.row_count()].iter().enumerate() {
            if row.is_packing()
                || !row.line.iter().any(|(var, _)| lively[var])
                || !self.backoffs[start].is_due()
            {
                continue;
            }
            if start % 64 == 0 && view.stop.is_due() {
                return Ok(());
            }
            generator.clear_sum();
            generator.add_row(start, 1.0);
            let known = generator.found.len();
            if !row.is_tight() {
                let sign = if row.upper - row.activity < row.activity - row.lower { 1.0 } else { -1.0 };
                if row.slack() < row.largest {
                    self.backoffs[start].note(generator.generate(sign, CutSource::Mir));
                }
                continue;
            }
            let try_both = |generator: &mut Generator| {
                generator.generate(1.0, CutSource::Mir) | generator.generate(-1.0, CutSource::Mir)
            };
            let has_cut = try_both(generator);
            // One path follows the flow out of the row, and one the flow into it.
            for direction in [1.0, -1.0] {
                path.clear();
                path.push(start);
                let (mut chain, mut has_cut) = (Chain::default(), has_cut);
                let mut is_mixing = mixes && generator.mix(direction, &mut chain);
                while (is_mixing || !has_cut) && path.len() < MAX_PATH && generator.work < last_work {
                    let Some((next, weight)) = next_row(generator, &cancelling, &path, direction) else {
                        break;
                    };
                    generator.add_row(next, weight);
                    path.push(next);
                    has_cut = has_cut || try_both(generator);
                    is_mixing = is_mixing && generator.mix(direction, &mut chain);
                }
                if path.len() > 1 {
                    generator.clear_sum();
                    generator.add_row(start, 1.0);
                }
            }
            self.backoffs[start].note(generator.found.len() > known);
        }
        Ok(())
    }
}

/// Whether a variable could make a knapsack worth cutting.
pub(super) fn is_lively(view: &LpView, var: usize) -> bool {
    let value = view.point[var];
    match view.problem.integer[var] {
        true => fractionality(value) > FEASIBILITY,
        false => value - view.lower[var] > FEASIBILITY && view.upper[var] - value > FEASIBILITY,
    }
}

/// The tight rows that could cancel a variable, with its coefficients.
fn cancelling_rows(view: &LpView, var: usize) -> Vec<(usize, f64)> {
    let mut rows: Vec<_> =
        view.problem.columns.line(var).iter().filter(|entry| view.rows[entry.0].is_tight()).collect();
    keep_best_choices(view, &mut rows);
    rows
}

/// Keeps a few of the rows that could cancel a variable: equations first, and then the shortest.
pub(super) fn keep_best_choices(view: &LpView, rows: &mut Vec<(usize, f64)>) {
    rows.sort_by_key(|&(row, _)| (view.rows[row].lower < view.rows[row].upper, view.rows[row].line.len()));
    rows.truncate(MAX_CHOICES);
}

/// Whether a row may join the sum of the rows on `path`, with this weight.
pub(super) fn may_join(path: &[usize], row: usize, weight: f64) -> bool {
    !path.contains(&row) && (1.0 / MAX_WEIGHT..MAX_WEIGHT).contains(&weight.abs())
}

/// The row, and its weight, that cancels the continuous variable that is farthest from its bounds,
/// among those whose coefficient has the sign of `direction`.
fn next_row(
    generator: &Generator,
    cancelling: &[Vec<(usize, f64)>],
    path: &[usize],
    direction: f64,
) -> Option<(usize, f64)> {
    let (mut best, mut farthest) = (None, FEASIBILITY);
    for (var, a) in generator.sum.iter().filter(|term| term.0 < cancelling.len()) {
        if generator.distance(var) <= farthest || a * direction < FEASIBILITY {
            continue;
        }
        let is_usable = |&&(row, b): &&(usize, f64)| may_join(path, row, a / b);
        if let Some(&(row, b)) = cancelling[var].iter().find(is_usable) {
            (best, farthest) = (Some((row, -a / b)), generator.distance(var));
        }
    }
    best
}
