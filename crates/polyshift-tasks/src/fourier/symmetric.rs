//! Any shifts as real symmetric matrices.

use faer::{Mat, MatRef};
use itertools::{Itertools, iproduct};
use polyshift_poly::Complex;
use polyshift_shift::{Shifts, Value};
use polyshift_solve::Ratio;

use crate::TaskError;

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
        let value = |(i, j): (usize, usize)| Complex::new(x[(parts * i, j)], x[(parts * i + parts - 1, j)]) / root(i);
        let signal = iproduct!(0..self.shifts.vertices(), 0..columns).map(value).map(T::from_complex).collect_vec();
        let image = filter.apply(&signal)?;
        Ok(Mat::from_fn(x.nrows(), columns, |row, j| {
            let value = image[row / parts * columns + j].to_complex() * root(row / parts);
            if row % parts == 0 { value.re } else { value.im }
        }))
    }
}
