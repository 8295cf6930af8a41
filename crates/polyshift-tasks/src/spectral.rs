//! Forward filters from functions of the spectrum.

use std::f64::consts::PI;

use polyshift_approx::{ApproxError, Degree, Interpolation, Region, Strategy, Target};
use polyshift_poly::Chebyshev;
use polyshift_shift::Shifts;
use polyshift_solve::{Filter, Filtering};

use crate::error::{check, check_non_negative};
use crate::{Domain, TaskError};

const SMOOTH_TOLERANCE: f64 = 1e-8;
/// Each further digit at a jump doubles the degree.
const BAND_TOLERANCE: f64 = 1e-3;
/// Frequencies at which the response of a band filter is checked, besides the ends of its transitions.
const CHECKED_FREQUENCIES: usize = 256;

/// Makes the filter f(S₁,…,S_D) for a function f of the joint spectrum, of the least degree that meets a tolerance.
///
/// ```
/// use polyshift::prelude::*;
///
/// let spectral = Spectral::new(Graph::cycle(4)?);
/// let wave = spectral.function(|[t]| t.sqrt().cos())?;
///
/// let x = wave.apply(&[1.0, -1.0, 1.0, -1.0])?; // an eigenvector, with t = 4
/// assert!((x[0] - 2.0_f64.cos()).abs() < 1e-8);
/// # Ok::<(), polyshift::Error>(())
/// ```
///
/// The results are ordinary filters: they can be applied, combined, inverted and put in a [`Bank`](crate::Bank).
#[derive(Clone, Debug)]
pub struct Spectral<const D: usize> {
    shifts: Shifts<D>,
    tolerance: Option<f64>,
}

impl<const D: usize> Spectral<D> {
    /// Filters on a graph, on a tuple of graphs with one for each axis of the signal, or on any shifts.
    pub fn new(domain: impl Domain<D>) -> Self {
        Self { shifts: domain.to_shifts(), tolerance: None }
    }

    /// Sets the largest error allowed in the response. The default is 1e-8, or 1e-3 for low-, high- and band-pass
    /// filters. The error is measured at samples of the spectrum's bounds, so it is an estimate.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Any continuous function. The smoother it is, the lower the degree.
    pub fn function(&self, f: impl Fn([f64; D]) -> f64 + Sync) -> Result<Filter<D>, TaskError> {
        let strategy = Interpolation::first_kind().tolerance(self.tolerance.unwrap_or(SMOOTH_TOLERANCE));
        Ok(self.shifts.filter(strategy.approximate(&Target::function(&f, self.shifts.region()))?))
    }

    /// The heat kernel exp(−time·(S₁ + … + S_D)).
    pub fn heat(&self, time: f64) -> Result<Filter<D>, TaskError> {
        check_non_negative("time", time)?;
        self.function(|t| (-time * t.iter().sum::<f64>()).exp())
    }
}

/// Filters with a jump. Jackson's damping keeps the response between 0 and 1, without ripples, and spreads each jump
/// over a transition of the given `width`, centred on it. The tolerance holds outside the transitions, and the degree
/// grows like 1/`width`.
impl Spectral<1> {
    /// Keeps the eigenvalues below `cutoff`.
    pub fn low_pass(&self, cutoff: f64, width: f64) -> Result<Filter<1>, TaskError> {
        self.band_pass(f64::NEG_INFINITY, check("cutoff", cutoff, cutoff.is_finite(), "a finite number")?, width)
    }

    /// Keeps the eigenvalues above `cutoff`.
    pub fn high_pass(&self, cutoff: f64, width: f64) -> Result<Filter<1>, TaskError> {
        self.band_pass(check("cutoff", cutoff, cutoff.is_finite(), "a finite number")?, f64::INFINITY, width)
    }

    /// Keeps the eigenvalues between `low` and `high`.
    pub fn band_pass(&self, low: f64, high: f64, width: f64) -> Result<Filter<1>, TaskError> {
        check("lower end of the band", low, !low.is_nan(), "a number")?;
        check("upper end of the band", high, high > low, "above the lower end")?;
        check("width", width, width > 0.0 && width.is_finite(), "a finite number above 0")?;
        check("width", width, width <= high - low, "no more than that of the band")?;

        // A band that ends where the spectrum does has no jump there.
        let cube = *self.shifts.spectrum().cube();
        let [axis] = cube.axes();
        let rounding = 1e-9 * axis.magnitude();
        let low = if low <= axis.lower() + rounding { f64::NEG_INFINITY } else { low };
        let high = if high >= axis.upper() - rounding { f64::INFINITY } else { high };
        let ideal = |[t]: [f64; 1]| f64::from(low <= t && t <= high);

        // The ends of the spectrum are always checked, or a transition that covers one would let any constant pass.
        let samples =
            (1..CHECKED_FREQUENCIES).map(|i| axis.at_unit((PI * i as f64 / CHECKED_FREQUENCIES as f64).cos()));
        let outside = samples.filter(|t| (t - low).abs().min((t - high).abs()) > width / 2.0);
        let ends = [low, high].into_iter().flat_map(|jump| [jump - width / 2.0, jump + width / 2.0]);
        let checked = outside.chain(ends).chain([axis.lower(), axis.upper()]).filter(|&t| axis.contains(t));
        let region = Region::with_points(cube, checked.map(|t| [t]).collect(), 0.0);

        let strategy = DampedBand { low, high }.tolerance(self.tolerance.unwrap_or(BAND_TOLERANCE));
        Ok(self.shifts.filter(strategy.approximate(&Target::function(&ideal, region))?))
    }
}

/// What [`Jackson`](polyshift_approx::Jackson) gives for a band, in closed form. Quadrature across a jump is slow, and the
/// search for a degree would repeat it at every try.
struct DampedBand {
    low: f64,
    high: f64,
}

impl Strategy<1> for DampedBand {
    fn name(&self) -> String {
        "Jackson".into()
    }

    fn approximate(&self, target: &Target<'_, 1>, degree: Degree<1>) -> Result<Chebyshev<1>, ApproxError> {
        let ([axis], [degree]) = (target.cube().axes(), degree.on(target.cube())?);
        let angle = |t: f64| ((t - axis.center()) / axis.radius()).clamp(-1.0, 1.0).acos();
        let (from, to, count) = (angle(self.high), angle(self.low), (degree + 2) as f64);
        let series =
            |n: f64| if n == 0.0 { (to - from) / PI } else { 2.0 * ((n * to).sin() - (n * from).sin()) / (n * PI) };
        let step = PI / count;
        let damping = |n: f64| ((count - n) * (n * step).cos() + (n * step).sin() / step.tan()) / count;
        let coefficients = (0..=degree).map(|n| damping(n as f64) * series(n as f64)).collect();
        Ok(Chebyshev::new(*target.cube(), [degree], coefficients)?)
    }
}
