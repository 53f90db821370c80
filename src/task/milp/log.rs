//! How a solve goes: the model's size, then a line of the log for each new incumbent and each second.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tailcut_solver::format::ModelFile;
use tailcut_solver::{Callback, CallbackError, Context, Contexts, Counters, Outcome};

use crate::report::text::harmless;
use crate::task::host::Progress;
use crate::task::session::Session;

/// The time between lines, when nothing new has been found.
pub(crate) const INTERVAL: Duration = Duration::from_secs(1);
/// The time between two reports of progress, likewise.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// The significant digits shown of an objective. Any more would be rounding noise.
const DIGITS: usize = 10;
/// Those of a point of a frontier, which may differ from the next in its last.
const FULL_DIGITS: usize = 15;
/// What a solve may leave of terms that cancel, as a share of their sizes. Most of it is the safety margin of cuts.
const CANCELLED: f64 = 1e-9;
/// A sum of this size is never taken for round-off. It is a tenth of a row's tolerance.
const SMALL: f64 = 1e-7;

pub(super) fn describe(session: &Session, file: &ModelFile) {
    let model = &file.model;
    let integers = model.vars().filter(|&var| model.is_integer(var)).count();
    let terms: usize = model.rows().map(|row| model.constraint(row).terms().len()).sum();
    let (rows, vars) = (model.rows().len(), model.vars().len());
    session.note(format_args!(
        "Rows: {rows}. Variables: {vars}, of which {integers} integer. Non-zeros: {terms}."
    ));
    if model.has_disjunctions() {
        let semi = model.vars().filter(|&var| model.semi_range(var).is_some()).count();
        let (sets, indicators) = (model.sos().len(), model.indicators().len());
        session.note(format_args!(
            "Special ordered sets: {sets}. Indicator rows: {indicators}. Semi-continuous variables: {semi}."
        ));
    }
    file.notes.iter().for_each(|note| session.note(format_args!("note: {}", harmless(note))));
}

/// The race in `benches/peers` reads this line.
pub(crate) fn solve_time(session: &Session, elapsed: Duration) {
    session.log(format_args!("Solve time: {:.4} s", elapsed.as_secs_f64()));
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

/// The search when it was last told of.
#[derive(Clone, Copy)]
struct Told {
    elapsed: Duration,
    incumbent: Option<f64>,
}

/// When something was last told, once it has been.
#[derive(Default)]
struct Last(Mutex<Option<Told>>);

impl Last {
    fn get(&self) -> MutexGuard<'_, Option<Told>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_stale(&self, now: Told, interval: Duration) -> bool {
        self.get()
            .is_none_or(|last| last.incumbent != now.incumbent || now.elapsed >= last.elapsed + interval)
    }
}

/// Tells the host of a search, in lines of its log and as progress.
pub(super) struct SearchLog<'a> {
    session: &'a Session,
    logged: Last,
    shown: Last,
}

impl<'a> SearchLog<'a> {
    pub(super) fn new(session: &'a Session) -> Self {
        Self { session, logged: Last::default(), shown: Last::default() }
    }

    /// The last word on the search.
    pub(super) fn end(&self, outcome: &Outcome, elapsed: Duration) {
        self.show(outcome.counters(), outcome.objective(), outcome.bound(), elapsed);
        self.line(outcome.counters(), outcome.objective(), outcome.bound(), elapsed);
    }

    fn show(&self, counters: Counters, incumbent: Option<f64>, bound: f64, elapsed: Duration) {
        *self.shown.get() = Some(Told { elapsed, incumbent });
        self.session.host.progress(Progress::Search { objective: incumbent, bound, counters, elapsed });
    }

    fn line(&self, counters: Counters, incumbent: Option<f64>, bound: f64, elapsed: Duration) {
        let print = |mark: char, [nodes, open, iterations, incumbent, bound, gap, time]: [&str; 7]| {
            self.session.log(format_args!(
                "{mark}{nodes:>9} {open:>8} {iterations:>11} {incumbent:>17} {bound:>17} {gap:>9} {time:>9}"
            ));
        };
        let last = self.logged.get().replace(Told { elapsed, incumbent });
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
            if incumbent == last.and_then(|last| last.incumbent) { ' ' } else { '*' },
            cells.each_ref().map(String::as_str),
        );
    }
}

impl Callback for SearchLog<'_> {
    fn contexts(&self) -> Contexts {
        Contexts::PROGRESS
    }

    fn invoke(&self, context: Context<'_>) -> Result<(), CallbackError> {
        if let Context::Progress(progress) = context {
            let (incumbent, elapsed) = (progress.incumbent_objective(), progress.elapsed());
            if self.shown.is_stale(Told { elapsed, incumbent }, PROGRESS_INTERVAL) {
                self.show(progress.counters(), incumbent, progress.bound(), elapsed);
            }
            if self.logged.is_stale(Told { elapsed, incumbent }, INTERVAL) {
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
