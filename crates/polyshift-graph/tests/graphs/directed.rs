use num_complex::Complex64;
use polyshift_graph::{DirectedGraph, Graph, GraphError, SparseMatrix, Symmetrize};

use crate::{dense, table};

#[test]
fn generators_point_forwards() {
    let steps = |n: usize, steps: &[usize]| table(n, |i, j| f64::from(steps.contains(&((n + j - i) % n))));
    assert_eq!(dense(DirectedGraph::circulant(7, &[1, 8, 0, 3]).unwrap().matrix()), steps(7, &[0, 1, 3]));
    for n in 1..5 {
        assert_eq!(dense(DirectedGraph::cycle(n).unwrap().matrix()), steps(n, &[1 % n]));
        let path = DirectedGraph::path(n).unwrap();
        assert_eq!(dense(path.reversed().matrix()), table(n, |i, j| f64::from(i == j + 1)));
        assert_eq!(path.symmetrized(Symmetrize::Max), Graph::path(n));
    }
    assert_eq!([DirectedGraph::path(0), DirectedGraph::cycle(0)], [Err(GraphError::Empty), Err(GraphError::Empty)]);
}

#[test]
fn arcs_keep_their_direction_and_weight() {
    let arcs = [(0, 1, 2.0), (1, 0, 0.5), (2, 2, 3.0)];
    let graph = DirectedGraph::from_weighted_arcs(4, arcs.into_iter().chain([(0, 1, 2.0), (3, 0, 0.0)])).unwrap();
    assert_eq!(graph.arcs().collect::<Vec<_>>(), arcs);
    assert_eq!([graph.out_degrees(), graph.in_degrees()], [[2.0, 0.5, 3.0, 0.0], [0.5, 2.0, 3.0, 0.0]]);
    assert_eq!(DirectedGraph::from_faer(graph.matrix().to_faer().as_ref()).as_ref(), Ok(&graph));

    let refusal = |arcs: [(usize, usize, f64); 2]| DirectedGraph::from_weighted_arcs(3, arcs).unwrap_err();
    assert!(matches!(refusal([(0, 1, 1.0), (0, 1, 2.0)]), GraphError::ConflictingArcs { from: 0, to: 1, .. }));
    assert!(matches!(refusal([(0, 1, 1.0), (1, 2, -2.0)]), GraphError::NegativeWeight { .. }));
    assert!(refusal([(0, 2, 1.5e307), (1, 2, 1.5e307)]).to_string().contains("vertex 2"));

    let at = |row, column| SparseMatrix::from_complex_entries(2, [(row, column, Complex64::I)]).unwrap();
    assert_eq!(at(0, 1).transposed(), Ok(at(1, 0)));
}

#[cfg(feature = "petgraph")]
#[test]
fn parallel_arcs_of_petgraph_add() {
    let graph = petgraph::graph::DiGraph::<(), f64>::from_edges([(2, 0, 1.5), (2, 0, 1.0), (0, 2, 3.0)]);
    let expected = DirectedGraph::from_weighted_arcs(3, [(2, 0, 2.5), (0, 2, 3.0)]);
    assert_eq!(DirectedGraph::from_petgraph(&graph, |&weight| weight), expected);
}
