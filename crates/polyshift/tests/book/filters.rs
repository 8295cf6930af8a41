use polyshift::prelude::*;

use crate::{Outcome, printed};

#[test]
fn locality() -> Outcome {
    // ANCHOR: locality
    let [t] = variables();
    let h = Graph::path(6)?.laplacian().filter((1.0 + t) * (1.0 + t));
    let impulse = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];

    println!("H·e₀    {:7.4?}", h.apply(&impulse)?);
    println!("H⁻¹·e₀  {:7.4?}", h.solve(&impulse)?.into_signal());
    // ANCHOR_END: locality
    printed("filters");
    assert_eq!(h.apply(&impulse)?, [5.0, -5.0, 1.0, 0.0, 0.0, 0.0]);
    Ok(())
}
