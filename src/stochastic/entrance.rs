//! One run from start to end: its scenarios, its threads, its method, and the check on fresh scenarios.

use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tailcut_solver::format::{LinearObjective, ModelFile};
use tailcut_solver::{Expression, Model};
use web_time::Instant;

use super::error::{Error, Halt};
use super::estimate::{fresh_count, try_plan};
use super::extensive::{Form, Names};
use super::frontier;
use super::goal::Goal;
use super::job::{Job, Question};
use super::minimizer::Minimizer;
use super::options::Options;
use super::program::Program;
use super::results::{Frontier, Plan, Solution};
use super::scenarios::{MAX_SCENARIOS, Scenarios};

/// The default gap of a linear program, whose optimum people expect to its digits. It costs a few more trial points.
const LINEAR_GAP: f64 = 1e-8;
/// The share of the time limit that a sampled run has before its plans are tried on fresh scenarios.
const SOLVING_SHARE: f64 = 0.9;
/// The most scenarios times links and factors. Each scenario keeps a cut, and its outcome of each factor.
const MAX_NUMBERS: usize = 250_000_000;

/// A longer time limit is as good as none, and would overflow in arithmetic.
const MAX_TIME: Duration = Duration::from_secs(1 << 32);

/// Which of a seed's independent sequences of draws.
#[derive(Clone, Copy)]
enum Stream {
    Solved,
    Fresh,
}

impl Program {
    /// Minimises `first-stage cost + (1 - W) E[Q] + W CVaR(Q)`.
    pub fn solve(&self, options: &Options) -> Result<Solution, Error> {
        self.run(
            options,
            Question::Optimum,
            |job| {
                let mut minimizer = Minimizer::new(job);
                let default_gap = if self.is_linear() { LINEAR_GAP } else { Options::DEFAULT_GAP };
                let goal = Goal { relative_gap: options.gap.unwrap_or(default_gap), ..Goal::new(1.0, 1.0) };
                let answer = minimizer.minimize(&goal)?;
                let (algorithm, bound) = (minimizer.algorithm(), self.sense.sign() * answer.bound + 0.0);
                Ok(Solution {
                    status: answer.status,
                    plan: answer.plan,
                    bound,
                    algorithm,
                    counters: *job.counters(),
                })
            },
            |solution| solution.plan.as_mut_slice(),
        )
    }

    /// Sets the first stage's cost against `(1 - W) E[Q] + W CVaR(Q)`.
    pub fn frontier(&self, options: &Options) -> Result<Frontier, Error> {
        self.run(
            options,
            Question::Frontier,
            |job| frontier::find(Minimizer::new(job)),
            |frontier| &mut frontier.points,
        )
    }

    /// The whole program as one model, under the options' risk and sample. It begins with the first stage's variables.
    pub fn extensive_form(&self, options: &Options) -> Result<Model, Error> {
        let Form { mut model, recourse, .. } = self.named_form(options)?;
        model.set_objective(model.objective() + recourse);
        self.restore_sense(&mut model);
        Ok(model)
    }

    /// The same with two objectives, `cost` and `recourse`.
    pub fn extensive_form_for_frontier(&self, options: &Options) -> Result<ModelFile, Error> {
        let Form { mut model, recourse, .. } = self.named_form(options)?;
        self.restore_sense(&mut model);
        let recourse: Expression = recourse * self.sense.sign();
        let mut second = LinearObjective::new("recourse", self.sense, recourse.terms().iter().copied());
        second.offset = recourse.constant();
        let mut file = ModelFile::new(model);
        (file.objective_name, file.further_objectives) = ("cost".into(), vec![second]);
        Ok(file)
    }

    fn named_form(&self, options: &Options) -> Result<Form, Error> {
        options.check()?;
        let job = Job::new(self, options, self.scenarios(options)?, Question::Optimum, None);
        Form::new(&job, &Vec::from_iter(0..job.scenarios.len()), Names::With).map_err(|halt| match halt {
            Halt::Failed(error) => error,
            _ => Error::Invalid("the run was interrupted before the extensive form was written".into()),
        })
    }

    /// `plans` shows the plans of a result, which then get their estimates and the user's sense.
    fn run<T: Send>(
        &self,
        options: &Options,
        question: Question,
        solve: impl FnOnce(&Job) -> Result<T, Error> + Send,
        plans: fn(&mut T) -> &mut [Plan],
    ) -> Result<T, Error> {
        options.check()?;
        let started = Instant::now();
        let after = |share: f64| {
            options.time_limit.and_then(|limit| started.checked_add(limit.min(MAX_TIME).mul_f64(share)))
        };
        let fresh =
            options.sample.map_or(0, |sample| fresh_count(sample, options.risk)).min(self.most_scenarios());
        crate::threads::on_pool(options.threads, || {
            let deadline = after(if fresh > 0 { SOLVING_SHARE } else { 1.0 });
            let mut result =
                solve(&Job::new(self, options, self.scenarios(options)?.clustered(), question, deadline))?;
            if let Some(sample) = options.sample.filter(|_| fresh > 0) {
                let scenarios = self.draw(fresh, sample.seed, Stream::Fresh)?.clustered();
                let job = Job::new(self, options, scenarios, question, after(1.0));
                for plan in plans(&mut result) {
                    match try_plan(&job, fresh, plan) {
                        Err(Halt::Failed(error)) => return Err(error),
                        estimate => plan.estimate = estimate.ok(),
                    }
                }
            }
            plans(&mut result).iter_mut().for_each(|plan| plan.restore_sense(self.sense));
            Ok(result)
        })
        .map_err(|error| Error::Invalid(format!("cannot start {} threads: {error}", options.threads)))?
    }

    fn most_scenarios(&self) -> usize {
        MAX_SCENARIOS.min(MAX_NUMBERS / (1 + self.links.len() + self.distribution.factors.len()))
    }

    fn scenarios(&self, options: &Options) -> Result<Scenarios<'_>, Error> {
        let limit = self.most_scenarios();
        match (options.sample, self.distribution.count()) {
            (Some(sample), _) => self.draw(sample.scenarios, sample.seed, Stream::Solved),
            (None, Some(count)) if count <= limit => Ok(Scenarios::all(&self.distribution, count)),
            (None, _) => Err(Error::TooManyScenarios { count: self.distribution.count_in_words(), limit }),
        }
    }

    fn draw(&self, count: usize, seed: u64, stream: Stream) -> Result<Scenarios<'_>, Error> {
        let limit = self.most_scenarios();
        if count > limit {
            return Err(Error::TooManyScenarios { count: count.to_string(), limit });
        }
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(stream as u64);
        Ok(Scenarios::sample(&self.distribution, count, &mut rng))
    }
}
