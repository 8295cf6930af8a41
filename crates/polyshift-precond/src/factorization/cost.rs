//! Rough times of the stages of a factorization, in nanoseconds on one core.

/// One product of sparse matrices.
pub(super) fn of_step(rows: usize, additions: usize) -> f64 {
    60.0 * rows as f64 + 25.0 * additions as f64
}

/// Finding an order of elimination and the pattern of the factors. A narrow band needs no order.
pub(super) fn of_analysis(entries: f64, banded: bool) -> f64 {
    entries * if banded { 25.0 } else { 200.0 }
}

pub(super) fn of_factors(fill: f64, multiplications: f64) -> f64 {
    15.0 * fill + 0.06 * multiplications
}

/// Pivoting, and two factors for one.
pub(super) const LU_OVER_CHOLESKY: f64 = 3.0;

/// The two triangular solves.
pub(super) fn of_solve(rows: usize, fill: f64, columns: usize) -> f64 {
    fill * (1.5 + 0.5 * columns as f64) + 15.0 * (rows * columns) as f64
}
