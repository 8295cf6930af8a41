use polyshift::prelude::*;

use crate::{Outcome, printed};

#[test]
fn a_river_over_time() -> Outcome {
    // ANCHOR: river
    // Two springs join and flow to the sea. Each day, 90% of a spill moves one reach on.
    let river = DirectedGraph::from_arcs(4, [(0, 2), (1, 2), (2, 3)])?;
    let days = DirectedGraph::path(3)?;
    let [downstream, later] = variables();
    let shifts = product((river.transition(), days.transition()));

    let mut spill = [0.0; 4 * 3];
    spill[0] = 100.0;
    let found = shifts.filter(1.0 - 0.9 * downstream * later).solve(&spill)?;
    for (reach, by_day) in found.chunks(3).enumerate() {
        println!("reach {reach}: {by_day:.0?}");
    }
    // ANCHOR_END: river
    printed("river");
    Ok(())
}

#[test]
fn disks() -> Outcome {
    // ANCHOR: disks
    let path = DirectedGraph::path(10)?.adjacency();
    println!("{}", path.spectrum());

    let [z] = variables();
    for h in [1.0 - 0.9 * z, 1.0 - 2.0 * z] {
        let inverse = path.filter(h).inverse(QuasiNewton::new(ChebyshevSeries::new().degree(0)))?;
        let certificate = inverse.certificate();
        let (b, k) = (certificate.contraction().unwrap(), certificate.bound_after(0).unwrap());
        println!("b = {b:.2}, K = {k:.0}");
    }
    // ANCHOR_END: disks
    printed("disks");
    Ok(())
}
