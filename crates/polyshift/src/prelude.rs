//! What it takes to write a filter and invert it: `use polyshift::prelude::*;`.

pub use crate::approx::{ChebyshevSeries, Interpolation, Jackson, Jacobi, Minimax, Strategy};
pub use crate::graph::{Graph, SparseMatrix, Symmetrize};
pub use crate::net::ToProgram;
pub use crate::poly::{Complex, Cube, Polynomial, variables};
pub use crate::shift::{GraphShifts, Shift, ShiftKind, Shifts, product};
pub use crate::solve::{
    Arma, ChebyshevAcceleration, ConjugateGradients, Direct, Filter, Filtering, GradientDescent, Inverse, Minres,
    Planner, QuasiNewton,
};
pub use crate::tasks::{Bank, Spectral, Tikhonov, wiener};
