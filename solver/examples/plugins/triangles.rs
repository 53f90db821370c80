use tailcut_solver::Error;
use tailcut_solver::plugin::{Problem, SeparationView, Separator};

/// Of three masts that interfere in pairs, at most one is built.
#[derive(Clone)]
pub struct Triangles;

/// The masts with a higher number that share a row with this one.
fn rivals(problem: &Problem, mast: usize) -> Vec<usize> {
    let rows = problem.columns.line(mast).iter().map(|(row, _)| problem.rows.line(row));
    rows.flat_map(|row| row.iter()).map(|(other, _)| other).filter(|&other| other > mast).collect()
}

impl Separator for Triangles {
    fn separate(&mut self, node: &mut SeparationView) -> Result<(), Error> {
        let (problem, x) = (node.problem(), node.point().to_vec());
        for a in 0..problem.vars() {
            let near_a = rivals(problem, a);
            for &b in &near_a {
                for c in rivals(problem, b).into_iter().filter(|c| near_a.contains(c)) {
                    if x[a] + x[b] + x[c] > 1.01 {
                        node.add_cut([(a, 1.0), (b, 1.0), (c, 1.0)], 1.0)?;
                    }
                }
            }
        }
        Ok(())
    }
}
