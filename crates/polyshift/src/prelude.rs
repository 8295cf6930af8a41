//! What it takes to write a filter and invert it: `use polyshift::prelude::*;`.
//!
//! | To | Start from |
//! | --- | --- |
//! | Make shifts | [`Graph`], [`DirectedGraph`], [`product`] |
//! | Write a filter | [`variables`], [`Filtering::filter`], [`diagonal`] |
//! | Do a whole job | [`Denoiser`], [`Tikhonov`], [`TotalVariation`], [`PageRank`], [`Spectral`], [`Fourier`] |
//! | Choose the method yourself | A solver such as [`QuasiNewton`], with a [`Strategy`] or a preconditioner such as [`Diagonal`] |
//!
//! Results, errors and rarer jobs stay in their modules.

#[doc(no_inline)]
pub use crate::approx::{ChebyshevSeries, Interpolation, Jackson, Jacobi, Minimax, Strategy};
#[doc(no_inline)]
pub use crate::graph::{DirectedGraph, Graph, SparseMatrix, Symmetrize};
#[doc(no_inline)]
pub use crate::net::ToProgram;
#[doc(no_inline)]
pub use crate::poly::{Complex, Cube, Polynomial, variables};
#[doc(no_inline)]
pub use crate::precond::{Diagonal, GaussSeidel, Multilevel, SpanningForest, Transform};
#[doc(no_inline)]
pub use crate::shift::{DirectedShifts, GraphShifts, Shift, ShiftKind, Shifts, product};
#[doc(no_inline)]
pub use crate::solve::{
    Arma, BiCgStab, ChebyshevAcceleration, ConjugateGradients, Direct, Filter, Filtering, Gmres, GradientDescent,
    Inverse, Minres, Planner, QuasiNewton, Response, diagonal,
};
#[doc(no_inline)]
pub use crate::tasks::{Bank, Denoiser, Fourier, PageRank, Spectral, Tikhonov, TotalVariation, wiener};
