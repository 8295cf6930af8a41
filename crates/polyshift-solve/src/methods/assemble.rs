//! H as a sparse matrix, by running its recurrence on a machine whose vectors are matrices.

use itertools::Itertools;
use polyshift_shift::machine::{Engine, Family, Machine, MachineError, Precision, Recurrence, Step, Sum, Vector};
use polyshift_shift::{ShiftError, Shifts};

/// The most entries of H, and of the partial sums on the way to it.
const MAX_ENTRIES: usize = 100_000_000;

/// Pairs of column and entry, in order of column.
type Row = [(usize, f64)];
pub(super) type Rows = Vec<Vec<(usize, f64)>>;

/// A complex H comes out as the real matrix of twice its size that acts on alternating real and imaginary parts.
pub(super) fn assemble<const D: usize>(shifts: &Shifts<D>, h: &Recurrence) -> Result<Rows, ShiftError> {
    let parts = 1 + usize::from(shifts.is_complex());
    let size = shifts.vertices().saturating_mul(parts);
    let row_length: f64 = shifts.footprint().mean_rows().iter().sum();
    check_entries((size as f64 * (1.0 + row_length)) as usize)?;
    let mut machine = Matrices { shifts, parts, size, matrices: Vec::new() };
    let mut engine = Engine::new(&mut machine);
    let (identity, out) = (engine.input(Precision::Double)?, engine.acquire(Precision::Double)?);
    engine.filter(out, 1.0, h, identity, Sum::zero())?;
    engine.settle(out)?;
    Ok(machine.matrices.swap_remove(out.index()))
}

fn check_entries(size: usize) -> Result<(), ShiftError> {
    if size <= MAX_ENTRIES {
        return Ok(());
    }
    Err(ShiftError::too_large(
        "the number of entries in the filter's matrix",
        size,
        MAX_ENTRIES,
        "use the automatic method",
    ))
}

struct Matrices<'a, const D: usize> {
    shifts: &'a Shifts<D>,
    parts: usize,
    size: usize,
    matrices: Vec<Rows>,
}

impl<const D: usize> Matrices<'_, D> {
    /// The rows that one row of a step adds up, with their coefficients.
    fn summands(&self, step: &Step<'_>, row: usize) -> Result<Vec<(f64, &Row)>, ShiftError> {
        let of = |vector: Vector, row: usize| &self.matrices[vector.index()][row][..];
        let mut summands =
            step.terms().iter().map(|&(coefficient, vector)| (coefficient, of(vector, row))).collect_vec();
        let Some((weights, source)) = step.shifted() else { return Ok(summands) };
        let (vertex, part) = (row / self.parts, row % self.parts);
        for (shift, weight) in weights.iter().enumerate().filter(|weight| *weight.1 != 0.0) {
            for (column, entry) in self.shifts.row(shift, vertex)? {
                summands.push((weight * entry.re, of(source, column * self.parts + part)));
                if entry.im != 0.0 {
                    let sign = if part == 0 { -1.0 } else { 1.0 };
                    summands.push((sign * weight * entry.im, of(source, 2 * column + 1 - part)));
                }
            }
        }
        Ok(summands)
    }
}

impl<const D: usize> Machine for Matrices<'_, D> {
    /// The first matrix is the identity.
    fn allocate(&mut self, _: Precision) -> Result<Vector, MachineError> {
        let rows = if self.matrices.is_empty() { self.size } else { 0 };
        self.matrices.push((0..rows).map(|row| vec![(row, 1.0)]).collect());
        Ok(Vector::new(self.matrices.len() - 1))
    }

    fn execute(&mut self, step: &Step<'_>) -> Result<(), MachineError> {
        // Sums over a sample of rows show a matrix that is too large before it is built.
        let row = |row: usize| {
            let summands = self.summands(step, row)?;
            let entries =
                summands.iter().flat_map(|(scale, row)| row.iter().map(move |entry| (entry.0, scale * entry.1)));
            let merge = |a: (usize, f64), b: (usize, f64)| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) };
            Ok::<_, ShiftError>(entries.sorted_by_key(|entry| entry.0).coalesce(merge).collect_vec())
        };
        let gap = self.size.div_ceil(64).max(1);
        let sampled: usize = (0..self.size).step_by(gap).map(row).fold_ok(0, |sum, row| sum + row.len())?;
        check_entries(sampled.saturating_mul(gap) / 2)?;
        let mut entries = 0;
        let counted = |row: Vec<(usize, f64)>| {
            entries += row.len();
            check_entries(entries).map(|()| row)
        };
        let rows = (0..self.size).map(row).process_results(|rows| rows.map(counted).try_collect())??;
        self.matrices[step.out().index()] = rows;
        Ok(())
    }
}
