//! What one shift does to a vector: stored rows, or a user's own code.

use std::fmt;
use std::sync::Arc;

use crate::{ShiftKind, Stored};

/// A real operator that is applied by your own code. `Shift::from_operator` makes a shift of a symmetric one, and
/// `Shift::from_directed_operator` of any other.
pub trait Operator: Send + Sync {
    /// The number of vertices.
    fn vertices(&self) -> usize;

    /// Writes S·`x` to `out`. Both have one value per vertex, and `out` starts at zero.
    fn apply(&self, x: &[f64], out: &mut [f64]);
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
