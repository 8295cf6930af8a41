//! Deblurring in noise.

use polyshift_shift::Family;
use polyshift_solve::{Filter, Ratio, SolveError};

use crate::TaskError;
use crate::bank::form_of;

/// A covariance that approximates a function may dip this far below zero, as a part of its largest value.
const DIP: f64 = 1e-6;

/// The Wiener filter R·Hᵀ(H·R·Hᵀ + G)⁻¹: the linear estimate of x from y = Hx + noise with the least mean squared error.
///
/// H is the `blur`. The signal and the noise have mean zero, are uncorrelated, and have the covariances R and G.
/// All three are polynomials of symmetric shifts, so Hᵀ = H and the estimate is a ratio of filters
/// (arXiv:2205.04019). A random-walk Laplacian is refused, and so is a covariance that is negative within the bounds on
/// the spectrum.
///
/// ```
/// use polyshift::prelude::*;
///
/// let shift = Graph::cycle(50)?.normalized_laplacian();
/// let [t] = variables();
/// let blur = shift.filter(1.0 - t / 2.0);
/// let estimator = wiener(&blur, &shift.filter((2.0 - t).pow(2)), &shift.filter(0.01))?;
///
/// let x = estimator.apply(&[1.0; 50])?;
/// assert!((x[0] - 4.0 / 4.01_f64).abs() < 1e-6);
/// # Ok::<(), polyshift::Error>(())
/// ```
pub fn wiener<const D: usize, F: Family<D>>(
    blur: &Filter<D, F>,
    signal_covariance: &Filter<D, F>,
    noise_covariance: &Filter<D, F>,
) -> Result<Ratio<D, F>, TaskError> {
    let (h, r, g) = (blur, signal_covariance, noise_covariance);
    if !(h.shifts().is_same(r.shifts()) && h.shifts().is_same(g.shifts())) {
        return Err(SolveError::DifferentShifts.into());
    }
    h.shifts().spectrum().check_real("a Wiener filter")?;
    if h.shifts().spectrum().distortion() > 1.0 {
        return Err(TaskError::NotSymmetric);
    }
    check_covariance("signal", r)?;
    check_covariance("noise", g)?;
    Ok(r * h / (h * r * h + g))
}

fn check_covariance<const D: usize, F: Family<D>>(
    of: &'static str,
    covariance: &Filter<D, F>,
) -> Result<(), TaskError> {
    let spectrum = covariance.shifts().spectrum();
    let form = form_of(covariance, spectrum.cube())?;
    let range = form.range()?;
    let lowest = [range.argmin()];
    let suspects = spectrum.points().map_or(&lowest[..], |(points, _)| points);
    match suspects.iter().find(|&&point| form.evaluate(point) < -DIP * range.attained().magnitude()) {
        Some(&point) => Err(TaskError::NegativeCovariance { of, value: form.evaluate(point), point: point.to_vec() }),
        None => Ok(()),
    }
}
