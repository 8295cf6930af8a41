use polyshift_graph::{Graph, GraphError, Structure};
use proptest::prelude::*;

use crate::{dense, seeded, table};

fn small_graph() -> impl Strategy<Value = Graph> {
    (prop::collection::vec((0..3usize, 0..3usize), 0..5), any::<bool>()).prop_map(|(edges, weighted)| {
        let weight = |i, j| if weighted { (i + j + 1) as f64 } else { 1.0 };
        Graph::from_weighted_edges(3, edges.into_iter().map(|(i, j)| (i, j, weight(i, j)))).unwrap()
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_product_is_the_kronecker_sum(left in small_graph(), right in small_graph()) {
        let (a, b) = (dense(left.matrix()), dense(right.matrix()));
        let sum = |i: usize, j: usize| {
            a[i / 3][j / 3] * f64::from(i % 3 == j % 3) + b[i % 3][j % 3] * f64::from(i / 3 == j / 3)
        };
        prop_assert_eq!(dense(left.product(&right).unwrap().matrix()), table(9, sum));
    }

    #[test]
    fn a_cayley_graph_joins_elements_that_differ_by_a_generator(
        [m, n] in [1..5usize, 1..8usize],
        mut generators in prop::collection::vec([0..9usize, 0..9usize], 0..4),
    ) {
        generators.retain(|g| g[0] % m + g[1] % n > 0);
        let steps = |i: usize, j| generators.iter().any(|g| (i / n + g[0]) % m * n + (i + g[1]) % n == j);
        let graph = Graph::cayley(&[m, n], &generators).unwrap();
        prop_assert_eq!(dense(graph.matrix()), table(m * n, |i, j| f64::from(steps(i, j) || steps(j, i))));
    }
}

#[test]
fn generators_match_their_edge_lists_and_record_their_structure() {
    for n in 1..6 {
        assert_eq!(Graph::path(n), Graph::from_edges(n, (1..n).map(|v| (v - 1, v))));
        assert_eq!(Graph::cycle(n), Graph::from_edges(n, (0..n).map(|v| (v, (v + 1) % n)).filter(|_| n > 1)));
    }
    let n = 20_000;
    let circulant = Graph::circulant(n, &[n + 5, 1, n - 1, n / 2]).unwrap();
    assert_eq!(circulant, Graph::from_edges(n, (0..n).flat_map(|v| [5, 1, n / 2].map(|g| (v, (v + g) % n)))).unwrap());
    assert!(matches!(circulant.structure(), Structure::Cayley(group) if group.generators() == [[5], [1], [n / 2]]));

    let cube = Graph::grid(2, 3).unwrap().product(&Graph::path(4).unwrap()).unwrap();
    assert!(
        matches!(cube.structure(), Structure::Product(factors) if factors.iter().map(Graph::vertices).eq([2, 3, 4]))
    );
}

#[test]
fn loops_and_repeats_count_once() {
    let graph = Graph::from_edges(5, [(0, 0), (0, 3), (3, 0), (4, 1)]).unwrap();
    assert_eq!((graph.edge_count(), graph.degrees()), (3, vec![2.0, 1.0, 0.0, 1.0, 1.0]));
    assert_eq!(graph.components(), [0, 1, 2, 0, 1]);
}

#[test]
fn bad_graphs_are_refused() {
    let conflict = Graph::from_weighted_edges(2, [(0, 1, 1.0), (1, 0, 2.0)]);
    assert!(matches!(conflict, Err(GraphError::ConflictingWeights { first: 1.0, second: 2.0, .. })));
    assert!(Graph::from_weighted_edges(2, [(0, 1, -1.0)]).unwrap_err().to_string().contains("general shift"));
    assert_eq!(Graph::path(0), Err(GraphError::Empty));
    assert!(Graph::circulant(5, &[5]).unwrap_err().to_string().contains("zero modulo"));
    assert!(matches!(Graph::grid(usize::MAX, 3), Err(GraphError::TooManyVertices { .. })));
    assert!(matches!(Graph::erdos_renyi(1_000_000, 0.5, 1), Err(GraphError::TooManyEntries { .. })));
    assert!(Graph::erdos_renyi(5, f64::NAN, 1).is_err() && Graph::barabasi_albert(5, 5, 1).is_err());
}

#[test]
fn random_graphs_follow_their_laws() {
    let edges = |n, p| Graph::erdos_renyi(n, p, 1).unwrap().edge_count();
    assert_eq!([edges(9, 0.0), edges(9, 1.0), edges(1, 1.0)], [0, 36, 0]);
    // Binomial, with mean 49 995 and standard deviation 223.
    assert!(edges(10_000, 1e-3).abs_diff(49_995) < 900);
    assert_eq!(Graph::erdos_renyi(50, 0.2, 1), Graph::erdos_renyi(50, 0.2, 1));
    assert_ne!(Graph::erdos_renyi(50, 0.2, 1), Graph::erdos_renyi(50, 0.2, 2));

    // The share of degrees k or more tends to m(m + 1) / k(k + 1).
    let graph = Graph::barabasi_albert(50_000, 3, 1).unwrap();
    assert_eq!(graph.edge_count(), 3 * (50_000 - 3));
    let share = graph.degrees().iter().filter(|&&degree| degree >= 15.0).count() as f64 / 50_000.0;
    assert!((share - 0.05).abs() < 0.004, "{share}");
}

#[cfg(feature = "petgraph")]
#[test]
fn petgraph_keeps_its_indices_and_direction() {
    let edges = [(2, 0, 1.5), (0, 2, 1.0), (1, 1, 3.0)];
    let graph = Graph::from_petgraph(&petgraph::graph::UnGraph::<(), f64>::from_edges(edges), |&w| w);
    assert_eq!(graph, Graph::from_weighted_edges(3, [(0, 2, 2.5), (1, 1, 3.0)]));
    let directed = Graph::from_petgraph(&petgraph::graph::DiGraph::<(), f64>::from_edges(edges), |&w| w);
    assert!(matches!(directed, Err(GraphError::NotHermitian { .. })));
}

#[cfg(feature = "sprs")]
#[test]
fn sprs_matrices_keep_their_rows_and_columns() {
    let arc = sprs::CsMat::new((2, 2), vec![0, 1, 1], vec![1], vec![2.5]);
    for matrix in [arc.clone(), arc.to_csc()] {
        let expected = polyshift_graph::SparseMatrix::from_entries(2, [(0, 1, 2.5)]);
        assert_eq!(polyshift_graph::SparseMatrix::from_sprs(matrix.view()), expected);
    }
    let both = sprs::CsMat::new((2, 2), vec![0, 1, 2], vec![1, 0], vec![2.5, 2.5]);
    assert_eq!(Graph::from_sprs(both.view()), Graph::from_weighted_edges(2, [(0, 1, 2.5)]));
    assert!(Graph::from_sprs(arc.view()).is_err());
    assert_eq!(
        polyshift_graph::DirectedGraph::from_sprs(arc.view()).unwrap().arcs().collect::<Vec<_>>(),
        [(0, 1, 2.5)]
    );
}
