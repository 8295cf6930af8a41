//! Families of one shift.

use std::sync::Arc;

use polyshift_graph::{Graph, SparseMatrix};
use polyshift_kernel::{Action, Arrangement, Stored};
use polyshift_poly::Interval;

use crate::factor::Factor;
use crate::{Operator, Provenance, Shift, ShiftError, ShiftKind, Shifts};

/// The shifts of a graph.
pub trait GraphShifts {
    /// The shift of the given kind.
    fn shift(&self, kind: ShiftKind) -> Shift;

    /// The matrix of weights, W.
    fn adjacency(&self) -> Shift {
        self.shift(ShiftKind::Adjacency)
    }

    /// The combinatorial Laplacian, D − W.
    fn laplacian(&self) -> Shift {
        self.shift(ShiftKind::Combinatorial)
    }

    /// The normalized Laplacian, I − D^(−½) W D^(−½).
    fn normalized_laplacian(&self) -> Shift {
        self.shift(ShiftKind::Normalized)
    }

    /// The random-walk Laplacian, I − D⁻¹W. It is similar to a symmetric matrix without being one, and every bound
    /// pays for that with [`Spectrum::distortion`](crate::Spectrum::distortion).
    fn random_walk_laplacian(&self) -> Shift {
        self.shift(ShiftKind::RandomWalk)
    }

    /// Cannot be called. Without it, the compiler answers `graph.filter(h)` with advice about iterators.
    #[doc(hidden)]
    fn filter<H: mistake::OnAGraph>(&self, h: H) -> H::Filter
    where
        Self: Sized,
    {
        h.filter()
    }
}

mod mistake {
    #[diagnostic::on_unimplemented(
        message = "a filter is a polynomial of shifts, and a graph has several to choose from",
        label = "choose one first, as in `graph.laplacian().filter(…)`",
        note = "a graph also has `.normalized_laplacian()`, `.random_walk_laplacian()` and `.adjacency()`"
    )]
    pub trait OnAGraph {
        type Filter;

        fn filter(self) -> Self::Filter;
    }
}

impl GraphShifts for Graph {
    fn shift(&self, kind: ShiftKind) -> Shift {
        Shift::of(Factor::of_graph(self, kind))
    }
}

impl Shifts<1> {
    /// Any real symmetric or complex Hermitian matrix, with Gershgorin's bounds.
    pub fn from_matrix(matrix: SparseMatrix) -> Result<Self, ShiftError> {
        Ok(Self::of(Factor::of_matrix(matrix.to_hermitian()?)))
    }

    /// A matrix-free shift. You declare that it is symmetric and that its eigenvalues lie between `lower` and `upper`.
    /// For any other, see [`from_directed_operator`](Self::from_directed_operator).
    pub fn from_operator(operator: impl Operator + 'static, lower: f64, upper: f64) -> Result<Self, ShiftError> {
        let vertices = operator.vertices();
        Ok(Self::of(Factor {
            action: Action::MatrixFree { operator: Arc::new(operator), vertices },
            bounds: Interval::new(lower, upper)?,
            provenance: Provenance::Declared,
            closed_form: None,
            longest_row: vertices,
            reach: None,
        }))
    }

    pub(crate) fn block(stored: Stored, bounds: Interval) -> Self {
        let longest_row = stored.longest_row();
        let action = Action::Stored(stored);
        Self::of(Factor {
            action,
            bounds,
            provenance: Provenance::Declared,
            closed_form: None,
            longest_row,
            reach: None,
        })
    }

    pub(crate) fn of(factor: Factor) -> Self {
        Self::assemble([factor], Arrangement::Product)
    }
}
