//! Inner products, taken chunk by chunk so that they can follow a step while its result is still in the cache.

use std::sync::{Mutex, PoisonError};

use super::layout::Layout;
use super::vectors::Stretch;
use crate::loops::{Dot, Entries, Operand};
use crate::machine::Vector;

/// The most inner products that are taken in one pass.
const TOGETHER: usize = 2;

/// Σ a·b·weights·diagonal.
pub(super) struct InnerProduct<'a> {
    pub(super) factors: [Vector; 2],
    pub(super) weights: Option<&'a [f64]>,
    /// With its entries, if they are kept by runs and not in the vector.
    pub(super) diagonal: Option<(Vector, Option<&'a [f64]>)>,
}

/// Each chunk's share of the sums. They are added in order, so the threads cannot change the total.
#[derive(Default)]
pub(super) struct Shares(Vec<Mutex<Vec<f64>>>);

impl Shares {
    pub(super) fn reserve(&mut self, layout: &Layout, channels: usize) {
        self.0.resize_with(layout.chunk_count(), || Mutex::new(vec![0.0; TOGETHER * channels]));
    }

    /// Finds the shares of the chunk at `at`. `written` is that chunk of a vector which is missing from `vectors`.
    pub(super) fn take(
        &self,
        products: &[InnerProduct<'_>],
        layout: &Layout,
        vectors: &Stretch<'_>,
        at: usize,
        written: Option<(Vector, Operand<'_>)>,
    ) {
        let chunk = |vector: Vector| match written {
            Some((out, chunk)) if out == vector => chunk,
            _ => vectors.operand(vector).after(at.wrapping_sub(vectors.first)),
        };
        let shares = &mut *self.0[at / layout.chunks.size].lock().unwrap_or_else(PoisonError::into_inner);
        let (channels, len) = (shares.len() / TOGETHER, layout.chunks.size.min(layout.len - at));
        let parts = layout.lanes / channels;
        shares.fill(0.0);
        for (InnerProduct { factors, weights, diagonal }, sums) in products.iter().zip(shares.chunks_mut(channels)) {
            let dot = Dot {
                a: chunk(factors[0]),
                b: chunk(factors[1]),
                weights: weights.map(|weights| Operand::Double(&weights[at..])),
                diagonal: diagonal.map(|(vector, runs)| match runs {
                    Some(runs) => Entries::Runs(runs, at),
                    None => Entries::Each(chunk(vector)),
                }),
            };
            dot.run(0..len, layout.period(), |lane| lane % layout.stride % layout.lanes / parts, sums);
        }
    }

    pub(super) fn add_up(&mut self, totals: &mut [&mut [f64]]) {
        totals.iter_mut().for_each(|sums| sums.fill(0.0));
        for shares in &mut self.0 {
            let shares = shares.get_mut().unwrap_or_else(PoisonError::into_inner);
            totals.iter_mut().flat_map(|sums| sums.iter_mut()).zip(shares).for_each(|(sum, share)| *sum += *share);
        }
    }
}
