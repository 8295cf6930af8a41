//! Passes over the reals of a fit, shared among the threads in spans that depend on its size alone.

use std::ops::Range;

use polyshift_shift::machine::{Family, Format};
use rayon::prelude::*;

use super::fit::Fit;

const SPAN: usize = 1 << 15;

/// The positions of the reals of some vertices.
pub(super) type Span = Range<usize>;

impl<const D: usize, F: Family<D>> Fit<'_, D, F> {
    /// The largest of these values, one for each real, in each channel and over all ranks; 0 at least, and infinite
    /// if one is NaN.
    pub(super) fn largest<I: Iterator<Item = f64>>(&self, values: impl Fn(Span) -> I + Sync) -> Vec<f64> {
        let larger = |a: f64, b: f64| {
            if b <= a {
                return a;
            }
            // As a rare branch, it keeps each comparison from waiting for the last.
            std::hint::cold_path();
            b.min(f64::INFINITY)
        };
        let shape = [self.channels, self.parts];
        let largest = gather(self.weights.len(), shape, &|span| by_channel(values(span), shape, larger), f64::max);
        largest.into_iter().map(|value| self.penalty.shifts.largest(value)).collect()
    }

    /// The sum of each channel, over all ranks.
    pub(super) fn sums<I: Iterator<Item = f64>>(&self, values: impl Fn(Span) -> I + Sync) -> Vec<f64> {
        let (shape, add) = ([self.channels, self.parts], |a, b| a + b);
        let mut sums = gather(self.weights.len(), shape, &|span| by_channel(values(span), shape, add), add);
        self.penalty.shifts.add_up(&mut sums);
        sums
    }

    /// The 2-norm of each channel.
    pub(super) fn norms<I: Iterator<Item = f64>>(&self, values: impl Fn(Span) -> I + Sync) -> Vec<f64> {
        self.sums(|span| values(span).map(|value| value * value)).into_iter().map(f64::sqrt).collect()
    }

    /// These values, one for each real.
    pub(super) fn collect<I: Iterator<Item = f64>>(&self, values: impl Fn(Span) -> I + Sync) -> Vec<f64> {
        let mut all = Format::output(self.weights.len());
        update(&mut all, self.lanes(), &|span, out| {
            out.iter_mut().zip(values(span)).for_each(|(out, value)| *out = value)
        });
        all
    }
}

/// Calls `change` with each span and its part of the `values`.
pub(super) fn update(values: &mut [f64], lanes: usize, change: &(dyn Fn(Span, &mut [f64]) + Sync)) {
    let size = SPAN.next_multiple_of(lanes);
    values
        .par_chunks_mut(size)
        .enumerate()
        .for_each(|(index, part)| change(index * size..index * size + part.len(), part));
}

fn gather(
    reals: usize,
    [channels, parts]: [usize; 2],
    of_span: &(dyn Fn(Span) -> Vec<f64> + Sync),
    join: fn(f64, f64) -> f64,
) -> Vec<f64> {
    let size = SPAN.next_multiple_of(channels * parts);
    let spans =
        (0..reals.div_ceil(size)).into_par_iter().map(|index| of_span(index * size..reals.min((index + 1) * size)));
    let joined = |all: Vec<f64>, one: Vec<f64>| all.into_iter().zip(one).map(|(a, b)| join(a, b)).collect();
    spans.collect::<Vec<_>>().into_iter().fold(vec![0.0; channels], joined)
}

fn by_channel(
    values: impl Iterator<Item = f64>,
    [channels, parts]: [usize; 2],
    fold: impl Fn(f64, f64) -> f64,
) -> Vec<f64> {
    if channels == 1 {
        return vec![values.fold(0.0, fold)];
    }
    let (mut results, mut lane) = (vec![0.0; channels], 0);
    for value in values {
        let result = &mut results[lane >> (parts - 1)];
        *result = fold(*result, value);
        lane = if lane + 1 == channels * parts { 0 } else { lane + 1 };
    }
    results
}
