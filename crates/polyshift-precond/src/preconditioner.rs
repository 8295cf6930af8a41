use std::sync::Arc;

use polyshift_approx::Approximator;

use crate::{Matrix, NearInverse, PrecondError};

/// A way to make a cheap G ≈ H⁻¹.
///
/// G must be definite with the sign of H, and the same on every call. It need not be accurate: the iteration corrects
/// it, and every run checks its true residual.
///
/// ```
/// use polyshift_precond::{Matrix, NearInverse, PrecondError, Preconditioner};
///
/// /// Divides each value by the diagonal of H.
/// struct Pointwise;
///
/// impl Preconditioner<1> for Pointwise {
///     fn name(&self) -> String {
///         "pointwise".into()
///     }
///
///     fn prepare(&self, h: &Matrix<'_, 1>) -> Result<NearInverse, PrecondError> {
///         let sizes = h.diagonal();
///         Ok(NearInverse::new(h, move |r, z| {
///             let lanes = r.len() / sizes.len();
///             (0..r.len()).for_each(|at| z[at] = r[at] / sizes[at / lanes]);
///         }))
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a preconditioner for a filter in {D} variable(s)",
    note = "preconditioners include `Multilevel::new()`, and any strategy with a degree: `Jackson::new().degree(2)`"
)]
pub trait Preconditioner<const D: usize>: Send + Sync {
    /// A short name for reports, with any parameters.
    fn name(&self) -> String;

    /// Does the work that serves every signal.
    ///
    /// # Errors
    /// [`PrecondError::not_applicable`], if it cannot serve this H.
    fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError>;

    /// What it would cost, found without doing the work; `None` if it does not apply.
    #[doc(hidden)]
    fn forecast(&self, _h: &Matrix<'_, D>) -> Option<Forecast> {
        None
    }

    /// Whether its bounds are this library's own, and how a plan with it is saved.
    #[doc(hidden)]
    fn kind(&self) -> Kind<'_, D> {
        Kind::Foreign
    }
}

macro_rules! through_pointers {
    ($($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<const D: usize, P: Preconditioner<D> + ?Sized> Preconditioner<D> for $pointer {
            fn name(&self) -> String {
                P::name(self)
            }

            fn prepare(&self, h: &Matrix<'_, D>) -> Result<NearInverse, PrecondError> {
                P::prepare(self, h)
            }

            fn forecast(&self, h: &Matrix<'_, D>) -> Option<Forecast> {
                P::forecast(self, h)
            }

            fn kind(&self) -> Kind<'_, D> {
                P::kind(self)
            }
        }
    )*};
}

through_pointers!(&P, Box<P>, Arc<P>);

/// An estimate of the cost of preconditioned conjugate gradients, but for the iteration's own products and sums. The
/// unit is the time to stream one `f64` signal of [`Matrix::lanes`] through the processor.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// Of [`Preconditioner::prepare`].
    pub set_up: f64,
    /// Of applying G once.
    pub application: f64,
    /// Iterations to the tolerance.
    pub iterations: f64,
    /// Whether G is part of an iteration that can run in `f32`.
    pub is_fused: bool,
}

/// Where a preconditioner comes from.
#[derive(Clone, Copy, Debug)]
pub enum Kind<'a, const D: usize> {
    /// A strategy's polynomial.
    Polynomial(&'a Approximator<D>),
    /// One of this crate's.
    BuiltIn(BuiltIn),
    /// A user's.
    Foreign,
}

/// This crate's preconditioners by name. Its serialized form is part of the saved plan's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BuiltIn {
    /// [`Diagonal`](crate::Diagonal).
    Diagonal,
    /// [`GaussSeidel`](crate::GaussSeidel).
    GaussSeidel,
    /// [`Multilevel`](crate::Multilevel).
    Multilevel,
    /// [`SpanningForest`](crate::SpanningForest).
    SpanningForest,
    /// [`Transform`](crate::Transform).
    Transform,
}
