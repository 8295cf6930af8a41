//! Checks for a strategy, a solver, a preconditioner or a shift of your own, and a table to snapshot.
//!
//! Each check tries the laws that its trait promises on fixed inputs, and returns the first [`Violation`]. A violation
//! is a counter-example; a pass is evidence, not proof. The built-in types go through the same checks.
//!
//! ```
//! use polyshift::conformance::{check_shifts, check_solver, check_strategy, table};
//! use polyshift::prelude::*;
//!
//! let shift = Graph::cycle(100)?.normalized_laplacian();
//! check_shifts(&shift)?;
//! check_strategy::<1>(&Jackson::new())?;
//! check_solver::<1>(&GradientDescent::new())?;
//!
//! let [t] = variables();
//! println!("{}", table(&shift.filter(1.0 + t), 0..=4, |m| QuasiNewton::new(Jackson::new().degree(m)))?);
//! # Ok::<(), polyshift::Error>(())
//! ```

mod preconditioner;
mod problems;
mod shifts;
mod solver;
mod strategy;
mod table;

use std::fmt;

pub use preconditioner::check_preconditioner;
pub use shifts::check_shifts;
pub use solver::check_solver;
pub use strategy::check_strategy;
pub use table::table;

/// A broken law, with the input that breaks it. Its `Debug` form is its message, because that is what a test prints.
#[derive(Clone, thiserror::Error)]
#[error("{subject} breaks the law of {law}: {counter_example}")]
pub struct Violation {
    subject: String,
    law: &'static str,
    counter_example: String,
}

impl Violation {
    /// The name of the law, as the check's documentation lists it.
    pub fn law(&self) -> &str {
        self.law
    }

    fn new(subject: impl fmt::Display, law: &'static str, counter_example: impl fmt::Display) -> Self {
        Self { subject: subject.to_string(), law, counter_example: counter_example.to_string() }
    }
}

impl fmt::Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Values in [−1, 1) by SplitMix64. Users' snapshots depend on this stream, so it cannot come from a crate that may
/// change its generator.
fn noise(seed: u64) -> impl Iterator<Item = f64> {
    (seed << 40..).map(|index| {
        let z = (index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) >> 11) as f64 * f64::EPSILON - 1.0
    })
}

/// `value <= limit`, as a call so that its negation, which a NaN satisfies, reads plainly.
fn within(value: f64, limit: f64) -> bool {
    value <= limit
}
