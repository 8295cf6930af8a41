//! The transform preconditioner against dense solves, and against the plain kernel where those are too large.

use num_complex::Complex64;
use polyshift_graph::Graph;
use polyshift_precond::Transform;
use polyshift_shift::{GraphShifts, ShiftKind, Shifts, product};
use polyshift_solve::*;

use crate::dense::{self, Dense, KINDS, assert_close, neighbours, noise, polynomial, untidy};

/// G·y, which is one step of the paper's iteration.
fn once<const D: usize>(shifts: &Shifts<D>, h: &str, y: &[f64]) -> Vec<f64> {
    let inverse = shifts.filter(polynomial(h)).inverse(QuasiNewton::with(Transform::new())).unwrap();
    inverse.iterate(y, 1).unwrap().into_signal()
}

#[track_caller]
fn assert_exact<const D: usize>(shifts: &Shifts<D>, matrices: [Dense; D], h: &str, channels: usize) {
    let y = noise::<f64>(shifts.vertices() * channels, 3);
    assert_close(&once(shifts, h, &y), &dense::solve(&dense::filter(&polynomial(h), &matrices), &y), 1e-11);
}

#[track_caller]
fn assert_inverts<const D: usize>(shifts: &Shifts<D>, h: &str, channels: usize, tolerance: f64) {
    let y = noise::<f64>(shifts.vertices() * channels, 4);
    assert_close(&shifts.untuned().filter(polynomial(h)).apply(&once(shifts, h, &y)).unwrap(), &y, tolerance);
}

fn scaled(graph: &Graph, weight: impl Fn(usize) -> f64) -> Graph {
    Graph::from_weighted_edges(graph.vertices(), graph.edges().map(|(i, j, _)| (i, j, weight(j - i)))).unwrap()
}

#[test]
fn one_axis_is_inverted_exactly_for_every_kind_of_shift() {
    let graphs = [
        Graph::path(2).unwrap(),
        Graph::path(3).unwrap(),
        scaled(&Graph::path(30).unwrap(), |_| 0.3),
        Graph::cycle(21).unwrap(),
        scaled(&Graph::circulant(22, &[1, 4, 11]).unwrap(), |step| 0.1 * step.min(22 - step) as f64),
        scaled(&Graph::grid(5, 7).unwrap(), |step| 1.0 / step as f64),
        // Near misses, which must take dense eigenvectors.
        Graph::from_edges(9, (1..9).map(|v| (v - 1, v)).chain([(8, 8)])).unwrap(),
        Graph::from_edges(9, (1..9).map(|v| (v - 1, v)).chain([(5, 7)])).unwrap(),
        Graph::from_edges(9, (1..8).map(|v| (v - 1, v))).unwrap(),
        untidy(25, 1),
    ];
    for (graph, kind, channels) in itertools::iproduct!(&graphs, KINDS, [1, 3, 11]) {
        assert_exact(&graph.shift(kind), [dense::shift(graph, kind)], "2 + t + 3t^2", channels);
    }
}

#[test]
fn every_length_has_its_transform() {
    // All small radices, the largest, and primes beyond it.
    for n in (3..40).chain([97, 101, 128, 202, 243, 1009, 2310, 2503]) {
        for (graph, kind) in itertools::iproduct!([Graph::path(n), Graph::cycle(n)], KINDS) {
            assert_inverts(&graph.unwrap().shift(kind), "3 + t", 1 + n % 4, 1e-12);
        }
    }
}

#[test]
fn products_are_inverted_exactly_in_any_order_of_their_axes() {
    let factors = [
        (Graph::path(6).unwrap(), ShiftKind::Normalized),
        (Graph::cycle(5).unwrap(), ShiftKind::Adjacency),
        (untidy(7, 2), ShiftKind::RandomWalk),
    ];
    for order in [[0, 1, 2], [2, 0, 1], [1, 2, 0]] {
        let shifts = product(order.map(|k| factors[k].0.shift(factors[k].1)));
        let matrices = dense::kronecker(order.map(|k| dense::shift(&factors[k].0, factors[k].1)));
        for h in ["30 + t1 + 2t2^2 + t1*t3 + t3", "5 + t2"] {
            let y = noise::<f64>(2 * shifts.vertices(), 5);
            let expected = dense::solve(&dense::filter(&polynomial(h), &matrices), &y);
            assert_close(&once(&shifts, h, &y), &expected, 1e-8);
        }
    }
    let cube = Graph::grid(13, 40).unwrap().product(&Graph::path(9).unwrap()).unwrap();
    assert_inverts(&product((cube.laplacian(), Graph::cycle(12).unwrap().laplacian())), "1 + 100t1 + t1*t2", 3, 1e-11);
    let generators = Shifts::<2>::per_generator(&Graph::circulant(2500, &[1, 7]).unwrap(), ShiftKind::Combinatorial);
    assert_inverts(&generators.unwrap(), "1 + 100t1 + t1*t2^2", 2, 1e-11);
}

#[test]
fn a_large_irregular_axis_meets_the_tolerance_in_one_application() {
    let (points, frames) = (neighbours(2100, 4), Graph::path(23).unwrap().laplacian());
    for kind in [ShiftKind::Combinatorial, ShiftKind::RandomWalk] {
        assert_inverts(&product((points.shift(kind), &frames)), "1 + 0.3t1 + 3000t2^2", 1, 1e-8);
        assert_inverts(&product((&frames, points.shift(kind))), "-1 - t1*t2 - 5t2^2 - 40t1", 3, 1e-8);
    }
}

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    let shifts = product((neighbours(17_000, 3).laplacian(), Graph::cycle(19).unwrap().laplacian()));
    let y = noise::<f64>(shifts.vertices(), 6);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| once(&shifts, "1 + 0.1t1 + 100t2", &y))
    };
    assert!(on(1) == on(3));
}

#[test]
fn complex_signals_and_filters_of_both_signs_take_one_iteration() {
    let (graph, y) = (Graph::path(40).unwrap(), noise::<Complex64>(80, 7));
    let inverse =
        graph.laplacian().filter(polynomial("t - 1.1")).inverse(ConjugateGradients::new().with(Transform::new()));
    let x = inverse.unwrap().solve(&y).unwrap();
    let matrix = dense::filter(&polynomial("t - 1.1"), &[dense::shift(&graph, ShiftKind::Combinatorial)]);
    assert_close(&x, &dense::solve(&matrix, &y), 1e-11);
    assert_eq!(x.report().iterations(), 1);
}

#[test]
fn a_large_irregular_graph_alone_is_refused() {
    let h = neighbours(2100, 4).laplacian().filter(polynomial("1 + t"));
    let refusal = h.inverse(ConjugateGradients::new().with(Transform::new())).unwrap_err();
    assert!(refusal.to_string().contains("path, grid, cycle or circulant"), "{refusal}");
}
