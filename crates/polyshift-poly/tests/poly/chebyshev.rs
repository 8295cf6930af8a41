use polyshift_poly::{Chebyshev, Cube, Interval, PolyError, variables};
use proptest::prelude::*;

use crate::{integer_polynomial, seeded};

pub(crate) fn basis_polynomial(degree: usize) -> Chebyshev<1> {
    let mut coefficients = vec![0.0; degree + 1];
    coefficients[degree] = 1.0;
    Chebyshev::new(Cube::new([(-1.0, 1.0)]).unwrap(), [degree], coefficients).unwrap()
}

#[test]
fn degree_500_matches_the_cosine() {
    let form = basis_polynomial(500);
    for u in (0..=200).map(|j| f64::from(j) / 100.0 - 1.0) {
        assert!((form.evaluate([u]) - (500.0 * u.acos()).cos()).abs() < 1e-12);
    }
    let square = form.try_mul(&form).unwrap();
    assert_eq!(square.terms().collect::<Vec<_>>(), [([0], 0.5), ([1000], 0.5)]);
    assert_eq!(square.rounding(), 0.0);
}

#[test]
fn the_error_near_a_point_follows_the_gradient() {
    let [s, t] = variables();
    let cube = Cube::new([(0.0, 2.0), (-1.0, 3.0)]).unwrap();
    let form = Chebyshev::from_polynomial(&(s.pow(5) * t * t - 1.0), &cube).unwrap();
    let (_, error) = form.values_near(&[[1.0, 1.0]], 1e-8).next().unwrap();
    assert!((7e-8..7.01e-8).contains(&error), "{error}");
}

#[test]
fn separate_variables_stay_separate() {
    let [s, t] = variables();
    let cube = Cube::new([(0.1, 1.7), (-0.3, 11.0)]).unwrap();
    let form = Chebyshev::from_polynomial(&(1.0 + 0.3 * s * s + 0.7 * t * t), &cube).unwrap();
    assert!(form.terms().all(|([m, n], _)| m == 0 || n == 0));
}

#[test]
fn an_axis_of_zero_width_has_degree_zero() {
    let [s, t] = variables();
    let cube = Cube::new([(3.0, 3.0), (-1.0, 1.0)]).unwrap();
    let form = Chebyshev::from_polynomial(&(s * s + s * t), &cube).unwrap();
    assert_eq!((form.degrees(), form.coefficients()), ([0, 1], &[9.0, 3.0][..]));
    let given = Chebyshev::new(cube, [2, 0], vec![5.0, 7.0, 1.0]).unwrap();
    assert_eq!(given, Chebyshev::constant(cube, 4.0));
}

#[test]
fn rounding_is_recorded() {
    // (1 + 2⁻³⁰)² = 1 + 2⁻²⁹ + 2⁻⁶⁰, and the last term does not fit.
    let x = 1.0 + 2_f64.powi(-30);
    let (cube, lost) = (Cube::new([(x, x)]).unwrap(), 2_f64.powi(-60));
    let [t] = variables();
    let constant = Chebyshev::constant(cube, x);
    let converted = Chebyshev::from_polynomial(&(t * t), &cube).unwrap();
    for square in [constant.try_mul(&constant).unwrap(), constant.scaled(x), converted] {
        let remainder = square.try_add(&Chebyshev::constant(cube, -x * x)).unwrap();
        assert_eq!(remainder.coefficients(), [0.0]);
        let range = remainder.scaled(4.0).range().unwrap().interval();
        assert!(range.contains(4.0 * lost) && range.upper() < 5.0 * lost);
    }
}

#[test]
fn bad_input_is_refused() {
    let cube = Cube::new([(0.0, 2.0)]).unwrap();
    let [t] = variables();
    assert!(Interval::new(1.0, 0.0).is_err() && Interval::new(0.0, f64::NAN).is_err());
    assert!(matches!(Chebyshev::new(cube, [2], vec![1.0]), Err(PolyError::WrongCount { .. })));
    assert!(matches!(Chebyshev::new(cube, [usize::MAX], vec![]), Err(PolyError::TooLarge { .. })));
    assert!(matches!((t / 0.0).range(&cube), Err(PolyError::NonFinite { .. })));
    assert!(matches!(t.pow(60_000).range(&cube), Err(PolyError::TooLarge { .. })));
    assert_eq!((1e300 * t.pow(100)).range(&cube), Err(PolyError::Overflow));
    let one = Chebyshev::constant(cube, 1.0);
    assert!(one.scaled(f64::NAN).range().is_err());
    assert!(matches!(one.try_mul(&basis_polynomial(1)), Err(PolyError::DifferentCubes { .. })));
}

#[test]
fn the_saved_form_is_frozen_and_validated() {
    let saved = r#"{"cube":[[0.0,2.0]],"degrees":[1],"coefficients":[2.0,1.0],"rounding":0.25}"#;
    let form: Chebyshev<1> = serde_json::from_str(saved).unwrap();
    assert_eq!((form.evaluate([2.0]), form.rounding()), (3.0, 0.25));
    assert_eq!(serde_json::to_string(&form).unwrap(), saved);
    for (good, bad) in [("[1]", "[2]"), ("[1]", "[1,0]"), ("0.25", "-1.0"), ("[0.0,", "[3.0,")] {
        assert!(serde_json::from_str::<Chebyshev<1>>(&saved.replace(good, bad)).is_err());
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn centre_and_radius_cover_the_interval(a in -1e3..1e3_f64, b in -1.0..1.0_f64) {
        let interval = Interval::new(a.min(b), a.max(b)).unwrap();
        // Scaled by 2¹⁰⁰ these numbers are integers, so the comparison is exact.
        let exact = |x: f64| (x * 2_f64.powi(100)) as i128;
        let (center, radius) = (exact(interval.center()), exact(interval.radius()));
        prop_assert!(center - radius <= exact(interval.lower()) && exact(interval.upper()) <= center + radius);
    }

    #[test]
    fn forms_agree_with_exact_arithmetic(
        p in integer_polynomial::<2>(),
        q in integer_polynomial::<2>(),
        x in prop::array::uniform((-4..=8).prop_map(|n| f64::from(n) / 4.0)),
    ) {
        let cube = Cube::new([(-1.1, 2.3), (-1.7, 2.0)]).unwrap();
        let [a, b] = [&p, &q].map(|p| Chebyshev::from_polynomial(p, &cube).unwrap());
        let form = a.try_mul(&b).unwrap().try_add(&b.scaled(3.0)).unwrap();
        let exact = &p * &q + 3.0 * &q;
        let (value, error) = form.values_near(&[x], 0.0).next().unwrap();
        prop_assert!((value - exact.evaluate(x)).abs() <= error && error < 1e-6);
        prop_assert_eq!(value, form.evaluate(x));

        let (value, error) = form.values_near(&[x.map(|t| t - 0.01)], 0.0101).next().unwrap();
        prop_assert!((value - exact.evaluate(x)).abs() <= error);
    }
}
