//! From sets of open sites to solutions, one after another, with work only on the components that change.

use std::sync::Arc;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::component::Table;
use crate::master::{Job, Solution};
use crate::recourse::{Choice, Component, Evaluator, Stop, Witness};

/// Assignments that a first look would not find, each with the number of its component.
pub(crate) type Witnesses = [(usize, Arc<Witness>)];

pub(super) struct Assembler<'a> {
    job: &'a Job<'a>,
    /// One for each component, or none.
    tables: &'a [Table],
    component_of: Vec<Option<usize>>,
    evaluator: Evaluator,
    /// The last set, and the components that had witnesses in it.
    open: BitVec,
    witnessed: Vec<usize>,
    /// The plan of each component, without those witnesses and with them. `solution` is the sum of the latter.
    first_looks: Vec<Arc<Choice>>,
    choices: Vec<Arc<Choice>>,
    solution: Solution,
}

impl<'a> Assembler<'a> {
    pub(super) fn new(job: &'a Job<'a>) -> Self {
        Self::with_tables(job, &[])
    }

    /// Takes a component's plan from its table where it can. A plan that a complete table lacks gives way to the listed
    /// one that beats it.
    pub(super) fn with_tables(job: &'a Job<'a>, tables: &'a [Table]) -> Self {
        let mut component_of = vec![None; job.instance.sites().len()];
        for (number, component) in job.network.components.iter().enumerate() {
            component.sites.iter().for_each(|site| component_of[site.index()] = Some(number));
        }
        let solution = Solution::of(&job.network, &job.empty);
        Self {
            job,
            tables,
            component_of,
            evaluator: Evaluator::default(),
            open: solution.open.clone(),
            witnessed: Vec::new(),
            first_looks: job.empty.clone(),
            choices: job.empty.clone(),
            solution,
        }
    }

    /// Goes on to a set that has one site of a choice at most, and any fallback that stays open. `None` if the run must
    /// stop first.
    pub(super) fn assemble(
        &mut self,
        open: &BitVec,
        witnesses: &Witnesses,
        stop: &Stop,
    ) -> Option<&Solution> {
        let network = &self.job.network;
        let mut changed: Vec<usize> =
            toggled(&self.open, open).filter_map(|site| self.component_of[site]).collect();
        changed.sort_unstable();
        changed.dedup();
        let fresh: Vec<_> =
            changed.iter().map(|&number| self.first_look(number, open, stop)).collect::<Option<_>>()?;
        changed.iter().zip(fresh).for_each(|(&number, choice)| self.first_looks[number] = choice);
        self.open.as_raw_mut_slice().copy_from_slice(open.as_raw_slice());

        let witnesses = witnesses.iter().filter(|(number, _)| *number < network.components.len());
        changed.append(&mut self.witnessed);
        self.witnessed.extend(witnesses.clone().map(|&(number, _)| number));
        changed.extend(&self.witnessed);
        let mut adopted = FxHashMap::default();
        for (number, witness) in witnesses {
            let choice = adopted.entry(*number).or_insert_with(|| self.first_looks[*number].clone());
            if !choice.witnesses.iter().any(|known| Arc::ptr_eq(known, witness)) {
                Arc::make_mut(choice).adopt(&network.components[*number], Witness::clone(witness));
            }
        }
        for number in changed {
            let new = adopted.get(&number).unwrap_or(&self.first_looks[number]);
            self.solution.replace(
                network,
                number,
                &std::mem::replace(&mut self.choices[number], new.clone()),
                new,
            );
        }
        Some(&self.solution)
    }

    /// The plan of each component in the last solution.
    pub(super) fn choices(&self) -> &[Arc<Choice>] {
        &self.choices
    }

    fn first_look(&mut self, number: usize, open: &BitVec, stop: &Stop) -> Option<Arc<Choice>> {
        let (component, table) = (&self.job.network.components[number], self.tables.get(number));
        let open = open_within(component, open);
        if let Some(listed) =
            table.and_then(|table| table.choices().iter().find(|choice| choice.open == open))
        {
            return Some(listed.clone());
        }
        let own = self.evaluator.together(component, open, stop)?;
        let better = table
            .filter(|table| table.is_complete())
            .and_then(|table| table.dominator(own.cost, &own.losses));
        Some(better.cloned().unwrap_or_else(|| Arc::new(own)))
    }
}

/// The sites that are in just one of two sets. It goes by words, since neighbouring plans differ in few.
pub(super) fn toggled<'a>(one: &'a BitVec, other: &'a BitVec) -> impl Iterator<Item = usize> + 'a {
    let bits = usize::BITS as usize;
    let words = one.as_raw_slice().iter().zip(other.as_raw_slice()).enumerate().filter(|(_, (a, b))| a != b);
    words
        .flat_map(move |(word, _)| word * bits..one.len().min((word + 1) * bits))
        .filter(|&site| one[site] != other[site])
}

/// The sites of a component that are in a set, or free.
pub(super) fn open_within(component: &Component, open: &BitVec) -> Vec<u32> {
    let is_open = |&site: &usize| site < component.free || open[component.sites[site].index()];
    (0..component.sites.len()).filter(is_open).map(|site| site as u32).collect()
}
