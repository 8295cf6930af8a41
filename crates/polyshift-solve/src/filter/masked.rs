//! Filters together with a mask of missing readings.

use polyshift_precond::{Preconditioner, Weights};
use polyshift_shift::machine::{Family, Format};
use polyshift_shift::{Signal, Value};

use super::Filter;
use super::components::check_anchored;
use crate::driver::Goal;
use crate::{ConjugateGradients, Inverse, Planner, Preconditioned, Solution, SolveError, Solver};

/// A penalty h(S) ≥ 0 and a mask M of the values that were observed. It comes from [`Filter::masked`].
///
/// A mask does not commute with the shifts, so these solves are preconditioned conjugate gradients. They bound their
/// error only if h is above zero. Readings that were not observed are ignored, and may be NaN.
#[derive(Clone, Debug)]
pub struct Masked<'a, const D: usize> {
    penalty: &'a Filter<D>,
    observed: &'a [bool],
    solver: Option<Preconditioned<D>>,
}

impl<const D: usize> Filter<D> {
    /// This filter as the penalty for a signal with gaps. `observed` has one flag for each value of the signal.
    ///
    /// It refuses if a connected component has no reading in some channel, and the penalty is zero on constants.
    pub fn masked<'a>(&'a self, observed: &'a [bool]) -> Result<Masked<'a, D>, SolveError> {
        self.shifts.spectrum().check_real("a penalty with a mask")?;
        let vertices = self.shifts.vertices();
        if observed.is_empty() || !observed.len().is_multiple_of(vertices) {
            return Err(SolveError::Shape { what: "mask", found: observed.len(), expected: vertices });
        }
        check_anchored(&self.shifts, &self.symbol, observed.len() / vertices, |at| observed[at])?;
        Ok(Masked { penalty: self, observed, solver: None })
    }
}

impl<const D: usize> Masked<'_, D> {
    /// Solves with this preconditioner, in place of the one that is predicted to be fastest.
    pub fn with(self, g: impl Preconditioner<D> + 'static) -> Self {
        Self { solver: Some(ConjugateGradients::new().with(g)), ..self }
    }

    /// (M + h(S))⁻¹·My, which minimises ‖M(x − y)‖² + xᵀh(S)x.
    pub fn denoise<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        Ok(self.smooth(&self.readings(y)?, y.rows())?.map(|x| y.with_values(x)))
    }

    /// (M + h(S))⁻¹·b. Every value of `b` counts, those in the gaps included, so it may be a load on the whole graph
    /// or the residual of an earlier solution. [`denoise`](Self::denoise) is this for b = My.
    pub fn solve<B: Signal + ?Sized>(&self, b: &B) -> Result<Solution<B::Owned>, SolveError> {
        let values = b.values();
        if values.len() != self.observed.len() {
            return Err(SolveError::Shape { what: "mask", found: self.observed.len(), expected: values.len() });
        }
        Ok(self.smooth(&values, b.rows())?.map(|x| b.with_values(x)))
    }

    /// The x that minimises xᵀh(S)x among those that equal y where it was observed.
    pub fn fill<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        let readings = self.readings(y)?;
        let inverse = self.inverse(&self.penalty.shifts.survey(&readings, y.rows())?, f64::INFINITY)?;
        let pull = (-self.penalty).apply_to(&readings, None, inverse.plan.rounds.is_none())?;
        let load = self.select(&vec![Y::Value::from_complex(0.0.into()); readings.len()], &pull);
        let format = self.penalty.shifts.survey(&load, None)?;
        let gaps = inverse.drive(&load, format, Goal::Tolerance { limit: None }, None, |_| Ok(()))?;
        Ok(gaps.map(|gaps| y.with_values(self.select(&readings, &gaps))))
    }

    fn readings<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Vec<Y::Value>, SolveError> {
        let values = y.values();
        if values.len() != self.observed.len() {
            return Err(SolveError::Shape { what: "mask", found: self.observed.len(), expected: values.len() });
        }
        Ok(self.select(&values, &vec![Y::Value::from_complex(0.0.into()); values.len()]))
    }

    fn select<T: Copy>(&self, observed: &[T], missing: &[T]) -> Vec<T> {
        itertools::izip!(self.observed, observed, missing).map(|(&seen, &a, &b)| if seen { a } else { b }).collect()
    }

    /// Plans for M + h(S) if `weight` is 1, and for h(S) on the gaps if it is infinite.
    fn inverse(&self, format: &Format, weight: f64) -> Result<Inverse<D>, SolveError> {
        let weights = Weights::of_mask(self.observed, format.channels(), weight);
        let planner = Planner::new();
        let solver = self.solver.as_ref().map_or(&planner as &dyn Solver<D>, |solver| solver);
        self.penalty.joined_by(&weights, solver, format.lanes(), format.precision())
    }

    fn smooth<T: Value>(&self, b: &[T], rows: Option<usize>) -> Result<Solution<Vec<T>>, SolveError> {
        let format = self.penalty.shifts.survey(b, rows)?;
        self.inverse(&format, 1.0)?.drive(b, format, Goal::Tolerance { limit: None }, None, |_| Ok(()))
    }
}
