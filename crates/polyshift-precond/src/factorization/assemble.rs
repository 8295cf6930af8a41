//! H as a sparse matrix, by running its recurrence on a machine whose vectors are matrices.

use std::mem::replace;

use itertools::Itertools;
use polyshift_graph::memory::filled;
use polyshift_kernel::{Engine, Machine, MachineError, Precision, Recurrence, Step, Sum, Vector};
use polyshift_shift::{ShiftError, Shifts};

use super::combination::combination;
use super::cost;
use super::rows::{MAX_ENTRIES, Rows, check_entries};

const SAMPLED_ROWS: usize = 64;

/// H with its whole diagonal and its rows in order of column, and the cost of making it; `None` if that would exceed
/// the budget. With two `parts`, it is the real matrix of twice the size that acts on real and imaginary parts in turn.
pub(super) fn assemble<const D: usize>(
    shifts: &Shifts<D>,
    h: &Recurrence,
    parts: usize,
    budget: f64,
) -> Result<Option<(Rows, f64)>, ShiftError> {
    let size = shifts.vertices().saturating_mul(parts);
    check_entries(size)?;
    let mut machine = Matrices {
        shifts: (0..D).map(|shift| rows_of(shifts, shift)).try_collect()?,
        parts,
        matrices: Vec::new(),
        sums: filled(None, size)?,
        touched: Vec::new(),
        spent: 0.0,
        budget,
    };
    let mut engine = Engine::new(&mut machine);
    let (identity, out) = (engine.input(Precision::Double)?, engine.acquire(Precision::Double)?);
    let applied = engine.filter(out, 1.0, h, identity, Sum::zero()).and_then(|()| engine.settle(out));
    if machine.spent > budget {
        return Ok(None);
    }
    applied?;
    let unordered = machine.matrices.swap_remove(out.index());
    machine.matrices.clear();
    let (mut ordered, mut row) = (Rows::with_room(size, unordered.columns.len())?, Vec::new());
    for at in 0..size {
        row.extend(unordered.row(at));
        if !row.iter().any(|entry| entry.0 == at) {
            row.push((at, 0.0));
        }
        row.sort_unstable_by_key(|entry| entry.0);
        ordered.push(row.drain(..))?;
    }
    Ok(Some((ordered, machine.spent)))
}

/// The real and the imaginary part of a shift.
fn rows_of<const D: usize>(shifts: &Shifts<D>, shift: usize) -> Result<[Rows; 2], ShiftError> {
    let (re, mut im) = (combination(shifts, 0.0, std::array::from_fn(|k| f64::from(k == shift)))?, Rows::new());
    for vertex in 0..shifts.vertices() {
        let row = if shifts.is_complex() { shifts.row(shift, vertex)? } else { Vec::new() };
        im.push(row.iter().map(|&(column, entry)| (column, entry.im)))?;
    }
    Ok([re, im])
}

struct Matrices {
    shifts: Vec<[Rows; 2]>,
    parts: usize,
    matrices: Vec<Rows>,
    /// The row that is being added up, and its columns.
    sums: Vec<Option<f64>>,
    touched: Vec<usize>,
    spent: f64,
    budget: f64,
}

impl Matrices {
    /// Visits the rows that one row of a step adds up, as coefficient, matrix and number.
    fn summands(
        shifts: &[[Rows; 2]],
        parts: usize,
        step: &Step<'_>,
        row: usize,
        mut visit: impl FnMut(f64, Vector, usize),
    ) {
        step.terms().iter().for_each(|&(coefficient, vector)| visit(coefficient, vector, row));
        let Some((weights, source)) = step.shifted() else { return };
        let (vertex, part) = (row / parts, row % parts);
        for ([re, im], &weight) in shifts.iter().zip(weights).filter(|pair| *pair.1 != 0.0) {
            let links = re.row(vertex).filter(|link| link.1 != 0.0);
            links.for_each(|(column, entry)| visit(weight * entry, source, column * parts + part));
            let turned = if part == 0 { -weight } else { weight };
            im.row(vertex).for_each(|(column, entry)| visit(turned * entry, source, 2 * column + 1 - part));
        }
    }

    fn add_up(&mut self, step: &Step<'_>, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + '_ {
        Self::summands(&self.shifts, self.parts, step, row, |coefficient, vector, row| {
            for (column, entry) in self.matrices[vector.index()].row(row) {
                *self.sums[column].get_or_insert_with(|| {
                    self.touched.push(column);
                    0.0
                }) += coefficient * entry;
            }
        });
        self.touched.drain(..).map(|column| (column, self.sums[column].take().unwrap_or_default()))
    }

    fn product(&mut self, step: &Step<'_>) -> Result<Rows, ShiftError> {
        let (size, mut additions) = (self.sums.len(), 0);
        for row in 0..size {
            let count = |_, vector: Vector, row| additions += self.matrices[vector.index()].span(row).len();
            Self::summands(&self.shifts, self.parts, step, row, count);
        }
        self.spent += cost::of_step(size, additions);
        if self.spent > self.budget {
            return Err(ShiftError::Misuse("the budget is spent"));
        }
        // A sample of rows shows a matrix that is too large before it is built.
        if additions > MAX_ENTRIES {
            let gap = size.div_ceil(SAMPLED_ROWS);
            let sampled =
                (0..size).step_by(gap).map(|row| self.add_up(step, row).fold(0, |count, _| count + 1)).sum::<usize>();
            check_entries(sampled.saturating_mul(gap) / 2)?;
        }
        let mut product = Rows::new();
        for row in 0..size {
            product.push(self.add_up(step, row))?;
            check_entries(product.columns.len())?;
        }
        Ok(product)
    }
}

impl Machine for Matrices {
    /// The first matrix is the identity.
    fn allocate(&mut self, _: Precision) -> Result<Vector, MachineError> {
        let mut matrix = Rows::new();
        if self.matrices.is_empty() {
            (0..self.sums.len()).try_for_each(|row| matrix.push([(row, 1.0)].into_iter()))?;
        }
        self.matrices.push(matrix);
        Ok(Vector::new(self.matrices.len() - 1))
    }

    fn execute(&mut self, step: &Step<'_>) -> Result<(), MachineError> {
        self.matrices[step.out().index()] = self.product(step)?;
        Ok(())
    }

    fn times_i(&mut self, vector: Vector) -> Result<(), MachineError> {
        let before = replace(&mut self.matrices[vector.index()], Rows::new());
        for row in 0..before.size() {
            let sign = if row % 2 == 0 { -1.0 } else { 1.0 };
            self.matrices[vector.index()].push(before.row(row ^ 1).map(|(column, entry)| (column, sign * entry)))?;
        }
        Ok(())
    }
}
