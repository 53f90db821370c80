//! The paper's six tables, computed from whichever cells have been run.

use rustc_hash::FxHashMap;
use tailcut_solver::Sense;

use super::grid::Approach::{self, BoxMa, EpsilonMa, EpsilonMb, MatMa, MatMb};
use super::grid::{ALPHAS, Cell, Preset, TABLE_1, TABLE_2, TABLE_3};
use super::{Record, Terms};
use crate::research::indicators::{Front, Pair};

const NOT_RUN: &str = "-";
const TIME_LIMIT: &str = "TL";

/// One of the tables. Its cells hold only numbers and fixed words, so they need no quoting.
pub(crate) struct Table {
    caption: &'static str,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    fn new(
        caption: &'static str,
        keys: &[&str],
        columns: impl Iterator<Item = String>,
        rows: impl Iterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            caption,
            header: keys.iter().map(|&key| key.into()).chain(columns).collect(),
            rows: rows.collect(),
        }
    }

    pub(crate) fn csv(&self) -> String {
        std::iter::once(&self.header).chain(&self.rows).map(|row| row.join(",") + "\n").collect()
    }

    fn markdown(&self) -> String {
        let rule = vec!["---:".to_owned(); self.header.len()];
        [&self.header, &rule]
            .into_iter()
            .chain(&self.rows)
            .map(|row| format!("| {} |\n", row.join(" | ")))
            .collect()
    }
}

/// Which values of a record are judged.
#[derive(Clone, Copy)]
enum Values {
    True,
    Optimistic,
}

/// A grid and the cells of it that have been run.
pub(crate) struct Study {
    pub(super) preset: Preset,
    terms: Terms,
    records: FxHashMap<Cell, Record>,
}

impl Study {
    pub(crate) fn new(preset: Preset, terms: Terms) -> Self {
        Self { preset, terms, records: FxHashMap::default() }
    }

    pub(crate) fn add(&mut self, record: Record) {
        self.records.insert(record.cell, record);
    }

    pub(super) fn record(&self, cell: Cell) -> Option<&Record> {
        self.records.get(&cell)
    }

    /// Tables 1 to 6.
    pub(crate) fn tables(&self) -> [Table; 6] {
        [
            self.times("Seconds of the exact sweeps, with 10 scenarios", &TABLE_1),
            self.times("Seconds of the epsilon sweep and the matheuristic, with 10 scenarios", &TABLE_2),
            self.many_scenarios(),
            self.quality(
                "Mat-MA, and e-MB-bar by its own optimistic values, against the exact frontier (alpha 0.7)",
                [(MatMa, Values::True), (EpsilonMb, Values::Optimistic)],
            ),
            self.quality(
                "The plans of MB-bar, re-evaluated, against the exact frontier (alpha 0.7)",
                [(EpsilonMb, Values::True), (MatMb, Values::True)],
            ),
            self.large(),
        ]
    }

    /// All tables, under the command that gives them.
    pub(crate) fn markdown(&self) -> String {
        let preset = format!("{:?}", self.preset).to_lowercase();
        let mut page = format!(
            "`tailcut study --preset {preset} {}`\n\n\
             MA is the classical model, and MB-bar the subset model with frozen cuts. e is the epsilon-constraint method,\n\
             BB the balanced box and Mat the matheuristic. `default` is what `tailcut solve` runs with no choice given.\n\
             Each cell has one thread. {TIME_LIMIT} marks a run that met its time limit, and `{NOT_RUN}` a missing value.\n",
            self.terms.flags()
        );
        for (number, table) in (1..).zip(self.tables()) {
            page += &format!("\n**Table {number}.** {}.\n\n{}", table.caption, table.markdown());
        }
        page
    }

    fn show(&self, cell: Cell, shown: impl Fn(&Record) -> String) -> String {
        self.records.get(&cell).map_or_else(|| NOT_RUN.into(), shown)
    }

    fn seconds(&self, cell: Cell) -> String {
        self.show(
            cell,
            |record| if record.finished { format!("{:.3}", record.seconds) } else { TIME_LIMIT.into() },
        )
    }

    fn times(&self, caption: &'static str, approaches: &[Approach]) -> Table {
        let instances =
            self.preset.timed_sizes().iter().flat_map(|&places| ALPHAS.map(|alpha| (places, alpha)));
        let rows = instances.map(|(places, alpha_tenths)| {
            let times = approaches
                .iter()
                .map(|&approach| self.seconds(Cell { alpha_tenths, ..Cell::middle(places, approach) }));
            [places.to_string(), format!("0.{alpha_tenths}")].into_iter().chain(times).collect()
        });
        Table::new(
            caption,
            &["Places", "alpha"],
            approaches.iter().map(|approach| approach.name().into()),
            rows,
        )
    }

    fn many_scenarios(&self) -> Table {
        let rows = self.preset.many_scenarios().into_iter().map(|(places, scenarios)| {
            let cells =
                TABLE_3.into_iter().map(|approach| Cell { scenarios, ..Cell::middle(places, approach) });
            let values = cells.flat_map(|cell| {
                [self.seconds(cell), self.show(cell, |record| record.points.len().to_string())]
            });
            [places.to_string(), scenarios.to_string()].into_iter().chain(values).collect()
        });
        let columns = TABLE_3
            .into_iter()
            .flat_map(|approach| ["s", "points"].map(|unit| format!("{} {unit}", approach.name())));
        Table::new(
            "Seconds and points found as the scenarios grow (alpha 0.7)",
            &["Places", "Scenarios"],
            columns,
            rows,
        )
    }

    /// The union of some approaches' frontiers, if all have been run.
    fn union(&self, places: usize, approaches: &[Approach]) -> Option<Front> {
        let points =
            |&approach: &Approach| Some(self.records.get(&Cell::middle(places, approach))?.points.clone());
        Some(Front::new(Sense::Minimize, approaches.iter().map(points).collect::<Option<Vec<_>>>()?.concat()))
    }

    /// The exact frontier, if some method has proven it.
    fn exact(&self, places: usize) -> Option<Front> {
        let proves = |&approach: &Approach| {
            self.records.get(&Cell::middle(places, approach)).is_some_and(|record| record.complete)
        };
        self.union(places, &[[EpsilonMa, BoxMa, Approach::Default].into_iter().find(proves)?])
    }

    /// The hypervolume gap and the epsilon indicator of a cell. A run that was cut short says so.
    fn judge(&self, cell: Cell, values: Values, reference: Option<&Front>) -> [String; 2] {
        let judged = || {
            let (record, reference) = (self.records.get(&cell)?, reference?);
            let points: &[Pair] = match values {
                Values::True => &record.points,
                Values::Optimistic => &record.model_points,
            };
            let front = Front::new(Sense::Minimize, points.iter().copied());
            let mark = if record.finished { String::new() } else { format!(" {TIME_LIMIT}") };
            let gap = front.hypervolume_gap(reference, reference.reference_point()?);
            Some([gap, front.epsilon(reference)?].map(|value| format!("{value:.4}{mark}")))
        };
        judged().unwrap_or_else(|| [NOT_RUN; 2].map(String::from))
    }

    fn quality(&self, caption: &'static str, judged: [(Approach, Values); 2]) -> Table {
        let rows = self.preset.small_sizes().iter().map(|&places| {
            let exact = self.exact(places);
            let values = judged
                .map(|(approach, values)| self.judge(Cell::middle(places, approach), values, exact.as_ref()));
            std::iter::once(places.to_string()).chain(values.into_iter().flatten()).collect()
        });
        let columns = judged
            .into_iter()
            .flat_map(|(approach, _)| ["gH %", "epsilon"].map(|what| format!("{} {what}", approach.name())));
        Table::new(caption, &["Places"], columns, rows)
    }

    fn large(&self) -> Table {
        let rows = self.preset.large_sizes().iter().map(|&places| {
            let references = [self.union(places, &[EpsilonMa, BoxMa, MatMa]), self.exact(places)];
            let gaps = references.map(|reference| {
                let [gap, _] = self.judge(Cell::middle(places, MatMb), Values::True, reference.as_ref());
                gap
            });
            std::iter::once(places.to_string()).chain(gaps).collect()
        });
        Table::new(
            "Mat-MB-bar, re-evaluated, against the union of e-MA, BB-MA and Mat-MA, and the exact frontier (alpha 0.7)",
            &["Places", "gH % to the union", "gH % to the exact"],
            std::iter::empty(),
            rows,
        )
    }
}
