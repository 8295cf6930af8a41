//! Any shifts as real symmetric matrices.

use faer::{Mat, MatRef};
use polyshift_poly::Complex;
use polyshift_shift::{Shifts, Value};
use polyshift_solve::Ratio;
use rayon::prelude::*;

use crate::TaskError;

const VERTICES_PER_TASK: usize = 1 << 13;

/// A random-walk Laplacian is scaled by the roots of its inner product's weights. A complex shift acts on real and
/// imaginary parts, which take a row each, and so has every eigenvalue twice.
pub(super) struct Symmetric<const D: usize> {
    pub(super) shifts: Shifts<D>,
    pub(super) roots: Option<Vec<f64>>,
    /// The rows at each vertex.
    pub(super) parts: usize,
}

impl<const D: usize> Symmetric<D> {
    pub(super) fn new(shifts: &Shifts<D>) -> Result<Self, TaskError> {
        shifts.spectrum().check_real("finding eigenvalues")?;
        let roots = shifts.inner_product_weights().map(|weights| weights.into_iter().map(f64::sqrt).collect());
        Ok(Self { shifts: shifts.clone(), roots, parts: 1 + usize::from(shifts.is_complex()) })
    }

    pub(super) fn rows(&self) -> usize {
        self.shifts.vertices() * self.parts
    }

    /// A filter of these shifts, applied to each column.
    pub(super) fn apply(&self, filter: &Ratio<D>, x: MatRef<'_, f64>) -> Result<Mat<f64>, TaskError> {
        if self.parts == 1 { self.apply_as::<f64>(filter, x) } else { self.apply_as::<Complex<f64>>(filter, x) }
    }

    fn apply_as<T: Value>(&self, filter: &Ratio<D>, x: MatRef<'_, f64>) -> Result<Mat<f64>, TaskError> {
        let (columns, parts) = (x.ncols(), crate::values::parts::<T>());
        let root = |vertex: usize| self.roots.as_ref().map_or(1.0, |roots| roots[vertex]);
        let mut signal = vec![T::from_complex(Complex::ZERO); self.shifts.vertices() * columns];
        signal.par_chunks_mut(columns.max(1)).with_min_len(VERTICES_PER_TASK).enumerate().for_each(
            |(vertex, values)| {
                let (rows, scale) = ([parts * vertex, parts * vertex + parts - 1], root(vertex).recip());
                for (j, value) in values.iter_mut().enumerate() {
                    *value = T::from_complex(Complex::new(x[(rows[0], j)], x[(rows[1], j)]) * scale);
                }
            },
        );
        let (image, mut out) = (filter.apply(&signal)?, Mat::zeros(x.nrows(), columns));
        for j in 0..columns {
            let rows = out.col_as_slice_mut(j).par_chunks_mut(parts).with_min_len(VERTICES_PER_TASK);
            rows.enumerate().for_each(|(vertex, rows)| {
                let value = image[vertex * columns + j].to_complex() * root(vertex);
                rows.iter_mut().zip([value.re, value.im]).for_each(|(out, part)| *out = part);
            });
        }
        Ok(out)
    }
}
