//! Loose solves that start from the solution for the previous penalty.

use itertools::izip;
use polyshift_solve::SolveError;

use crate::penalty::Penalty;
use crate::readings::Readings;
use crate::space::Space;

const MAX_CORRECTIONS: usize = 4;
/// Solves with gaps or weights rest on factorizations and cycles that fail beyond this strength.
pub(crate) const STRONGEST: f64 = 1e13;

/// An approximation x to the solution of (W + P)x = b.
pub(crate) struct Fit {
    pub(crate) weights: Vec<f64>,
    pub(crate) load: Vec<f64>,
    pub(crate) x: Vec<f64>,
}

impl Fit {
    /// For b = Wy.
    pub(crate) fn to(y: &Readings, start: Vec<f64>) -> Self {
        Self { load: izip!(&y.weights, &y.values).map(|(w, y)| w * y).collect(), weights: y.weights.clone(), x: start }
    }

    /// b − Wx.
    pub(crate) fn misfit(&self) -> Vec<f64> {
        izip!(&self.load, &self.weights, &self.x).map(|(b, w, x)| b - w * x).collect()
    }

    /// Corrects x until the residual, which it returns, is `accuracy` times the misfit. Measured against b, it would
    /// depend on any offset in the readings, and overlook the gaps under a weak penalty.
    pub(crate) fn refine(
        &mut self,
        space: &Space<'_>,
        penalty: &Penalty,
        accuracy: f64,
    ) -> Result<Vec<f64>, SolveError> {
        let norm = |values: &[f64]| space.dot(values, values).sqrt();
        let (rounding, mut corrections) = (4.0 * f64::EPSILON * (1.0 + penalty.strength()), 0);
        loop {
            let (mut residual, pull) = (self.misfit(), space.family.apply(penalty, &self.x)?);
            let (misfit, pulled) = (norm(&residual), norm(&pull));
            izip!(&mut residual, pull).for_each(|(r, pull)| *r -= pull);
            let size = norm(&residual);
            // The two are equal at the solution, and either may be the nearer to it.
            let goal = accuracy * if misfit > 0.0 && pulled > 0.0 { misfit.min(pulled) } else { misfit.max(pulled) };
            let is_rounding = corrections > 0 && size <= rounding * norm(&self.x);
            if size <= 1.5 * goal || is_rounding || corrections == MAX_CORRECTIONS {
                return Ok(residual);
            }
            if corrections == 0 && size > 10.0 * norm(&self.load) {
                self.x.fill(0.0);
                continue;
            }
            let tolerance = (goal / size).max(1e-7).max(rounding).min(0.5);
            let correction = space.solve(penalty, &self.weights, &residual, tolerance)?;
            izip!(&mut self.x, correction).for_each(|(x, change)| *x += change);
            corrections += 1;
        }
    }
}
