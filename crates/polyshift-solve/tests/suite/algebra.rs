//! The closed algebra, and singular systems.

use std::sync::atomic::{AtomicUsize, Ordering};

use faer::Mat;
use num_complex::Complex64;
use polyshift_approx::{Interpolation, Minimax, Strategy};
use polyshift_graph::Graph;
use polyshift_precond::Multilevel;
use polyshift_shift::{ColumnMajor, GraphShifts, ShiftKind, product};
use polyshift_solve::*;

use crate::dense::{self, Dense, assert_close, neighbours, noise, polynomial, untidy};

#[test]
fn every_pairing_acts_on_an_eigenvector_as_its_numbers_do() {
    let (ring, angle) = (Graph::cycle(20).unwrap().laplacian(), 0.3 * std::f64::consts::PI);
    let (wave, t): (Vec<f64>, _) = ((0..20).map(|i| (angle * f64::from(i)).cos()).collect(), 2.0 - 2.0 * angle.cos());
    let [f, h, k] = ["5 - t", "1 + t^2", "2 + t"].map(|formula| ring.filter(polynomial(formula)).tolerance(1e-12));
    let (r, i) = (&k / &h, k.inverse(ConjugateGradients::new()).unwrap());
    let (x, y, z) = (5.0 - t, (2.0 + t) / (1.0 + t * t), 1.0 / (2.0 + t));
    macro_rules! pairings {
        ($($a:expr, $b:expr => $x:expr, $y:expr;)*) => {
            [$(($a + $b, $x + $y), ($a - $b, $x - $y), ($a * $b, $x * $y), ($a / $b, $x / $y)),*]
        };
    }
    let pairs = pairings! {
        &f, &r => x, y; &r, &f => y, x; &f, &i => x, z; &i, &f => z, x; &r, &i => y, z; &i, &r => z, y;
        &r, &r => y, y; &i, &i => z, z; 3.0, &r => 3.0, y; &r, 3.0 => y, 3.0; 3.0, &i => 3.0, z; &i, 3.0 => z, 3.0;
        f.clone(), i.clone() => x, z;
    };
    let sums = [
        ([&r, &r, &r].into_iter().sum(), 3.0 * y),
        ([&i, &i].into_iter().sum(), 2.0 * z),
        ([&f, &k].into_iter().sum::<Filter<1>>().into(), 7.0),
        (-&i, -z),
        (r.planned(Direct::new()).unwrap(), y),
        (r.inverse(Minres::new()).unwrap() * &f, x / y),
    ];
    for (ratio, gain) in pairs.into_iter().chain(sums) {
        assert!((ratio.response([t]).unwrap() - gain).abs() < 1e-13 * (1.0 + gain.abs()));
        let image = ratio.apply(&wave).unwrap();
        assert!(image.iter().zip(&wave).all(|(image, wave)| (image - gain * wave).abs() < 1e-8), "{gain}");
    }
    assert_close(&ring.apply(&wave).unwrap(), &Vec::from_iter(wave.iter().map(|x| t * x)), 1e-14);
    assert!(matches!(Vec::<Filter<1>>::new().into_iter().sum::<Filter<1>>().apply(&wave), Err(SolveError::EmptySum)));
    let elsewhere = Graph::path(20).unwrap().laplacian().filter(1.0);
    assert!(matches!((&i + &elsewhere).apply(&wave), Err(SolveError::DifferentShifts)));
}

#[test]
fn a_long_sum_of_ratios_stays_well_conditioned_and_a_ratio_inverts() {
    let (graph, y) = (neighbours(40, 3), noise::<f64>(40, 1));
    let (shift, matrix) = (graph.laplacian(), [dense::shift(&graph, ShiftKind::Combinatorial)]);
    let terms = (0..12).map(|k| polynomial(&format!("{} + t", 0.5_f64.powi(k))));
    let sum: Ratio<1> = terms.clone().map(|h| 1.0 / shift.filter(h)).sum();
    let parts = terms.map(|h| dense::solve(&dense::filter(&h, &matrix), &y));
    let expected = parts.reduce(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect()).unwrap();
    assert_close(&sum.tolerance(1e-10).apply(&y).unwrap(), &expected, 1e-8);

    let ratio = (shift.filter(polynomial("2 + t")) / shift.filter(polynomial("1 + t^2"))).tolerance(1e-12);
    let (image, inverse) = (ratio.apply(&y).unwrap(), ratio.inverse(ChebyshevAcceleration::new()).unwrap());
    assert_close(&inverse.solve(&image).unwrap(), &y, 1e-10);
    assert_close(&ratio.solve(&image).unwrap(), &y, 1e-10);
    assert!(inverse.certificate().is_guaranteed() && inverse.saved().is_err());
}

#[test]
fn an_inverse_with_a_diagonal_keeps_its_place_in_a_product() {
    let (graph, y, weights) = (neighbours(30, 3), noise::<f64>(30, 1), Vec::from_iter((1..=30).map(f64::from)));
    let (l, matrix) =
        (graph.laplacian().filter(polynomial("t")).tolerance(1e-12), dense::shift(&graph, ShiftKind::Combinatorial));
    let inverse = (&l + diagonal(&weights)).inverse(Planner::new()).unwrap();
    let sum = Mat::from_fn(30, 30, |i, j| matrix[(i, j)] + if i == j { weights[i] } else { 0.0 });
    assert_close(&(&l * &inverse).apply(&y).unwrap(), &dense::apply(&matrix, &dense::solve(&sum, &y)), 1e-9);
    assert_close(&(&inverse * &l).apply(&y).unwrap(), &dense::solve(&sum, &dense::apply(&matrix, &y)), 1e-9);
    assert!(matches!((&l * &inverse).response([1.0]), Err(SolveError::NotCommuting)));
    assert!(matches!((&l / &inverse).apply(&y), Err(SolveError::NotCommuting)));
}

/// The least-norm solution is the one in the range of Hᵀ, so a right answer can be made from any vector.
fn consistent(h: &Dense, channels: usize) -> (Vec<f64>, Vec<f64>) {
    let real = |values: Vec<Complex64>| Vec::from_iter(values.iter().map(|value| value.re));
    let x = real(dense::apply(&h.transpose().to_owned(), &noise::<f64>(h.nrows() * channels, 9)));
    (real(dense::apply(h, &x)), x)
}

#[test]
fn singular_systems_get_the_solution_of_least_norm() {
    let pieces = untidy(30, 1)
        .matrix()
        .entries()
        .filter(|(i, j, _)| i <= j && i % 2 == j % 2)
        .map(|(i, j, w)| (i, j, w.re))
        .collect::<Vec<_>>();
    let graph = Graph::from_weighted_edges(30, pieces).unwrap();
    for (kind, formula) in itertools::iproduct!(dense::KINDS[1..].iter().copied(), ["t", "t^2", "3t + t^2"]) {
        let h = graph.shift(kind).filter(polynomial(formula)).tolerance(1e-12);
        let (y, x) = consistent(&dense::filter(&polynomial(formula), &[dense::shift(&graph, kind)]), 2);
        assert_close(&h.solve(&y).unwrap(), &x, 1e-7);
        let solvers: [Box<dyn Solver<1>>; 4] = [
            Box::new(Direct::new()),
            Box::new(Minres::new()),
            Box::new(ConjugateGradients::new()),
            Box::new(ConjugateGradients::new().with(Multilevel::new())),
        ];
        for solver in solvers.into_iter().take(if formula == "t" { 4 } else { 3 }) {
            let solution = h.inverse(solver).unwrap().solve(&y).unwrap();
            assert!(solution.report().residual() <= 1e-12);
            assert_close(&solution, &x, 1e-7);
        }
    }
    let factors = [Graph::path(4).unwrap(), Graph::cycle(5).unwrap()];
    let matrices = dense::kronecker(factors.each_ref().map(|graph| dense::shift(graph, ShiftKind::Combinatorial)));
    for formula in ["t1 + 2t2", "t2", "t1 t2", "-t1 - t2", "t1 (t1 - 1)"] {
        let (y, x) = consistent(&dense::filter(&polynomial(formula), &matrices), 1);
        let h = product(factors.each_ref().map(Graph::laplacian)).filter(polynomial(formula));
        assert_close(&h.solve(&y).unwrap(), &x, 1e-6);
    }
    let away_from_zero = Graph::path(3).unwrap().laplacian().filter(polynomial("t - 1"));
    assert_close(&away_from_zero.solve(&[1.0, -2.0, 1.0]).unwrap(), &[0.5, -1.0, 0.5], 1e-8);
}

#[test]
fn a_current_along_a_long_path_drops_one_volt_an_edge() {
    let n = 20_000;
    let current = Vec::from_iter((0..n).map(|i| f64::from(i == 0) - f64::from(i == n - 1)));
    let x = Graph::path(n).unwrap().laplacian().filter(polynomial("t")).solve(&current).unwrap();
    assert_close(&x, &Vec::from_iter((0..n).map(|i| (n - 1) as f64 / 2.0 - i as f64)), 1e-7);
}

#[test]
fn a_system_without_a_solution_names_the_component() {
    let h = Graph::from_edges(5, [(0, 1), (2, 3), (3, 4)]).unwrap().laplacian().filter(polynomial("t"));
    let error = h.solve(&[[1.0, 1.0], [-1.0, -1.0], [0.0, 0.0], [1.0, 1.0], [-1.0, -0.9]][..]).unwrap_err();
    assert!(matches!(error, SolveError::Singular { component: Some((2, 1)), .. }), "{error}");
    let boxed: Box<dyn std::error::Error> = error.into();
    assert!(format!("{boxed:?}").contains("component of vertex 2, in channel 1; subtract its mean"), "{boxed:?}");
}

#[test]
fn a_boxed_strategy_takes_a_degree() {
    let h = Graph::path(9).unwrap().laplacian().filter(polynomial("1 + t"));
    let contraction = |g: polyshift_approx::Approximator<1>| {
        h.inverse(QuasiNewton::new(g)).unwrap().certificate().contraction().unwrap()
    };
    let boxed: [Box<dyn Strategy<1>>; 2] = [Box::new(Interpolation::first_kind()), Box::new(Minimax::new())];
    let expected = [Interpolation::first_kind().degree(3), Minimax::new().degree(3)].map(contraction);
    assert_eq!(boxed.map(|strategy| contraction(strategy.degree(3))), expected);
}

#[test]
fn a_solver_declares_a_rate_that_is_not_geometric() {
    static PLANS: AtomicUsize = AtomicUsize::new(0);

    /// For h = 1, steps of 2/(m + 2) leave 2/((m + 1)(m + 2)) of the residual.
    struct Harmonic;

    impl Solver<1> for Harmonic {
        fn plan(&self, _: &Problem<'_, 1>) -> Result<Plan<1>, SolveError> {
            PLANS.fetch_add(1, Ordering::Relaxed);
            Ok(Plan::new("harmonic", Self).converging_like(|m| 2.0 / ((m + 1) as f64 * (m + 2) as f64)))
        }
    }

    impl Method for Harmonic {
        type State = f64;

        fn start(&self, _: &mut System<'_>) -> Result<f64, SolveError> {
            Ok(0.0)
        }

        fn step(&self, m: &mut f64, system: &mut System<'_>) -> Result<(), SolveError> {
            let residual = system.residual()?;
            *m += 1.0;
            system.set(system.x(), system.x() + 2.0 / (*m + 2.0) * residual)
        }
    }

    let inverse = Graph::path(2).unwrap().laplacian().filter(1.0).inverse(Harmonic).unwrap();
    let (certificate, x) = (inverse.certificate(), inverse.solve(&[1.0, 2.0]).unwrap());
    assert_eq!((certificate.iterations(1e-8), x.report().iterations()), (Some(14_141), 14_141));
    assert!(certificate.to_string().contains("declared") && !certificate.is_guaranteed());
    assert_eq!((certificate.bound_after(3), certificate.contraction()), (Some(0.1), None));

    let twice = (&inverse + &inverse).tolerance(1e-2);
    (0..2).for_each(|_| assert_close(&twice.apply(&[1.0, 2.0]).unwrap(), &[2.0, 4.0], 1e-2));
    assert_eq!(PLANS.load(Ordering::Relaxed), 1);
}

#[test]
fn columns_and_the_axes_of_a_product_keep_their_places() {
    let shift = Graph::path(3).unwrap().laplacian();
    let columns = [1.0, 0.0, 0.0, 0.0, 2.0, 0.0];
    assert_eq!(shift.apply(&ColumnMajor::new(&columns, 3)).unwrap(), [1.0, -1.0, 0.0, -2.0, 4.0, -2.0]);
    assert!(
        shift.apply(&ColumnMajor::new(&columns, 2)).is_err() && shift.apply(&ColumnMajor::new(&columns, 0)).is_err()
    );

    let first = product((&shift, Graph::path(2).unwrap().laplacian())).filter(polynomial("t1"));
    let table = Mat::from_fn(3, 2, |i, j| columns[3 * j + i]);
    assert_eq!(first.apply(&table).unwrap(), shift.apply(&table).unwrap());
    assert!(first.apply(&table.transpose()).is_err());
}
