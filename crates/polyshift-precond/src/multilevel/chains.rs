//! The inverses of the [`Factors`], applied one after another.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use super::factors::Factors;
use crate::Weights;

pub(crate) struct Chains<T> {
    /// For each channel that has weights of its own, the inverses in turn.
    inverses: Vec<Vec<Arc<T>>>,
    is_negative: bool,
}

impl<T> Chains<T> {
    /// `invert` takes a factor's number and its mass at each vertex, and is called once for factors that are equal.
    pub(crate) fn new<const D: usize>(
        factors: &Factors<D>,
        weights: Option<&Weights>,
        invert: impl Fn(usize, &(dyn Fn(usize) -> f64 + Sync)) -> T,
    ) -> Self {
        let (channels, Factors { slopes, holding, .. }) = (weights.map_or(1, Weights::channels), factors);
        let is_same =
            |a: &usize, b: &usize| slopes[*a] == slopes[*b] && (weights.is_none() || (a < holding) == (b < holding));
        let chain = |channel: usize| {
            let weight = |vertex: usize| weights.map_or(0.0, |weights| weights.values()[vertex * channels + channel]);
            let distinct = (0..slopes.len()).dedup_by_with_count(is_same).flat_map(|(count, factor)| {
                std::iter::repeat_n(Arc::new(invert(factor, &|vertex| factors.mass(factor, weight(vertex)))), count)
            });
            distinct.collect()
        };
        Self { inverses: (0..channels).map(chain).collect(), is_negative: factors.gain < 0.0 }
    }

    /// For a rank with no vertices, which applies nothing.
    pub(crate) fn empty() -> Self {
        Self { inverses: Vec::new(), is_negative: false }
    }

    /// `solve` takes a factor's number and inverse, and replaces some of the lanes of the values by their solutions.
    pub(crate) fn apply(
        &self,
        values: &mut [f64],
        lanes: usize,
        mut solve: impl FnMut(usize, &T, &mut [f64], Range<usize>),
    ) {
        if self.is_negative {
            values.iter_mut().for_each(|value| *value = -*value);
        }
        let share = lanes / self.inverses.len();
        for (channel, chain) in self.inverses.iter().enumerate() {
            for (factor, inverse) in chain.iter().enumerate() {
                solve(factor, inverse, values, channel * share..(channel + 1) * share);
            }
        }
    }
}
