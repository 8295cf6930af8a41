use polyshift::approx::Target;
use polyshift::poly::Chebyshev;
use polyshift::prelude::*;

use crate::{Outcome, printed};

#[test]
fn the_error_halves() -> Outcome {
    // ANCHOR: decay
    let [t] = variables();
    let cube = Cube::new([(0.0, 2.0)])?;
    let h = Chebyshev::from_polynomial(&((2.25 - t) * (3.0 + t)), &cube)?;
    let target = Target::reciprocal(&h, cube)?;

    for m in [4, 10, 20, 30] {
        let error = target.error(&Interpolation::first_kind().degree(m).approximate(&target)?)?;
        println!("M = {m:2}: error {error:.2e} = {:.2} / 2^M", error * 2.0_f64.powi(m as i32));
    }
    // ANCHOR_END: decay
    printed("approximation");
    Ok(())
}
