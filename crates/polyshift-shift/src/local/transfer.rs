//! Copies between the user's order and a layout.

use std::sync::atomic::{AtomicBool, Ordering};

use super::layout::Layout;
use crate::kernel::{Chunks, Real, read_ahead, vectorized};

/// A layout together with the factors that values carry inside it.
pub(super) struct Transfer<'a> {
    pub(super) layout: &'a Layout,
    /// One for each lane, repeated so that long stretches vectorize.
    pub(super) scales: &'a [f64],
    /// One for each value, or empty.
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
        layout.chunks.for_each(vector, |at, chunk| {
            if let (1, [axis]) = (layout.stride, &layout.axes[..])
                && !axis.order.is_empty()
            {
                let live = chunk.len().min(layout.lines - at);
                chunk[live..].fill(T::default());
                for (line, (out, &vertex)) in (at..).zip(chunk.iter_mut().zip(&axis.order[at..])) {
                    *out = T::nearest(user[vertex as usize].widen() * self.scales[0] * self.factor(line));
                }
                return;
            }
            vectorized(
                #[inline(always)]
                || self.load_lines(user, at, chunk),
            );
        });
    }

    #[inline(always)]
    fn load_lines<U: Real, T: Real>(&self, user: &[U], at: usize, chunk: &mut [T]) {
        let Layout { lanes, width, stride, .. } = *self.layout;
        let first = at % stride;
        let step = self.layout.inner.map_or(1, |axis| self.layout.axes[axis].vertex_step);
        for (out, line) in chunk.chunks_mut(stride).zip(at / stride..) {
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
                    if let (1, [axis]) = (layout.stride, &layout.axes[..])
                        && !axis.place.is_empty()
                    {
                        for (out, &line) in chunk.iter_mut().zip(&axis.place[at..]) {
                            *out =
                                U::nearest(vector[line as usize].widen() / self.factor(line as usize) * self.scales[0]);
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
