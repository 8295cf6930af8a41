//! Polynomial approximation strategies with proven error bounds.
//!
//! A [`Target`] says what to approximate and on which [`Region`]. A [`Strategy`] with a choice of
//! degree is an [`Approximator`], which turns the target into a Chebyshev form g. When g stands
//! for 1/h, [`defect`] proves a bound on sup |1 − g·h|, the factor by which the iteration
//! x ← x − G(Hx − y) contracts.
//!
//! ```
//! use polyshift_approx::{Interpolation, Region, Strategy, Target, defect};
//! use polyshift_poly::{Chebyshev, Cube, variables};
//!
//! let [t] = variables();
//! let cube = Cube::new([(0.0, 2.0)])?;
//! let h = Chebyshev::from_polynomial(&((2.25 - t) * (3.0 + t)), &cube)?;
//! let target = Target::reciprocal(&h, cube)?;
//!
//! let g = Interpolation::first_kind().degree(2).approximate(&target)?;
//! let bound = defect(&g, &h, &Region::from(cube))?.bound();
//! assert_eq!(format!("{bound:.4}"), "0.2342");
//!
//! let g = Interpolation::first_kind().tolerance(1e-8).approximate(&target)?;
//! assert!(target.error(&g)? <= 1e-8);
//! # Ok::<(), polyshift_approx::ApproxError>(())
//! ```

mod approximator;
mod bounds;
mod complex;
mod degree;
mod error;
mod grid;
mod least_degree;
mod rational;
mod region;
mod strategies;
mod strategy;
mod target;

pub use approximator::{Approximator, IntoApproximator};
pub use bounds::{Defect, defect};
#[doc(hidden)]
pub use bounds::{Range, range_on};
pub use complex::{Basis, ComplexDefect, ComplexTarget, Expansion};
pub use degree::Degree;
pub use error::ApproxError;
pub use rational::{Aaa, RationalStrategy, RepeatedPole, Resolvents};
pub use region::Region;
pub use strategies::{ChebyshevSeries, Interpolation, InterpolationAtNodes, Jackson, Jacobi, JacobiPerAxis, Minimax};
pub use strategy::Strategy;
pub use target::Target;
