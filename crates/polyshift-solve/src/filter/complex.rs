use num_complex::Complex64;
use polyshift_shift::machine::Family;
use polyshift_shift::{ShiftError, Shifts, Signal, Value};

use super::Filter;
use crate::{Solution, SolveError};

/// p(S) + i·q(S), for real polynomials p and q. It acts on complex signals.
#[derive(Clone, Debug)]
pub struct ComplexFilter<const D: usize, F = Shifts<D>> {
    pub(super) re: Filter<D, F>,
    pub(super) im: Filter<D, F>,
}

impl<const D: usize, F: Family<D>> ComplexFilter<D, F> {
    /// H·x.
    pub fn apply<X: Signal + ?Sized>(&self, x: &X) -> Result<X::Owned, SolveError> {
        Ok(x.with_values(self.combine(&x.values(), x.rows(), Complex64::I)?))
    }

    /// H⁻¹y = (p − i·q)(p² + q²)⁻¹y. The residual of the real solve in the middle is that of the whole.
    pub fn solve<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        if !Y::Value::COMPLEX {
            return Err(ShiftError::NeedsComplexSignal.into());
        }
        let values = y.values();
        self.re.shifts.survey(&values, y.rows())?;
        let middle = (&self.re * &self.re + &self.im * &self.im).solve(&values[..])?;
        let x = self.combine(&middle, None, -Complex64::I)?;
        Ok(middle.map(|_| y.with_values(x)))
    }

    /// See [`Filter::tolerance`].
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { re: self.re.tolerance(tolerance), ..self }
    }

    fn combine<T: Value>(&self, x: &[T], rows: Option<usize>, unit: Complex64) -> Result<Vec<T>, SolveError> {
        if !T::COMPLEX {
            return Err(ShiftError::NeedsComplexSignal.into());
        }
        let (re, im) = (self.re.apply_to(x, rows, true)?, self.im.apply_to(x, rows, true)?);
        let sum: Vec<T> =
            re.into_iter().zip(im).map(|(re, im)| T::from_complex(re.to_complex() + unit * im.to_complex())).collect();
        if sum.iter().all(|value| value.to_complex().is_finite()) { Ok(sum) } else { Err(ShiftError::Overflow.into()) }
    }
}
