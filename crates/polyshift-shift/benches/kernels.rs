//! One fused step on each kind of input, tuned and plain. Throughput is in values of the signal.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use polyshift_graph::{Graph, random_points};
use polyshift_shift::machine::{Engine, Family, MachineError, Metric, Precision, Values};
use polyshift_shift::{GraphShifts, Shifts, product};

fn step<const D: usize>(criterion: &mut Criterion, name: &str, shifts: &Shifts<D>, channels: usize) {
    let signal: Vec<f64> = (0..shifts.vertices() * channels).map(|i| (i as f64).sin()).collect();
    let format = shifts.survey(&signal, None).expect("the signal fits");
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(signal.len() as u64));
    let kernels = [
        ("plain f64", &shifts.untuned(), Precision::Double),
        ("f64", shifts, Precision::Double),
        ("f32", shifts, Precision::Single),
    ];
    for (kernel, shifts, precision) in kernels {
        group.bench_function(BenchmarkId::new(kernel, channels), |bencher| {
            bencher.iter_custom(|steps| {
                let timed = shifts.run(&format, |machine| {
                    let mut engine = Engine::new(machine);
                    let [r, a, b] =
                        [engine.acquire(precision)?, engine.acquire(precision)?, engine.acquire(precision)?];
                    [r, a, b].into_iter().try_for_each(|vector| engine.load(vector, Values::Double(&signal)))?;
                    let start = std::time::Instant::now();
                    for (out, source) in [(a, b), (b, a)].into_iter().cycle().take(steps as usize) {
                        engine.shift(out, &[0.1; D], source, r + 0.1 * source - 0.5 * out)?;
                    }
                    // Steps may wait for each other until a vector is read.
                    engine.dot(a, a, Metric::Euclidean, &mut vec![0.0; channels])?;
                    Ok::<_, MachineError>(start.elapsed())
                });
                timed.expect("the signal fits").expect("the steps are valid")
            });
        });
    }
}

fn kernels(criterion: &mut Criterion) {
    let points = |count| random_points(count, 2, 1).expect("a valid size");
    let neighbours =
        |count| Graph::nearest_neighbours(&points(count), 2, 8).expect("valid points").normalized_laplacian();
    let shift = |graph: Result<Graph, _>| graph.expect("a valid graph").normalized_laplacian();

    step(criterion, "small", &neighbours(1000), 1);
    step(criterion, "unweighted", &neighbours(500_000), 1);
    step(criterion, "weighted", &shift(Graph::gaussian_nearest_neighbours(&points(500_000), 2, 8)), 1);
    step(criterion, "power law", &shift(Graph::barabasi_albert(500_000, 4, 1)), 1);
    step(criterion, "circulant", &shift(Graph::circulant(500_000, &[1, 2, 5])), 1);
    step(criterion, "grid", &shift(Graph::grid(700, 700)), 1);
    step(criterion, "graph by path", &product((neighbours(2502), shift(Graph::path(59)))), 3);
    step(criterion, "graph by graph", &product((neighbours(1000), neighbours(500))), 1);
    let medium = neighbours(100_000);
    [2, 3, 8, 64].into_iter().for_each(|channels| step(criterion, "channels", &medium, channels));
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(std::time::Duration::from_millis(300)).measurement_time(std::time::Duration::from_millis(700));
    targets = kernels
}
criterion_main!(benches);
