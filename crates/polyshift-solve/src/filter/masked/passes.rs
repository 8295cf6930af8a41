//! Passes over the reals of a fit, shared among the threads in spans that depend on its size alone.

use std::ops::Range;

use rayon::prelude::*;

const SPAN: usize = 1 << 15;

/// The positions of the reals of some vertices.
pub(super) type Span = Range<usize>;

/// Calls `change` with each span and its part of the `values`.
pub(super) fn update(values: &mut [f64], lanes: usize, change: &(dyn Fn(Span, &mut [f64]) + Sync)) {
    let size = SPAN.next_multiple_of(lanes);
    values
        .par_chunks_mut(size)
        .enumerate()
        .for_each(|(index, part)| change(index * size..index * size + part.len(), part));
}

/// Joins what each span gives for each channel, in the order of the spans.
pub(super) fn gather(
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

pub(super) fn by_channel(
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
