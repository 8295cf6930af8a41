//! Filters together with a diagonal matrix.

use std::ops::Add;

use polyshift_precond::Weights;
use polyshift_shift::machine::{Family, Precision};
use polyshift_shift::{Shifts, Signal, Value};

use super::{Filter, refusing};
use crate::driver::Goal;
use crate::problem::Expected;
use crate::{Inverse, Planner, Problem, Solution, SolveError, Solver};

/// A diagonal matrix, to add to a filter: `(h + diagonal(&weights)).solve(&y)`.
///
/// It takes one finite weight of at least 0 for each vertex, or one for each value of the signal. A rank of a cluster
/// gives those of its own vertices.
pub fn diagonal(weights: &[f64]) -> DiagonalMatrix<'_> {
    DiagonalMatrix(weights)
}

/// The result of [`diagonal`].
#[derive(Clone, Copy, Debug)]
pub struct DiagonalMatrix<'a>(&'a [f64]);

/// h(S) + W, for a filter h(S) ≥ 0 and a [`diagonal`] W ≥ 0.
///
/// W does not commute with the shifts, so the sum is no polynomial of them, and is solved with a preconditioner.
#[derive(Clone, Debug)]
pub struct Weighted<const D: usize, F = Shifts<D>> {
    filter: Filter<D, F>,
    /// Operators cannot fail, so an error waits here until the sum is used.
    weights: Result<Weights, SolveError>,
}

impl<const D: usize, F: Family<D>> Add<DiagonalMatrix<'_>> for Filter<D, F> {
    type Output = Weighted<D, F>;

    fn add(self, DiagonalMatrix(values): DiagonalMatrix<'_>) -> Weighted<D, F> {
        let weights = self.weights("diagonal", values.len(), |channels| Ok(Weights::new(values, channels)?));
        Weighted { weights, filter: self }
    }
}

impl<const D: usize, F: Family<D>> Add<DiagonalMatrix<'_>> for &Filter<D, F> {
    type Output = Weighted<D, F>;

    fn add(self, diagonal: DiagonalMatrix<'_>) -> Weighted<D, F> {
        self.clone() + diagonal
    }
}

impl<const D: usize, F: Family<D>> Weighted<D, F> {
    /// (h(S) + W)·x.
    pub fn apply<X: Signal + ?Sized>(&self, x: &X) -> Result<X::Owned, SolveError> {
        let (weights, values) = (self.weights.clone()?, x.values());
        let mut sum = self.filter.apply_to(&values, x.rows(), None)?;
        let channels = self.filter.shifts.survey(&values, None)?.channels();
        crate::system::check_channels(&weights, channels)?;
        let weights = weights.at_lanes(channels);
        for (sum, value, weight) in itertools::izip!(&mut sum, &*values, &*weights) {
            *sum = X::Value::from_complex(sum.to_complex() + weight * value.to_complex());
        }
        self.filter.shifts.survey(&sum, None).map_err(|_| polyshift_shift::ShiftError::Overflow)?;
        Ok(x.with_values(sum))
    }

    /// (h(S) + W)⁻¹y, by conjugate gradients with the preconditioner that is predicted to be fastest.
    pub fn solve<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        let values = y.values();
        let format = self.filter.shifts.survey(&values, y.rows())?;
        let inverse =
            self.filter.joined_by(&self.weights.clone()?, Planner::new(), format.lanes(), format.precision())?;
        Ok(inverse.drive(&values, format, Goal::Tolerance { limit: None }, None, |_| Ok(()))?.map(|x| y.with_values(x)))
    }

    /// Plans the inverse, with the [`Planner`] or an iteration that has a preconditioner, such as
    /// `ConjugateGradients::new().with(Multilevel::new())`. Its [`filter`](Inverse::filter) is h(S) alone, and it cannot
    /// be saved.
    pub fn inverse(&self, solver: impl Solver<D>) -> Result<Inverse<D, F>, SolveError> {
        self.filter.joined_by(&self.weights.clone()?, solver, 1, Precision::Double)
    }

    /// See [`Filter::tolerance`].
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { filter: self.filter.tolerance(tolerance), ..self }
    }
}

impl<const D: usize, F: Family<D>> Filter<D, F> {
    /// Plans the inverse of this filter plus `weights`.
    pub(super) fn joined_by(
        &self,
        weights: &Weights,
        solver: impl Solver<D>,
        lanes: usize,
        precision: Precision,
    ) -> Result<Inverse<D, F>, SolveError> {
        self.check_served(&solver)?;
        let expected = Expected { tolerance: self.tolerance_for(precision)?, lanes, precision };
        let problem = Problem::new(&self.shifts, &self.symbol, None, expected)?.plus(weights)?;
        let plan = solver.plan(&problem)?;
        if plan.weights.is_none() {
            return Err(SolveError::NotApplicable {
                method: "this solver",
                needs: "a filter with no mask or diagonal. An iteration `with` a preconditioner takes either",
            });
        }
        refusing(Inverse::new(self, &problem, plan))
    }

    /// As [`joined_by`](Self::joined_by), but weights that are all the same just add to h.
    pub(super) fn plus(
        &self,
        weights: &Weights,
        solver: &dyn Solver<D>,
        lanes: usize,
        precision: Precision,
    ) -> Result<Inverse<D, F>, SolveError> {
        match weights.bounds() {
            [least, largest] if least == largest && least > 0.0 => {
                (self + least).planned(solver, None, lanes, precision).and_then(refusing)
            }
            _ => self.joined_by(weights, solver, lanes, precision),
        }
    }

    /// The checked weights that `make` gives for a number of channels, if `count` values fit the shifts.
    pub(super) fn weights(
        &self,
        what: &'static str,
        count: usize,
        make: impl FnOnce(usize) -> Result<Weights, SolveError>,
    ) -> Result<Weights, SolveError> {
        let vertices = self.shifts.block().map_or(0, Shifts::vertices);
        let weights = match count.is_multiple_of(vertices) && count >= vertices {
            true => make((count / vertices.max(1)).max(1)),
            false => Err(SolveError::Shape { what, found: count, expected: vertices }),
        };
        let weights = self.agreed(weights)?;
        let channels = self.shifts.largest(weights.channels() as f64) as usize;
        let own = weights.channels();
        self.check_anchored(channels, |at| weights.values()[at / channels * own + at % channels % own] > 0.0)?;
        Ok(weights)
    }

    /// Gives every rank the same bounds on the weights, or an error if any has one.
    fn agreed(&self, weights: Result<Weights, SolveError>) -> Result<Weights, SolveError> {
        let [least, largest] = weights.as_ref().map_or([0.0, f64::INFINITY], Weights::bounds);
        let [least, largest] = [-self.shifts.largest(-least), self.shifts.largest(largest)];
        match weights? {
            weights if largest.is_finite() => Ok(weights.bounded_by([least, largest])),
            _ => Err(SolveError::Refused("another rank's part of the diagonal is not valid; see its message".into())),
        }
    }
}
