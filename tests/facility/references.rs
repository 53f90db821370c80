use tailcut::frontier::solve;

use crate::support::{assert_within_the_dense_reference, reference, rows, tail, villages};

#[test]
fn the_references_are_reproduced_and_proven() {
    let (small, uneven, large) = ("lacs-44-s10", "lacs-44-s10-uneven", "lacs-500-s10");
    for (name, radius, k) in [
        (small, 4, 1),
        (small, 4, 3),
        (small, 4, 10),
        (small, 6, 3),
        (uneven, 4, 3),
        (large, 4, 1),
        (large, 4, 3),
    ] {
        let frontier = solve(&villages(name, radius), &tail(k)).unwrap();
        assert_eq!(rows(&frontier, k), reference(&format!("{name}.r{radius}.k{k}")), "{name} {radius} {k}");
        assert!(frontier.is_complete());
    }
}

#[test]
fn large_components_stay_within_the_reference_bounds_on_any_number_of_threads() {
    let instance = villages("lacs-500-s10", 6);
    let [one, three] = [1, 3].map(|threads| {
        let mut options = tail(3);
        (options.gap, options.threads) = (0.001, threads);
        solve(&instance, &options).unwrap()
    });
    assert!(one.gap() <= 0.001);
    assert_within_the_dense_reference(&one);
    assert_eq!(format!("{one:?}"), format!("{three:?}"));
}

#[test]
fn a_proof_gives_the_same_plans_on_any_number_of_threads() {
    let instance = villages("lacs-500-s10", 4);
    let [one, four] = [1, 4].map(|threads| {
        let mut options = tail(1);
        options.threads = threads;
        format!("{:?}", solve(&instance, &options).unwrap())
    });
    assert_eq!(one, four);
}
