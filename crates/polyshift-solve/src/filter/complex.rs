use polyshift_shift::machine::Family;
use polyshift_shift::{ShiftError, Shifts, Signal, Value};

use super::Filter;
use crate::{Inverse, Solution, SolveError, Solver};

/// A filter whose polynomial has complex coefficients. It acts on complex signals.
#[derive(Clone, Debug)]
pub struct ComplexFilter<const D: usize, F = Shifts<D>>(pub(super) Filter<D, F>);

impl<const D: usize, F: Family<D>> ComplexFilter<D, F> {
    /// H·x.
    pub fn apply<X: Signal + ?Sized>(&self, x: &X) -> Result<X::Owned, SolveError> {
        check_complex::<X>()?;
        self.0.apply(x)
    }

    /// H⁻¹y, by the method that the [`Planner`](crate::Planner) chooses.
    pub fn solve<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        check_complex::<Y>()?;
        self.0.solve(y)
    }

    /// Plans the inverse with a given solver, as [`Filter::inverse`] does.
    ///
    /// `Direct` factorizes H itself, and `Minres` and plain `ConjugateGradients` become biconjugate gradients. Any
    /// other solver is shown the real polynomial |h|², and its G is applied to H*(y − Hx). It then takes as many
    /// iterations as |h|² needs, but its residual and its accuracy are those of H.
    pub fn inverse(&self, solver: impl Solver<D>) -> Result<Inverse<D, F>, SolveError> {
        self.0.inverse(solver)
    }

    /// See [`Filter::inverse_unchecked`].
    pub fn inverse_unchecked(&self, solver: impl Solver<D>) -> Result<Inverse<D, F>, SolveError> {
        self.0.inverse_unchecked(solver)
    }

    /// See [`Filter::tolerance`].
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self(self.0.tolerance(tolerance))
    }
}

fn check_complex<X: Signal + ?Sized>() -> Result<(), ShiftError> {
    if X::Value::COMPLEX { Ok(()) } else { Err(ShiftError::NeedsComplexSignal) }
}
