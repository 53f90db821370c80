//! The log on standard error: the model's size, then a line for each new incumbent and each second.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use tailcut_solver::format::ModelFile;
use tailcut_solver::{Callback, CallbackError, Context, Contexts, Counters};

use crate::cli::output;
use crate::report::text::harmless;

/// The time between lines, when nothing new has been found.
pub(crate) const INTERVAL: Duration = Duration::from_secs(1);
/// The significant digits shown of an objective. Any more would be rounding noise.
const DIGITS: usize = 10;
/// Those of a point of a frontier, which may differ from the next in its last.
const FULL_DIGITS: usize = 15;
/// What a solve may leave of terms that cancel, as a share of their sizes. Most of it is the safety margin of cuts.
const CANCELLED: f64 = 1e-9;
/// A sum of this size is never taken for round-off. It is a tenth of a row's tolerance.
const SMALL: f64 = 1e-7;

pub(super) fn describe(file: &ModelFile) {
    let model = &file.model;
    let integers = model.vars().filter(|&var| model.is_integer(var)).count();
    let terms: usize = model.rows().map(|row| model.constraint(row).terms().len()).sum();
    let (rows, vars) = (model.rows().len(), model.vars().len());
    output::note(format_args!(
        "Rows: {rows}. Variables: {vars}, of which {integers} integer. Non-zeros: {terms}."
    ));
    if model.has_disjunctions() {
        let semi = model.vars().filter(|&var| model.semi_range(var).is_some()).count();
        let (sets, indicators) = (model.sos().len(), model.indicators().len());
        output::note(format_args!(
            "Special ordered sets: {sets}. Indicator rows: {indicators}. Semi-continuous variables: {semi}."
        ));
    }
    file.notes.iter().for_each(|note| output::note(format_args!("note: {}", harmless(note))));
}

/// The race in `benches/peers` reads this line.
pub(crate) fn solve_time(elapsed: Duration) {
    output::note(format_args!("Solve time: {:.4} s", elapsed.as_secs_f64()));
}

/// A sum of terms of this total size, or zero if it is what their cancelling has left.
pub(super) fn unless_cancelled(sum: f64, size: f64) -> f64 {
    if sum.abs() <= (CANCELLED * size).min(SMALL) { 0.0 } else { sum }
}

/// A number for people to read.
pub(crate) fn rounded(value: f64) -> String {
    if (1e9..1e15).contains(&value.abs()) { in_full(value.round()) } else { with_digits(value, DIGITS) }
}

/// A number with all digits but those that arithmetic has spoilt.
pub(super) fn in_full(value: f64) -> String {
    with_digits(value, FULL_DIGITS)
}

fn with_digits(value: f64, digits: usize) -> String {
    if value.abs() < 1e9 && value == f64::from(value as i32) {
        return (value as i32).to_string();
    }
    let value = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value) + 0.0;
    if value == 0.0 || (1e-6..1e15).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// The distance from an objective to its bound, as a share of the objective.
pub(crate) fn gap(objective: Option<f64>, bound: f64) -> String {
    let gap = objective.map(|value| if value == bound { 0.0 } else { ((value - bound) / value).abs() });
    gap.filter(|gap| gap.is_finite()).map_or_else(|| "-".into(), |gap| format!("{:.2} %", 100.0 * gap))
}

/// The time and the incumbent of the last line, once there is one.
#[derive(Default)]
pub(super) struct SearchLog(Mutex<Option<(Duration, Option<f64>)>>);

impl SearchLog {
    pub(super) fn line(&self, counters: Counters, incumbent: Option<f64>, bound: f64, elapsed: Duration) {
        let print = |mark: char, [nodes, open, iterations, incumbent, bound, gap, time]: [&str; 7]| {
            output::note(format_args!(
                "{mark}{nodes:>9} {open:>8} {iterations:>11} {incumbent:>17} {bound:>17} {gap:>9} {time:>9}"
            ));
        };
        let last = self.0.lock().unwrap_or_else(PoisonError::into_inner).replace((elapsed, incumbent));
        if last.is_none() {
            print(' ', ["Nodes", "Open", "Iterations", "Incumbent", "Bound", "Gap", "Time"]);
        }
        let cells = [
            counters.nodes.to_string(),
            counters.open_nodes.to_string(),
            counters.iterations.to_string(),
            incumbent.map_or_else(|| "-".into(), rounded),
            rounded(bound),
            gap(incumbent, bound),
            format!("{:.1} s", elapsed.as_secs_f64()),
        ];
        print(
            if incumbent == last.and_then(|last| last.1) { ' ' } else { '*' },
            cells.each_ref().map(String::as_str),
        );
    }
}

impl Callback for SearchLog {
    fn contexts(&self) -> Contexts {
        Contexts::PROGRESS
    }

    fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError> {
        if let Context::Progress(progress) = context {
            let (incumbent, elapsed) = (progress.incumbent_objective(), progress.elapsed());
            let last = *self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if last.is_none_or(|(time, known)| known != incumbent || elapsed >= time + INTERVAL) {
                self.line(progress.counters(), incumbent, progress.bound(), elapsed);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::{rounded, unless_cancelled};

    #[test]
    fn terms_that_cancel_leave_zero() {
        let sums = [(0.1 + 0.2 - 0.3, 0.6), (2e-17, 2e-17), (0.5, 2e12)];
        assert_eq!(sums.map(|(sum, size)| unless_cancelled(sum, size)), [0.0, 2e-17, 0.5]);
    }

    #[test]
    fn noise_goes_and_whole_digits_stay() {
        let shown = [9.999_999_999_9, -0.0, 123_456_789_012.0, 1077.56, 2.5e-9].map(rounded);
        assert_eq!(shown, ["10", "0", "123456789012", "1077.56", "2.5e-9"]);
    }
}
