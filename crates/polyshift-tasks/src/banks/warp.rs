//! A smooth, increasing map of the spectrum's bounds onto [0, 1] that spreads the eigenvalues evenly.

use itertools::Itertools;

use crate::Density;

const QUANTILES: usize = 16;
/// Knots are at least this far apart in the Chebyshev angle, so that a repeated eigenvalue makes no jump.
const LEAST_ANGLE: f64 = 0.02;

/// The monotone cubic through some quantiles.
#[derive(Debug)]
pub(crate) struct Warp {
    /// t, the value and the slope.
    knots: Vec<[f64; 3]>,
}

impl Warp {
    pub(crate) fn new(density: &Density) -> Self {
        let axis = density.interval();
        let angle = |t: f64| axis.to_unit(t).clamp(-1.0, 1.0).acos();
        let mut knots = vec![[axis.lower(), 0.0, 0.0]];
        for share in (1..QUANTILES).map(|k| k as f64 / QUANTILES as f64) {
            let t = density.quantile(share);
            if angle(knots[knots.len() - 1][0]) - angle(t) > LEAST_ANGLE && angle(t) > LEAST_ANGLE {
                knots.push([t, share, 0.0]);
            }
        }
        knots.push([axis.upper(), 1.0, 0.0]);
        let secants = knots.iter().tuple_windows().map(|(a, b)| (b[1] - a[1]) / (b[0] - a[0])).collect_vec();
        for (k, knot) in knots.iter_mut().enumerate() {
            // The harmonic mean is at most twice either secant, which keeps each piece monotone.
            knot[2] = 2.0 / (secants[k.saturating_sub(1)].recip() + secants[k.min(secants.len() - 1)].recip());
        }
        Self { knots }
    }

    pub(crate) fn at(&self, t: f64) -> f64 {
        let piece = self.knots.partition_point(|knot| knot[0] <= t).clamp(1, self.knots.len() - 1);
        let ([from, low, leaving], [to, high, arriving]) = (self.knots[piece - 1], self.knots[piece]);
        let (width, s) = (to - from, ((t - from) / (to - from)).clamp(0.0, 1.0));
        low + (high - low) * s * s * (3.0 - 2.0 * s) + width * s * (1.0 - s) * (leaving * (1.0 - s) - arriving * s)
    }
}
