//! The reference kernel: one shift at a time, on rows in their given order. It also runs matrix-free shifts.

use rayon::prelude::*;

use crate::operator::Action;

const VALUES_PER_TASK: usize = 1 << 15;

/// out += weight·S·x, where both are arrays of shape (any, vertices, `width`). For a complex shift, `width` counts
/// real and imaginary parts, which alternate.
pub fn add_shift(shift: &Action, weight: f64, x: &[f64], out: &mut [f64], width: usize) {
    let vertices = shift.vertices();
    match shift {
        _ if out.is_empty() => {}
        Action::Stored(stored) => {
            let rows = out.par_chunks_mut(width).with_min_len(VALUES_PER_TASK.div_ceil(width));
            rows.enumerate().for_each(|(at, out)| {
                let row = at % vertices;
                let values = |column: usize| &x[(at - row + column) * width..][..width];
                for (column, entry) in stored.entries(row).chain([(row, stored.diagonal(row))]) {
                    out.iter_mut().zip(values(column)).for_each(|(out, x)| *out += weight * entry * x);
                }
                for ((column, _), imaginary) in stored.entries(row).zip(stored.imaginary(row)) {
                    for (out, x) in out.chunks_exact_mut(2).zip(values(column).chunks_exact(2)) {
                        out[0] -= weight * imaginary * x[1];
                        out[1] += weight * imaginary * x[0];
                    }
                }
            });
        }
        Action::MatrixFree { operator, .. } => {
            let (mut fibre, mut image) = (vec![0.0; vertices], vec![0.0; vertices]);
            for (x, out) in x.chunks(vertices * width).zip(out.chunks_mut(vertices * width)) {
                for lane in 0..width {
                    fibre.iter_mut().zip(x[lane..].iter().step_by(width)).for_each(|(to, from)| *to = *from);
                    image.fill(0.0);
                    operator.apply(&fibre, &mut image);
                    out[lane..].iter_mut().step_by(width).zip(&image).for_each(|(to, from)| *to += weight * from);
                }
            }
        }
    }
}
