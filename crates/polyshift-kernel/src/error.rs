use std::sync::Arc;

use polyshift_graph::OutOfMemory;

/// Why a machine could not take a signal or a step. Users meet these as the `ShiftError`s of the same names, which add
/// the remedies.
#[derive(Clone, Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum MachineError {
    #[error("{values} values do not fit {vertices} vertices")]
    SignalLength { values: usize, vertices: usize },

    #[error("{rows} × {columns} values do not fit {vertices} vertices")]
    SignalRows { rows: usize, columns: usize, vertices: usize },

    #[error("{value} at vertex {vertex}, channel {channel}")]
    NotFinite { vertex: usize, channel: usize, value: f64 },

    #[error("a complex shift met a real signal")]
    NeedsComplexSignal,

    #[error("a result is not finite")]
    Overflow,

    #[error("this machine cannot {operation}")]
    Unsupported { operation: &'static str },

    #[error("{0}")]
    Misuse(&'static str),

    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),

    /// The failure of a machine that is defined in another crate, in that crate's terms.
    #[error(transparent)]
    Foreign(Arc<dyn std::error::Error + Send + Sync>),
}
