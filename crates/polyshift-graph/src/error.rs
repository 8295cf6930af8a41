//! Why a graph or a matrix could not be built.

use num_complex::Complex64;

use crate::{MAX_ENTRIES, MAX_VERTICES, OutOfMemory};

/// Why a graph or a matrix could not be built. Vertices, rows and columns count from 0.
#[derive(Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// There are no vertices.
    #[error("a graph or matrix needs at least one vertex")]
    Empty,

    /// There are more than [`MAX_VERTICES`] vertices.
    #[error(
        "{vertices} vertices exceed the limit of {MAX_VERTICES}; \
         if the graph is a product, keep one shift per factor"
    )]
    #[non_exhaustive]
    TooManyVertices {
        /// The number asked for, saturating at `usize::MAX`.
        vertices: usize,
    },

    /// There would be more than [`MAX_ENTRIES`] stored entries.
    #[error("{entries} or more stored entries exceed the limit of {MAX_ENTRIES}; use a sparser graph")]
    #[non_exhaustive]
    TooManyEntries {
        /// A lower bound on the number needed.
        entries: usize,
    },

    /// The sizes are within the limits, but the memory is not there.
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),

    /// An entry or an edge lies outside the matrix.
    #[error("({row}, {column}) is out of range: there are {size} vertices, numbered from 0")]
    #[non_exhaustive]
    OutOfRange {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The size of the matrix.
        size: usize,
    },

    /// An entry is NaN or infinite, or overflowed when entries were added.
    #[error("entry ({row}, {column}) is {value}; entries must be finite")]
    #[non_exhaustive]
    NotFinite {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The part that is not finite.
        value: f64,
    },

    /// The matrix is not square.
    #[error("the matrix is {rows} × {columns}; it must be square")]
    #[non_exhaustive]
    NotSquare {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        columns: usize,
    },

    /// An entry differs from the conjugate of its mirror image.
    #[error(
        "the matrix is not symmetric (Hermitian): entry ({row}, {column}) is {} but entry \
         ({column}, {row}) is {}; symmetrize it by max, mean or sum with `symmetrized`, or keep its \
         directions with `DirectedGraph` or `Shift::from_directed_matrix`",
        plain(*.value), plain(*.mirror)
    )]
    #[non_exhaustive]
    NotHermitian {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The entry.
        value: Complex64,
        /// The entry at (`column`, `row`).
        mirror: Complex64,
    },

    /// An edge is listed more than once, with different weights.
    #[error(
        "the edge between {from} and {to} is listed with weights {first} and {second}; list it \
         once, or build a matrix and symmetrize it by max, mean or sum"
    )]
    #[non_exhaustive]
    ConflictingWeights {
        /// One end of the edge.
        from: usize,
        /// The other end.
        to: usize,
        /// The weight listed first.
        first: f64,
        /// The weight that disagrees with it.
        second: f64,
    },

    /// An arc is listed more than once, with different weights.
    #[error(
        "the arc from {from} to {to} is listed with weights {first} and {second}; list it once, with their sum if they add"
    )]
    #[non_exhaustive]
    ConflictingArcs {
        /// Its tail.
        from: usize,
        /// Its head.
        to: usize,
        /// The weight listed first.
        first: f64,
        /// The weight that disagrees with it.
        second: f64,
    },

    /// A graph was given a negative weight.
    #[error(
        "the edge between {from} and {to} has the negative weight {weight}, which a Laplacian \
         does not allow; use the matrix as a general shift"
    )]
    #[non_exhaustive]
    NegativeWeight {
        /// One end of the edge.
        from: usize,
        /// The other end.
        to: usize,
        /// The weight.
        weight: f64,
    },

    /// A graph was given complex weights.
    #[error("the weights of a graph must be real; use the complex matrix as a general shift")]
    ComplexWeights,

    /// [`Symmetrize::Max`](crate::Symmetrize::Max) was asked of a complex matrix.
    #[error("complex entries have no maximum; symmetrize by mean or sum")]
    ComplexMaximum,

    /// A point has a NaN or infinite coordinate.
    #[error("point {point} has the coordinate {value}; coordinates must be finite")]
    #[non_exhaustive]
    PointNotFinite {
        /// The index of the point.
        point: usize,
        /// The coordinate.
        value: f64,
    },

    /// An argument is outside its range, or does not fit the others.
    #[error("{message}")]
    #[non_exhaustive]
    InvalidArgument {
        /// The argument, its value and what is allowed.
        message: String,
    },
}

/// The message, because this is the form that `main` prints.
impl std::fmt::Debug for GraphError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self}")
    }
}

impl GraphError {
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::InvalidArgument { message: message.into() }
    }
}

fn plain(value: Complex64) -> String {
    if value.im == 0.0 { value.re.to_string() } else { value.to_string() }
}
