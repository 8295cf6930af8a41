use polyshift::prelude::*;

use crate::{Outcome, printed};

#[test]
fn commutation() -> Outcome {
    // ANCHOR: commuting
    let ring = Graph::cycle(8)?.laplacian();
    let chords = Graph::circulant(8, &[3])?.laplacian();
    let path = Graph::path(8)?.laplacian();

    println!("{}", Shifts::commuting([ring.clone(), chords])?.spectrum());
    println!("{}", Shifts::commuting([ring, path]).unwrap_err());
    // ANCHOR_END: commuting
    printed("shifts");
    Ok(())
}
