//! Conversions from and to faer, and from petgraph and sprs.

use faer::MatRef;
use faer::sparse::{SparseColMat, SparseColMatRef, SymbolicSparseColMat};
use num_complex::Complex64;

use crate::{DirectedGraph, Graph, GraphError, SparseMatrix};

impl SparseMatrix {
    /// A copy of a square faer sparse matrix of `f64` or complex values.
    pub fn from_faer<I: faer::Index, T: Copy + Into<Complex64>>(
        matrix: SparseColMatRef<'_, I, T>,
    ) -> Result<Self, GraphError> {
        let entries = (0..matrix.ncols()).flat_map(|column| {
            let stored = matrix.row_idx_of_col(column).zip(matrix.val_of_col(column));
            stored.map(move |(row, &value)| (row, column, value.into()))
        });
        Self::from_any_entries(matrix.nrows(), matrix.ncols(), entries)
    }

    /// The non-zero entries of a square faer dense matrix of `f64` or complex values.
    pub fn from_dense<T: Copy + Into<Complex64>>(matrix: MatRef<'_, T>) -> Result<Self, GraphError> {
        let entries = itertools::iproduct!(0..matrix.ncols(), 0..matrix.nrows())
            .map(|(column, row)| (row, column, matrix[(row, column)].into()))
            .filter(|entry| entry.2 != Complex64::ZERO);
        Self::from_any_entries(matrix.nrows(), matrix.ncols(), entries)
    }

    /// A copy of a square sprs matrix of real or complex values, compressed by rows or by columns.
    #[cfg(feature = "sprs")]
    pub fn from_sprs<T: Copy + Into<Complex64>, I: sprs::SpIndex, P: sprs::SpIndex>(
        matrix: sprs::CsMatViewI<'_, T, I, P>,
    ) -> Result<Self, GraphError> {
        let entries = matrix.iter().map(|(&value, (row, column))| (row.index(), column.index(), value.into()));
        Self::from_any_entries(matrix.rows(), matrix.cols(), entries)
    }

    /// The real parts as a faer sparse matrix.
    pub fn to_faer(&self) -> SparseColMat<usize, f64> {
        self.to_faer_with(|value| value.re)
    }

    /// The entries as a complex faer sparse matrix.
    pub fn to_faer_complex(&self) -> SparseColMat<usize, Complex64> {
        self.to_faer_with(|value| value)
    }

    fn to_faer_with<T: Copy + Default>(&self, convert: impl Fn(Complex64) -> T) -> SparseColMat<usize, T> {
        let (size, stored) = (self.size(), self.columns().len());
        let mut starts = vec![0; size + 1];
        self.columns().iter().for_each(|&column| starts[column as usize + 1] += 1);
        (0..size).for_each(|column| starts[column + 1] += starts[column]);
        let mut cursors = starts.clone();
        let (mut rows, mut values) = (vec![0; stored], vec![T::default(); stored]);
        for (row, column, value) in self.entries() {
            (rows[cursors[column]], values[cursors[column]]) = (row, convert(value));
            cursors[column] += 1;
        }
        SparseColMat::new(SymbolicSparseColMat::new_checked(size, size, starts, None, rows), values)
    }

    fn from_any_entries(
        rows: usize,
        columns: usize,
        entries: impl Iterator<Item = (usize, usize, Complex64)>,
    ) -> Result<Self, GraphError> {
        if rows != columns {
            return Err(GraphError::NotSquare { rows, columns });
        }
        Self::from_complex_entries(rows, entries)
    }
}

impl Graph {
    /// The graph with this faer weight matrix, under the rules of [`from_matrix`](Self::from_matrix).
    pub fn from_faer<I: faer::Index>(matrix: SparseColMatRef<'_, I, f64>) -> Result<Self, GraphError> {
        Self::from_matrix(SparseMatrix::from_faer(matrix)?)
    }

    /// The graph with this sprs weight matrix, as in `Graph::from_sprs(weights.view())`, under the rules of
    /// [`from_matrix`](Self::from_matrix).
    #[cfg(feature = "sprs")]
    pub fn from_sprs<I: sprs::SpIndex, P: sprs::SpIndex>(
        matrix: sprs::CsMatViewI<'_, f64, I, P>,
    ) -> Result<Self, GraphError> {
        Self::from_matrix(SparseMatrix::from_sprs(matrix)?)
    }

    /// A copy of a petgraph graph, with the weight that `weight` gives each edge. Vertex i is the
    /// node with index i, and parallel edges add. A directed graph must have equal weights in the
    /// two directions.
    #[cfg(feature = "petgraph")]
    pub fn from_petgraph<G>(graph: G, weight: impl FnMut(&G::EdgeWeight) -> f64) -> Result<Self, GraphError>
    where
        G: petgraph::visit::IntoEdgeReferences + petgraph::visit::NodeIndexable + petgraph::visit::GraphProp,
    {
        Self::from_matrix(weights_of(graph, weight)?)
    }
}

impl DirectedGraph {
    /// The graph with this faer weight matrix, under the rules of [`from_matrix`](Self::from_matrix).
    pub fn from_faer<I: faer::Index>(matrix: SparseColMatRef<'_, I, f64>) -> Result<Self, GraphError> {
        Self::from_matrix(SparseMatrix::from_faer(matrix)?)
    }

    /// The graph with this sprs weight matrix, under the rules of [`from_matrix`](Self::from_matrix).
    #[cfg(feature = "sprs")]
    pub fn from_sprs<I: sprs::SpIndex, P: sprs::SpIndex>(
        matrix: sprs::CsMatViewI<'_, f64, I, P>,
    ) -> Result<Self, GraphError> {
        Self::from_matrix(SparseMatrix::from_sprs(matrix)?)
    }

    /// A copy of a petgraph graph, with the weight that `weight` gives each edge. Vertex i is the node with index i,
    /// parallel edges add, and an undirected edge is an arc each way.
    #[cfg(feature = "petgraph")]
    pub fn from_petgraph<G>(graph: G, weight: impl FnMut(&G::EdgeWeight) -> f64) -> Result<Self, GraphError>
    where
        G: petgraph::visit::IntoEdgeReferences + petgraph::visit::NodeIndexable + petgraph::visit::GraphProp,
    {
        Self::from_matrix(weights_of(graph, weight)?)
    }
}

#[cfg(feature = "petgraph")]
fn weights_of<G>(graph: G, mut weight: impl FnMut(&G::EdgeWeight) -> f64) -> Result<SparseMatrix, GraphError>
where
    G: petgraph::visit::IntoEdgeReferences + petgraph::visit::NodeIndexable + petgraph::visit::GraphProp,
{
    use petgraph::visit::EdgeRef;

    let entries = graph.edge_references().flat_map(|edge| {
        let (from, to) = (graph.to_index(edge.source()), graph.to_index(edge.target()));
        let weight = weight(edge.weight());
        let mirror = (!graph.is_directed() && from != to).then_some((to, from, weight));
        std::iter::once((from, to, weight)).chain(mirror)
    });
    SparseMatrix::from_entries(graph.node_bound(), entries)
}
