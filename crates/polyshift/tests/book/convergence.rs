use polyshift::prelude::*;

use crate::{Outcome, printed};

#[test]
fn a_random_walk_needs_its_factor() -> Outcome {
    // ANCHOR: star
    let star = Graph::from_edges(101, (1..=100).map(|leaf| (0, leaf)))?;
    let mut y = vec![0.0; 101];
    y[0] = 1.0;

    let [t] = variables();
    for shift in [star.normalized_laplacian(), star.random_walk_laplacian()] {
        let inverse = shift.filter(1.0 + t).inverse(GradientDescent::new())?;
        let residual = inverse.iterate(&y, 1)?.report().residual();
        let bound = inverse.certificate().bound_after(1).unwrap();
        println!(
            "K = {:4.1}, residual {residual:.3}, bound {bound:.3}",
            shift.spectrum().distortion()
        );
    }
    // ANCHOR_END: star
    printed("convergence");
    Ok(())
}
