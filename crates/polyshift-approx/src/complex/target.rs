//! 1/h on a complex region, and what can be proven of it.

use std::sync::OnceLock;

use polyshift_poly::{Circuit, Coefficient, ComplexRegion, Disk, Locus, Polynomial};

use super::dense::{C64, Dense, volume};
use super::fit::{minimax, taylor};
use super::inverse::inverse_norm;
use super::setting::Setting;
use super::stages::{Frame, Stages};
use super::supremum::supremum;
use super::{Basis, Expansion, Fit};
use crate::error::check_size;
use crate::{ApproxError, Degree};

const MAX_COEFFICIENTS: usize = 1 << 16;
/// The coefficients that the proof of an inverse may visit: over all settings, at least in each, and in a quick look.
const BUDGETS: (usize, usize, usize) = (1 << 23, 1 << 20, 1 << 16);
/// Of two bounds, the better is the one that promises this reduction sooner.
const TYPICAL_TOLERANCE: f64 = 1e-8;

/// The function 1/h on a [`ComplexRegion`].
///
/// ```
/// use polyshift_approx::{ChebyshevSeries, ComplexTarget, Strategy};
/// use polyshift_poly::{ComplexRegion, Disk, Locus, Norm, variables};
///
/// // Any transition matrix on 100 vertices.
/// let walks = ComplexRegion::product([Locus::Disks(vec![Disk::new(0.0, 1.0, Norm::One, 10.0)?])]);
/// let [z] = variables();
/// let target = ComplexTarget::reciprocal(&(1.0 - 0.5 * z), walks)?;
///
/// let defect = target.defect(&ChebyshevSeries::new().degree(2).approximate_complex(&target)?)?;
/// assert_eq!(format!("{:.4} {:.1}", defect.contraction(), defect.constant()), "0.1250 10.0");
/// # Ok::<(), polyshift_approx::ApproxError>(())
/// ```
#[derive(Clone, Debug)]
pub struct ComplexTarget<const D: usize> {
    h: Polynomial<D, C64>,
    stages: Stages,
    region: ComplexRegion<D>,
    /// The bound on the inverse, and the disks that gave it.
    inverse_norm: OnceLock<Option<(f64, Vec<Option<Disk>>)>>,
}

/// A proof that ‖(I − GH)ᵐ‖₂ ≤ constant·contractionᵐ for every m, rounding in the proof included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ComplexDefect {
    contraction: f64,
    constant: f64,
}

impl ComplexDefect {
    /// It bounds |1 − g·h| on the region.
    pub fn contraction(&self) -> f64 {
        self.contraction
    }

    /// The price of the norm in which the iteration contracts; 1 for normal shifts.
    pub fn constant(&self) -> f64 {
        self.constant
    }
}

impl<const D: usize> ComplexTarget<D> {
    /// For a real or complex h, which may vanish in the region: [`inverse_norm`](Self::inverse_norm) tells.
    ///
    /// # Errors
    /// If a coefficient is not finite, or h is beyond the limits.
    pub fn reciprocal<T: Coefficient>(h: &Polynomial<D, T>, region: ComplexRegion<D>) -> Result<Self, ApproxError> {
        Ok(Self { stages: Stages::new(&Circuit::new(h)?), h: h.to_complex(), region, inverse_norm: OnceLock::new() })
    }

    /// The same function on another region.
    #[doc(hidden)]
    pub fn on(&self, region: ComplexRegion<D>) -> Self {
        Self { region, inverse_norm: OnceLock::new(), ..self.clone() }
    }

    /// h.
    pub fn denominator(&self) -> &Polynomial<D, C64> {
        &self.h
    }

    /// Where the error is measured.
    pub fn region(&self) -> &ComplexRegion<D> {
        &self.region
    }

    /// The bases in which polynomials on the region are well conditioned.
    pub fn bases(&self) -> [Basis; D] {
        self.clear_loci().each_ref().map(Basis::of)
    }

    /// A proven bound on ‖H⁻¹‖₂ for all shifts that the region describes; `None` if h cannot be kept away from zero.
    pub fn inverse_norm(&self) -> Option<f64> {
        self.proof().map(|proof| proof.0)
    }

    fn proof(&self) -> Option<&(f64, Vec<Option<Disk>>)> {
        let best = || {
            let settings = self.settings();
            let budget = (BUDGETS.0 / settings.len().max(1)).max(BUDGETS.1);
            let bound = |setting: Setting| {
                let norm = inverse_norm(&self.stages, self.region.loci(), &setting, budget)?;
                Some(((norm * setting.constant).next_up(), setting.disks))
            };
            settings.into_iter().filter_map(bound).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        self.inverse_norm.get_or_init(best).as_ref()
    }

    /// The region with one disk for each shift that has several: one in which h has no root, if there is such.
    fn clear_loci(&self) -> [Locus; D] {
        let chosen = |k: usize| Some(Locus::Disks(vec![self.proof()?.1[k]?]));
        std::array::from_fn(|k| chosen(k).unwrap_or_else(|| self.region.loci()[k].clone()))
    }

    /// Whether a little work shows that there is an [`inverse_norm`](Self::inverse_norm).
    #[doc(hidden)]
    pub fn is_plainly_invertible(&self) -> bool {
        self.settings()
            .iter()
            .any(|setting| inverse_norm(&self.stages, self.region.loci(), setting, BUDGETS.2).is_some())
    }

    /// Succeeds if there is an [`inverse_norm`](Self::inverse_norm).
    ///
    /// # Errors
    /// [`ApproxError::VanishesInPlane`].
    #[doc(hidden)]
    pub fn check_invertible(&self) -> Result<(), ApproxError> {
        self.inverse_norm().map(drop).ok_or_else(|| self.vanishing())
    }

    /// The best bound that any of the region's disks gives on the iteration with this g.
    ///
    /// # Errors
    /// If g·h is beyond the limits, or g has a Chebyshev basis where the region is no interval within it.
    pub fn defect(&self, g: &Expansion<D>) -> Result<ComplexDefect, ApproxError> {
        let frames = g.bases().map(Basis::parts).map(|(center, scale, chebyshev)| Frame {
            center: center.into(),
            scale,
            chebyshev,
        });
        let mut r = self.stages.times(&g.dense, &frames)?;
        r.dense.values[0] -= 1.0;
        r.errors[0] += f64::EPSILON * r.dense.values[0].l1_norm();
        let iterations = |defect: &ComplexDefect| match defect.contraction {
            ..1.0 => (defect.constant / TYPICAL_TOLERANCE).ln() / -defect.contraction.ln(),
            _ => f64::INFINITY,
        };
        let mut best = ComplexDefect { contraction: f64::INFINITY, constant: 1.0 };
        for setting in self.settings() {
            let contraction = supremum(&r, &g.bases(), self.region.loci(), &setting)?;
            let defect = ComplexDefect { contraction, constant: setting.constant };
            if (iterations(&defect), contraction) < (iterations(&best), best.contraction) {
                best = defect;
            }
        }
        Ok(best)
    }

    /// h with every coefficient replaced by its modulus, at these sizes, and the operations in applying h as written.
    #[doc(hidden)]
    pub fn majorant(&self, sizes: [f64; D]) -> (f64, usize) {
        self.stages.majorant(&sizes)
    }

    pub(crate) fn fit(&self, fit: Fit, degree: Degree<D>) -> Result<Expansion<D>, ApproxError> {
        let (bases, loci) = (self.bases(), &self.clear_loci());
        let is_idle = |k: usize| self.stages.degrees[k] == 0 || loci[k].circle().1 < f64::MIN_POSITIVE;
        let degrees: [usize; D] = std::array::from_fn(|k| if is_idle(k) { 0 } else { degree.per_axis()[k] });
        let counts = degrees.map(|degree| degree.saturating_add(1));
        check_size("the number of coefficients", volume(&counts), MAX_COEFFICIENTS)?;
        let g: Option<Dense> = match fit {
            Fit::Interpolation => taylor(&self.stages, &bases, &counts, 1)?,
            Fit::Series => taylor(&self.stages, &bases, &counts, 4)?,
            Fit::Minimax => {
                let admits = |index: &[usize]| degree.admits(std::array::from_fn(|k| index[k]));
                Some(minimax(&self.stages, &bases, loci, &counts, &admits)?)
            }
        };
        let g = Expansion::new(bases, degrees, g.ok_or_else(|| self.vanishing())?.values)?;
        Ok(g.map(|index, c| if degree.admits(index) { c } else { C64::ZERO }))
    }

    /// Why no polynomial is made for an h that may have a root in the region.
    fn vanishing(&self) -> ApproxError {
        ApproxError::VanishesInPlane { region: self.region.to_string() }
    }

    fn settings(&self) -> Vec<Setting> {
        Setting::all(self.region.loci(), self.region.is_shared())
    }
}
