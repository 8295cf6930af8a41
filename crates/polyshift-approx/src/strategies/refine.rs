//! Refines a quadrature until a series' coefficients settle.

use std::array;

use polyshift_poly::{Chebyshev, Cube};

use crate::grid::{MAX_SAMPLES, Tensor, count, oversampled};
use crate::{ApproxError, Target};

/// Coefficients that change by no more than this, relative to the function, have settled.
pub(super) const SETTLED: f64 = 1e-13;
/// The change accepted at the finest grid. Across a jump, quadrature converges only like 1/N.
pub(super) const ROUGHLY_SETTLED: f64 = 2e-3;

/// A series' coefficients by one quadrature rule.
pub(super) struct Estimate<const D: usize> {
    pub(super) coefficients: Tensor<D>,
    /// The largest sample.
    pub(super) scale: f64,
    /// The change, relative to `scale`, at which refining stops.
    pub(super) settled: f64,
}

/// The limits of a refinement.
pub(super) struct Refinement {
    pub(super) max_nodes: usize,
    /// The relative change that is still accepted when no finer grid is allowed.
    pub(super) accepted: f64,
}

impl Refinement {
    /// Calls `estimate` with ever more nodes per axis until two answers agree.
    pub(super) fn run<const D: usize>(
        &self,
        cube: &Cube<D>,
        degrees: [usize; D],
        mut estimate: impl FnMut([usize; D]) -> Result<Estimate<D>, ApproxError>,
    ) -> Result<Estimate<D>, ApproxError> {
        let start = oversampled(cube, degrees, 1, 64, MAX_SAMPLES);
        let mut counts = start.map(|n| if n > 1 { n.max(4) } else { 1 });
        let mut coarse = estimate(counts)?;
        let mut change = if count(counts) == 1 { 0.0 } else { f64::INFINITY };
        while let Some(finer) = self.finer(counts) {
            let fine = estimate(finer)?;
            let pairs = coarse.coefficients.data.iter().zip(&fine.coefficients.data);
            change = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max) / fine.scale.max(f64::MIN_POSITIVE);
            // Samples that are all zero may have missed a narrow band, so they settle nothing.
            if change <= fine.settled && fine.scale > 0.0 {
                return Ok(fine);
            }
            (counts, coarse) = (finer, fine);
        }
        if change <= self.accepted {
            return Ok(coarse);
        }
        Err(ApproxError::Unsettled { change, samples: count(counts) })
    }

    /// About twice the nodes, or as many as the limits allow. The grids do not nest, since nested
    /// ones can misplace a jump in the same way and so agree.
    fn finer<const D: usize>(&self, counts: [usize; D]) -> Option<[usize; D]> {
        let grown =
            |factor: f64| array::from_fn(|k| if counts[k] > 1 { (factor * counts[k] as f64) as usize + 1 } else { 1 });
        let allowed = |finer: &[usize; D]| {
            *finer != counts && count(*finer) <= MAX_SAMPLES && finer.iter().all(|&n| n <= self.max_nodes)
        };
        [2.0, 1.5, 1.2].into_iter().map(grown).find(allowed)
    }
}

/// The relative rounding of samples as large as `scale`, below which coefficients cannot settle.
/// For 1/h it grows with the condition number of h.
pub(super) fn sampling_noise<const D: usize>(target: &Target<'_, D>, scale: f64) -> f64 {
    let norm = |h: &Chebyshev<D>| h.coefficients().iter().map(|c| c.abs()).sum::<f64>();
    target.denominator().map_or(0.0, |h| f64::EPSILON * norm(h) * scale)
}
