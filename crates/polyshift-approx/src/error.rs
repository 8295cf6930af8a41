//! What can go wrong when approximating.

use itertools::Itertools;
use polyshift_poly::{Interval, PolyError};

/// An error from choosing, building or bounding an approximation.
#[derive(Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ApproxError {
    /// h has a root where 1/h is to be approximated.
    #[error(
        "h vanishes at {}, so no polynomial approximates 1/h there: change h, or use bounds on the spectrum that exclude this root",
        point_text(root)
    )]
    #[non_exhaustive]
    Vanishes {
        /// A point where h is zero, or within rounding of it.
        root: Vec<f64>,
    },
    /// No root of h was found, but none could be ruled out within the work cap.
    #[error(
        "h cannot be proven free of roots, as its range is only known to lie in {range}: move h further from zero, or use tighter bounds on the spectrum"
    )]
    #[non_exhaustive]
    MayVanish {
        /// The best proven enclosure of h.
        range: Interval,
    },
    /// h has a root in a complex region, or could not be shown to have none.
    #[error(
        "h cannot be kept away from zero on {region}, so no polynomial is proven to invert it: change h, or use the automatic method, which needs no such proof"
    )]
    #[non_exhaustive]
    VanishesInPlane {
        /// The region, in words.
        region: String,
    },
    /// A strategy for intervals was given a complex region.
    #[error(
        "{strategy} needs a real spectrum, and a shift is directed: use CIPA, CPA or minimax, which work on disks too"
    )]
    #[non_exhaustive]
    NeedsRealSpectrum {
        /// The strategy's name.
        strategy: String,
    },
    /// The function to approximate is NaN or infinite at a point.
    #[error("the function is {value} at {}: it must be finite on the whole region", point_text(point))]
    #[non_exhaustive]
    NonFinite {
        /// Where it was evaluated.
        point: Vec<f64>,
        /// What it returned.
        value: f64,
    },
    /// A parameter of a strategy, a tolerance or a region is unusable.
    #[error("{reason}")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong, and what would be right.
        reason: String,
    },
    /// A degree is above what the strategy can deliver.
    #[error("degree {degree} is above the limit of {limit} for {subject}: use a lower degree")]
    #[non_exhaustive]
    DegreeTooHigh {
        /// What has the limit.
        subject: &'static str,
        /// The degree asked for, along one axis.
        degree: usize,
        /// The highest degree allowed.
        limit: usize,
    },
    /// The approximation needs more coefficients or samples than allowed.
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
    /// A series' coefficients were still changing at the finest quadrature allowed.
    #[error(
        "the series' coefficients still change by {change:.1e} of the function's size at {samples} samples: the function is too rough or too near a pole; use interpolation or Jackson damping"
    )]
    #[non_exhaustive]
    Unsettled {
        /// The last change, relative to the largest sample.
        change: f64,
        /// The size of the finest grid.
        samples: usize,
    },
    /// No degree that was tried meets the tolerance.
    #[error(
        "no degree within the limits reaches the tolerance {tolerance:e}; the least error was {error:.2e}, at degrees {degrees:?}: ask for less accuracy, or iterate"
    )]
    #[non_exhaustive]
    ToleranceNotMet {
        /// The error asked for.
        tolerance: f64,
        /// The least error reached.
        error: f64,
        /// The degrees that reached it.
        degrees: Vec<usize>,
    },
    /// An error from the polynomial arithmetic underneath.
    #[error(transparent)]
    Polynomial(#[from] PolyError),
}

/// The message, because this is the form that `main` prints.
impl std::fmt::Debug for ApproxError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self}")
    }
}

impl ApproxError {
    /// The error for an unusable parameter, for strategies defined outside this crate too.
    pub fn invalid(reason: impl Into<String>) -> Self {
        Self::Invalid { reason: reason.into() }
    }
}

pub(crate) fn check_size(what: &'static str, size: usize, limit: usize) -> Result<(), ApproxError> {
    if size > limit {
        return Err(ApproxError::TooLarge { what, size, limit });
    }
    Ok(())
}

pub(crate) fn check_degree(subject: &'static str, degree: usize, limit: usize) -> Result<(), ApproxError> {
    if degree > limit {
        return Err(ApproxError::DegreeTooHigh { subject, degree, limit });
    }
    Ok(())
}

/// A point to seven digits, as a double root is located no better than that.
fn point_text(point: &[f64]) -> String {
    let short = |t: &f64| {
        let rounded = format!("{t:.6e}").parse().unwrap_or(*t);
        format!("{rounded:?}").trim_end_matches(".0").to_owned()
    };
    match point {
        [t] => format!("t = {}", short(t)),
        _ => point.iter().enumerate().map(|(k, t)| format!("t{} = {}", k + 1, short(t))).join(", "),
    }
}
