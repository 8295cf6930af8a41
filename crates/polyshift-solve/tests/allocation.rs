//! The iteration allocates nothing. This test has a binary to itself because it watches the global allocator.

use polyshift_approx::{Interpolation, Strategy};
use polyshift_graph::{Graph, random_points};
use polyshift_shift::{GraphShifts, product};
use polyshift_solve::{ConjugateGradients, Filtering, QuasiNewton, Solver};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<std::alloc::System> = &INSTRUMENTED_SYSTEM;

#[test]
fn iterations_after_the_second_allocate_nothing() {
    let mesh = Graph::nearest_neighbours(&random_points(1000, 2, 1).unwrap(), 2, 5).unwrap();
    let shifts = product((mesh.random_walk_laplacian(), Graph::path(59).unwrap().laplacian()));
    let h = shifts.filter("1 + t1 + t2^2".parse::<polyshift_poly::Polynomial<2>>().unwrap());
    let y: Vec<f64> = (0..59_000).map(|i| f64::from(i).sin()).collect();
    let cipa = QuasiNewton::new(Interpolation::first_kind().degree(3));
    for solver in [&cipa as &dyn Solver<2>, &ConjugateGradients::new()] {
        let (inverse, mut counts) = (h.inverse(solver).unwrap(), Vec::with_capacity(12));
        let region = Region::new(ALLOCATOR);
        let observer = |_: &mut polyshift_solve::Progress<'_, '_>| {
            counts.push(region.change().allocations + region.change().reallocations);
            std::ops::ControlFlow::Continue(())
        };
        inverse.on(&y).observe(observer).iterate(12).unwrap();
        assert!(counts[0] > 0);
        assert_eq!(counts[1], counts[11]);
    }
}
