//! Checking that a matrix is Hermitian, and making it so.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::assemble::{Mirror, assemble};
use crate::memory::check_room;
use crate::{GraphError, SparseMatrix};

/// The relative difference between mirror entries that counts as rounding. It covers values that
/// were computed in a different order, or printed with 13 digits or more.
const ROUNDING: f64 = 1e-12;

/// Each band of the check walks all the rows above it, so more bands stop paying.
const MAX_BANDS: usize = 8;
const MIN_BAND_ROWS: usize = 4096;
const SAMPLED_ROWS: usize = 1024;
const BATCH: usize = 512;
// Positions of entries are kept in 32 bits, and a cursor may run past its row by a whole column.
const _: () = assert!(crate::MAX_ENTRIES + crate::MAX_VERTICES <= u32::MAX as usize);

/// How a matrix A is combined with its conjugate transpose Aᴴ. A missing entry counts as 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symmetrize {
    /// max(A, Aᵀ) entry by entry, for real matrices.
    Max,
    /// (A + Aᴴ) / 2.
    Mean,
    /// A + Aᴴ, which also doubles the diagonal.
    Sum,
}

impl SparseMatrix {
    /// Succeeds if the matrix equals its conjugate transpose exactly, and otherwise names an
    /// unmatched entry. [`to_hermitian`](Self::to_hermitian) forgives rounding.
    pub fn check_hermitian(&self) -> Result<(), GraphError> {
        if self.is_hermitian()? {
            return Ok(());
        }
        self.check_mirrors(|value, mirror| value == mirror.conj())
    }

    /// An exactly Hermitian matrix: this one, or its mean with its conjugate transpose where
    /// mirror entries differ by rounding alone (a relative 10⁻¹²). Larger differences are an error.
    pub fn to_hermitian(&self) -> Result<Self, GraphError> {
        if self.is_hermitian()? {
            return Ok(self.clone());
        }
        let size = |z: Complex64| z.re.abs().max(z.im.abs());
        self.check_mirrors(|value, mirror| size(value - mirror.conj()) <= ROUNDING * size(value))?;
        self.symmetrized(Symmetrize::Mean)
    }

    /// The exactly Hermitian matrix that `rule` makes of this one and its conjugate transpose.
    pub fn symmetrized(&self, rule: Symmetrize) -> Result<Self, GraphError> {
        if self.imaginary().is_some() {
            if rule == Symmetrize::Max {
                return Err(GraphError::ComplexMaximum);
            }
            let both = self.entries().flat_map(|(row, column, value)| {
                let mirror = self.get(column, row);
                let re = rule.combine(value.re, mirror.re);
                let im = rule.combine(value.im, -mirror.im);
                let unmatched = (mirror == Complex64::ZERO).then_some((column, row, -im));
                std::iter::once((row, column, im))
                    .chain(unmatched)
                    .map(move |(row, column, im)| (row, column, Complex64::new(re, im)))
            });
            return Self::from_complex_entries(self.size(), both);
        }
        // The threads' pieces, which grow by doubling, and the vector that they are joined in.
        check_room::<(u32, u32, f64)>(3 * self.columns().len())?;
        let combined = (0..self.size())
            .into_par_iter()
            .flat_map_iter(|row| {
                self.row(row).filter_map(move |(column, value)| {
                    let mirror = self.get(column, row).re;
                    (row <= column || mirror == 0.0).then(|| (row as u32, column as u32, rule.combine(value, mirror)))
                })
            })
            .collect();
        Self::from_real_rows(assemble(self.size(), combined, Mirror::Yes, |_, _, a, _| Ok(a))?)
    }

    fn is_hermitian(&self) -> Result<bool, GraphError> {
        // A cursor for each row.
        check_room::<u32>(self.size())?;
        let bands = rayon::current_num_threads().min(MAX_BANDS).min(self.size().div_ceil(MIN_BAND_ROWS));
        Ok(self.band_edges(bands).par_windows(2).all(|ends| self.mirrors_its_columns(ends[0]..ends[1])))
    }

    /// Cuts the rows into bands of about equal work, judged from a sample. A band's work is its entries left of the
    /// diagonal, and with vertices in random order the later half of the rows has three quarters of those.
    fn band_edges(&self, bands: usize) -> Vec<usize> {
        if bands <= 1 {
            return vec![0, self.size()];
        }
        let step = (self.size() / SAMPLED_ROWS) | 1;
        let work = |row| 1 + self.columns()[self.span(row)].partition_point(|&column| (column as usize) < row);
        let mut total = 0;
        let running: Vec<usize> = (0..self.size())
            .step_by(step)
            .map(|row| {
                total += work(row);
                total
            })
            .collect();
        let start = |band| step * running.partition_point(|&done| done <= total / bands * band);
        (0..bands).map(start).chain([self.size()]).collect()
    }

    /// Whether these rows, up to the diagonal, mirror the same columns. Going down a column meets
    /// the mirror images in their stored order, so a cursor in each row replaces a search.
    fn mirrors_its_columns(&self, band: Range<usize>) -> bool {
        let (columns, has_values) = (self.columns(), self.values().is_some());
        let mut cursors: Vec<u32> = self.offsets()[band.clone()].iter().map(|&offset| offset as u32).collect();
        // Entries are matched in batches and without branches, so that the cache misses of many overlap.
        let mut all_match = |batch: &[(u32, u32)]| {
            let mut mirrors = [0; BATCH];
            for (mirror, &(_, at)) in mirrors.iter_mut().zip(batch) {
                let cursor = &mut cursors[columns[at as usize] as usize - band.start];
                (*mirror, *cursor) = (*cursor as usize, *cursor + 1);
            }
            let pairs = || batch.iter().zip(&mirrors);
            pairs().fold(true, |all, (&(row, _), &mirror)| all & (columns.get(mirror) == Some(&row)))
                && (!has_values
                    || pairs().all(|(&(_, at), &mirror)| self.stored(mirror) == self.stored(at as usize).conj()))
        };
        let (mut batch, mut waiting) = ([(0, 0); BATCH], 0);
        for row in 0..band.end {
            let wanted = row.max(band.start)..band.end;
            for at in self.span(row) {
                batch[waiting] = (row as u32, at as u32);
                waiting += usize::from((columns[at] as usize).wrapping_sub(wanted.start) < wanted.len());
                if waiting == BATCH {
                    if !all_match(&batch) {
                        return false;
                    }
                    waiting = 0;
                }
            }
        }
        let ends_at_diagonal = |(row, &cursor): (usize, &u32)| {
            let (span, cursor) = (self.span(row), cursor as usize);
            cursor <= span.end && (cursor == span.end || columns[cursor] as usize > row)
        };
        all_match(&batch[..waiting]) && band.zip(&cursors).all(ends_at_diagonal)
    }

    /// Names the first entry, row by row, that does not match its mirror image.
    fn check_mirrors(&self, matches: impl Fn(Complex64, Complex64) -> bool + Sync) -> Result<(), GraphError> {
        let unmatched = (0..self.size()).into_par_iter().find_map_first(|row| {
            self.span(row).find_map(|at| {
                let column = self.columns()[at] as usize;
                let (value, mirror) = (self.stored(at), self.get(column, row));
                let error = || GraphError::NotHermitian { row, column, value, mirror };
                (!matches(value, mirror)).then(error)
            })
        });
        unmatched.map_or(Ok(()), Err)
    }
}

impl Symmetrize {
    fn combine(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Max => a.max(b),
            Self::Mean => a.midpoint(b),
            Self::Sum => a + b,
        }
    }
}

impl fmt::Display for Symmetrize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Max => "max",
            Self::Mean => "mean",
            Self::Sum => "sum",
        })
    }
}

impl FromStr for Symmetrize {
    type Err = GraphError;

    fn from_str(text: &str) -> Result<Self, GraphError> {
        [Self::Max, Self::Mean, Self::Sum]
            .into_iter()
            .find(|rule| rule.to_string().eq_ignore_ascii_case(text))
            .ok_or_else(|| GraphError::invalid(format!("{text:?} is not max, mean or sum")))
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use crate::{Graph, SparseMatrix};

    #[test]
    fn bands_share_the_lower_triangle_evenly() {
        for graph in [Graph::erdos_renyi(9000, 2e-3, 1).unwrap(), Graph::path(9000).unwrap()] {
            let edges = graph.matrix().band_edges(4);
            assert_eq!((edges.len(), edges[0], edges[4]), (5, 0, 9000));
            for (&start, &end) in edges.iter().tuple_windows() {
                let own = graph.edges().filter(|(_, row, _)| (start..end).contains(row)).count();
                let share = own as f64 / graph.edge_count() as f64;
                assert!((0.2..0.3).contains(&share), "rows {start}..{end} have the share {share}");
            }
        }
    }

    #[test]
    fn bands_cover_every_row_when_one_row_has_all_the_work() {
        for hub in [0, 4500, 8991, 8999] {
            let spokes = (0..9000).filter(|&leaf| leaf != hub).flat_map(|leaf| [(hub, leaf, 1.0), (leaf, hub, 1.0)]);
            let star = SparseMatrix::from_entries(9000, spokes).unwrap();
            let edges = star.band_edges(8);
            assert!(edges.is_sorted() && edges[0] == 0 && edges[8] == 9000, "{edges:?}");
            assert!(edges.windows(2).all(|ends| star.mirrors_its_columns(ends[0]..ends[1])));
        }
    }

    #[test]
    fn an_unmatched_entry_is_found_wherever_two_bands_meet() {
        for (row, column) in (0..6).cartesian_product(0..6).filter(|(row, column)| row != column) {
            let cycle = Graph::cycle(6).unwrap();
            let entries = cycle.matrix().entries().map(|(i, j, value)| (i, j, value.re));
            let matrix = SparseMatrix::from_entries(6, entries.chain([(row, column, 1.0)])).unwrap();
            for cut in 0..=6 {
                assert!(!(matrix.mirrors_its_columns(0..cut) && matrix.mirrors_its_columns(cut..6)));
            }
        }
    }
}
