//! The loops that touch every value. This is the only module of the workspace with `unsafe` code.
//!
//! Loops run over fixed-size arrays, which the compiler turns into SIMD for each instruction set that `pulp` selects
//! from at run time. They use no fused multiply-add, and the work is cut into chunks that depend on the problem alone,
//! so the bits of a result depend neither on the processor nor on the number of threads.

mod band;
mod buffer;
mod cache;
mod chunks;
mod lines;
mod pages;
mod pass;
pub(crate) mod plain;
mod pointwise;
pub(crate) mod process;
mod real;
mod rows;
mod simd;
mod sliced;
mod staged;

pub(crate) use band::Band;
pub(crate) use buffer::{Buffer, Table};
pub use cache::prefetch;
pub(crate) use cache::read_ahead;
pub(crate) use chunks::Chunks;
pub(crate) use lines::{Lines, Link};
pub use pages::zeros;
pub(crate) use pages::{Pages, try_zeros};
pub(crate) use pass::Pass;
pub(crate) use pointwise::{Combination, Dot, Entries, Operand, RUN, WIDTH, magnitudes};
pub(crate) use real::Real;
pub(crate) use rows::{ROWS_WINDOW, Rows};
pub(crate) use simd::BLOCK;
pub use simd::vectorized;
pub(crate) use sliced::{HEIGHT, Sliced};
pub use staged::STAGES;
pub(crate) use staged::{Relaxation, Staged};
