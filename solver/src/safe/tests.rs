//! Each result is held against whole numbers of 128 bits. The inputs are multiples of a power of two, so that
//! products need more digits than a double has and are still exact there.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::sparse::Matrix;

/// The inputs are whole multiples of one over this.
const PARTS: f64 = (1u64 << 24) as f64;

fn for_seeds(property: impl Fn(&mut ChaCha8Rng)) {
    (0..2000).for_each(|seed| property(&mut ChaCha8Rng::seed_from_u64(seed)));
}

fn number(rng: &mut ChaCha8Rng, most_bits: u32) -> f64 {
    let size = 1i64 << rng.random_range(20..=most_bits);
    rng.random_range(-size..size) as f64 / PARTS
}

fn parts(value: f64) -> i128 {
    (value * PARTS) as i128
}

/// A result in the units of a product.
fn fine_parts(value: f64) -> i128 {
    (value * PARTS * PARTS).round() as i128
}

#[test]
fn a_sum_keeps_what_is_left_when_large_terms_cancel() {
    for_seeds(|rng| {
        let mut products: Vec<_> = (0..6).map(|_| (number(rng, 44), number(rng, 50))).collect();
        products.extend(products.clone().into_iter().skip(1).map(|(a, x)| (-a, x)));
        let exact: i128 = products.iter().map(|&(a, x)| parts(a) * parts(x)).sum();
        let sum = Sum::of(0.0, products);
        assert!((fine_parts(sum.value()) - exact).abs() <= 1 + (exact.abs() >> 52));
        assert!(fine_parts(sum.below()) <= fine_parts(sum.rounded_down()));
        assert!(fine_parts(sum.rounded_down()) <= exact);
    });
}

#[test]
fn whole_numbers_leave_no_doubt_and_large_decimals_do() {
    let activity = |a: f64| {
        let mut activity = Activity::default();
        [(a, 1.7e12), (1.0, 3.0), (2.0, f64::INFINITY)].into_iter().for_each(|(a, x)| activity.add(a, x));
        activity
    };
    assert_eq!(activity(3.0).short_of(0.0), None);
    let finite = |a: f64| activity(a).without(2.0, f64::INFINITY);
    assert_eq!((finite(3.0).short_of(5.1e12), finite(3.0).margin()), (Some(-3.0), 0.0));
    assert!(finite(0.1).margin() >= (finite(0.1).short_of(1.7e11).unwrap() + 3.0).abs());
    assert_eq!(finite(0.1).without(0.1, 1.7e12).margin(), 0.0);
}

#[test]
fn directed_sums_enclose_the_true_one() {
    for_seeds(|rng| {
        let (a, b) = (number(rng, 50) * 1024.0 * 1024.0, number(rng, 40));
        assert!((parts(sum_down(a, b))..=parts(sum_up(a, b))).contains(&(parts(a) + parts(b))));
    });
}

#[test]
fn a_combination_errs_by_no_more_than_it_says() {
    for_seeds(|rng| {
        let (reach, mut rows) = ([1.0, 1e3, 1e6], Matrix::default());
        let (mut sum, mut exact) = (Combination::new(3), [0; 3]);
        for row in 0..5 {
            let factor = number(rng, 40);
            rows.push((0..3).map(|var| (var, number(rng, 40))));
            sum.add_line(rows.line(row), factor, &reach);
            rows.line(row).iter().for_each(|(var, a)| exact[var] += parts(a) * parts(factor));
        }
        sum.prune(if rng.random() { 0.0 } else { 100.0 }, &reach);
        let error: i128 =
            (0..3).map(|var| (fine_parts(sum.values[var]) - exact[var]).abs() * reach[var] as i128).sum();
        assert!(error <= fine_parts(sum.error() * (1.0 + 1e-12)));
    });
}

#[test]
fn a_finished_cut_keeps_every_point_that_met_it() {
    for_seeds(|rng| {
        let start = [0.0, 1e5, 1.7e9][rng.random_range(0..3)];
        let (lower, upper) = ([start, 0.0, 0.0, 4.0], [start + 2.0, 1.0, 3.0, 4.0]);
        let (integer, reach) = ([true, true, rng.random(), true], reach(&lower, &upper, std::iter::empty()));
        let region = Region { lower: &lower, upper: &upper, integer: &integer, reach: &reach };
        let unit = number(rng, 30);
        let mut coefficient =
            || if rng.random() { unit * rng.random_range(-9..9) as f64 } else { number(rng, 46) };
        let terms: Vec<_> = (0..4).map(|var| (var, coefficient())).collect();
        let point: Vec<f64> = (0..4).map(|var| rng.random_range(lower[var]..=upper[var]).round()).collect();
        let at_point = |terms: &[(usize, f64)]| Sum::of(0.0, terms.iter().map(|&(var, a)| (-a, point[var])));
        let mut cut = Inequality::new(terms.clone(), -at_point(&terms).rounded_down());
        cut.drop_small_terms(region);
        cut.tighten_coefficients(region);
        if !cut.terms.is_empty() {
            let (terms, side) = cut.finish(region);
            assert!(at_point(&terms).short_of(-side) <= 0.0, "{terms:?} <= {side} at {point:?}");
        }
    });
}

#[test]
fn steps_are_counted_exactly_however_large_the_side() {
    assert_eq!(steps_within(1e12 + 1.0, 3e12 - 1.0, 1e12, 0.0), Some((2.0, 2.0)));
    assert_eq!(steps_within(-7e14 - 1.0, 7e14 + 6.0, 7.0, 0.0), Some((-1e14, 1e14)));
    assert_eq!(steps_within(0.1 + 0.2, 0.3, 0.1, 0.0), Some((3.0, 3.0)));
    assert_eq!(steps_within(f64::NEG_INFINITY, 5.0, 2.0, 0.0), Some((f64::NEG_INFINITY, 2.0)));
    assert_eq!(steps_within(0.0, 5.9999, 2.0, 1e-3), None);
    assert_eq!(steps_within(0.0, 1.7e11_f64.next_down(), 0.1, 0.0), None);
}

#[test]
fn a_deduced_bound_moves_outwards_unless_it_is_a_short_decimal() {
    assert_eq!(outward_bound(0.1 + 0.2, 1e-13, true), 0.3);
    assert!(
        outward_bound(1.0 / 3.0, 1e-13, true) > 1.0 / 3.0
            && outward_bound(1.0 / 3.0, 1e-13, false) < 1.0 / 3.0
    );
    assert_eq!(outward_bound(5.0, 0.5, true), 5.5);
}

#[test]
fn a_cutoff_keeps_the_next_better_value_whatever_the_constant() {
    for offset in [0.0, -1234.5, 1.7e10, -5.1e13] {
        for (cost, is_integer, gain) in
            [(1.0, true, 1.0), (300.0, true, 300.0), (0.25, true, 0.25), (1.0, false, 0.05)]
        {
            let (objective, best) =
                (Objective::new(offset, [(cost, 0.0, is_integer)].into_iter()), offset + 7.0 * cost);
            assert!((best - gain..best).contains(&objective.cutoff(best, 0.0)), "{offset} {cost}");
            assert!(objective.round_bound(best) == best && objective.round_bound(best - gain / 4.0) <= best);
        }
    }
}
