//! Polynomial graph filters and their inverses.
//!
//! Given commuting graph shifts S₁…S_d, a polynomial h and a signal y, polyshift finds x = h(S₁,…,S_d)⁻¹y from
//! neighbour-to-neighbour steps alone, and proves beforehand how many it will take.
//!
//! ```
//! use polyshift::prelude::*;
//!
//! let shifts = product((Graph::cycle(100)?.normalized_laplacian(), Graph::path(59)?.normalized_laplacian()));
//! let [s, t] = variables();
//! let h = shifts.filter(1.0 + s + 0.5 * t * t);
//! let y: Vec<f64> = (0..5900).map(|i| f64::from(i).sin()).collect();
//!
//! let x = h.solve(&y)?; // method and degree chosen for you
//! assert!(x.report().residual() <= 1e-8);
//!
//! let inverse = h.inverse(QuasiNewton::new(Jacobi::new(0.5, 0.5)?.degree(2)))?;
//! println!("{}", inverse.certificate()); // known before it runs
//! let x = inverse.solve(&y)?;
//! # Ok::<(), polyshift::Error>(())
//! ```
//!
//! # Where to look
//!
//! | To | See |
//! | --- | --- |
//! | Build a graph or a sparse matrix | [`graph::Graph`], [`graph::SparseMatrix`] |
//! | Take its shifts, or those of a product | [`shift::GraphShifts`], [`shift::product`], [`shift::Shifts`] |
//! | Write a polynomial | [`poly::variables`], [`poly::Polynomial`] |
//! | Apply, combine and invert filters | [`solve::Filter`], [`solve::Ratio`], [`solve::Inverse`] |
//! | Know what was promised, and what happened | [`solve::Certificate`], [`solve::Report`] |
//! | Denoise, fill gaps or spread labels | [`tasks::Denoiser`], [`tasks::Tikhonov`] |
//! | Take functions, wavelets or eigenvectors, or keep edges sharp | [`tasks::Spectral`], [`tasks::Fourier`], [`tasks::TotalVariation`] |
//! | Add a method of your own, and check it | [`approx::Strategy`], [`solve::Solver`], [`conformance`] |
//! | Run on vertex agents or MPI ranks | [`net`] |
//!
//! Most modules are crates of their own. Where an example says `polyshift_graph::`, write `polyshift::graph::`.
//!
//! # Features
//!
//! All are off by default.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `io` | `polyshift::io`: graph and signal files |
//! | `plot` | `polyshift::plot`: SVG and PNG pictures |
//! | `petgraph` | Graphs from petgraph |
//! | `sprs` | Graphs and matrices from sprs |
//! | `ndarray`, `nalgebra` | Their arrays as signals |
//! | `mpi` | Shifts partitioned over MPI ranks; needs an MPI library |

pub mod conformance;
mod error;
#[cfg(doctest)]
mod mistakes;
pub mod net;
pub mod prelude;

pub use error::Error;
pub use faer;
#[doc(inline)]
pub use polyshift_approx as approx;
#[doc(inline)]
pub use polyshift_graph as graph;
#[cfg(feature = "io")]
#[doc(inline)]
pub use polyshift_io as io;
#[cfg(feature = "plot")]
#[doc(inline)]
pub use polyshift_plot as plot;
#[doc(inline)]
pub use polyshift_poly as poly;
#[doc(inline)]
pub use polyshift_precond as precond;
#[doc(inline)]
pub use polyshift_shift as shift;
#[doc(inline)]
pub use polyshift_solve as solve;
#[doc(inline)]
pub use polyshift_tasks as tasks;
