//! NumPy, SciPy, MATLAB and Excel files.

pub(crate) mod mat;
mod mat_hdf5;
pub(crate) mod npy;
pub(crate) mod npz;
pub(crate) mod rows;
mod scalar;
mod segment;
mod variables;
pub(crate) mod workbook;
