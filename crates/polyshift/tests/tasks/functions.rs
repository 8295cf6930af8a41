//! Functions by sums of resolvents, and formulas.

use polyshift::approx::{Aaa, RepeatedPole};
use polyshift::poly::Expression;
use polyshift::solve::Rational;

use super::*;

/// Rounding leaves a dense eigenvalue 0 at about 1e-16, whose root is 1e-8.
fn exactly(matrix: &Mat<f64>, y: &[f64], f: impl Fn(f64) -> f64) -> Vec<f64> {
    times(&dense_function(matrix, |t| f(if t < 1e-11 * matrix.norm_max() { 0.0 } else { t })), y)
}

#[test]
fn powers_and_matern_kernels_reach_their_tolerance() {
    let y = noise(60, 1);
    for shift in [irregular(60, 1.0).laplacian(), irregular(60, 1e-5).laplacian(), in_pieces(60).normalized_laplacian()]
    {
        let (spectral, matrix) = (Spectral::new(&shift), dense(&shift, 0));
        for exponent in [0.5, 0.1, 1.5, -0.5, -1.0, 2.0] {
            let expected = exactly(&matrix, &y, |t| if t == 0.0 { 0.0 } else { t.powf(exponent) });
            assert_close(&spectral.power(exponent).unwrap().apply(&y).unwrap(), &expected, 1e-8);
        }
        for (smoothness, length) in [(0.5, 1.0), (1.5, 1e3), (2.0, 30.0)] {
            let expected = exactly(&matrix, &y, |t| (2.0 * smoothness / (length * length) + t).powf(-smoothness));
            assert_close(&spectral.matern(smoothness, length).unwrap().apply(&y).unwrap(), &expected, 1e-7);
        }
    }
}

#[test]
fn a_root_is_combined_and_inverted() {
    let (shift, y) = (irregular(40, 1.0).laplacian(), noise(40, 2));
    let (root, matrix) = (Spectral::new(&shift).function(|[t]| t.sqrt()).unwrap(), dense(&shift, 0));
    assert!(root.resolvents() > 0 && (root.response([0.25]).unwrap() - 0.5).abs() < 1e-8);
    assert_close(&(&root * &root).apply(&y).unwrap(), &times(&matrix, &y), 1e-8);
    assert_close(&(1.0 + &root).solve(&y).unwrap(), &exactly(&matrix, &y, |t| 1.0 / (1.0 + t.sqrt())), 1e-7);
    refused(root.solve(&y), "component of vertex 0");
    refused(Bank::new([root.clone()]), "sum of resolvents");
    refused(root.inverse(Direct::new()), "sum of resolvents");
    refused(Spectral::new(irregular(9, 1.0).adjacency()).power(0.5), "as it is for a Laplacian");

    let walk = irregular(40, 1.0).random_walk_laplacian();
    let root = Spectral::new(&walk).power(0.5).unwrap();
    assert_close(&root.apply(&root.apply(&y).unwrap()).unwrap(), &walk.apply(&y).unwrap(), 1e-7);
}

#[test]
fn heat_on_a_hub_takes_few_solves() {
    let n = 3000;
    let star = Graph::from_weighted_edges(n, (1..n).map(|leaf| (0, leaf, 1.0))).unwrap();
    let y = noise(n, 3);
    // The eigenvalues are 0, n, and 1 on what sums to zero over the leaves.
    let (mean, leaves) = (y.iter().sum::<f64>() / n as f64, y[1..].iter().sum::<f64>() / (n - 1) as f64);
    for time in [1.0_f64, 8.0, 1e3] {
        let heat = Spectral::new(&star).heat(time).unwrap();
        assert!(time == 1.0 || (1..25).contains(&heat.resolvents()), "{time}: {}", heat.resolvents());
        let expected =
            Vec::from_iter((0..n).map(|i| mean + if i == 0 { 0.0 } else { (-time).exp() * (y[i] - leaves) }));
        assert!(distance(&heat.apply(&y).unwrap(), &expected) <= 1e-8 * distance(&y, &vec![0.0; n]));
    }
}

#[test]
fn either_strategy_serves_real_and_complex_shifts() {
    let (shift, y) = (irregular(30, 1.0).laplacian(), noise(30, 4));
    let (expected, heat) = (exactly(&dense(&shift, 0), &y, |t| (-3.0 * t).exp()), |t: f64| (-3.0 * t).exp());
    // A change of phase at each vertex leaves the spectrum alone.
    let turned = |x: &[f64]| Vec::from_iter(x.iter().enumerate().map(|(i, x)| x * Complex::cis(i as f64)));
    let entries = (0..30).flat_map(|i| {
        shift.row(0, i).unwrap().into_iter().map(move |(j, w)| (i, j, w * Complex::cis(i as f64 - j as f64)))
    });
    let complex = Shift::from_matrix(SparseMatrix::from_complex_entries(30, entries).unwrap()).unwrap();
    let strategies =
        |shift: &Shift| [Rational::new(shift).with(Aaa::new()), Rational::new(shift).with(RepeatedPole::new())];
    for (real, complex) in strategies(&shift).into_iter().zip(strategies(&complex)) {
        assert_close(&real.function(heat).unwrap().apply(&y).unwrap(), &expected, 3e-8);
        let image = complex.function(heat).unwrap().apply(&turned(&y)).unwrap();
        assert!(image.iter().zip(turned(&expected)).all(|(a, b)| (a - b).norm() < 3e-8));
    }
}

#[test]
fn formulas_are_their_dense_functions() {
    let (shift, y) = (irregular(30, 1.0).laplacian(), noise(30, 5));
    type Function = fn(f64) -> f64;
    let formulas: [(&str, Function); 8] = [
        ("exp(-2*t)", |t| (-2.0 * t).exp()),
        ("t/(1 + t^2)", |t| t / (1.0 + t * t)),
        ("-t^1.5 + 2^-t", |t| 0.5_f64.powf(t) - t.powf(1.5)),
        ("log(1e-6 + t)", |t| (1e-6 + t).ln()),
        ("t log(t)", |t| if t == 0.0 { 0.0 } else { t * t.ln() }),
        ("(1 - exp(-t))/t", |t| if t == 0.0 { 1.0 } else { -(-t).exp_m1() / t }),
        ("sqrt(2t) exp(-t)", |t| (2.0 * t).sqrt() * (-t).exp()),
        ("(1 + t)^-2 - 1/(2 + 1/(1 + t))", |t| (1.0 + t).powi(-2) - 1.0 / (2.0 + 1.0 / (1.0 + t))),
    ];
    for (text, f) in formulas {
        let filter = Spectral::new(&shift).tolerance(1e-9).formula(&text.parse().unwrap()).expect(text);
        assert_close(&filter.apply(&y).expect(text), &exactly(&dense(&shift, 0), &y, f), 1e-8);
    }

    let shifts = product((irregular(6, 1.0).laplacian(), Graph::path(5).unwrap().laplacian()));
    let ([a, b], spectral) = ([0, 1].map(|k| dense(&shifts, k)), Spectral::new(&shifts));
    let apply = |text: &str| spectral.formula(&text.parse().unwrap()).unwrap().apply(&y).unwrap();
    assert_close(&apply("sqrt(t1 + 2t2)"), &exactly(&(&a + 2.0 * &b), &y, f64::sqrt), 1e-8);
    assert_close(&apply("sqrt(t1) exp(-t2)"), &exactly(&a, &exactly(&b, &y, |t| (-t).exp()), f64::sqrt), 1e-7);
    assert_close(&apply("cos(t1 t2 / 9)"), &exactly(&(&a * &b), &y, |t| (t / 9.0).cos()), 1e-7);
    assert_close(
        &spectral.function(|[s, t]| (s + t).sqrt()).unwrap().apply(&y).unwrap(),
        &exactly(&(&a + &b), &y, f64::sqrt),
        1e-8,
    );

    let deep = "exp(".repeat(200);
    let long = "sqrt(t) + ".repeat(200) + "1";
    for (text, words) in [
        ("tan(t)", "unknown name `tan`"),
        ("exp t", "parentheses"),
        ("log(0) t", "-inf"),
        ("t/0", "zero"),
        ("exp(i t)", "must be real"),
        (&deep, "limit"),
        (&long, "limit"),
    ] {
        refused(text.parse::<Expression<1>>(), words);
    }
}
