//! Two strategies, two solvers, a preconditioner and a shift written against polyshift's public API, with their checks and snapshots.
//!
//! Copy this folder anywhere, point the `polyshift` line of `Cargo.toml` at `crates/polyshift` in your checkout, and
//! run `cargo test`. The files do not depend on each other.

pub mod damping;
pub mod descent;
pub mod preconditioner;
pub mod shift;
pub mod solver;
pub mod strategy;
