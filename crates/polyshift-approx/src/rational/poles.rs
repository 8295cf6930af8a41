//! The poles of a barycentric rational function.

use polyshift_poly::Complex;

const SWEEPS: usize = 300;

/// The zeros of Σ wⱼ/(z − tⱼ), for pairs (tⱼ, wⱼ).
///
/// Aberth's iteration finds each to its own relative accuracy. An eigenvalue solver would lose those that lie many
/// decades below the largest.
pub(super) fn zeros(support: &[(f64, f64)]) -> Vec<Complex<f64>> {
    let mut nodes: Vec<f64> = support.iter().map(|node| node.0).collect();
    nodes.sort_by(f64::total_cmp);
    let start = |(k, &t): (usize, &f64)| nodes[0] + (t - nodes[0]) * Complex::cis(2.0 + (k % 5) as f64 * 0.53);
    let mut zeros: Vec<Complex<f64>> = nodes.iter().enumerate().skip(1).map(start).collect();
    for _ in 0..SWEEPS {
        let mut settled = true;
        for k in 0..zeros.len() {
            let (z, [mut sum, mut slope, mut pull]) = (zeros[k], [Complex::<f64>::ZERO; 3]);
            for &(t, weight) in support {
                let inverse = (z - t).finv();
                (sum, slope, pull) = (sum + weight * inverse, slope - weight * inverse * inverse, pull + inverse);
            }
            let others = zeros.iter().enumerate().filter(|other| other.0 != k);
            let repulsion: Complex<f64> = others.map(|(_, other)| (z - other).finv()).sum();
            let step = (slope.fdiv(sum) + pull - repulsion).finv();
            if step.is_finite() {
                zeros[k] -= step;
                settled &= step.norm() <= 1e-10 * (z - nodes[0]).norm();
            }
        }
        if settled {
            break;
        }
    }
    zeros
}
