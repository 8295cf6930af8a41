//! Arithmetic that accounts for its own rounding.
//!
//! Only IEEE 754 `+ − × ÷`, square roots and fused multiply-add are relied on. Each commits a
//! relative error of at most `EPSILON / 2`, or an absolute one of 2⁻¹⁰⁷⁵ when it underflows.

/// Covers the underflow of 2⁵² operations.
pub(crate) const UNDERFLOW: f64 = f64::MIN_POSITIVE;

/// Above this magnitude a product's rounding error is itself representable.
const EXACT_PRODUCTS_FROM: f64 = 1e-270;

/// Twice the first-order relative error of `operations` roundings in a row. The spare half covers
/// the higher orders and the rounding of the bound that it multiplies.
pub(crate) fn gamma(operations: usize) -> f64 {
    operations as f64 * f64::EPSILON
}

/// An upper bound for a non-negative quantity computed as `value` by at most `operations`
/// additions, multiplications and divisions of non-negative numbers.
pub(crate) fn inflate(value: f64, operations: usize) -> f64 {
    value * (1.0 + gamma(operations + 1))
}

/// The rounded sum, and exactly what the rounding lost.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// `a + b` rounded upwards.
pub(crate) fn add_up(a: f64, b: f64) -> f64 {
    let (sum, lost) = two_sum(a, b);
    if lost > 0.0 { sum.next_up() } else { sum }
}

/// `a + b` rounded downwards.
pub(crate) fn add_down(a: f64, b: f64) -> f64 {
    let (sum, lost) = two_sum(a, b);
    if lost < 0.0 { sum.next_down() } else { sum }
}

/// `a · b` of non-negative numbers, rounded upwards.
pub(crate) fn mul_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { (a * b).next_up() }
}

/// An upper bound for the sum of magnitudes.
pub(crate) fn norm_up(values: &[f64]) -> f64 {
    // Independent partial sums let the compiler vectorise the loop.
    let (chunks, rest) = values.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for chunk in chunks {
        sums = std::array::from_fn(|lane| sums[lane] + chunk[lane].abs());
    }
    inflate(sums.iter().chain(rest).map(|value| value.abs()).sum(), values.len())
}

/// A sum of products kept in twice the working precision, with a bound on what is still lost.
#[derive(Clone, Copy, Default)]
pub(crate) struct Accumulator {
    high: f64,
    low: f64,
    /// `EPSILON` times this bounds the error of `high + low`.
    drift: f64,
}

impl Accumulator {
    /// Adds `a · b · scale`, where `scale` is a power of two no greater than 1.
    pub(crate) fn add_product(&mut self, a: f64, b: f64, scale: f64) {
        if a == 0.0 || b == 0.0 {
            return;
        }
        let product = a * b;
        let product_lost = a.mul_add(b, -product) * scale;
        let product = product * scale;
        let (high, sum_lost) = two_sum(self.high, product);
        let lost = product_lost + sum_lost;
        self.high = high;
        self.low += lost;
        self.drift += lost.abs() + self.low.abs();
        if product.abs() < EXACT_PRODUCTS_FROM {
            self.drift += 4.0 * UNDERFLOW;
        }
    }

    /// The rounded sum and a bound on its error, which is 0 if nothing was rounded.
    pub(crate) fn finish(self) -> (f64, f64) {
        let (value, lost) = two_sum(self.high, self.low);
        (value, add_up(lost.abs(), mul_up(f64::EPSILON, self.drift)))
    }
}
