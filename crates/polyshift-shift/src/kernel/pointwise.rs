//! Loops that involve no neighbours: linear combinations, inner products and magnitudes.

use rayon::prelude::*;

use super::{Real, vectorized};

/// Values that are worked on together while they sit in the first-level cache.
const TILE: usize = 512;

/// A vector of either precision.
#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    Single(&'a [f32]),
    Double(&'a [f64]),
}

impl Operand<'_> {
    /// Calls `each` with every entry of `tile` and the value that goes with it, counting from `at`.
    #[inline(always)]
    pub(crate) fn zip(self, at: usize, tile: &mut [f64], each: impl Fn(&mut f64, f64)) {
        match self {
            Self::Single(values) => zip(tile, &values[at..], each),
            Self::Double(values) => zip(tile, &values[at..], each),
        }
    }
}

#[inline(always)]
fn zip<T: Real>(tile: &mut [f64], values: &[T], each: impl Fn(&mut f64, f64)) {
    for (entry, value) in tile.iter_mut().zip(values) {
        each(entry, value.widen());
    }
}

/// out ← (keep·out + Σ terms)·factor on the chunk that starts at `at`, where `factor` is taken entry by entry.
pub(crate) fn combine<O: Real>(
    at: usize,
    out: &mut [O],
    keep: Option<f64>,
    terms: &[(f64, Operand<'_>)],
    factor: Option<Operand<'_>>,
) {
    vectorized(
        #[inline(always)]
        move || {
            let mut tile = [0.0; TILE];
            for (out, at) in out.chunks_mut(TILE).zip((at..).step_by(TILE)) {
                let tile = &mut tile[..out.len()];
                match keep {
                    Some(keep) => zip(tile, out, |sum, value| *sum = keep * value),
                    None => tile.fill(0.0),
                }
                for &(coefficient, operand) in terms {
                    operand.zip(at, tile, |sum, value| *sum += coefficient * value);
                }
                if let Some(factor) = factor {
                    factor.zip(at, tile, |sum, value| *sum *= value);
                }
                for (out, &sum) in out.iter_mut().zip(&*tile) {
                    *out = O::nearest(sum);
                }
            }
        },
    );
}

/// Adds Σ a·b·weight over `range` to `sums`. Value number p of the range belongs to `channel(p % period)`.
pub(crate) fn dot(
    [a, b]: [Operand<'_>; 2],
    weights: Option<&[f64]>,
    range: std::ops::Range<usize>,
    period: usize,
    channel: impl Fn(usize) -> usize,
    sums: &mut [f64],
) {
    vectorized(
        #[inline(always)]
        move || {
            let mut products = [0.0; TILE];
            for first in (0..period.min(range.len())).step_by(TILE) {
                let width = TILE.min(period - first).min(range.len() - first);
                let mut totals = [0.0; TILE];
                for at in (range.start + first..range.end).step_by(period) {
                    let products = &mut products[..width.min(range.end - at)];
                    a.zip(at, products, |product, value| *product = value);
                    b.zip(at, products, |product, value| *product *= value);
                    if let Some(weights) = weights {
                        zip(products, &weights[at..], |product, weight| *product *= weight);
                    }
                    zip(&mut totals, products, |total, product| *total += product);
                }
                match sums {
                    [only] => *only += totals[..width].iter().sum::<f64>(),
                    _ => totals[..width].iter().zip(first..).for_each(|(total, lane)| sums[channel(lane)] += total),
                }
            }
        },
    );
}

/// The largest magnitude in each of `lanes` interleaved lanes; `None` if any value is not finite.
pub(crate) fn magnitudes<T: Real>(values: &[T], lanes: usize) -> Option<Vec<f64>> {
    let period = lanes * (TILE / lanes).min(values.len() / lanes).max(1);
    let of_chunk = |chunk: &[T]| {
        // x·0 is zero for finite x and NaN otherwise, and a sum keeps the NaN where a maximum would drop it.
        let (mut largest, mut poison) = (vec![T::default(); period], vec![T::default(); period]);
        vectorized(
            #[inline(always)]
            || {
                for values in chunk.chunks(period) {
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
    let chunk = period * ((1 << 19) / period).max(1);
    if values.len() <= chunk {
        return of_chunk(values);
    }
    let larger = |a: Vec<f64>, b: Vec<f64>| Some(a.iter().zip(b).map(|(a, b)| a.max(b)).collect());
    values.par_chunks(chunk).map(of_chunk).try_reduce(|| vec![0.0; lanes], larger)
}
