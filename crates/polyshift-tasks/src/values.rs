//! Small helpers on the values of signals.

use polyshift_poly::Complex;
use polyshift_shift::Value;

/// The median of |Z| for a standard normal Z.
const NORMAL_MEDIAN: f64 = 0.674_489_750_196_081_7;

pub(crate) fn is_single<T: Value>() -> bool {
    size_of::<T>() == size_of::<f32>() * parts::<T>()
}

/// The reals in one value.
pub(crate) fn parts<T: Value>() -> usize {
    1 + usize::from(T::COMPLEX)
}

/// With real and imaginary parts side by side.
pub(crate) fn to_reals<T: Value>(values: &[T]) -> Vec<f64> {
    values.iter().map(|value| value.to_complex()).flat_map(|z| [z.re, z.im].into_iter().take(parts::<T>())).collect()
}

pub(crate) fn from_reals<T: Value>(reals: &[f64]) -> Vec<T> {
    reals.chunks(parts::<T>()).map(|z| T::from_complex(Complex::new(z[0], z[z.len() - 1]))).collect()
}

/// The standard deviation of Gaussian noise with these magnitudes, by their median, which a few large ones do not move.
pub(crate) fn robust_deviation(mut magnitudes: Vec<f64>) -> f64 {
    let middle = magnitudes.len() / 2;
    if magnitudes.is_empty() {
        0.0
    } else {
        *magnitudes.select_nth_unstable_by(middle, f64::total_cmp).1 / NORMAL_MEDIAN
    }
}
