use polyshift::prelude::*;

use crate::{Outcome, printed, relative_error};

#[test]
fn space_and_time() -> Outcome {
    // ANCHOR: solve
    let (space, time) = (Graph::grid(20, 20)?, Graph::path(50)?);
    let shifts = product((space.laplacian(), time.laplacian()));
    let [s, t] = variables();
    let h = shifts.filter(1.0 + s + 0.5 * t * t);
    let y: Vec<f64> = (0..400 * 50).map(|i| f64::from(i * i).sin()).collect();

    let inverse = h.inverse(Planner::new().one_hop())?;
    println!("{}", inverse.certificate());
    let x = inverse.solve(&y)?;
    println!("{}", x.report());
    // ANCHOR_END: solve
    printed("introduction");
    assert!(relative_error(&h.apply(&x)?, &y) <= 1e-8);
    Ok(())
}
