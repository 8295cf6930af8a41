//! Generated inputs, and the measures that several recipes take of them.

use itertools::{iproduct, zip_eq};

/// Independent standard normal values.
pub(crate) fn noise(count: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut normal =
        || (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos();
    (0..count).map(|_| normal()).collect()
}

pub(crate) fn noisy(clean: &[f64], deviation: f64, seed: u64) -> Vec<f64> {
    zip_eq(clean, noise(clean.len(), seed)).map(|(x, noise)| x + deviation * noise).collect()
}

/// `value(row, column)`, row by row.
pub(crate) fn table([rows, columns]: [usize; 2], value: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    iproduct!(0..rows, 0..columns).map(|(row, column)| value(row as f64, column as f64)).collect()
}

/// The root mean square of a − b.
pub(crate) fn error(a: &[f64], b: &[f64]) -> f64 {
    (zip_eq(a, b).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / a.len() as f64).sqrt()
}

pub(crate) fn curve(signal: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    signal.iter().enumerate().map(|(vertex, &value)| (vertex as f64, value))
}
