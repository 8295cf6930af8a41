//! A long polynomial G cut down to the reduction that a pass has left to make.

use polyshift_poly::{Chebyshev, Interval};

use super::{Approximant, ApproximateInverse, fewest_steps, spread};
use crate::Problem;

/// Every pass gains at least this, so that the driver sees progress.
const LEAST_GAIN: f64 = 0.25;

pub(super) struct Shorter<const D: usize> {
    g: Approximant<D>,
    /// The bound on |1 − g·h| for the whole of g, and the estimate of what rounding adds.
    defect: f64,
    floor: f64,
    range: Interval,
    distortion: f64,
    tolerance: f64,
}

impl<const D: usize> Shorter<D> {
    /// `None` for a strategy's polynomial, which is applied as it was asked for.
    pub(super) fn new(g: &Approximant<D>, defect: f64, floor: f64, problem: &Problem<'_, D>) -> Option<Self> {
        let (range, distortion, tolerance) = (problem.range(), problem.spectrum.distortion(), problem.tolerance());
        (!matches!(g, Approximant::Polynomial(_))).then(|| Self {
            g: g.clone(),
            defect,
            floor,
            range,
            distortion,
            tolerance,
        })
    }

    pub(super) fn is_planned(&self, reduction: f64) -> bool {
        reduction == self.tolerance
    }

    /// `None` if that takes the whole of g.
    pub(super) fn reducing_by(&self, reduction: f64) -> Option<ApproximateInverse> {
        let allowed = Some((0.99 * reduction / self.distortion).min(LEAST_GAIN) - self.floor)
            .filter(|&allowed| allowed > self.defect)?;
        match &self.g {
            Approximant::InFilter { .. } => {
                let b = spread(self.range);
                Some(ApproximateInverse::around(0.0, self.range.center(), b, fewest_steps(b, allowed)?))
            }
            Approximant::Series(g) | Approximant::Polynomial(g) => {
                truncated(g, (allowed - self.defect) / self.range.magnitude())
                    .as_ref()
                    .map(ApproximateInverse::polynomial)
            }
        }
    }
}

/// Leaves out the terms of highest degree, as far as their coefficients add up to `tail` at most.
fn truncated<const D: usize>(g: &Chebyshev<D>, mut tail: f64) -> Option<Chebyshev<D>> {
    let degree = |index: [usize; D]| index.iter().sum::<usize>();
    let mut masses = vec![0.0; degree(g.degrees()) + 1];
    g.terms().for_each(|(index, c)| masses[degree(index)] += c.abs());
    let kept = masses.iter().rposition(|mass| {
        tail -= mass;
        tail < 0.0
    })?;
    g.map_coefficients(|index, c| if degree(index) <= kept { c } else { 0.0 }).ok()
}
