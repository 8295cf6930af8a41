//! A few lines of a signal side by side, so that one instruction serves them all.

use std::sync::{Mutex, PoisonError};

use polyshift_kernel::Format;
use rayon::prelude::*;

/// One value from each of 2·`H` lines. A Fourier transform reads the halves as real and imaginary parts.
pub(super) type Row<const H: usize> = [[f64; H]; 2];

/// The lines of a panel, unless a signal has so few that `H` is 1.
pub(super) const WIDTH: usize = 8;
/// Fewer values than this are not worth a task.
const LEAST_TASK: usize = 1 << 13;
const CACHE_LINE: usize = 64;

/// The row whose value in each half and line is given by `value`.
#[inline(always)]
pub(super) fn row_of<const H: usize>(value: impl Fn(usize, usize) -> f64) -> Row<H> {
    let mut row = [[0.0; H]; 2];
    for (half, values) in row.iter_mut().enumerate() {
        for (line, out) in values.iter_mut().enumerate() {
            *out = value(half, line);
        }
    }
    row
}

/// The lines, and two more buffers as long. An operation may exchange the three, and leaves its result in `rows`.
pub(super) struct Panel<'a, const H: usize> {
    pub(super) rows: &'a mut [Row<H>],
    pub(super) spare: &'a mut [Row<H>],
    pub(super) third: &'a mut [Row<H>],
}

impl<const H: usize> Panel<'_, H> {
    /// Makes what was written to `spare` the lines.
    #[inline(always)]
    pub(super) fn flip(&mut self) {
        std::mem::swap(&mut self.rows, &mut self.spare);
    }
}

/// What is done to every line along one axis.
pub(super) trait Operation: Sync {
    /// The rows that each buffer of a panel needs.
    fn room(&self) -> usize;

    /// `columns` number the lines, in the order of the signal without this axis. Unused lines repeat the last number.
    fn run<const H: usize>(&self, panel: &mut Panel<'_, H>, columns: [[usize; H]; 2]);
}

/// Memory for panels, which the tasks of a run hand on to one another.
#[derive(Default)]
pub(super) struct Scratch(Mutex<Vec<Vec<f64>>>);

/// An axis of `len` indices, with `inner` values from one to the next.
#[derive(Clone, Copy)]
pub(super) struct Lines {
    pub(super) len: usize,
    pub(super) inner: usize,
}

impl Lines {
    /// Runs `operation` on every line of `values`. Which lines share a panel does not depend on the threads.
    pub(super) fn for_each(self, values: &mut [f64], operation: &impl Operation, scratch: &Scratch) {
        let Self { len, inner } = self;
        let columns = values.len() / len;
        if columns <= 2 {
            return self.in_blocks::<1>(values, 0, operation, scratch);
        }
        // Many tasks balance lines of unequal cost, and wide ones read longer stretches.
        let panels = (columns / WIDTH / 16).clamp(1, 8).max(LEAST_TASK / WIDTH / len);
        if inner < WIDTH || (inner < panels * WIDTH && columns > inner) {
            let blocks = (panels * WIDTH).div_ceil(inner).next_multiple_of(WIDTH >> inner.trailing_zeros().min(3));
            let tasks = values.par_chunks_mut(blocks * len * inner).with_max_len(1).enumerate();
            return tasks
                .for_each(|(task, values)| self.in_blocks::<4>(values, task * blocks * inner, operation, scratch));
        }
        let mut tasks = Vec::new();
        for (block, first) in values.chunks_mut(len * inner).zip((0..).step_by(inner)) {
            let start = tasks.len();
            tasks.extend((first..first + inner).step_by(panels * WIDTH).map(|first| (first, Vec::with_capacity(len))));
            for row in block.chunks_mut(inner) {
                tasks[start..]
                    .iter_mut()
                    .zip(row.chunks_mut(panels * WIDTH))
                    .for_each(|(task, part)| task.1.push(part));
            }
        }
        tasks
            .into_par_iter()
            .with_max_len(1)
            .for_each(|(first, mut strip)| in_strip(&mut strip, first, operation, scratch));
    }

    /// For whole blocks of `len`·`inner` values, whose first line is number `first`.
    fn in_blocks<const H: usize>(
        self,
        values: &mut [f64],
        first: usize,
        operation: &impl Operation,
        scratch: &Scratch,
    ) {
        let (Self { len, inner }, count) = (self, values.len() / self.len);
        scratch.lend::<H>(operation.room(), |panel| {
            for start in (0..count).step_by(2 * H) {
                let columns = numbered::<H>(start, count);
                let starts = columns.map(|half| half.map(|column| column / inner * len * inner + column % inner));
                for (row, at) in panel.rows[..len].iter_mut().zip((0..).step_by(inner)) {
                    *row = row_of(|half, line| values[starts[half][line] + at]);
                }
                operation.run(panel, numbered(first + start, first + count));
                // A repeated line is written before the one that it repeats.
                for (row, at) in panel.rows[..len].iter().zip((0..).step_by(inner)) {
                    let pairs = starts.as_flattened().iter().zip(row.as_flattened()).rev();
                    pairs.for_each(|(start, &value)| values[start + at] = value);
                }
            }
        });
    }
}

/// For neighbouring lines, given as their stretch of each row.
fn in_strip(strip: &mut [&mut [f64]], first: usize, operation: &impl Operation, scratch: &Scratch) {
    let count = strip[0].len();
    scratch.lend::<4>(operation.room(), |panel| {
        for start in (0..count).step_by(WIDTH) {
            for (row, stretch) in panel.rows.iter_mut().zip(strip.iter()) {
                *row = match stretch[start..].first_chunk::<WIDTH>() {
                    Some(&values) => bytemuck::cast(values),
                    None => row_of(|half, line| stretch.get(start + 4 * half + line).copied().unwrap_or(0.0)),
                };
            }
            operation.run(panel, numbered(first + start, first + count));
            for (row, stretch) in panel.rows.iter().zip(strip.iter_mut()) {
                match stretch[start..].first_chunk_mut::<WIDTH>() {
                    Some(values) => *values = bytemuck::cast(*row),
                    None => stretch[start..].copy_from_slice(&row.as_flattened()[..count - start]),
                }
            }
        }
    });
}

fn numbered<const H: usize>(start: usize, end: usize) -> [[usize; H]; 2] {
    std::array::from_fn(|half| std::array::from_fn(|line| (start + H * half + line).min(end - 1)))
}

impl Scratch {
    pub(super) fn lend<const H: usize>(&self, room: usize, job: impl FnOnce(&mut Panel<'_, H>)) {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // A few rows between the buffers keep equal indices out of the same set of the cache.
        let (rows, slack) = (room + 12, CACHE_LINE / size_of::<f64>());
        let needed = 3 * rows * 2 * H + slack;
        let kept = idle().pop().filter(|memory| memory.len() >= needed);
        let mut memory = kept.unwrap_or_else(|| Format::output(needed));
        let skip = memory.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<f64>();
        let all: &mut [Row<H>] = memory[skip..].as_chunks_mut().0.as_chunks_mut().0;
        let (first, others) = all.split_at_mut(rows);
        let (spare, third) = others.split_at_mut(rows);
        job(&mut Panel { rows: first, spare, third });
        idle().push(memory);
    }
}
