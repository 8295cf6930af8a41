//! Pictures of runs, approximations and signals, as SVG or PNG.
//!
//! A [`Figure`] is a grid of titled panels: [`Curves`], a [`HeatMap`], a [`Cloud`] of points, or the
//! [error of an approximation](approximation_error).
//!
//! ```
//! use polyshift::plot::{Curves, Figure};
//! use polyshift::prelude::*;
//!
//! let [t] = variables();
//! let h = Graph::path(100)?.laplacian().filter(1.0 + t);
//! let inverse = h.inverse(QuasiNewton::new(Interpolation::first_kind().degree(2)))?;
//! let y: Vec<f64> = (0..100).map(|i| f64::from(i * i).sin()).collect();
//! let x = inverse.solve(&y)?;
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("run.svg");
//! Figure::new()
//!     .panel(Curves::convergence(x.report(), inverse.certificate()))
//!     .panel(Curves::new("The solution").line("x", (0..100).map(|i| (i as f64, x[i]))))
//!     .save(path)?;
//! # Ok::<(), polyshift::Error>(())
//! ```
//!
//! The same figure gives the same bytes on every run. The font, DejaVu Sans, is compiled in, and the background is
//! opaque white. Values that are not finite leave gaps. Data finer than a pixel is thinned, so a million points make
//! a small file.

mod approximation;
mod axis;
mod cloud;
mod colour;
mod curves;
mod error;
mod figure;
mod file;
mod font;
mod frame;
mod heat_map;
mod png;
mod response;
mod scale;
mod scene;
mod svg;

pub use approximation::approximation_error;
pub use cloud::Cloud;
pub use curves::Curves;
pub use error::PlotError;
pub use figure::{Figure, MAX_PANELS, Panel};
pub use file::check_output;
pub use heat_map::HeatMap;
