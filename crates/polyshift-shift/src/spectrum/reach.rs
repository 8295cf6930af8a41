//! Bounds on a shift that is not Hermitian, from one pass over its entries.

use std::f64::consts::TAU;

use num_complex::Complex64;
use polyshift_graph::SparseMatrix;
use polyshift_poly::{Disk, Interval, Locus, Norm, PointSet};
use rayon::prelude::*;

use super::{HUGE, interval};

/// Columns are summed in this many parts, whatever the number of threads, so that bounds have the same bits on all.
const PARTS: usize = 4;
const LEAST_PART: usize = 1 << 20;

/// What is known of one shift in the complex plane.
#[derive(Clone, Debug)]
pub struct Reach {
    pub(crate) locus: Locus,
    /// A bound on the 2-norm of the matrix of its entries' magnitudes, which rounding errors are in proportion to.
    pub(crate) magnitude: f64,
}

impl Reach {
    pub(crate) fn new(locus: Locus, magnitude: f64) -> Self {
        Self { locus, magnitude }
    }

    pub(crate) fn of_matrix(matrix: &SparseMatrix) -> Self {
        let (size, stored) = (matrix.size(), matrix.columns().len());
        let step = size.div_ceil(PARTS.min(stored / LEAST_PART).max(1));
        let part = |start: usize| {
            let (mut columns, mut rows) = (vec![0.0; size], Extents::NONE);
            for row in start..size.min(start + step) {
                let (mut diagonal, mut others) = (Complex64::ZERO, 0.0);
                for at in matrix.offsets()[row]..matrix.offsets()[row + 1] {
                    let (column, value) = (matrix.columns()[at] as usize, entry(matrix, at));
                    if column == row {
                        diagonal = value;
                    } else {
                        let size = modulus(value);
                        others += size;
                        columns[column] += size;
                    }
                }
                rows = Extents::union(rows, Extents::of(diagonal, others));
            }
            (columns, rows)
        };
        let parts: Vec<_> = (0..size).into_par_iter().step_by(step).map(part).collect();
        let column = |at: usize| Extents::of(diagonal(matrix, at), parts.iter().map(|part| part.0[at]).sum());
        let columns =
            (0..size).into_par_iter().with_min_len(1 << 14).map(column).reduce(|| Extents::NONE, Extents::union);
        let rows = parts.iter().map(|part| part.1).fold(Extents::NONE, Extents::union);
        let reach = Self::of_extents(rows, columns, size, longest_line(matrix));

        let centre = reach.locus.circle().0;
        let points = circulant_eigenvalues(matrix).filter(|_| reach.magnitude < HUGE);
        match points.and_then(|(points, error)| PointSet::new(points.into(), error, centre).ok()) {
            Some(set) => Self { locus: Locus::Points(set), ..reach },
            None => reach,
        }
    }

    /// From the [`Extents`] of all rows and of all columns, none of which has more than `longest` entries.
    ///
    /// Rows and columns each have the least disk around their own. A Laplacian's ends at 0 only about the centre of its
    /// rows. The disk in the 2-norm has the centre of the narrower, and is from ‖A‖₂² ≤ ‖A‖₁‖A‖∞.
    pub fn of_extents(rows: [f64; 3], columns: [f64; 3], vertices: usize, longest: usize) -> Self {
        let rounding = 2.0 * (longest + 8) as f64 * f64::EPSILON;
        let [rows, columns] = [rows, columns].map(|ends| ends.map(|end| end.clamp(-HUGE, HUGE)));
        let centre = |[below, above, _]: [f64; 3]| 0.5 * (above - below);
        let radius = |[below, above, size]: [f64; 3], centre: f64| {
            (above - centre).max(below + centre) + rounding * (size + centre.abs())
        };
        let common = centre(if rows[0] + rows[1] <= columns[0] + columns[1] { rows } else { columns });
        let mean = |a: f64, b: f64| a.sqrt() * b.sqrt() * (1.0 + rounding);
        let root = (vertices as f64).sqrt().next_up();
        let disks = [
            (common, mean(radius(rows, common), radius(columns, common)), Norm::Two, 1.0),
            (centre(columns), radius(columns, centre(columns)), Norm::One, root),
            (centre(rows), radius(rows, centre(rows)), Norm::Infinity, root),
        ];
        // A sum that overflowed was cut short, and bounds nothing. The interval then tells `check_bounded`.
        let overflowed = rows[2].max(columns[2]) >= HUGE;
        let disk = |(centre, radius, norm, constant): (f64, f64, Norm, f64)| {
            Disk::new(centre, if overflowed { 2.0 * HUGE } else { radius }, norm, constant).expect("all are finite")
        };
        Self::new(Locus::Disks(disks.map(disk).into()), mean(rows[2], columns[2]))
    }

    /// Holds the real parts of the eigenvalues, and of the diagonal.
    pub(crate) fn interval(&self) -> Interval {
        let (centre, radius) = self.locus.circle();
        interval(centre - radius, centre + radius)
    }
}

/// How far Gershgorin's discs reach below zero and above it, and the largest sum of magnitudes. Each is a maximum over
/// rows or columns, so ranks can combine theirs.
pub struct Extents;

impl Extents {
    /// What [`union`](Self::union) starts from.
    pub const NONE: [f64; 3] = [f64::NEG_INFINITY; 3];

    /// Of one row or column, from its diagonal entry and the sum of the other magnitudes.
    #[inline]
    pub fn of(diagonal: Complex64, others: f64) -> [f64; 3] {
        let radius = others + diagonal.im.abs();
        [radius - diagonal.re, radius + diagonal.re, radius + diagonal.re.abs()]
    }

    /// Of the rows of both.
    #[inline]
    pub fn union(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
        std::array::from_fn(|k| a[k].max(b[k]))
    }
}

#[inline]
pub(super) fn entry(matrix: &SparseMatrix, at: usize) -> Complex64 {
    Complex64::new(matrix.values().map_or(1.0, |values| values[at]), matrix.imaginary().map_or(0.0, |parts| parts[at]))
}

#[inline]
pub(super) fn modulus(value: Complex64) -> f64 {
    if value.im == 0.0 { value.re.abs() } else { value.norm() }
}

pub(super) fn diagonal(matrix: &SparseMatrix, row: usize) -> Complex64 {
    if !matrix.has_diagonal() {
        return Complex64::ZERO;
    }
    let (start, end) = (matrix.offsets()[row], matrix.offsets()[row + 1]);
    matrix.columns()[start..end].binary_search(&(row as u32)).map_or(Complex64::ZERO, |at| entry(matrix, start + at))
}

/// A bound on the entries in any row or column.
pub(super) fn longest_line(matrix: &SparseMatrix) -> usize {
    if matrix.size() > 1 << 10 && matrix.columns().len() <= LEAST_PART {
        let mut counts = vec![0; matrix.size()];
        matrix.columns().iter().for_each(|&column| counts[column as usize] += 1);
        return counts.into_iter().chain(matrix.offsets().windows(2).map(|ends| ends[1] - ends[0])).max().unwrap_or(0);
    }
    matrix.size()
}

/// The eigenvalues of a matrix each of whose rows is the one before moved one place on, and a bound on their error.
pub(crate) fn circulant_eigenvalues(matrix: &SparseMatrix) -> Option<(Vec<Complex64>, f64)> {
    let n = matrix.size();
    let row = |i: usize| {
        (matrix.offsets()[i]..matrix.offsets()[i + 1]).map(|at| (matrix.columns()[at] as usize, entry(matrix, at)))
    };
    let first: Vec<_> = row(0).collect();
    let rotates = |i: usize| {
        let (within, wrapped) = first.split_at(first.partition_point(|step| i + step.0 < n));
        row(i).eq(wrapped.iter().chain(within).map(|&(step, value)| ((i + step) % n, value)))
    };
    if !(1..n).all(rotates) {
        return None;
    }
    let term = |k: usize, (step, value): (usize, Complex64)| {
        value * Complex64::cis(TAU * ((k as u64 * step as u64 % n as u64) as f64 / n as f64))
    };
    let eigenvalue = |k| first.iter().map(|&step| term(k, step)).sum();
    let size: f64 = first.iter().map(|step| step.1.norm()).sum();
    let error = (first.len() + 32) as f64 * f64::EPSILON * size;
    Some(((0..n).into_par_iter().with_min_len(1 << 12).map(eigenvalue).collect(), error))
}
