//! The choice between the two bounds on the error of a fit at every vertex.

use polyshift_shift::machine::Family;

use super::bound::Barrier;
use super::fit::Fit;
use super::flow::Flow;
use crate::SolveError;

/// With gaps, the first solve's residual is within these shares of the tolerance.
const FIRST_SHARE: [f64; 2] = [1e-3, 0.1];

pub(super) enum Proof<'a> {
    Flow(&'a Flow<'a>),
    Barrier(Barrier<'a>),
    Absent,
}

impl<'a> Proof<'a> {
    pub(super) fn new<const D: usize, F: Family<D>>(fit: &'a Fit<'_, D, F>) -> Result<Self, SolveError> {
        Ok(match &fit.flow {
            Some(flow) => Self::Flow(flow),
            None => Barrier::new(fit)?.map_or(Self::Absent, Self::Barrier),
        })
    }

    pub(super) fn exists(&self) -> bool {
        !matches!(self, Self::Absent)
    }

    /// The relative residual to ask of the first solve, as a share of the tolerance. The `loads` are the norms of each
    /// channel's right-hand side.
    pub(super) fn first_share<const D: usize, F: Family<D>>(
        &self,
        fit: &Fit<'_, D, F>,
        loads: impl Iterator<Item = f64>,
    ) -> f64 {
        match self {
            _ if fit.is_even => 1.0,
            Self::Flow(flow) => flow.provable(loads).min(FIRST_SHARE[1]),
            Self::Barrier(barrier) => barrier.provable(fit, loads).clamp(FIRST_SHARE[0], FIRST_SHARE[1]),
            Self::Absent => FIRST_SHARE[1],
        }
    }

    /// For each channel, a bound on the error of any real of x. It may be infinite.
    pub(super) fn largest_errors<const D: usize, F: Family<D>>(
        &self,
        fit: &Fit<'_, D, F>,
        [y, x, residual]: [&[f64]; 3],
    ) -> Result<Vec<f64>, SolveError> {
        match self {
            Self::Flow(flow) => Ok(flow.largest_errors(&fit.passes, [y, x, residual])),
            Self::Barrier(barrier) => barrier.largest_errors(fit, [y, x, residual]),
            Self::Absent => Ok(vec![f64::INFINITY; fit.passes.channels]),
        }
    }
}
