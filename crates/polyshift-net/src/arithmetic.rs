//! Small sums that agents and ranks have in common.

use num_complex::Complex64;

/// One step of a fingerprint that tells accidental differences apart, the same on every platform.
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(23) ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Sorts a row by column, adds its repeats and drops its zeros.
pub(crate) fn canonicalize(row: &mut Vec<(usize, Complex64)>) {
    row.sort_by_key(|entry| entry.0);
    row.dedup_by(|next, kept| {
        let repeat = next.0 == kept.0;
        if repeat {
            kept.1 += next.1;
        }
        repeat
    });
    row.retain(|entry| entry.1 != Complex64::ZERO);
}

/// sum ← sum + a·x, where the reals are (re, im) pairs if a is not real.
pub(crate) fn add_multiple(sum: &mut [f64], a: Complex64, x: &[f64]) {
    sum.iter_mut().zip(x).for_each(|(sum, x)| *sum += a.re * x);
    if a.im != 0.0 {
        for (sum, [re, im]) in sum.as_chunks_mut::<2>().0.iter_mut().zip(x.as_chunks().0) {
            *sum = [sum[0] - a.im * im, sum[1] + a.im * re];
        }
    }
}
