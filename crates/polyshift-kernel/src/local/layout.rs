//! Where each value of a signal lies in a vector.

use super::Operators;
use super::order::inverse;
use crate::loops::{BLOCK, Chunks, HEIGHT, WIDTH};

/// The size that chunks aim for: large enough to hide a task's overhead, small enough to balance the threads.
const CHUNK: usize = 1 << 14;
/// Below this many values, waking other threads costs more than they save.
const PARALLEL_FROM: usize = 3 << 14;
/// The same for the entries of an irregular graph, times their lanes.
const PARALLEL_ENTRIES: usize = 3 << 16;
/// Rows of uneven length are shared out in this many chunks, if none is then smaller than the second number.
const UNEVEN_CHUNKS: (usize, usize) = (32, 1 << 12);
/// The staged kernel aims for this many, and can number the rows of one as large as the second number.
const STAGED_CHUNKS: (usize, usize) = (64, 1 << 16);

/// A vector is a sequence of lines of `width` values, `stride` apart, with zeros between them. A line holds the lanes
/// of one vertex, or of every vertex along the inner axis.
#[derive(Debug)]
pub(super) struct Layout {
    pub(super) lanes: usize,
    pub(super) width: usize,
    pub(super) stride: usize,
    pub(super) lines: usize,
    pub(super) len: usize,
    pub(super) chunks: Chunks,
    pub(super) axes: Vec<Axis>,
    pub(super) inner: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Axis {
    size: usize,
    /// Vertices from one index to the next in the user's order.
    pub(super) vertex_step: usize,
    /// Lines from one index to the next; 0 for the inner axis.
    pub(super) line_step: usize,
    /// The user's index at each place, and the place of each index. Both are empty if nothing moves.
    pub(super) order: Vec<u32>,
    pub(super) place: Vec<u32>,
}

impl Layout {
    /// The user's own layout.
    pub(super) fn packed(operators: &Operators, lanes: usize) -> Self {
        Self::new(operators, lanes, None, lanes, lanes * (CHUNK / lanes).max(1))
    }

    /// A few values per vertex, padded to whole slices.
    pub(super) fn sliced(operators: &Operators, lanes: usize, entries: usize) -> Self {
        let layout = Self::padded(operators, lanes, None);
        let size = (layout.len / UNEVEN_CHUNKS.0).next_power_of_two().clamp(UNEVEN_CHUNKS.1, CHUNK);
        let is_shared = layout.chunks.parallel || (entries * lanes >= PARALLEL_ENTRIES && layout.len > 2 * size);
        let chunks = if is_shared { Chunks { size, parallel: true } } else { layout.chunks };
        Self { len: layout.len.next_multiple_of(HEIGHT * layout.stride), chunks, ..layout }
    }

    /// The same for the staged kernel. Each chunk streams the whole source, so a long vector gets larger ones.
    pub(super) fn staged(operators: &Operators, lanes: usize, entries: usize) -> Self {
        let layout = Self::sliced(operators, lanes, entries);
        let size = (layout.len / STAGED_CHUNKS.0).next_power_of_two().min(STAGED_CHUNKS.1);
        Self {
            chunks: Chunks { size: if size > CHUNK { size } else { layout.chunks.size }, ..layout.chunks },
            ..layout
        }
    }

    /// Lines padded to whole registers. Long ones are cut into equal chunks that each start a block at lane 0.
    pub(super) fn padded(operators: &Operators, lanes: usize, inner: Option<usize>) -> Self {
        let width = lanes * inner.map_or(1, |axis| operators.shape[axis]);
        if inner.is_some() && width > CHUNK {
            let chunk = width.div_ceil(width.div_ceil(CHUNK)).next_multiple_of(BLOCK * lanes);
            return Self::new(operators, lanes, inner, width.next_multiple_of(chunk), chunk);
        }
        let stride = match width {
            0..=16 => width.next_power_of_two(),
            17..=128 => width.next_multiple_of(8),
            _ => width.next_multiple_of(16),
        };
        Self::new(operators, lanes, inner, stride, stride * (CHUNK / stride).max(1))
    }

    fn new(operators: &Operators, lanes: usize, inner: Option<usize>, stride: usize, chunk: usize) -> Self {
        let mut lines = 1;
        let mut axes = Vec::new();
        for (axis, &size) in operators.shape.iter().enumerate().rev() {
            let line_step = if inner == Some(axis) { 0 } else { lines };
            lines *= if inner == Some(axis) { 1 } else { size };
            axes.insert(
                0,
                Axis {
                    size,
                    vertex_step: operators.vertex_step(axis),
                    line_step,
                    order: Vec::new(),
                    place: Vec::new(),
                },
            );
        }
        let width = lanes * inner.map_or(1, |axis| operators.shape[axis]);
        let chunks = Chunks { size: chunk, parallel: lines * stride >= PARALLEL_FROM };
        Self { lanes, width, stride, lines, len: lines * stride, chunks, axes, inner }
    }

    pub(super) fn chunk_count(&self) -> usize {
        self.len.div_ceil(self.chunks.size)
    }

    pub(super) fn reorder(&mut self, axis: usize, order: Vec<u32>) {
        self.axes[axis].place = inverse(&order);
        self.axes[axis].order = order;
    }

    /// The user's number for the first vertex of a line.
    #[inline]
    pub(super) fn first_vertex(&self, line: usize) -> usize {
        let outer = self.axes.iter().filter(|axis| axis.line_step > 0);
        outer.map(|axis| axis.vertex_step * lookup(&axis.order, digit(line, axis.line_step, axis.size))).sum()
    }

    /// The position of a vertex's first lane.
    #[inline]
    pub(super) fn position(&self, vertex: usize) -> usize {
        let along = |axis: &Axis| {
            let place = lookup(&axis.place, digit(vertex, axis.vertex_step, axis.size));
            place * if axis.line_step > 0 { axis.line_step * self.stride } else { self.lanes }
        };
        self.axes.iter().map(along).sum()
    }

    /// Whether the values lie as in the user's array, with padding only at the end.
    pub(super) fn keeps_order(&self) -> bool {
        self.inner.is_none() && self.stride == self.lanes && self.axes.iter().all(|axis| axis.order.is_empty())
    }

    /// Whether each line is one stretch of the user's array.
    pub(super) fn lines_are_contiguous(&self) -> bool {
        self.inner.is_none_or(|axis| self.axes[axis].vertex_step == 1)
    }

    /// A length after which the lanes repeat within a chunk.
    pub(super) fn period(&self) -> usize {
        let unit = if self.stride > self.chunks.size { 8 * self.lanes } else { self.stride };
        if WIDTH.is_multiple_of(unit) { WIDTH } else { unit * (256 / unit).max(1) }
    }
}

#[inline]
fn digit(number: usize, step: usize, size: usize) -> usize {
    if step == 1 && number < size { number } else { number / step % size }
}

#[inline]
fn lookup(permutation: &[u32], index: usize) -> usize {
    permutation.get(index).map_or(index, |&image| image as usize)
}
