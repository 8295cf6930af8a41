use std::f64::consts::PI;

use polyshift_approx::{
    ApproxError, ChebyshevSeries, Degree, Interpolation, Jackson, Jacobi, Minimax, Strategy, Target,
};
use polyshift_poly::{Chebyshev, Cube};

use crate::{form, reciprocal, unit_cube};

fn lobatto(degree: usize) -> Vec<f64> {
    (0..=degree).map(|j| 1.0 + (PI * j as f64 / degree as f64).cos()).collect()
}

/// The strategies that reproduce polynomials.
fn projections<const D: usize>(degree: usize) -> Vec<Box<dyn Strategy<D>>> {
    vec![
        Box::new(Interpolation::first_kind()),
        Box::new(Interpolation::second_kind()),
        Box::new(Interpolation::at_nodes([degree; D].map(lobatto)).unwrap()),
        Box::new(ChebyshevSeries::new()),
        Box::new(Jacobi::new(0.5, 0.5).unwrap()),
        Box::new(Jacobi::new(-0.9, 0.0).unwrap()),
        Box::new(Minimax::new()),
    ]
}

#[test]
fn polynomials_are_reproduced() {
    let p = form::<3>("1 + t1^3 - 2 t1 t2 t3 + t3^2");
    let f = |t| p.evaluate(t);
    let target = Target::function(&f, *p.cube());
    for strategy in projections(3) {
        for degree in [Degree::PerAxis([3, 1, 2]), Degree::Total(3)] {
            let g = strategy.approximate(&target, degree).unwrap();
            assert!(g.terms().all(|(index, _)| degree.admits(index)));
            assert!(target.error(&g).unwrap() < 1e-11, "{}, {degree}", strategy.name());
        }
    }
}

#[test]
fn degree_500_is_accurate() {
    for (h, most) in [("1 + t", 1e-11), ("1 + 1000t", 1e-6)] {
        let h = form::<1>(h);
        let target = reciprocal(&h);
        for strategy in projections(500) {
            let g = strategy.approximate(&target, Degree::PerAxis([500])).unwrap();
            let bound = target.error(&g).unwrap();
            assert!(bound < most, "{}: {bound}", strategy.name());
        }
    }
}

#[test]
fn axes_of_zero_width() {
    for (ends, degrees) in [([(1.0, 1.0), (0.0, 2.0)], [0, 12]), ([(1.0, 1.0); 2], [0, 0])] {
        let h = Chebyshev::from_polynomial(&"1 + t1 + t2".parse().unwrap(), &Cube::new(ends).unwrap()).unwrap();
        let target = reciprocal(&h);
        for strategy in projections(12) {
            let g = strategy.approximate(&target, Degree::PerAxis([12; 2])).unwrap();
            assert!(g.degrees().iter().zip(degrees).all(|(&m, most)| m <= most));
            assert!(target.error(&g).unwrap() < 1e-8, "{}", strategy.name());
        }
    }
}

/// 1/(a + u) = (1 + 2 Σ (−q)ⁿ Tₙ) / √(a² − 1), with q = a − √(a² − 1).
#[test]
fn the_chebyshev_series_matches_a_closed_form() {
    let (a, h) = (1.01_f64, form::<1>("0.01 + t"));
    let root = (a * a - 1.0).sqrt();
    let g = ChebyshevSeries::new().degree(5).approximate(&reciprocal(&h)).unwrap();
    for ([n], c) in g.terms() {
        let expected = (root - a).powi(n as i32) / root * if n == 0 { 1.0 } else { 2.0 };
        assert!((c - expected).abs() < 1e-11);
    }
}

/// Degree 0 gives the weighted mean, and the mean of u is (β − α) / (α + β + 2).
#[test]
fn jacobi_weights_go_with_their_axes() {
    let target = Target::function(&|[s, t]| s + 10.0 * t, unit_cube());
    for weights in [[(0.0, 2.0), (3.0, -0.5)], [(-0.999, 0.3), (200.0, 5.0)]] {
        let [s, t] = weights.map(|(alpha, beta)| (beta - alpha) / (alpha + beta + 2.0));
        let g = Jacobi::per_axis(weights).unwrap().degree(0).approximate(&target).unwrap();
        assert!((g.coefficients()[0] - (s + 10.0 * t)).abs() < 1e-10);
    }
}

/// The Legendre series of |u| begins ½ + (5/16)(3u² − 1).
#[test]
fn the_legendre_series_of_a_kink() {
    let target = Target::function(&|[u]| u.abs(), unit_cube());
    let g = Jacobi::new(0.0, 0.0).unwrap().degree(2).approximate(&target).unwrap();
    assert!((g.evaluate([0.0]) - 0.1875).abs() < 1e-6 && (g.evaluate([1.0]) - 1.125).abs() < 1e-6);
}

#[test]
fn jackson_damping_removes_the_ripples() {
    let low_pass = Target::function(&|[u]| f64::from(u < 0.3), unit_cube());
    let plain = ChebyshevSeries::new().degree(500).approximate(&low_pass).unwrap();
    assert!((plain.coefficients()[0] - (1.0 - 0.3_f64.acos() / PI)).abs() < 1e-5);
    assert!(plain.range().unwrap().attained().upper() > 1.08);

    let damped = Jackson::new().degree(500).approximate(&low_pass).unwrap();
    let range = damped.range().unwrap().attained();
    assert!(range.lower() > -1e-12 && range.upper() < 1.0 + 1e-12);
    assert!(damped.evaluate([0.25]) > 0.999 && damped.evaluate([0.35]) < 0.001);

    let corner = Target::function(&|[s, t]| f64::from(s + t < -0.5), unit_cube());
    let damped = Jackson::new().total_degree(21).approximate(&corner).unwrap();
    assert_eq!(damped.degrees(), [11, 10]);
    assert!(damped.range().unwrap().attained().lower() > -1e-12);
}

#[test]
fn bad_functions_and_parameters_are_errors() {
    let target = Target::function(&|[t]| (t - 1.0).sqrt(), *form::<1>("1").cube());
    for strategy in projections(4) {
        let result = strategy.approximate(&target, Degree::PerAxis([4]));
        assert!(matches!(result, Err(ApproxError::NonFinite { .. })), "{}", strategy.name());
    }
    assert!(Jacobi::new(-1.0, 0.0).is_err() && Jacobi::per_axis([(0.0, f64::NAN)]).is_err());
    for nodes in [vec![], vec![1.0, 0.0, 1.0], vec![f64::INFINITY]] {
        assert!(Interpolation::at_nodes([nodes]).is_err());
    }
}
