//! The points at which a rational approximation is fitted and judged.

use std::f64::consts::PI;

use crate::{ApproxError, Target};

/// Points to a decade near an end, and points across the whole interval, at density 1.
const POINTS: (f64, usize) = (10.0, 150);
/// Errors are allowed to be at least the tolerance times this share of the value at the upper end, since a sum of
/// fractions cancels down from that size.
const CANCELLATION: f64 = 1e-4;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) t: f64,
    pub(super) value: f64,
    /// What an error here is multiplied by.
    pub(super) weight: f64,
}

/// Chebyshev points, and points that crowd geometrically towards both ends. `extra` ones outside are left out.
pub(super) fn samples(target: &Target<'_, 1>, density: usize, extra: &[f64]) -> Result<Vec<Sample>, ApproxError> {
    let [axis] = target.cube().axes();
    let (lower, upper, width) = (axis.lower(), axis.upper(), 2.0 * axis.radius());
    let crowded = |depth: f64| {
        let distance = move |i: usize| width * 0.1_f64.powf(0.5 + i as f64 / (POINTS.0 * density as f64));
        (0..).map(distance).take_while(move |&distance| distance > depth)
    };
    // Above zero, the nearest singularity is taken to be no closer than zero is.
    let depth = if lower > 0.0 { (0.01 * lower).min(1e-7 * width) } else { -1e-12 * lower };
    let count = POINTS.1 * density;
    let across = (1..count).map(|i| axis.at_unit((PI * i as f64 / count as f64).cos()));
    let mut points: Vec<f64> = (crowded(depth.max(1e-18 * width)).map(|distance| lower + distance))
        .chain(crowded(1e-9 * width).map(|distance| upper - distance))
        .chain(across.chain([lower, upper]).chain(extra.iter().copied()))
        .filter(|&t| axis.contains(t))
        .collect();
    points.sort_by(f64::total_cmp);
    points.dedup();
    let floor = (CANCELLATION * target.finite_value([upper])?.abs()).max(1.0);
    let sample = |t: f64| {
        let value = target.finite_value([t])?;
        let weight = if target.denominator().is_some() { target.weight([t]) } else { value.abs().max(floor).recip() };
        Ok(Sample { t, value, weight })
    };
    points.into_iter().map(sample).collect()
}

pub(super) fn worst(samples: &[Sample], r: impl Fn(f64) -> f64) -> f64 {
    let errors = samples.iter().map(|sample| sample.weight * (sample.value - r(sample.t)).abs());
    errors.fold(0.0, |worst, error| if error.is_nan() { f64::INFINITY } else { error.max(worst) })
}

pub(super) fn check_tolerance(tolerance: f64) -> Result<(), ApproxError> {
    if tolerance > 0.0 {
        return Ok(());
    }
    Err(ApproxError::invalid(format!("the tolerance is {tolerance}, but must be a positive number such as 1e-8")))
}
