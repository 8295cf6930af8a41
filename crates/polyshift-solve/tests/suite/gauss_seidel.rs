use num_complex::Complex64;
use polyshift_graph::{Graph, SparseMatrix};
use polyshift_precond::{Diagonal, GaussSeidel, PrecondError};
use polyshift_shift::{GraphShifts, Shift, ShiftKind, Value, product};
use polyshift_solve::*;

use crate::dense::{self, Dense, KINDS, assert_close, neighbours, noise, polynomial, untidy};

fn sweeps<const D: usize>() -> Preconditioned<D> {
    ConjugateGradients::new().with(GaussSeidel::new())
}

/// Agrees with a dense solve, with no restart: the rounds beyond the iterations are two to start and one to check.
#[track_caller]
fn check<T: Value>(shift: &Shift, matrix: &Dense, formula: &str, channels: usize) {
    let (h, y) = (polynomial(formula), noise::<T>(shift.vertices() * channels, 3));
    let expected = dense::solve(&dense::filter(&h, std::array::from_ref(matrix)), &y);
    let x = shift.filter(&h).inverse(sweeps()).unwrap().solve(&y).unwrap();
    assert_close(&x, &expected, 1e-6);
    assert!(x.report().rounds() <= x.report().iterations() + 3, "{formula}, {channels} channels: {}", x.report());
    assert_close(
        &shift.filter(&h).inverse(Gmres::new().with(GaussSeidel::new())).unwrap().solve(&y).unwrap(),
        &expected,
        1e-6,
    );
}

#[test]
fn every_kind_of_shift_and_width_of_signal_agrees_with_a_dense_solve() {
    let graphs = [
        untidy(90, 1),
        Graph::barabasi_albert(300, 3, 1).unwrap(),
        Graph::from_edges(90, (1..60).map(|i| (0, i)).chain([(0, 0), (70, 70), (70, 71)])).unwrap(),
        Graph::from_edges(5, []).unwrap(),
        Graph::path(1).unwrap(),
    ];
    for (graph, &kind) in itertools::iproduct!(&graphs, &KINDS) {
        let (shift, matrix) = (graph.shift(kind), dense::shift(graph, kind));
        let formula = if kind == ShiftKind::Adjacency { "200 - t" } else { "1 + 20t" };
        [1, 2, 3, 8, 11, 21, 32, 37, 48, 70]
            .into_iter()
            .for_each(|channels| check::<f64>(&shift, &matrix, formula, channels));
        check::<f64>(&shift, &matrix, "-300 - t", 1);
        check::<Complex64>(&shift, &matrix, formula, 1);
    }
    let entries = (0..80).flat_map(|i| [(i, i, 2.5), (i, (i + 27) % 80, -1.0), ((i + 27) % 80, i, -1.0)]);
    let matrix = SparseMatrix::from_entries(80, entries).unwrap();
    check::<f64>(&Shift::from_matrix(matrix.clone()).unwrap(), &dense::of_matrix(&matrix), "t", 1);
}

#[test]
fn masks_are_served_whether_or_not_channels_share_them() {
    let graph = Graph::barabasi_albert(400, 2, 5).unwrap();
    for (&kind, channels) in itertools::iproduct!(&KINDS[1..], [1, 3, 16]) {
        let (h, y) = (graph.shift(kind).filter(polynomial("3t")), noise::<f64>(400 * channels, 2));
        for shared in [channels, 1] {
            let observed: Vec<bool> = (0..y.len()).map(|at| at / shared % 37 == 0).collect();
            let weights: Vec<f64> = observed.iter().map(|&flag| f64::from(flag)).collect();
            let load: Vec<f64> = y.iter().zip(&weights).map(|(y, weight)| y * weight).collect();
            let (plain, swept) = (h.masked(&observed).unwrap(), h.masked(&observed).unwrap().with(GaussSeidel::new()));
            let x = swept.denoise(&y).unwrap();
            assert_close(&(h.clone() + diagonal(&weights)).apply(&x).unwrap(), &load, 1e-7);
            assert_close(&x, &plain.denoise(&y).unwrap(), 1e-7);
            assert_close(&swept.fill(&y).unwrap(), &plain.fill(&y).unwrap(), 1e-7);
        }
    }
}

/// More vertices than a column's offset can count, and enough for `f32`.
#[test]
fn a_large_network_takes_fewer_iterations_than_the_diagonal_in_the_same_bits_on_any_threads() {
    let (graph, exact) = (Graph::barabasi_albert(140_000, 3, 2).unwrap(), noise::<f64>(140_000, 5));
    for &kind in &KINDS[1..] {
        let h = || graph.shift(kind).filter(polynomial("1 + 30t"));
        let y = h().apply(&exact).unwrap();
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| h().inverse(sweeps()).unwrap().solve(&y).unwrap())
        });
        assert_close(&one, &exact, 1e-6);
        assert_eq!(*one, *three);
        let pointwise = h().inverse(ConjugateGradients::new().with(Diagonal)).unwrap().solve(&y).unwrap();
        assert!(10 * one.report().iterations() <= 6 * pointwise.report().iterations(), "{}", one.report());
    }
}

#[test]
fn the_planner_fills_a_large_network_with_it_and_proves_the_error() {
    let (graph, y) = (Graph::barabasi_albert(70_000, 4, 3).unwrap(), noise::<f64>(70_000, 1));
    let (h, observed) = (graph.laplacian().filter(polynomial("t")), Vec::from_iter((0..70_000).map(|at| at % 97 == 5)));
    let x = h.masked(&observed).unwrap().fill(&y).unwrap();
    assert!(x.report().method().contains("Gauss-Seidel") && x.report().iterations() < 26, "{}", x.report());
    let sharp = h.tolerance(1e-12);
    let expected = sharp.masked(&observed).unwrap().with(Diagonal).fill(&y).unwrap();
    let error = x.iter().zip(&*expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    let bound = x.report().largest_error_bound().unwrap();
    assert!(error <= bound && bound <= 1e-8, "{error:e} within {bound:e}");
}

#[test]
fn the_planner_takes_it_for_many_channels_on_a_network_but_not_on_a_mesh() {
    let exact = noise::<f64>(9000 * 24, 1);
    for (graph, is_network) in [(Graph::barabasi_albert(9000, 5, 3).unwrap(), true), (neighbours(9000, 6), false)] {
        let h = graph.laplacian().filter(polynomial("1 + 3t"));
        let x = h.solve(&h.apply(&exact).unwrap()).unwrap();
        assert_close(&x, &exact, 1e-6);
        assert_eq!(x.report().method().contains("Gauss-Seidel"), is_network, "{}", x.report());
    }
}

#[test]
fn the_planner_passes_it_over_where_islands_are_smoothed_strongly() {
    let network = Graph::barabasi_albert(70_000, 3, 1).unwrap();
    let is_weighed = |islands: usize| {
        let pairs = (0..islands).map(|island| (70_000 + 2 * island, 70_001 + 2 * island));
        let graph = Graph::from_edges(70_020, network.edges().map(|(a, b, _)| (a, b)).chain(pairs)).unwrap();
        let inverse = graph.laplacian().filter(polynomial("1 + 1e4t")).tolerance(1e-10).inverse(Planner::new());
        inverse.unwrap().explanation().contains("Gauss-Seidel")
    };
    assert!(is_weighed(0) && !is_weighed(10));
}

#[test]
fn it_refuses_what_it_cannot_serve_and_is_saved() {
    let (shift, y) = (neighbours(30, 3).laplacian(), noise::<f64>(30, 1));
    let is_refused = |error| matches!(error, Some(SolveError::Precond(PrecondError::NotApplicable { .. })));
    assert!(is_refused(shift.filter(polynomial("1 + t^2")).inverse(sweeps()).err()));
    assert!(is_refused(product((shift.clone(), shift.clone())).filter(polynomial("1 + t1")).inverse(sweeps()).err()));
    let filter = shift.filter(polynomial("1 + 50t"));
    assert!(filter.inverse(ChebyshevAcceleration::new().with(GaussSeidel::new())).is_err());
    let inverse = filter.inverse(sweeps()).unwrap();
    assert!(!inverse.certificate().is_guaranteed());
    let saved: SavedPlan<1> = serde_json::from_str(&serde_json::to_string(&inverse.saved().unwrap()).unwrap()).unwrap();
    assert_eq!(*saved.load(&shift).unwrap().solve(&y).unwrap(), *inverse.solve(&y).unwrap());
}
