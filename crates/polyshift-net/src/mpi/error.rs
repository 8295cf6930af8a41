use std::sync::Arc;

use num_complex::Complex64;
use polyshift_graph::GraphError;
use polyshift_shift::ShiftError;
use polyshift_shift::machine::MachineError;

/// Why shifts could not be distributed or applied. Rows and columns are numbered over the whole graph, from 0.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum MpiError {
    #[error(transparent)]
    Graph(#[from] GraphError),

    #[error(transparent)]
    Shift(#[from] ShiftError),

    /// What the other ranks get when one has failed.
    #[error("on rank {rank}: {message}")]
    #[non_exhaustive]
    OnRank { rank: usize, message: String },

    #[error("the ranks differ in {what}; every rank must be given the same")]
    #[non_exhaustive]
    Disagreement { what: &'static str },

    #[error(
        "rank {rank} owns the rows {start}..{end}, but its range must start at {expected} and not run backwards; the \
         ranks' ranges follow one another from 0"
    )]
    #[non_exhaustive]
    Ranges { rank: usize, start: usize, end: usize, expected: usize },

    #[error("entry ({row}, {column}) is {}; {remedy}", plain(*value))]
    #[non_exhaustive]
    Entry { row: usize, column: usize, value: Complex64, remedy: String },

    #[error(
        "the matrix is not symmetric (Hermitian): entry ({row}, {column}) is {} but entry ({column}, {row}) is \
         {}; list each edge in the rows of both its ends, with the same weight",
        plain(*value), plain(*mirror)
    )]
    #[non_exhaustive]
    NotHermitian { row: usize, column: usize, value: Complex64, mirror: Complex64 },

    #[error("{found} factors of the product are distributed; distribute the largest, and give every rank the others")]
    #[non_exhaustive]
    DistributedFactors { found: usize },

    #[error("shift {shift} does not divide its rows among the ranks as shift 1 does; give each rank one range for all")]
    #[non_exhaustive]
    RangesDiffer { shift: usize },

    #[error("shift {shift} is matrix-free, so it has no rows to divide among the ranks; give it as a matrix")]
    #[non_exhaustive]
    MatrixFree { shift: usize },

    #[error("the graph could not be cut into {parts} parts: {reason}")]
    #[non_exhaustive]
    Partition { parts: usize, reason: String },

    #[error("MPI can be initialised only once in a process; do all the work in one job")]
    AlreadyInitialised,
}

/// The message, because this is the form that `main` prints.
impl std::fmt::Debug for MpiError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self}")
    }
}

#[doc(hidden)]
impl From<MachineError> for MpiError {
    fn from(error: MachineError) -> Self {
        Self::Shift(error.into())
    }
}

impl From<MpiError> for ShiftError {
    fn from(error: MpiError) -> Self {
        match error {
            MpiError::Shift(error) => error,
            other => Self::Transport(Arc::new(other)),
        }
    }
}

#[doc(hidden)]
impl From<MpiError> for MachineError {
    fn from(error: MpiError) -> Self {
        ShiftError::from(error).into()
    }
}

fn plain(value: Complex64) -> String {
    if value.im == 0.0 { value.re.to_string() } else { value.to_string() }
}
