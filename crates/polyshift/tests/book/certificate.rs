use polyshift::prelude::*;

use crate::{Outcome, printed};

#[test]
fn sampling_misses_a_dip() -> Outcome {
    // ANCHOR: dip
    let [t] = variables();
    let h = (t - 0.7013).pow(2) - 1e-10;

    let samples = (0..=1000).map(|i| h.evaluate([f64::from(i) / 500.0]));
    let enclosure = h.range(&Cube::new([(0.0, 2.0)])?)?;
    println!("least of 1001 samples  {:+.1e}", samples.fold(f64::INFINITY, f64::min));
    println!("proven lower bound     {:+.1e}", enclosure.interval().lower());
    // ANCHOR_END: dip
    printed("certificate");
    assert!(enclosure.interval().contains(-1e-10));
    Ok(())
}
