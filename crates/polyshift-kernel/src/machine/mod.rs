//! The interface between a solver and whatever holds its vectors.

mod bank;
mod engine;
mod format;
mod interface;
mod nested;
mod recurrence;
mod sum;

pub use engine::{Engine, Idle, Work};
pub use format::Format;
pub use interface::{Machine, Metric, Step, Sweep};
pub use recurrence::Recurrence;
pub use sum::{Sum, Vector};
