//! Aligned storage for vectors and coefficients.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicUsize, Ordering};

use bytemuck::Pod;
use polyshift_graph::OutOfMemory;
use rayon::prelude::*;

use super::cache::CACHE_LINE;
use super::{BLOCK, Real, try_zeros, zeros};

const PAGE: usize = 4 << 10;
const STAGGERED_FROM: usize = 1 << 14;
const STEADY_FROM: usize = 1 << 14;
const MOST_GROWTH: f64 = 256.0;

/// Values that start on a cache line, with `BLOCK` zeros before and after so that a stencil may read past either end.
#[derive(Debug, Default)]
pub(crate) struct Buffer<T> {
    storage: Vec<T>,
    start: usize,
    len: usize,
}

impl<T: Pod> Buffer<T> {
    pub(crate) fn zeros(len: usize) -> Self {
        Self::within(zeros(padded::<T>(len)), len)
    }

    pub(super) fn try_zeros(len: usize) -> Result<Self, OutOfMemory> {
        Ok(Self::within(try_zeros(padded::<T>(len))?, len))
    }

    fn within(storage: Vec<T>, len: usize) -> Self {
        let aligned = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
        Self { storage, start: aligned + first_value::<T>(len), len }
    }

    /// Appends values, when this share of the work that yields them is `done`. Room grows in fresh zeros, whose huge pages
    /// cost far less than the small ones of a `Vec`.
    pub(super) fn append(&mut self, values: &[T], done: f64) {
        let len = self.len + values.len();
        if self.start + len + BLOCK > self.storage.len() {
            // Once there are many, the rest are likely to come at the same rate.
            let growth = if len > STEADY_FROM { (1.1 / done).max(1.5) } else { 4.0 };
            let mut larger = Self::zeros((growth.min(MOST_GROWTH) * len as f64) as usize);
            larger[..self.len].copy_from_slice(self);
            *self = Self { len: self.len, ..larger };
        }
        self.storage[self.start + self.len..self.start + len].copy_from_slice(values);
        self.len = len;
    }

    /// The values with their margins: value i is at i + `BLOCK`.
    pub(super) fn with_margins(&mut self) -> &mut [T] {
        &mut self.storage[self.start - BLOCK..self.start + self.len + BLOCK]
    }
}

/// The room for so many values, with their margins and whatever goes before the first.
pub(super) fn padded<T>(len: usize) -> usize {
    len + 2 * BLOCK + (2 * CACHE_LINE + if len > STAGGERED_FROM { PAGE } else { 0 }) / size_of::<T>()
}

/// Where the values start in room that is aligned. Large allocations share their offset in a page, and the streams of one
/// pass would evict each other.
pub(super) fn first_value<T>(len: usize) -> usize {
    static STAGGER: AtomicUsize = AtomicUsize::new(0);
    let lines = if len > STAGGERED_FROM { STAGGER.fetch_add(9, Ordering::Relaxed) } else { 0 };
    BLOCK + lines % (PAGE / CACHE_LINE) * CACHE_LINE / size_of::<T>()
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..self.start + self.len]
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..self.start + self.len]
    }
}

/// Coefficients in both precisions.
#[derive(Debug)]
pub(crate) struct Table {
    pub(super) single: Buffer<f32>,
    pub(super) double: Buffer<f64>,
}

impl Table {
    pub(super) fn new(values: &[f64]) -> Self {
        let mut double = Buffer::zeros(values.len());
        double.copy_from_slice(values);
        double.into()
    }

    #[inline(always)]
    pub(super) fn of<T: Real>(&self) -> &[T] {
        T::pick(&self.single, &self.double)
    }
}

impl From<Buffer<f64>> for Table {
    fn from(double: Buffer<f64>) -> Self {
        let mut single = Buffer::zeros(double.len());
        let chunks = single.par_chunks_mut(1 << 18).zip(double.par_chunks(1 << 18));
        chunks.for_each(|(single, double)| single.iter_mut().zip(double).for_each(|(out, &value)| *out = value as f32));
        Self { single, double }
    }
}
