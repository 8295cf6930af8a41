//! A real sparse matrix in compressed rows.

use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use polyshift_graph::memory::{Grow, OutOfMemory};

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
