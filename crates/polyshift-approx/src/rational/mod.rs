//! Rational approximation, for functions that are singular or steep at an end of the spectrum.

mod aaa;
mod poles;
mod repeated_pole;
mod resolvents;
mod samples;

pub use aaa::Aaa;
pub use repeated_pole::RepeatedPole;
pub use resolvents::Resolvents;

use crate::{ApproxError, Target};

/// A way to approximate a function of one variable by resolvents 1/(t − z), each of which costs one solve.
///
/// ```
/// use polyshift_approx::{Aaa, RationalStrategy, Target};
/// use polyshift_poly::Cube;
///
/// let target = Target::function(&|[t]| t.sqrt(), Cube::new([(1e-6, 8.0)])?);
/// let r = Aaa::new().resolvents(&target, 1e-8)?;
/// assert!(r.solves() < 30 && (r.evaluate(1e-4) - 0.01).abs() < 1e-8);
/// # Ok::<(), polyshift_approx::ApproxError>(())
/// ```
pub trait RationalStrategy: Send + Sync {
    /// An approximation whose [error](Resolvents::error) is at most `tolerance`, with no pole in the target's interval.
    ///
    /// # Errors
    /// If the function is not finite, or the tolerance cannot be met.
    fn resolvents(&self, target: &Target<'_, 1>, tolerance: f64) -> Result<Resolvents, ApproxError>;
}
