use std::fmt;

use polyshift_approx::ApproxError;
use polyshift_poly::{Interval, PolyError};
use polyshift_precond::PrecondError;
use polyshift_shift::machine::MachineError;
use polyshift_shift::{ShiftError, Value};

use crate::Report;

/// Why a filter could not be applied or inverted.
#[derive(Clone, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum SolveError {
    #[error(transparent)]
    Poly(#[from] PolyError),

    #[error(transparent)]
    Approx(#[from] ApproxError),

    #[error(transparent)]
    Shift(#[from] ShiftError),

    #[error(transparent)]
    Precond(#[from] PrecondError),

    #[error(
        "{cause}. If that point is no eigenvalue the filter is still invertible, and the automatic method or MINRES \
         will solve it"
    )]
    #[non_exhaustive]
    RootInCube { cause: ApproxError },

    /// If the signal is to blame, `component` is the first vertex of the connected component, and the channel.
    #[error("the filter has no inverse{}", singular(reason, *component))]
    #[non_exhaustive]
    Singular { reason: &'static str, component: Option<(usize, usize)> },

    #[error(
        "{method} is not sure to converge: its bound on the contraction is {bound:.4}, which is not below 1; {}",
        remedy(*working_degree)
    )]
    #[non_exhaustive]
    NotContracting { method: String, bound: f64, working_degree: Option<usize> },

    #[error(
        "ARMA is unstable for this filter: it needs |b|·ρ(S) < 1 for every reciprocal root b of h, and that product \
         reaches {product:.4}; use the paper's iteration or the automatic method"
    )]
    #[non_exhaustive]
    Unstable { product: f64 },

    #[error("{method} needs {needs}; the automatic method has no such limit")]
    #[non_exhaustive]
    NotApplicable { method: &'static str, needs: &'static str },

    #[error("the direct solve would hold about {entries} entries, past the limit of {limit}; use the automatic method")]
    #[non_exhaustive]
    TooLarge { entries: usize, limit: usize },

    #[error(
        "the terms of h cancel, so that rounding alone would leave a relative error of about {error:.1e}, against a \
         tolerance of {tolerance:.1e}; write h with its products and powers, as in (1 - t)^40, instead of multiplied out"
    )]
    #[non_exhaustive]
    Cancellation { error: f64, tolerance: f64 },

    #[error("the result is too small for its floating-point type to hold its digits; rescale the filter or the signal")]
    Underflow,

    #[error(
        "the scales of h and of the shifts together leave the range of floating point on the way to the result; divide \
         the weights by a common factor"
    )]
    Range,

    #[error("{0}")]
    NotConverged(Box<Unconverged>),

    #[error("the tolerance is {tolerance}; it must be above 0 and below 1")]
    #[non_exhaustive]
    Tolerance { tolerance: f64 },

    #[error("the {what} has {found} values but the signal has {expected}; give both the same shape")]
    #[non_exhaustive]
    Shape { what: &'static str, found: usize, expected: usize },

    #[error("these filters are on different shifts, so they cannot be combined; build both from the same family")]
    DifferentShifts,

    #[error(
        "the polynomial was made for the interval {made_for} but the bounds of shift {shift} are {bounds}; make it \
         again for these shifts"
    )]
    #[non_exhaustive]
    OutsideCube { shift: usize, made_for: Interval, bounds: Interval },

    #[error(
        "the plan of {method} cannot be saved, because its solver is not built in or its filter has a \
         diagonal; plan it again when needed"
    )]
    #[non_exhaustive]
    NotSavable { method: String },

    #[error(
        "vertex {vertex} has no reading in channel {channel}, nor has any vertex connected to it, so nothing \
         determines its value; give that component a reading, or remove it"
    )]
    #[non_exhaustive]
    NoReadings { vertex: usize, channel: usize },

    #[error("this sum has no terms, and so no shifts; add at least one filter")]
    EmptySum,

    #[error(
        "this filter is a sum of resolvents, and has no polynomial to plan, save or put in a bank; use its `apply` or \
         `solve`, or ask for a degree or a looser tolerance"
    )]
    NotPolynomial,

    #[error(
        "an inverse with a mask or a diagonal is no function of the shifts; it can be applied, added and multiplied only"
    )]
    NotCommuting,

    /// For solvers of your own: the text should name the cause and the remedy.
    #[error("{0}")]
    Refused(String),
}

/// The message, because this is the form that `main` prints.
impl fmt::Debug for SolveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

fn singular(reason: &str, component: Option<(usize, usize)>) -> String {
    match component {
        None => format!(": {reason}; add a constant to h so that it is not zero at any eigenvalue"),
        Some((vertex, channel)) => format!(
            ", and there is no solution: {reason} on the component of vertex {vertex}, in channel {channel}; subtract \
             its mean there, or add a constant to h"
        ),
    }
}

fn remedy(working_degree: Option<usize>) -> String {
    match working_degree {
        Some(degree) => format!("degree {degree} is the least that works"),
        None => "raise the degree, or use Chebyshev acceleration or the automatic method".into(),
    }
}

/// A run that ended above its tolerance, with what it had reached.
#[derive(Clone)]
pub struct Unconverged {
    pub(crate) cause: Cause,
    pub(crate) tolerance: f64,
    pub(crate) report: Report,
    pub(crate) iterate: Vec<num_complex::Complex64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Limit,
    Stalled,
    /// Corrections of this size went on without shrinking.
    Unsettled {
        change: f64,
    },
    Diverged {
        /// Whether the method had a bound that said it would not.
        promised: bool,
    },
}

#[doc(hidden)]
impl From<MachineError> for SolveError {
    fn from(error: MachineError) -> Self {
        Self::Shift(error.into())
    }
}

impl Unconverged {
    pub(crate) fn has_stalled(&self) -> bool {
        self.cause == Cause::Stalled
    }

    /// The report of the run, with the true residual of the last iterate.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The last iterate, vertex by vertex; `None` if it overflowed.
    pub fn last_iterate<T: Value>(&self) -> Option<Vec<T>> {
        (!self.iterate.is_empty()).then(|| self.iterate.iter().copied().map(T::from_complex).collect())
    }
}

impl fmt::Display for Unconverged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, remedy) = match self.cause {
            Cause::Unsettled { change } => {
                return write!(
                    f,
                    "the result is still uncertain by about {change:.1e} of the range of the readings, because the \
                     penalty is too strong, a gap too long or an edge too weak for f64; use a weaker penalty, or order 1"
                );
            }
            Cause::Limit => ("reached its limit", "allow more iterations, or use a faster method"),
            Cause::Stalled => {
                ("stopped improving", "the filter is singular, or rounding error needs a looser tolerance")
            }
            Cause::Diverged { promised: true } => {
                ("diverged", "the filter is singular, or the bounds given do not hold the spectrum")
            }
            Cause::Diverged { promised: false } => {
                ("diverged", "it has no guarantee for this filter, so use the automatic method")
            }
        };
        let (method, iterations, residual) = (self.report.method(), self.report.iterations(), self.report.residual());
        write!(
            f,
            "{method} {what} after {iterations} iterations, at a residual of {residual:.2e} against a tolerance of \
             {:.2e}; {remedy}",
            self.tolerance
        )
    }
}

/// Leaves out the iterate, which may have millions of values.
impl fmt::Debug for Unconverged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Unconverged({self})")
    }
}
