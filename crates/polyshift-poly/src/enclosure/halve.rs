//! Expands a form on the two halves of one axis.
//!
//! On the right half u = (v + 1)/2, and Tₙ(u) is a combination of T₀(v), …, Tₙ(v): column n of the
//! halving matrix. On the left half the same entries appear with the signs (−1)ⁿ⁺ʲ.

use std::sync::LazyLock;

use crate::rounding::{gamma, inflate, norm_up};

/// Entries of column n are multiples of 2⁻ⁿ and its partial sums are below 16, so up to this degree
/// the recurrence commits no rounding.
const EXACT_DEGREE: usize = 48;
/// Trailing entries below this are dropped, before they become slow subnormal numbers.
const NEGLIGIBLE: f64 = 1e-30;

static FIRST_COLUMNS: LazyLock<Vec<Column>> = LazyLock::new(|| {
    let mut columns = Vec::new();
    generate_columns(127, |_, column| columns.push(column.clone()));
    columns
});

#[derive(Clone, Default)]
struct Column {
    entries: Vec<f64>,
    /// Bounds the sum of the entries' magnitudes.
    norm: f64,
    /// Bounds the distance on [−1, 1] between the stored combination and Tₙ((v + 1)/2).
    error: f64,
}

/// The coefficients on the left and right halves, and a bound on the error of either's values.
pub(super) fn halve(coefficients: &[f64], degree: usize, stride: usize) -> ([Vec<f64>; 2], f64) {
    let block = (degree + 1) * stride;
    // The contributions of the even and of the odd columns.
    let mut sums = [vec![0.0; coefficients.len()], vec![0.0; coefficients.len()]];
    let mut error = 0.0;
    let mut add_column = |n: usize, column: &Column| {
        let mut mass = 0.0;
        for (from, to) in coefficients.chunks_exact(block).zip(sums[n % 2].chunks_exact_mut(block)) {
            let slice = &from[n * stride..][..stride];
            mass += slice.iter().map(|c| c.abs()).sum::<f64>();
            if let [c] = slice {
                add_multiple(to, *c, &column.entries);
            } else {
                for (row, &entry) in to.chunks_exact_mut(stride).zip(&column.entries) {
                    add_multiple(row, entry, slice);
                }
            }
        }
        // An entry is a sum of at most degree/2 + 1 products, and one more addition below.
        error += mass * (column.error + gamma(degree / 2 + 2) * column.norm);
    };
    match FIRST_COLUMNS.get(..=degree) {
        Some(columns) => columns.iter().enumerate().for_each(|(n, column)| add_column(n, column)),
        None => generate_columns(degree, add_column),
    }

    let [even, odd] = &mut sums;
    for (even, odd) in even.chunks_exact_mut(block).zip(odd.chunks_exact_mut(block)) {
        for (j, (even, odd)) in even.chunks_exact_mut(stride).zip(odd.chunks_exact_mut(stride)).enumerate() {
            let sign = if j % 2 == 0 { 1.0 } else { -1.0 };
            for (even, odd) in even.iter_mut().zip(odd) {
                (*even, *odd) = (sign * (*even - *odd), *even + *odd);
            }
        }
    }
    (sums, inflate(error, coefficients.len() + 4))
}

fn add_multiple(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

/// Visits columns 0 to `degree`, from Tₙ = (v + 1)·Tₙ₋₁ − Tₙ₋₂.
///
/// An error δ committed in column k reaches column n multiplied by Uₙ₋ₖ, a Chebyshev polynomial of
/// the second kind, whose magnitude is at most n − k + 1. Summing the δs twice gives that bound.
fn generate_columns(degree: usize, mut visit: impl FnMut(usize, &Column)) {
    let mut older = Column { entries: vec![1.0], norm: 1.0, error: 0.0 };
    let mut newer = Column { entries: vec![0.5, 0.5], norm: 1.0, error: 0.0 };
    visit(0, &older);
    visit(1, &newer);
    let mut committed = 0.0;
    for n in 2..=degree {
        let (last, next) = (&newer.entries, &mut older.entries);
        let length = next.len().max(last.len() + 1);
        next.resize(length, 0.0);
        next.iter_mut().for_each(|entry| *entry = -*entry);
        add_multiple(next, 1.0, last);
        add_multiple(next, 0.5, &last[1..]);
        add_multiple(&mut next[2..], 0.5, &last[1..]);
        next[1] += last[0];
        while next.len() > 2 && next.last().is_some_and(|entry| entry.abs() < NEGLIGIBLE) {
            next.pop();
        }
        if n > EXACT_DEGREE {
            committed += gamma(3) * (2.0 * newer.norm + older.norm) + length as f64 * NEGLIGIBLE;
        }
        older.norm = norm_up(next);
        older.error = newer.error + committed;
        std::mem::swap(&mut older, &mut newer);
        visit(n, &newer);
    }
}
