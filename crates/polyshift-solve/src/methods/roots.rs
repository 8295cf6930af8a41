//! Where the complex roots of a real polynomial are not. Coefficients are in ascending powers, and h(0) ≠ 0.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// Bounds the arithmetic of one walk around a circle.
const MAX_OPERATIONS: usize = 20_000_000;

/// An estimate of the modulus of the nearest root, by bisection.
pub(super) fn root_free_radius(coefficients: &[f64]) -> f64 {
    // Fujiwara's bound puts every root beyond 1/(2s), and Viète's formulas put one within n/s.
    let ratios =
        coefficients.iter().enumerate().skip(1).map(|(j, c)| (c / coefficients[0]).abs().powf((j as f64).recip()));
    let s = ratios.fold(0.0, f64::max);
    let (mut free, mut blocked) = (0.5 / s, coefficients.len() as f64 / s);
    for _ in 0..40 {
        let middle = free.sqrt() * blocked.sqrt();
        *(if is_root_free(coefficients, middle) { &mut free } else { &mut blocked }) = middle;
    }
    free
}

/// Schur and Cohn's test on the disc of this radius.
fn is_root_free(coefficients: &[f64], radius: f64) -> bool {
    let mut scaled = scaled(coefficients, radius);
    while let [first, .., last] = scaled[..] {
        let reflection = last / first;
        if reflection.abs() >= 1.0 || reflection.is_nan() {
            return false;
        }
        let degree = scaled.len() - 1;
        scaled = (0..degree).map(|j| scaled[j] - reflection * scaled[degree - j]).collect();
    }
    true
}

fn scaled(coefficients: &[f64], radius: f64) -> Vec<f64> {
    coefficients.iter().zip(0..).map(|(c, j)| c * radius.powi(j)).collect()
}

/// A proven lower bound of |h| on the circle of this radius, if it can be shown that no root lies on or inside it.
///
/// The walk takes steps so short that, by its Taylor series, h moves less than a quarter of its size. So it cannot
/// vanish on the way, and the turns of its argument, which count the roots inside, can be added up step by step.
pub(super) fn least_modulus_on_circle(coefficients: &[f64], radius: f64) -> Option<f64> {
    let scaled = scaled(coefficients, radius);
    let count = scaled.len();
    let longest = (count as f64).recip().min(0.25);
    let rounding = 32.0 * count as f64 * f64::EPSILON * scaled.iter().map(|c| c.abs()).sum::<f64>();
    let (mut angle, mut turned, mut least) = (0.0_f64, 0.0, f64::INFINITY);
    let mut previous: Option<Complex64> = None;
    for _ in 0..MAX_OPERATIONS / (count * count + 64) {
        let z = Complex64::cis(angle);
        let mut taylor: Vec<Complex64> = scaled.iter().map(|&c| c.into()).collect();
        for done in 0..count {
            (done..count - 1).rev().for_each(|j| taylor[j] = taylor[j] + z * taylor[j + 1]);
        }
        turned += previous.replace(taylor[0]).map_or(0.0, |previous| (taylor[0] / previous).arg());
        if angle >= TAU {
            return (turned.abs() < 1.0).then_some(least);
        }
        let drift = |step: f64| taylor[1..].iter().rev().fold(0.0, |sum, c| (sum + c.norm()) * step) + rounding;
        let mut steps = std::iter::successors(Some(longest), |step| Some(step / 2.0)).take(45);
        let step = steps.find(|&step| drift(step) <= 0.25 * taylor[0].norm())?;
        least = least.min(0.75 * taylor[0].norm());
        angle = (angle + 0.99 * step).min(TAU);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_nearest_root_and_verifies_only_circles_inside_it() {
        // (z² + 4)(z − 3)², with roots ±2i and a double root at 3.
        let h = [36.0, -24.0, 13.0, -6.0, 1.0];
        assert!((root_free_radius(&h) - 2.0).abs() < 1e-9);
        assert!(least_modulus_on_circle(&h, 2.1).is_none());
        let least = least_modulus_on_circle(&h, 1.9).unwrap();
        let modulus = |z: Complex64| ((z * z + 4.0) * (z - 3.0) * (z - 3.0)).norm();
        let sampled =
            (0..10_000).map(|k| modulus(1.9 * Complex64::cis(TAU * f64::from(k) / 1e4))).fold(f64::MAX, f64::min);
        assert!(least <= sampled && least > 0.7 * sampled);
    }
}
