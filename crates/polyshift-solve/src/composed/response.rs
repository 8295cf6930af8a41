use polyshift_poly::Cube;
use polyshift_shift::machine::Family;

use crate::{Filter, Inverse, Ratio, SolveError};

/// What multiplies each joint eigenvector by a number: a filter, a ratio or a planned inverse.
pub trait Response<const D: usize> {
    /// That number, for the joint eigenvalue `point`. It is infinite at a pole, and for complex coefficients it is
    /// the modulus.
    fn response(&self, point: [f64; D]) -> Result<f64, SolveError>;

    /// The bounds on the spectrum of its shifts.
    fn cube(&self) -> Cube<D>;
}

impl<const D: usize, F: Family<D>> Response<D> for Filter<D, F> {
    fn response(&self, point: [f64; D]) -> Result<f64, SolveError> {
        match &self.route {
            Some(route) => route.response(point),
            None => self.symbol.form().map(|_| self.symbol.evaluate(point)),
        }
    }

    fn cube(&self) -> Cube<D> {
        *self.shifts().spectrum().cube()
    }
}

impl<const D: usize, F: Family<D>> Response<D> for Ratio<D, F> {
    fn response(&self, point: [f64; D]) -> Result<f64, SolveError> {
        self.check()?;
        if let Err(error @ SolveError::NotCommuting) = self.denominator().symbol.form() {
            return Err(error);
        }
        self.route.response(point)
    }

    fn cube(&self) -> Cube<D> {
        self.numerator().cube()
    }
}

impl<const D: usize, F: Family<D>> Response<D> for Inverse<D, F> {
    fn response(&self, point: [f64; D]) -> Result<f64, SolveError> {
        if self.has_diagonal() {
            return Err(SolveError::NotCommuting);
        }
        let above = self.before.as_ref().map_or(Ok(1.0), |before| before.response(point))?;
        let below = self.filter.response(point)?;
        Ok(if below == 0.0 && self.null.is_some() { 0.0 } else { above / below })
    }

    fn cube(&self) -> Cube<D> {
        self.filter.cube()
    }
}
