use polyshift_precond::NearInverse;
use polyshift_shift::machine::{Precision, Sum, Vector};

use crate::{SolveError, System};

/// H·G for a Krylov method, in units that keep every square in range. With G on the right, the residual is that of H.
pub(super) struct Operator {
    pub(super) g: Option<NearInverse>,
    /// A power of two near ‖H‖.
    pub(super) size: f64,
}

impl Operator {
    /// Where G·v is to be kept; nowhere if there is no G.
    pub(super) fn home(&self, system: &mut System<'_>, precision: Precision) -> Result<Option<Vector>, SolveError> {
        self.g.as_ref().map(|_| system.vector_in(precision)).transpose()
    }

    /// Writes the image of v to `out`, and returns the change of x that has that image under H.
    pub(super) fn apply(
        &self,
        system: &mut System<'_>,
        out: Vector,
        v: Vector,
        home: Option<Vector>,
    ) -> Result<Sum, SolveError> {
        let (scale, source) = match self.g.as_ref().zip(home) {
            Some((g, z)) => system.precondition(g, z, 1.0, v, Sum::zero()).map(|()| (1.0, z))?,
            None => (self.size.recip(), v),
        };
        system.apply_onto(out, scale, source, Sum::zero())?;
        Ok(scale * source)
    }
}
