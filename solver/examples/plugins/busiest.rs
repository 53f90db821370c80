use tailcut_solver::plugin::{Brancher, BranchingView, Choice};

/// Branches on the mast with the most rivals that are still undecided: building it settles them all.
#[derive(Clone)]
pub struct Busiest;

impl Brancher for Busiest {
    fn choose(&mut self, node: &mut BranchingView) -> Choice {
        let problem = node.problem();
        let is_open = |row: usize| problem.rows.line(row).iter().all(|(mast, _)| !node.is_fixed(mast));
        node.best_candidate(|mast| {
            problem.columns.line(mast).iter().filter(|&(row, _)| is_open(row)).count() as f64
        })
    }
}
