//! Proven bounds that take one pass over the rows.
//!
//! All but Anderson and Morley's are Gershgorin's theorem, applied to the shift or to a diagonal similarity of it.

use polyshift_poly::Interval;
use rayon::prelude::*;

use super::interval;
use crate::operator::{ShiftKind, Stored};

const ROWS_PER_TASK: usize = 1 << 14;

pub(crate) fn degree_bounds(shift: &Stored, longest_row: usize) -> Interval {
    let rounding = 2.0 * (longest_row + 4) as f64 * f64::EPSILON;
    match shift.kind {
        ShiftKind::Adjacency => general(shift, rounding),
        ShiftKind::Combinatorial => interval(0.0, combinatorial(shift) * (1.0 + rounding)),
        ShiftKind::Normalized | ShiftKind::RandomWalk => interval(0.0, normalized(shift, rounding)),
    }
}

fn map_rows<R: Send>(shift: &Stored, row: impl Fn(usize) -> R + Send + Sync) -> impl IndexedParallelIterator<Item = R> {
    (0..shift.size()).into_par_iter().with_min_len(ROWS_PER_TASK).map(row)
}

fn larger<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|k| a[k].max(b[k]))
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

fn radii(shift: &Stored) -> Vec<f64> {
    map_rows(shift, |row| off_diagonal(shift, row).map(|entry| entry.1).sum()).collect()
}

/// The least of max (dᵢ + dⱼ) over edges (Anderson and Morley) and max (dᵢ + mᵢ), with mᵢ the weighted mean degree of
/// the neighbours (Merris). Neither exceeds Gershgorin's 2·d_max. Loops cancel in D − W and are left out.
fn combinatorial(shift: &Stored) -> f64 {
    let degrees = radii(shift);
    let [edge, mean] = map_rows(shift, |row| {
        let own = degrees[row];
        let [largest, mean] = off_diagonal(shift, row).fold([0.0; 2], |[largest, mean], (column, weight)| {
            [degrees[column].max(largest), mean + weight / own * degrees[column]]
        });
        [own + largest, own + mean]
    })
    .reduce(|| [0.0; 2], larger);
    edge.min(mean)
}

/// Gershgorin's discs of I − D⁻¹W end at 2(1 − wᵢᵢ/dᵢ).
fn normalized(shift: &Stored, rounding: f64) -> f64 {
    let reach = |row: usize| {
        let links: f64 = shift.matrix.row(row).filter(|entry| entry.0 != row).map(|entry| entry.1).sum();
        if links > 0.0 { 2.0 * (links / shift.degrees[row]) * (1.0 + rounding) } else { 0.0 }
    };
    let mut upper = 0.0_f64;
    for row in 0..shift.size() {
        upper = upper.max(reach(row));
        if upper >= 2.0 {
            return 2.0;
        }
    }
    upper
}

/// Gershgorin's discs, plain and after scaling by the radii and by their square roots. On a star with n leaves the
/// plain discs give n, and the square roots give the exact √n.
fn general(shift: &Stored, rounding: f64) -> Interval {
    let radii = radii(shift);
    let ends = map_rows(shift, |row| {
        let centre: f64 = shift.entries(row).filter(|entry| entry.0 == row).map(|entry| entry.1).sum();
        let scaled = off_diagonal(shift, row).fold([0.0; 3], |sums, (column, size)| {
            let ratio = radii[column] / radii[row];
            [sums[0] + size, sums[1] + size * ratio.sqrt(), sums[2] + size * ratio]
        });
        std::array::from_fn::<_, 6, _>(|k| {
            let (signed, radius) = (if k < 3 { -centre } else { centre }, scaled[k % 3]);
            let slack = if radius == 0.0 { 0.0 } else { rounding * (centre.abs() + radius) };
            let end = signed + radius + slack;
            if end.is_nan() { f64::INFINITY } else { end }
        })
    })
    .reduce_with(larger)
    .unwrap_or_default();
    let tightest = |ends: &[f64]| ends.iter().copied().fold(f64::INFINITY, f64::min);
    interval(-tightest(&ends[..3]), tightest(&ends[3..]))
}
