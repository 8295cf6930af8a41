//! Closed intervals and their products.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::PolyError;
use crate::coefficient::write_number;
use crate::error::per_axis;
use crate::rounding::add_up;

/// A product of `D` intervals, one for each variable. Any of them may be a single point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Interval>", into = "Vec<Interval>")]
pub struct Cube<const D: usize>([Interval; D]);

impl<const D: usize> Cube<D> {
    /// The cube with these `(lower, upper)` ends.
    ///
    /// # Errors
    /// If a pair is out of order or not finite.
    pub fn new(ends: [(f64, f64); D]) -> Result<Self, PolyError> {
        let mut axes = [Interval { lower: 0.0, upper: 0.0 }; D];
        for (axis, (lower, upper)) in axes.iter_mut().zip(ends) {
            *axis = Interval::new(lower, upper)?;
        }
        Ok(Self(axes))
    }

    /// The interval of each variable.
    pub fn axes(&self) -> [Interval; D] {
        self.0
    }

    /// Whether the point lies in the cube.
    pub fn contains(&self, point: [f64; D]) -> bool {
        self.0.iter().zip(point).all(|(axis, t)| axis.contains(t))
    }
}

impl<const D: usize> From<[Interval; D]> for Cube<D> {
    fn from(axes: [Interval; D]) -> Self {
        Self(axes)
    }
}

impl<const D: usize> TryFrom<Vec<Interval>> for Cube<D> {
    type Error = PolyError;

    fn try_from(axes: Vec<Interval>) -> Result<Self, PolyError> {
        per_axis("intervals, one for each variable", axes).map(Self)
    }
}

impl<const D: usize> From<Cube<D>> for Vec<Interval> {
    fn from(cube: Cube<D>) -> Self {
        cube.0.to_vec()
    }
}

impl<const D: usize> fmt::Display for Cube<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (k, axis) in self.0.iter().enumerate() {
            if k > 0 {
                f.write_str(" × ")?;
            }
            axis.fmt(f)?;
        }
        Ok(())
    }
}

/// A closed interval with finite ends, possibly a single point.
///
/// Chebyshev forms use the variable u = (t − [`center`](Self::center)) / [`radius`](Self::radius).
/// In exact arithmetic on those two numbers, u ∈ [−1, 1] covers the whole interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "(f64, f64)", into = "(f64, f64)")]
pub struct Interval {
    lower: f64,
    upper: f64,
}

impl Interval {
    /// The interval from `lower` to `upper`.
    ///
    /// # Errors
    /// If the ends are out of order or not finite.
    pub fn new(lower: f64, upper: f64) -> Result<Self, PolyError> {
        if lower.is_finite() && upper.is_finite() && lower <= upper {
            // Adding zero turns −0 into 0.
            Ok(Self { lower: lower + 0.0, upper: upper + 0.0 })
        } else {
            Err(PolyError::InvalidInterval { lower, upper })
        }
    }

    /// The lower end.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper end.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The midpoint, rounded.
    pub fn center(&self) -> f64 {
        self.lower.midpoint(self.upper)
    }

    /// The distance from the centre to the farther end, rounded up. It is 0 only for a point.
    pub fn radius(&self) -> f64 {
        let center = self.center();
        add_up(self.upper, -center).max(add_up(center, -self.lower))
    }

    /// The largest absolute value in the interval.
    pub fn magnitude(&self) -> f64 {
        self.lower.abs().max(self.upper.abs())
    }

    /// Whether `t` lies in the interval.
    pub fn contains(&self, t: f64) -> bool {
        self.lower <= t && t <= self.upper
    }

    /// The Chebyshev variable u at `t`; 0 if the interval is a point.
    pub fn to_unit(&self, t: f64) -> f64 {
        let radius = self.radius();
        if radius == 0.0 { 0.0 } else { (t - self.center()) / radius }
    }

    /// The point at which the Chebyshev variable is `u`, kept inside the interval.
    pub fn at_unit(&self, u: f64) -> f64 {
        (self.center() + self.radius() * u).clamp(self.lower, self.upper)
    }
}

impl TryFrom<(f64, f64)> for Interval {
    type Error = PolyError;

    fn try_from((lower, upper): (f64, f64)) -> Result<Self, PolyError> {
        Self::new(lower, upper)
    }
}

impl From<Interval> for (f64, f64) {
    fn from(interval: Interval) -> Self {
        (interval.lower, interval.upper)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[")?;
        write_number(self.lower, f)?;
        f.write_str(", ")?;
        write_number(self.upper, f)?;
        f.write_str("]")
    }
}
