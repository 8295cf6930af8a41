//! Polynomial filters H = h(S₁,…,S_d) and the solvers that invert them.
//!
//! ```
//! use polyshift_approx::{Interpolation, Strategy};
//! use polyshift_graph::Graph;
//! use polyshift_poly::variables;
//! use polyshift_shift::GraphShifts;
//! use polyshift_solve::{Filtering, QuasiNewton};
//!
//! let [t] = variables();
//! let h = Graph::path(3)?.laplacian().filter(1.0 + t);
//!
//! let x = h.solve(&[1.0, 0.0, 0.0])?;
//! assert!((x[0] - 0.625_f64).abs() < 1e-8);
//!
//! let inverse = h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(2)))?;
//! assert!(inverse.certificate().is_guaranteed());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Solver`] looks at a [`Problem`] and returns a [`Plan`], whose [`Method`] supplies one step on a [`System`].
//! One driver owns the limits, the observer and the decision to stop.

mod adapter;
mod audit;
mod certificate;
mod composed;
mod conditioning;
mod directed;
mod driver;
mod ending;
mod equations;
mod error;
mod exact;
mod filter;
mod inverse;
mod methods;
mod modulus;
mod plan;
mod plane;
mod planner;
mod problem;
mod progress;
mod report;
mod run;
mod saved;
mod system;
mod watch;

pub use adapter::FaerOperator;
pub use certificate::Certificate;
pub use composed::{NullSpace, Ratio, Rational, Response};
pub use directed::{BiCgStab, Gmres};
pub use driver::MAX_ITERATIONS;
pub use error::{SolveError, Unconverged};
pub use filter::{ComplexFilter, DiagonalMatrix, Filter, Filtering, IntoSymbol, Masked, Symbol, Weighted, diagonal};
pub use inverse::Inverse;
pub use methods::{
    Arma, ChebyshevAcceleration, ConjugateGradients, Direct, GradientDescent, MAX_FACTOR_ENTRIES, Minres,
    Preconditioned, QuasiNewton,
};
pub use plan::{Method, Plan, Solver};
pub use planner::Planner;
#[doc(inline)]
pub use polyshift_shift::machine::{Recurrence, Sum, Vector};
pub use problem::Problem;
pub use progress::Progress;
pub use report::{Report, Solution};
pub use run::Run;
pub use saved::SavedPlan;
pub use system::System;
