//! The trait that every way of approximating implements.

use polyshift_poly::Chebyshev;

use crate::approximator::Choice;
use crate::{ApproxError, Approximator, ComplexTarget, Degree, Expansion, Target};

/// A way to approximate a function by a polynomial of a given degree.
///
/// The result must be on the target's cube, have only terms that the degree
/// [admits](Degree::admits), and be the same on every call. On a smooth target its error must keep
/// falling as the degree rises. It need not be small: it is proven afterwards, whoever made the
/// polynomial.
///
/// A new strategy can start from [samples](Target::sample), or from another strategy's
/// coefficients:
///
/// ```
/// use polyshift_approx::{ApproxError, ChebyshevSeries, Degree, Strategy, Target};
/// use polyshift_poly::{Chebyshev, Cube};
///
/// /// The mean of the partial sums of the Chebyshev series.
/// struct Fejer;
///
/// impl<const D: usize> Strategy<D> for Fejer {
///     fn name(&self) -> String {
///         "Fejér".into()
///     }
///
///     fn approximate(
///         &self,
///         target: &Target<'_, D>,
///         degree: Degree<D>,
///     ) -> Result<Chebyshev<D>, ApproxError> {
///         let series = ChebyshevSeries::new().approximate(target, degree)?;
///         let m = series.degrees();
///         let damp = |n: [usize; D], c| {
///             (0..D).fold(c, |c, k| c * (1.0 - n[k] as f64 / (m[k] + 1) as f64))
///         };
///         Ok(series.map_coefficients(damp)?)
///     }
/// }
///
/// let target = Target::function(&|[t]| t.abs(), Cube::new([(-1.0, 1.0)])?);
/// let g = Fejer.degree(100).approximate(&target)?;
/// assert!(target.error(&g)? < 0.05);
/// # Ok::<(), ApproxError>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an approximation strategy in {D} variable(s)",
    note = "strategies include `Interpolation::first_kind()`, `ChebyshevSeries::new()`, `Jacobi::new(a, b)?` and `Minimax::new()`",
    note = "a constructor that returns a `Result` needs `?`, and per-axis parameters must be as many as the shifts"
)]
pub trait Strategy<const D: usize>: Send + Sync {
    /// A short name for reports, with any parameters.
    fn name(&self) -> String;

    /// The approximation of the target within this degree.
    ///
    /// # Errors
    /// If the target cannot be sampled, or the degree is beyond the strategy.
    fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Result<Chebyshev<D>, ApproxError>;

    /// The approximation of 1/h on the region of directed shifts. It too is proven afterwards.
    ///
    /// # Errors
    /// [`ApproxError::NeedsRealSpectrum`], unless the strategy implements this.
    fn approximate_complex(&self, _target: &ComplexTarget<D>, _degree: Degree<D>) -> Result<Expansion<D>, ApproxError> {
        Err(ApproxError::NeedsRealSpectrum { strategy: self.name() })
    }

    /// This strategy with degree `m` in each variable.
    fn degree(self, m: usize) -> Approximator<D>
    where
        Self: Sized + 'static,
    {
        self.degrees([m; D])
    }

    /// This strategy with its own degree in each variable.
    fn degrees(self, degrees: [usize; D]) -> Approximator<D>
    where
        Self: Sized + 'static,
    {
        Approximator::new(self, Choice::Fixed(Degree::PerAxis(degrees)))
    }

    /// This strategy with terms whose degrees add up to at most `m`.
    fn total_degree(self, m: usize) -> Approximator<D>
    where
        Self: Sized + 'static,
    {
        Approximator::new(self, Choice::Fixed(Degree::Total(m)))
    }

    /// This strategy with the least degrees whose [error](Target::error) is at most `tolerance`.
    ///
    /// The search bisects, so it finds the least when the error falls as the degree rises. Each
    /// variable gets its own degree, and none of them can be lowered by one.
    fn tolerance(self, tolerance: f64) -> Approximator<D>
    where
        Self: Sized + 'static,
    {
        Approximator::new(self, Choice::Tolerance(tolerance))
    }
}

/// A strategy that is chosen at run time takes a degree as any other does.
macro_rules! through_pointers {
    ($($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<const D: usize> Strategy<D> for $pointer {
            fn name(&self) -> String {
                (**self).name()
            }

            fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Result<Chebyshev<D>, ApproxError> {
                (**self).approximate(target, degree)
            }

            fn approximate_complex(
                &self,
                target: &ComplexTarget<D>,
                degree: Degree<D>,
            ) -> Result<Expansion<D>, ApproxError> {
                (**self).approximate_complex(target, degree)
            }
        }
    )*};
}

through_pointers!(Box<dyn Strategy<D>>, std::sync::Arc<dyn Strategy<D>>);
