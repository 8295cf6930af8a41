//! The preconditioner of last resort for a filter with a mask or a diagonal, which needs nothing but the shifts' action.

use std::sync::Arc;

use polyshift_precond::internal::Request;
use polyshift_precond::{Matrix, NearInverse, PrecondError, Preconditioner};
use polyshift_shift::machine::Sum;

use super::ApproximateInverse;

/// Steps of the Chebyshev polynomial.
const SMOOTHING_STEPS: usize = 3;

/// V·q(h(S))·V, with q ≈ 1/(c + h) for the mean c of the weights. The diagonal V makes up for the difference between c and
/// the weights where the penalty is weak.
pub(crate) struct Smoothing;

impl<const D: usize> Preconditioner<D> for Smoothing {
    fn name(&self) -> String {
        "polynomial".into()
    }

    fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError> {
        let weights = h.weights().ok_or_else(|| PrecondError::not_applicable("polynomial", "a mask or a diagonal"))?;
        let top = Some(h.range().upper()).filter(|&top| top > 0.0).unwrap_or(1.0);
        // Every rank must run the same polynomial, and the bounds are all that they share.
        let mean = if h.is_whole() { weights.mean(top / 4.0) } else { 0.5 * weights.bounds()[1].min(top / 4.0) };
        // A few steps cannot cover a wide range, and do more good on its upper part.
        let q = ApproximateInverse::in_filter(mean, mean.max(top / 30.0), mean + top, SMOOTHING_STEPS);
        let (parts, weights) = (Arc::new((q, h.recurrence.clone())), weights.clone());
        let g = NearInverse::from_steps(move |engine, signals| {
            let (parts, scaling) = (parts.clone(), engine.acquire(signals.precision)?);
            let entry = |_, weight: f64| ((mean + top / 4.0) / (weight + top / 4.0)).sqrt();
            engine.load_diagonal(scaling, &weights.spread(signals.lanes, entry))?;
            Ok(Box::new(move |engine, Request { out, scale, r, sum, .. }| {
                let [scaled, middle] = [engine.acquire(signals.precision)?, engine.acquire(signals.precision)?];
                engine.multiply(scaled, scaling, r)?;
                parts.0.apply(engine, &parts.1, middle, scaled, Sum::zero())?;
                let last = if sum.is_zero() { out } else { scaled };
                engine.multiply(last, scaling, middle)?;
                engine.set(out, scale * last + sum)?;
                [scaled, middle].into_iter().try_for_each(|vector| engine.release(vector))
            }))
        });
        Ok(g.fixed())
    }
}
