//! Loose solves that start from the solution for the previous penalties.

use itertools::izip;
use polyshift_shift::Shifts;
use polyshift_solve::{Filter, Filtering, SolveError};

use crate::readings::{Readings, Wide};

const MAX_CORRECTIONS: usize = 6;

/// Readings y and an approximation x to the solution of (M + P)x = My.
pub(super) struct Fit<T> {
    pub(super) y: Readings<T>,
    pub(super) x: Vec<T>,
}

impl<T: Wide> Fit<T> {
    pub(super) fn from_zero(y: Readings<T>) -> Self {
        Self { x: vec![T::default(); y.values.len()], y }
    }

    /// M(y − x).
    pub(super) fn misfit(&self) -> Vec<T> {
        izip!(&self.y.values, &self.x, &self.y.observed).map(|(&y, &x, &seen)| (y - x) * f64::from(seen)).collect()
    }

    /// Corrects x until the residual, which it returns, is `accuracy` times the misfit. Measured against y, it would
    /// depend on any offset in the readings.
    pub(super) fn refine<const D: usize>(
        &mut self,
        penalty: &Filter<D>,
        accuracy: f64,
        inner: &InnerProduct,
    ) -> Result<Vec<T>, SolveError> {
        let mut corrections = 0;
        loop {
            let mut residual = self.misfit();
            let goal = accuracy * inner.norm(&residual);
            izip!(&mut residual, penalty.apply(&self.x)?).for_each(|(r, pull)| *r = *r - pull);
            let size = inner.norm(&residual);
            if size <= 1.5 * goal || corrections == MAX_CORRECTIONS {
                return Ok(residual);
            }
            let penalty = penalty.clone().tolerance(if goal > 0.0 { (goal / size).max(1e-6) } else { accuracy });
            let correction = match self.y.gaps() {
                0 => (penalty.shifts().filter(1.0) + penalty).solve(&residual)?,
                _ => penalty.masked(&self.y.observed)?.solve(&residual)?,
            };
            izip!(&mut self.x, correction.iter()).for_each(|(x, &change)| *x = *x + change);
            corrections += 1;
        }
    }
}

/// The inner product in which the shifts are symmetric, for signals with any number of channels.
pub(super) struct InnerProduct {
    weights: Option<Vec<f64>>,
}

impl InnerProduct {
    pub(super) fn new<const D: usize>(shifts: &Shifts<D>) -> Self {
        Self { weights: shifts.inner_product_weights() }
    }

    pub(super) fn of<T: Wide>(&self, a: &[T], b: &[T]) -> f64 {
        self.sum(a.iter().zip(b).map(|(&a, &b)| a.dot(b)))
    }

    pub(super) fn norm<T: Wide>(&self, a: &[T]) -> f64 {
        self.of(a, a).sqrt()
    }

    pub(super) fn count(&self, flags: &[bool]) -> f64 {
        self.sum(flags.iter().map(|&flag| f64::from(flag)))
    }

    fn sum(&self, terms: impl ExactSizeIterator<Item = f64>) -> f64 {
        let Some(weights) = &self.weights else { return terms.sum() };
        let channels = terms.len() / weights.len();
        terms.enumerate().map(|(at, term)| weights[at / channels] * term).sum()
    }
}
