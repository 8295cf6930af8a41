//! What can go wrong with polynomials, cubes and forms.

/// An error from building, parsing or bounding a polynomial.
#[derive(Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PolyError {
    /// A formula cannot be read, or exceeds one of the [limits](crate::limits).
    #[error("column {column}: {reason}\n{excerpt}")]
    #[non_exhaustive]
    Parse {
        /// The position of the fault, in characters from 1.
        column: usize,
        /// What is wrong there.
        reason: String,
        /// The surrounding text, and a second line with a caret under the fault.
        excerpt: String,
    },
    /// The ends of an interval are out of order or not finite.
    #[error("[{lower}, {upper}] is not an interval: give two finite numbers, the smaller first")]
    #[non_exhaustive]
    InvalidInterval {
        /// The lower end given.
        lower: f64,
        /// The upper end given.
        upper: f64,
    },
    /// A list has the wrong length.
    #[error("expected {expected} {what}, but found {found}")]
    #[non_exhaustive]
    WrongCount {
        /// What was counted.
        what: &'static str,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A coefficient is NaN or infinite.
    #[error("a coefficient is {value}, but all must be finite: look for a division by zero")]
    #[non_exhaustive]
    NonFinite {
        /// The offending value.
        value: f64,
    },
    /// A result does not fit the floating-point type.
    #[error("the polynomial's values are too large for floating point: scale it or its cube down")]
    Overflow,
    /// A conversion to real coefficients would lose an imaginary part.
    #[error("a coefficient has the imaginary part {value}: keep complex coefficients, or take re()")]
    #[non_exhaustive]
    NotReal {
        /// The imaginary part.
        value: f64,
    },
    /// A size exceeds one of the [limits](crate::limits).
    #[error("{what} would be {size}, above the limit of {limit}: use a lower degree")]
    #[non_exhaustive]
    TooLarge {
        /// What was measured.
        what: &'static str,
        /// Its size, saturating at `usize::MAX`.
        size: usize,
        /// The most allowed.
        limit: usize,
    },
    /// Two forms that must share a cube do not.
    #[error("one Chebyshev form is on {left} and the other on {right}: build both on one cube")]
    #[non_exhaustive]
    DifferentCubes {
        /// The first cube, as displayed.
        left: String,
        /// The second cube, as displayed.
        right: String,
    },
}

/// The message, because this is the form that `main` prints.
impl std::fmt::Debug for PolyError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self}")
    }
}

pub(crate) fn check_size(what: &'static str, size: usize, limit: usize) -> Result<(), PolyError> {
    if size > limit {
        return Err(PolyError::TooLarge { what, size, limit });
    }
    Ok(())
}

pub(crate) fn check_finite(values: impl IntoIterator<Item = f64>) -> Result<(), PolyError> {
    match values.into_iter().find(|value| !value.is_finite()) {
        Some(value) => Err(PolyError::NonFinite { value }),
        None => Ok(()),
    }
}

/// Turns a saved list into one entry per variable.
pub(crate) fn per_axis<T, const D: usize>(what: &'static str, list: Vec<T>) -> Result<[T; D], PolyError> {
    let found = list.len();
    list.try_into().map_err(|_| PolyError::WrongCount { what, expected: D, found })
}
