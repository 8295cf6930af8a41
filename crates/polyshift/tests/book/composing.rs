use polyshift::plot::{Curves, Figure};
use polyshift::prelude::*;

use crate::{Outcome, printed, relative_error};

#[test]
fn algebra() -> Outcome {
    // ANCHOR: algebra
    let shift = Graph::grid(20, 20)?.laplacian();
    let [t] = variables();
    let (slope, smooth) = (shift.filter(t), shift.filter(1.0 + t));
    let inverse = smooth.inverse(Direct::new())?;

    let band = &slope * &inverse * &inverse; // t/(1 + t)², with one factorization
    let low_pass = |gamma: f64| 1.0 / shift.filter(1.0 + gamma * t);
    let mixture: polyshift::solve::Ratio<1> = [1.0, 10.0, 100.0].map(low_pass).into_iter().sum();
    let both = &band + mixture / 3.0;

    let y: Vec<f64> = (0..400).map(|i| f64::from(i * i).sin()).collect();
    let x = both.apply(&y)?;
    println!("response {:.4} at 0 and {:.4} at 1", both.response([0.0])?, both.response([1.0])?);
    // ANCHOR_END: algebra
    let figure = Figure::new().panel(Curves::new("A mixture").response("both", &both)?);
    printed("algebra");
    assert!(figure.to_svg()?.contains("response"));
    assert!(relative_error(&both.solve(&x)?, &y) < 1e-5);
    Ok(())
}

#[test]
fn functions() -> Outcome {
    // ANCHOR: functions
    let shift = Graph::grid(12, 12)?.laplacian();
    let root = Spectral::new(&shift).power(0.5)?;

    let y: Vec<f64> = (0..144).map(|i| f64::from(i * i).sin()).collect();
    let twice = root.apply(&root.apply(&y)?)?; // the same as shift.apply(&y)?
    let smoothed = (1.0 + &root).solve(&y)?;
    // ANCHOR_END: functions
    assert!(relative_error(&twice, &shift.apply(&y)?) < 1e-8);
    assert!(relative_error(&(1.0 + &root).apply(&smoothed)?, &y) < 1e-7);
    Ok(())
}
