//! Proven bounds that take one pass over the rows.

use polyshift_kernel::{ShiftKind, Stored};
use polyshift_poly::Interval;
use rayon::prelude::*;

use super::Discs;

const ROWS_PER_TASK: usize = 1 << 14;
const SAMPLED_ROWS: usize = 23;

pub(crate) fn degree_bounds(shift: &Stored, longest_row: usize) -> Interval {
    let rows = || (0..shift.size()).into_par_iter().with_min_len(ROWS_PER_TASK);
    if let ShiftKind::Normalized | ShiftKind::RandomWalk = shift.kind {
        let discs = Discs::new(shift.kind, longest_row, &[]);
        // A row with edges and no loop has the diagonal 1, which no other can exceed.
        let diagonal = || (0..shift.size()).map(|row| shift.diagonal(row));
        let largest = diagonal().find(|&entry| entry == 1.0).unwrap_or_else(|| diagonal().fold(0.0, f64::max));
        return Discs::interval(discs.ends(0, largest, std::iter::empty()));
    }
    if shift.kind == ShiftKind::Combinatorial {
        return Discs::interval(laplacian_ends(shift, longest_row));
    }
    let radii: Vec<f64> = rows().map(|row| off_diagonal(shift, row).map(|entry| entry.1).sum()).collect();
    let discs = Discs::new(shift.kind, longest_row, &radii);
    let centre = |row| shift.entries(row).filter(|entry| entry.0 == row).map(|entry| entry.1).sum();
    let ends = rows().map(|row| discs.ends(row, centre(row), off_diagonal(shift, row)));
    Discs::interval(ends.reduce(|| Discs::NO_ROWS, Discs::union))
}

/// The radii are the degrees. Both ends of a row are at most its degree plus the largest, so only rows that could pass the
/// ends of the heaviest are read.
fn laplacian_ends(shift: &Stored, longest_row: usize) -> [f64; 6] {
    let (degrees, columns) = (&shift.degrees[..], shift.matrix.columns());
    let discs = Discs::new(shift.kind, longest_row, degrees);
    let ends = |row: usize| {
        let neighbours = columns[shift.span(row)].iter().map(|&column| column as usize);
        match shift.matrix.values() {
            Some(weights) => discs.ends(row, 0.0, neighbours.zip(weights[shift.span(row)].iter().copied())),
            None => discs.ends(row, 0.0, neighbours.map(|column| (column, 1.0))),
        }
    };
    let Some(heaviest) = (0..degrees.len()).reduce(|a, b| if degrees[b] > degrees[a] { b } else { a }) else {
        return Discs::NO_ROWS;
    };
    // Without weights, no row passes one that has the largest degree all around, as most rows of a grid do.
    let is_top = |row: usize| degrees[row] == degrees[heaviest];
    let is_full = |&row: &usize| is_top(row) && columns[shift.span(row)].iter().all(|&column| is_top(column as usize));
    let sample = (0..degrees.len()).step_by((degrees.len() / SAMPLED_ROWS) | 1);
    if let Some(row) = sample.filter(|_| shift.matrix.values().is_none()).find(is_full) {
        return ends(row);
    }
    let first = ends(heaviest);
    // Without weights, d neighbours have a mean degree of at most √(Σdⱼ²/d), by Cauchy and Schwarz. Merris's end is the
    // lesser in every row, so the other may be left short.
    let squares = if shift.matrix.values().is_none() { degrees.iter().map(|d| d * d).sum() } else { f64::INFINITY };
    let passes = |&row: &usize| {
        let reaches = |neighbours: f64| (degrees[row] + neighbours) * (1.0 + 1e-6) >= first[3].min(first[4]);
        reaches(degrees[heaviest]) && (squares == f64::INFINITY || reaches((squares / degrees[row].max(1.0)).sqrt()))
    };
    let rows = (0..degrees.len()).into_par_iter().with_min_len(ROWS_PER_TASK);
    rows.filter(passes).map(ends).reduce(|| first, Discs::union)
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
