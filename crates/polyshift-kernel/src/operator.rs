//! What one shift does to a vector: stored rows, or a user's own code.

use std::fmt;
use std::sync::Arc;

use polyshift_graph::SparseMatrix;

use crate::loops::prefetch;

/// A real symmetric operator that is applied by your own code. `Shift::from_operator` makes a shift of it.
pub trait Operator: Send + Sync {
    /// The number of vertices.
    fn vertices(&self) -> usize;

    /// Writes S·`x` to `out`. Both have one value per vertex, and `out` starts at zero.
    fn apply(&self, x: &[f64], out: &mut [f64]);
}

/// Which matrix of a graph with weights W and degrees D serves as its shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum ShiftKind {
    /// W.
    Adjacency,
    /// D − W.
    Combinatorial,
    /// I − D^(−½) W D^(−½), with 0 on the diagonal at an isolated vertex.
    Normalized,
    /// I − D⁻¹W, with 0 on the diagonal at an isolated vertex.
    RandomWalk,
}

/// How one shift is applied.
#[derive(Clone)]
pub enum Action {
    /// From its rows.
    Stored(Stored),
    /// By a user's code.
    MatrixFree {
        /// The code.
        operator: Arc<dyn Operator>,
        /// Its size, asked once.
        vertices: usize,
    },
}

impl Action {
    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        match self {
            Self::Stored(stored) => stored.size(),
            Self::MatrixFree { vertices, .. } => *vertices,
        }
    }

    /// The rows, unless it is matrix-free.
    pub fn stored(&self) -> Option<&Stored> {
        match self {
            Self::Stored(stored) => Some(stored),
            Self::MatrixFree { .. } => None,
        }
    }

    /// Whether it has complex entries.
    pub fn is_complex(&self) -> bool {
        self.stored().is_some_and(Stored::is_complex)
    }

    /// The weights of the inner product in which the shift is self-adjoint, unless they are all equal.
    pub fn metric(&self) -> Option<Vec<f64>> {
        self.stored().filter(|stored| stored.kind == ShiftKind::RandomWalk).map(Stored::positive_degrees)
    }

    /// A Hermitian shift with the same eigenvalues.
    pub fn hermitian(&self) -> Self {
        match self {
            Self::Stored(stored) if stored.kind == ShiftKind::RandomWalk => {
                Self::Stored(stored.as_kind(ShiftKind::Normalized))
            }
            other => other.clone(),
        }
    }
}

impl fmt::Debug for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stored(stored) => write!(f, "{:?} on {} vertices", stored.kind, stored.size()),
            Self::MatrixFree { vertices, .. } => write!(f, "matrix-free on {vertices} vertices"),
        }
    }
}

/// A shift as its graph's own matrix and a rule, so that taking a Laplacian copies no edges.
#[derive(Clone)]
pub struct Stored {
    /// The weights of the edges.
    pub matrix: SparseMatrix,
    /// The rule.
    pub kind: ShiftKind,
    /// Empty for an adjacency matrix.
    pub degrees: Arc<[f64]>,
    /// d^(−½) at each vertex, for the two normalized kinds.
    inverse_roots: Arc<[f64]>,
    /// Whether each degree is the length of its row, which spares a walk in scattered order one cache miss a row.
    degrees_are_lengths: bool,
}

impl Stored {
    /// `degrees` may exceed the sums of the rows, if these are part of a larger graph.
    pub fn new(matrix: SparseMatrix, kind: ShiftKind, degrees: Vec<f64>) -> Self {
        let inverse_roots = match kind {
            ShiftKind::Normalized | ShiftKind::RandomWalk => {
                degrees.iter().map(|&degree| if degree > 0.0 { degree.sqrt().recip() } else { 0.0 }).collect()
            }
            ShiftKind::Adjacency | ShiftKind::Combinatorial => Arc::default(),
        };
        let lengths = matrix.offsets().windows(2).map(|ends| (ends[1] - ends[0]) as f64);
        let degrees_are_lengths = lengths.eq(degrees.iter().copied());
        Self { matrix, kind, degrees: degrees.into(), inverse_roots, degrees_are_lengths }
    }

    /// Only between the two normalized kinds, which keep the same tables.
    pub(crate) fn as_kind(&self, kind: ShiftKind) -> Self {
        Self { kind, ..self.clone() }
    }

    /// The number of vertices.
    #[inline]
    pub fn size(&self) -> usize {
        self.matrix.size()
    }

    /// Whether it has complex entries.
    pub fn is_complex(&self) -> bool {
        self.matrix.imaginary().is_some()
    }

    /// Where a row lies among the entries of the matrix.
    #[inline]
    pub fn span(&self, row: usize) -> std::ops::Range<usize> {
        let offsets = self.matrix.offsets();
        offsets[row]..offsets[row + 1]
    }

    #[inline]
    fn degree(&self, row: usize) -> f64 {
        if self.degrees_are_lengths { self.span(row).len() as f64 } else { self.degrees[row] }
    }

    /// For a walk through `rows` in an order of its own: starts to load the rows that follow the one at `at`.
    #[inline]
    pub(crate) fn read_ahead(&self, rows: &[u32], at: usize) {
        if let Some(&later) = rows.get(at + 32) {
            prefetch(self.matrix.offsets().as_ptr().wrapping_add(later as usize));
            if !self.degrees_are_lengths {
                prefetch(self.degrees.as_ptr().wrapping_add(later as usize));
            }
        }
        if let Some(&sooner) = rows.get(at + 16) {
            let span = self.span(sooner as usize);
            prefetch(self.matrix.columns().as_ptr().wrapping_add(span.start));
            prefetch(self.matrix.columns().as_ptr().wrapping_add(span.end));
        }
    }

    /// The part of the diagonal that does not come from a stored entry.
    #[inline]
    pub fn diagonal(&self, row: usize) -> f64 {
        match self.kind {
            ShiftKind::Adjacency => 0.0,
            ShiftKind::Combinatorial => self.degree(row),
            ShiftKind::Normalized | ShiftKind::RandomWalk => f64::from(self.degree(row) > 0.0),
        }
    }

    /// Columns and real parts of a row, to which `diagonal` is added.
    #[inline]
    pub fn entries(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + '_ {
        let (columns, weights) = (self.matrix.columns(), self.matrix.values());
        self.span(row).map(move |entry| {
            let column = columns[entry] as usize;
            let weight = weights.map_or(1.0, |weights| weights[entry]);
            let value = match self.kind {
                ShiftKind::Adjacency => weight,
                ShiftKind::Combinatorial => -weight,
                ShiftKind::Normalized => -weight * self.inverse_roots[row] * self.inverse_roots[column],
                ShiftKind::RandomWalk => -weight / self.degree(row),
            };
            (column, value)
        })
    }

    /// Imaginary parts of a row, in the order of `entries`; empty for a real matrix.
    pub fn imaginary(&self, row: usize) -> &[f64] {
        self.matrix.imaginary().map_or(&[], |parts| &parts[self.span(row)])
    }

    /// An isolated vertex is coupled to nothing, so any weight will do there; the largest keeps the range narrow.
    pub fn positive_degrees(&self) -> Vec<f64> {
        let largest = self.degrees.iter().copied().reduce(f64::max).filter(|&largest| largest > 0.0).unwrap_or(1.0);
        self.degrees.iter().map(|&degree| if degree > 0.0 { degree } else { largest }).collect()
    }

    /// The most stored entries in a row.
    pub fn longest_row(&self) -> usize {
        self.matrix.offsets().windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0)
    }
}
