//! Products of matrices with many rows and few columns. The rows are cut by their number alone, so that no result depends
//! on the threads.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

/// So many rows of some tens of columns stay in the cache.
const ROWS_PER_TASK: usize = 1 << 11;

/// aᵀb.
pub(super) fn overlap(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    if a.nrows() <= ROWS_PER_TASK {
        return a.transpose() * b;
    }
    let (a, b) = (a.split_at_row(a.nrows() / 2), b.split_at_row(a.nrows() / 2));
    let (upper, lower) = rayon::join(|| overlap(a.0, b.0), || overlap(a.1, b.1));
    upper + lower
}

/// tall·small.
pub(super) fn product(tall: MatRef<'_, f64>, small: MatRef<'_, f64>) -> Mat<f64> {
    let mut out = Mat::zeros(tall.nrows(), small.ncols());
    add_product(out.as_mut(), 1.0, tall, small);
    out
}

/// Takes out of `x` its part in the span of these orthonormal columns.
pub(super) fn project_out(x: MatMut<'_, f64>, basis: MatRef<'_, f64>) {
    let parts = overlap(basis, x.as_ref());
    add_product(x, -1.0, basis, parts.as_ref());
}

fn add_product(out: MatMut<'_, f64>, factor: f64, tall: MatRef<'_, f64>, small: MatRef<'_, f64>) {
    if tall.nrows() <= ROWS_PER_TASK {
        return matmul(out, Accum::Add, tall, small, factor, Par::Seq);
    }
    let (out, tall) = (out.split_at_row_mut(tall.nrows() / 2), tall.split_at_row(tall.nrows() / 2));
    rayon::join(|| add_product(out.0, factor, tall.0, small), || add_product(out.1, factor, tall.1, small));
}
