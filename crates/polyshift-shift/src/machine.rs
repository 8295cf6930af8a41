//! What joins the crates of this workspace to the kernels. It may change in any release, but for the items that are
//! also exported elsewhere.

pub use polyshift_kernel::*;

pub use crate::block::{diagonal_block, metric_unit, weights_of};
pub use crate::family::{Family, Footprint};
pub use crate::spectrum::{Discs, Extents, Reach, eigenbasis};
