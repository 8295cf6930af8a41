//! The figures of Cheng, Sun and Zheng, arXiv 2504.14341, and those computed with SciPy for the methods it leaves out.

mod tables;

use polyshift::Error;
use polyshift::prelude::*;
use tables::Row;

#[test]
fn the_first_table_agrees_to_four_decimals() -> Result<(), Error> {
    for Row { method, source, reference, ours } in tables::approximation_errors()? {
        assert_eq!(format!("{ours:.4?}"), format!("{reference:.4?}"), "{method} against {source:?}");
    }
    Ok(())
}

#[test]
fn the_second_table_agrees_within_a_thousandth() -> Result<(), Error> {
    for Row { method, source, reference, ours } in tables::iteration_errors()? {
        let agrees = ours.iter().zip(reference).all(|(ours, reference)| (ours - reference).abs() <= 1e-3);
        assert!(agrees, "{method}: {ours:.4?} against {source:?}'s {reference:?}");
    }
    Ok(())
}

#[test]
fn the_published_ogda_row_needs_the_exact_spectrum() -> Result<(), Error> {
    let [axis] = tables::circulant()?.spectrum().cube().axes();
    assert!(axis.lower().abs() < 1e-12 && (axis.upper() - 1.706294).abs() < 1e-6, "{axis}");
    let [first, second, ..] = tables::mean_errors(&tables::circulant_on_cube()?, GradientDescent::new())?;
    assert!((first - 0.3409).abs() <= 1e-3 && (second - 0.1660).abs() <= 1e-3, "{first}, {second}");
    Ok(())
}

#[test]
fn shift_applications_agree_with_scipy() -> Result<(), Error> {
    let costs = tables::costs()?;
    let cost = |method| costs.iter().find(|row| row.0 == method).unwrap().1;
    assert_eq!(cost("CIPA, degree 1"), 54);
    assert_eq!(cost("CIPA, degree 4"), 36);
    // These three references stop without the product with H that checks the true residual.
    let check = tables::h1().total_degree();
    assert_eq!(cost("Conjugate gradients"), 26 + check);
    assert_eq!(cost("One interpolant on [0, 2]"), 27 + check);
    assert_eq!(cost("One interpolant on the exact interval"), 17 + check);
    Ok(())
}
