use num_complex::Complex64;
use polyshift_shift::ShiftError;

use super::Program;
use crate::NetError;
use crate::arithmetic::canonicalize;

/// How far, relative to its size, a diagonal entry may lie outside the planned interval by rounding alone.
const ROUNDING: f64 = 1e-9;

/// One vertex's row of every shift.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    /// In order of shift and then of column, which fixes the order of every sum.
    entries: Box<[Entry]>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) shift: usize,
    /// The neighbour's place in the agent's links; `None` on the diagonal.
    pub(super) link: Option<usize>,
    pub(super) value: Complex64,
}

impl Rows {
    /// The rows, and the neighbours in ascending order. Repeated entries add.
    pub(super) fn new<W: Copy + Into<Complex64>>(
        program: &Program,
        vertex: usize,
        rows: &[impl AsRef<[(usize, W)]>],
        complex: bool,
    ) -> Result<(Self, Vec<usize>), NetError> {
        if rows.len() != program.shifts() {
            return Err(NetError::ShiftCount { found: rows.len(), expected: program.shifts() });
        }
        let mut listed = Vec::new();
        for (shift, row) in rows.iter().enumerate() {
            let mut row: Vec<(usize, Complex64)> = row.as_ref().iter().map(|&(to, value)| (to, value.into())).collect();
            canonicalize(&mut row);
            if let Some(&(column, _)) = row.iter().find(|entry| !entry.1.is_finite()) {
                return Err(NetError::EntryNotFinite { shift: shift + 1, vertex, column });
            }
            if !complex && row.iter().any(|entry| entry.1.im != 0.0) {
                return Err(ShiftError::NeedsComplexSignal.into());
            }
            // A diagonal entry is a Rayleigh quotient, so it lies between the extreme eigenvalues.
            let entry = row.iter().find(|entry| entry.0 == vertex).map_or(0.0, |entry| entry.1.re);
            if let Some(&(lower, upper)) = program.code.bounds.get(shift)
                && (lower - entry).max(entry - upper) > ROUNDING * lower.abs().max(upper.abs())
            {
                return Err(NetError::OutsideBounds { shift: shift + 1, vertex, entry, lower, upper });
            }
            listed.extend(row.into_iter().map(|(column, value)| (shift, column, value)));
        }
        let mut neighbours: Vec<usize> = listed.iter().map(|entry| entry.1).filter(|&to| to != vertex).collect();
        neighbours.sort_unstable();
        neighbours.dedup();
        let entry = |&(shift, column, value)| Entry { shift, link: neighbours.binary_search(&column).ok(), value };
        Ok((Self { entries: listed.iter().map(entry).collect() }, neighbours))
    }

    /// The entries of the shifts that have a weight.
    pub(super) fn weighted<'a>(&'a self, weights: &'a [f64]) -> impl Iterator<Item = &'a Entry> {
        self.entries.iter().filter(|entry| weights[entry.shift] != 0.0)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.entries)
    }
}
