//! A strategy, a solver and a shift written against polyshift's public API, each with its checks and a snapshot.
//!
//! Copy this folder anywhere, point the `polyshift` line of `Cargo.toml` at `crates/polyshift` in your checkout, and
//! run `cargo test`. The three files do not depend on each other.

pub mod shift;
pub mod solver;
pub mod strategy;
