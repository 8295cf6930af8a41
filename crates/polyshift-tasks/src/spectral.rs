//! Forward filters from functions of the spectrum.

use std::f64::consts::PI;
use std::sync::Arc;

use polyshift_approx::{ApproxError, Approximator, Degree, Interpolation, Region, Strategy, Target};
use polyshift_poly::Chebyshev;
use polyshift_shift::Shifts;
use polyshift_solve::{Filter, Filtering};

use crate::banks::Warp;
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
///
/// A function of one shift, or of their sum, is applied as a [sum of resolvents](polyshift_solve::Rational) if that is
/// predicted to be faster, or if no polynomial reaches the tolerance, as none does for √t. In that last case the filter
/// takes no solver and goes in no bank.
#[derive(Clone, Debug)]
pub struct Spectral<const D: usize> {
    pub(crate) shifts: Shifts<D>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) degree: Option<usize>,
    /// For wavelets that are adapted to the density of the spectrum.
    pub(crate) warp: Option<Arc<Warp>>,
}

impl<const D: usize> Spectral<D> {
    /// Filters on a graph, on a tuple of graphs with one for each axis of the signal, or on any shifts.
    pub fn new(domain: impl Domain<D>) -> Self {
        Self { shifts: domain.to_shifts(), tolerance: None, degree: None, warp: None }
    }

    /// Sets the largest error allowed in the response. The default is 1e-8, or 1e-3 for low-, high- and band-pass
    /// filters. The error is measured at samples of the spectrum's bounds, so it is an estimate.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Takes polynomials of this degree in each shift, whatever their error, in place of a tolerance.
    pub fn degree(self, degree: usize) -> Self {
        Self { degree: Some(degree), ..self }
    }

    /// Any continuous function. The smoother it is, the lower the degree.
    pub fn function(&self, f: impl Fn([f64; D]) -> f64 + Sync) -> Result<Filter<D>, TaskError> {
        let axes = self.shifts.spectrum().cube().axes();
        let single = (0..D).map(|axis| std::array::from_fn(|k| f64::from(k == axis)));
        for weights in single.chain([[1.0; D]]) {
            let ([span], sum) =
                (self.span(weights)?.axes(), |t: [f64; D]| t.iter().zip(weights).map(|(t, w)| t * w).sum());
            let on_diagonal =
                |s: f64, k: usize| axes[k].lower() + (s - span.lower()) * axes[k].radius() / span.radius();
            let along = |s: f64| f(std::array::from_fn(|k| if D == 1 { s } else { on_diagonal(s, k) }));
            // Points crowd towards the lower corner, where a steep function has all that is not flat.
            let agrees = |seed: i32| {
                let share =
                    |k: usize| (f64::from(seed) * (k as f64 + 1.3)).sin().abs() * 0.5_f64.powi((seed - 40).max(0));
                let point = std::array::from_fn(|k| axes[k].lower() + 2.0 * axes[k].radius() * share(k));
                (f(point) - along(sum(point))).abs() <= 1e-12 * f(point).abs() + 1e-15
            };
            if D == 1 || (1..64).all(agrees) {
                // Samples may have missed what tells the variables apart, so a polynomial of f itself comes first.
                return self.of_function(weights, &along, &f);
            }
        }
        self.polynomial(&f)
    }

    /// The heat kernel exp(−time·(S₁ + … + S_D)).
    pub fn heat(&self, time: f64) -> Result<Filter<D>, TaskError> {
        check_non_negative("time", time)?;
        self.of_sum([1.0; D], &|t| (-time * t).exp())
    }

    pub(crate) fn polynomial(&self, f: &(dyn Fn([f64; D]) -> f64 + Sync)) -> Result<Filter<D>, TaskError> {
        let target = Target::function(f, self.shifts.region());
        Ok(self.shifts.filter(self.interpolation(SMOOTH_TOLERANCE).approximate(&target)?))
    }

    pub(crate) fn interpolation<const E: usize>(&self, default_tolerance: f64) -> Approximator<E> {
        self.sized(Interpolation::first_kind(), default_tolerance)
    }

    fn sized<const E: usize>(&self, strategy: impl Strategy<E> + 'static, default_tolerance: f64) -> Approximator<E> {
        match self.degree {
            Some(degree) => strategy.degree(degree),
            None => strategy.tolerance(self.tolerance.unwrap_or(default_tolerance)),
        }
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

        let strategy = self.sized(DampedBand { low, high }, BAND_TOLERANCE);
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
        let (from, to) = (angle(self.high), angle(self.low));
        let series =
            |n: f64| if n == 0.0 { (to - from) / PI } else { 2.0 * ((n * to).sin() - (n * from).sin()) / (n * PI) };
        let coefficients = (0..=degree).map(|n| jackson_damping(n, degree) * series(n as f64)).collect();
        Ok(Chebyshev::new(*target.cube(), [degree], coefficients)?)
    }
}

/// What Jackson's kernel multiplies coefficient n of a series of this degree by.
pub(crate) fn jackson_damping(n: usize, degree: usize) -> f64 {
    let (n, count) = (n as f64, (degree + 2) as f64);
    let step = PI / count;
    ((count - n) * (n * step).cos() + (n * step).sin() / step.tan()) / count
}
