//! Rough times of the stages of a factorization, in nanoseconds on one core.

/// Beyond so many rows, scattered reads miss the cache, and cost more by this power of the rows, up to this factor.
const CACHE_MISSES: (f64, f64, f64) = (3e4, 0.3, 3.0);

fn scattered(rows: usize) -> f64 {
    (rows as f64 / CACHE_MISSES.0).powf(CACHE_MISSES.1).clamp(1.0, CACHE_MISSES.2)
}

/// Writing out the shifts, which is all of the assembly at degree 1.
pub(super) fn of_reading(rows: usize, entries: f64) -> f64 {
    25.0 * rows as f64 + 10.0 * entries
}

/// One product of sparse matrices.
pub(super) fn of_step(rows: usize, additions: usize) -> f64 {
    (45.0 * rows as f64 + 15.0 * additions as f64) * scattered(rows)
}

/// Finding the pattern of the factors, and before it an order of elimination, unless a band or a forest has one at hand.
pub(super) fn of_analysis(rows: usize, entries: f64, is_ordered: bool) -> f64 {
    scattered(rows) * if is_ordered { 30.0 * entries } else { 350.0 * rows as f64 + 45.0 * entries }
}

pub(super) fn of_factors(rows: usize, fill: f64, multiplications: f64) -> f64 {
    60.0 * rows as f64 + 15.0 * fill + 0.06 * multiplications
}

/// Pivoting, and two factors for one.
pub(super) const LU_OVER_CHOLESKY: f64 = 3.0;

/// The two triangular solves.
pub(super) fn of_solve(rows: usize, fill: f64, columns: usize) -> f64 {
    fill * (1.5 + 0.5 * columns as f64) + 15.0 * (rows * columns) as f64
}
