//! The kernel for Gauss–Seidel sweeps, and for many lanes on a graph without locality. It takes one shift, with its
//! vertices in the user's order.
//!
//! Rows are cut into blocks of equal work, and consecutive blocks form a stage. A block adds into sums that stay in the
//! cache. It reads narrow vertices by column, as a stream, and wide ones by row, fetched far ahead. No loop depends on the
//! length of a row, and the entries that reach earlier stages, the block's own and later ones are three stretches of one
//! list.

mod block;
mod scatter;
mod sweeps;

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use itertools::{Itertools, izip};
use polyshift_graph::OutOfMemory;
use rayon::prelude::*;

use self::block::{Block, Scratch};
pub(crate) use self::sweeps::Relaxation;
use super::simd::window;
use super::{Buffer, Chunks, Pages, Pass, Real, Table, vectorized};
use crate::{ShiftKind, Stored};

/// A sweep relaxes the rows of one stage at once, as in Jacobi's iteration.
pub const STAGES: usize = 16;
/// The least number of tasks that the threads share in each stage.
const BLOCKS_IN_A_STAGE: usize = 4;
/// The work on a row, as a number of entries.
const ROW_WORK: usize = 4;
const ROWS_PER_TASK: usize = 1 << 14;

#[derive(Debug)]
pub(crate) struct Staged {
    /// Each lies in one chunk.
    blocks: Vec<Block>,
    /// The blocks of each stage.
    stages: Vec<Range<usize>>,
    /// Those off the diagonal, as the blocks sorted them.
    entries: Pages<u32>,
    /// Without these, all entries of a row are `scale`, times its own number if it has one.
    values: Option<Table>,
    scale: f64,
    row_scales: Vec<f64>,
    diagonal: Arc<Vec<f64>>,
    /// Of a normalized Laplacian, whose flat signal is their root.
    degrees: Option<Arc<Vec<f64>>>,
    /// Values from one vertex to the next. Invariant: it is 1, 2, 4 or a multiple of 8.
    stride: usize,
    parallel: bool,
}

impl Staged {
    pub(crate) fn new(whole: &Stored, chunks: Chunks, stride: usize) -> Result<Self, OutOfMemory> {
        assert!((matches!(stride, 1 | 2 | 4) || stride.is_multiple_of(8)) && chunks.size.is_multiple_of(stride));
        let links = whole.matrix.off_diagonal().map(|links| Stored::new(links, whole.kind));
        let stored = links.as_ref().unwrap_or(whole);
        let (size, offsets, chunk) = (stored.size(), stored.matrix.offsets(), chunks.size / stride);
        let (mut pieces, mut stages) = (Vec::new(), Vec::new());
        for cuts in cuts(offsets).windows(BLOCKS_IN_A_STAGE + 1).step_by(BLOCKS_IN_A_STAGE) {
            let (stage, first) = (cuts[0]..cuts[BLOCKS_IN_A_STAGE], pieces.len());
            let ends = cuts.iter().copied().merge((stage.start.next_multiple_of(chunk)..stage.end).step_by(chunk));
            pieces.extend(ends.dedup().tuple_windows().map(|(start, end)| [start..end, stage.clone()]));
            stages.extend(Some(first..pieces.len()).filter(|blocks| !blocks.is_empty()));
        }

        let weighted = stored.matrix.values().is_some() || stored.kind == ShiftKind::Normalized;
        let mut entries = Pages::try_zeros(offsets[size])?;
        let mut values = Buffer::zeros(if weighted { offsets[size] } else { 0 });
        let mut rest = (&mut entries[..], &mut values[..]);
        let share = |piece: [Range<usize>; 2]| {
            let count = offsets[piece[0].end] - offsets[piece[0].start];
            let room = rest.0.split_off_mut(..count).zip(rest.1.split_off_mut(..if weighted { count } else { 0 }));
            (piece, room.expect("the rows add up"))
        };
        let shares = pieces.into_iter().map(share).collect_vec().into_par_iter();
        let shares = shares.with_min_len(if chunks.parallel { 1 } else { usize::MAX });
        let sort = |scratch: &mut Scratch, (piece, room)| Block::new((stored, stride), piece, room, scratch);
        let blocks = shares.map_init(Scratch::default, sort).collect();

        let table = |entry: &(dyn Fn(usize) -> f64 + Sync)| {
            (0..size).into_par_iter().with_min_len(ROWS_PER_TASK).map(entry).collect()
        };
        let (scale, row_scales) = match stored.kind {
            ShiftKind::Combinatorial if !weighted => (-1.0, Vec::new()),
            ShiftKind::RandomWalk if !weighted => {
                (1.0, table(&|row| stored.entries(row).next().map_or(0.0, |first| first.1)))
            }
            _ => (1.0, Vec::new()),
        };
        let own = |row: usize| whole.entries(row).filter(|entry| entry.0 == row).map(|entry| entry.1).sum();
        let diagonal = match stored.kind {
            ShiftKind::Combinatorial => stored.degrees.clone(),
            ShiftKind::Adjacency => Arc::new(table(&own)),
            ShiftKind::Normalized | ShiftKind::RandomWalk => Arc::new(table(&|row| stored.diagonal(row))),
        };
        let values = weighted.then(|| values.into());
        let degrees = (stored.kind == ShiftKind::Normalized).then(|| stored.degrees.clone());
        Ok(Self {
            blocks,
            stages,
            entries,
            values,
            scale,
            row_scales,
            diagonal,
            degrees,
            stride,
            parallel: chunks.parallel,
        })
    }

    /// Writes the chunk that starts at `at`.
    pub(crate) fn run<I: Real, O: Real>(&self, pass: Pass<'_, I>, at: usize, out: &mut [O]) {
        thread_local!(static SUMS: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });
        let blocks = &self.blocks[self.blocks.partition_point(|block| self.span(block).start < at)..];
        SUMS.with_borrow_mut(|sums| {
            sums.resize(sums.len().max(out.len()), 0.0);
            let sums = &mut bytemuck::cast_slice_mut(sums)[..out.len()];
            sums.fill(I::default());
            for block in blocks.iter().take_while(|block| self.span(block).start < at + out.len()) {
                let sums = &mut sums[self.span(block).start - at..self.span(block).end - at];
                self.add(block, 0..usize::MAX, (pass.source, pass.first), sums);
                self.scale_rows(block, sums);
            }
            match self.stride {
                1 => self.finish::<16, 1, I, O>(&pass, at, sums, out),
                2 => self.finish::<16, 2, I, O>(&pass, at, sums, out),
                4 => self.finish::<16, 4, I, O>(&pass, at, sums, out),
                _ => self.finish::<8, 8, I, O>(&pass, at, sums, out),
            }
        });
    }

    /// Adds the diagonal and the terms that involve no shift, `N` values at a time, of which each `L` share a vertex.
    fn finish<const N: usize, const L: usize, I: Real, O: Real>(
        &self,
        pass: &Pass<'_, I>,
        first: usize,
        sums: &[I],
        out: &mut [O],
    ) {
        let (weight, factor) = (pass.weights[0], I::nearest(pass.weights[0] * self.scale));
        vectorized(
            #[inline(always)]
            || {
                let (mut row, mut lane) = (first / self.stride, 0);
                for (index, (sums, out)) in izip!(sums.as_chunks::<N>().0, out.as_chunks_mut().0).enumerate() {
                    let at = (first + index * N).wrapping_sub(pass.first);
                    let mut diagonal = [0.0; N];
                    match self.diagonal.get(row..row + N / L) {
                        Some(rows) => diagonal[..N / L].copy_from_slice(rows),
                        None => izip!(&mut diagonal, self.diagonal.iter().skip(row)).for_each(|(out, &own)| *out = own),
                    }
                    let mut sum: [I; N] = *window(pass.source, at);
                    for at in 0..N {
                        sum[at] = I::nearest(pass.own + weight * diagonal[at / L]) * sum[at] + factor * sums[at];
                    }
                    pass.finish(sum, at, out);
                    (row, lane) = if lane + N < self.stride { (row, lane + N) } else { (row + N / L, 0) };
                }
            },
        );
    }

    /// The positions of a block's values.
    fn span(&self, block: &Block) -> Range<usize> {
        block.rows().start * self.stride..block.rows().end * self.stride
    }

    /// See [`Block::add`]. The block is one of this kernel's.
    fn add<T: Real>(&self, block: &Block, columns: Range<usize>, source: (&[T], usize), sums: &mut [T]) {
        assert!(self.blocks.as_ptr_range().contains(&std::ptr::from_ref(block)));
        // SAFETY: the constructor sorted this block into these entries.
        unsafe { block.add((&self.entries, self.values.as_ref().map(Table::of)), (columns, self.stride), source, sums) }
    }

    fn scale_rows<T: Real>(&self, block: &Block, sums: &mut [T]) {
        let Some(scales) = self.row_scales.get(block.rows()) else { return };
        let scale = |sum: &mut T, &scale: &f64| *sum = T::nearest(scale) * *sum;
        match self.stride {
            1 => izip!(sums, scales).for_each(|(sum, by)| scale(sum, by)),
            stride => izip!(sums.chunks_mut(stride), scales)
                .for_each(|(sums, by)| sums.iter_mut().for_each(|sum| scale(sum, by))),
        }
    }
}

/// The ends of the ranges of rows with equal work.
fn cuts(offsets: &[usize]) -> [usize; STAGES * BLOCKS_IN_A_STAGE + 1] {
    let (size, work) = (offsets.len() - 1, |row: usize| offsets[row] + ROW_WORK * row);
    std::array::from_fn(|index| {
        let (mut low, mut high, goal) = (0, size, (work(size) * index).div_ceil(STAGES * BLOCKS_IN_A_STAGE));
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if work(middle) < goal { (middle + 1, high) } else { (low, middle) };
        }
        low
    })
}
