//! Which terms an approximation may have.

use std::fmt;

use itertools::Itertools;
use polyshift_poly::limits::{MAX_COEFFICIENTS, MAX_DEGREE};
use polyshift_poly::{Chebyshev, Cube};

use crate::ApproxError;
use crate::error::{check_degree, check_size};
use crate::grid::count;

/// The space of polynomials that a strategy chooses from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Degree<const D: usize> {
    /// At most this degree in each variable.
    PerAxis([usize; D]),
    /// At most this sum of degrees in any term.
    Total(usize),
}

impl<const D: usize> Degree<D> {
    /// The highest degree in each variable.
    pub fn per_axis(&self) -> [usize; D] {
        match *self {
            Self::PerAxis(degrees) => degrees,
            Self::Total(degree) => [degree; D],
        }
    }

    /// Whether the term with this multi-index is allowed.
    pub fn admits(&self, index: [usize; D]) -> bool {
        match *self {
            Self::PerAxis(degrees) => index.iter().zip(degrees).all(|(&n, degree)| n <= degree),
            Self::Total(degree) => index.into_iter().fold(0, usize::saturating_add) <= degree,
        }
    }

    /// The degrees that a form on this cube needs: 0 along an axis of zero width.
    ///
    /// # Errors
    /// If they exceed half of [`MAX_DEGREE`] or a quarter of [`MAX_COEFFICIENTS`], which leaves room
    /// for forming g·h.
    pub fn on(&self, cube: &Cube<D>) -> Result<[usize; D], ApproxError> {
        let mut degrees = self.per_axis();
        for (degree, axis) in degrees.iter_mut().zip(cube.axes()) {
            check_degree("an approximation", *degree, MAX_DEGREE / 2)?;
            if axis.radius() == 0.0 {
                *degree = 0;
            }
        }
        check_size("the number of coefficients", count(degrees.map(|m| m + 1)), MAX_COEFFICIENTS / 4)?;
        Ok(degrees)
    }

    /// The form with the terms that are not allowed set to zero.
    pub(crate) fn truncate(&self, form: Chebyshev<D>) -> Result<Chebyshev<D>, ApproxError> {
        if self.admits(form.degrees()) {
            return Ok(form);
        }
        Ok(form.map_coefficients(|index, c| if self.admits(index) { c } else { 0.0 })?)
    }
}

impl<const D: usize> fmt::Display for Degree<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Total(degree) => write!(f, "total degree {degree}"),
            Self::PerAxis(degrees) => match degrees.iter().all_equal_value() {
                Ok(degree) => write!(f, "degree {degree}"),
                Err(_) => write!(f, "degrees ({})", degrees.iter().join(", ")),
            },
        }
    }
}
