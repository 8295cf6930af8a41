use polyshift_poly::{Chebyshev, Cube, Polynomial, variables};
use proptest::prelude::*;

use crate::chebyshev::basis_polynomial;
use crate::{integer_polynomial, seeded};

fn on_zero_to_two<const D: usize>(text: &str) -> Chebyshev<D> {
    let polynomial: Polynomial<D> = text.parse().unwrap();
    Chebyshev::from_polynomial(&polynomial, &Cube::new([(0.0, 2.0); D]).unwrap()).unwrap()
}

/// The enclosure holds the true range and exceeds each end by at most `gap` of its magnitude.
#[track_caller]
fn assert_range<const D: usize>(form: &Chebyshev<D>, least: f64, greatest: f64, gap: f64) {
    let range = form.range().unwrap();
    let interval = range.interval();
    assert!(interval.contains(least) && interval.contains(greatest), "{interval}");
    assert!(least - interval.lower() <= gap * least.abs(), "{interval}");
    assert!(interval.upper() - greatest <= gap * greatest.abs(), "{interval}");
    assert!((form.evaluate(range.argmin()) - least).abs() <= gap * least.abs());
    assert!((form.evaluate(range.argmax()) - greatest).abs() <= gap * greatest.abs());
    assert!(range.is_tight());
}

#[test]
fn closed_forms() {
    assert_range(&on_zero_to_two::<1>("(9/4 - t)(3 + t)"), 1.25, 6.75, 1e-12);
    assert_range(&on_zero_to_two::<1>("t^3 - 3t"), -2.0, 2.0, 1e-9);
    assert_range(&on_zero_to_two::<1>("1 + 1e6 t^2"), 1.0, 4e6 + 1.0, 1e-8);
    assert_range(&on_zero_to_two::<1>("1 + t^30"), 1.0, 2_f64.powi(30) + 1.0, 1e-2);
    assert_range(&on_zero_to_two::<2>("1 + 1e6 t1^2 t2^2"), 1.0, 16e6 + 1.0, 1e-2);
    assert_range(&on_zero_to_two::<2>("2^2 + 4e4 (t1 - t2)^2"), 4.0, 160_004.0, 1e-2);
    assert_range(&on_zero_to_two::<4>("1 + 1e6 t1 t2 t3 t4"), 1.0, 16e6 + 1.0, 1e-7);
    assert_range(&on_zero_to_two::<4>("1 + 1e4 (t1 + t2 + t3 + t4)^2"), 1.0, 640_001.0, 1e-2);
    assert_range(&on_zero_to_two::<6>("1 + t1 + 9 t2^2 - t3 t4 + t5^3 + t6"), -3.0, 49.0, 1e-9);
}

#[test]
fn extreme_scales() {
    for scale in [2_f64.powi(-900), 2_f64.powi(900)] {
        assert_range(&on_zero_to_two::<1>("t^3 - 3t").scaled(scale), -2.0 * scale, 2.0 * scale, 1e-9);
    }
}

#[test]
fn high_degree_oscillation() {
    // With y = T₂₅₀, y² + y has the least value −¼, at 250 places.
    let y = basis_polynomial(250);
    assert_range(&y.try_mul(&y).unwrap().try_add(&y).unwrap(), -0.25, 2.0, 1e-2);
}

#[test]
fn a_narrow_dip_is_caught() {
    let [t] = variables();
    let cube = Cube::new([(0.0, 2.0)]).unwrap();
    let (place, depth) = (0.7431640625, 2_f64.powi(-36));
    let dip = |floor: f64| Chebyshev::from_polynomial(&((t - place).pow(2) * (1.0 + t * t) + floor), &cube).unwrap();
    for floor in [-depth, 0.0] {
        assert!(dip(floor).range().unwrap().interval().contains(floor));
        assert!((dip(floor).root().unwrap()[0] - place).abs() < 1e-5);
    }
    assert!(dip(depth).range().unwrap().interval().lower() > 0.99 * depth);
    assert_eq!(dip(depth).root(), None);
}

#[test]
fn roots_are_found() {
    assert_eq!(on_zero_to_two::<1>("t").root(), Some([0.0]));
    assert!((on_zero_to_two::<1>("t^2 - 2").root().unwrap()[0] - 2_f64.sqrt()).abs() < 1e-14);
    let [s, t] = on_zero_to_two::<2>("(t1 - t2)^2").root().unwrap();
    assert!((s - t).abs() < 1e-7);
}

#[test]
fn the_answer_at_the_work_cap_is_still_valid() {
    let floor = 2_f64.powi(-30);
    let range = on_zero_to_two::<4>("(t1 + t2 - t3 - t4)^2 + 1/2^30").range().unwrap();
    assert!(!range.is_tight());
    assert!(range.interval().contains(floor) && range.interval().lower() > -0.1);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn holds_every_exact_value(p in integer_polynomial::<2>()) {
        let range = p.range(&Cube::new([(-1.0, 2.0), (0.25, 1.5)]).unwrap()).unwrap();
        let (proven, attained) = (range.interval(), range.attained());
        for (i, j) in (-16..=32).flat_map(|i| (4..=24).map(move |j| (i, j))) {
            prop_assert!(proven.contains(p.evaluate([i, j].map(|n| f64::from(n) / 16.0))));
        }
        let slack = |end: f64| 0.01 * end.abs() + 1e-6 * proven.magnitude();
        prop_assert!(p.evaluate(range.argmin()) - proven.lower() <= slack(attained.lower()));
        prop_assert!(proven.upper() - p.evaluate(range.argmax()) <= slack(attained.upper()));
    }

    #[test]
    fn holds_a_dense_sample_at_high_degree(coefficients in prop::collection::vec(-1.0..1.0_f64, 1..200)) {
        let cube = Cube::new([(-1.0, 1.0)]).unwrap();
        let form = Chebyshev::new(cube, [coefficients.len() - 1], coefficients).unwrap();
        let range = form.range().unwrap();
        let points: Vec<_> = (0..=4000).map(|j| [(f64::from(j) * std::f64::consts::PI / 4000.0).cos()]).collect();
        for (value, error) in form.values_near(&points, 0.0) {
            prop_assert!(range.interval().lower() <= value + error && value - error <= range.interval().upper());
        }
        prop_assert!(range.interval().magnitude() <= 1.01 * range.attained().magnitude());
    }
}
