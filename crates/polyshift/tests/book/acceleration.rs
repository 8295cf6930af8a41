use polyshift::prelude::*;

use crate::{Outcome, printed};

#[test]
fn the_square_root() -> Outcome {
    // ANCHOR: root
    let shift = Graph::cycle(1000)?.normalized_laplacian();
    let [t] = variables();

    println!("    κ   plain  accelerated");
    for kappa in [10.0, 100.0, 1000.0, 10000.0] {
        let h = shift.filter(1.0 + (kappa - 1.0) / 2.0 * t);
        let plain = h.inverse(GradientDescent::new())?.certificate().iterations(1e-8);
        let fast = h.inverse(ChebyshevAcceleration::new())?.certificate().iterations(1e-8);
        println!("{kappa:5} {:7} {:12}", plain.unwrap(), fast.unwrap());
    }
    // ANCHOR_END: root
    printed("acceleration");
    Ok(())
}
