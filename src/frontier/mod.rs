//! The frontier of opening cost against risk.
//!
//! [`solve`] runs the default method (`schedule`) or one of the paper's (`sweep`). Either writes plans and bounds to
//! one `archive`, so a run that is cut short still returns real plans with a certified gap. Last comes `polish`.

mod archive;
mod assembler;
mod checkpoint;
mod critical;
mod error;
mod floors;
mod least_losses;
mod notes;
mod options;
mod plan;
mod polish;
mod result;
mod schedule;
mod step;
mod sweep;
#[cfg(test)]
mod tests;
mod ties;
mod walks;

use std::num::NonZero;

use archive::Archive;
use assembler::{Assembler, Witnesses};
use bitvec::vec::BitVec;
use checkpoint::{Checkpoint, Stage};
pub(crate) use critical::critical_sites;
pub use error::Error;
pub use options::{Addition, Options, Outline, OutlinePoint, Progress, ProgressHook};
pub use plan::{Flow, Plan};
pub use result::{Frontier, Point};
pub use tailcut_solver::Interrupt;

use crate::component::Table;
pub use crate::instance::RiskLevel;
use crate::instance::{Decimal, Instance, Site, SiteStatus};
use crate::master::Job;
pub use crate::master::{Recourse, RiskModel};
use crate::recourse::Stop;

/// Finds the frontier, or as much of it as the limits allow.
///
/// ```
/// use tailcut::frontier::{Options, solve};
/// use tailcut::instance::{Instance, NewPlace, NewSite, Reach};
///
/// let mut builder = Instance::builder();
/// let place = builder.add_place(NewPlace::new("village", [30_u32, 50]));
/// let site = builder.add_site(NewSite::new("school").capacity(40_u32));
/// let instance = builder.build(Reach::Pairs(vec![(place, site)]))?;
/// let frontier = solve(&instance, &Options::default())?;
/// let risks: Vec<f64> = frontier.points().iter().map(|point| point.plan().cvar()).collect();
/// assert_eq!(risks, [50.0, 10.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve(instance: &Instance, options: &Options) -> Result<Frontier, Error> {
    run(&job(instance, options)?, options)
}

fn job<'a>(instance: &'a Instance, options: &Options) -> Result<Job<'a>, Error> {
    let stop = Stop::new(options.time_limit, options.interrupt.clone());
    Ok(Job::new(instance, options.level, options.budget.clone(), options.gap, stop)?)
}

fn run(job: &Job<'_>, options: &Options) -> Result<Frontier, Error> {
    // Threads beyond the cores add nothing, and each idle one looks for work at all the others.
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let options = &Options { threads: options.threads.min(cores), ..options.clone() };
    crate::threads::on_pool(options.threads, || {
        let mut archive = Archive::new(job, options);
        let mut checkpoint = Checkpoint::open(job, options, &mut archive)?;
        let searched = search(job, options, &mut archive, &mut checkpoint);
        if let Ok(Searched { tables, .. }) = &searched
            && checkpoint.stage != Stage::Polished
            && polish::polish(job, &mut archive, tables, options.time_limit)
        {
            checkpoint.stage = Stage::Polished;
        }
        checkpoint.save(job, &archive);

        let model_frontier = searched?.model_frontier;
        Ok(Frontier { model_frontier, checkpoint_failure: checkpoint.failure, ..archive.finish()? })
    })
    .map_err(|error| Error::Invalid(format!("cannot start {} threads: {error}", options.threads)))?
}

/// What a search leaves beside the archive.
#[derive(Default)]
struct Searched {
    /// One for each component, or none if a checkpoint left no need for them.
    tables: Vec<Table>,
    model_frontier: Vec<(Decimal, f64)>,
}

fn search<'a>(
    job: &'a Job<'a>,
    options: &Options,
    archive: &mut Archive<'a>,
    checkpoint: &mut Checkpoint,
) -> Result<Searched, Error> {
    let list = || job.list_small();
    let cheapest = floors::start(job, archive)?;
    // The frontier that frozen cuts see is not saved, so that sweep runs again.
    let is_frozen = options.model == Some(RiskModel::SubsetFixed);
    if checkpoint.stage != Stage::New
        && !is_frozen
        && (job.stop.is_due() || archive.open_budgets().is_empty())
    {
        // Listing costs about as much as a search to a loose gap, so only a proven frontier pays for it.
        let lacks_polish = checkpoint.stage == Stage::Searched && archive.known.is_complete();
        return Ok(Searched {
            tables: if lacks_polish { list() } else { Vec::new() },
            ..Searched::default()
        });
    }
    checkpoint.stage = Stage::Searched;
    if (options.model, options.method, options.recourse) == (None, None, Recourse::Auto) {
        return Ok(Searched {
            tables: schedule::run(job, archive, checkpoint, cheapest.as_deref())?,
            ..Searched::default()
        });
    }
    let model_frontier = sweep::run(job, options, archive, checkpoint)?;
    Ok(Searched { tables: list(), model_frontier })
}

/// Evaluates a plan: these sites, and those that exist already or cost nothing, unless an alternative is among these.
///
/// Where people go to the nearest site, one that costs nothing can do harm, and is open only if it is named. The plan need not
/// meet the instance's requirements.
pub fn evaluate(instance: &Instance, level: RiskLevel, open: &[Site]) -> Result<Plan, Error> {
    evaluate_until(instance, level, open, Stop::never())
}

/// The same, with the least losses that are found in time. A plan that was cut short does not know its assignments.
pub(crate) fn evaluate_until(
    instance: &Instance,
    level: RiskLevel,
    open: &[Site],
    stop: Stop,
) -> Result<Plan, Error> {
    Ok(evaluate_each(instance, level, [(open, &[][..])], least_losses::FULL_EFFORT, stop)?.swap_remove(0))
}

/// Evaluates many plans, quickly if each is like the one before. An `effort` of 0 is that of a first look in
/// [`solve`], and each further one searches eight times as long.
pub(crate) fn evaluate_all<'a>(
    instance: &Instance,
    level: RiskLevel,
    plans: impl IntoIterator<Item = (impl AsRef<[Site]>, &'a Witnesses)>,
    effort: u32,
) -> Result<Vec<Plan>, Error> {
    evaluate_each(instance, level, plans, effort, Stop::never())
}

fn evaluate_each<'a>(
    instance: &Instance,
    level: RiskLevel,
    plans: impl IntoIterator<Item = (impl AsRef<[Site]>, &'a Witnesses)>,
    effort: u32,
    stop: Stop,
) -> Result<Vec<Plan>, Error> {
    let job = Job::new(instance, level, None, 0.0, stop.finishing())?;
    let mut assembler = Assembler::new(&job);
    let mut evaluate = |sites: &[Site], witnesses: &Witnesses| {
        let mut open = BitVec::repeat(false, instance.sites().len());
        for &site in sites {
            if site.index() >= open.len() {
                return Err(Error::Invalid("a site of the plan belongs to another instance".into()));
            }
            if instance.status(site) == SiteStatus::Excluded {
                return Err(Error::Invalid(format!("site {:?} is ruled out", instance.site(site).id)));
            }
            open.set(site.index(), true);
        }
        settle_choices(&job, &mut open)?;
        let solution =
            assembler.assemble(&open, witnesses, &job.stop).expect("this stop drops no evaluation");
        Ok((solution.clone(), open))
    };
    let plans = plans.into_iter().map(|(sites, witnesses)| evaluate(sites.as_ref(), witnesses));
    let (mut solutions, sets): (Vec<_>, Vec<_>) = plans.collect::<Result<_, _>>()?;
    least_losses::sharpen(&job, &mut solutions, effort, &job.stop);
    Ok(solutions
        .into_iter()
        .zip(&sets)
        .map(|(solution, open)| Plan::with_sites(&job, solution, open))
        .collect())
}

/// Opens the fallback of each choice that a plan leaves empty. Fails if it opens two sites of one.
fn settle_choices(job: &Job<'_>, open: &mut BitVec) -> Result<(), Error> {
    let instance = job.instance;
    for group in instance.choices() {
        let mut opened = group.iter().filter(|site| open[site.index()]);
        if let Some((&first, &second)) = opened.next().zip(opened.next()) {
            let [first, second] = [first, second].map(|site| &instance.site(site).id);
            return Err(Error::Invalid(format!(
                "the sites {first:?} and {second:?} are alternatives; open only one"
            )));
        }
    }
    for component in &job.network.components {
        for site in component.rivals.fallbacks().iter().map(|&site| component.sites[site as usize]) {
            if !instance.alternatives(site).any(|other| open[other.index()]) {
                open.set(site.index(), true);
            }
        }
    }
    Ok(())
}
