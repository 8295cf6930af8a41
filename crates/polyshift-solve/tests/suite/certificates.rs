//! On random graphs and filters, the real error never exceeds what was promised.

use polyshift_approx::{ChebyshevSeries, Interpolation, Jacobi, Minimax, Strategy as _};
use polyshift_graph::Graph;
use polyshift_poly::Polynomial;
use polyshift_shift::{GraphShifts, Shifts, product};
use polyshift_solve::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::dense::{self, Dense, KINDS, noise, polynomial, untidy};

fn solver<const D: usize>(choice: usize, degree: usize) -> Box<dyn Solver<D>> {
    let cipa = Interpolation::first_kind().degree(degree);
    match choice {
        0 => Box::new(QuasiNewton::new(cipa)),
        1 => Box::new(QuasiNewton::new(ChebyshevSeries::new().degree(degree))),
        2 => Box::new(QuasiNewton::new(Jacobi::new(0.5, -0.5).unwrap().degree(degree))),
        3 => Box::new(QuasiNewton::new(Minimax::new().degree(degree))),
        4 => Box::new(GradientDescent::new()),
        5 => Box::new(Arma::new()),
        6 => Box::new(ChebyshevAcceleration::preconditioned(cipa)),
        7 => Box::new(ConjugateGradients::preconditioned(cipa)),
        _ => Box::new(Planner::new().one_hop()),
    }
}

/// 2 plus terms whose largest magnitudes on the cube are `sizes`.
fn random_filter<const D: usize>(shifts: &Shifts<D>, powers: &[[usize; D]], sizes: &[f64]) -> Polynomial<D> {
    let axes = shifts.spectrum().cube().axes();
    let unit = |index: [usize; D]| (0..D).map(|k| axes[k].magnitude().powi(index[k] as i32)).product::<f64>();
    Polynomial::from_terms(powers.iter().zip(sizes).map(|(&index, size)| (index, size / unit(index)))) + 2.0
}

fn check<const D: usize>(
    shifts: &Shifts<D>,
    matrices: &[Dense; D],
    h: &Polynomial<D>,
    solver: Box<dyn Solver<D>>,
) -> Result<(), TestCaseError> {
    let inverse = shifts.filter(h).inverse(solver).map_err(|refusal| TestCaseError::reject(refusal.to_string()))?;
    let (certificate, matrix, y) =
        (inverse.certificate(), dense::filter(h, matrices), noise::<f64>(shifts.vertices(), 3));
    let expected = dense::solve(&matrix, &y);
    prop_assert!(certificate.is_guaranteed());
    for steps in [1, 2, 3, 7] {
        let x = inverse.iterate(&y, steps).unwrap();
        let (error, residual) = (dense::error(&x, &expected), dense::error(&dense::apply(&matrix, &x), &y));
        let promised = certificate.bound_after(steps).unwrap() + 1e-13;
        prop_assert!(error <= promised && residual <= promised, "{error:e} and {residual:e} against {promised:e}");
        prop_assert!(error <= x.report().error_bound().unwrap());
        prop_assert!((residual - x.report().residual()).abs() <= 1e-13 * (1.0 + residual));
    }
    prop_assert!(inverse.solve(&y).unwrap().report().iterations() <= certificate.iterations(1e-8).unwrap());
    Ok(())
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(2504), failure_persistence: None, ..Config::default() })]

    #[test]
    fn in_one_shift(seed: u64, vertices in 3..40_usize, kind in 0..4_usize, method in 0..9_usize, degree in 0..6_usize, sizes in [-0.9..6.0, -0.6..2.0, -0.4..1.0], listed: bool) {
        let graph = untidy(vertices, seed);
        let shift = graph.shift(KINDS[kind]);
        let shift = if listed { shift.with_joint_spectrum().unwrap() } else { shift };
        let h = random_filter(&shift, &[[1], [2], [3]], &sizes);
        check(&shift, &[dense::shift(&graph, KINDS[kind])], &h, solver(method, degree))?;
    }

    #[test]
    fn in_two_shifts(seed: u64, kinds in [0..4_usize, 0..4_usize], method in 0..9_usize, degree in 0..3_usize, sizes in [-0.5..3.0, -0.5..3.0, -0.5..1.0]) {
        let graphs = [untidy(7, seed), Graph::path(4).unwrap()];
        let shifts = product([0, 1].map(|k| graphs[k].shift(KINDS[kinds[k]])));
        let matrices = dense::kronecker([0, 1].map(|k| dense::shift(&graphs[k], KINDS[kinds[k]])));
        check(&shifts, &matrices, &random_filter(&shifts, &[[1, 0], [0, 2], [1, 1]], &sizes), solver(method, degree))?;
    }
}

#[test]
fn a_random_walk_laplacian_can_exceed_the_symmetric_bound_but_not_its_own() {
    let star = Graph::from_edges(101, (1..101).map(|leaf| (0, leaf))).unwrap();
    let inverse = star.random_walk_laplacian().filter(polynomial("1 + t")).inverse(GradientDescent::new()).unwrap();
    let hub: Vec<f64> = (0..101).map(|vertex| f64::from(vertex == 0)).collect();
    let residual = inverse.iterate(&hub, 1).unwrap().report().residual();
    assert!(residual > 9.0 * inverse.certificate().contraction().unwrap());
    assert!(residual <= inverse.certificate().bound_after(1).unwrap());
}
