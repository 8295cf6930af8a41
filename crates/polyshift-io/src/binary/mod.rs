//! NumPy, SciPy and MATLAB files.

pub(crate) mod mat;
pub(crate) mod npy;
pub(crate) mod npz;
mod scalar;
