//! Lanczos iteration, for two ends: estimating a tighter cube, and refuting a declared one.

use faer::{Mat, Side};
use polyshift_kernel::add_shift;
use polyshift_poly::{Cube, Interval};

use super::interval;
use crate::factor::Factor;
use crate::{Provenance, ShiftError, Shifts, Spectrum};

const STEPS: usize = 60;
/// Added to each estimated end, as a share of the interval's width.
const SAFETY: f64 = 0.005;
/// A declared end may miss the true one by this share of the shift's norm, which covers rounding in either.
const EDGE: f64 = 1e-12;

impl<const D: usize> Shifts<D> {
    /// The same shifts with bounds tightened by seeded Lanczos iteration. The result is an estimate, and is labelled so.
    pub fn with_estimated_bounds(&self) -> Result<Self, ShiftError> {
        self.spectrum.check_real("an estimate by Lanczos iteration")?;
        let mut axes = self.spectrum.cube.axes();
        for (k, factor) in self.factors.iter().enumerate().filter(|(_, f)| f.provenance != Provenance::Exact) {
            let [least, greatest] = ritz_ends(factor).ok_or(ShiftError::NoEigenvalues { shift: k + 1 })?;
            let safety = SAFETY * (greatest.value - least.value) + EDGE * factor.bounds.magnitude();
            let lower = if factor.is_laplacian() { 0.0 } else { least.value - least.residual - safety };
            let upper = greatest.value + greatest.residual + safety;
            axes[k] = interval(lower.max(axes[k].lower()), upper.min(axes[k].upper()));
        }
        let tightened = axes != self.spectrum.cube.axes();
        let provenance = if tightened { Provenance::Estimated } else { Provenance::Exact };
        Ok(self.bounded(axes, self.spectrum.provenance.weaker(provenance)))
    }

    /// The same shifts on a cube of your choice.
    ///
    /// A cube that covers the computed bounds keeps their guarantee. A smaller one is refused if the spectrum is seen
    /// to leave it, and otherwise counts as declared.
    pub fn with_cube(&self, cube: Cube<D>) -> Result<Self, ShiftError> {
        self.spectrum.check_real("a declared interval")?;
        let mut axes = cube.axes();
        let mut provenance = Provenance::Proven;
        for (k, factor) in self.factors.iter().enumerate() {
            let (declared, known) = (axes[k], factor.bounds);
            let edge = EDGE * known.magnitude();
            let outside = |value: f64| value < declared.lower() - edge || value > declared.upper() + edge;
            let mut ends = [known.lower(), known.upper()];
            if !ends.into_iter().any(outside) {
                axes[k] = interval(declared.lower().min(ends[0]), declared.upper().max(ends[1]));
                provenance = provenance.weaker(factor.provenance);
                continue;
            }
            if factor.provenance != Provenance::Exact {
                // Ritz values lie between the extreme eigenvalues, so one outside the interval refutes it.
                let [least, greatest] = ritz_ends(factor).ok_or(ShiftError::NoEigenvalues { shift: k + 1 })?;
                ends = [if factor.is_laplacian() { 0.0 } else { least.value }, greatest.value];
            }
            if let Some(eigenvalue) = ends.into_iter().find(|&end| outside(end)) {
                return Err(ShiftError::CubeTooSmall { shift: k + 1, declared, eigenvalue });
            }
            provenance = Provenance::Declared;
        }
        Ok(self.bounded(axes, provenance))
    }

    fn bounded(&self, axes: [Interval; D], provenance: Provenance) -> Self {
        let spectrum = Spectrum { cube: axes.into(), provenance, points: None, ..self.spectrum.clone() };
        Self { spectrum, ..self.clone() }
    }
}

struct Ritz {
    value: f64,
    /// Some eigenvalue is this close to `value`.
    residual: f64,
}

/// The least and greatest Ritz values. A complex shift is run as the real symmetric one of twice its size.
fn ritz_ends(factor: &Factor) -> Option<[Ritz; 2]> {
    let shift = factor.action.hermitian();
    let lanes = if shift.is_complex() { 2 } else { 1 };
    let scale = Some(factor.bounds.magnitude()).filter(|&norm| norm > 0.0).unwrap_or(1.0);
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();

    let mut random = fastrand::Rng::with_seed(0x1a_2c205);
    let mut next: Vec<f64> = (0..shift.vertices() * lanes).map(|_| random.f64() - 0.5).collect();
    let mut current = vec![0.0; next.len()];
    let mut beta = dot(&next, &next).sqrt();
    let (mut alphas, mut betas) = (Vec::new(), Vec::new());
    while alphas.len() < STEPS.min(next.len()) && beta > 1e-10 {
        for (current, next) in current.iter_mut().zip(&mut next) {
            (*current, *next) = (*next / beta, -beta * *current);
        }
        add_shift(&shift, scale.recip(), &current, &mut next, lanes);
        let alpha = dot(&current, &next);
        next.iter_mut().zip(&current).for_each(|(next, current)| *next -= alpha * current);
        beta = dot(&next, &next).sqrt();
        alphas.push(alpha);
        betas.push(beta);
    }

    let last = alphas.len().checked_sub(1).filter(|_| beta.is_finite())?;
    let tridiagonal = Mat::from_fn(last + 1, last + 1, |i, j| match i.abs_diff(j) {
        0 => alphas[i],
        1 => betas[i.min(j)],
        _ => 0.0,
    });
    let eigen = tridiagonal.self_adjoint_eigen(Side::Lower).ok()?;
    Some([0, last].map(|k| Ritz { value: scale * eigen.S()[k], residual: scale * beta * eigen.U()[(last, k)].abs() }))
}
