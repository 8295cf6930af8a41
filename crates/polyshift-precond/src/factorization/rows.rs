//! A real sparse matrix in compressed rows.

use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use polyshift_graph::memory::{Grow, OutOfMemory, with_room};
use polyshift_shift::ShiftError;

/// The most entries of H, and of the partial sums on the way to it.
pub(super) const MAX_ENTRIES: usize = 100_000_000;

#[derive(Clone)]
pub(super) struct Rows {
    pub(super) offsets: Vec<usize>,
    pub(super) columns: Vec<usize>,
    pub(super) entries: Vec<f64>,
}

impl Rows {
    pub(super) fn new() -> Self {
        Self { offsets: vec![0], columns: Vec::new(), entries: Vec::new() }
    }

    pub(super) fn with_room(rows: usize, entries: usize) -> Result<Self, OutOfMemory> {
        let mut offsets = with_room(rows + 1)?;
        offsets.push(0);
        Ok(Self { offsets, columns: with_room(entries)?, entries: with_room(entries)? })
    }

    pub(super) fn size(&self) -> usize {
        self.offsets.len() - 1
    }

    pub(super) fn span(&self, row: usize) -> std::ops::Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }

    pub(super) fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + '_ {
        self.columns[self.span(row)].iter().copied().zip(self.entries[self.span(row)].iter().copied())
    }

    pub(super) fn push(&mut self, row: impl ExactSizeIterator<Item = (usize, f64)>) -> Result<(), OutOfMemory> {
        self.columns.make_room(row.len())?;
        self.entries.make_room(row.len())?;
        for (column, entry) in row {
            self.columns.push(column);
            self.entries.push(entry);
        }
        self.offsets.try_push(self.columns.len())
    }

    /// faer reads compressed columns, so to it this is the transpose. The rows must be in order of column.
    pub(super) fn pattern(&self) -> SymbolicSparseColMatRef<'_, usize> {
        SymbolicSparseColMatRef::new_checked(self.size(), self.size(), &self.offsets, None, &self.columns)
    }

    pub(super) fn transpose_with<'a>(&'a self, entries: &'a [f64]) -> SparseColMatRef<'a, usize, f64> {
        SparseColMatRef::new(self.pattern(), entries)
    }
}

pub(super) fn check_entries(size: usize) -> Result<(), ShiftError> {
    if size <= MAX_ENTRIES {
        return Ok(());
    }
    let what = "the number of entries in the filter's matrix";
    Err(ShiftError::too_large(what, size, MAX_ENTRIES, "use the automatic method"))
}
