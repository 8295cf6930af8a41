//! Proven bounds that take one pass over the rows.

use polyshift_kernel::{ShiftKind, Stored};
use polyshift_poly::Interval;
use rayon::prelude::*;

use super::Discs;

const ROWS_PER_TASK: usize = 1 << 14;

pub(crate) fn degree_bounds(shift: &Stored, longest_row: usize) -> Interval {
    let rows = || (0..shift.size()).into_par_iter().with_min_len(ROWS_PER_TASK);
    if let ShiftKind::Normalized | ShiftKind::RandomWalk = shift.kind {
        let discs = Discs::new(shift.kind, longest_row, &[]);
        // A row with edges and no loop has the diagonal 1, which no other can exceed.
        let diagonal = || (0..shift.size()).map(|row| shift.diagonal(row));
        let largest = diagonal().find(|&entry| entry == 1.0).unwrap_or_else(|| diagonal().fold(0.0, f64::max));
        return Discs::interval(discs.ends(0, largest, std::iter::empty()));
    }
    let radii: Vec<f64> = rows().map(|row| off_diagonal(shift, row).map(|entry| entry.1).sum()).collect();
    let discs = Discs::new(shift.kind, longest_row, &radii);
    let centre = |row| shift.entries(row).filter(|entry| entry.0 == row).map(|entry| entry.1).sum();
    let ends = rows().map(|row| discs.ends(row, centre(row), off_diagonal(shift, row)));
    Discs::interval(ends.reduce(|| Discs::NO_ROWS, Discs::union))
}

/// Columns and magnitudes of the entries off the diagonal.
fn off_diagonal(shift: &Stored, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
    let imaginary = shift.imaginary(row);
    let magnitude = move |at: usize, re: f64| imaginary.get(at).map_or(re.abs(), |&im| re.hypot(im));
    shift
        .entries(row)
        .enumerate()
        .filter(move |(_, (column, _))| *column != row)
        .map(move |(at, (column, re))| (column, magnitude(at, re)))
}
