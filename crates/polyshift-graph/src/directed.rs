//! Directed weighted graphs.

use rayon::prelude::*;

use crate::assemble::{Mirror, assemble, collect};
use crate::graph::check_weights;
use crate::limits::{check_entries, check_vertices};
use crate::{Graph, GraphError, SparseMatrix, Symmetrize};

/// A directed graph with non-negative weights on the vertices `0..n`. Entry (i, j) of its matrix W is the arc i → j.
///
/// Sinks, sources, loops and parts that do not reach each other are all allowed. The arcs are held both by tail and by
/// head, so [`reversed`](Self::reversed) is free, as cloning is.
///
/// ```
/// use polyshift_graph::DirectedGraph;
///
/// let river = DirectedGraph::from_arcs(4, [(0, 2), (1, 2), (2, 3)])?;
/// assert_eq!(river.out_degrees(), [1.0, 1.0, 1.0, 0.0]);
/// assert_eq!(river.in_degrees(), [0.0, 0.0, 2.0, 1.0]);
/// # Ok::<(), polyshift_graph::GraphError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DirectedGraph {
    by_tail: SparseMatrix,
    by_head: SparseMatrix,
}

impl DirectedGraph {
    /// A graph of (from, to) arcs with unit weights. An arc that is listed again counts once.
    pub fn from_arcs(vertices: usize, arcs: impl IntoIterator<Item = (usize, usize)>) -> Result<Self, GraphError> {
        let arcs = collect(vertices, arcs.into_iter().map(|(from, to)| (from, to, ())))?;
        let rows = assemble(vertices, arcs, Mirror::No, |_, _, (), ()| Ok(()))?;
        Self::from_matrix(SparseMatrix::from_pattern(rows.offsets, rows.columns))
    }

    /// A graph from (from, to, weight) triples. An arc that is listed again counts once and must have the same weight;
    /// to have repeats add, build a [`SparseMatrix`] first. A weight of 0 makes no arc.
    pub fn from_weighted_arcs(
        vertices: usize,
        arcs: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, GraphError> {
        let agree = |from, to, first: f64, second: f64| {
            if first == second { Ok(first) } else { Err(GraphError::ConflictingArcs { from, to, first, second }) }
        };
        let rows = assemble(vertices, collect(vertices, arcs)?, Mirror::No, agree)?;
        Self::from_matrix(SparseMatrix::from_real_rows(rows)?)
    }

    /// The graph with this weight matrix, which must be real and non-negative, with finite sums along its rows and
    /// columns.
    pub fn from_matrix(matrix: SparseMatrix) -> Result<Self, GraphError> {
        check_weights(&matrix)?;
        let graph = Self { by_head: matrix.transposed()?, by_tail: matrix };
        let too_heavy = |matrix: &SparseMatrix| {
            matrix.values().and_then(|_| sums(matrix).iter().position(|sum| *sum > f64::MAX / 8.0))
        };
        match too_heavy(&graph.by_tail).or_else(|| too_heavy(&graph.by_head)) {
            None => Ok(graph),
            Some(vertex) => Err(GraphError::invalid(format!(
                "the weights at vertex {vertex} add up to more than 2e307; divide all weights by a common factor"
            ))),
        }
    }

    /// The path 0 → 1 → … → (`vertices` − 1).
    pub fn path(vertices: usize) -> Result<Self, GraphError> {
        Self::from_arcs(vertices, (1..vertices).map(|vertex| (vertex - 1, vertex)))
    }

    /// The cycle with the arcs v → v + 1 modulo `vertices`. On one vertex that is a loop.
    pub fn cycle(vertices: usize) -> Result<Self, GraphError> {
        Self::circulant(vertices, &[1])
    }

    /// The graph with the arcs v → v + g modulo `vertices` for each step g. Steps that agree count once.
    pub fn circulant(vertices: usize, steps: &[usize]) -> Result<Self, GraphError> {
        check_vertices(vertices)?;
        check_entries(vertices.saturating_mul(steps.len()))?;
        let arcs = itertools::iproduct!(0..vertices, steps);
        Self::from_arcs(vertices, arcs.map(|(vertex, step)| (vertex, (vertex + step % vertices) % vertices)))
    }

    /// The weight matrix W.
    pub fn matrix(&self) -> &SparseMatrix {
        &self.by_tail
    }

    /// The graph with every arc turned round, whose matrix is Wᵀ.
    pub fn reversed(&self) -> Self {
        Self { by_tail: self.by_head.clone(), by_head: self.by_tail.clone() }
    }

    /// The undirected graph in which `rule` combines the two directions.
    pub fn symmetrized(&self, rule: Symmetrize) -> Result<Graph, GraphError> {
        Graph::from_matrix(self.by_tail.symmetrized(rule)?)
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.by_tail.size()
    }

    /// The number of arcs, loops included.
    pub fn arc_count(&self) -> usize {
        self.by_tail.columns().len()
    }

    /// Every arc as (from, to, weight), in ascending order.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        self.by_tail.entries().map(|(from, to, weight)| (from, to, weight.re))
    }

    /// The sum of the weights that leave each vertex.
    pub fn out_degrees(&self) -> Vec<f64> {
        sums(&self.by_tail)
    }

    /// The sum of the weights that enter each vertex.
    pub fn in_degrees(&self) -> Vec<f64> {
        sums(&self.by_head)
    }
}

fn sums(matrix: &SparseMatrix) -> Vec<f64> {
    let sum = |row| match matrix.values() {
        Some(values) => values[matrix.span(row)].iter().fold(0.0, |sum, weight| sum + weight),
        None => matrix.span(row).len() as f64,
    };
    (0..matrix.size()).into_par_iter().with_min_len(4096).map(sum).collect()
}

impl SparseMatrix {
    /// The transpose, without conjugation.
    pub fn transposed(&self) -> Result<Self, GraphError> {
        let (size, turned) = (self.size(), self.entries().map(|(row, column, value)| (column, row, value)));
        match (self.values(), self.imaginary()) {
            (None, _) => {
                let entries = collect(size, turned.map(|(row, column, _)| (row, column, ())))?;
                let rows = assemble(size, entries, Mirror::No, |_, _, (), ()| Ok(()))?;
                Ok(Self::from_pattern(rows.offsets, rows.columns))
            }
            (_, None) => Self::from_entries(size, turned.map(|(row, column, value)| (row, column, value.re))),
            _ => Self::from_complex_entries(size, turned),
        }
    }
}
