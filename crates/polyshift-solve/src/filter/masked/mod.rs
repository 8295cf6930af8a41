//! Filters together with a mask of missing readings, or with a weight for each reading.

mod bound;
mod centring;
mod fit;
mod flow;
mod forest;
mod passes;
mod proof;
mod reals;
mod refinement;

use itertools::izip;
use polyshift_precond::{Preconditioner, Weights};
use polyshift_shift::machine::{Family, Format};
use polyshift_shift::{Shifts, Signal, Value};

use self::fit::Fit;
use self::reals::{from_reals, into_reals};
use super::Filter;
use crate::driver::Goal;
use crate::{ConjugateGradients, Planner, Preconditioned, Solution, SolveError, Solver};

/// A penalty h(S) ≥ 0 and a diagonal M that says how far each reading is trusted. It comes from [`Filter::masked`] or
/// [`Filter::trusting`]. Readings that are not trusted at all are ignored, and may be NaN.
///
/// Across a long gap or a weak edge, a small residual says little. So [`denoise`](Self::denoise) and
/// [`fill`](Self::fill) correct their result until its *error* is within the filter's tolerance, as a part of half the
/// range of each channel's readings. The [report](crate::Report::largest_error_bound) has a proven bound if h has degree
/// 1 in Laplacians or nothing is missing, and otherwise an [estimate](crate::Report::largest_error_estimate).
///
/// If h(S) leaves constants alone, a constant that is added to the readings is added to the result; and at degree 1, no
/// value then lies outside the readings. The reported residual is that of the readings less the middle of their range.
#[derive(Clone, Debug)]
pub struct Masked<'a, const D: usize, F = Shifts<D>> {
    penalty: &'a Filter<D, F>,
    weights: Weights,
    values: usize,
    solver: Option<Preconditioned<D>>,
}

impl<const D: usize, F: Family<D>> Filter<D, F> {
    /// This filter as the penalty for a signal with gaps. `observed` has one flag for each value of the signal.
    ///
    /// It refuses if a connected component has no reading in some channel, and the penalty is zero on constants.
    pub fn masked<'a>(&'a self, observed: &'a [bool]) -> Result<Masked<'a, D, F>, SolveError> {
        self.shifts.spectrum().check_real("a penalty with a mask")?;
        let weights = self.weights("mask", observed.len(), |channels| Ok(Weights::of_mask(observed, channels, 1.0)))?;
        Ok(Masked { penalty: self, weights, values: observed.len(), solver: None })
    }

    /// As [`masked`](Self::masked), with a finite weight of at least 0 for each value of the signal; 0 is a gap.
    pub fn trusting(&self, weights: &[f64]) -> Result<Masked<'_, D, F>, SolveError> {
        self.shifts.spectrum().check_real("a penalty with weights")?;
        let checked =
            self.weights("list of weights", weights.len(), |channels| Ok(Weights::new(weights, channels)?))?;
        Ok(Masked { penalty: self, weights: checked, values: weights.len(), solver: None })
    }
}

impl<const D: usize, F: Family<D>> Masked<'_, D, F> {
    /// Solves with this preconditioner, in place of the one that is predicted to be fastest.
    pub fn with(self, g: impl Preconditioner<D> + 'static) -> Self {
        Self { solver: Some(ConjugateGradients::new().with(g)), ..self }
    }

    /// (M + h(S))⁻¹·My, which minimises (x − y)ᵀM(x − y) + xᵀh(S)x.
    pub fn denoise<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        Ok(self.fit(&self.weights, &y.values(), y.rows())?.map(|x| y.with_values(x)))
    }

    /// The x that minimises xᵀh(S)x among those that equal y where it was observed.
    pub fn fill<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        Ok(self.fit(&self.weights.pinned(), &y.values(), y.rows())?.map(|x| y.with_values(x)))
    }

    /// (M + h(S))⁻¹·b, to a relative *residual* within the tolerance. Every value of `b` counts, those in the gaps
    /// included, so it may be a load on the whole graph or the residual of an earlier solution.
    pub fn solve<B: Signal + ?Sized>(&self, b: &B) -> Result<Solution<B::Owned>, SolveError> {
        let values = b.values();
        self.check_length(values.len())?;
        let (format, planner) = (self.penalty.shifts.survey(&values, b.rows())?, Planner::new());
        let inverse =
            self.penalty.plus(&self.weights, self.solver().unwrap_or(&planner), format.lanes(), format.precision())?;
        Ok(inverse.drive(&values, format, Goal::Tolerance { limit: None }, None, |_| Ok(()))?.map(|x| b.with_values(x)))
    }

    fn check_length(&self, values: usize) -> Result<(), SolveError> {
        match self.penalty.shifts.largest(f64::from(values != self.values)) > 0.0 {
            true => Err(SolveError::Shape { what: "mask", found: self.values, expected: values }),
            false => Ok(()),
        }
    }

    fn solver(&self) -> Option<&dyn Solver<D>> {
        self.solver.as_ref().map(|solver| solver as _)
    }

    /// The work is done on reals in `f64`, because a strong penalty amplifies rounding error.
    fn fit<T: Value>(&self, weights: &Weights, y: &[T], rows: Option<usize>) -> Result<Solution<Vec<T>>, SolveError> {
        self.check_length(y.len())?;
        let each = weights.at_lanes((y.len() / weights.values().len().max(1)).max(1) * weights.channels());
        let mut readings = Format::try_output::<T>(y.len())?;
        izip!(&mut readings, y, &*each).for_each(|(out, &y, &w)| *out = if w > 0.0 { y } else { T::zeroed() });
        let format = self.penalty.shifts.survey(&readings, rows)?;
        let tolerance = self.penalty.tolerance_for(format.precision())?;

        let fit = Fit::new(self.penalty, weights, self.solver(), [format.channels(), T::PARTS], tolerance)?;
        let mut solution = refinement::solve(&fit, into_reals(readings))?.map(from_reals::<T>);
        if weights.pins() {
            izip!(&mut solution.signal, y, &*each).filter(|value| *value.2 > 0.0).for_each(|(x, &y, _)| *x = y);
        }
        let result = self.penalty.shifts.survey(&solution, None).map_err(|_| polyshift_shift::ShiftError::Overflow)?;
        let (epsilon, largest) =
            (format.precision().epsilon(), result.magnitudes().iter().copied().fold(0.0, f64::max));
        solution.report.allow_for_rounding(epsilon, epsilon * largest);
        Ok(solution)
    }
}
