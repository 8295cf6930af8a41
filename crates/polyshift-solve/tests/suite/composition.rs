//! Filters built from filters, with masks, and inside faer's solvers.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::matrix_free::conjugate_gradient::{CgParams, conjugate_gradient, conjugate_gradient_scratch};
use faer::matrix_free::{IdentityPrecond, LinOp, Precond};
use faer::{Mat, Par, Scale};
use num_complex::Complex64;
use polyshift_approx::{Interpolation, Strategy, Target};
use polyshift_graph::Graph;
use polyshift_shift::{GraphShifts, ShiftKind, product};
use polyshift_solve::*;

use crate::dense::{self, Dense, assert_close, neighbours, noise, polynomial};

fn matrix(graph: &Graph, formula: &str) -> Dense {
    dense::filter(&polynomial(formula), &[dense::shift(graph, ShiftKind::Combinatorial)])
}

#[test]
fn sums_products_and_ratios() {
    let (graph, y) = (neighbours(40, 3), noise::<f64>(40, 1));
    let [p, h] = ["2 - t", "1 + t^2"].map(|formula| graph.laplacian().filter(polynomial(formula)).tolerance(1e-13));
    let (dense_p, dense_h) = (matrix(&graph, "2 - t"), matrix(&graph, "1 + t^2"));
    assert_close(
        &(&p * &h - 2.0 * &p).apply(&y).unwrap(),
        &dense::apply(&(&dense_p * &dense_h - &dense_p - &dense_p), &y),
        1e-14,
    );
    let ratio = dense::solve(&dense_h, &dense::apply(&dense_p, &y));
    assert_close(&(&p / &h).apply(&y).unwrap(), &ratio, 1e-10);
    assert_close(&(&p / &h + &p / &h - &p / &h).apply(&y).unwrap(), &ratio, 1e-6);

    let elsewhere = graph.adjacency().filter(1.0);
    assert!(matches!((&p + &elsewhere).apply(&y), Err(SolveError::DifferentShifts)));
    assert!(matches!((&p / &elsewhere).apply(&y), Err(SolveError::DifferentShifts)));
}

#[test]
fn a_heat_kernel_is_applied_inverted_and_banked() {
    let (n, frequency) = (24, std::f64::consts::TAU * 5.0 / 24.0);
    let ring = Graph::cycle(n).unwrap().laplacian();
    let (shifts, eigenvalue) = (product((ring.clone(), ring)), 2.0 - 2.0 * frequency.cos());
    let wave: Vec<f64> =
        (0..n * n).map(|v| (frequency * (v / n) as f64).cos() * (frequency * (v % n) as f64).sin()).collect();
    let damped = |time: f64| wave.iter().map(|x| x * (-3.0 * time * eigenvalue).exp()).collect::<Vec<_>>();
    let forms = [0.1, 0.4].map(|time: f64| {
        let heat = |[s, t]: [f64; 2]| (-time * (s + 2.0 * t)).exp();
        Interpolation::first_kind().tolerance(1e-12).approximate(&Target::function(&heat, shifts.region())).unwrap()
    });
    assert_close(&shifts.filter(&forms[1]).apply(&wave).unwrap(), &damped(0.4), 1e-10);
    assert_close(&shifts.filter(&forms[0]).solve(&wave).unwrap(), &damped(-0.1), 1e-6);
    let bank = shifts.apply_bank(&forms.each_ref(), &wave).unwrap();
    assert_close(&bank[0], &damped(0.1), 1e-10);
    assert_close(&bank[1], &damped(0.4), 1e-10);

    let wider = product([Graph::grid(4, 6).unwrap().laplacian(), Graph::grid(4, 6).unwrap().laplacian()]);
    assert!(matches!(wider.filter(&forms[0]).apply(&wave), Err(SolveError::OutsideCube { shift: 1, .. })));
}

#[test]
fn a_resolvent() {
    let (graph, y) = (neighbours(40, 3), noise::<Complex64>(40, 1));
    let h = graph.laplacian().complex_filter("t - 2 - 0.5i".parse().unwrap()).tolerance(1e-12);
    let dense = matrix(&graph, "t - 2") - Dense::identity(40, 40) * Scale(0.5 * Complex64::I);
    assert_close(&h.apply(&y).unwrap(), &dense::apply(&dense, &y), 1e-14);
    assert_close(&h.solve(&y).unwrap(), &dense::solve(&dense, &y), 1e-10);
}

#[test]
fn masks() {
    let (graph, y) = (neighbours(80, 5), noise::<f64>(80, 1));
    let observed: Vec<bool> = (0..80).map(|vertex| vertex % 3 == 0).collect();
    let gappy: Vec<f64> = (0..80).map(|i| if observed[i] { y[i] } else { f64::NAN }).collect();
    let readings: Vec<f64> = (0..80).map(|i| if observed[i] { y[i] } else { 0.0 }).collect();
    for (kind, formula) in itertools::iproduct!(dense::KINDS[1..].iter().copied(), ["1e-4 t", "30 t^2"]) {
        let penalty = graph.shift(kind).filter(polynomial(formula)).tolerance(1e-12);
        let (masked, h) =
            (penalty.masked(&observed).unwrap(), dense::filter(&polynomial(formula), &[dense::shift(&graph, kind)]));
        let smoothing = Mat::from_fn(80, 80, |i, j| h[(i, j)] + f64::from(i == j && observed[i]));
        assert_close(&masked.denoise(&gappy).unwrap(), &dense::solve(&smoothing, &readings), 1e-7);
        let pinning = Mat::from_fn(80, 80, |i, j| if observed[i] { f64::from(i == j).into() } else { h[(i, j)] });
        assert_close(&masked.fill(&gappy).unwrap(), &dense::solve(&pinning, &readings), 1e-8);
    }
}

fn faer_iterations(
    preconditioner: impl Precond<f64>,
    h: &FaerOperator<1>,
    y: &Mat<f64>,
    expected: &[Complex64],
) -> usize {
    let (mut x, params) = (Mat::zeros(y.nrows(), 1), CgParams { rel_tolerance: 1e-10, ..Default::default() });
    let mut memory = MemBuffer::new(conjugate_gradient_scratch(&preconditioner, h, 1, Par::Seq));
    let stack = MemStack::new(&mut memory);
    let info = conjugate_gradient(x.as_mut(), &preconditioner, h, y.as_ref(), params, |_| {}, Par::Seq, stack);
    assert_close(x.col_as_slice(0), expected, 1e-8);
    info.unwrap().iter_count
}

#[test]
fn faer_solves_with_our_operator_and_faster_with_our_preconditioner() {
    let (graph, y) = (neighbours(200, 4), noise::<f64>(200, 1));
    let h = graph.laplacian().filter(polynomial("1 + 10t"));
    let (operator, rhs) = (h.faer_operator(), Mat::from_fn(200, 1, |i, _| y[i]));
    let expected = dense::solve(&matrix(&graph, "1 + 10t"), &y);
    let inverse = h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(10))).unwrap();
    let plain = faer_iterations(IdentityPrecond { dim: 200 }, &operator, &rhs, &expected);
    assert!(4 * faer_iterations(inverse.faer_preconditioner().unwrap(), &operator, &rhs, &expected) < plain);
    assert!(h.inverse(Minres::new()).unwrap().faer_preconditioner().is_err());

    assert!(operator.check().is_ok());
    let mut out = Mat::<f64>::zeros(3, 1);
    operator.apply(out.as_mut(), Mat::zeros(3, 1).as_ref(), Par::Seq, MemStack::new(&mut []));
    assert!(out[(0, 0)].is_nan() && operator.check().is_err());
}

#[test]
fn faer_is_told_what_is_not_symmetric() {
    let operator = |graph: Graph| graph.random_walk_laplacian().filter(polynomial("1 + t")).faer_operator();
    let refusal = operator(Graph::path(4).unwrap()).self_adjoint().unwrap_err();
    assert!(refusal.to_string().contains("not symmetric"), "{refusal}");
    // On a regular graph the walk is symmetric.
    operator(Graph::cycle(4).unwrap()).self_adjoint().unwrap();
}

#[test]
fn faer_decides_the_number_of_threads() {
    /// Multiplies by the number of threads that it may use.
    struct Threads;

    impl polyshift_shift::Operator for Threads {
        fn vertices(&self) -> usize {
            1
        }

        fn apply(&self, x: &[f64], out: &mut [f64]) {
            out[0] = x[0] * rayon::current_num_threads() as f64;
        }
    }

    let h = polyshift_shift::Shift::from_operator(Threads, 0.0, 4.0).unwrap().filter(polynomial("t"));
    let threads = |operator: FaerOperator<1>| {
        let mut out = Mat::<f64>::zeros(1, 1);
        operator.apply(out.as_mut(), Mat::ones(1, 1).as_ref(), Par::Seq, MemStack::new(&mut []));
        out[(0, 0)].round()
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    assert_eq!(pool.install(|| [h.faer_operator(), h.faer_operator().threaded()].map(threads)), [1.0, 3.0]);
}

#[test]
fn numbers_are_multiples_of_the_identity() {
    let (edge, x) = (Graph::path(2).unwrap().laplacian(), [1.0, -1.0]);
    // x is an eigenvector, on which h is 3.
    let h = edge.filter(polynomial("1 + t"));
    let gains = [&h + 2.0, 2.0 + &h, &h - 2.0, 2.0 - &h, &h * 2.0, &h / 2.0].map(|filter| filter.apply(&x).unwrap()[0]);
    assert_eq!(gains, [5.0, 5.0, 1.0, -1.0, 6.0, 1.5]);
    let quotient = (6.0 / &h).apply(&x).unwrap();
    assert_close(&Vec::from_iter((&quotient).into_iter().copied()), &[2.0, -2.0], 1e-8);
    assert_eq!(polyshift_shift::product((&edge, &edge)).shape(), [2, 2]);
}
