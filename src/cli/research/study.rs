//! `tailcut study`: runs the cells that are missing from a folder, and writes the tables beside them.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::cli::values::{self, TimeLimit};
use crate::cli::{Failure, output};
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
    pub(super) fn run(self) -> Result<(), Failure> {
        let cells = self.preset.cells();
        if self.list {
            return output::print(
                cells.iter().enumerate().map(|(index, cell)| format!("{index} {cell}\n")).collect::<String>(),
            );
        }
        if let Some(index) = self.cell {
            let last = cells.len() - 1;
            let cell = *cells.get(index).ok_or_else(|| {
                Failure::input(format_args!("--cell is {index}, but the cells run from 0 to {last}"))
            })?;
            return self.stored(cell)?.map_or_else(|| self.solve(index, cell), Ok).map(drop);
        }

        let mut study = Study::new(self.preset, self.terms());
        let mut missing = Vec::new();
        for (index, &cell) in cells.iter().enumerate() {
            match self.stored(cell)? {
                Some(record) => study.add(record),
                None => missing.push((index, cell)),
            }
        }
        output::note(format_args!(
            "{} of {} cells are in {}.",
            cells.len() - missing.len(),
            cells.len(),
            self.out.display()
        ));
        if !self.tables_only {
            for (index, cell) in missing {
                study.add(self.solve(index, cell)?);
            }
        }
        for (number, table) in (1..).zip(study.tables()) {
            write(&self.out.join(format!("table-{number}.csv")), &table.csv())?;
        }
        for (name, svg) in study.figures().map_err(Failure::internal)? {
            write(&self.out.join(format!("{name}.svg")), &svg)?;
        }
        write(&self.out.join("tables.md"), &study.markdown())?;
        output::print(study.markdown())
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

    fn stored(&self, cell: Cell) -> Result<Option<Record>, Failure> {
        let path = self.path(cell);
        match fs::read(&path) {
            Ok(bytes) => Record::parse(&bytes, cell, self.terms())
                .map(Some)
                .map_err(|cause| Failure::in_file(&path, cause)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Failure::in_file(&path, error)),
        }
    }

    /// Ctrl-C ends the process, and loses only the cell that was running.
    fn solve(&self, index: usize, cell: Cell) -> Result<Record, Failure> {
        let path = self.path(cell);
        make_folder_for(&path)?;
        output::check_outputs([&*path], [])?;
        let record = Record::run(cell, self.terms())?;
        write(&path, &(serde_json::to_string(&record).map_err(Failure::internal)? + "\n"))?;
        let end = if record.finished { "" } else { ", at the time limit" };
        output::note(format_args!(
            "Cell {index}, {cell}: {} points in {:.2} s{end}",
            record.points.len(),
            record.seconds
        ));
        Ok(record)
    }
}

fn make_folder_for(path: &Path) -> Result<(), Failure> {
    path.parent()
        .map_or(Ok(()), |folder| fs::create_dir_all(folder).map_err(|error| Failure::in_file(folder, error)))
}

fn write(path: &Path, text: &str) -> Result<(), Failure> {
    make_folder_for(path)?;
    output::write_file(path, |out| out.write_all(text.as_bytes()))
}
