//! The one axis that has no transform, on which each frequency is inverted by a polynomial of its own.

use polyshift_kernel::{Stored, vectorized};
use polyshift_poly::Interval;
use rayon::prelude::*;

use super::panel::{Panel, Row, row_of};

/// A large graph with few frequencies has too few panels for the threads, so its rows are shared out too.
const ROWS_PER_TASK: usize = 1 << 14;

/// 2·Ŝ in compressed rows with its diagonal, where Ŝ is the shift with its interval mapped to [−1, 1].
pub(super) struct Remainder {
    offsets: Vec<usize>,
    columns: Vec<u32>,
    entries: Vec<f64>,
    diagonal: Vec<f64>,
}

impl Remainder {
    pub(super) fn new(shift: &Stored, interval: Interval) -> Self {
        let (rows, scale) = (0..shift.size(), 2.0 / interval.radius());
        let mut entries = Vec::with_capacity(shift.matrix.columns().len());
        rows.clone().for_each(|row| entries.extend(shift.entries(row).map(|entry| scale * entry.1)));
        let diagonal = rows.map(|row| scale * (shift.diagonal(row) - interval.center())).collect();
        Self { offsets: shift.matrix.offsets().to_vec(), columns: shift.matrix.columns().to_vec(), entries, diagonal }
    }

    pub(super) fn len(&self) -> usize {
        self.diagonal.len()
    }

    /// Applies each line's series by Clenshaw's recurrence, in as many steps as the longest of them takes.
    pub(super) fn apply<const H: usize>(&self, series: [[&[f64]; H]; 2], panel: &mut Panel<'_, H>) {
        let degree = series.as_flattened().iter().fold(0, |degree, g| degree.max(g.len() - 1));
        let coefficients = |k: usize| row_of::<H>(|h, l| series[h][l].get(k).copied().unwrap_or(0.0));
        let (r, highest) = (&panel.rows[..self.len()], coefficients(degree));
        panel.spare.iter_mut().zip(r).for_each(|(b, r)| *b = row_of(|h, l| highest[h][l] * r[h][l]));
        if degree > 0 {
            panel.third[..r.len()].fill([[0.0; H]; 2]);
        }
        for k in (0..degree).rev() {
            let (own, weight, next) = (coefficients(k), if k == 0 { 0.5 } else { 1.0 }, &panel.spare[..r.len()]);
            let tasks = panel.third[..r.len()].par_chunks_mut(ROWS_PER_TASK).zip(r.par_chunks(ROWS_PER_TASK));
            tasks.enumerate().for_each(|(task, (out, r))| self.step(task * ROWS_PER_TASK, own, r, weight, next, out));
            std::mem::swap(&mut panel.spare, &mut panel.third);
        }
        panel.flip();
    }

    /// out ← own·r + weight·2Ŝ·next − out, on the rows from `first`.
    fn step<const H: usize>(
        &self,
        first: usize,
        own: Row<H>,
        r: &[Row<H>],
        weight: f64,
        next: &[Row<H>],
        out: &mut [Row<H>],
    ) {
        vectorized(
            #[inline(always)]
            || {
                for (row, (out, r)) in (first..).zip(out.iter_mut().zip(r)) {
                    let (span, diagonal, centre) =
                        (self.offsets[row]..self.offsets[row + 1], self.diagonal[row], next[row]);
                    let mut sum = row_of::<H>(|h, l| diagonal * centre[h][l]);
                    for (&column, &entry) in self.columns[span.clone()].iter().zip(&self.entries[span]) {
                        let neighbour = next[column as usize];
                        sum = row_of(|h, l| sum[h][l] + entry * neighbour[h][l]);
                    }
                    let (r, before) = (*r, *out);
                    *out = row_of(|h, l| own[h][l] * r[h][l] - before[h][l] + weight * sum[h][l]);
                }
            },
        );
    }
}
