use num_complex::Complex64;
use polyshift_graph::{Graph, SparseMatrix};
use polyshift_precond::{Multilevel, PrecondError};
use polyshift_shift::{GraphShifts, Shift, ShiftKind, Shifts, Value, product};
use polyshift_solve::*;

use crate::dense::{self, Dense, KINDS, assert_close, neighbours, noise, polynomial, untidy};

fn solve<const D: usize, T: Value>(shifts: &Shifts<D>, formula: &str, y: &[T]) -> Solution<Vec<T>> {
    let inverse = shifts.filter(polynomial(formula)).inverse(ConjugateGradients::new().with(Multilevel::new()));
    inverse.unwrap().solve(y).unwrap()
}

/// Agrees with a dense solve within so many iterations.
#[track_caller]
fn check<const D: usize, T: Value>(
    shifts: &Shifts<D>,
    matrices: &[Dense; D],
    formula: &str,
    channels: usize,
    most: usize,
) {
    let y = noise::<T>(shifts.vertices() * channels, 3);
    let (x, expected) = (solve(shifts, formula, &y), dense::solve(&dense::filter(&polynomial(formula), matrices), &y));
    assert_close(&x, &expected, 1e-6);
    assert!(dense::error(&x, &expected) <= x.report().error_bound().unwrap());
    assert!(x.report().iterations() <= most, "{formula}: {}", x.report());
}

fn reweighted(graph: &Graph, mut weight: impl FnMut() -> f64) -> Graph {
    Graph::from_weighted_edges(graph.vertices(), graph.edges().map(|(i, j, _)| (i, j, weight()))).unwrap()
}

#[test]
fn first_order_filters_of_every_laplacian_take_a_few_iterations() {
    let mut random = fastrand::Rng::with_seed(4);
    let graphs = [
        untidy(90, 1),
        Graph::from_edges(90, (1..60).map(|i| (0, i)).chain((61..85).step_by(2).map(|i| (i, i + 1)))).unwrap(),
        Graph::from_edges(5, []).unwrap(),
        Graph::path(1).unwrap(),
        Graph::cycle(64).unwrap(),
        reweighted(&neighbours(120, 4), || 1e8_f64.powf(-random.f64())),
    ];
    for (graph, &kind) in itertools::iproduct!(&graphs, &KINDS[1..]) {
        let (shift, matrix) = (graph.shift(kind), [dense::shift(graph, kind)]);
        check::<1, f64>(&shift, &matrix, "1 + 1e4*t", 1, 4);
        check::<1, f64>(&shift, &matrix, "-0.5 - 30t", 11, 4);
        check::<1, Complex64>(&shift, &matrix, "2 + 100t", 1, 4);
    }
}

#[test]
fn higher_orders_go_through_first_order_factors() {
    let graph = neighbours(150, 5);
    for &kind in &KINDS[1..] {
        let (shift, matrix) = (graph.shift(kind), [dense::shift(&graph, kind)]);
        for (formula, most) in [("1 + 1e4*t^2", 16), ("(1 + 30t)^2", 14), ("3 + 1000t + 10t^2", 12), ("1 + 100t^3", 24)]
        {
            check::<1, f64>(&shift, &matrix, formula, 2, most);
        }
    }
}

#[test]
fn products_mix_their_kinds() {
    let (space, time) = (untidy(24, 2), Graph::path(7).unwrap());
    for kinds in [[1, 1], [2, 1], [3, 2], [1, 3]].map(|pair| pair.map(|kind| KINDS[kind])) {
        let shifts = product((space.shift(kinds[0]), time.shift(kinds[1])));
        let matrices = dense::kronecker([dense::shift(&space, kinds[0]), dense::shift(&time, kinds[1])]);
        check::<2, f64>(&shifts, &matrices, "1 + 300*t1 + 5000*t2", 3, 4);
        check::<2, f64>(&shifts, &matrices, "1 + 300*t2", 1, 4);
        check::<2, f64>(&shifts, &matrices, "1 + 100*t1^2 + 1000*t2^2", 1, 22);
        check::<2, f64>(&shifts, &matrices, "(1 + 30*t1)(1 + 50*t2)", 1, 10);
    }
}

#[test]
fn a_matrix_that_is_a_laplacian_plus_a_diagonal_counts_as_one() {
    let entries = (0..80).flat_map(|i| [(i, i, 2.0), (i, (i + 1) % 80, -1.0), ((i + 1) % 80, i, -1.0)]);
    let matrix = SparseMatrix::from_entries(80, entries.chain([(3, 3, 0.5)])).unwrap();
    check::<1, f64>(&Shift::from_matrix(matrix.clone()).unwrap(), &[dense::of_matrix(&matrix)], "1 + 1e3*t", 1, 4);
}

#[test]
fn the_scales_of_weights_and_signals_do_not_matter() {
    let (graph, y) = (neighbours(100, 4), noise::<f64>(100, 1));
    for (kind, scale) in itertools::iproduct!([ShiftKind::Combinatorial, ShiftKind::Normalized], [1e-250, 1e250]) {
        let expected = dense::solve(&dense::filter(&polynomial("1 + 1e3*t"), &[dense::shift(&graph, kind)]), &y);
        let slope = if kind == ShiftKind::Combinatorial { 1e3 / scale } else { 1e3 };
        let scaled: Vec<f64> = y.iter().map(|y| y * scale).collect();
        let x = solve(&reweighted(&graph, || scale).shift(kind), &format!("1 + {slope:e}*t"), &scaled);
        assert_close(&x.iter().map(|x| x / scale).collect::<Vec<_>>(), &expected, 1e-7);
        assert!(x.report().iterations() <= 3);
    }
}

#[test]
fn a_large_graph_gives_the_known_solution_in_the_same_bits_on_any_threads() {
    let graph = neighbours(30_000, 6);
    let exact = noise::<f64>(30_000, 5);
    let y = graph.laplacian().filter(polynomial("1 + 1e4*t")).apply(&exact).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve(&graph.laplacian(), "1 + 1e4*t", &y))
    });
    assert_close(&one, &exact, 1e-6);
    assert!(one.report().iterations() <= 3);
    assert_eq!(*one, *three);
}

#[test]
fn it_promises_no_count_refuses_what_it_cannot_serve_and_is_saved() {
    let (graph, solver) = (untidy(30, 1), || ConjugateGradients::new().with(Multilevel::new()));
    for (shift, formula) in
        [(graph.adjacency(), "40 + t"), (graph.laplacian(), "100 - t"), (graph.laplacian(), "1 + t^9")]
    {
        let refusal = shift.filter(polynomial(formula)).inverse(solver());
        assert!(matches!(refusal, Err(SolveError::Precond(PrecondError::NotApplicable { .. }))), "{formula}");
    }
    let (filter, y) = (graph.laplacian().filter(polynomial("1 + 50t")), noise::<f64>(30, 1));
    assert!(filter.inverse(ChebyshevAcceleration::new().with(Multilevel::new())).is_err());
    let inverse = filter.inverse(solver()).unwrap();
    assert!(!inverse.certificate().is_guaranteed() && inverse.certificate().iterations(1e-8).is_none());
    let saved: SavedPlan<1> = serde_json::from_str(&serde_json::to_string(&inverse.saved().unwrap()).unwrap()).unwrap();
    assert_eq!(*saved.load(&graph.laplacian()).unwrap().solve(&y).unwrap(), *inverse.solve(&y).unwrap());
}
