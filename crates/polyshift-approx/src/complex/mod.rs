//! Approximating 1/h on a region of the complex plane, for shifts that are not Hermitian.
//!
//! The number of variables is known only at run time below [`ComplexTarget`], so the arithmetic is compiled once.

mod dense;
mod expansion;
mod fit;
mod inverse;
mod setting;
mod stages;
mod supremum;
mod target;

pub use expansion::{Basis, Expansion};
pub(crate) use fit::Fit;
pub use target::{ComplexDefect, ComplexTarget};
