//! Passes over the reals of a fit, shared among the threads in spans that depend on its size alone.

use std::ops::Range;

use polyshift_shift::machine::{Family, Format};
use rayon::prelude::*;

const SPAN: usize = 1 << 15;
/// Room for the rounding of the passes and operations that form a bound.
pub(super) const SLACK: f64 = 1.0 + 1e-6;

/// The positions of the reals of some vertices.
pub(super) type Span = Range<usize>;

/// The reals that this process holds. Its passes take a function that gives a value for each real of a span.
pub(super) struct Passes<'a, const D: usize, F> {
    pub(super) shifts: &'a F,
    pub(super) reals: usize,
    pub(super) channels: usize,
    /// The reals in one value.
    pub(super) parts: usize,
}

impl<const D: usize, F: Family<D>> Passes<'_, D, F> {
    pub(super) fn lanes(&self) -> usize {
        self.channels * self.parts
    }

    /// Over all ranks.
    pub(super) fn reals_in_a_channel(&self) -> f64 {
        (self.shifts.footprint().vertices() * self.parts) as f64
    }

    /// The largest value in each channel, over all ranks; 0 at least, and infinite if one is NaN.
    pub(super) fn largest<I: Iterator<Item = f64>>(&self, values: impl Fn(Span) -> I + Sync) -> Vec<f64> {
        let larger = |a: f64, b: f64| {
            if b <= a {
                return a;
            }
            // As a rare branch, it keeps each comparison from waiting for the last.
            std::hint::cold_path();
            b.min(f64::INFINITY)
        };
        self.fold(values, larger).into_iter().map(|value| self.shifts.largest(value)).collect()
    }

    /// The 2-norm of each channel, over all ranks.
    pub(super) fn norms<I: Iterator<Item = f64>>(&self, values: impl Fn(Span) -> I + Sync) -> Vec<f64> {
        let mut sums = self.fold(|span| values(span).map(|value| value * value), |a, b| a + b);
        self.shifts.add_up(&mut sums);
        sums.into_iter().map(f64::sqrt).collect()
    }

    pub(super) fn collect<I: Iterator<Item = f64>>(&self, values: impl Fn(Span) -> I + Sync) -> Vec<f64> {
        let mut all = Format::output(self.reals);
        update(&mut all, self.lanes(), &|span, out| {
            out.iter_mut().zip(values(span)).for_each(|(out, value)| *out = value)
        });
        all
    }

    /// Joins the values of each channel, from 0 on.
    fn fold<I: Iterator<Item = f64>>(
        &self,
        values: impl Fn(Span) -> I + Sync,
        join: impl Fn(f64, f64) -> f64 + Sync,
    ) -> Vec<f64> {
        let Self { channels, parts, .. } = *self;
        let of_span = |span| {
            if channels == 1 {
                return vec![values(span).fold(0.0, &join)];
            }
            let (mut results, mut lane) = (vec![0.0; channels], 0);
            for value in values(span) {
                let result = &mut results[lane >> (parts - 1)];
                *result = join(*result, value);
                lane = if lane + 1 == channels * parts { 0 } else { lane + 1 };
            }
            results
        };
        let joined = |all: Vec<f64>, one: Vec<f64>| all.into_iter().zip(one).map(|(a, b)| join(a, b)).collect();
        gather(self.reals, self.lanes(), &of_span).into_iter().fold(vec![0.0; channels], joined)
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

/// What each span gives, in their order.
fn gather(reals: usize, lanes: usize, of_span: &(dyn Fn(Span) -> Vec<f64> + Sync)) -> Vec<Vec<f64>> {
    let size = SPAN.next_multiple_of(lanes);
    (0..reals.div_ceil(size))
        .into_par_iter()
        .map(|index| of_span(index * size..reals.min((index + 1) * size)))
        .collect()
}
