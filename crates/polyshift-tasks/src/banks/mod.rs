//! Banks that invert: wavelets, reconstruction, and denoising by shrinkage.

mod reconstruction;
mod shrinkage;
mod warp;
mod wavelets;

pub use reconstruction::Reconstruction;
pub use shrinkage::Shrinkage;
pub(crate) use warp::Warp;
pub use wavelets::MAX_BANDS;
