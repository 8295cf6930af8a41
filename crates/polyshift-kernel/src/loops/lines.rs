//! The kernel for several values per vertex: products, many channels, and stencils.
//!
//! A vector is a sequence of lines. A line holds the channels of one vertex, or of every vertex of one inner factor.
//! Outer shifts add whole lines to each other and the inner one works within a line, all in one pass.

use rayon::prelude::*;

use super::cache::{CACHE_LINE, prefetch, prefetch_beyond};
use super::chunks::around;
use super::simd::{add_scaled, window};
use super::{BLOCK, Band, Buffer, Pass, Real, Table, vectorized, zeros};
use crate::Stored;

const LINES_AHEAD: usize = 4;
const ROWS_PER_TASK: usize = 1 << 12;

#[derive(Debug)]
pub(crate) struct Lines {
    /// Values from one line to the next: a power of two up to 16, or a multiple of 8.
    pub(crate) stride: usize,
    pub(crate) lanes: usize,
    /// How many values ahead of a block the source is first read; it is prefetched that far.
    pub(crate) lead: usize,
    pub(crate) outer: Vec<Link>,
    pub(crate) bands: Vec<Band>,
    /// An inner shift that is no stencil.
    pub(crate) inner: Option<Link>,
    /// For one shift whose neighbours lie far apart even after reordering: whether to fetch them ahead of time.
    pub(crate) fetches_neighbours: bool,
}

/// A shift in compressed rows, with its vertices in the layout's order.
#[derive(Debug)]
pub(crate) struct Link {
    shift: usize,
    /// Lines from one vertex to the next.
    step: usize,
    offsets: Vec<usize>,
    columns: Vec<u32>,
    real: Table,
    imaginary: Option<Table>,
    diagonal: Vec<f64>,
}

impl Link {
    /// `order` lists the vertices as they are laid out, and `place` is its inverse; both are empty if nothing moves.
    pub(crate) fn new(shift: usize, stored: &Stored, step: usize, order: &[u32], place: &[u32]) -> Self {
        let (entries, row_at) =
            (stored.matrix.columns().len(), |at: usize| order.get(at).map_or(at, |&row| row as usize));
        let (mut offsets, mut imaginary) = (zeros::<usize>(stored.size() + 1), Vec::new());
        for at in 0..stored.size() {
            offsets[at + 1] = offsets[at] + stored.span(row_at(at)).len();
            imaginary.extend_from_slice(stored.imaginary(row_at(at)));
        }
        let (mut columns, mut real, mut diagonal) = (zeros(entries), Buffer::zeros(entries), zeros(stored.size()));
        let mut rest = (&mut columns[..], &mut real[..]);
        let share = |(diagonal, first): (_, usize)| {
            let count = offsets[stored.size().min(first + ROWS_PER_TASK)] - offsets[first];
            (
                first,
                diagonal,
                rest.0.split_off_mut(..count).zip(rest.1.split_off_mut(..count)).expect("the rows add up"),
            )
        };
        let shares: Vec<_> = diagonal.chunks_mut(ROWS_PER_TASK).zip((0..).step_by(ROWS_PER_TASK)).map(share).collect();
        shares.into_par_iter().for_each(|(first, diagonal, (columns, real)): (usize, &mut [f64], _)| {
            let mut slots = columns.iter_mut().zip(real);
            for (diagonal, at) in diagonal.iter_mut().zip(first..) {
                stored.read_entries_ahead(order, at);
                for ((column, entry), slot) in stored.entries(row_at(at)).zip(&mut slots) {
                    (*slot.0, *slot.1) = (place.get(column).copied().unwrap_or(column as u32), entry);
                }
                *diagonal = stored.diagonal(row_at(at));
            }
        });
        let imaginary = stored.is_complex().then(|| Table::new(&imaginary));
        Self { shift, step, offsets, columns, real: real.into(), imaginary, diagonal }
    }

    fn reach(&self, stride: usize, ring: usize) -> usize {
        let entries = (0..self.diagonal.len()).flat_map(|row| {
            self.columns[self.offsets[row]..self.offsets[row + 1]].iter().map(move |&column| (row, column as usize))
        });
        entries.map(|(row, column)| around(row.abs_diff(column) * self.step * stride, ring)).max().unwrap_or(0)
    }

    #[inline(always)]
    fn row<'a, T: Real>(&'a self, vertex: usize, table: &'a Table) -> impl Iterator<Item = (usize, T)> + 'a {
        let span = self.offsets[vertex]..self.offsets[vertex + 1];
        self.columns[span.clone()].iter().zip(&table.of::<T>()[span]).map(|(&column, &entry)| (column as usize, entry))
    }

    #[inline(always)]
    fn vertex(&self, line: usize) -> usize {
        let size = self.diagonal.len();
        if self.step == 1 && line < size { line } else { line / self.step % size }
    }
}

impl Lines {
    /// How far from a value the source is read for it, with the vector closed into a ring of `ring` values.
    pub(crate) fn reach(&self, ring: usize) -> usize {
        let outer = self.outer.iter().map(|link| link.reach(self.stride, ring));
        let inner = self.bands.iter().map(|band| band.reach(ring)).chain(self.inner.is_some().then_some(self.stride));
        outer.chain(inner).max().unwrap_or(0)
    }

    /// The bytes of the shifts that a pass in `f32` streams through the cache.
    pub(crate) fn bytes(&self) -> usize {
        self.outer.iter().map(|link| size_of_val(&link.columns[..]) + size_of_val(&link.real.single[..])).sum()
    }

    /// Writes the chunk that starts at `at`.
    pub(crate) fn run<I: Real, O: Real>(&self, pass: Pass<'_, I>, at: usize, out: &mut [O]) {
        match self.stride {
            1 => self.short::<1, I, O>(pass, at, out),
            2 => self.short::<2, I, O>(pass, at, out),
            4 => self.short::<4, I, O>(pass, at, out),
            8 => self.short::<8, I, O>(pass, at, out),
            _ => self.long(pass, at, out),
        }
    }

    fn short<const N: usize, I: Real, O: Real>(&self, pass: Pass<'_, I>, at: usize, out: &mut [O]) {
        vectorized(
            #[inline(always)]
            move || {
                for (out, line) in out.as_chunks_mut::<N>().0.iter_mut().zip(at / N..) {
                    self.block(&pass, N, line, 0, std::array::from_mut(out));
                }
            },
        );
    }

    /// A chunk is whole lines or a part of one. Blocks are as wide as the registers allow, since the rows of the outer
    /// shifts are walked once for each.
    fn long<I: Real, O: Real>(&self, pass: Pass<'_, I>, at: usize, out: &mut [O]) {
        vectorized(
            #[inline(always)]
            move || {
                let first = at % self.stride;
                for (out, line) in out.chunks_mut(self.stride).zip(at / self.stride..) {
                    let mut rest = (out, first);
                    if self.fetches_neighbours {
                        self.fetch_neighbours(&pass, line + LINES_AHEAD);
                    }
                    if size_of::<I>() == 4 {
                        rest = self.blocks::<BLOCK, 3, I, O>(&pass, line, rest);
                    }
                    rest = self.blocks::<BLOCK, 1, I, O>(&pass, line, rest);
                    rest = self.blocks::<16, 3, I, O>(&pass, line, rest);
                    if size_of::<I>() == 4 {
                        rest = self.blocks::<16, 2, I, O>(&pass, line, rest);
                    }
                    rest = self.blocks::<16, 1, I, O>(&pass, line, rest);
                    self.blocks::<8, 1, I, O>(&pass, line, rest);
                }
            },
        );
    }

    #[inline(always)]
    fn fetch_neighbours<I: Real>(&self, pass: &Pass<'_, I>, line: usize) {
        let (link, origin) = (&self.outer[0], pass.source.as_ptr().wrapping_sub(pass.first));
        let Some(&[start, end]) = link.offsets.get(line..line + 2) else { return };
        for &column in &link.columns[start..end] {
            for lane in (0..self.stride).step_by(CACHE_LINE / size_of::<I>()) {
                prefetch(origin.wrapping_add(column as usize * self.stride + lane));
            }
        }
    }

    /// Covers as much of `out` as blocks of `M` times `N` can, and returns the rest with its first lane.
    #[inline(always)]
    fn blocks<'o, const N: usize, const M: usize, I: Real, O: Real>(
        &self,
        pass: &Pass<'_, I>,
        line: usize,
        (out, mut lane): (&'o mut [O], usize),
    ) -> (&'o mut [O], usize) {
        let (blocks, rest) = out.split_at_mut(out.len() / (N * M) * (N * M));
        for out in blocks.as_chunks_mut::<N>().0.as_chunks_mut::<M>().0 {
            self.block(pass, self.stride, line, lane, out);
            lane += N * M;
        }
        (rest, lane)
    }

    #[inline(always)]
    fn block<const N: usize, const M: usize, I: Real, O: Real>(
        &self,
        pass: &Pass<'_, I>,
        stride: usize,
        line: usize,
        lane: usize,
        out: &mut [[O; N]; M],
    ) {
        let (source, at) = (pass.source, (line * stride + lane).wrapping_sub(pass.first));
        let mut sums = [[I::default(); N]; M];
        let mut own = pass.own;
        if let Some(link) = &self.inner {
            let mut lanes = [[I::default(); N]; M];
            self.within_line(link, pass.weights[link.shift], &source[at - lane..], lane, lanes.as_flattened_mut());
            sums = lanes;
        }
        for link in &self.outer {
            if pass.weights[link.shift] == 0.0 {
                continue;
            }
            let (vertex, step) = (link.vertex(line), link.step * stride);
            let (weight, origin) = (I::nearest(pass.weights[link.shift]), at.wrapping_sub(vertex * step));
            own += pass.weights[link.shift] * link.diagonal[vertex];
            for (column, entry) in link.row::<I>(vertex, &link.real) {
                add_all(&mut sums, weight * entry, &source[origin.wrapping_add(column * step)..][..N * M]);
            }
            if let Some(imaginary) = &link.imaginary {
                let mut rotated = [[I::default(); N]; M];
                add_rotated(rotated.as_flattened_mut(), link.row(vertex, imaginary), source, origin, step);
                add_all(&mut sums, weight, rotated.as_flattened());
            }
        }
        own += self.bands.iter().map(|band| pass.weights[band.shift] * band.diagonal).sum::<f64>();
        // Spelt out, because a loop this large is not unrolled, and indexing would send the sums to memory.
        macro_rules! finish {
            ($($part:literal)*) => {$(
                if let (Some(&sum), Some(out)) = (sums.get($part), out.get_mut($part)) {
                    self.finish(pass, sum, own, lane + $part * N, at + $part * N, out);
                }
            )*};
        }
        const { assert!(M <= 3) };
        finish!(0 1 2);
    }

    #[inline(always)]
    fn finish<const N: usize, I: Real, O: Real>(
        &self,
        pass: &Pass<'_, I>,
        mut sum: [I; N],
        own: f64,
        lane: usize,
        at: usize,
        out: &mut [O; N],
    ) {
        for band in &self.bands {
            if pass.weights[band.shift] != 0.0 {
                add_scaled(&mut sum, I::nearest(pass.weights[band.shift]), &band.apply(pass.source, lane, at));
            }
        }
        let values = window(pass.source, at);
        prefetch_beyond(values, self.lead * size_of::<I>());
        add_scaled(&mut sum, I::nearest(own), values);
        pass.finish(sum, at, out);
    }

    /// Scalar work is kept out of line, so that the caller's sums stay in registers.
    #[inline(never)]
    fn within_line<T: Real>(&self, link: &Link, weight: f64, line: &[T], first: usize, out: &mut [T]) {
        if weight == 0.0 {
            return;
        }
        let (mut vertex, mut channel) = (first / self.lanes, first % self.lanes);
        for out in out {
            let Some(&diagonal) = link.diagonal.get(vertex) else { return };
            let mut sum = T::nearest(diagonal) * line[vertex * self.lanes + channel];
            for (column, entry) in link.row::<T>(vertex, &link.real) {
                sum += entry * line[column * self.lanes + channel];
            }
            *out = T::nearest(weight) * sum;
            (vertex, channel) = if channel + 1 == self.lanes { (vertex + 1, 0) } else { (vertex, channel + 1) };
        }
    }
}

#[inline(always)]
fn add_all<const N: usize, const M: usize, T: Real>(sums: &mut [[T; N]; M], coefficient: T, values: &[T]) {
    // Spelt out for the same reason as in `block`.
    let [first, second, third] = [0, 1.min(M - 1), M - 1];
    add_scaled(&mut sums[first], coefficient, window(values, 0));
    if M > 1 {
        add_scaled(&mut sums[second], coefficient, window(values, N));
    }
    if M > 2 {
        add_scaled(&mut sums[third], coefficient, window(values, 2 * N));
    }
}

/// sum += Σ i·entry·source[column], where real and imaginary parts alternate.
#[inline(never)]
fn add_rotated<T: Real>(
    sum: &mut [T],
    row: impl Iterator<Item = (usize, T)>,
    source: &[T],
    origin: usize,
    step: usize,
) {
    for (column, entry) in row {
        let values = source[origin.wrapping_add(column * step)..].as_chunks::<2>().0;
        for (sum, value) in sum.as_chunks_mut::<2>().0.iter_mut().zip(values) {
            sum[0] += T::nearest(-entry.widen()) * value[1];
            sum[1] += entry * value[0];
        }
    }
}
