//! Saving a run's plans and bounds, and resuming from them.
//!
//! The file is replaced in one step, so a kill leaves the old one or the new. Plans are saved as sites and evaluated
//! again. Bounds must be taken on trust, so two digests guard them: one of the problem and one of the contents.
//! A save that fails does not end the run: the next one tries again.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use bitvec::vec::BitVec;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use web_time::Instant;

use super::archive::Archive;
use super::assembler::{Assembler, toggled};
use super::notes::Notes;
use super::{Error, Options};
use crate::file;
use crate::master::{Job, Solution};
use crate::recourse::{Cost, Stop, Witness};
use crate::risk::Risk;

const FORMAT: u32 = 1;
/// Notes rest on the way that components are numbered and plans evaluated. Raise this when either changes: the notes
/// of older checkpoints are then passed over, and their plans and bounds still used.
const NOTES_REVISION: u32 = 1;
/// The least time between two saves, and the least as a multiple of the time that the last one took.
const SAVE_INTERVAL: Duration = Duration::from_millis(500);
const SAVE_RATIO: u32 = 20;
const DAMAGED: &str = "this checkpoint is damaged; delete it to start again";

/// The first line of the file. The second is the [`Contents`].
#[derive(Serialize, Deserialize)]
struct Header {
    tailcut_checkpoint: u32,
    #[serde(default)]
    problem: String,
    #[serde(default)]
    contents: String,
}

#[derive(Serialize, Deserialize)]
struct Contents {
    points: Vec<SavedPoint>,
    /// Budgets, in steps of cost, each with a proven risk.
    #[serde(rename = "floors")]
    lower_bounds: Vec<(Cost, Risk)>,
    notes_revision: u32,
    notes: Notes,
    #[serde(default)]
    stage: Stage,
}

/// How far the runs on a checkpoint have come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Stage {
    /// No search has begun.
    New,
    #[default]
    Searched,
    /// The plans have had their last pass.
    Polished,
}

#[derive(Serialize, Deserialize)]
struct SavedPoint {
    /// The sites that open or close since the point before.
    toggled: Vec<usize>,
    witnesses: Vec<(usize, Witness)>,
    model_risk: Option<Risk>,
    /// Whether every loss is proven to be the least.
    #[serde(default)]
    exact: bool,
}

#[derive(Debug)]
pub(super) struct Checkpoint {
    /// `None` if nothing is to be saved.
    path: Option<PathBuf>,
    problem: String,
    notes: Notes,
    next_save: Option<Instant>,
    pub(super) stage: Stage,
    /// Why the last save failed.
    pub(super) failure: Option<String>,
}

fn hex(digest: &[u8]) -> String {
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A digest of all that plans and bounds depend on. Limits of time, gap and threads may change between runs.
fn fingerprint(job: &Job<'_>, options: &Options) -> String {
    let (instance, mut digest) = (job.instance, Sha256::new());
    let mut add = |numbers: &mut dyn Iterator<Item = i64>| {
        digest.update(numbers.chain([-1]).flat_map(i64::to_le_bytes).collect::<Vec<u8>>());
    };
    (0..instance.scenarios()).for_each(|scenario| add(&mut instance.demand_units(scenario).iter().copied()));
    for site in instance.sites() {
        let data = [instance.capacity_units(site), instance.cost_units(site), instance.status(site) as i64];
        add(&mut data
            .into_iter()
            .chain(instance.places_in_reach(site).iter().map(|place| place.index() as i64)));
    }
    if instance.has_hazards() || instance.choices().next().is_some() {
        instance.sites().for_each(|site| add(&mut instance.changing_capacities(site).iter().copied()));
        for cuts in (0..instance.scenarios()).map(|scenario| instance.cuts(scenario)) {
            add(&mut cuts.iter().flat_map(|(place, site)| [place.index() as i64, site.index() as i64]));
        }
        instance.choices().for_each(|group| add(&mut group.iter().map(|site| site.index() as i64)));
    }
    let ids: Vec<&str> = instance.sites().map(|site| instance.site(site).id.as_str()).collect();
    let units = (instance.amount(1).to_string(), instance.money(1).to_string());
    let method = (options.model, options.method, options.recourse, options.initial_cut);
    let settings = (ids, units, job.tail.weights(), job.tail.mass(), job.lowest, job.top, method);
    digest.update(serde_json::to_vec(&settings).unwrap_or_default());
    digest.update(instance.rules_digest());
    hex(&digest.finalize())
}

fn refuse(path: &Path, cause: impl ToString) -> Error {
    Error::Checkpoint { path: path.to_owned(), cause: cause.to_string() }
}

fn unsaved(path: &Path, error: std::io::Error) -> Error {
    refuse(path, format_args!("cannot save the checkpoint: {error}"))
}

impl Checkpoint {
    /// Reads the job's checkpoint into the archive, if there is one, and else makes sure that one can be made.
    pub(super) fn open(job: &Job<'_>, options: &Options, archive: &mut Archive<'_>) -> Result<Self, Error> {
        let mut checkpoint = Self {
            path: options.checkpoint.clone(),
            problem: String::new(),
            notes: Notes::default(),
            next_save: None,
            stage: Stage::New,
            failure: None,
        };
        let Some(path) = &options.checkpoint else { return Ok(checkpoint) };
        checkpoint.problem = fingerprint(job, options);
        if path.is_file() {
            let bytes = std::fs::read(path).map_err(|error| refuse(path, error))?;
            let contents = checkpoint.parse(&bytes).map_err(|cause| refuse(path, cause))?;
            checkpoint.restore(job, archive, contents).ok_or_else(|| refuse(path, DAMAGED))?;
        } else {
            file::check(path).map_err(|error| unsaved(path, error))?;
            checkpoint.save(job, archive);
        }
        Ok(checkpoint)
    }

    fn parse(&self, bytes: &[u8]) -> Result<Contents, String> {
        let (first, rest) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').unwrap_or(0));
        let header: Header =
            serde_json::from_slice(first).map_err(|_| "this is not a checkpoint; name another file")?;
        if header.tailcut_checkpoint != FORMAT {
            return Err(format!(
                "this checkpoint has format {}, which needs a newer tailcut",
                header.tailcut_checkpoint
            ));
        }
        if header.problem != self.problem {
            return Err(
                "this checkpoint is of another instance, risk level, budget or method; name another file"
                    .into(),
            );
        }
        let intact = header.contents == hex(&Sha256::digest(rest.trim_ascii()));
        let contents = serde_json::from_slice(rest).ok().filter(|_| intact);
        contents.ok_or_else(|| DAMAGED.into())
    }

    /// Takes every plan, whatever the time, so that no run ends worse than its checkpoint.
    fn restore(&mut self, job: &Job<'_>, archive: &mut Archive<'_>, contents: Contents) -> Option<()> {
        contents.lower_bounds.into_iter().for_each(|(budget, bound)| archive.prove(budget, bound));
        let is_current = contents.notes_revision == NOTES_REVISION;
        self.stage = if is_current { contents.stage } else { Stage::Searched };
        if is_current {
            self.notes = contents.notes;
        }
        let (mut assembler, mut open) =
            (Assembler::new(job), BitVec::repeat(false, job.instance.sites().len()));
        for SavedPoint { toggled, witnesses, model_risk, exact } in contents.points {
            for site in toggled {
                let was_open = *open.get(site)?;
                open.set(site, !was_open);
            }
            let witnesses: Vec<_> =
                witnesses.into_iter().map(|(component, witness)| (component, Arc::new(witness))).collect();
            let mut solution =
                Solution { model_risk, ..assembler.assemble(&open, &witnesses, &Stop::never())?.clone() };
            if exact && is_current {
                solution.unproven.clear();
            }
            archive.offer(solution);
        }
        Some(())
    }

    pub(super) fn notes(&self) -> &Notes {
        &self.notes
    }

    pub(super) fn set_notes(&mut self, notes: impl FnOnce() -> Notes) {
        if self.path.is_some() {
            self.notes = notes();
        }
    }

    /// Whether it is time for the next save.
    pub(super) fn is_due(&self) -> bool {
        self.path.is_some() && self.next_save.is_none_or(|next| Instant::now() >= next)
    }

    pub(super) fn save(&mut self, job: &Job<'_>, archive: &Archive<'_>) {
        let Some(path) = &self.path else { return };
        let (started, none) = (Instant::now(), BitVec::repeat(false, job.instance.sites().len()));
        let mut before = &none;
        let mut points = Vec::new();
        for solution in archive.known.points().iter().map(|point| &point.solution) {
            let witnesses =
                solution.witnesses.iter().map(|(component, witness)| (*component, Witness::clone(witness)));
            points.push(SavedPoint {
                toggled: toggled(before, &solution.open).collect(),
                witnesses: witnesses.collect(),
                model_risk: solution.model_risk,
                exact: solution.unproven.is_empty(),
            });
            before = &solution.open;
        }
        let lower_bounds = archive
            .known
            .lower_bounds()
            .filter(|&(budget, _)| budget >= 0)
            .map(|(budget, bound)| (budget as Cost, bound));
        let contents = Contents {
            points,
            lower_bounds: lower_bounds.collect(),
            notes_revision: NOTES_REVISION,
            notes: self.notes.clone(),
            stage: self.stage,
        };
        self.failure = self.write(path, &contents).err().map(|error| unsaved(path, error).to_string());
        self.next_save = Some(Instant::now() + SAVE_INTERVAL.max(started.elapsed() * SAVE_RATIO));
    }

    fn write(&self, path: &Path, contents: &Contents) -> std::io::Result<()> {
        let body = serde_json::to_string(contents)?;
        let header = Header {
            tailcut_checkpoint: FORMAT,
            problem: self.problem.clone(),
            contents: hex(&Sha256::digest(&body)),
        };
        file::write(path, |out| writeln!(out, "{}\n{body}", serde_json::to_string(&header)?))
    }
}
