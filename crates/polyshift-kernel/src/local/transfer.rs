//! Copies between the user's order and a layout.

use std::sync::atomic::{AtomicBool, Ordering};

use itertools::{Itertools, izip};
use rayon::prelude::*;

use super::layout::{Axis, Layout};
use crate::loops::{Chunks, RUN, Real, prefetch, read_ahead, vectorized, zeros};

const LINES_PER_TASK: usize = 1 << 13;
const SHORT_LINE: usize = 32;
/// How many lines ahead a scattered one is fetched.
const LINES_AHEAD: usize = 24;

/// A layout together with the factors that values carry inside it.
pub(super) struct Transfer<'a> {
    pub(super) layout: &'a Layout,
    /// One for each lane, repeated so that long stretches vectorize.
    pub(super) scales: &'a [f64],
    /// One for each value of a signal with one lane, or empty.
    pub(super) similarity: &'a [f64],
}

/// Repeats one factor per lane into a tile for [`Transfer::scales`].
pub(super) fn tiled(scales: impl Iterator<Item = f64>) -> Vec<f64> {
    let scales: Vec<f64> = scales.collect();
    scales.repeat(if scales.len() < 64 { 64 } else { 1 })
}

impl Transfer<'_> {
    /// Writes all of `vector`, padding included.
    pub(super) fn load<U: Real, T: Real>(&self, user: &[U], vector: &mut [T]) {
        let layout = self.layout;
        layout.chunks.for_each(vector, |at, chunk| match (self.permutation(), layout.stride) {
            _ if layout.keeps_order() => vectorized(
                #[inline(always)]
                || self.load_in_order(&user[at..], at, chunk),
            ),
            (Some(axis), 1) => self.load_singly(&axis.order, user, at, chunk),
            (Some(axis), stride) => vectorized(
                #[inline(always)]
                || self.load_permuted(&axis.order[at / stride..], user, chunk),
            ),
            (None, _) => vectorized(
                #[inline(always)]
                || self.load_lines(user, at, chunk),
            ),
        });
    }

    /// From one entry for each vertex, one for each [`RUN`] of values; `None` if a run may hold several vertices.
    pub(super) fn by_runs(&self, entries: &[f64]) -> Option<Vec<f64>> {
        let layout = self.layout;
        if layout.inner.is_some() || !layout.stride.is_multiple_of(RUN) {
            return None;
        }
        let mut runs = zeros(layout.len / RUN);
        let lines = runs.par_chunks_mut(layout.stride / RUN).take(layout.lines).with_min_len(LINES_PER_TASK);
        lines.enumerate().for_each(|(line, runs)| runs.fill(entries[layout.first_vertex(line)]));
        Some(runs)
    }

    /// The only axis, if it is reordered and its lines are so short that finding them is most of the work.
    fn permutation(&self) -> Option<&Axis> {
        self.layout
            .axes
            .iter()
            .exactly_one()
            .ok()
            .filter(|axis| !axis.order.is_empty() && self.layout.stride <= SHORT_LINE)
    }

    #[inline(always)]
    fn load_in_order<U: Real, T: Real>(&self, user: &[U], at: usize, chunk: &mut [T]) {
        let (live, padding) = chunk.split_at_mut(chunk.len().min(user.len()));
        padding.fill(T::default());
        if self.similarity.is_empty() {
            return self.scale(user, live);
        }
        for (out, value, factor) in izip!(live, user, &self.similarity[at..]) {
            *out = T::nearest(value.widen() * self.scales[0] * factor);
        }
    }

    #[inline(always)]
    fn store_in_order<T: Real, U: Real>(&self, vector: &[T], at: usize, chunk: &mut [U]) {
        if self.similarity.is_empty() {
            return self.scale(vector, chunk);
        }
        for (out, value, factor) in izip!(chunk, vector, &self.similarity[at..]) {
            *out = U::nearest(value.widen() / factor * self.scales[0]);
        }
    }

    /// With one value at a vertex, the shortest loop keeps the most reads under way.
    fn load_singly<U: Real, T: Real>(&self, order: &[u32], user: &[U], at: usize, chunk: &mut [T]) {
        let (live, padding) = chunk.split_at_mut(chunk.len().min(order.len() - at));
        let scale = self.scales[0];
        padding.fill(T::default());
        for (out, &vertex, position) in izip!(live, &order[at..], at..) {
            *out = T::nearest(user[vertex as usize].widen() * scale * self.factor(position));
        }
    }

    fn store_singly<T: Real, U: Real>(&self, place: &[u32], vector: &[T], chunk: &mut [U]) {
        let scale = self.scales[0];
        for (out, &position) in chunk.iter_mut().zip(place) {
            *out = U::nearest(vector[position as usize].widen() / self.factor(position as usize) * scale);
        }
    }

    #[inline(always)]
    fn load_permuted<U: Real, T: Real>(&self, order: &[u32], user: &[U], chunk: &mut [T]) {
        let Layout { lanes, stride, .. } = *self.layout;
        chunk.fill(T::default());
        for (index, (out, _)) in chunk.chunks_exact_mut(stride).zip(order).enumerate() {
            for (out, value, scale) in izip!(out, pick(user, order, index, lanes), self.scales) {
                *out = T::nearest(value.widen() * scale);
            }
        }
    }

    #[inline(always)]
    fn store_permuted<T: Real, U: Real>(&self, place: &[u32], vector: &[T], chunk: &mut [U]) {
        let Layout { lanes, stride, .. } = *self.layout;
        for (index, out) in chunk.chunks_exact_mut(lanes).enumerate() {
            for (out, value, scale) in izip!(out, pick(vector, place, index, stride), self.scales) {
                *out = U::nearest(value.widen() * scale);
            }
        }
    }

    #[inline(always)]
    fn load_lines<U: Real, T: Real>(&self, user: &[U], at: usize, chunk: &mut [T]) {
        let Layout { lanes, width, stride, .. } = *self.layout;
        let first = at % stride;
        let step = self.layout.inner.map_or(1, |axis| self.layout.axes[axis].vertex_step);
        for (out, line) in chunk.chunks_mut(stride).zip(at / stride..) {
            let width = if line < self.layout.lines { width } else { 0 };
            let (live, padding) = out.split_at_mut(out.len().min(width.saturating_sub(first)));
            padding.fill(T::default());
            let run = if step == 1 { live.len().max(1) } else { lanes };
            let origin = self.layout.first_vertex(line) * lanes + first * step;
            for (index, out) in live.chunks_mut(run).enumerate() {
                self.scale(&user[origin + index * step * lanes..], out);
            }
        }
    }

    /// Returns whether every value is finite.
    pub(super) fn store<T: Real, U: Real>(&self, vector: &[T], user: &mut [U]) -> bool {
        let layout = self.layout;
        let run = if layout.lines_are_contiguous() { layout.width } else { layout.lanes };
        let unit = if run > layout.chunks.size { layout.lanes } else { run };
        let chunks = Chunks { size: layout.chunks.size.next_multiple_of(unit), ..layout.chunks };
        let finite = AtomicBool::new(true);
        chunks.for_each(user, |at, chunk| {
            vectorized(
                #[inline(always)]
                || {
                    if layout.keeps_order() {
                        self.store_in_order(&vector[at..], at, chunk);
                    } else if let Some(axis) = self.permutation() {
                        match layout.stride {
                            1 => self.store_singly(&axis.place[at..], vector, chunk),
                            _ => self.store_permuted(&axis.place[at / layout.lanes..], vector, chunk),
                        }
                    } else {
                        let (mut vertex, mut rest) = (at / layout.lanes, &mut *chunk);
                        let mut length = run - at % run;
                        while !rest.is_empty() {
                            let (out, after) = rest.split_at_mut(length.min(rest.len()));
                            self.scale(&vector[layout.position(vertex)..], out);
                            vertex += if run == layout.lanes { 1 } else { length / layout.lanes };
                            (rest, length) = (after, run);
                        }
                    }
                    if !chunk.iter().fold(true, |all, value| all & (value.widen().abs() < f64::INFINITY)) {
                        finite.store(false, Ordering::Relaxed);
                    }
                },
            );
        });
        finite.into_inner()
    }

    #[inline(always)]
    pub(super) fn factor(&self, position: usize) -> f64 {
        self.similarity.get(position).copied().unwrap_or(1.0)
    }

    #[inline(always)]
    fn scale<A: Real, B: Real>(&self, from: &[A], to: &mut [B]) {
        let mut done = 0;
        while done < to.len() {
            let count = self.scales.len().min(to.len() - done);
            read_ahead(&from[done..done + count]);
            read_ahead(&to[done..done + count]);
            for ((to, from), scale) in to[done..].iter_mut().zip(&from[done..]).zip(self.scales) {
                *to = B::nearest(from.widen() * scale);
            }
            done += self.scales.len();
        }
    }
}

/// Line number `lines[index]` of `values`, with a later one fetched meanwhile.
#[inline(always)]
fn pick<'v, T>(values: &'v [T], lines: &[u32], index: usize, stride: usize) -> &'v [T] {
    if let Some(&later) = lines.get(index + LINES_AHEAD) {
        prefetch(values.as_ptr().wrapping_add(later as usize * stride));
        prefetch(values.as_ptr().wrapping_add((later as usize + 1) * stride - 1));
    }
    &values[lines[index] as usize * stride..][..stride]
}
