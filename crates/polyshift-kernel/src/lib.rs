//! The steps that graph filters are made of, and the kernels that run them in this process.
//!
//! This crate joins the others of polyshift, and may change in any release but for the items that `polyshift`
//! re-exports. It applies the operators it is given, and knows nothing of their spectra or whether they commute.
//!
//! A solver is written once, against an [`Engine`]. The engine hands [`Step`]s to a [`Machine`], which may be the
//! [`LocalMachine`], one rank of a cluster, or a recorder that writes a program for vertex agents.
//!
//! Every coefficient of a step is real. A complex signal is a real one with twice the values, on which a Hermitian shift is a
//! symmetric one, so the same steps serve `f32`, `f64` and complex signals.

mod components;
mod degree;
mod error;
mod local;
#[allow(unsafe_code)]
mod loops;
mod machine;
mod operator;
mod radius;
mod stored;
mod value;

pub use components::Components;
pub use degree::Degree;
pub use error::MachineError;
pub use local::{Arrangement, Core, LocalMachine, Operators, clustered};
pub use loops::plain::add_shift;
pub use loops::process::{LastResort, keeping_signal_actions};
pub use loops::{STAGES, prefetch, vectorized, zeros};
pub use machine::{Engine, Format, Idle, Machine, Metric, Recurrence, Step, Sum, Sweep, Vector, Work};
pub use operator::{Action, Operator};
pub use stored::{ShiftKind, Stored, TREE_ROWS};
pub use value::{Precision, Reals, Values, ValuesMut};
