//! Eigenvalues and eigenvectors: the Fourier basis of a graph, its lowest part, and the density of the spectrum.

mod axis;
mod basis;
mod davidson;
mod density;
mod symmetric;
mod tall;

pub use axis::{MAX_BASIS_VALUES, MAX_FOURIER_VERTICES};
pub use basis::Fourier;
pub use density::Density;
