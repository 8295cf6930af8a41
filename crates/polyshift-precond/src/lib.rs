//! Preconditioners: cheap operators G ≈ H⁻¹, whose mistakes an iteration corrects.
//!
//! A [`Preconditioner`] looks at the [`Matrix`] H once and returns a [`NearInverse`], which is then applied to one
//! residual after another. It never learns which iteration calls it. A strategy with a degree, such as
//! `Interpolation::first_kind().degree(2)`, is the preconditioner whose G is a polynomial.

mod built_in;
mod diagonal;
mod error;
mod factorization;
mod gauss_seidel;
mod matrix;
mod multilevel;
mod near_inverse;
mod polynomial;
mod preconditioner;
mod reach;
mod spanning_forest;
mod transform;
mod weights;

pub use diagonal::Diagonal;
pub use error::PrecondError;
pub use gauss_seidel::GaussSeidel;
pub use matrix::Matrix;
pub use multilevel::Multilevel;
pub use near_inverse::NearInverse;
pub use preconditioner::Preconditioner;
pub use spanning_forest::SpanningForest;
pub use transform::Transform;
pub use weights::Weights;

/// What joins this crate to the solvers. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::diagonal::{Host, Proof, prove};
    pub use crate::factorization::{Analysis, Factorization, MAX_FACTOR_ENTRIES};
    pub use crate::near_inverse::{Applier, Request, Signals, Splitting};
    pub use crate::polynomial::product_range;
    pub use crate::preconditioner::{BuiltIn, Forecast, Kind};
}
