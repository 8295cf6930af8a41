//! Signals of any type as reals in `f64`, without a copy where they already are.

use num_complex::Complex64;
use polyshift_shift::Value;

pub(super) fn complex(reals: &[f64]) -> &[Complex64] {
    bytemuck::cast_slice(reals)
}

/// The parts of each value in turn. Those in `f64` stay where they are.
pub(super) fn into_reals<T: Value>(values: Vec<T>) -> Vec<f64> {
    let parts = |value: Complex64| [value.re, value.im].into_iter().take(T::PARTS);
    recast(is_double::<T>(), values)
        .unwrap_or_else(|values| values.into_iter().map(T::to_complex).flat_map(parts).collect())
}

/// The reverse of [`into_reals`].
pub(super) fn from_reals<T: Value>(reals: Vec<f64>) -> Vec<T> {
    let value = |parts: &[f64]| T::from_complex(of_parts(parts));
    recast(is_double::<T>(), reals).unwrap_or_else(|reals| reals.chunks(T::PARTS).map(value).collect())
}

/// The value with this real part, and this imaginary part if it has one.
pub(super) fn of_parts(parts: &[f64]) -> Complex64 {
    Complex64::new(parts[0], parts.get(1).copied().unwrap_or(0.0))
}

fn is_double<T: Value>() -> bool {
    size_of::<T>() == T::PARTS * size_of::<f64>()
}

/// The same memory under another type, if that is `allowed` and fits.
fn recast<A: Value, B: Value>(allowed: bool, values: Vec<A>) -> Result<Vec<B>, Vec<A>> {
    if allowed { bytemuck::try_cast_vec(values).map_err(|(_, values)| values) } else { Err(values) }
}
