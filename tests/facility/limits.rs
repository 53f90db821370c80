use tailcut::frontier::{ProgressHook, solve};
use tailcut::instance::{
    Error, Instance, MAX_PAIRS, MAX_PLACES, MAX_SCENARIOS, NewPlace, NewSite, Position, Reach,
};

use crate::support::{assert_within_the_dense_reference, tail, villages};

#[test]
fn an_interrupt_leaves_a_whole_frontier_with_valid_bounds() {
    let mut options = tail(3);
    let interrupt = options.interrupt.clone();
    options.progress = Some(ProgressHook::new(move |_| interrupt.trigger()));
    let frontier = solve(&villages("lacs-500-s10", 6), &options).unwrap();
    assert!(!frontier.is_complete() && frontier.points().len() > 200);
    assert_within_the_dense_reference(&frontier);
}

/// The limit that is named when so many places and sites, all at one spot, are refused.
fn refusal(places: usize, sites: usize, scenarios: usize) -> usize {
    let (mut builder, spot) = (Instance::builder(), Position::Planar { x: 0.0, y: 0.0 });
    for place in 0..places {
        builder.add_place(NewPlace::new(place.to_string(), vec![1_u32; scenarios]).position(spot));
    }
    for site in 0..sites {
        builder.add_site(NewSite::new(site.to_string()).position(spot));
    }
    match builder.build(Reach::Radius(1.0)) {
        Err(Error::TooMany { limit, .. }) => limit,
        other => panic!("{:?}", other.map(drop)),
    }
}

#[test]
fn an_instance_past_a_limit_is_refused_by_that_limit() {
    assert_eq!(refusal(MAX_PLACES + 1, 1, 1), MAX_PLACES);
    assert_eq!(refusal(1, MAX_PLACES + 1, 1), MAX_PLACES);
    assert_eq!(refusal(1, 1, MAX_SCENARIOS + 1), MAX_SCENARIOS);
    assert_eq!(refusal(10_000, 10_000, 1), MAX_PAIRS);
}
