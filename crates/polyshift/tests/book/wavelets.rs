use polyshift::prelude::*;

use crate::{Outcome, printed, relative_error};

#[test]
fn round_trip() -> Outcome {
    // ANCHOR: wavelets
    let graph = Graph::grid(20, 20)?;
    let y: Vec<f64> = (0..400).map(|i| f64::from(i * i).sin()).collect();

    let wavelets = Spectral::new(&graph).degree(30).meyer(6)?;
    let bounds = wavelets.frame_bounds()?;
    println!("frame bounds {:.2} and {:.2}", bounds.lower(), bounds.upper());

    let bands = wavelets.apply(&y)?; // six signals, from 30 applications of the shift
    let rough = wavelets.synthesize(&bands)?;
    let exact = wavelets.inverse()?.solve(&bands)?;
    // ANCHOR_END: wavelets
    printed("wavelets");
    assert!(relative_error(&rough, &y) > 1e-3 && relative_error(&exact, &y) < 1e-8);
    Ok(())
}

#[test]
fn fourier() -> Outcome {
    // ANCHOR: fourier
    let graph = Graph::grid(20, 20)?;
    let basis = Fourier::lowest(&graph, 4)?;
    println!("{:.4?}", basis.eigenvalues());

    let y: Vec<f64> = (0..400).map(f64::from).collect();
    let smooth_part = basis.inverse_transform(&basis.transform(&y)?)?;
    // ANCHOR_END: fourier
    printed("fourier");
    assert!(relative_error(&smooth_part, &y) < 0.1);
    Ok(())
}

#[test]
fn total_variation() -> Outcome {
    // ANCHOR: variation
    let graph = Graph::path(200)?;
    let steps: Vec<f64> = (0..200).map(|i| [0.0, 2.0, -1.0, 1.0][i / 50]).collect();
    let y: Vec<f64> = (0..200).map(|i| steps[i] + 0.3 * ((i * i) as f64).sin()).collect();

    let x = TotalVariation::new(&graph).denoise(&y)?;
    assert!(x.relative_gap() <= 1e-8);
    println!("across the first jump: {:.1?}", &x[48..52]);
    // ANCHOR_END: variation
    printed("variation");
    assert!(relative_error(&x, &steps) < 0.3 * relative_error(&y, &steps));
    Ok(())
}
