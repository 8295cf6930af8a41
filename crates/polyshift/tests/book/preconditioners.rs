use polyshift::prelude::*;

use crate::{Outcome, printed};

#[test]
fn preconditioners() -> Outcome {
    // ANCHOR: choices
    let [t] = variables();
    let y: Vec<f64> = (0..10_000).map(|i| f64::from(i * i).sin()).collect();
    let hubs = Graph::barabasi_albert(10_000, 3, 1)?.laplacian().filter(1.0 + t);
    let smooth = Graph::grid(100, 100)?.laplacian().filter(1.0 + 1e4 * t);

    let cg = ConjugateGradients::new;
    for inverse in [
        hubs.inverse(cg())?,
        hubs.inverse(cg().with(Diagonal))?,
        hubs.inverse(cg().with(GaussSeidel::new()))?,
        smooth.inverse(cg())?,
        smooth.inverse(cg().with(Multilevel::new()))?,
        smooth.inverse(cg().with(Transform::new()))?,
    ] {
        let iterations = inverse.solve(&y)?.report().iterations();
        println!("{iterations:>4}  {}", inverse.method());
    }
    // ANCHOR_END: choices
    printed("preconditioners_choices");

    // ANCHOR: weighted
    let points = polyshift::graph::random_points(10_000, 2, 1)?;
    let penalty = Graph::nearest_neighbours(&points, 2, 8)?.laplacian().filter(100.0 * t);
    let trust: Vec<f64> = (0..10_000).map(|i| f64::from(i % 10)).collect();
    let h = penalty + diagonal(&trust);

    println!("{}", h.inverse(Planner::new().signals(1000))?.method());
    println!("{}", h.solve(&y)?.report().method());
    // ANCHOR_END: weighted
    printed("preconditioners_weighted");
    Ok(())
}
