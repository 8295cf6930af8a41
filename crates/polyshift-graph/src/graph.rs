//! Undirected weighted graphs.

use std::sync::Arc;

use rayon::prelude::*;

use crate::assemble::{Entry, Mirror, assemble, collect};
use crate::limits::check_vertices;
use crate::memory::{collected, with_room};
use crate::{Cayley, GraphError, SparseMatrix};

/// An undirected graph with non-negative weights on the vertices `0..n`. Loops are allowed.
/// Cloning shares the storage.
///
/// Two graphs are equal when their weight matrices are, however they were built.
#[derive(Clone, Debug)]
pub struct Graph {
    matrix: SparseMatrix,
    structure: Arc<Structure>,
}

/// How a graph was built, where that gives its spectrum or a commuting family in closed form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Structure {
    /// Nothing is known beyond the matrix.
    General,
    /// The path 0 – 1 – … with unit weights.
    Path,
    /// The Cayley graph of an abelian group, such as a cycle or a circulant graph.
    Cayley(Cayley),
    /// The Cartesian product of two or more factors, none of them a product. The last factor's
    /// vertex runs fastest.
    Product(Vec<Graph>),
}

impl Graph {
    /// A graph with unit weights. An edge that is listed again, either way round, counts once.
    pub fn from_edges(vertices: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Result<Self, GraphError> {
        let edges = collect(vertices, edges.into_iter().map(|(from, to)| (from, to, ())))?;
        Self::from_checked_edges(vertices, edges)
    }

    /// A graph from (from, to, weight) triples. An edge that is listed again, either way round,
    /// counts once and must have the same weight. A weight of 0 makes no edge.
    pub fn from_weighted_edges(
        vertices: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, GraphError> {
        let agree = |from, to, first: f64, second: f64| {
            if first == second {
                return Ok(first);
            }
            Err(GraphError::ConflictingWeights { from, to, first, second })
        };
        let rows = assemble(vertices, collect(vertices, edges)?, Mirror::Yes, agree)?;
        let matrix = SparseMatrix::from_real_rows(rows)?;
        check_weights(&matrix)?;
        Ok(Self::new(matrix, Structure::General))
    }

    /// The graph with this weight matrix, which must be real, non-negative and symmetric up to
    /// rounding (see [`SparseMatrix::to_hermitian`]).
    pub fn from_matrix(matrix: SparseMatrix) -> Result<Self, GraphError> {
        check_weights(&matrix)?;
        Ok(Self::new(matrix.to_hermitian()?, Structure::General))
    }

    /// The path 0 – 1 – … – (`vertices` − 1).
    pub fn path(vertices: usize) -> Result<Self, GraphError> {
        check_vertices(vertices)?;
        let stored = 2 * (vertices - 1);
        let offsets = collected((0..vertices + 1).map(|v| (2 * v).saturating_sub(1).min(stored)))?;
        let mut columns = with_room(stored)?;
        columns.extend((1..vertices as u32).flat_map(|v| [v, v - 1]));
        Ok(Self::new(SparseMatrix::from_pattern(offsets, columns), Structure::Path))
    }

    /// The symmetric weight matrix.
    pub fn matrix(&self) -> &SparseMatrix {
        &self.matrix
    }

    /// How the graph was built.
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.matrix.size()
    }

    /// The number of edges, loops included.
    pub fn edge_count(&self) -> usize {
        self.edges().count()
    }

    /// Every edge once, as (from, to, weight) with `from <= to`, in ascending order.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        (0..self.vertices()).flat_map(|from| {
            let row = self.matrix.row(from);
            row.filter(move |&(to, _)| from <= to).map(move |(to, weight)| (from, to, weight))
        })
    }

    /// The sum of the weights at each vertex. A loop counts once.
    pub fn degrees(&self) -> Vec<f64> {
        let degree = |vertex| match self.matrix.values() {
            Some(values) => values[self.matrix.span(vertex)].iter().fold(0.0, |sum, w| sum + w),
            None => self.matrix.span(vertex).len() as f64,
        };
        (0..self.vertices()).into_par_iter().with_min_len(4096).map(degree).collect()
    }

    /// The connected component of each vertex, numbered from 0 in the order of their least
    /// vertices.
    pub fn components(&self) -> Vec<usize> {
        const UNSEEN: usize = usize::MAX;
        let mut labels = vec![UNSEEN; self.vertices()];
        let (mut pending, mut count) = (Vec::new(), 0);
        for root in 0..self.vertices() {
            if labels[root] != UNSEEN {
                continue;
            }
            labels[root] = count;
            pending.push(root);
            while let Some(vertex) = pending.pop() {
                for (neighbour, _) in self.matrix.row(vertex) {
                    if labels[neighbour] == UNSEEN {
                        labels[neighbour] = count;
                        pending.push(neighbour);
                    }
                }
            }
            count += 1;
        }
        labels
    }

    /// The caller guarantees a symmetric matrix with non-negative weights.
    pub(crate) fn new(matrix: SparseMatrix, structure: Structure) -> Self {
        Self { matrix, structure: structure.into() }
    }

    pub(crate) fn from_checked_edges(vertices: usize, edges: Vec<Entry<()>>) -> Result<Self, GraphError> {
        let rows = assemble(vertices, edges, Mirror::Yes, |_, _, (), ()| Ok(()))?;
        Ok(Self::new(SparseMatrix::from_pattern(rows.offsets, rows.columns), Structure::General))
    }
}

impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        self.matrix == other.matrix
    }
}

pub(crate) fn check_weights(matrix: &SparseMatrix) -> Result<(), GraphError> {
    if matrix.imaginary().is_some() {
        return Err(GraphError::ComplexWeights);
    }
    let weights = matrix.values().unwrap_or_default();
    weights.iter().position(|&weight| weight < 0.0).map_or(Ok(()), |at| {
        let (from, to) = matrix.locate(at);
        Err(GraphError::NegativeWeight { from, to, weight: weights[at] })
    })
}
