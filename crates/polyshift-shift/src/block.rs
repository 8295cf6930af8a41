//! The parts of a shift that the ranks of a cluster hold.

use polyshift_graph::{Graph, SparseMatrix};
use polyshift_kernel::Stored;
use polyshift_poly::Interval;

use crate::{Shift, ShiftError, ShiftKind};

/// The rows and columns of a shift that belong to one part of a partitioned graph.
///
/// `weights` joins the part's own vertices, `degrees` are theirs in the whole graph (unused for an adjacency matrix),
/// and `bounds` hold the spectrum of the whole shift.
pub fn diagonal_block(
    weights: SparseMatrix,
    kind: ShiftKind,
    degrees: Vec<f64>,
    bounds: Interval,
) -> Result<Shift, ShiftError> {
    if kind == ShiftKind::Adjacency {
        weights.check_hermitian()?;
        return Ok(Shift::block(Stored::new(weights, kind, Vec::new()), bounds));
    }
    let own = Graph::from_matrix(weights)?;
    let covers = |(whole, own): (&f64, f64)| whole.is_finite() && *whole >= own * (1.0 - 1e-9);
    if degrees.len() != own.vertices() || !degrees.iter().zip(own.degrees()).all(covers) {
        return Err(ShiftError::Misuse("a block needs each vertex's degree in the whole graph"));
    }
    Ok(Shift::block(Stored::new(own.matrix().clone(), kind, degrees), bounds))
}

/// The matrix that a shift was made from, and how; `None` if it is matrix-free.
pub fn weights_of(shift: &Shift) -> Option<(&SparseMatrix, ShiftKind)> {
    shift.factors[0].action.stored().map(|stored| (&stored.matrix, stored.kind))
}

/// What a [`LocalMachine`](polyshift_kernel::LocalMachine) divides this shift's weights by in its self-adjoint inner product, to keep them near 1.
/// The sums of several blocks can be added once each is multiplied by its own.
pub fn metric_unit(shift: &Shift) -> f64 {
    shift.factors[0].action.metric().and_then(|weights| weights.first().copied()).unwrap_or(1.0)
}
