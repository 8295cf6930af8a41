//! Denoising and filling gaps by penalising roughness.

use std::array;
use std::ops::Range;

use polyshift_poly::{Complex, Polynomial, variables};
use polyshift_shift::{Shifts, Signal, Value};
use polyshift_solve::{Filter, Filtering, Solution, SolveError};

use crate::choice::choose;
use crate::error::{check, check_non_negative};
use crate::readings::{Readings, Wide};
use crate::{Denoised, Domain, TaskError};

/// The sizes of Sₖᵖ that leave room in f64 for a penalty to match.
const NORMS: Range<f64> = 1e-250..1e250;

/// Tikhonov denoising: the x that minimises ‖x − y‖² + Σ γₖ·xᵀSₖᵖx, which is h(S)⁻¹y for h = 1 + Σ γₖtₖᵖ.
///
/// ```
/// use polyshift::prelude::*;
///
/// let line = Graph::path(3)?;
/// let x = Tikhonov::new(&line).order(1).penalties([1.0]).denoise(&[8.0, 0.0, 0.0])?;
/// assert!((x[0] - 5.0_f64).abs() < 1e-6);
///
/// let x = Tikhonov::new(&line).fill(&[1.0, f64::NAN, 3.0])?;
/// assert!((x[1] - 2.0).abs() < 1e-6);
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// Penalties that are not given are chosen from the noisy signal alone; see [`Choice`](crate::Choice). All channels
/// share them, so channels in different units should be denoised one at a time.
///
/// A NaN is a missing reading. The mask M of readings does not commute with the shifts, so (M + Σ γₖSₖᵖ)x = My is then
/// solved by preconditioned conjugate gradients, with no certificate. Signals in `f32` are solved in `f64` and rounded,
/// because a strong penalty amplifies rounding error.
#[derive(Clone, Debug)]
pub struct Tikhonov<const D: usize> {
    pub(crate) shifts: Shifts<D>,
    pub(crate) order: u32,
    pub(crate) noise: Option<f64>,
    pub(crate) seed: u64,
    penalties: Option<[f64; D]>,
    tolerance: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Observed {
    Smoothed,
    Kept,
}

impl<const D: usize> Tikhonov<D> {
    /// Denoising of order 2 on a graph, on a tuple of graphs with one for each axis of the signal, or on any shifts.
    pub fn new(domain: impl Domain<D>) -> Self {
        Self { shifts: domain.to_shifts(), order: 2, noise: None, seed: 0, penalties: None, tolerance: 1e-8 }
    }

    /// Sets p: 1 penalises slopes, and 2, the default, penalises curvature.
    pub fn order(self, order: u32) -> Self {
        Self { order, ..self }
    }

    /// Fixes the penalties γₖ, one for each shift.
    pub fn penalties(self, penalties: [f64; D]) -> Self {
        Self { penalties: Some(penalties), ..self }
    }

    /// Gives the standard deviation of the noise in each value. Penalties are then chosen by Stein's unbiased risk
    /// estimate (SURE) instead of generalized cross-validation (GCV).
    pub fn noise(self, deviation: f64) -> Self {
        Self { noise: Some(deviation), ..self }
    }

    /// Seeds the random probes with which penalties are chosen. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the relative residual of the last solve. The default is 1e-8.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Smooths the readings and fills the gaps between them.
    pub fn denoise<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Denoised<Y::Owned, D>, TaskError> {
        self.run(y, Observed::Smoothed)
    }

    /// Fills the gaps with the smoothest values that fit, and leaves every reading as it is.
    ///
    /// Only the ratios of the penalties matter here, so with one shift there is nothing to choose.
    pub fn fill<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Denoised<Y::Owned, D>, TaskError> {
        self.run(y, Observed::Kept)
    }

    /// Σ γₖSₖᵖ.
    pub(crate) fn penalty(&self, penalties: [f64; D]) -> Filter<D> {
        let terms = variables::<D>().into_iter().zip(penalties).map(|(t, gamma)| gamma * t.pow(self.order));
        self.shifts.filter(terms.fold(Polynomial::<D>::default(), |sum, term| sum + term))
    }

    /// A bound on ‖Sₖᵖ‖ for each shift. Times γₖ it is the *strength* of a penalty, which has no units.
    pub(crate) fn norms(&self) -> [f64; D] {
        self.shifts.spectrum().cube().axes().map(|axis| axis.magnitude().powi(self.order as i32))
    }

    /// The penalties of these strengths. A shift that is zero gets none.
    pub(crate) fn of_strengths(&self, strengths: [f64; D]) -> [f64; D] {
        let norms = self.norms();
        array::from_fn(|k| if NORMS.contains(&norms[k]) { strengths[k] / norms[k] } else { 0.0 })
    }

    fn run<Y: Signal + ?Sized>(&self, y: &Y, observed: Observed) -> Result<Denoised<Y::Owned, D>, TaskError> {
        if Y::Value::COMPLEX { self.run_in::<Complex<f64>, Y>(y, observed) } else { self.run_in::<f64, Y>(y, observed) }
    }

    fn run_in<T: Wide, Y: Signal + ?Sized>(
        &self,
        y: &Y,
        observed: Observed,
    ) -> Result<Denoised<Y::Owned, D>, TaskError> {
        self.check_parameters()?;
        let readings = Readings::<T>::of(y, &self.shifts)?;
        if self.penalties.is_none() || readings.gaps() > 0 {
            self.check_shifts()?;
        }
        if self.penalties == Some([0.0; D]) && readings.gaps() > 0 {
            return Err(TaskError::NoPenalty);
        }
        let (penalties, choice) = match self.penalties {
            Some(penalties) => (penalties, None),
            None if observed == Observed::Kept && (D == 1 || readings.gaps() == 0) => {
                (self.of_strengths([1.0; D]), None)
            }
            None => choose(self, &readings)?,
        };
        let solution = self.solve(penalties, &readings, observed)?;
        let solution = solution.map(|x| y.with_values(x.into_iter().map(|x| Value::from_complex(x.into())).collect()));
        Ok(Denoised { solution, penalties, choice, gaps: readings.gaps() })
    }

    fn solve<T: Wide>(
        &self,
        penalties: [f64; D],
        y: &Readings<T>,
        observed: Observed,
    ) -> Result<Solution<Vec<T>>, SolveError> {
        let penalty = self.penalty(penalties).tolerance(self.tolerance);
        if observed == Observed::Smoothed && y.gaps() == 0 {
            return (self.shifts.filter(1.0) + penalty).solve(&y.values);
        }
        let masked = penalty.masked(&y.observed)?;
        if observed == Observed::Kept {
            return masked.fill(&y.values);
        }
        let x = masked.denoise(&y.values)?;
        // Under a weak penalty the gaps hardly show in the residual. The exact x is the smoothest signal through its
        // own values at the readings, and that equation for the gaps does not depend on the strength.
        let strength: f64 = penalties.iter().zip(self.norms()).map(|(gamma, norm)| gamma * norm).sum();
        if strength < 1.0 { masked.fill(&x) } else { Ok(x) }
    }

    fn check_parameters(&self) -> Result<(), TaskError> {
        self.shifts.spectrum().check_real("a smoothness penalty")?;
        check("order", self.order.into(), matches!(self.order, 1 | 2), "1 or 2")?;
        check("tolerance", self.tolerance, self.tolerance > 0.0 && self.tolerance < 1.0, "above 0 and below 1")?;
        check_non_negative("noise level", self.noise.unwrap_or(0.0))?;
        self.penalties.into_iter().flatten().try_for_each(|gamma| check_non_negative("penalty", gamma).map(drop))
    }

    /// Choosing penalties and filling gaps need every Sₖᵖ to be positive semidefinite, and of a size that f64 can hold.
    fn check_shifts(&self) -> Result<(), TaskError> {
        for ((axis, norm), shift) in self.shifts.spectrum().cube().axes().into_iter().zip(self.norms()).zip(1..) {
            let size = axis.magnitude();
            if size < 1e-300 {
                continue;
            }
            if self.order == 1 && axis.lower() < -1e-9 * size {
                return Err(TaskError::NegativeShift { shift, lower: axis.lower() });
            }
            if !NORMS.contains(&norm) {
                return Err(TaskError::ShiftScale { shift, size });
            }
        }
        Ok(())
    }
}
