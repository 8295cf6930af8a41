//! Arithmetic on arrays of a fixed size.

use super::Real;

/// The most values that a kernel keeps in registers, and the number that a stencil's pattern covers.
pub(crate) const BLOCK: usize = 64;

/// Runs `body`, compiled for the best instruction set of this processor. All that it calls must be inlined into it.
#[inline(always)]
pub fn vectorized<R>(body: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(body)
}

#[inline(always)]
pub(super) fn window<const N: usize, T>(values: &[T], at: usize) -> &[T; N] {
    values[at..at + N].try_into().expect("the range has N values")
}

#[inline(always)]
pub(super) fn add_scaled<const N: usize, T: Real>(sum: &mut [T; N], coefficient: T, values: &[T; N]) {
    for lane in 0..N {
        sum[lane] += coefficient * values[lane];
    }
}
