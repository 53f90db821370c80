//! Separators: sources of cuts, which raise a node's bound without splitting it.

use std::sync::Arc;

use dyn_clone::DynClone;

use super::node::{NodeView, checked_terms, extends_node_view};
use crate::Error;
use crate::cuts::{Cut, Generator, LpView, row_views};
use crate::model::Constraint;
use crate::safe::Inequality;
use crate::subproblem::Subproblem;
use crate::trace::CutSource;

/// Finds rows that every solution meets and the relaxation's point does not.
///
/// It is called in each round of cuts at the root, and under it while cuts stay within their share of the work. A cut that
/// removes a solution within the global bounds can make the answer wrong: test yours with
/// [`Settings::debug_solution`](crate::Settings::debug_solution).
pub trait Separator: DynClone + Send + Sync {
    /// Adds cuts to the view. An error ends the solve.
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error>;
}

dyn_clone::clone_trait_object!(Separator);

/// A separator's view of a node. Its cuts go to a pool, from which the deepest that are not nearly parallel are taken.
pub struct SeparationView<'v, 'a> {
    node: NodeView<'v, 'a>,
    generator: Generator<'v>,
}

extends_node_view!(SeparationView);

impl<'v> SeparationView<'v, '_> {
    /// Runs one round of all separators, which may spend `deep_work` on long sums of rows, and pools their cuts.
    pub(crate) fn run_round(
        sub: &mut Subproblem,
        separators: &mut [Box<dyn Separator>],
        deep_work: u64,
    ) -> Result<(), Error> {
        let (job, space, point) = (sub.job, Arc::clone(&sub.space), sub.point().to_vec());
        let (lower, upper) = (sub.domain.global_lower.clone(), sub.domain.global_upper.clone());
        let cuts: Vec<Arc<Cut>> = sub.lp.cuts().cloned().collect();
        let view = LpView {
            problem: &space.problem,
            structure: space.structure(),
            rows: row_views(&space.problem, cuts.iter().map(|cut| &**cut), &sub.lp.simplex),
            cuts: &cuts,
            lower: &lower,
            upper: &upper,
            point: &point,
            settings: job.settings,
            stop: &job.stop,
            is_root: sub.depth() == 0,
            deep_work,
            needs_recipes: sub.is_certified(),
        };
        let work = sub.work();
        let (found, work) = NodeView::show(sub, work, |node| {
            let mut node = SeparationView { node, generator: Generator::new(&view) };
            for separator in separators {
                separator.separate(&mut node)?;
                node.sub.state.clock.foresee(node.generator.work);
            }
            Ok((node.generator.found, node.generator.work))
        })?;
        let usable = found.into_iter().filter(|cut| cut.recipe.is_some() || !view.needs_recipes);
        usable.for_each(|cut| sub.pool.add(Arc::new(cut)));
        sub.check_cuts(sub.pool.cuts());
        sub.add_work(work + space.problem.rows.nonzeros() as u64);
        Ok(())
    }

    /// The machinery that the engine's separators share.
    pub(crate) fn generator(&mut self) -> &mut Generator<'v> {
        &mut self.generator
    }

    /// Counts work of your own, about one unit for each entry of the matrix that you read.
    pub fn add_work(&mut self, work: u64) {
        self.generator.work += work;
    }

    /// Adds the cut `terms <= upper`, if the point breaks it. The engine scales it, and rounds its side where it can.
    pub fn add_cut(
        &mut self,
        terms: impl IntoIterator<Item = (usize, f64)>,
        upper: f64,
    ) -> Result<(), Error> {
        let terms = checked_terms(terms, self.problem().vars())?;
        if upper.is_nan() {
            return Err(Error::Invalid("a plug-in gave a cut whose side is NaN".into()));
        }
        self.generator.offer(Inequality::new(terms, upper), CutSource::Plugin);
        Ok(())
    }

    /// Adds a cut in the model's variables, if the point breaks it.
    pub fn add_model_cut(&mut self, row: &Constraint) -> Result<(), Error> {
        row.validate(self.sub.job.user_vars())?;
        let (terms, sides) = self.space.crush(row);
        self.generator.found.extend(Cut::from_sides(&terms, sides, CutSource::Plugin, false));
        Ok(())
    }

    /// Sums rows of the relaxation with these weights, and looks for a rounding or cover cut from the sum. It is valid for
    /// any weights. The relaxation's rows are the problem's, and then the cuts in use.
    pub fn add_cut_from_sum(&mut self, weights: impl IntoIterator<Item = (usize, f64)>) -> Result<(), Error> {
        let weights = checked_terms(weights, self.generator.view().rows.len())?;
        self.generator.cut_from_sum(&weights, CutSource::Plugin);
        Ok(())
    }

    /// The integer variables that are basic in the relaxation's solution.
    pub fn basic_integers(&self) -> Vec<BasicVariable> {
        let simplex = &self.sub.lp.simplex;
        let basic = simplex.basis().iter().map(|&var| var as usize).enumerate();
        basic
            .filter(|&(_, var)| self.problem().integer.get(var) == Some(&true))
            .map(|(position, var)| BasicVariable {
                var,
                squared_norm: simplex.edge_weight(position),
                position,
            })
            .collect()
    }

    /// The weights with which the relaxation's rows sum to a basic variable's row of the simplex tableau.
    pub fn tableau_weights(&mut self, basic: &BasicVariable) -> Vec<(usize, f64)> {
        self.node.sub.lp.simplex.tableau_multipliers(basic.position)
    }
}

/// A variable in the basis of this round's relaxation.
#[derive(Clone, Copy, Debug)]
pub struct BasicVariable {
    /// The variable.
    pub var: usize,
    /// About the sum of the squares of its [`tableau_weights`](SeparationView::tableau_weights).
    pub squared_norm: f64,
    position: usize,
}
