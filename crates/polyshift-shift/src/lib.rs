//! Graph shifts, commuting families of them, bounds on their joint spectrum, and the kernels that apply
//! polynomials of them to signals.
//!
//! ```
//! use polyshift_graph::Graph;
//! use polyshift_shift::{GraphShifts, Provenance, product};
//!
//! let ring = Graph::cycle(12)?.normalized_laplacian();
//! let time = Graph::path(5)?.normalized_laplacian();
//! let shifts = product((ring, time));
//!
//! assert_eq!(shifts.vertices(), 60);
//! assert_eq!(shifts.spectrum().provenance(), Provenance::Exact);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod commute;
mod error;
mod factor;
#[allow(unsafe_code)]
mod kernel;
mod local;
#[doc(hidden)]
pub mod machine;
mod operator;
mod product;
mod shifts;
mod signal;
mod single;
mod spectrum;

pub use error::ShiftError;
pub use machine::Family;
pub use operator::{Operator, ShiftKind};
pub use product::{Factors, product};
pub use shifts::Shifts;
pub use signal::{Signal, Value};
pub use single::{GraphShifts, Shift};
pub use spectrum::{MAX_DENSE_VERTICES, MAX_SPECTRUM_POINTS, Provenance, Spectrum};
