//! The loops that touch every value. This is the only module of the workspace with `unsafe` code.
//!
//! Loops run over fixed-size arrays, which the compiler turns into SIMD for each instruction set that `pulp` selects
//! from at run time. They use no fused multiply-add, and the work is cut into chunks that depend on the problem alone,
//! so the bits of a result depend neither on the processor nor on the number of threads.

mod band;
mod buffer;
mod lines;
pub(crate) mod plain;
mod pointwise;
mod sliced;

use std::ops::{Add, AddAssign, Mul};

use rayon::prelude::*;

pub(crate) use band::{BLOCK, Band};
pub(crate) use buffer::{Buffer, Table, zeros};
pub(crate) use lines::{Lines, Link};
pub(crate) use pointwise::{Combination, Dot, Operand, magnitudes};
pub(crate) use sliced::{HEIGHT, Sliced};

pub(crate) trait Real:
    bytemuck::Pod + Default + Send + Sync + PartialOrd + Add<Output = Self> + Mul<Output = Self> + AddAssign
{
    fn nearest(value: f64) -> Self;
    fn widen(self) -> f64;
    fn magnitude(self) -> Self;
    fn of(table: &Table) -> &[Self];
}

macro_rules! real {
    ($type:ty, $column:ident) => {
        impl Real for $type {
            #[inline(always)]
            fn nearest(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn magnitude(self) -> Self {
                self.abs()
            }

            #[inline(always)]
            fn of(table: &Table) -> &[Self] {
                &table.$column
            }
        }
    };
}

real!(f32, single);
real!(f64, double);

/// How a vector is cut into tasks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chunks {
    pub(crate) size: usize,
    pub(crate) parallel: bool,
}

impl Chunks {
    /// Calls `task` with the position and contents of each chunk.
    pub(crate) fn for_each<T: Send>(self, values: &mut [T], task: impl Fn(usize, &mut [T]) + Send + Sync) {
        let task = |(index, chunk)| task(index * self.size, chunk);
        if self.parallel {
            values.par_chunks_mut(self.size).enumerate().for_each(task);
        } else {
            values.chunks_mut(self.size).enumerate().for_each(task);
        }
    }
}

/// Runs `body`, compiled for the best instruction set of this processor. All that it calls must be inlined into it.
#[inline(always)]
pub(crate) fn vectorized<R>(body: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(body)
}

/// The distance between two positions that are `offset` apart on a ring of `ring` values.
fn around(offset: usize, ring: usize) -> usize {
    offset.min(ring.saturating_sub(offset))
}

/// The operands of one fused pass: out ← (Σₖ wₖSₖ + own)·source + keep·out + Σ extra.
#[derive(Clone, Copy)]
pub(crate) struct Pass<'a, I> {
    pub(crate) weights: &'a [f64],
    /// The position in the whole vector at which `source` and `extra` start. It wraps if they start in the margin.
    pub(crate) first: usize,
    pub(crate) source: &'a [I],
    pub(crate) own: f64,
    pub(crate) keep: Option<I>,
    pub(crate) extra: [Option<(I, &'a [I])>; 2],
}

impl<I: Real> Pass<'_, I> {
    /// Adds the terms that involve no shift to `sum`, and writes it. `at` is an index into the operands.
    #[inline(always)]
    fn finish<const N: usize, O: Real>(&self, mut sum: [I; N], at: usize, out: &mut [O; N]) {
        if let Some((coefficient, vector)) = self.extra[0] {
            add_scaled(&mut sum, coefficient, read_ahead(window(vector, at)));
        }
        if let Some((coefficient, vector)) = self.extra[1] {
            add_scaled(&mut sum, coefficient, read_ahead(window(vector, at)));
        }
        read_ahead(out);
        if let Some(keep) = self.keep {
            for lane in 0..N {
                sum[lane] += keep * I::nearest(out[lane].widen());
            }
        }
        for lane in 0..N {
            out[lane] = O::nearest(sum[lane].widen());
        }
    }
}

#[inline(always)]
fn window<const N: usize, T>(values: &[T], at: usize) -> &[T; N] {
    values[at..at + N].try_into().expect("the range has N values")
}

#[inline(always)]
fn add_scaled<const N: usize, T: Real>(sum: &mut [T; N], coefficient: T, values: &[T; N]) {
    for lane in 0..N {
        sum[lane] += coefficient * values[lane];
    }
}

/// For values that are part of a stream: starts to load those a little further on. Processors do this themselves, but
/// not across pages, and not for as many streams as a fused step has.
#[inline(always)]
pub(crate) fn read_ahead<V: ?Sized>(values: &V) -> &V {
    const DISTANCE: usize = 2048;
    prefetch_beyond(values, DISTANCE);
    values
}

#[inline(always)]
fn prefetch_beyond<V: ?Sized>(values: &V, bytes: usize) {
    let start = std::ptr::from_ref(values).cast::<u8>().wrapping_add(bytes);
    for line in 0..size_of_val(values).div_ceil(buffer::CACHE_LINE) {
        prefetch(start.wrapping_add(line * buffer::CACHE_LINE));
    }
}

/// Starts to load the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that cannot fault, and SSE is part of every x86-64 processor.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
