//! The machine of one process: it lays signals out for the kernels and runs steps on them.

mod blocking;
mod core;
#[cfg(test)]
mod fixtures;
mod kernel;
mod layout;
mod machine;
mod operators;
mod order;
mod scheme;
mod sums;
mod sweeps;
mod task;
mod transfer;
mod vectors;

pub use core::Core;

pub use machine::LocalMachine;
pub use operators::{Arrangement, Operators};
pub use order::clustered;
