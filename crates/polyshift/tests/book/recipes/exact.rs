//! The right answers, from closed forms and dense elimination.

use std::f64::consts::PI;

use itertools::{Itertools, zip_eq};

/// Eigenvalue k of the Laplacian of a path of n vertices.
pub(crate) fn eigenvalue(k: usize, n: usize) -> f64 {
    2.0 - 2.0 * (PI * k as f64 / n as f64).cos()
}

/// The joint eigenvalues of a product of paths, in the order of its vertices.
pub(crate) fn frequencies(shape: &[usize]) -> impl Iterator<Item = Vec<f64>> {
    shape.iter().map(|&n| (0..n).map(move |k| eigenvalue(k, n))).multi_cartesian_product()
}

/// f(L₁, L₂, …)·y on a product of paths, whose eigenvectors are cosines.
pub(crate) fn on_paths(shape: &[usize], y: &[f64], f: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let scaled = zip_eq(cosines(shape, y, false), frequencies(shape)).map(|(c, t)| c * f(&t));
    cosines(shape, &scaled.collect_vec(), true)
}

fn cosines(shape: &[usize], y: &[f64], is_inverse: bool) -> Vec<f64> {
    let (mut x, mut step) = (y.to_vec(), y.len());
    for &n in shape {
        step /= n;
        let basis = |k: usize, i: usize| {
            let size = if k == 0 { 1.0 } else { 2.0 } / n as f64;
            size.sqrt() * (PI * k as f64 * (i as f64 + 0.5) / n as f64).cos()
        };
        let transformed = |at: usize| {
            let own = at / step % n;
            let entry = |other| if is_inverse { basis(other, own) } else { basis(own, other) };
            (0..n).map(|other| entry(other) * x[at - own * step + other * step]).sum()
        };
        x = (0..y.len()).map(transformed).collect();
    }
    x
}

/// A⁻¹b for a diagonally dominant A, which needs no pivots, from entries that add.
pub(crate) fn dense_solve(entries: &[(usize, usize, f64)], b: &[f64]) -> Vec<f64> {
    let n = b.len();
    let mut rows = b.iter().map(|&b| [vec![0.0; n], vec![b]].concat()).collect_vec();
    entries.iter().for_each(|&(i, j, entry)| rows[i][j] += entry);
    for k in 0..n {
        let pivot = rows[k].iter().map(|entry| entry / rows[k][k]).collect_vec();
        for row in rows.iter_mut().filter(|row| row[k] != 0.0) {
            let factor = row[k];
            (k..=n).for_each(|j| row[j] -= factor * pivot[j]);
        }
        rows[k] = pivot;
    }
    rows.iter().map(|row| row[n]).collect()
}

#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    for (at, (a, b)) in zip_eq(found, expected).enumerate() {
        assert!((a - b).abs() <= tolerance, "value {at} is {a}, and should be {b}");
    }
}
