//! Typed multivariate polynomials, Chebyshev forms and proven range bounds.
//!
//! A [`Polynomial`] is what people write. A [`Chebyshev`] form on a [`Cube`] is what gets computed
//! with, because it stays accurate at any degree. An [`Enclosure`] is a proven bound on the values
//! of either, rounding included.
//!
//! ```
//! use polyshift_poly::{Cube, Polynomial, variables};
//!
//! let [t] = variables();
//! let h = (2.25 - t) * (3.0 + t);
//! assert_eq!(h.to_string(), "6.75 - 0.75*t - t^2");
//! assert_eq!(h, "(9/4 - t)(3 + t)".parse::<Polynomial<1>>()?);
//!
//! let range = h.range(&Cube::new([(0.0, 2.0)])?)?.interval();
//! assert!(range.contains(1.25) && range.contains(6.75));
//! assert!(range.lower() > 1.2499);
//! # Ok::<(), polyshift_poly::PolyError>(())
//! ```

mod chebyshev;
mod circuit;
mod coefficient;
mod cube;
mod enclosure;
mod error;
mod formula;
pub mod limits;
mod parse;
mod plane;
mod polynomial;
mod rounding;
mod terms;

pub use chebyshev::Chebyshev;
#[doc(hidden)]
pub use circuit::{Circuit, Growth, Stage, chebyshev_grid};
pub use coefficient::Coefficient;
pub use cube::{Cube, Interval};
pub use enclosure::Enclosure;
pub use error::PolyError;
pub use num_complex::Complex;
pub use parse::Expression;
pub use plane::{ComplexRegion, Disk, Locus, Norm, PointSet};
pub use polynomial::{Polynomial, Variable, variables, variables_over};
