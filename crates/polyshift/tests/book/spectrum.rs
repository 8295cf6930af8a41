use polyshift::prelude::*;

use crate::{Outcome, printed};

#[test]
fn points_beat_the_cube() -> Outcome {
    // ANCHOR: points
    let graph = Graph::circulant(60, &[1, 7])?;
    let cube = Shifts::<2>::per_generator(&graph, ShiftKind::Normalized)?;
    let points = cube.with_joint_spectrum()?;

    let [s, t] = variables();
    for shifts in [cube, points] {
        let h = shifts.filter(1.0 + s + t);
        let inverse = h.inverse(QuasiNewton::new(Minimax::new().degree(4)))?;
        println!("{:.1e}", inverse.certificate().contraction().unwrap());
    }
    // ANCHOR_END: points
    printed("spectrum");
    Ok(())
}
