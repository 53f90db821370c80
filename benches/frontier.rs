//! Whole frontiers of the shipped villages, on one thread.

use criterion::{Criterion, criterion_group, criterion_main};
use tailcut::frontier::{Options, Recourse, RiskLevel, RiskModel, solve};
use tailcut::input::Source;

fn frontiers(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("frontier");
    group.sample_size(10);
    let mut bench = |label: &str, name: &str, radius: f64, change: fn(&mut Options)| {
        let file = format!("{}/instances/{name}.csv", env!("CARGO_MANIFEST_DIR"));
        let instance = Source::new(file, radius).load().expect("the villages ship with the crate").instance;
        let mut options = Options::default();
        options.threads = 1;
        change(&mut options);
        group
            .bench_function(label, |bencher| bencher.iter(|| solve(&instance, &options).expect("it solves")));
    };
    bench("500 places", "lacs-500-s10", 4.0, |_| ());
    bench("500 places, worst case", "lacs-500-s10", 4.0, |options| {
        options.level = RiskLevel::Tail(1_u32.into())
    });
    bench("500 places, dense, to 0.1 %", "lacs-500-s10", 6.0, |options| options.gap = 0.001);
    bench("44 places, uneven costs", "lacs-44-s10-uneven", 4.0, |_| ());
    bench("44 places, subset cuts", "lacs-44-s10", 4.0, |options| options.model = Some(RiskModel::Subset));
    bench("44 places, assignment rows", "lacs-44-s10", 4.0, |options| {
        options.recourse = Recourse::Assignment
    });
    group.finish();
}

criterion_group!(benches, frontiers);
criterion_main!(benches);
