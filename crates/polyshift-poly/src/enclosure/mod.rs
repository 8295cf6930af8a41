//! Proven ranges by branch and bound. The argument is in the documentation of [`Enclosure`].

mod halve;
mod patch;
mod search;

use std::array;

use crate::error::check_finite;
use crate::rounding::{add_down, add_up, gamma, norm_up};
use crate::{Chebyshev, Interval, PolyError};
use search::{Goal, minimum};

/// A proven bound on a polynomial's values over a cube, and the extremes that were found.
///
/// # Why it is a proof
///
/// Since |Tₙ| ≤ 1, a Chebyshev form differs from its constant term by at most the sum of the other
/// coefficients' magnitudes, at every point of its box. (The linear and quadratic terms in each
/// single variable are bounded in closed form instead.) The cube is cut into boxes. On each, the
/// polynomial is expanded anew in that box's own Chebyshev basis, where the same inequality is
/// sharper, and the box with the worst bound is cut next. A box is dropped only if
/// the bounds of others cover it, so the worst of their bounds holds on the whole cube whenever the search
/// stops. Each box carries a bound on the distance between its stored form and the exact
/// polynomial: it starts as the form's own rounding, and grows by the
/// rounding of each expansion and by any coefficients dropped. Only IEEE 754 arithmetic is used,
/// never a library's cosine. Sampled values decide when to stop, but never enter the bound, so a
/// dip cannot be missed however narrow it is.
///
/// # How tight it is
///
/// Each end is refined to about ten digits of its own magnitude while that is cheap, and then to
/// 0.5%, unless rounding prevents it. Groups of variables that share no term are bounded
/// separately. The work is capped; at the cap the interval is wider, but still proven.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enclosure<const D: usize> {
    interval: Interval,
    attained: Interval,
    argmin: [f64; D],
    argmax: [f64; D],
    tight: bool,
}

impl<const D: usize> Enclosure<D> {
    /// An interval proven to hold every value, rounding included.
    pub fn interval(&self) -> Interval {
        self.interval
    }

    /// The values at [`argmin`](Self::argmin) and [`argmax`](Self::argmax).
    pub fn attained(&self) -> Interval {
        self.attained
    }

    /// The point with the least value found.
    pub fn argmin(&self) -> [f64; D] {
        self.argmin
    }

    /// The point with the greatest value found.
    pub fn argmax(&self) -> [f64; D] {
        self.argmax
    }

    /// Whether the search reached its accuracy, or the limit set by rounding, before its work cap.
    pub fn is_tight(&self) -> bool {
        self.tight
    }
}

/// Leaves room for the growth of coefficient sums when a form is expanded on a smaller box.
const LARGEST_NORM: f64 = 1e302;

impl<const D: usize> Chebyshev<D> {
    /// A proven enclosure of the values taken on the cube.
    ///
    /// # Errors
    /// If a coefficient is not finite, or the values are near overflow.
    pub fn range(&self) -> Result<Enclosure<D>, PolyError> {
        self.enclose(Goal::OWN_MAGNITUDE)
    }

    /// Like [`range`](Self::range), but content once each end is within `gap` of an attained value,
    /// and more patient in getting there.
    ///
    /// # Errors
    /// As for [`range`](Self::range).
    pub fn range_within(&self, gap: f64) -> Result<Enclosure<D>, PolyError> {
        self.enclose(Goal::absolute(gap))
    }

    /// A point of the cube where the form vanishes, or comes within rounding of zero.
    ///
    /// `None` means that no such point was found. The proof that there is none is a
    /// [`range`](Self::range) that excludes zero.
    pub fn root(&self) -> Option<[f64; D]> {
        let range = self.range().ok().filter(|range| range.interval.contains(0.0))?;
        let (least, greatest) = range.attained.into();
        if least < 0.0 && greatest > 0.0 {
            return Some(self.bisect(range.argmin, range.argmax));
        }
        let (value, point) = if least >= 0.0 { (least, range.argmin) } else { (greatest, range.argmax) };
        let noise = self.rounding() + gamma(64) * norm_up(self.coefficients());
        (range.tight || value.abs() <= noise).then_some(point)
    }

    fn bisect(&self, mut negative: [f64; D], mut positive: [f64; D]) -> [f64; D] {
        for _ in 0..f64::MANTISSA_DIGITS + 16 {
            let middle = array::from_fn(|k| negative[k].midpoint(positive[k]));
            match self.evaluate(middle) {
                0.0 => return middle,
                ..0.0 => negative = middle,
                _ => positive = middle,
            }
        }
        positive
    }

    fn enclose(&self, goal: Goal) -> Result<Enclosure<D>, PolyError> {
        check_finite(self.coefficients().iter().copied())?;
        let norm = norm_up(self.coefficients()) + self.rounding();
        if norm.is_nan() || norm > LARGEST_NORM {
            return Err(PolyError::Overflow);
        }
        let (low, high) = (minimum(self, 1.0, goal), minimum(self, -1.0, goal));
        let interval = Interval::new(add_down(low.bound, -self.rounding()), add_up(-high.bound, self.rounding()))?;

        let axes = self.cube().axes();
        let mut extremes = [low.unit, high.unit].map(|unit| {
            let point = array::from_fn(|k| axes[k].at_unit(unit[k]));
            (self.evaluate(point).clamp(interval.lower(), interval.upper()), point)
        });
        extremes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [(least, argmin), (greatest, argmax)] = extremes;
        let attained = Interval::new(least, greatest)?;
        Ok(Enclosure { interval, attained, argmin, argmax, tight: low.tight && high.tight })
    }
}
