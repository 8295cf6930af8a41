//! G = D⁻¹, for the diagonal D of H.

mod entries;
mod forecast;
mod proof;

use std::sync::Arc;

pub(crate) use entries::Affine;
use entries::{Axis, VERTICES_PER_TASK};
pub(crate) use forecast::{Obstacles, iterations};
pub use proof::{Host, Proof, prove};
use rayon::prelude::*;

use crate::preconditioner::{BuiltIn, Forecast, Kind};
use crate::{Matrix, NearInverse, PrecondError, Preconditioner};

/// Vectors that finding and loading the diagonal reads or writes, for a single channel.
const SET_UP_STREAMS: f64 = 12.0;

/// Divides each value by the [diagonal](Matrix::diagonal) of H, which is Jacobi's preconditioner.
///
/// It takes the degrees out of the condition number, so it is the remedy for hubs and for weights that differ from one
/// part of a graph to another. It costs next to nothing to prepare or apply, and needs no messages.
///
/// With conjugate gradients it promises no count of iterations. With Chebyshev acceleration the count is proven
/// beforehand, for the shifts at hand and no others, and if h has degree 1 the plan also runs on vertex agents. The
/// proof is sharp where h has degree 1 and each shift's entries off the diagonal have one sign, as a Laplacian's do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Diagonal;

impl<const D: usize> Preconditioner<D> for Diagonal {
    fn name(&self) -> String {
        "diagonal".into()
    }

    fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError> {
        if h.is_whole() && Axis::all(h).iter().all(|axis| axis.stored.is_none()) {
            return Err(PrecondError::not_applicable("diagonal", "a shift whose entries are stored"));
        }
        let divisor = Affine::of(h).filter(|_| h.weights().is_none()).map(Affine::divisor);
        Ok(NearInverse::of_diagonal(reciprocals(h), divisor))
    }

    fn forecast(&self, h: &Matrix<'_, D>) -> Option<Forecast> {
        let iterations = iterations(h, Obstacles::of(h))?;
        Some(Forecast { set_up: SET_UP_STREAMS / h.lanes as f64, application: 0.0, iterations, is_fused: true })
    }

    fn kind(&self) -> Kind<'_, D> {
        Kind::BuiltIn(BuiltIn::Diagonal)
    }
}

/// The entries of D⁻¹.
pub(crate) fn reciprocals<const D: usize>(h: &Matrix<'_, D>) -> Arc<Vec<f64>> {
    // Where h(S) is only semidefinite, an entry may vanish. Any other of the right sign keeps G definite.
    let range = h.range();
    let typical = if range.magnitude() > 0.0 { range.magnitude().copysign(range.center()) } else { 1.0 };
    let mut entries = h.diagonal();
    let (is_directed, sign) = (h.spectrum.is_directed(), typical.signum());
    entries.par_chunks_mut(VERTICES_PER_TASK).flatten_iter().for_each(|entry| {
        // A directed H has no sign to keep, and its G need only be invertible.
        let size = if is_directed { entry.abs() - 1e-14 * typical.abs() } else { *entry * sign };
        *entry = if size >= f64::MIN_POSITIVE { *entry } else { typical }.recip();
    });
    Arc::new(entries)
}
