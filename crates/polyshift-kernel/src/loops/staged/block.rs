//! The entries of a few rows, listed in the order in which they are best read.

use std::ops::Range;

use itertools::{Itertools, izip};

use super::scatter::{BITS, scatter};
use crate::Stored;
use crate::loops::{Real, vectorized};

/// Entries are sorted into buckets of neighbouring columns, with about this many in each.
const BUCKET: usize = 8;
/// From this stride on a vertex fills a cache line, so neighbouring columns share nothing. Entries then keep the order of
/// their rows, in which the processor fetches no lines in vain.
const WIDE: usize = 16;

#[derive(Debug)]
pub(super) struct Block {
    /// Invariant: each of its entries has a row offset below their number.
    rows: Range<usize>,
    /// No run crosses an end of the block's stage.
    runs: Vec<Run>,
}

#[derive(Debug)]
struct Run {
    /// Invariant: each of its entries has a column offset below their number.
    columns: Range<usize>,
    entries: Range<usize>,
}

/// What sorting needs for each entry of a block.
#[derive(Default)]
pub(super) struct Scratch {
    buckets: Vec<u32>,
    ranks: Vec<u32>,
    /// The rows that start at it.
    starts: Vec<u16>,
}

impl Block {
    /// Sorts these rows into their share of the shift's entries, by counting, and of its values unless that is empty.
    pub(super) fn new(
        (stored, stride): (&Stored, usize),
        [rows, stage]: [Range<usize>; 2],
        (entries, values): (&mut [u32], &mut [f64]),
        Scratch { buckets, ranks, starts }: &mut Scratch,
    ) -> Self {
        assert!(rows.len() <= 1 << BITS && u32::try_from(entries.len()).is_ok());
        let (size, first) = (stored.size(), stored.span(rows.start).start);
        let columns = &stored.matrix.columns()[first..first + entries.len()];
        let shift =
            if stride >= WIDE { BITS } else { (size * BUCKET / entries.len().max(1)).clamp(1, 1 << BITS).ilog2() };
        let [from, last] = [stage.start as u32, (stage.end - 1) as u32];
        let bucket = move |column: u32| (column >> shift) + u32::from(column >= from) + u32::from(column > last);
        buckets.resize(columns.len(), 0);
        vectorized(
            #[inline(always)]
            || izip!(&mut *buckets, columns).for_each(|(out, &column)| *out = bucket(column)),
        );

        // With ranks from the count, no store below has to wait for the one before it.
        let mut offsets = vec![0_u32; bucket((size - 1) as u32) as usize + 2];
        ranks.resize(columns.len(), 0);
        for (rank, &bucket) in izip!(&mut *ranks, &*buckets) {
            *rank = offsets[bucket as usize + 1];
            offsets[bucket as usize + 1] = *rank + 1;
        }
        (1..offsets.len()).for_each(|at| offsets[at] += offsets[at - 1]);
        starts.clear();
        starts.resize(columns.len() + 1, 0);
        rows.clone().skip(1).for_each(|row| starts[stored.span(row).start - first] += 1);
        let mut row = 0;
        for (&column, &bucket, rank, &started) in izip!(columns, &*buckets, &mut *ranks, &*starts) {
            (row, *rank) = (row + u32::from(started), offsets[bucket as usize] + *rank);
            entries[*rank as usize] = column << BITS | row;
        }
        for row in rows.clone().take(if values.is_empty() { 0 } else { usize::MAX }) {
            stored.span(row).for_each(|at| values[ranks[at - first] as usize] = stored.entry(row, at));
        }

        let run = |(start, end): (usize, usize)| {
            let [low, high] =
                [bucket(start as u32), bucket((end - 1) as u32) + 1].map(|at| offsets[at as usize] as usize);
            let base = (start as u32) << BITS;
            if base > 0 {
                entries[low..high].iter_mut().for_each(|entry| *entry -= base);
            }
            (low < high).then_some(Run { columns: start..end, entries: first + low..first + high })
        };
        let ends = (0..size).step_by(1 << BITS).merge([stage.start, stage.end, size]).dedup();
        Self { rows, runs: ends.tuple_windows().filter_map(run).collect() }
    }

    pub(super) fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    /// Adds to the block's sums what its entries in these columns bring. The source starts at position `first`.
    ///
    /// # Safety
    /// `entries` must be those that the block was sorted into.
    pub(super) unsafe fn add<T: Real>(
        &self,
        (entries, values): (&[u32], Option<&[T]>),
        (columns, stride): (Range<usize>, usize),
        (source, first): (&[T], usize),
        sums: &mut [T],
    ) {
        assert!(sums.len() == self.rows.len() * stride);
        for run in self.runs.iter().filter(|run| columns.contains(&run.columns.start)) {
            let source = &source[(run.columns.start * stride).wrapping_sub(first)..][..run.columns.len() * stride];
            let entries = (&entries[run.entries.clone()], values.map(|values| &values[run.entries.clone()]));
            // SAFETY: both slices hold a stride for each offset that the invariants of the run and the block allow.
            unsafe { scatter(entries, stride, source, sums) }
        }
    }
}
