//! The kernel for a few values per vertex on an irregular graph: sliced ELLPACK without padding.
//!
//! `HEIGHT` consecutive rows form a slice and are summed side by side, as deep as the shortest of them. The layout
//! sorts rows by length, so little is left for the row-by-row tail, and a hub costs only its own entries. Columns are
//! 16-bit offsets where they fit, and an unweighted graph stores no weights.

use std::ops::Range;

use rayon::prelude::*;

use super::cache::prefetch_beyond;
use super::simd::{add_scaled, window};
use super::{Pass, Real, Table, prefetch, read_ahead, vectorized, zeros};
use crate::{ShiftKind, Stored};

pub(crate) const HEIGHT: usize = 16;
/// How many values ahead of a slice the source is prefetched: past its own window and the next level of the ordering.
const LEAD: usize = 8192;

#[derive(Debug)]
pub(crate) struct Sliced {
    panels: Vec<Panel>,
    /// The columns of all panels. One allocation gets huge pages, which take a fraction of the time to fill.
    near: Vec<[u32; HEIGHT / 2]>,
    far: Vec<[u32; HEIGHT]>,
    chunk: usize,
    /// Values from one vertex to the next: 1, 2, 4 or 8.
    stride: usize,
    weighted: bool,
}

/// The slices of one chunk. Its arrays are streams, which the slices consume in order.
#[derive(Debug)]
struct Panel {
    /// The vertices that are read. Invariant: it holds every column of `near`, with its slice's base, and every column of `far`.
    reads: Range<usize>,
    slices: Vec<Slice>,
    near: Range<usize>,
    far: Range<usize>,
    /// For each row of a ragged slice: the number of entries left over, then their columns.
    tails: Vec<u32>,
    /// For each slice: its weights, those of its tail, then each row's scale and diagonal unless they are uniform.
    numbers: Table,
}

#[derive(Debug)]
struct Slice {
    depth: u32,
    /// What 16-bit columns count from; `None` if they do not fit.
    base: Option<u32>,
    ragged: bool,
    uniform: bool,
    scale: f64,
    diagonal: f64,
}

impl Sliced {
    /// `order` lists the vertices as they are laid out and `place` is its inverse.
    pub(crate) fn new(stored: &Stored, order: &[u32], place: &[u32], chunk: usize, stride: usize) -> Self {
        assert!(matches!(stride, 1 | 2 | 4 | 8) && chunk.is_multiple_of(HEIGHT * stride));
        // Otherwise all entries of a row are equal.
        let weighted = stored.matrix.values().is_some() || stored.kind == ShiftKind::Normalized;
        let layers = |rows: &[u32]| rows.iter().map(|&row| stored.span(row as usize).len()).sum::<usize>() / HEIGHT;
        let rooms: Vec<usize> = order.par_chunks(chunk / stride).map(layers).collect();
        // Either may hold nearly all columns. The other keeps small pages, of which it touches few.
        let total = rooms.iter().sum();
        let (mut near, mut far) = match spreads_far(stored, order, place) {
            true => (bytemuck::zeroed_vec(total), zeros(total)),
            false => (zeros(total), bytemuck::zeroed_vec(total)),
        };
        let (mut rest, mut first) = ((&mut near[..], &mut far[..]), 0);
        let share = |&room: &usize| {
            first += room;
            let (near, far) = rest.0.split_off_mut(..room).zip(rest.1.split_off_mut(..room)).expect("the rooms add up");
            Room { first: first - room, near, far }
        };
        let rooms: Vec<_> = rooms.iter().map(share).collect();
        let panels = order.par_chunks(chunk / stride).zip(rooms).map(|(rows, room)| {
            vectorized(
                #[inline(always)]
                || Panel::new(stored, rows, place, weighted, room),
            )
        });
        let panels = panels.collect();
        Self { panels, near, far, chunk, stride, weighted }
    }

    /// How far outside its chunk the source is read for a value.
    pub(crate) fn reach(&self) -> usize {
        let beyond = |(panel, at): (&Panel, usize)| {
            let [start, end] = [panel.reads.start, panel.reads.end].map(|vertex| vertex * self.stride);
            at.saturating_sub(start).max(end.saturating_sub(at + self.chunk))
        };
        self.panels.iter().zip((0..).step_by(self.chunk)).map(beyond).max().unwrap_or(0)
    }

    /// The bytes of the shift that a pass in `f32` streams through the cache.
    pub(crate) fn bytes(&self) -> usize {
        let of = |Panel { slices, near, far, numbers, .. }: &Panel| {
            size_of_val(&slices[..]) + (2 * near.len() + 4 * far.len()) * HEIGHT + size_of_val(&numbers.single[..])
        };
        self.panels.iter().map(of).sum()
    }

    /// Writes the chunk that starts at `at`.
    pub(crate) fn run<I: Real, O: Real>(&self, pass: Pass<'_, I>, at: usize, out: &mut [O]) {
        match self.stride {
            1 => self.run_with::<1, I, O>(pass, at, out),
            2 => self.run_with::<2, I, O>(pass, at, out),
            4 => self.run_with::<4, I, O>(pass, at, out),
            _ => self.run_with::<8, I, O>(pass, at, out),
        }
    }

    fn run_with<const L: usize, I: Real, O: Real>(&self, pass: Pass<'_, I>, at: usize, out: &mut [O]) {
        let panel = &self.panels[at / self.chunk];
        let from = (panel.reads.start * L).wrapping_sub(pass.first);
        let columns = (&self.near[panel.near.clone()], &self.far[panel.far.clone()]);
        assert!(from <= pass.source.len() && panel.reads.len() * L <= pass.source.len() - from);
        vectorized(
            #[inline(always)]
            move || {
                // SAFETY: the source covers all that the panel reads, as was just checked.
                unsafe {
                    if self.weighted {
                        panel.run::<true, L, I, O>(columns, &pass, at, out)
                    } else {
                        panel.run::<false, L, I, O>(columns, &pass, at, out)
                    }
                }
            },
        );
    }
}

/// Where a panel may write its columns, and the index at which both places start.
struct Room<'a> {
    first: usize,
    near: &'a mut [[u32; HEIGHT / 2]],
    far: &'a mut [[u32; HEIGHT]],
}

/// Whether the slice in the middle needs more than 16 bits for its columns.
fn spreads_far(stored: &Stored, order: &[u32], place: &[u32]) -> bool {
    let columns = order[order.len() / 2..]
        .iter()
        .take(HEIGHT)
        .flat_map(|&row| &stored.matrix.columns()[stored.span(row as usize)]);
    let (least, greatest) =
        columns.map(|&column| place[column as usize]).fold((u32::MAX, 0), |(a, b), at| (a.min(at), b.max(at)));
    greatest.saturating_sub(least) > u16::MAX.into()
}

/// The least and the greatest of these places and of the `known` ends.
#[inline(always)]
fn span_of(places: &[u32], known: [u32; 2]) -> [u32; 2] {
    // One fold over the pair would not be vectorized.
    [places.iter().copied().fold(known[0], u32::min), places.iter().copied().fold(known[1], u32::max)]
}

impl Panel {
    #[inline(always)]
    fn new(stored: &Stored, rows: &[u32], place: &[u32], weighted: bool, room: Room<'_>) -> Self {
        let (mut slices, mut tails) = (Vec::with_capacity(rows.len().div_ceil(HEIGHT)), Vec::new());
        let mut numbers = Vec::with_capacity(if weighted { (room.far.len() + 1) * HEIGHT + 2 * rows.len() } else { 0 });
        let (mut near, mut far) = (0, 0);
        let (mut columns, mut weights) = (Vec::<[u32; HEIGHT]>::new(), Vec::<[f64; HEIGHT]>::new());
        // A panel reads its own rows too, so it never reads nothing.
        let (all_rows, mut read) = (rows, [place[rows[0] as usize]; 2]);
        let all_columns = stored.matrix.columns();
        for (index, rows) in all_rows.chunks(HEIGHT).enumerate() {
            let mut lengths = [0; HEIGHT];
            lengths.iter_mut().zip(rows).for_each(|(length, &row)| *length = stored.span(row as usize).len());
            let depth = lengths.into_iter().min().unwrap_or(0);
            let ragged = lengths.iter().any(|&length| length > depth);
            let (mut scales, mut diagonals, mut tail_weights) = ([0.0; HEIGHT], [0.0; HEIGHT], Vec::new());
            columns.resize(depth, [0; HEIGHT]);
            weights.resize(if weighted { depth } else { 0 }, [0.0; HEIGHT]);
            for (lane, &row) in rows.iter().enumerate() {
                let row = row as usize;
                stored.read_entries_ahead(all_rows, index * HEIGHT + lane);
                let (own, rest) = all_columns[stored.span(row)].split_at(depth);
                columns.iter_mut().zip(own).for_each(|(layer, &column)| {
                    prefetch(place.as_ptr().wrapping_add(column as usize));
                    layer[lane] = column;
                });
                if ragged {
                    tails.push(rest.len() as u32);
                    tails.extend(rest.iter().map(|&column| place[column as usize]));
                    read = span_of(&tails[tails.len() - rest.len()..], read);
                }
                let span = stored.span(row);
                if weighted {
                    let (own, rest) = (span.start..span.start + depth, span.start + depth..span.end);
                    weights.iter_mut().zip(own).for_each(|(layer, at)| layer[lane] = stored.entry(row, at));
                    tail_weights.extend(rest.map(|at| stored.entry(row, at)));
                }
                scales[lane] = if weighted || span.is_empty() { 1.0 } else { stored.entry(row, span.start) };
                diagonals[lane] = stored.diagonal(row);
            }
            if ragged {
                tails.resize(tails.len() + HEIGHT - rows.len(), 0);
            }

            // A loop of its own keeps many of these scattered reads under way at once.
            columns.as_flattened_mut().iter_mut().for_each(|column| *column = place[*column as usize]);
            let [least, greatest] = span_of(columns.as_flattened(), [u32::MAX, 0]);
            read = [read[0].min(least), read[1].max(greatest)];
            let least = least.min(greatest);
            let base = u16::try_from(greatest - least).is_ok().then_some(least);
            if let Some(base) = base {
                for (out, column) in room.near[near..][..depth].iter_mut().zip(&columns) {
                    *out = std::array::from_fn(|pair| (column[2 * pair] - base) | (column[2 * pair + 1] - base) << 16);
                }
                near += depth;
            } else {
                room.far[far..][..depth].copy_from_slice(&columns);
                far += depth;
            }
            numbers.extend(weights.as_flattened().iter().chain(&tail_weights));
            let uniform = scales == [scales[0]; HEIGHT] && diagonals == [diagonals[0]; HEIGHT];
            if !uniform {
                numbers.extend(scales.iter().chain(&diagonals));
            }
            slices.push(Slice { depth: depth as u32, base, ragged, uniform, scale: scales[0], diagonal: diagonals[0] });
        }
        let [near, far] = [near, far].map(|count| room.first..room.first + count);
        Self { reads: read[0] as usize..read[1] as usize + 1, slices, near, far, tails, numbers: Table::new(&numbers) }
    }

    /// # Safety
    /// The source must cover `L` values for each vertex in the panel's `reads`, and the columns must be the panel's own.
    #[inline(always)]
    unsafe fn run<const WEIGHTED: bool, const L: usize, I: Real, O: Real>(
        &self,
        (mut near, mut far): (&[[u32; HEIGHT / 2]], &[[u32; HEIGHT]]),
        pass: &Pass<'_, I>,
        first: usize,
        out: &mut [O],
    ) {
        let source = pass.source;
        let origin = source.as_ptr().wrapping_sub(pass.first).cast::<[I; L]>();
        let (mut tails, mut numbers) = (&self.tails[..], self.numbers.of::<I>());
        let (weight, own) = (I::nearest(pass.weights[0]), I::nearest(pass.own));
        let outs = out.as_chunks_mut::<HEIGHT>().0.as_chunks_mut::<L>().0;
        for (index, (slice, out)) in self.slices.iter().zip(outs).enumerate() {
            let (at, depth) = ((first + index * HEIGHT * L).wrapping_sub(pass.first), slice.depth as usize);
            prefetch_beyond(&source[at..at + HEIGHT * L], LEAD * L * size_of::<I>());
            let weights = take(&mut numbers, if WEIGHTED { depth * HEIGHT } else { 0 }).as_chunks().0;
            // SAFETY: the caller vouches for `reads`, which holds the columns, and each stream is read as the constructor wrote it.
            let mut sum = unsafe {
                match slice.base {
                    Some(base) => {
                        gather::<WEIGHTED, L, _>(origin.wrapping_add(base as usize), take(&mut near, depth), weights)
                    }
                    None => gather::<WEIGHTED, L, _>(origin, take(&mut far, depth), weights),
                }
            };
            let sums = sum.as_flattened_mut().as_chunks_mut::<HEIGHT>().0;
            if slice.ragged {
                let rest = tail::<WEIGHTED, L, I>(source, pass.first, &mut tails, &mut numbers);
                for (sum, rest) in sums.iter_mut().zip(rest.as_flattened().as_chunks().0) {
                    add_scaled(sum, I::nearest(1.0), rest);
                }
            }
            let (scales, diagonals) = if slice.uniform {
                ([I::nearest(slice.scale); HEIGHT], [I::nearest(slice.diagonal); HEIGHT])
            } else {
                let both = take(&mut numbers, 2 * HEIGHT);
                (*window(both, 0), *window(both, HEIGHT))
            };
            let (mut factors, mut owns) = ([[I::default(); L]; HEIGHT], [[I::default(); L]; HEIGHT]);
            for row in 0..HEIGHT {
                (factors[row], owns[row]) = ([weight * scales[row]; L], [own + weight * diagonals[row]; L]);
            }
            for part in 0..L {
                let (mut sum, at) = (sums[part], at + part * HEIGHT);
                let [factors, owns]: [&[I; HEIGHT]; 2] =
                    [window(factors.as_flattened(), part * HEIGHT), window(owns.as_flattened(), part * HEIGHT)];
                let values: &[I; HEIGHT] = window(source, at);
                for lane in 0..HEIGHT {
                    sum[lane] = factors[lane] * sum[lane] + owns[lane] * values[lane];
                }
                pass.finish(sum, at, &mut out[part]);
            }
        }
    }
}

#[inline(always)]
fn take<'a, T>(stream: &mut &'a [T], count: usize) -> &'a [T] {
    let (taken, rest) = stream.split_at(count);
    *stream = rest;
    taken
}

/// The columns of a slice at one depth.
trait Columns {
    /// Those of lanes 2·`pair` and 2·`pair` + 1.
    fn pair(&self, pair: usize) -> [u32; 2];
}

impl Columns for [u32; HEIGHT] {
    #[inline(always)]
    fn pair(&self, pair: usize) -> [u32; 2] {
        [self[2 * pair], self[2 * pair + 1]]
    }
}

/// Two 16-bit columns in each word, because loads are what the loop runs out of.
impl Columns for [u32; HEIGHT / 2] {
    #[inline(always)]
    fn pair(&self, pair: usize) -> [u32; 2] {
        [self[pair] & 0xffff, self[pair] >> 16]
    }
}

/// # Safety
/// Every column, counted from `origin`, must lie in the slice that `origin` was derived from.
#[inline(always)]
unsafe fn gather<const WEIGHTED: bool, const L: usize, T: Real>(
    origin: *const [T; L],
    columns: &[impl Columns],
    weights: &[[T; HEIGHT]],
) -> [[T; L]; HEIGHT] {
    let mut sum = [[T::default(); L]; HEIGHT];
    for (depth, columns) in columns.iter().enumerate() {
        read_ahead(columns);
        if WEIGHTED {
            read_ahead(&weights[depth]);
        }
        for pair in 0..HEIGHT / 2 {
            for (row, column) in [2 * pair, 2 * pair + 1].into_iter().zip(columns.pair(pair)) {
                let vertex = origin.wrapping_add(column as usize);
                // SAFETY: the caller vouches for the columns. A single value is read as volatile only to keep the
                // compiler from forming a gather instruction, which is slower than single loads on most processors.
                let values = unsafe { if L == 1 { [vertex.cast::<T>().read_volatile(); L] } else { vertex.read() } };
                for lane in 0..L {
                    sum[row][lane] += if WEIGHTED { weights[depth][row] * values[lane] } else { values[lane] };
                }
            }
        }
    }
    sum
}

#[inline(never)]
fn tail<const WEIGHTED: bool, const L: usize, T: Real>(
    source: &[T],
    first: usize,
    tails: &mut &[u32],
    numbers: &mut &[T],
) -> [[T; L]; HEIGHT] {
    std::array::from_fn(|_| {
        let count = take(tails, 1)[0] as usize;
        let (columns, weights) = (take(tails, count), take(numbers, if WEIGHTED { count } else { 0 }));
        let mut sum = [T::default(); L];
        for (index, &column) in columns.iter().enumerate() {
            let weight = if WEIGHTED { weights[index] } else { T::nearest(1.0) };
            add_scaled(&mut sum, weight, window(source, (column as usize * L).wrapping_sub(first)));
        }
        sum
    })
}
