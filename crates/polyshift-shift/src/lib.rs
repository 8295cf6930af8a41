//! Graph shifts, commuting families of them, and bounds on their joint spectrum.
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

mod apply;
mod arrays;
mod block;
mod commute;
mod directed;
mod error;
mod factor;
mod family;
#[doc(hidden)]
pub mod machine;
mod product;
mod shifts;
mod signal;
mod single;
mod spectrum;

pub use arrays::ColumnMajor;
pub use directed::DirectedShifts;
pub use error::ShiftError;
pub use family::Family;
#[doc(inline)]
pub use polyshift_kernel::{Operator, ShiftKind};
pub use product::{Factors, product};
pub use shifts::{Shift, Shifts};
pub use signal::{Signal, Value};
pub use single::GraphShifts;
pub use spectrum::{MAX_DENSE_VERTICES, MAX_SPECTRUM_POINTS, Provenance, Spectrum};
