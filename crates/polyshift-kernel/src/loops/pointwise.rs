//! Loops that involve no neighbours: linear combinations, inner products and magnitudes.

use std::ops::Range;

use rayon::prelude::*;

use super::simd::{add_scaled, window};
use super::{Real, read_ahead, vectorized};

/// Values that are kept in registers at once.
pub(crate) const WIDTH: usize = 32;
/// The most lanes whose running sums are kept at once, in the first-level cache.
const TILE: usize = 512;

/// A vertex that has whole runs of this many values needs only one entry of a diagonal matrix for each run.
pub(crate) const RUN: usize = 8;

/// A vector of either precision.
#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    Single(&'a [f32]),
    Double(&'a [f64]),
}

impl<'a> Operand<'a> {
    pub(crate) fn of<T: Real>(values: &'a [T]) -> Self {
        match size_of::<T>() {
            4 => Self::Single(bytemuck::cast_slice(values)),
            _ => Self::Double(bytemuck::cast_slice(values)),
        }
    }

    /// The values, which must be of this precision.
    pub(crate) fn values<T: Real>(self) -> &'a [T] {
        match self {
            Self::Single(values) => bytemuck::cast_slice(values),
            Self::Double(values) => bytemuck::cast_slice(values),
        }
    }

    /// The values from `at` on.
    pub(crate) fn after(self, at: usize) -> Self {
        match self {
            Self::Single(values) => Self::Single(&values[at..]),
            Self::Double(values) => Self::Double(&values[at..]),
        }
    }

    #[inline(always)]
    pub(crate) fn read<const N: usize>(self, at: usize) -> [f64; N] {
        match self {
            Self::Single(values) => widened(read_ahead(window(values, at))),
            Self::Double(values) => *read_ahead(window(values, at)),
        }
    }
}

#[inline(always)]
fn widened<const N: usize, T: Real>(values: &[T; N]) -> [f64; N] {
    let mut wide = [0.0; N];
    for lane in 0..N {
        wide[lane] = values[lane].widen();
    }
    wide
}

#[inline(always)]
fn multiply<const N: usize>(product: &mut [f64; N], factor: [f64; N]) {
    for lane in 0..N {
        product[lane] *= factor[lane];
    }
}

/// The entries of a diagonal matrix.
#[derive(Clone, Copy)]
pub(crate) enum Entries<'a> {
    Each(Operand<'a>),
    /// One for every `RUN` values, and the position that other operands count from.
    Runs(&'a [f64], usize),
}

impl Entries<'_> {
    /// A block of more than one value starts a run.
    #[inline(always)]
    fn read<const N: usize>(self, at: usize) -> [f64; N] {
        match self {
            Self::Each(operand) => operand.read(at),
            Self::Runs(entries, first) => {
                let (entries, mut spread) = (&entries[at.wrapping_add(first) / RUN..][..N.div_ceil(RUN)], [0.0; N]);
                for lane in 0..N {
                    spread[lane] = entries[lane / RUN];
                }
                spread
            }
        }
    }
}

/// out ← keep·out + Σ terms + c·diagonal·x.
#[derive(Clone, Copy)]
pub(crate) struct Combination<'a> {
    pub(crate) keep: Option<f64>,
    pub(crate) terms: &'a [(f64, Operand<'a>)],
    /// c, the diagonal, and x unless that is `out`.
    pub(crate) product: Option<(f64, Entries<'a>, Option<Operand<'a>>)>,
}

impl Combination<'_> {
    /// Writes the chunk that starts at `at`.
    pub(crate) fn run<O: Real>(self, at: usize, out: &mut [O]) {
        let (blocks, rest) = out.as_chunks_mut::<WIDTH>();
        let end = at + blocks.len() * WIDTH;
        vectorized(
            #[inline(always)]
            move || {
                for (index, out) in blocks.iter_mut().enumerate() {
                    self.block(at + index * WIDTH, out);
                }
            },
        );
        rest.iter_mut().zip(end..).for_each(|(out, at)| self.block(at, std::array::from_mut(out)));
    }

    #[inline(always)]
    fn block<const N: usize, O: Real>(self, at: usize, out: &mut [O; N]) {
        let mut sum = [0.0; N];
        read_ahead(out);
        if let Some(keep) = self.keep {
            add_scaled(&mut sum, keep, &widened(out));
        }
        for &(coefficient, operand) in self.terms {
            add_scaled(&mut sum, coefficient, &operand.read(at));
        }
        if let Some((coefficient, diagonal, x)) = self.product {
            let mut product = match x {
                Some(x) => x.read(at),
                None => widened(out),
            };
            multiply(&mut product, diagonal.read(at));
            add_scaled(&mut sum, coefficient, &product);
        }
        for lane in 0..N {
            out[lane] = O::nearest(sum[lane]);
        }
    }
}

/// Σ a·b·weights·diagonal.
#[derive(Clone, Copy)]
pub(crate) struct Dot<'a> {
    pub(crate) a: Operand<'a>,
    pub(crate) b: Operand<'a>,
    pub(crate) weights: Option<Operand<'a>>,
    pub(crate) diagonal: Option<Entries<'a>>,
}

impl Dot<'_> {
    /// Adds the sum over `range` to `sums`. Value number p of the range belongs to `channel(p % period)`.
    pub(crate) fn run(self, range: Range<usize>, period: usize, channel: impl Fn(usize) -> usize, sums: &mut [f64]) {
        for first in (0..period.min(range.len())).step_by(TILE) {
            let totals = &mut [0.0; TILE][..TILE.min(period - first).min(range.len() - first)];
            let done = match (totals.first_chunk_mut().filter(|_| period == WIDTH), self.a, self.b) {
                (Some(totals), Operand::Single(a), Operand::Single(b)) => self.add_blocks([a, b], &range, totals),
                (Some(totals), Operand::Double(a), Operand::Double(b)) => self.add_blocks([a, b], &range, totals),
                _ => 0,
            };
            self.add_periods(range.start + first + done..range.end, period, totals);
            match sums {
                [only] => *only += totals.iter().sum::<f64>(),
                _ => totals.iter().zip(first..).for_each(|(total, lane)| sums[channel(lane)] += total),
            }
        }
    }

    /// For a period of one block, whose sums stay in registers. Returns the number of values that it has covered.
    fn add_blocks<T: Real>(self, factors: [&[T]; 2], range: &Range<usize>, totals: &mut [f64; WIDTH]) -> usize {
        let [a, b] = factors.map(|values| values[range.clone()].as_chunks::<WIDTH>().0);
        *totals = vectorized(
            #[inline(always)]
            move || {
                let mut sum = [0.0; WIDTH];
                for (index, (a, b)) in a.iter().zip(b).enumerate() {
                    let mut product = widened(read_ahead(a));
                    multiply(&mut product, widened(b));
                    self.weigh(&mut product, range.start + index * WIDTH);
                    add_scaled(&mut sum, 1.0, &product);
                }
                sum
            },
        );
        a.len() * WIDTH
    }

    #[inline(always)]
    fn weigh<const N: usize>(self, product: &mut [f64; N], at: usize) {
        if let Some(weights) = self.weights {
            multiply(product, weights.read(at));
        }
        if let Some(diagonal) = self.diagonal {
            multiply(product, diagonal.read(at));
        }
    }

    fn add_periods(self, range: Range<usize>, period: usize, totals: &mut [f64]) {
        vectorized(
            #[inline(always)]
            move || {
                for at in range.clone().step_by(period) {
                    let width = totals.len().min(range.end - at);
                    let (rest, at) = self.add::<WIDTH>(&mut totals[..width], at);
                    let (rest, at) = self.add::<8>(rest, at);
                    self.add::<1>(rest, at);
                }
            },
        );
    }

    /// Covers as much of `totals` as blocks of `N` can, and returns the rest with its position.
    #[inline(always)]
    fn add<const N: usize>(self, totals: &mut [f64], mut at: usize) -> (&mut [f64], usize) {
        let (blocks, rest) = totals.as_chunks_mut::<N>();
        for totals in blocks {
            let mut product = self.a.read::<N>(at);
            multiply(&mut product, self.b.read(at));
            self.weigh(&mut product, at);
            add_scaled(totals, 1.0, &product);
            at += N;
        }
        (rest, at)
    }
}

/// The largest magnitude in each of `lanes` interleaved lanes; `None` if any value is not finite.
pub(crate) fn magnitudes<T: Real>(values: &[T], lanes: usize) -> Option<Vec<f64>> {
    let period = lanes * if lanes <= WIDTH { 2 * WIDTH } else { 1 };
    let of_chunk = |chunk: &[T]| {
        // x·0 is zero for finite x and NaN otherwise, and a sum keeps the NaN where a maximum would drop it.
        let (mut largest, mut poison) = (vec![T::default(); period], vec![T::default(); period]);
        vectorized(
            #[inline(always)]
            || {
                for values in chunk.chunks(period) {
                    read_ahead(values);
                    for ((largest, poison), &value) in largest.iter_mut().zip(&mut poison).zip(values) {
                        *largest = if value.magnitude() > *largest { value.magnitude() } else { *largest };
                        *poison += value * T::default();
                    }
                }
            },
        );
        let by_lane =
            (0..lanes).map(|lane| largest[lane..].iter().step_by(lanes).fold(0.0, |all, one| one.widen().max(all)));
        poison.iter().all(|poison| poison.widen() == 0.0).then(|| by_lane.collect::<Vec<f64>>())
    };
    let chunk = period * ((1 << 17) / period).max(1);
    if values.len() <= chunk {
        return of_chunk(values);
    }
    let larger = |a: Vec<f64>, b: Vec<f64>| Some(a.iter().zip(b).map(|(a, b)| a.max(b)).collect());
    values.par_chunks(chunk).map(of_chunk).try_reduce(|| vec![0.0; lanes], larger)
}
