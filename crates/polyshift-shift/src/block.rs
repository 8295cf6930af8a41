//! The parts of a shift that the ranks of a cluster hold.

use polyshift_graph::SparseMatrix;
use polyshift_kernel::{Degree, Stored};
use polyshift_poly::Interval;

use crate::{Shift, ShiftError, ShiftKind};

/// The rows and columns of a shift that belong to one part of a partitioned graph.
///
/// `weights` joins the part's own vertices, `degrees` are theirs in the whole graph (unused for an adjacency matrix),
/// and `bounds` hold the spectrum of the whole shift.
pub fn diagonal_block(
    weights: SparseMatrix,
    kind: ShiftKind,
    degrees: &[Degree],
    bounds: Interval,
) -> Result<Shift, ShiftError> {
    weights.check_hermitian()?;
    if degrees.len() != weights.size() {
        return Err(ShiftError::Misuse("a block needs each vertex's degree in the whole graph"));
    }
    Ok(Shift::block(Stored::with_degrees(weights, kind, |row| degrees[row]), bounds))
}

/// The matrix that a shift was made from, and how; `None` if it is matrix-free.
pub fn weights_of(shift: &Shift) -> Option<(&SparseMatrix, ShiftKind)> {
    shift.factors[0].action.stored().map(|stored| (&stored.weights, stored.kind))
}

/// The square root of the degree that has the weight 1 in a local machine's self-adjoint inner product; `None` if any
/// weights will do. The sums of several blocks can be added once each is multiplied by the square of its own.
pub fn metric_unit(shift: &Shift) -> Option<f64> {
    let roots = shift.factors[0].action.stored().filter(|stored| stored.kind == ShiftKind::RandomWalk)?.roots();
    roots.clone().next()?.or_else(|| roots.flatten().reduce(f64::max))
}
