//! What it takes to write a filter and invert it: `use polyshift::prelude::*;`.

#[doc(no_inline)]
pub use crate::approx::{ChebyshevSeries, Interpolation, Jackson, Jacobi, Minimax, Strategy};
#[doc(no_inline)]
pub use crate::graph::{Graph, SparseMatrix, Symmetrize};
#[doc(no_inline)]
pub use crate::net::ToProgram;
#[doc(no_inline)]
pub use crate::poly::{Complex, Cube, Polynomial, variables};
#[doc(no_inline)]
pub use crate::precond::{Diagonal, Multilevel, Transform};
#[doc(no_inline)]
pub use crate::shift::{GraphShifts, Shift, ShiftKind, Shifts, product};
#[doc(no_inline)]
pub use crate::solve::{
    Arma, ChebyshevAcceleration, ConjugateGradients, Direct, Filter, Filtering, GradientDescent, Inverse, Minres,
    Planner, QuasiNewton, diagonal,
};
#[doc(no_inline)]
pub use crate::tasks::{Bank, Spectral, Tikhonov, wiener};
