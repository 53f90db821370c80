//! The frontier of opening cost against risk.
//!
//! [`solve`] runs the default method (`schedule`) or one of the paper's (`sweep`). Either writes plans and bounds to
//! one `archive`, so a run that is cut short still returns real plans with a certified gap.

mod archive;
mod checkpoint;
mod critical;
mod error;
mod notes;
mod options;
mod plan;
mod result;
mod schedule;
mod step;
mod sweep;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use archive::Archive;
use bitvec::vec::BitVec;
use checkpoint::Checkpoint;
pub(crate) use critical::critical_sites;
pub use error::Error;
pub use options::{Addition, Options, Progress, ProgressHook};
pub use plan::Plan;
use plan::{Assembler, Witnesses};
pub use result::{Frontier, Point};
pub use tailcut_solver::Interrupt;

use crate::instance::{Instance, Site, SiteStatus};
use crate::master::{Job, Solution};
pub use crate::master::{Recourse, RiskModel};
use crate::recourse::{Evaluator, Stop};
pub use crate::risk::RiskLevel;

/// The greatest effort that [`evaluate`] spends on a loss: some hundredths of a second for each.
const EVALUATION_EFFORT: u32 = 3;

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
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads).build();
    let pool =
        pool.map_err(|error| Error::Invalid(format!("cannot start {} threads: {error}", options.threads)))?;
    pool.install(|| {
        let mut archive = Archive::new(job, options.progress.clone());
        let mut checkpoint = Checkpoint::open(job, options, &mut archive)?;
        if (options.model, options.method, options.recourse) == (None, None, Recourse::Auto) {
            schedule::run(job, &mut archive, &mut checkpoint)?;
            return archive.finish();
        }
        let model_frontier = sweep::run(job, options, &mut archive, &mut checkpoint)?;
        Ok(Frontier { model_frontier, ..archive.finish()? })
    })
}

/// Evaluates a plan: these sites, and those that exist already or cost nothing, unless an alternative is among these.
pub fn evaluate(instance: &Instance, level: RiskLevel, open: &[Site]) -> Result<Plan, Error> {
    Ok(evaluate_all(instance, level, [(open, &[][..])], EVALUATION_EFFORT)?.swap_remove(0))
}

/// Evaluates many plans, quickly if each is like the one before. An `effort` of 0 is that of a first look in
/// [`solve`], and each further one searches eight times as long.
pub(crate) fn evaluate_all<'a>(
    instance: &Instance,
    level: RiskLevel,
    plans: impl IntoIterator<Item = (impl AsRef<[Site]>, &'a Witnesses)>,
    effort: u32,
) -> Result<Vec<Plan>, Error> {
    let job = Job::new(instance, level, None, 0.0, Stop::never())?;
    let (mut assembler, mut evaluator, never) = (Assembler::new(&job), Evaluator::default(), Stop::never());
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
        let mut choices = assembler.choices(&open, witnesses, &never).unwrap_or_default();
        for (component, choice) in job.network.components.iter().zip(&mut choices) {
            if effort > 0 && choice.lower_bounds.is_some() {
                evaluator.sharpen(
                    component,
                    Arc::make_mut(choice),
                    0..instance.scenarios(),
                    (effort, &never),
                );
            }
        }
        Ok(Plan::with_sites(&job, Solution::of(instance, &job.network, &choices), &open))
    };
    plans.into_iter().map(|(sites, witnesses)| evaluate(sites.as_ref(), witnesses)).collect()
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
