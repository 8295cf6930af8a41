use crate::{Outcome, printed, relative_error};

// ANCHOR: program
use polyshift::prelude::*;

fn main() -> Result<(), polyshift::Error> {
    let graph = Graph::circulant(1000, &[1, 2, 5])?;
    let [t] = variables();
    let h = graph.normalized_laplacian().filter((2.25 - t) * (3.0 + t));

    let x: Vec<f64> = (0..1000).map(|i| f64::from(i * i).sin()).collect();
    let y = h.apply(&x)?;
    let found = h.solve(&y)?;

    println!("x      {:.6?}", &x[1..4]);
    println!("y      {:.6?}", &y[1..4]);
    println!("found  {:.6?}", &found[1..4]);
    println!("{}", found.report());
    Ok(())
}
// ANCHOR_END: program

#[test]
fn the_whole_program() -> Outcome {
    main()?;
    printed("first_filter");
    Ok(())
}

#[test]
fn the_papers_iteration() -> Outcome {
    // ANCHOR: certificate
    let shift = Graph::circulant(1000, &[1, 2, 5])?.normalized_laplacian();
    let [t] = variables();
    let h = shift.with_cube(Cube::new([(0.0, 2.0)])?)?.filter((2.25 - t) * (3.0 + t));

    let inverse = h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(2)))?;
    println!("{}", inverse.certificate());

    let x: Vec<f64> = (0..1000).map(|i| f64::from(i * i).sin()).collect();
    let found = inverse.solve(&h.apply(&x)?)?;
    println!("{}", found.report());
    // ANCHOR_END: certificate
    printed("first_certificate");
    assert!(relative_error(&found, &x) <= found.report().error_bound().unwrap());
    assert!(found.report().iterations() <= inverse.certificate().iterations(1e-8).unwrap());
    Ok(())
}

#[test]
fn two_shifts() -> Outcome {
    // ANCHOR: product
    let shifts = product((Graph::path(2)?.laplacian(), Graph::path(3)?.laplacian()));
    let [s, t] = variables();
    let h = shifts.filter(1.0 + s + 2.0 * t);

    let x = h.solve(&[1.0, 0.0, 0.0, 0.0, 0.0, 0.0])?;
    for sensor in x.chunks(3) {
        println!("{sensor:.4?}");
    }
    // ANCHOR_END: product
    printed("first_product");
    assert!(
        relative_error(&x, &[356.0, 170.0, 104.0, 139.0, 100.0, 76.0].map(|n| n / 945.0)) < 1e-7
    );
    Ok(())
}
