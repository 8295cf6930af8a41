use itertools::iproduct;
use num_complex::Complex64;
use polyshift_graph::{Graph, SparseMatrix};
use polyshift_precond::{Diagonal, Multilevel, SpanningForest};
use polyshift_shift::{GraphShifts, Shift, Value, product};
use polyshift_solve::*;

use crate::dense::{self, Dense, KINDS, assert_close, neighbours, noise, polynomial, untidy};

fn forest<const D: usize>() -> Preconditioned<D> {
    ConjugateGradients::new().with(SpanningForest::new())
}

fn over_decades(graph: &Graph, decades: f64) -> Graph {
    let mut random = fastrand::Rng::with_seed(7);
    let edges = graph.edges().map(|(from, to, _)| (from, to, 0.1_f64.powf(decades * random.f64())));
    Graph::from_weighted_edges(graph.vertices(), edges).unwrap()
}

/// Weights of 0 and 1, and a load that is zero in the gaps.
fn readings(vertices: usize, share: f64) -> (Vec<f64>, Vec<f64>) {
    let mut random = fastrand::Rng::with_seed(4);
    let weights = Vec::from_iter((0..vertices).map(|_| f64::from(random.f64() < share)));
    let load = noise::<f64>(vertices, 1).iter().zip(&weights).map(|(y, weight)| y * weight).collect();
    (weights, load)
}

/// The iterations that it takes to agree with a dense solve.
#[track_caller]
fn check<T: Value>(shift: &Shift, matrix: &Dense, formula: &str, channels: usize) -> usize {
    let (h, y) = (polynomial(formula), noise::<T>(shift.vertices() * channels, 3));
    let x = shift.filter(&h).inverse(forest()).unwrap().solve(&y).unwrap();
    assert_close(&x, &dense::solve(&dense::filter(&h, std::array::from_ref(matrix)), &y), 1e-6);
    x.report().iterations()
}

#[test]
fn every_laplacian_agrees_with_a_dense_solve() {
    let graphs = [
        untidy(90, 1),
        over_decades(&Graph::barabasi_albert(200, 3, 1).unwrap(), 5.0),
        Graph::from_edges(5, []).unwrap(),
        Graph::path(1).unwrap(),
    ];
    for (graph, &kind) in iproduct!(&graphs, &KINDS[1..]) {
        let (shift, matrix) = (graph.shift(kind), dense::shift(graph, kind));
        for formula in ["1 + 20t", "-3 - t", "2 + t^2", "1 + 30t + t^2", "5"] {
            check::<f64>(&shift, &matrix, formula, 1);
            check::<Complex64>(&shift, &matrix, formula, 3);
        }
    }
}

#[test]
fn it_is_the_inverse_on_a_forest() {
    let tree = over_decades(&Graph::barabasi_albert(200, 1, 2).unwrap(), 3.0);
    let edges = tree.edges().filter(|edge| edge.1 % 29 != 0).map(|(a, b, w)| (a * 77 % 200, b * 77 % 200, w));
    let graph = Graph::from_weighted_edges(200, edges.chain([(3, 3, 0.5)])).unwrap();
    for (&kind, formula, channels) in iproduct!(&KINDS[1..], ["1 + 1e4t", "-2 - t"], [1, 5]) {
        assert_eq!(check::<f64>(&graph.shift(kind), &dense::shift(&graph, kind), formula, channels), 1);
    }
    let entries = (1..80).flat_map(|i| [(i, i, 3.0), (i, i / 2, -1.0), (i / 2, i, -1.0)]).chain([(0, 0, 1.5)]);
    let matrix = SparseMatrix::from_entries(80, entries).unwrap();
    assert_eq!(check::<f64>(&Shift::from_matrix(matrix.clone()).unwrap(), &dense::of_matrix(&matrix), "1 + t", 1), 1);
}

#[test]
fn masks_are_served_whether_or_not_channels_share_them() {
    let graph = over_decades(&Graph::barabasi_albert(300, 2, 5).unwrap(), 1.0);
    for (&kind, formula, shared) in iproduct!(&KINDS[1..], ["3t", "t^2", "t + 0.1t^2"], [3, 1]) {
        let (h, y) = (graph.shift(kind).filter(polynomial(formula)), noise::<f64>(900, 2));
        let observed = Vec::from_iter((0..900).map(|at| at / shared % 7 == 0));
        let [plain, ours] = [(); 2].map(|()| h.masked(&observed).unwrap());
        let (plain, ours) = (plain.with(Diagonal), ours.with(SpanningForest::new()));
        assert_close(&ours.denoise(&y).unwrap(), &plain.denoise(&y).unwrap(), 1e-7);
        assert_close(&ours.fill(&y).unwrap(), &plain.fill(&y).unwrap(), 1e-7);
    }
}

#[test]
fn weights_over_decades_do_not_slow_it_and_the_planner_knows() {
    let (network, exact) = (Graph::barabasi_albert(20_000, 2, 3).unwrap(), noise::<f64>(20_000, 5));
    let h = over_decades(&network, 6.0).laplacian().filter(polynomial("1 + 1e5t"));
    let y = h.apply(&exact).unwrap();
    let x = h.clone().tolerance(1e-11).solve(&y).unwrap();
    assert_close(&x, &exact, 1e-6);
    assert!(x.report().method().ends_with("spanning forest preconditioner"), "{}", x.report());
    let [ours, pointwise] = [forest(), ConjugateGradients::new().with(Diagonal)]
        .map(|solver| h.inverse(solver).unwrap().solve(&y).unwrap().report().iterations());
    assert!(ours < 30 && pointwise > 10 * ours, "{ours} and {pointwise}");
}

#[test]
fn a_squared_penalty_across_gaps_of_a_weighted_network() {
    let graph = over_decades(&Graph::barabasi_albert(3000, 3, 3).unwrap(), 4.0);
    let (h, (weights, y)) = (graph.normalized_laplacian().filter(polynomial("0.4t^2")), readings(3000, 0.04));
    let x = h.trusting(&weights).unwrap().denoise(&y).unwrap();
    assert_close(&x, &(&h + diagonal(&weights)).inverse(Direct::new()).unwrap().solve(&y).unwrap(), 1e-6);
    assert!(x.report().iterations() < 300, "{}", x.report());
}

/// Both preconditioners replace h by the same factors, and in a gap those must keep its lowest power.
#[test]
fn a_penalty_with_two_powers_across_gaps() {
    let (mesh, hubs) = (neighbours(3000, 8), over_decades(&Graph::barabasi_albert(3000, 3, 3).unwrap(), 3.0));
    let cases = iproduct!(["t + 0.1t^2", "100t + 100t^2", "t + 10t^2", "t + 100t^2"], [0.005, 0.1]);
    for (formula, share) in cases {
        let (weights, y) = readings(3000, share);
        let iterations = |graph: &Graph, solver: Preconditioned<1>| {
            let h = (graph.laplacian().filter(polynomial(formula)) + diagonal(&weights)).tolerance(1e-9);
            let x = h.inverse(solver).unwrap().on(&y).max_iterations(1000).solve().unwrap();
            assert_close(&x, &h.inverse(Direct::new()).unwrap().solve(&y).unwrap(), 1e-6);
            x.report().iterations()
        };
        let counts =
            [iterations(&mesh, ConjugateGradients::new().with(Multilevel::new())), iterations(&hubs, forest())];
        let most = if formula == "t + 100t^2" { [400, 400] } else { [20, 150] };
        assert!(counts[0] <= most[0] && counts[1] <= most[1], "{formula}, {share}: {counts:?}");
    }
}

#[test]
fn what_it_cannot_serve_is_refused() {
    let ring = Graph::cycle(9).unwrap();
    let both = product((ring.laplacian(), ring.laplacian())).filter(polynomial("1 + t1 + t2"));
    assert!(both.inverse(forest()).unwrap_err().to_string().contains("a single shift"));
    assert!(
        ring.adjacency().filter(polynomial("3 + t")).inverse(forest()).unwrap_err().to_string().contains("Laplacians")
    );
}
