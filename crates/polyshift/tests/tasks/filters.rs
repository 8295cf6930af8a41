//! Wiener filters, spectral filters and banks.

use super::*;

#[test]
fn the_wiener_filter_is_the_dense_estimate() {
    let shifts = product((irregular(10, 1.0).normalized_laplacian(), Graph::path(6).unwrap().normalized_laplacian()));
    let ([s, t], [a, b], one) = (variables(), [0, 1].map(|k| dense(&shifts, k)), Mat::<f64>::identity(60, 60));
    let (blur, signal, floor) = (1.0 - 0.5 * s - 0.4 * t, (2.0 - s).pow(2) + t, 0.05 + 0.1 * s * t);
    let y = noise(60, 1);
    let x = wiener(&shifts.filter(blur), &shifts.filter(signal), &shifts.filter(floor)).unwrap().apply(&y).unwrap();

    let h = &one - 0.5 * &a - 0.4 * &b;
    let (r, g) = ((2.0 * &one - &a) * (2.0 * &one - &a) + &b, 0.05 * &one + 0.1 * &a * &b);
    let estimator = &r * h.transpose() * (&h * &r * h.transpose() + g).partial_piv_lu().solve(&one);
    assert_close(&x, &times(&estimator, &y), 1e-6);
}

#[test]
fn the_wiener_filter_takes_approximated_functions() {
    let shift = irregular(30, 1.0).laplacian();
    let (spectral, y) = (Spectral::new(&shift).tolerance(1e-12), noise(30, 2));
    let estimator = wiener(&spectral.heat(0.5).unwrap(), &spectral.heat(4.0).unwrap(), &shift.filter(0.01)).unwrap();
    let expected = dense_function(&dense(&shift, 0), |t| (-4.5 * t).exp() / ((-5.0 * t).exp() + 0.01));
    assert_close(&estimator.apply(&y).unwrap(), &times(&expected, &y), 1e-6);
}

#[test]
fn the_wiener_filter_refuses_what_is_no_covariance() {
    let ([t], graph) = (variables(), irregular(10, 1.0));
    let (walk, shift) = (graph.random_walk_laplacian(), graph.laplacian());
    refused(wiener(&walk.filter(t), &walk.filter(1.0), &walk.filter(1.0)), "use the normalized Laplacian");
    refused(wiener(&shift.filter(t), &shift.filter(1.0 - t), &shift.filter(1.0)), "covariance of the signal");
    refused(wiener(&shift.filter(t), &shift.filter(1.0), &shift.filter(-0.1)), "covariance of the noise");
    refused(wiener(&shift.filter(t), &walk.filter(1.0), &shift.filter(1.0)), "different shifts");
    refused(wiener(&shift.filter(t), &shift.filter(1.0), &shift.filter(0.0)).unwrap().apply(&[1.0; 10]), "no inverse");
}

#[test]
fn functions_meet_their_tolerance() {
    let shifts = product((irregular(10, 1.0).laplacian(), Graph::cycle(7).unwrap().laplacian()));
    let ([a, b], y) = ([0, 1].map(|k| dense(&shifts, k)), noise(70, 3));
    for tolerance in [1e-3, 1e-10] {
        let spectral = Spectral::new(&shifts).tolerance(tolerance);
        let within = |filter: Filter<2>, expected: Mat<f64>| {
            assert!(
                distance(&filter.apply(&y).unwrap(), &times(&expected, &y)) <= tolerance * distance(&y, &[0.0; 70])
            );
        };
        within(spectral.heat(2.0).unwrap(), dense_function(&(&a + &b), |t| (-2.0 * t).exp()));
        within(
            spectral.function(|[s, t]| (s * t / 4.0).cos()).unwrap(),
            dense_function(&(&a * &b), |t| (t / 4.0).cos()),
        );
    }
}

#[test]
fn bands_meet_their_tolerance_and_do_not_ripple() {
    let shift = Graph::path(80).unwrap().laplacian();
    let (spectral, y) = (Spectral::new(&shift), noise(80, 4));
    for (filter, low, high) in [
        (spectral.low_pass(1.0, 0.4), -1.0, 1.0),
        (spectral.high_pass(3.0, 0.4), 3.0, 5.0),
        (spectral.band_pass(1.0, 2.5, 0.4), 1.0, 2.5),
        (spectral.band_pass(0.0, 1.0, 0.4), -1.0, 1.0),
        (spectral.low_pass(0.1, 0.4), -1.0, 0.1),
        (spectral.low_pass(9.0, 0.4), -1.0, 9.0),
    ] {
        let filter = filter.unwrap();
        let g = filter.symbol().chebyshev().unwrap();
        for t in (0..3990).map(|i| f64::from(i) / 1000.0) {
            let (response, ideal) = (g.evaluate([t]), f64::from(low < t && t < high));
            assert!((-1e-9..1.0 + 1e-9).contains(&response));
            let in_transition = t > 0.0 && (t - low).abs().min((t - high).abs()) < 0.2;
            assert!(in_transition || (response - ideal).abs() <= 1.001e-3, "{response} at {t}");
        }
        assert!(g.degrees()[0] < 500);
        assert_close(
            &filter.apply(&y).unwrap(),
            &times(&dense_function(&dense(&shift, 0), |t| g.evaluate([t])), &y),
            1e-9,
        );
    }
}

#[test]
fn a_band_is_the_jackson_series() {
    let shift = Graph::path(30).unwrap().laplacian();
    let filter = Spectral::new(&shift).band_pass(1.0, 2.5, 1.0).unwrap();
    let g = filter.symbol().chebyshev().unwrap();
    let ideal = |[t]: [f64; 1]| f64::from((1.0..2.5).contains(&t));
    let by_quadrature =
        Jackson::new().degrees(g.degrees()).approximate(&polyshift::approx::Target::function(&ideal, shift.region()));
    assert_close(g.coefficients(), by_quadrature.unwrap().coefficients(), 1e-3);

    let edgeless = Spectral::new(Graph::from_edges(2, []).unwrap());
    assert_close(&edgeless.low_pass(1.0, 0.5).unwrap().apply(&[1.0, 2.0]).unwrap(), &[1.0, 2.0], 1e-12);
    assert_eq!(edgeless.high_pass(1.0, 0.5).unwrap().apply(&[1.0, 2.0]).unwrap(), [0.0; 2]);
}

#[test]
fn a_bank_applies_the_shift_as_often_as_its_highest_degree() {
    use std::sync::atomic::{AtomicUsize, Ordering};

    static APPLICATIONS: AtomicUsize = AtomicUsize::new(0);
    struct Counted(Mat<f64>);
    impl polyshift::shift::Operator for Counted {
        fn vertices(&self) -> usize {
            self.0.nrows()
        }

        fn apply(&self, x: &[f64], out: &mut [f64]) {
            APPLICATIONS.fetch_add(1, Ordering::Relaxed);
            out.copy_from_slice(&times(&self.0, x));
        }
    }

    let (matrix, y, [t]) = (dense(&Graph::path(25).unwrap().laplacian(), 0), noise(25, 5), variables());
    let shift = Shift::from_operator(Counted(matrix.clone()), 0.0, 4.0).unwrap();
    let spectral = Spectral::new(&shift);
    let filters = [spectral.heat(0.5).unwrap(), shift.filter(1.0 - t), spectral.heat(8.0).unwrap()];
    let highest = filters[2].symbol().chebyshev().unwrap().degrees()[0];
    let outputs = Bank::new(filters).unwrap().apply(&y).unwrap();

    assert_eq!(APPLICATIONS.load(Ordering::Relaxed), highest);
    let responses: [fn(f64) -> f64; 3] = [|t| (-0.5 * t).exp(), |t| 1.0 - t, |t| (-8.0 * t).exp()];
    assert_eq!(outputs.len(), 3);
    for (x, response) in outputs.iter().zip(responses) {
        assert_close(x, &times(&dense_function(&matrix, response), &y), 1e-6);
    }
}

#[test]
fn bad_filters_are_refused() {
    let spectral = Spectral::new(Graph::path(9).unwrap());
    refused(spectral.heat(-1.0), "the time is -1");
    refused(spectral.low_pass(f64::NAN, 0.1), "the cutoff is NaN");
    refused(spectral.high_pass(1.0, 0.0), "the width is 0");
    assert!(spectral.low_pass(1.0, 1e-9).is_err());
    refused(spectral.band_pass(2.0, 1.0, 0.1), "above the lower end");
    refused(spectral.band_pass(1.0, 1.2, 0.5), "no more than that of the band");
    refused(spectral.function(|[t]| (t - 1.0).ln()), "NaN");
    refused(spectral.clone().tolerance(-1.0).heat(1.0), "the tolerance is -1");
    refused(Bank::<1>::new([]), "at least one filter");
    refused(Bank::new([spectral.heat(1.0).unwrap(), irregular(9, 1.0).laplacian().filter(1.0)]), "different shifts");
}
