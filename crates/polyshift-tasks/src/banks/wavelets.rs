//! Families of wavelets, as functions on the bounds of the spectrum.

use std::f64::consts::{E, FRAC_PI_2};
use std::sync::Arc;

use itertools::Itertools;
use polyshift_approx::{ApproxError, Interpolation, Strategy, Target};
use polyshift_solve::Filtering;

use super::Warp;
use crate::error::check;
use crate::{Bank, Density, Spectral, TaskError};

/// The most bands in a bank of wavelets.
pub const MAX_BANDS: usize = 256;

/// For kernels that are only a few times differentiable, where each further digit costs much. Reconstruction is exact
/// whatever this is.
const ROUGH_TOLERANCE: f64 = 1e-4;
/// Unless a tolerance was asked for, a kernel that needs more than this degree is interpolated at it.
const MAX_DEGREE: usize = 1500;

#[derive(Clone, Copy)]
enum Wavelet {
    Meyer,
    MexicanHat,
    Itersine,
    Heat,
}

impl Wavelet {
    /// The value at x of one kernel in a bank of two or more.
    fn kernel(self, band: usize, bands: usize, x: f64) -> f64 {
        let (k, last) = (band as f64, bands as f64 - 1.0);
        match self {
            Self::Meyer => {
                let angle = |k: f64| {
                    let s = (x * (last - k + 1.0).exp2() - 1.0).clamp(0.0, 1.0);
                    FRAC_PI_2 * s.powi(4) * (35.0 + s * (-84.0 + s * (70.0 - 20.0 * s)))
                };
                (if band == 0 { 1.0 } else { angle(k).sin() }) * angle(k + 1.0).cos()
            }
            Self::MexicanHat if band == 0 => 1.2 / E * (-(50.0 * x).powi(4)).exp(),
            Self::MexicanHat => {
                let scaled = x * 40.0_f64.powf(if bands == 2 { 0.5 } else { (last - k) / (last - 1.0) });
                scaled * (-scaled).exp()
            }
            Self::Itersine => (FRAC_PI_2 * (FRAC_PI_2 * (x * last - k).clamp(-1.0, 1.0)).cos().powi(2)).sin(),
            Self::Heat => {
                let heat = |k: f64| if k < last { (-x * (last - k).exp2()).exp() } else { 1.0 };
                heat(k) - if band == 0 { 0.0 } else { heat(k - 1.0) }
            }
        }
    }
}

/// Banks of wavelets. Their kernels gₖ are functions of x, which runs from 0 to 1 over the bounds on the spectrum. Band 0
/// is the low-pass one, and counts among the `bands`. The default tolerance is 1e-8 for the Mexican hat and for heat,
/// and 1e-4 for the others and for all that are adapted, as far as degree 1500 reaches it.
///
/// ```
/// use polyshift::prelude::*;
///
/// let wavelets = Spectral::new(Graph::grid(10, 10)?).meyer(4)?;
/// let y: Vec<f64> = (0..100).map(|i| f64::from(i * i).sin()).collect();
/// let x = wavelets.inverse()?.solve(&wavelets.apply(&y)?)?;
/// assert!((x[7] - y[7]).abs() < 1e-7);
/// # Ok::<(), polyshift::Error>(())
/// ```
impl Spectral<1> {
    /// Octaves, with Σ gₖ² = 1. The last two cross between x = ½ and 1.
    pub fn meyer(&self, bands: usize) -> Result<Bank<1>, TaskError> {
        self.wavelets(Wavelet::Meyer, bands)
    }

    /// sx·exp(−sx) for scales s from 40 down to 1, after Hammond, Vandergheynst and Gribonval. They are the most local
    /// on the graph, and Σ gₖ² is not constant.
    pub fn mexican_hat(&self, bands: usize) -> Result<Bank<1>, TaskError> {
        self.wavelets(Wavelet::MexicanHat, bands)
    }

    /// Evenly spaced bumps sin(π/2·cos²), with Σ gₖ² = 1.
    pub fn itersine(&self, bands: usize) -> Result<Bank<1>, TaskError> {
        self.wavelets(Wavelet::Itersine, bands)
    }

    /// Differences of the heat kernels exp(−sx) for s = …, 8, 4, 2, with Σ gₖ = 1.
    pub fn heat_wavelets(&self, bands: usize) -> Result<Bank<1>, TaskError> {
        self.wavelets(Wavelet::Heat, bands)
    }

    /// Lays wavelets out over the ranks of the eigenvalues instead of their values, by an estimate of the [`Density`].
    /// No band is then empty, however the spectrum crowds and however loose its bounds are.
    pub fn adapted(mut self) -> Result<Self, TaskError> {
        self.warp = Some(Arc::new(Warp::new(&Density::new(&self.shifts)?)));
        Ok(self)
    }

    fn wavelets(&self, family: Wavelet, bands: usize) -> Result<Bank<1>, TaskError> {
        check("number of bands", bands as f64, (2..=MAX_BANDS).contains(&bands), "from 2 to 256")?;
        let [axis] = self.span([1.0])?.axes();
        let position = |t: f64| match &self.warp {
            _ if axis.radius() == 0.0 => 0.0,
            Some(warp) => warp.at(t),
            None => (0.5 + 0.5 * axis.to_unit(t)).clamp(0.0, 1.0),
        };
        let is_smooth = matches!(family, Wavelet::MexicanHat | Wavelet::Heat) && self.warp.is_none();
        let approximator = self.interpolation(if is_smooth { 1e-8 } else { ROUGH_TOLERANCE });
        let band = |band: usize| {
            let kernel = |[t]: [f64; 1]| family.kernel(band, bands, position(t));
            let target = Target::function(&kernel, self.shifts.region());
            let is_free = self.tolerance.is_none() && self.degree.is_none();
            let form = match approximator.approximate(&target) {
                Ok(form) if !is_free || form.degrees()[0] <= MAX_DEGREE => Ok(form),
                Ok(_) | Err(ApproxError::ToleranceNotMet { .. }) if is_free => {
                    Interpolation::first_kind().degree(MAX_DEGREE).approximate(&target)
                }
                other => other,
            };
            form.map(|form| self.shifts.filter(form))
        };
        Bank::new((0..bands).map(band).try_collect::<_, Vec<_>, _>()?)
    }
}
