use polyshift_approx::{ApproxError, Interpolation, Region, Strategy as _, Target, defect, range_on};
use polyshift_poly::{Chebyshev, Cube};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{chebyshev_outside, defect_of, form, reciprocal};

/// For h = 1 + γt on [0, 2], interpolation leaves 1 − g·h = ±Tₘ₊₁(u) / Tₘ₊₁(1 + 1/γ).
#[test]
fn the_defect_is_within_one_percent_of_a_closed_form() {
    for (gamma, m) in [(1.0, 0), (1.0, 7), (1.0, 20), (1e3, 100), (1e3, 500), (1e6, 3000)] {
        let truth = chebyshev_outside(m + 1, 1.0 + 1.0 / gamma).recip();
        let defect = defect_of(&Interpolation::first_kind().degree(m), &form::<1>(&format!("1 + {gamma}t")));
        assert!((0.999..1.01).contains(&(defect.bound() / truth)), "{m}: {defect:?}, {truth}");
        assert!(defect.bound() <= 1.01 * defect.attained());
        assert!(defect.product().contains(1.0 - 0.999 * truth));
    }
}

#[test]
fn a_bound_just_below_one_is_resolved() {
    let h = form::<2>("1 + 1e7 (t1 + t2)^2");
    let g = Chebyshev::constant(*h.cube(), 2.0 / (2.0 + 16e7));
    let margin = 1.0 - defect(&g, &h, &Region::from(*h.cube())).unwrap().bound();
    assert!((0.99..1.0001).contains(&(margin * (1.0 + 8e7))), "{margin}");
}

#[test]
fn roots_are_named() {
    let h = form::<1>("t - 1.5");
    let error = Target::reciprocal(&h, *h.cube()).unwrap_err();
    assert!(error.to_string().starts_with("h vanishes at t = 1.5,"), "{error}");

    let spectrum = |radius| Region::with_points(*h.cube(), [[0.0], [1.0], [2.0]].into(), radius);
    let range = range_on(&h, &spectrum(0.1)).unwrap();
    assert!((0.399..=0.4).contains(&range.least_magnitude()) && range.interval().contains(0.0));
    let target = Target::reciprocal(&h, spectrum(0.0)).unwrap();
    assert_eq!(Interpolation::first_kind().degree(3).approximate(&target), Err(error));
    assert!(matches!(Target::reciprocal(&h, spectrum(0.6)), Err(ApproxError::Vanishes { .. })));
}

#[test]
fn unsound_regions_are_refused() {
    let h = form::<1>("1 + t");
    for (points, radius) in [(vec![], 0.0), (vec![[2.1]], 0.0), (vec![[f64::NAN]], 0.0), (vec![[1.0]], -1.0)] {
        let region = Region::with_points(*h.cube(), points.into(), radius);
        assert!(matches!(defect(&h, &h, &region), Err(ApproxError::Invalid { .. })));
    }
    assert!(range_on(&h, &Cube::new([(0.0, 3.0)]).unwrap().into()).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(2003),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_point_exceeds_the_bound(
        [a, b, c] in prop::array::uniform(0.0..20.0_f64),
        degrees in prop::array::uniform(0..9_usize),
        points in prop::collection::vec(prop::array::uniform(0.0..1.99_f64), 1..50),
    ) {
        let h = form::<2>(&format!("1 + {a}t1 + {b}t2^2 + {c}t1t2"));
        let g = Interpolation::first_kind().degrees(degrees).approximate(&reciprocal(&h)).unwrap();
        let on_cube = defect(&g, &h, &Region::from(*h.cube())).unwrap();
        let on_points = defect(&g, &h, &Region::with_points(*h.cube(), points.clone().into(), 1e-3)).unwrap();
        prop_assert!(on_cube.bound() - on_cube.attained() < 1e-5);
        for [s, t] in points.into_iter().map(|[s, t]| [s + 1e-3, t + 9e-4]) {
            let product = g.evaluate([s, t]) * (1.0 + a * s + b * t * t + c * s * t);
            for defect in [on_cube, on_points] {
                prop_assert!((1.0 - product).abs() <= defect.bound() && defect.product().contains(product));
            }
        }
    }
}
