//! What is particular to each solver.

use faer::Scale;
use num_complex::Complex64;
use polyshift_approx::{Interpolation, Jacobi, Strategy};
use polyshift_graph::Graph;
use polyshift_shift::{GraphShifts, ShiftKind, product};
use polyshift_solve::*;

use crate::dense::{self, Dense, assert_close, neighbours, noise, polynomial};

/// The definition: x = Σ aₖxₖ, where the branch for a root of multiplicity j is j first-order branches in a row.
fn arma_branches(shift: &Dense, terms: &[(Complex64, Complex64, usize)], y: &[f64], steps: usize) -> Vec<Complex64> {
    let mut x = vec![Complex64::ZERO; y.len()];
    for &(a, b, multiplicity) in terms {
        let mut stages = vec![vec![Complex64::ZERO; y.len()]; multiplicity];
        for _ in 0..steps {
            let mut input: Vec<Complex64> = y.iter().map(|&y| y.into()).collect();
            for stage in &mut stages {
                *stage = dense::apply(&(shift * Scale(b)), stage).iter().zip(&input).map(|(a, b)| a + b).collect();
                input.clone_from(stage);
            }
        }
        x.iter_mut().zip(&stages[multiplicity - 1]).for_each(|(x, branch)| *x += a * branch);
    }
    x
}

#[test]
fn arma_has_the_iterates_of_its_partial_fractions() {
    let (graph, y) = (neighbours(40, 3), noise::<f64>(40, 1));
    let matrix = dense::shift(&graph, ShiftKind::Normalized);
    let (real, third) = (Complex64::from, Complex64::I / 3.0);
    let cases = [
        ("(1 - t/4)(1 + t/4)", vec![(real(0.5), real(0.25), 1), (real(0.5), real(-0.25), 1)]),
        ("1 + t^2/9", vec![(real(0.5), third, 1), (real(0.5), -third, 1)]),
        ("2(1 - t/3)^3", vec![(real(0.5), real(1.0 / 3.0), 3)]),
    ];
    for (formula, terms) in cases {
        let inverse = graph.normalized_laplacian().filter(polynomial(formula)).inverse(Arma::new()).unwrap();
        for steps in 1..6 {
            assert_close(&inverse.iterate(&y, steps).unwrap(), &arma_branches(&matrix, &terms, &y, steps), 1e-13);
        }
        let expected = dense::solve(&dense::filter(&polynomial(formula), std::array::from_ref(&matrix)), &y);
        assert_close(&inverse.on(&y).starting_at(&noise::<f64>(40, 9)).solve().unwrap(), &expected, 1e-6);
    }
}

#[test]
fn unstable_arma_refuses_but_can_be_stepped() {
    let ring = Graph::cycle(8).unwrap().normalized_laplacian();
    let Err(SolveError::Unstable { product: found, .. }) = ring.filter(polynomial("1 + t^2")).inverse(Arma::new())
    else {
        panic!()
    };
    assert!((found - 2.0).abs() < 1e-6);

    let shifts = product((ring.clone(), ring));
    let (h, y) = (shifts.filter(polynomial("1 + t1 + t2")), noise::<f64>(64, 1));
    assert!(matches!(h.inverse(Arma::new()), Err(SolveError::Unstable { .. })));
    let expected = shifts.filter(polynomial("1 - (t1 + t2) + (t1 + t2)^2")).apply(&y).unwrap();
    assert_close(&h.inverse_unchecked(Arma::new()).unwrap().iterate(&y, 3).unwrap(), &expected, 1e-14);
    assert!(shifts.filter(polynomial("1 + t1/5 + t2/5")).inverse(Arma::new()).unwrap().solve(&y).is_ok());
}

#[test]
fn acceleration_and_preconditioning_cut_the_iterations() {
    let (graph, y) = (neighbours(200, 5), noise::<f64>(200, 1));
    let h = graph.normalized_laplacian().filter(polynomial("1 + 50t"));
    let expected =
        dense::solve(&dense::filter(&polynomial("1 + 50t"), &[dense::shift(&graph, ShiftKind::Normalized)]), &y);
    let g = Interpolation::first_kind().degree(3);
    let solvers: [Box<dyn Solver<1>>; 8] = [
        Box::new(GradientDescent::new()),
        Box::new(QuasiNewton::new(g.clone())),
        Box::new(ChebyshevAcceleration::new()),
        Box::new(ChebyshevAcceleration::preconditioned(g.clone())),
        Box::new(ConjugateGradients::new()),
        Box::new(ConjugateGradients::preconditioned(g)),
        Box::new(ConjugateGradients::preconditioned(Jacobi::new(-0.5, -0.5).unwrap().degree(16))),
        Box::new(Minres::new()),
    ];
    let lines = solvers.map(|solver| {
        let inverse = h.inverse(solver).unwrap();
        let x = inverse.solve(&y).unwrap();
        assert_close(&x, &expected, 1e-6);
        let (report, one_hop) = (x.report(), inverse.certificate().is_one_hop());
        format!(
            "{}: {} iterations, {} shifts, one-hop {one_hop}",
            report.method(),
            report.iterations(),
            report.shift_applications()
        )
    });
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn indefinite_filters_need_minres() {
    let (graph, y) = (dense::untidy(150, 5), noise::<f64>(300, 1));
    for kind in dense::KINDS {
        let h = graph.shift(kind).filter(polynomial("t - 0.7")).tolerance(1e-11);
        let expected = dense::solve(&dense::filter(&polynomial("t - 0.7"), &[dense::shift(&graph, kind)]), &y);
        assert_close(&h.inverse(Minres::new()).unwrap().solve(&y).unwrap(), &expected, 1e-7);
        let refusal = h.inverse(ConjugateGradients::new()).unwrap().solve(&y).unwrap_err();
        assert!(refusal.to_string().contains("one sign"), "{refusal}");
    }
}

#[test]
fn negative_definite_filters_need_no_special_care() {
    let h = Graph::path(3).unwrap().laplacian().filter(polynomial("-1 - t"));
    let solvers: [Box<dyn Solver<1>>; 4] = [
        Box::new(Planner::new().one_hop()),
        Box::new(ConjugateGradients::new()),
        Box::new(ChebyshevAcceleration::new()),
        Box::new(Direct::new()),
    ];
    for solver in solvers {
        assert_close(&h.inverse(solver).unwrap().solve(&[8.0, 0.0, 0.0]).unwrap(), &[-5.0, -2.0, -1.0], 1e-7);
    }
}

#[test]
fn an_interpolant_of_degree_500_stays_accurate() {
    let (graph, y) = (Graph::path(120).unwrap(), noise::<f64>(120, 1));
    let h = graph.normalized_laplacian().filter(polynomial("1 + 500t"));
    let x = h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(500))).unwrap().iterate(&y, 1).unwrap();
    let matrix = dense::filter(&polynomial("1 + 500t"), &[dense::shift(&graph, ShiftKind::Normalized)]);
    assert_close(&x, &dense::solve(&matrix, &y), 1e-11);
}

#[test]
fn a_direct_solve_that_would_not_fit_is_refused() {
    let huge = Graph::cycle(100_000).unwrap().laplacian();
    let refusal = product((huge.clone(), huge)).filter(polynomial("1 + t1 + t2")).inverse(Direct::new()).unwrap_err();
    assert!(refusal.to_string().contains("limit"), "{refusal}");
}
