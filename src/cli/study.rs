//! `tailcut study`: runs the cells that are missing from a folder, and writes the tables beside them.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::task::Error;
use crate::task::session::{Session, attempt_all};
use crate::task::values::{self, TimeLimit};

use crate::frontier::Recourse;
use crate::research::study::{Cell, Preset, Record, Study, Terms};

/// Repeat the paper's Tables 1 to 6 on built-in villages; a study that was stopped goes on where it was
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tailcut study
  tailcut study --preset full --list
  tailcut study --preset full --out full --cell $SLURM_ARRAY_TASK_ID
  tailcut study --preset full --out full --tables-only")]
pub(crate) struct Args {
    /// How much of the paper's grid to run
    #[arg(long, default_value = "quick")]
    preset: Preset,
    /// The folder for the cells, the tables and the figures
    #[arg(long, value_name = "FOLDER", default_value = "study")]
    out: PathBuf,
    /// The limit of each cell [default: 10 for quick, 7200 for full]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time_limit: Option<TimeLimit>,
    /// The furthest that a place may be from its site
    #[arg(long, value_name = "KM", default_value_t = 4.0, value_parser = values::non_negative)]
    radius: f64,
    /// How the paper's methods model who goes where
    #[arg(long, default_value = "assignment")]
    recourse: Recourse,
    /// Run only the cell with this index, from 0, and write no tables
    #[arg(long, value_name = "INDEX", group = "part")]
    cell: Option<usize>,
    /// List the cells with their indices, and run none
    #[arg(long, group = "part")]
    list: bool,
    /// Write the tables from the cells that are there, and run none
    #[arg(long, group = "part")]
    tables_only: bool,
}

impl Args {
    pub(super) fn run(self, session: &Session) -> Result<(), Error> {
        let cells = self.preset.cells();
        if self.list {
            return session.print(
                cells.iter().enumerate().map(|(index, cell)| format!("{index} {cell}\n")).collect::<String>(),
            );
        }
        if let Some(index) = self.cell {
            let last = cells.len() - 1;
            let cell = *cells.get(index).ok_or_else(|| {
                Error::input(format_args!("--cell is {index}, but the cells run from 0 to {last}"))
            })?;
            if self.stored(cell)?.is_some() {
                return Ok(());
            }
            self.prepare(session, cell)?;
            return self.store(session, &self.solve(session, index, cell)?, cell);
        }

        let mut study = Study::new(self.preset, self.terms());
        let mut missing = Vec::new();
        for (index, &cell) in cells.iter().enumerate() {
            match self.stored(cell)? {
                Some(record) => study.add(record),
                None => missing.push((index, cell)),
            }
        }
        session.log(format_args!(
            "{} of {} cells are in {}.",
            cells.len() - missing.len(),
            cells.len(),
            self.out.display()
        ));
        if self.tables_only {
            missing.clear();
        }
        // A folder that takes no file is found before the first cell runs. After that, nothing that fails ends the study.
        missing.first().map_or(Ok(()), |&(_, first)| self.prepare(session, first))?;
        let mut outcomes = Vec::new();
        for (index, cell) in missing {
            outcomes.push(self.solve(session, index, cell).and_then(|record| {
                let stored = self.store(session, &record, cell);
                study.add(record);
                stored
            }));
        }
        for (number, table) in (1..).zip(study.tables()) {
            outcomes.push(write(session, &self.out.join(format!("table-{number}.csv")), &table.csv()));
        }
        outcomes.push(study.figures().map_err(Error::internal).and_then(|figures| {
            let write =
                |(name, svg): (_, String)| write(session, &self.out.join(format!("{name}.svg")), &svg);
            attempt_all(figures.into_iter().map(write))
        }));
        outcomes.push(write(session, &self.out.join("tables.md"), &study.markdown()));
        outcomes.push(session.print(study.markdown()));
        attempt_all(outcomes)
    }

    fn terms(&self) -> Terms {
        let given = self.time_limit.map(|limit| limit.0.map(|limit| limit.as_secs_f64()));
        Terms {
            radius: self.radius,
            recourse: self.recourse,
            time_limit: given.unwrap_or(Some(self.preset.seconds())),
        }
    }

    fn path(&self, cell: Cell) -> PathBuf {
        self.out.join("cells").join(format!("{cell}.json"))
    }

    fn stored(&self, cell: Cell) -> Result<Option<Record>, Error> {
        let path = self.path(cell);
        match fs::read(&path) {
            Ok(bytes) => Record::parse(&bytes, cell, self.terms())
                .map(Some)
                .map_err(|cause| Error::in_file(&path, cause)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Error::in_file(&path, error)),
        }
    }

    /// Makes sure that a cell can be stored.
    fn prepare(&self, session: &Session, cell: Cell) -> Result<(), Error> {
        make_folder_for(&self.path(cell))?;
        session.check_outputs([&*self.path(cell)], [])
    }

    /// Ctrl-C ends the process, and loses only the cell that was running.
    fn solve(&self, session: &Session, index: usize, cell: Cell) -> Result<Record, Error> {
        let record = Record::run(cell, self.terms())?;
        let end = if record.finished { "" } else { ", at the time limit" };
        session.log(format_args!(
            "Cell {index}, {cell}: {} points in {:.2} s{end}",
            record.points.len(),
            record.seconds
        ));
        Ok(record)
    }

    fn store(&self, session: &Session, record: &Record, cell: Cell) -> Result<(), Error> {
        write(session, &self.path(cell), &(serde_json::to_string(record).map_err(Error::internal)? + "\n"))
    }
}

fn make_folder_for(path: &Path) -> Result<(), Error> {
    path.parent()
        .map_or(Ok(()), |folder| fs::create_dir_all(folder).map_err(|error| Error::in_file(folder, error)))
}

fn write(session: &Session, path: &Path, text: &str) -> Result<(), Error> {
    make_folder_for(path)?;
    session.write_file(path, |out| out.write_all(text.as_bytes()))
}
