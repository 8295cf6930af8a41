//! The strategies that come with the crate.

mod gauss_jacobi;
mod interpolation;
mod jacobi;
mod minimax;
mod own_nodes;
mod refine;
mod series;

pub use interpolation::Interpolation;
pub use jacobi::{Jacobi, JacobiPerAxis};
pub use minimax::Minimax;
pub use own_nodes::InterpolationAtNodes;
pub use series::{ChebyshevSeries, Jackson};
