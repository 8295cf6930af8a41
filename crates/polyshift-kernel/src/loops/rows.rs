//! The kernel for a short run with one value per vertex on an unweighted graph. It reads the graph's own rows.
//!
//! Where scattered reads set the pace, a table saves only a sixth of each round, and takes a dozen rounds to build. Rows of
//! about equal length are summed side by side, which keeps the branches predictable.

use itertools::izip;
use rayon::prelude::*;

use super::simd::window;
use super::{HEIGHT, Pass, Real, prefetch, vectorized};
use crate::{ShiftKind, Stored};

/// Rows are sorted within windows of this many, which a byte can number.
pub(crate) const ROWS_WINDOW: usize = 256;
const GROUP: usize = 8;
const WINDOWS_PER_TASK: usize = 64;

pub(crate) struct Rows {
    shift: Stored,
    /// Invariant: the rows of each window are in the order of their lengths, and those past the last row count as empty.
    order: Vec<[u8; ROWS_WINDOW]>,
}

impl Rows {
    /// Whether the entries and the diagonal of each row follow from its length.
    pub(crate) fn suits(shift: &Stored) -> bool {
        shift.matrix.values().is_none() && (shift.kind == ShiftKind::Adjacency || shift.degrees_are_lengths())
    }

    /// `order` has the rows of each window by their length.
    pub(crate) fn new(shift: Stored, order: &[u32]) -> Self {
        assert!(Self::suits(&shift) && shift.kind != ShiftKind::Normalized);
        assert!(order.len() == shift.size() && i32::try_from(shift.size()).is_ok());
        let of_window = |(index, rows): (usize, &[u32])| {
            let mut order: [u8; ROWS_WINDOW] = std::array::from_fn(|at| (at + rows.len()) as u8);
            izip!(&mut order[ROWS_WINDOW - rows.len()..], rows).for_each(|(out, &row)| *out = row as u8);
            let lengths = lengths(&shift.matrix.offsets()[index * ROWS_WINDOW..]);
            assert!(order.is_sorted_by_key(|&row| lengths[usize::from(row)]));
            order
        };
        let order = order.par_chunks(ROWS_WINDOW).with_min_len(WINDOWS_PER_TASK).enumerate().map(of_window).collect();
        Self { shift, order }
    }

    /// Writes the chunk that starts at `first`, which is where a window does.
    pub(crate) fn run<I: Real, O: Real>(&self, pass: Pass<'_, I>, first: usize, out: &mut [O]) {
        let source = &pass.source[pass.first.wrapping_neg()..][..self.shift.size()];
        for (out, first) in out.chunks_mut(ROWS_WINDOW).zip((first..).step_by(ROWS_WINDOW)) {
            let (sums, lengths) = self.add_up(first / ROWS_WINDOW, source);
            vectorized(
                #[inline(always)]
                || self.finish(&pass, first, (&sums, &lengths), out),
            );
        }
    }

    /// The sum of the source over each row of a window, and the row's length.
    #[inline(never)]
    fn add_up<T: Real>(&self, index: usize, source: &[T]) -> ([T; ROWS_WINDOW], [i32; ROWS_WINDOW]) {
        assert!(source.len() == self.shift.size());
        let (ends, columns) = (&self.shift.matrix.offsets()[index * ROWS_WINDOW..], self.shift.matrix.columns());
        let (mut sums, mut starts, lengths) = ([T::default(); ROWS_WINDOW], [0; ROWS_WINDOW], lengths(ends));
        izip!(&mut starts, ends).for_each(|(out, &start)| *out = start);
        // SAFETY: no row of a group is shorter than its first, so this is called within rows only. A matrix has no column beyond
        // its size, which the source has. The read is volatile to keep the compiler from forming a slower gather.
        let read = |entry: *const u32| unsafe { source.as_ptr().add(*entry as usize).read_volatile() };
        let mut ahead = columns.as_ptr().wrapping_add(ends[ROWS_WINDOW.min(ends.len() - 1)]);
        for group in self.order[index].as_chunks::<GROUP>().0 {
            let (mut rows, mut sum) = ([columns.as_ptr(); GROUP], [T::default(); GROUP]);
            izip!(&mut rows, group).for_each(|(out, &row)| *out = out.wrapping_add(starts[usize::from(row)]));
            let length = |lane: usize| lengths[usize::from(group[lane])] as usize;
            for at in 0..length(0) {
                // The processor cannot foresee the order of the rows, so the next window is fetched at the pace of this one.
                prefetch(ahead);
                ahead = ahead.wrapping_add(GROUP);
                for lane in 0..GROUP {
                    sum[lane] += read(rows[lane].wrapping_add(at));
                }
            }
            if length(GROUP - 1) > length(0) {
                for lane in 1..GROUP {
                    (length(0)..length(lane)).for_each(|at| sum[lane] += read(rows[lane].wrapping_add(at)));
                }
            }
            izip!(group, sum).for_each(|(&row, sum)| sums[usize::from(row)] = sum);
        }
        (sums, lengths)
    }

    #[inline(always)]
    fn finish<I: Real, O: Real>(
        &self,
        pass: &Pass<'_, I>,
        first: usize,
        (sums, lengths): (&[I], &[i32]),
        out: &mut [O],
    ) {
        let (weight, own) = (I::nearest(pass.weights[0]), I::nearest(pass.own));
        for (index, out) in out.as_chunks_mut::<HEIGHT>().0.iter_mut().enumerate() {
            let at = (first + index * HEIGHT).wrapping_sub(pass.first);
            let lengths: &[i32; HEIGHT] = window(lengths, index * HEIGHT);
            let (mut entries, mut diagonal) = ([1.0; HEIGHT], [0.0; HEIGHT]);
            for lane in 0..HEIGHT {
                let length = f64::from(lengths[lane]);
                (entries[lane], diagonal[lane]) = match self.shift.kind {
                    ShiftKind::Adjacency => (1.0, 0.0),
                    ShiftKind::Combinatorial => (-1.0, length),
                    _ => (-1.0 / f64::from(lengths[lane].max(1)), f64::from(lengths[lane].min(1))),
                };
            }
            let (mut sum, values): ([I; HEIGHT], &[I; HEIGHT]) =
                (*window(sums, index * HEIGHT), window(pass.source, at));
            for lane in 0..HEIGHT {
                let (entry, diagonal) = (I::nearest(entries[lane]), I::nearest(diagonal[lane]));
                sum[lane] = weight * entry * sum[lane] + (own + weight * diagonal) * values[lane];
            }
            pass.finish(sum, at, out);
        }
    }
}

/// Of the rows of a window, from the offsets of its first row on.
#[inline(always)]
fn lengths(ends: &[usize]) -> [i32; ROWS_WINDOW] {
    let mut lengths = [0; ROWS_WINDOW];
    izip!(&mut lengths, ends, &ends[1..]).for_each(|(out, from, to)| *out = (to - from) as i32);
    lengths
}

impl std::fmt::Debug for Rows {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rows").finish_non_exhaustive()
    }
}
