//! A filter means what its formula says, and what is reported is true of what is returned.

use std::f64::consts::TAU;

use num_complex::Complex64;
use polyshift_graph::Graph;
use polyshift_poly::{Polynomial, variables};
use polyshift_shift::{DirectedShifts, GraphShifts, Provenance, ShiftKind};
use polyshift_solve::*;

use crate::dense::{self, H1, assert_close, neighbours, noise, polynomial};

/// f(S)·x for the normalized Laplacian of a cycle, by the Fourier transform.
fn on_cycle(f: impl Fn(f64) -> f64, x: &[f64]) -> Vec<f64> {
    let (n, angle) = (x.len(), |k: usize| TAU * (k % x.len()) as f64 / x.len() as f64);
    let entry = |gap: usize| (0..n).map(|k| f(1.0 - angle(k).cos()) * angle(k * gap).cos()).sum::<f64>() / n as f64;
    (0..n).map(|i| (0..n).map(|j| entry(i.abs_diff(j)) * x[j]).sum()).collect()
}

fn star(vertices: usize) -> Graph {
    Graph::from_edges(vertices, (1..vertices).map(|leaf| (0, leaf))).unwrap()
}

#[test]
fn powers_and_products_are_applied_as_written() {
    let ([t], shift, x) = (variables(), Graph::cycle(20).unwrap().normalized_laplacian(), noise::<f64>(20, 1));
    for power in [40, 100, 1000] {
        let expected = on_cycle(|t| (1.0 - t).powi(power as i32), &x);
        let product = (1..power).fold(shift.filter(1.0 - t), |product, _| product * shift.filter(1.0 - t));
        for h in [shift.filter((1.0 - t).pow(power)), shift.filter(polynomial(&format!("(1 - t)^{power}"))), product] {
            assert_close(&h.apply(&x).unwrap(), &expected, 1e-12);
            assert_close(&h.apply(&noise::<f32>(20, 1)).unwrap(), &expected, 1e-6);
        }
    }
}

#[test]
fn a_power_plus_a_constant_is_solved_bounded_and_saved() {
    let ([t], shift, y) = (variables(), Graph::cycle(8).unwrap().normalized_laplacian(), noise::<f64>(8, 2));
    for (power, planner) in itertools::iproduct!([20, 1000], [Planner::new(), Planner::new().one_hop()]) {
        let inverse = shift.filter(0.1 + (1.0 - t).pow(power)).inverse(planner).unwrap();
        let saved: SavedPlan<1> =
            serde_json::from_str(&serde_json::to_string(&inverse.saved().unwrap()).unwrap()).unwrap();
        let x = saved.load(&shift).unwrap().solve(&y).unwrap();
        let error = dense::error(&x, &on_cycle(|t| (0.1 + (1.0 - t).powi(power as i32)).recip(), &y));
        assert!(x.report().error_bound().is_some_and(|bound| error <= bound && bound < 2e-7), "{}", x.report());
    }
}

#[test]
fn expanded_coefficients_that_cancel_are_refused() {
    let ([t], shift, y) = (variables(), Graph::cycle(8).unwrap().normalized_laplacian(), noise::<f64>(8, 2));
    let expanded = |power| shift.filter(Polynomial::from_terms((0.1 + (1.0 - t).pow(power)).terms()));
    assert!(matches!(expanded(40).apply(&y), Err(SolveError::Cancellation { .. })));
    assert!(matches!(expanded(40).solve(&y), Err(SolveError::Cancellation { .. })));
    assert_close(&expanded(8).apply(&y).unwrap(), &on_cycle(|t| 0.1 + (1.0 - t).powi(8), &y), 1e-11);
}

#[test]
fn a_solution_that_underflows_is_an_error() {
    let ([t], shift) = (variables(), Graph::path(3).unwrap().laplacian());
    let h = shift.filter(1e30 * (1.0 + t));
    assert!(matches!(h.solve(&[1e-300, 0.0, 0.0]), Err(SolveError::Underflow)));
    assert!(matches!(h.solve(&[1e-20_f32, 0.0, 0.0]), Err(SolveError::Underflow)));
    let x = h.solve(&[1e-270, 0.0, 0.0]).unwrap();
    assert_close(&[0, 1, 2].map(|at| x[at] * 1e300), &[0.625, 0.25, 0.125], 1e-8);

    let turned = shift.complex_filter(Complex64::new(0.0, 1e100) * (1.0 + t).to_complex());
    let x = turned.solve(&[1e-150, 0.0, 0.0].map(Complex64::from)).unwrap();
    assert_close(&[0, 1, 2].map(|at| x[at] * Complex64::new(0.0, 1e250)), &[0.625, 0.25, 0.125], 1e-8);
}

#[test]
fn a_product_that_underflows_on_the_way_is_an_error() {
    let faint = Graph::from_weighted_edges(2, [(0, 1, 1e-220)]).unwrap().adjacency();
    let h = polyshift_shift::product((&faint, &faint)).filter(polynomial("1 + 1e220*(1e220*t1)^6*t2"));
    // It is 1 plus a swap along the second axis.
    match h.apply(&[1.0, 2.0, 3.0, 4.0]) {
        Ok(image) => assert_close(&image, &[3.0, 3.0, 7.0, 7.0], 1e-12),
        Err(error) => assert!(matches!(error, SolveError::Range)),
    }
}

#[test]
fn complex_filters_keep_their_condition_number() {
    for (graph, kind) in
        [(Graph::path(50).unwrap(), ShiftKind::Combinatorial), (neighbours(90, 4), ShiftKind::RandomWalk)]
    {
        let (n, y) = (graph.vertices(), noise::<Complex64>(2 * graph.vertices(), 3));
        let matrix = dense::Dense::identity(n, n) + dense::shift(&graph, kind) * faer::Scale(Complex64::new(0.0, 1e5));
        let h = graph.shift(kind).complex_filter("1 + 1e5*i*t".parse().unwrap());
        for solver in [&Planner::new() as &dyn Solver<1>, &Direct::new(), &Minres::new()] {
            let x = h.inverse(solver).unwrap().solve(&y).unwrap();
            let error = dense::error(&x, &dense::solve(&matrix, &y));
            assert!(error < 1e-7 && x.report().error_bound() >= Some(error), "{error:e}, {}", x.report());
        }
    }
}

#[test]
fn an_estimated_rate_is_no_guarantee() {
    let ([t], shift) = (variables(), star(200_000).normalized_laplacian());
    let h = shift.filter(1.0 + 3.0 * t);
    let [mixed, full] = [Planner::new(), Planner::new().full_precision()].map(|p| h.inverse(p.one_hop()).unwrap());
    assert_eq!(
        (mixed.certificate().rate_provenance(), mixed.certificate().is_guaranteed()),
        (Some(Provenance::Estimated), false)
    );
    assert_eq!(
        (full.certificate().rate_provenance(), full.certificate().is_guaranteed()),
        (Some(Provenance::Proven), true)
    );
    let y = noise::<f64>(200_000, 4).iter().map(|value| value + 1.0).collect::<Vec<_>>();
    for inverse in [mixed, full] {
        assert!(Some(inverse.solve(&y).unwrap().report().iterations()) <= inverse.certificate().iterations(1e-8));
    }
}

#[test]
fn a_factorization_is_judged_by_its_own_fill() {
    // One long row makes LU dense, and leaves Cholesky sparse.
    let ([t], graph) = (variables(), star(30_001));
    let refusal = graph.laplacian().filter(t - 0.5).inverse(Direct::new());
    assert!(matches!(refusal, Err(SolveError::TooLarge { .. })));
    let h = graph.random_walk_laplacian().filter(1.0 + t);
    assert_close(&h.inverse(Direct::new()).unwrap().solve(&vec![1.0; 30_001]).unwrap(), &vec![1.0; 30_001], 1e-10);

    let h = neighbours(2000, 20).normalized_laplacian().filter(polynomial("1 - (t/1.6)^8"));
    assert_eq!(h.solve(&noise::<f64>(2000, 5)).unwrap().report().method(), "MINRES");
}

#[test]
fn work_follows_the_reduction_that_is_needed() {
    let (shift, y) = (neighbours(400, 5).normalized_laplacian(), noise::<f64>(400, 6));
    for formula in ["1 + 10t", H1] {
        let inverse = shift.filter(polynomial(formula)).inverse(Planner::new().one_hop()).unwrap();
        let work = |x: &Solution<Vec<f64>>| x.report().shift_applications();
        let (cold, loose) = (inverse.solve(&y).unwrap(), inverse.on(&y).tolerance(1e-2).solve().unwrap());
        let near: Vec<f64> = y.iter().zip(noise::<f64>(400, 7)).map(|(y, change)| y + 1e-6 * change).collect();
        let warm = inverse.on(&near).starting_at(&cold).solve().unwrap();
        assert!(
            2 * work(&loose) < work(&cold) && 2 * work(&warm) < work(&cold),
            "{:?}",
            [&cold, &loose, &warm].map(work)
        );
        assert!(loose.report().residual() <= 1e-2 && warm.report().residual() <= 1e-8);
    }
}

#[test]
fn the_error_bound_uses_the_solution() {
    let ([t], graph) = (variables(), Graph::path(40).unwrap());
    let y: Vec<f64> = noise::<f64>(40, 8).iter().map(|value| value + 3.0).collect();
    let x = graph.laplacian().filter(1.0 + 1e6 * t).tolerance(1e-4).solve(&y).unwrap();
    let expected =
        dense::solve(&dense::filter(&(1.0 + 1e6 * t), &[dense::shift(&graph, ShiftKind::Combinatorial)]), &y);
    assert!(x.report().error_bound().is_some_and(|bound| dense::error(&x, &expected) <= bound && bound < 2e-4));
}

#[test]
fn rounding_cannot_pass_for_success() {
    // In f64 this H maps constants to zero, and in truth to themselves.
    let ([t], shift) = (variables(), Graph::path(5).unwrap().laplacian());
    if let Ok(x) = shift.filter(1.0 + 1e17 * t).solve(&[1.0; 5]) {
        assert_close(&x, &[1.0; 5], 1e-8);
    }
    assert!(shift.filter(1.0 + 1e17 * t).solve(&[1.0, 2.0, 3.0, 4.0, 5.0]).is_err());
}

#[test]
fn rounded_roots_do_not_hide_a_residual() {
    // Constants are the null vector of a triangle, so x = y. The stored entries miss that by ε, which 10¹⁰ magnifies.
    let ([t], shift, y) = (variables(), Graph::cycle(3).unwrap().normalized_laplacian(), [1.0_f64; 3]);
    for gamma in [1.5e10, 3e11, 7e12] {
        match shift.filter(1.0 + gamma * t).inverse(ConjugateGradients::new()).unwrap().solve(&y) {
            Ok(x) => assert_close(&x, &y, 1e-7),
            Err(error) => assert!(matches!(error, SolveError::NotConverged(_)), "{error}"),
        }
    }
}

#[test]
fn a_long_walk_on_a_regular_graph_keeps_the_mean() {
    let clique = Graph::from_edges(4, [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]).unwrap();
    let ([t], x) = (variables(), [0.3, 0.1, 0.7, 0.5, 0.2, 0.9, 0.4, 0.2]);
    let walked = clique.random_walk_laplacian().filter((1.0 - t).pow(1000)).apply(&x).unwrap();
    assert_close(&walked, &[0.4, 0.425].repeat(4), 1.5e-13);
}

#[test]
fn a_large_shift_may_follow_a_large_power() {
    let edge = |weight: f64| Graph::from_weighted_edges(2, [(0, 1, weight)]).unwrap().adjacency();
    let ([s, t], shifts) = (variables(), polyshift_shift::product([&edge(1e196), &edge(50.0)]));
    let h = 1e-200 * (1e-196 * s + 1.0).pow(3) * (t + 1.0).pow(125);
    assert_close(&shifts.filter(h).apply(&[1.0; 4]).unwrap(), &[8e-200 * 51.0_f64.powi(125); 4], 1e-13);
}

#[test]
fn a_directed_power_is_solved_though_its_bound_overflows() {
    let ([t], graph) = (variables(), polyshift_graph::DirectedGraph::from_arcs(2, [(1, 0)]).unwrap());
    // The walk ends at vertex 0 after one step.
    let x = graph.random_walk_laplacian().filter(1.0 + (1.0 - t).pow(834)).solve(&[2.0, 5.0]).unwrap();
    assert_close(&x, &[1.0, 4.0], 1e-8);
}
