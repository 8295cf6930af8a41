//! Products and powers keep their meaning. The references are `powi` and the cosine.

use polyshift_poly::{Chebyshev, Circuit, Complex, Cube, Polynomial, variables};

fn parsed<const D: usize>(text: &str) -> Polynomial<D> {
    text.parse().unwrap()
}

fn chebyshev_by_recurrence(degree: usize) -> Polynomial<1> {
    let [t] = variables();
    (0..degree).fold([Polynomial::constant(1.0), t.into()], |[older, newer], _| {
        let next = 2.0 * t * &newer - older;
        [newer, next]
    })[0]
        .clone()
}

#[test]
fn high_powers_are_evaluated_converted_printed_and_saved_accurately() {
    let [t] = variables();
    let step = 1.0 - t / 2.0;
    let roots = (0..200).map(|k| 1.0 - (std::f64::consts::PI * (f64::from(k) + 0.5) / 200.0).cos());
    type Reference = fn(f64) -> f64;
    let cases: [(Polynomial<1>, Reference); 8] = [
        ((1.0 - t).pow(40), |t| (1.0 - t).powi(40)),
        (parsed("0.1 + (1 - t)^1000"), |t| 0.1 + (1.0 - t).powi(1000)),
        ((0..300).map(|_| &step).product(), |t| (1.0 - t / 2.0).powi(300)),
        (parsed("t^50 (2 - t)^50"), |t| (t * (2.0 - t)).powi(50)),
        (parsed("((1 - t)^3 - 0.3(1 - t) + 0.3)^200"), |t| ((1.0 - t).powi(3) - 0.3 * (1.0 - t) + 0.3).powi(200)),
        (t.pow(100).compose([1.0 - t]), |t| (1.0 - t).powi(100)),
        (step.pow(101).derivative(t) / -50.5, |t| (1.0 - t / 2.0).powi(100)),
        (roots.map(|root| 2.0 * (t - root)).product::<Polynomial<1>>() / 2.0, |t| (200.0 * (1.0 - t).acos()).cos()),
    ];
    let cube = Cube::new([(0.0, 2.0)]).unwrap();
    for (case, (h, reference)) in cases.into_iter().enumerate() {
        let form = Chebyshev::from_polynomial(&h, &cube).unwrap();
        let loaded: Polynomial<1> = serde_json::from_str(&serde_json::to_string(&h).unwrap()).unwrap();
        let (read, range) = (parsed::<1>(&h.to_string()), h.range(&cube).unwrap().interval());
        assert!(form.rounding() < 1e-6 && range.magnitude() < 1.11, "case {case}: {:e}, {range}", form.rounding());
        for t in (0..=50).map(|k| f64::from(k) / 25.0) {
            let values = [h.evaluate([t]), form.evaluate([t]), loaded.evaluate([t]), read.evaluate([t])];
            assert!(values.iter().all(|value| (value - reference(t)).abs() < 1e-10), "case {case} at {t}: {values:?}");
            assert!(range.contains(h.evaluate([t]).clamp(-1.0 + 1e-10, 1.0 - 1e-10)));
        }
        let growth = Circuit::new(&h).unwrap().growth(&cube).typical();
        assert!(growth < 1e6, "case {case}: {growth:e}");
    }
}

#[test]
fn sums_of_powers_and_recurrences_cost_their_degree() {
    let [t] = variables();
    let series: Polynomial<1> = (0..=500).rev().map(|k| 0.99_f64.powi(k as i32) * (1.0 - t).pow(k)).sum();
    let recurrence = chebyshev_by_recurrence(500);
    assert!((recurrence.evaluate([0.7]) - (500.0 * 0.7_f64.acos()).cos()).abs() < 1e-11);
    for (h, ends) in [(series, (0.0, 2.0)), (recurrence, (-1.0, 1.0))] {
        let circuit = Circuit::new(&h).unwrap();
        assert!(circuit.stages().len() <= 4 * 500, "{} stages", circuit.stages().len());
        assert!(circuit.growth(&Cube::new([ends]).unwrap()).typical() < 1e5);
    }
}

#[test]
fn a_power_too_large_to_form_is_still_bounded() {
    let range = parsed::<2>("0.1 + (1 - t1/2 - t2/2)^1000").range(&Cube::new([(0.0, 2.0); 2]).unwrap()).unwrap();
    let (lower, upper) = range.interval().into();
    assert!((0.0999..=0.1).contains(&lower) && (1.1..1.1001).contains(&upper), "{range:?}");
}

#[test]
fn complex_powers_split_into_accurate_parts() {
    let h: Polynomial<1, Complex<f64>> = "(0.6 + 0.8i*(1 - t))^101".parse().unwrap();
    let expected = Complex::new(0.6_f64, 0.8 * 0.999).powi(101);
    assert!((Complex::new(h.re().evaluate([0.001]), h.im().evaluate([0.001])) - expected).norm() < 1e-13);
}

#[test]
fn a_saved_formula_has_a_frozen_form_and_damage_is_refused() {
    let saved = "[[[],2.0],[[0,0,0],0.1],[[1,0,0],1.0],[[1,0,1],-1.0],[[2,2,1,20],1.0],[[3,1,0],1.0],[[3,1,2],1.0]]";
    let load = |text: &str| serde_json::from_str::<Polynomial<1>>(text);
    assert_eq!(load(saved).unwrap().to_string(), "0.1 + (1 - t)^20");
    assert!(load(&saved.replace("[],2.0", "[],3.0")).unwrap_err().to_string().contains("version 3"));
    for (part, damaged) in [("[2,2,1,20]", "[2,2,2,20]"), ("[2,2,1,20]", "[2,2,1]"), ("[3,1,2]", "[3]"), ("20", "0")] {
        assert!(load(&saved.replace(part, damaged)).is_err(), "{damaged}");
    }
}
