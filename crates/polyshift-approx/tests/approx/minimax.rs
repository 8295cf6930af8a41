use std::f64::consts::TAU;

use polyshift_approx::{Interpolation, Minimax, Region, Strategy, Target};
use polyshift_poly::Chebyshev;

use crate::{H1, chebyshev_outside, defect_of, form, reciprocal, unit_cube};

fn bound_on<const D: usize>(h: &Chebyshev<D>, points: &[[f64; D]], m: usize) -> f64 {
    let region = Region::with_points(*h.cube(), points.into(), 1e-15);
    let target = Target::reciprocal(h, region).unwrap();
    target.error(&Minimax::new().degree(m).approximate(&target).unwrap()).unwrap()
}

/// M·error tends to Bernstein's constant, 0.2801694…
#[test]
fn the_absolute_value_at_degree_500() {
    let target = Target::function(&|[u]| u.abs(), unit_cube());
    let g = Minimax::new().degree(500).approximate(&target).unwrap();
    let scaled = 500.0 * target.error(&g).unwrap();
    assert!((scaled / 0.280_169 - 1.0).abs() < 0.01, "{scaled}");
}

/// Along the diagonal this is a problem in one variable, whose optimum a polynomial in t₁ + t₂ meets.
#[test]
fn total_degree_in_two_variables_matches_a_closed_form() {
    let h = form::<2>("1 + t1 + t2");
    for m in [0, 1, 3, 8] {
        let ratio = defect_of(&Minimax::new().total_degree(m), &h).bound() * chebyshev_outside(m + 1, 1.5);
        assert!((0.9999..1.01).contains(&ratio), "degree {m}: {ratio}");
    }
}

/// SciPy's `linprog` gives 0.20289 on a grid of 25³ Chebyshev points, a lower bound for the cube.
#[test]
fn three_variables_match_an_independent_linear_programme() {
    let h = form::<3>("1 + t1 + 2t2^2 + t1 t3");
    let ratio = defect_of(&Minimax::new().degree(2), &h).bound() / 0.20289;
    assert!((1.0..1.01).contains(&ratio), "{ratio}");
}

/// The best line on a finite set has the largest of the errors levelled on any three points.
#[test]
fn a_spectrum_matches_exhaustive_search() {
    let eigenvalue = |j| 1.0 - [1.0, 2.0, 5.0].map(|q| (TAU * q * f64::from(j) / 60.0).cos()).iter().sum::<f64>() / 3.0;
    let points: Vec<_> = (0..60).map(|j| [eigenvalue(j)]).collect();
    let h = form::<1>(H1);
    let mut optimum = 0.0_f64;
    for (&[a], &[b], &[c]) in itertools::iproduct!(&points, &points, &points) {
        if a + 1e-9 < b && b + 1e-9 < c {
            let [x, y, z] = [(a, c - b), (b, c - a), (c, b - a)].map(|(t, gap)| gap / h.evaluate([t]));
            optimum = optimum.max((x - y + z).abs() / (x + y + z));
        }
    }
    assert!((bound_on(&h, &points, 1) - optimum).abs() < 1e-9);
}

#[test]
fn more_coefficients_than_points() {
    let repeated = [[0.0], [0.5], [0.5 + 2e-16], [2.0], [2.0]];
    for m in [2, 3, 50, 500] {
        assert!(bound_on(&form("t - 1"), &repeated, m) < 1e-12, "degree {m}");
    }
    let even: Vec<_> = (0..150).map(|j| [f64::from(j) / 75.0]).collect();
    let bound = bound_on(&form("t - 1.005"), &even, 500);
    assert!(bound < 1e-9, "{bound}");
    let line: Vec<_> = (0..6).map(|j| [f64::from(j) / 3.0; 2]).collect();
    assert!(bound_on(&form("t1 + t2 - 1"), &line, 6) < 1e-11);
}

/// On ±[a, 1] the best 1 − g·u is a Chebyshev polynomial in u².
#[test]
fn a_gap_around_a_root() {
    let a = 0.5_f64;
    let side = (0..=2000).map(|j| a + (1.0 - a) * f64::from(j) / 2000.0);
    let points: Vec<_> = side.flat_map(|u| [[1.0 - u], [1.0 + u]]).collect();
    for m in [1, 9, 21] {
        let optimum = chebyshev_outside(m / 2 + 1, (1.0 + a * a) / (1.0 - a * a)).recip();
        let ratio = bound_on(&form("t - 1"), &points, m) / optimum;
        assert!((0.999..1.001).contains(&ratio), "degree {m}: {ratio}");
    }
    assert!(bound_on(&form("t - 1"), &points, 120) < 1e-10);
}

#[test]
fn never_worse_than_interpolation_at_rounding_level() {
    let h = form::<1>(H1);
    let target = reciprocal(&h);
    for m in [30, 45, 60] {
        let error = |approximator: polyshift_approx::Approximator<1>| {
            target.error(&approximator.approximate(&target).unwrap()).unwrap()
        };
        assert!(error(Minimax::new().degree(m)) <= error(Interpolation::first_kind().degree(m)) + 1e-14);
    }
}
