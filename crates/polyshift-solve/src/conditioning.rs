//! From a residual to a bound on the error.

use polyshift_shift::Provenance;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditioning {
    pub(crate) provenance: Provenance,
    /// A bound on ‖H‖.
    pub(crate) size: f64,
    /// A bound on size·‖H⁻¹‖; infinite if h may vanish.
    pub(crate) number: f64,
    /// A bound on the rounding error of H·x, in units of ε‖x‖/‖H⁻¹‖.
    pub(crate) rounding: f64,
    /// An estimate of that error, in units of ε·size·‖x‖.
    pub(crate) noise: f64,
    /// Whether the shifts, h and all values on the way stay far from the ends of the range of `f32`.
    pub(crate) moderate: bool,
}

impl Conditioning {
    /// Whether a residual computed in `f32` can be trusted at this tolerance.
    pub(crate) fn suits_single(&self, tolerance: f64) -> bool {
        self.moderate && 4.0 * f64::from(f32::EPSILON) * self.noise * self.number <= tolerance
    }

    /// A bound on ‖x − H⁻¹y‖/‖H⁻¹y‖, from ‖y − Hx‖/‖y‖ and the growth size·‖x‖/‖y‖.
    ///
    /// The error is at most ‖H⁻¹‖ times the residual and what rounding hides in it. The solution is at least ‖x‖ less
    /// the error, and at least ‖y‖/‖H‖. All are in units of ‖y‖/size here.
    pub(crate) fn error(&self, residual: f64, growth: f64, epsilon: f64) -> f64 {
        const SUMS: f64 = 1e-6;
        let error = (self.number * residual + self.rounding * epsilon * growth) * (1.0 + SUMS);
        error / (growth * (1.0 - SUMS) - error).max(1.0)
    }
}
