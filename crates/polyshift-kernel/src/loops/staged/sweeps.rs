//! The [sweeps](crate::Sweep), stage by stage.

use std::hint::select_unpredictable;
use std::ops::Range;

use itertools::izip;

use super::{Block, Staged};
use crate::loops::{Dot, Entries, Operand, RUN, Real, WIDTH, vectorized};

/// The values that are relaxed in one loop, while they stay in the first-level cache.
const PIECE: usize = 1024;

/// What both sweeps read.
#[derive(Clone, Copy)]
pub(crate) struct Relaxation<'a, T> {
    pub(crate) g: Entries<'a>,
    pub(crate) p: &'a [T],
    pub(crate) slope: f64,
}

type Task<'a, T> = dyn Fn(&Block, [&mut [T]; 2]) -> f64 + Sync + 'a;

impl Staged {
    pub(crate) fn backward<T: Real>(&self, Relaxation { g, p, slope }: Relaxation<'_, T>, t: &mut [T]) {
        let factor = T::nearest(-slope * self.scale);
        t[self.diagonal.len() * self.stride..].fill(T::default());
        for (blocks, rows) in self.stages().rev() {
            let (t, later) = t.split_at_mut(rows.end * self.stride);
            self.each(blocks, [&mut t[rows.start * self.stride..], &mut []], &|block, [t, _]| {
                t.fill(T::default());
                self.add(block, rows.end..usize::MAX, (later, rows.end * self.stride), t);
                self.scale_rows(block, t);
                let p = &p[self.span(block)];
                by_pieces(g, self.span(block), &mut |at, g| relax_backward(factor, g, &p[at..], &mut t[at..]));
                0.0
            });
        }
    }

    pub(crate) fn flat<T: Real>(&self, g: Entries<'_>, slope: f64, [p, t]: [&mut [T]; 2]) {
        let zero = T::default();
        [&mut *p, &mut *t].into_iter().for_each(|out| out[self.diagonal.len() * self.stride..].fill(zero));
        for (blocks, rows) in self.stages().rev() {
            let (t, later) = t.split_at_mut(rows.end * self.stride);
            self.each(blocks, [t, p].map(|out| &mut out[rows.start * self.stride..]), &|block, [t, p]| {
                t.fill(T::nearest(1.0));
                for (t, degree) in t.chunks_mut(self.stride).zip(self.degrees.iter().flat_map(|all| &all[block.rows()]))
                {
                    t.fill(T::nearest(degree.sqrt()));
                }
                p.fill(zero);
                self.add(block, rows.end..usize::MAX, (later, rows.end * self.stride), p);
                self.scale_rows(block, p);
                by_pieces(g, self.span(block), &mut |at, g: &[T]| {
                    for (t, p, &g) in izip!(&mut t[at..], &mut p[at..], g) {
                        let before = T::nearest(t.widen() / g.widen() + slope * self.scale * p.widen());
                        (*t, *p) =
                            (select_unpredictable(g == zero, zero, *t), select_unpredictable(g == zero, zero, before));
                    }
                });
                0.0
            });
        }
    }

    /// An empty t is zero. Returns Σ p·g·q·weights.
    pub(crate) fn forward<T: Real>(
        &self,
        Relaxation { g, p, slope }: Relaxation<'_, T>,
        (t, weights): (&[T], Option<&[f64]>),
        [u, q]: [&mut [T]; 2],
    ) -> f64 {
        let (factor, zeros) = (T::nearest(slope * self.scale), [T::default(); PIECE]);
        [&mut *u, &mut *q].into_iter().for_each(|out| out[self.diagonal.len() * self.stride..].fill(T::default()));
        let of_stage = |(blocks, rows): (&[Block], Range<usize>)| {
            let (earlier, u) = u.split_at_mut(rows.start * self.stride);
            self.each(blocks, [u, &mut q[rows.start * self.stride..]], &|block, [u, q]| {
                q.fill(T::default());
                self.add(block, 0..rows.start, (earlier, 0), q);
                if !t.is_empty() {
                    self.add(block, rows.clone(), (t, 0), q);
                }
                self.scale_rows(block, q);
                let (first, mut sum, mut scaled) = (self.span(block).start, [0.0], zeros);
                by_pieces(g, self.span(block), &mut |at, g| {
                    let (p, t) = (&p[first + at..], t.get(first + at..).filter(|t| !t.is_empty()).unwrap_or(&zeros));
                    relax_forward(factor, [g, p, t], &mut q[at..], &mut u[at..], &mut scaled);
                    let weights = weights.map(|weights| Operand::Double(&weights[first + at..]));
                    let dot = Dot { a: Operand::of(p), b: Operand::of(&scaled), weights, diagonal: None };
                    dot.run(0..g.len(), WIDTH, |_| 0, &mut sum);
                });
                sum[0]
            })
        };
        self.stages().map(of_stage).sum()
    }

    fn stages(&self) -> impl DoubleEndedIterator<Item = (&[Block], Range<usize>)> {
        let stages = self.stages.iter().map(|blocks| &self.blocks[blocks.clone()]);
        stages.map(|blocks| (blocks, blocks[0].rows().start..blocks[blocks.len() - 1].rows().end))
    }

    /// Calls `task` with each block and its part of two vectors, which start where the first block does or are empty. The
    /// results are added in a tree that depends on the blocks alone.
    fn each<T: Real>(&self, blocks: &[Block], outs: [&mut [T]; 2], task: &Task<'_, T>) -> f64 {
        let (front, back) = blocks.split_at(blocks.len().div_ceil(2));
        let count = self.span(&front[front.len() - 1]).end - self.span(&front[0]).start;
        let [a, b] = outs.map(|out| out.split_at_mut(count.min(out.len())));
        if back.is_empty() {
            return task(&front[0], [a.0, b.0]);
        }
        let (mut first, mut second) = (|| self.each(front, [a.0, b.0], task), || self.each(back, [a.1, b.1], task));
        let sums = if self.parallel { rayon::join(first, second) } else { (first(), second()) };
        sums.0 + sums.1
    }
}

/// t holds the sums over the later stages.
fn relax_backward<T: Real>(factor: T, g: &[T], p: &[T], t: &mut [T]) {
    vectorized(
        #[inline(always)]
        move || izip!(t, p, g).for_each(|(t, &p, &g)| *t = g * (p + factor * *t)),
    );
}

/// q holds the sums over the other stages. `scaled` gets g·q.
fn relax_forward<T: Real>(factor: T, [g, p, t]: [&[T]; 3], q: &mut [T], u: &mut [T], scaled: &mut [T]) {
    vectorized(
        #[inline(always)]
        move || {
            for (q, scaled, &p, &g) in izip!(q, &mut *scaled, p, g) {
                let sum = select_unpredictable(g == T::default(), T::default(), p + factor * *q);
                (*q, *scaled) = (sum, g * sum);
            }
            izip!(u, t, &scaled[..g.len()]).for_each(|(u, &t, &scaled)| *u = t + T::nearest(-1.0) * scaled);
        },
    );
}

/// Calls `task` with where each piece of the span starts in it, and the entries of a diagonal matrix there.
fn by_pieces<T: Real>(g: Entries<'_>, span: Range<usize>, task: &mut dyn FnMut(usize, &[T])) {
    match g {
        Entries::Each(operand) => {
            operand.values()[span].chunks(PIECE).enumerate().for_each(|(index, g)| task(index * PIECE, g));
        }
        Entries::Runs(runs, _) => {
            let mut piece = [[T::default(); RUN]; PIECE / RUN];
            for (index, runs) in runs[span.start / RUN..span.end / RUN].chunks(PIECE / RUN).enumerate() {
                vectorized(
                    #[inline(always)]
                    || izip!(&mut piece, runs).for_each(|(out, &entry)| *out = [T::nearest(entry); RUN]),
                );
                task(index * PIECE, piece[..runs.len()].as_flattened());
            }
        }
    }
}
