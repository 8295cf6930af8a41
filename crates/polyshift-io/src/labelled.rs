//! A graph or a Hermitian matrix together with the names of its vertices.

use std::path::Path;

use num_complex::Complex64;
use polyshift_graph::memory::{check_room, collected};
use polyshift_graph::{DirectedGraph, Graph, GraphError, SparseMatrix, Symmetrize};

use crate::axis::Axis;
use crate::error::{FileError, Result, fault};
use crate::ids::Ids;
use crate::limits::STRING_BYTES;
use crate::reading::Reading;

/// A Hermitian matrix with a label for each vertex. If its weights are real and non-negative, it
/// is also a [`Graph`]. One that was [read as directed](crate::ReadOptions::directed) is any square matrix, and then a
/// [`DirectedGraph`].
///
/// Integer ids are in ascending order and names are sorted. `LabelledGraph::from(graph)` numbers
/// the vertices of a generated graph from 0, so that it can be given to
/// [`read_signal`](crate::read_signal).
#[derive(Clone, Debug)]
pub struct LabelledGraph {
    matrix: SparseMatrix,
    /// The error says why the matrix is not a graph.
    graph: Result<Graph>,
    /// The same, if it was read as directed.
    arcs: Option<Result<DirectedGraph>>,
    pub(crate) axis: Axis,
    pub(crate) reading: Reading,
}

impl LabelledGraph {
    /// The graph, or an error that names a negative or complex weight.
    pub fn graph(&self) -> Result<&Graph> {
        self.graph.as_ref().map_err(|error| error.clone().in_file(self.axis.path.as_deref()))
    }

    /// Whether it was read as directed.
    pub fn is_directed(&self) -> bool {
        self.arcs.is_some()
    }

    /// The directed graph, or an error that names a negative or complex weight, or says that it was not read as one.
    pub fn directed(&self) -> Result<&DirectedGraph> {
        let undirected = || fault!(NotAGraph, "the graph was read as undirected; read it with `ReadOptions::directed`");
        let arcs = self.arcs.as_ref().ok_or_else(undirected).and_then(|arcs| arcs.as_ref().map_err(Clone::clone));
        arcs.map_err(|error| error.in_file(self.axis.path.as_deref()))
    }

    /// The matrix, which is exactly Hermitian unless it was read as directed.
    pub fn matrix(&self) -> &SparseMatrix {
        &self.matrix
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.matrix.size()
    }

    /// What the file calls a vertex: its id, or its row number in the format's own counting.
    ///
    /// # Panics
    ///
    /// If there is no such vertex.
    pub fn label(&self, vertex: usize) -> String {
        assert!(vertex < self.vertices(), "there is no vertex {vertex}");
        self.axis.ids.name(vertex)
    }

    /// How the file was understood.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// The number of connected components. An isolated vertex is one.
    pub fn component_count(&self) -> Result<usize> {
        let mut parent = collected(0..self.vertices() as u32)?;
        let mut count = self.vertices();
        for from in 0..self.vertices() {
            for (to, _) in self.matrix.row(from) {
                let [a, b] = [from, to].map(|mut vertex| {
                    while parent[vertex] as usize != vertex {
                        parent[vertex] = parent[parent[vertex] as usize];
                        vertex = parent[vertex] as usize;
                    }
                    vertex
                });
                parent[a.max(b)] = a.min(b) as u32;
                count -= usize::from(a != b);
            }
            if count == 1 {
                break;
            }
        }
        Ok(count)
    }

    pub(crate) fn new(graph: Graph, ids: Ids) -> Self {
        Self {
            matrix: graph.matrix().clone(),
            axis: Axis::new(graph.vertices(), ids),
            graph: Ok(graph),
            arcs: None,
            reading: Reading::default(),
        }
    }

    /// Takes the matrix as it is.
    pub(crate) fn of_arcs(matrix: SparseMatrix, ids: Ids) -> Self {
        let arcs = match unfit_weight(&matrix, &ids) {
            Some(refusal) => Err(refusal),
            None => DirectedGraph::from_matrix(matrix.clone()).map_err(FileError::graph),
        };
        Self::with_arcs(matrix, arcs, ids)
    }

    fn with_arcs(matrix: SparseMatrix, arcs: Result<DirectedGraph>, ids: Ids) -> Self {
        let graph = Err(fault!(NotAGraph, "this needs an undirected graph; use --symmetrize in place of directed:"));
        Self { axis: Axis::new(matrix.size(), ids), matrix, graph, arcs: Some(arcs), reading: Reading::default() }
    }

    /// Weights are judged before symmetrizing, since a maximum would hide a negative one.
    pub(crate) fn from_matrix(matrix: SparseMatrix, ids: Ids, rule: Option<Symmetrize>) -> Result<Self> {
        let unfit = unfit_weight(&matrix, &ids);
        let matrix = match rule {
            Some(rule) => matrix.symmetrized(rule).map_err(|error| describe(error, &ids))?,
            None => matrix,
        };
        let Some(refusal) = unfit else {
            let graph = Graph::from_matrix(matrix).map_err(|error| describe(error, &ids))?;
            return Ok(Self::new(graph, ids));
        };
        let matrix = matrix.to_hermitian().map_err(|error| describe(error, &ids))?;
        Ok(Self {
            axis: Axis::new(matrix.size(), ids),
            matrix,
            graph: Err(refusal),
            arcs: None,
            reading: Reading::default(),
        })
    }

    pub(crate) fn with_path(mut self, path: &Path) -> Self {
        self.axis.path = Some(path.into());
        self
    }

    /// Appends vertices that have no edges.
    pub(crate) fn add_isolated(&mut self, added: Vec<String>) -> Result<()> {
        if added.is_empty() {
            return Ok(());
        }
        self.reading.added_vertices += added.len();
        let (old, size) = (&self.matrix, self.vertices() + added.len());
        check_room::<u8>(2 * STRING_BYTES * size + size_of::<(u32, f64)>() * old.columns().len())?;
        let matrix = if old.imaginary().is_some() {
            SparseMatrix::from_complex_entries(size, old.entries())
        } else {
            let mut offsets = old.offsets().to_vec();
            offsets.resize(size + 1, old.columns().len());
            SparseMatrix::from_csr(offsets, old.columns().to_vec(), old.values().map(<[_]>::to_vec))
        };
        let matrix = matrix.map_err(FileError::graph)?;
        if self.graph.is_ok() {
            self.graph = Ok(Graph::from_matrix(matrix.clone()).map_err(FileError::graph)?);
        }
        if let Some(Ok(arcs)) = &mut self.arcs {
            *arcs = DirectedGraph::from_matrix(matrix.clone()).map_err(FileError::graph)?;
        }
        let names = (0..old.size()).map(|vertex| self.axis.ids.name(vertex)).chain(added).collect();
        let ids = Ids::Names { names, numeric: self.axis.ids.is_numeric(), ordered: false };
        self.axis = Axis { path: self.axis.path.take(), ..Axis::new(size, ids) };
        self.matrix = matrix;
        Ok(())
    }
}

impl From<Graph> for LabelledGraph {
    fn from(graph: Graph) -> Self {
        Self::new(graph, Ids::Numbered { first: 0 })
    }
}

impl From<DirectedGraph> for LabelledGraph {
    fn from(graph: DirectedGraph) -> Self {
        Self::with_arcs(graph.matrix().clone(), Ok(graph), Ids::Numbered { first: 0 })
    }
}

/// Names the first entry that is negative or complex.
fn unfit_weight(matrix: &SparseMatrix, ids: &Ids) -> Option<FileError> {
    let (from, to, weight) = matrix.entries().find(|(_, _, weight)| weight.re < 0.0 || weight.im != 0.0)?;
    Some(fault!(
        NotAGraph,
        "entry ({}, {}) is {}, and a Laplacian needs weights that are not {}; \
         --shift adjacency takes the matrix as it is",
        ids.show(from),
        ids.show(to),
        plain(weight),
        if weight.im == 0.0 { "negative" } else { "complex" }
    ))
}

/// Restates an error in the file's own names and numbering.
pub(crate) fn describe(error: GraphError, ids: &Ids) -> FileError {
    match error {
        GraphError::NotHermitian { row, column, value, mirror, .. } => {
            let (row, column) = (ids.show(row), ids.show(column));
            let property = if value.im == 0.0 && mirror.im == 0.0 { "symmetric" } else { "Hermitian" };
            fault!(
                NotSymmetric,
                "the matrix is not {property}: entry ({row}, {column}) is {} but entry \
                 ({column}, {row}) is {}; combine the two directions with --symmetrize max, \
                 mean or sum, or keep them apart with --graph directed:FILE",
                plain(value),
                plain(mirror)
            )
        }
        GraphError::NotFinite { row, column, value, .. } => {
            let (row, column) = (ids.show(row), ids.show(column));
            fault!(NotFinite, "entry ({row}, {column}) is {value}; it must be a finite number")
        }
        other => FileError::graph(other),
    }
}

/// A value for a message, without an imaginary part of zero.
pub(crate) fn plain(value: Complex64) -> String {
    let short = |x: f64| format!("{x:?}").trim_end_matches(".0").to_owned();
    if value.im == 0.0 {
        return short(value.re);
    }
    format!("{}{}{}i", short(value.re), if value.im < 0.0 { '-' } else { '+' }, short(value.im.abs()))
}
