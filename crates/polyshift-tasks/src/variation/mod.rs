//! Total variation, which keeps the jumps in a signal that a quadratic penalty would blur.

mod admm;
mod channel;
mod gradient;
mod model;
mod restored;

pub use gradient::Gradient;
pub use model::TotalVariation;
pub use restored::Restored;
