use polyshift_approx::{ApproxError, ChebyshevSeries, Interpolation, Jacobi, Strategy, Target};

use crate::{H1, chebyshev_outside, defect_of, form, reciprocal};

#[test]
fn the_least_degree_matches_a_closed_form() {
    for (gamma, tolerance) in [(1.0, 0.6), (1.0, 1e-8), (1.0, 1e-12), (300.0, 1e-8), (1e6, 1e-2)] {
        let h = form::<1>(&format!("1 + {gamma}t"));
        let g = Interpolation::first_kind().tolerance(tolerance).approximate(&reciprocal(&h)).unwrap();
        let least = (0..).find(|m| chebyshev_outside(m + 1, 1.0 + 1.0 / gamma) * tolerance >= 1.0);
        assert_eq!(Some(g.degrees()[0]), least);
    }
}

#[test]
fn each_axis_gets_the_degree_it_needs() {
    let h = form::<3>("1 + 50t1 + 0.1t2");
    let cipa = Interpolation::first_kind();
    let [m, n, unused] = cipa.tolerance(1e-6).approximate(&reciprocal(&h)).unwrap().degrees();
    assert!(m > 10 * n && unused == 0, "{m}, {n}, {unused}");
    let bound = |degrees| defect_of(&cipa.degrees(degrees), &h).bound();
    assert!(bound([m, n, 0]) <= 1e-6 && bound([m - 1, n, 0]) > 1e-6 && bound([m, n - 1, 0]) > 1e-6);
}

#[test]
fn a_tolerance_for_a_function() {
    let f = |[s, t]: [f64; 2]| (-5.0 * s).exp() * (8.0 * (t - 1.0)).cos();
    let target = Target::function(&f, *form::<2>("1").cube());
    let g = ChebyshevSeries::new().tolerance(1e-10).approximate(&target).unwrap();
    assert!((g.evaluate([0.01, 1.3]) - f([0.01, 1.3])).abs() < 1e-10);
    assert!(g.degrees().iter().all(|&m| m < 30));
}

#[test]
fn unreachable_requests_are_errors() {
    let h = form::<1>(H1);
    let attempt = |approximator: polyshift_approx::Approximator<1>| approximator.approximate(&reciprocal(&h));
    let cipa = Interpolation::first_kind();
    let Err(ApproxError::ToleranceNotMet { error, .. }) = attempt(cipa.tolerance(1e-20)) else { panic!() };
    assert!(error < 1e-13);
    assert!(matches!(attempt(cipa.tolerance(f64::NAN)), Err(ApproxError::Invalid { .. })));
    assert!(matches!(attempt(cipa.degree(usize::MAX)), Err(ApproxError::DegreeTooHigh { .. })));
    let few = Interpolation::at_nodes([vec![0.0, 0.7, 1.6, 2.0]]).unwrap();
    assert!(matches!(attempt(few.clone().tolerance(1e-6)), Err(ApproxError::ToleranceNotMet { .. })));
    assert!(matches!(attempt(few.degree(4)), Err(ApproxError::DegreeTooHigh { .. })));
    let h = form::<4>("1 + t1 + t2 + t3 + t4");
    assert!(matches!(cipa.degree(500).approximate(&reciprocal(&h)), Err(ApproxError::TooLarge { .. })));
}

#[test]
fn suggests_the_least_degree_that_works() {
    let h = form::<1>(H1);
    let refused = ChebyshevSeries::new().degree(0);
    assert_eq!(refused.least_degree_below(&reciprocal(&h), 1.0), Some(1));
    assert_eq!(refused.least_degree_below(&reciprocal(&h), 0.1), Some(4));
    assert_eq!(refused.least_degree_below(&reciprocal(&h), 1e-20), None);
}

#[test]
fn names_include_the_degree() {
    let jacobi = Jacobi::new(0.5, -0.5).unwrap();
    assert_eq!(jacobi.degrees([2, 2]).name(), "JPA(0.5, -0.5), degree 2");
    assert_eq!(ChebyshevSeries::new().degrees([2, 3]).name(), "CPA, degrees (2, 3)");
}
