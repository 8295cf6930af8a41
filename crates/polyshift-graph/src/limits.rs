//! Size limits, checked before anything is allocated.

use crate::GraphError;

/// The most vertices in a graph, and the most rows in a matrix.
pub const MAX_VERTICES: usize = 100_000_000;

/// The most stored entries in a matrix. An edge takes two entries and a loop takes one.
pub const MAX_ENTRIES: usize = 2_000_000_000;

pub(crate) fn check_vertices(vertices: usize) -> Result<(), GraphError> {
    match vertices {
        0 => Err(GraphError::Empty),
        1..=MAX_VERTICES => Ok(()),
        _ => Err(GraphError::TooManyVertices { vertices }),
    }
}

pub(crate) fn check_entries(entries: usize) -> Result<(), GraphError> {
    if entries > MAX_ENTRIES {
        return Err(GraphError::TooManyEntries { entries });
    }
    Ok(())
}
