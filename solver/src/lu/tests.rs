//! The factors are held against the matrix itself: every solve must leave no residual.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Factorizer, Lu, NO_COLUMN, SecondSolve};
use crate::sparse::{Matrix, SparseVector};
use crate::tolerance::SINGULAR;

fn random_columns(rng: &mut ChaCha8Rng, rows: usize, count: usize, density: f64) -> Matrix {
    let mut columns = Matrix::default();
    for _ in 0..count {
        let used: Vec<usize> = (0..rows).filter(|_| rng.random_bool(density)).collect();
        columns.push(used.into_iter().map(|i| (i, rng.random_range(-2.0..2.0))));
    }
    columns
}

fn column(columns: &Matrix, var: u32, rows: usize) -> SparseVector {
    let mut vector = SparseVector::new(rows);
    match (var as usize).checked_sub(columns.lines()) {
        Some(row) => vector.add(row, 1.0),
        None => vector.add_line(columns.line(var as usize), 1.0),
    }
    vector
}

fn assert_inverts(columns: &Matrix, basis: &[u32], lu: &mut Lu, density: f64) {
    let rows = basis.len();
    let mut inverse_row = SparseVector::new(rows);
    for (position, &var) in basis.iter().enumerate() {
        let mut solved = column(columns, var, rows);
        (solved.density, inverse_row.density) = (density, density);
        lu.solve(&mut solved);
        lu.solve_leaving(position, &mut inverse_row);
        for (other, &other_var) in basis.iter().enumerate() {
            let unit = f64::from(other == position);
            assert!((solved.values[other] - unit).abs() < 1e-6);
            let product: f64 =
                column(columns, other_var, rows).iter().map(|(i, a)| a * inverse_row.values[i]).sum();
            assert!((product - unit).abs() < 1e-6);
        }
    }
}

#[test]
fn solves_leave_no_residual_before_and_after_updates() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (rows, density) in [(1, 1.0), (8, 0.3), (70, 0.04), (70, 0.15), (45, 0.9)] {
        let columns = random_columns(&mut rng, rows, 3 * rows, density);
        let mut basis: Vec<u32> = (0..rows as u32).collect();
        let mut lu = Lu::default();
        Factorizer::default().factorize(&columns, &mut basis, SINGULAR, &mut lu);
        assert_inverts(&columns, &basis, &mut lu, 0.0);
        for var in rows as u32..3 * rows as u32 {
            let mut entering = column(&columns, var, rows);
            let (mut other, mut alone) = (column(&columns, var - 1, rows), column(&columns, var - 1, rows));
            lu.solve(&mut alone);
            other.density = f64::from(var % 2);
            let mut second = SecondSolve::default();
            lu.solve_both(&mut entering, &other, &mut second);
            assert_eq!(second.entries.len(), entering.index.len());
            assert!(
                entering.iter().zip(&second.entries).all(|((i, _), a)| (a - alone.values[i]).abs() < 1e-6)
            );
            let Some((position, pivot)) = entering.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
            else {
                continue;
            };
            lu.solve_leaving(position, &mut SparseVector::new(rows));
            lu.update(position, pivot);
            basis[position] = var;
        }
        assert_inverts(&columns, &basis, &mut lu, 0.0);
        assert_inverts(&columns, &basis, &mut lu, 1.0);
    }
}

#[test]
fn a_dependent_column_gives_way_to_a_logical() {
    for rows in [3, 40] {
        let mut columns = random_columns(&mut ChaCha8Rng::seed_from_u64(2), rows, rows - 1, 1.0);
        let copy: Vec<_> = columns.line(0).iter().collect();
        columns.push(copy);
        let mut basis: Vec<u32> = (0..rows as u32).collect();
        let mut lu = Lu::default();
        let dropped = Factorizer::default().factorize(&columns, &mut basis, SINGULAR, &mut lu);
        assert!(dropped == [0] || dropped == [rows as u32 - 1]);
        assert_inverts(&columns, &basis, &mut lu, 0.0);
    }
}

#[test]
fn logicals_fill_a_basis_that_has_too_few_columns() {
    for seed in 0..20 {
        let columns = random_columns(&mut ChaCha8Rng::seed_from_u64(seed), 50, 30, 0.15);
        let mut basis: Vec<u32> = (0..30).chain([NO_COLUMN; 20]).collect();
        let mut lu = Lu::default();
        let dropped = Factorizer::default().factorize(&columns, &mut basis, 1e-3, &mut lu);
        assert!(dropped.len() < 3 && basis.iter().filter(|&&var| var < 30).count() == 30 - dropped.len());
        assert_inverts(&columns, &basis, &mut lu, 0.0);
    }
}

/// So many rows give the queue blocks of several words, and so many updates bring in the index.
#[test]
fn a_large_sparse_basis_takes_thousands_of_updates() {
    let (mut rng, rows) = (ChaCha8Rng::seed_from_u64(3), 9000);
    let mut columns = Matrix::default();
    for _ in 0..4000 {
        let first = 9 * rng.random_range(0..rows / 9) + rng.random_range(0..4);
        columns.push([0, 2, 5].map(|offset| (first + offset, rng.random_range(0.5..2.0))));
    }
    let (mut basis, mut lu): (Vec<u32>, _) = ((4000..4000 + rows as u32).collect(), Lu::default());
    Factorizer::default().factorize(&columns, &mut basis, SINGULAR, &mut lu);
    let mut inverse_row = SparseVector::new(rows);
    for var in 0..4000 {
        let mut solved = column(&columns, var, rows);
        lu.solve_entering(&mut solved);
        let mut residual = column(&columns, var, rows);
        for (position, factor) in solved.iter() {
            column(&columns, basis[position], rows)
                .iter()
                .for_each(|(row, a)| residual.add(row, -factor * a));
        }
        assert!(residual.squared_norm() < 1e-16);
        let (position, pivot) = solved.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap();
        lu.solve_leaving(position, &mut inverse_row);
        assert!((columns.line(var as usize).dot(&inverse_row.values) - pivot).abs() < 1e-8);
        lu.update(position, pivot);
        basis[position] = var;
    }
}
