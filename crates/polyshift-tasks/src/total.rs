//! The sum of a family's shifts, which for Laplacians is that of the product graph.

use itertools::iproduct;
use polyshift_graph::SparseMatrix;
use polyshift_poly::{Polynomial, variables};
use polyshift_shift::{Shift, ShiftError};

use crate::{Spectral, TaskError};

pub(crate) fn sum_of_variables<const D: usize>() -> Polynomial<D> {
    variables::<D>().into_iter().fold(Polynomial::constant(0.0), |sum, t| sum + t)
}

impl<const D: usize> Spectral<D> {
    /// The same on the single shift S₁ + … + S_D, for wavelets and bands that treat a product as one graph. With several
    /// shifts, that matrix is assembled, and must be symmetric.
    pub fn total(&self) -> Result<Spectral<1>, TaskError> {
        self.shifts.spectrum().check_real("a spectral filter")?;
        let (vertices, mut entries) = (self.shifts.vertices(), Vec::new());
        let shift = if D == 1 {
            self.shifts.factors()[0].clone()
        } else {
            if self.shifts.spectrum().distortion() > 1.0 {
                return Err(TaskError::NotSymmetric);
            }
            for (vertex, shift) in iproduct!(0..vertices, 0..D) {
                entries
                    .extend(self.shifts.row(shift, vertex)?.into_iter().map(|(column, entry)| (vertex, column, entry)));
            }
            let matrix = SparseMatrix::from_complex_entries(vertices, entries).map_err(ShiftError::from)?;
            Shift::from_matrix(matrix)?.with_cube(self.span([1.0; D])?)?
        };
        Ok(Spectral { shifts: shift, tolerance: self.tolerance, degree: self.degree, warp: self.warp.clone() })
    }
}
