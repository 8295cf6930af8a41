//! Every joint eigenvalue, for structured or small families.

use std::sync::Arc;

use faer::{Mat, Side};
use itertools::Itertools;
use polyshift_kernel::{Arrangement, add_shift};

use super::interval;
use crate::factor::Factor;
use crate::{Provenance, ShiftError, Shifts, Spectrum};

/// The largest graph without a closed form whose eigenvalues [`Shifts::with_joint_spectrum`] computes.
pub const MAX_DENSE_VERTICES: usize = 3000;
/// The most joint eigenvalues that [`Shifts::with_joint_spectrum`] lists.
pub const MAX_SPECTRUM_POINTS: usize = 1 << 24;

impl<const D: usize> Shifts<D> {
    /// The same shifts with all their joint eigenvalues, and the least cube around them. Certificates and minimax
    /// approximation then work on these points instead of the whole cube.
    ///
    /// Paths, grids, circulant and Cayley graphs use closed forms. Any other graph is diagonalized as a dense matrix,
    /// one factor of a product at a time, and the result is verified by its residual.
    ///
    /// Directed cycles and circulants have their eigenvalues from the start. Other directed shifts are refused, since
    /// theirs bound no filter.
    pub fn with_joint_spectrum(&self) -> Result<Self, ShiftError> {
        self.spectrum.check_bounded()?;
        if self.spectrum.is_directed() && self.spectrum.provenance() == Provenance::Exact {
            return Ok(self.clone());
        }
        self.spectrum.check_real("a bound from eigenvalues alone")?;
        let vertices = self.vertices();
        within("the number of joint eigenvalues", vertices, MAX_SPECTRUM_POINTS)?;
        let factors = &self.factors;
        let per_axis = if self.core.arrangement() == Arrangement::Product { 1 } else { D };
        let axes: Vec<_> =
            factors.chunks(per_axis).enumerate().map(|(axis, shifts)| eigenvalues(shifts, axis + 1)).try_collect()?;
        let radii = axes.iter().map(|axis| axis.1).collect_vec();
        let radius = radii.iter().copied().fold(0.0, f64::max);
        let lists = axes.into_iter().flat_map(|axis| axis.0).collect_vec();

        let steps: [usize; D] = std::array::from_fn(|k| self.core.vertex_step(self.core.axis_of(k)));
        let points: Arc<[[f64; D]]> =
            (0..vertices).map(|vertex| std::array::from_fn(|k| lists[k][vertex / steps[k] % lists[k].len()])).collect();
        let cube = std::array::from_fn(|k| {
            let (least, greatest) = lists[k].iter().copied().minmax().into_option().unwrap_or_default();
            let floor = if factors[k].is_laplacian() { 0.0 } else { f64::NEG_INFINITY };
            // The factors of a product may differ in scale by any amount.
            let radius = radii[k / per_axis];
            interval((least - radius).max(floor), greatest + radius)
        });
        // Diagonalizing takes symmetry and commutation on trust where the user declared them.
        let declared = factors.iter().any(|factor| factor.provenance == Provenance::Declared);
        let provenance = if declared { Provenance::Declared } else { Provenance::Exact };
        let spectrum =
            Spectrum { cube: cube.into(), provenance, points: Some((points, radius)), ..self.spectrum.clone() };
        Ok(Self { spectrum, ..self.clone() })
    }
}

fn within(what: &'static str, size: usize, limit: usize) -> Result<(), ShiftError> {
    let remedy = "work with the bounding cube, or tighten it with `with_estimated_bounds`";
    if size > limit { Err(ShiftError::TooLarge { what, size, limit, remedy }) } else { Ok(()) }
}

/// For shifts on one graph: a list for each, matched by eigenvector, and a bound on their error.
fn eigenvalues(shifts: &[Factor], first: usize) -> Result<(Vec<Vec<f64>>, f64), ShiftError> {
    let forms: Option<Vec<_>> = shifts.iter().map(|shift| shift.closed_form.as_ref()).collect();
    if let Some(forms) = forms.filter(|forms| forms[1..].iter().all(|form| form.shares_eigenvectors(forms[0]))) {
        let lists = forms.iter().map(|form| (0..form.len()).map(|k| form.eigenvalue(k)).collect()).collect();
        return Ok((lists, forms.iter().map(|form| form.rounding()).fold(0.0, f64::max)));
    }
    let lanes = if shifts.iter().any(|shift| shift.action.is_complex()) { 2 } else { 1 };
    within("the size of a graph to diagonalize", shifts[0].action.vertices(), MAX_DENSE_VERTICES / lanes)?;
    let (lists, radius, _) = diagonalize(shifts, lanes).ok_or(ShiftError::NoEigenvalues { shift: first })?;
    Ok((lists, radius))
}

impl Shifts<1> {
    /// All eigenvalues of a small real shift, and one after another its orthonormal eigenvectors. Those of a random-walk
    /// Laplacian are the normalized one's. The limit is [`MAX_DENSE_VERTICES`].
    pub fn dense_eigenpairs(&self) -> Result<(Vec<f64>, Vec<f64>), ShiftError> {
        if self.is_complex() || self.vertices() > MAX_DENSE_VERTICES {
            return Err(ShiftError::Misuse("dense eigenvectors need a real shift within `MAX_DENSE_VERTICES`"));
        }
        eigenbasis(self, &[0]).map(|(mut lists, vectors)| (lists.remove(0), vectors))
    }
}

/// For some real shifts on one axis: a list of eigenvalues for each, and one after another the orthonormal eigenvectors
/// that they share once they are made symmetric.
pub fn eigenbasis<const D: usize>(
    shifts: &Shifts<D>,
    chosen: &[usize],
) -> Result<(Vec<Vec<f64>>, Vec<f64>), ShiftError> {
    let factors = chosen.iter().map(|&shift| shifts.factors[shift].clone()).collect_vec();
    let (lists, _, vectors) = diagonalize(&factors, 1).ok_or(ShiftError::NoEigenvalues { shift: chosen[0] + 1 })?;
    Ok((lists, (0..vectors.ncols()).flat_map(|j| vectors.col_as_slice(j)).copied().collect()))
}

/// The eigenvectors V of a generic combination of commuting shifts diagonalize each of them.
///
/// With Rₖ = SₖV − VΛₖ, a unit joint eigenvector u with eigenvalues μ has uᵀRₖ = uᵀV(μₖ − Λₖ). So some column of V has
/// Σₖ (μₖ − λₖ)² ≤ Σₖ ‖Rₖ‖² / σ_min(V)², which is the radius returned.
fn diagonalize(shifts: &[Factor], lanes: usize) -> Option<(Vec<Vec<f64>>, f64, Mat<f64>)> {
    let size = shifts[0].action.vertices() * lanes;
    let times = |shift: &Factor, columns: &Mat<f64>| {
        let (action, mut out) = (shift.action.hermitian(), Mat::zeros(size, size));
        (0..size).for_each(|j| add_shift(&action, 1.0, columns.col_as_slice(j), out.col_as_slice_mut(j), lanes));
        out
    };
    let mut random = fastrand::Rng::with_seed(0xe1_6e2);
    let identity = Mat::<f64>::identity(size, size);
    let combination = shifts.iter().fold(Mat::<f64>::zeros(size, size), |sum, shift| {
        let weight = (1.0 + random.f64()) / shift.bounds.magnitude().max(f64::MIN_POSITIVE);
        sum + times(shift, &identity) * faer::Scale(weight)
    });
    let vectors = combination.self_adjoint_eigen(Side::Lower).ok()?.U().to_owned();
    let skew = (vectors.transpose() * &vectors - &identity).norm_l2() + (size * size) as f64 * f64::EPSILON;

    let mut radius = 0.0;
    let lists = shifts.iter().map(|shift| {
        let image = times(shift, &vectors);
        let values: Vec<f64> = (0..size).map(|j| vectors.col(j).transpose() * image.col(j)).collect();
        let residual = Mat::from_fn(size, size, |i, j| image[(i, j)] - values[j] * vectors[(i, j)]).norm_l2();
        let rounding =
            (2 * shift.longest_row + 8) as f64 * f64::EPSILON * (size as f64).sqrt() * shift.bounds.magnitude();
        radius += (1.01 * residual + rounding) / (1.0 - skew).sqrt();
        values
    });
    let lists = lists.collect_vec();
    // The real form of a complex shift has every eigenvalue twice, side by side. The gap to the copy that is dropped
    // joins the radius.
    let gaps = lists.iter().flat_map(|list| list.chunks(lanes).map(|pair| (pair[0] - pair[lanes - 1]).abs()));
    radius += gaps.fold(0.0, f64::max);
    let lists = lists.iter().map(|list| list.iter().copied().step_by(lanes).collect()).collect();
    radius.is_finite().then_some((lists, radius, vectors))
}
