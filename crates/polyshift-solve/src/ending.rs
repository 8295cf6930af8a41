//! The end of a run: x is handed over, and what is reported is made true of the x that was handed over.

use polyshift_shift::machine::{Format, Precision};
use polyshift_shift::{ShiftError, Shifts, Value};

use crate::conditioning::Conditioning;
use crate::driver::{Course, Goal};
use crate::equations::Equations;
use crate::error::Cause;
use crate::{SolveError, System, exact};

/// A residual is computed again in higher precision if its own rounding may be this many tolerances.
const SUSPECT: f64 = 100.0;

pub(crate) struct Ending<'a, const D: usize> {
    pub(crate) conditioning: Conditioning,
    /// That of the signal, before any widening.
    pub(crate) format: &'a Format,
    pub(crate) tolerance: f64,
    pub(crate) goal: Goal,
    pub(crate) equations: Equations<'a>,
    /// The shifts, if their rows are at hand.
    pub(crate) whole: Option<&'a Shifts<D>>,
}

impl<const D: usize> Ending<'_, D> {
    /// Stores x, corrects the course, and returns the bound on the error. An x that overflows is emptied.
    pub(crate) fn finish<T: Value>(
        &self,
        system: &mut System<'_>,
        course: &mut Course,
        x: &mut Vec<T>,
    ) -> Result<Option<f64>, SolveError> {
        match system.engine.store(system.x(), T::reals_mut(x)).map_err(ShiftError::from) {
            Err(ShiftError::Overflow) if course.cause.is_some() => {
                x.clear();
                return Ok(None);
            }
            stored => stored?,
        }
        if let Goal::Estimate = self.goal {
            return Ok(None);
        }
        let claimed =
            matches!(self.goal, Goal::Tolerance { .. }) && course.cause.is_none() && course.residual <= self.tolerance;
        let underflows = self.may_underflow();
        if underflows || self.format.precision() != system.precision {
            system.engine.load(system.x(), T::reals(x))?;
            system.written(system.x())?;
            course.residual = system.true_residual()?;
        }
        let (mut residuals, growths) = (system.residuals(), system.growths(self.conditioning.size)?);
        let epsilon = system.precision.epsilon();
        let noise = epsilon * self.conditioning.noise * growths.iter().copied().fold(0.0, f64::max);
        if let Some(shifts) =
            self.whole.filter(|_| course.residual <= self.tolerance && noise > SUSPECT * self.tolerance)
        {
            let [mut y, mut x] = [(); 2].map(|()| vec![0.0; shifts.vertices() * system.lanes]);
            system.engine.read(system.y, &mut y)?;
            system.engine.read(system.x(), &mut x)?;
            if let Some(residual) = exact::residual(shifts, self.equations, &y, &x) {
                residuals = system.by_channel(&residual);
                course.residual = residuals.iter().copied().fold(0.0, f64::max);
            }
        }
        course.history.last_mut().into_iter().for_each(|last| last.1 = course.residual);
        if claimed && course.residual > self.tolerance {
            if underflows {
                return Err(SolveError::Underflow);
            }
            course.cause = Some(Cause::Stalled);
        }
        let errors = residuals.into_iter().zip(growths).map(|(r, growth)| self.conditioning.error(r, growth, epsilon));
        Ok(errors.map(|error| error.is_finite().then_some(error)).try_fold(0.0, |worst, error| Some(error?.max(worst))))
    }

    /// x is no smaller than y/‖H‖. Digits of it are lost if that is within a mantissa of the least normal number.
    fn may_underflow(&self) -> bool {
        let least = if self.format.precision() == Precision::Single { 1e-30 } else { 1e-290 };
        self.format.magnitudes().iter().any(|&magnitude| magnitude > 0.0 && magnitude / self.conditioning.size < least)
    }
}
