//! Correcting a fit until its error is small.
//!
//! Each pass solves for the residual of the last. A correction is the error that the previous pass left, so the last one
//! is a cautious estimate of what remains.

use itertools::izip;
use polyshift_shift::machine::Family;

use super::bound::by_spectrum;
use super::centring::Centring;
use super::fit::{CHECKED, Fit, ROUGH};
use super::passes::update;
use super::proof::Proof;
use super::reals::of_parts;
use crate::driver::Goal;
use crate::error::Cause;
use crate::report::LargestError;
use crate::{Solution, SolveError, Unconverged};

const MAX_PASSES: usize = 30;
/// When rounding keeps the corrections from shrinking, they may be this large and still count as an answer.
const NOISE: f64 = 1e-5;

/// Errors in each channel, on the scale of the centred readings. What is not known is infinite.
struct Errors {
    /// The largest entry of the last correction.
    estimates: Vec<f64>,
    /// Proven, for any one real and for the 2-norm.
    largest: Vec<f64>,
    norms: Vec<f64>,
}

/// `y` is zero in the gaps.
pub(super) fn solve<const D: usize, F: Family<D>>(
    fit: &Fit<'_, D, F>,
    mut y: Vec<f64>,
) -> Result<Solution<Vec<f64>>, SolveError> {
    let centring = Centring::new(fit, &mut y)?;
    let proof = Proof::new(fit)?;
    // The report starts with the fit itself.
    let mut aside = fit.report.take();
    fit.is_lost.set(false);
    let magnitudes = |values: &[f64]| fit.passes.largest(|span| values[span].iter().map(|value| value.abs()));
    let norms = |values: &[f64], unit: f64| fit.passes.norms(|span| values[span].iter().map(|value| value / unit));
    let (mut x, mut residual) = (Vec::new(), fit.first_residual(&y)?);
    let scale = magnitudes(&residual).into_iter().fold(f64::MIN_POSITIVE, f64::max);
    let (loads, readings) = (norms(&residual, scale), if fit.is_even { norms(&y, 1.0) } else { Vec::new() });

    let unknown = vec![f64::INFINITY; fit.passes.channels];
    let mut errors = Errors { estimates: unknown.clone(), largest: unknown.clone(), norms: unknown };
    let (mut least, mut setbacks, mut settled) = (f64::INFINITY, 0, false);
    let first = fit.tolerance * proof.first_share(fit, loads.iter().map(|load| load * scale));
    for pass in 0..MAX_PASSES {
        // A proven bound falls with the residual, so it says how much is left to do.
        let needed = 0.2 * fit.tolerance / worst(&errors.largest);
        let is_short = needed > ROUGH && pass == 1;
        let mut correction = match pass {
            0 if proof.exists() => fit.solve(&residual, first.min(ROUGH), Goal::Estimate),
            0 => fit.solve(&residual, first.min(ROUGH), CHECKED),
            _ => fit.solve(&residual, if is_short { needed } else { ROUGH }, CHECKED),
        }?;
        if pass > 0 && !is_short {
            errors.estimates = magnitudes(&correction);
        }
        let before = if pass > 0 { Some(&x) } else { fit.pins().then_some(&y) };
        if let Some(before) = before {
            update(&mut correction, fit.passes.lanes(), &|span, x| {
                izip!(x, &before[span]).for_each(|(x, old)| *x += old)
            });
        }
        // Memory that is reused costs far less than fresh pages.
        drop((std::mem::replace(&mut x, correction), residual));
        aside.take().into_iter().for_each(|report| fit.record(report));
        residual = fit.residual(&y, &x)?;
        errors.largest = proof.largest_errors(fit, [&y, &x, &residual])?;
        errors.norms = by_spectrum(fit, &x, &residual);
        izip!(&mut errors.estimates, &loads).filter(|channel| *channel.1 == 0.0).for_each(|channel| *channel.0 = 0.0);
        // Where a proof is at hand, it is worth a pass or two to bring it down as well.
        let enough = if worst(&errors.largest).is_finite() { ROUGH * fit.tolerance } else { fit.tolerance };
        settled = (0..fit.passes.channels).all(|c| {
            let complete = fit.is_even && errors.norms[c] <= 2.0 * fit.tolerance * readings[c];
            complete || errors.largest[c] <= fit.tolerance || errors.estimates[c] <= enough
        });
        let change = worst(&errors.estimates);
        setbacks += usize::from(pass > 0 && change > 0.7 * least);
        least = least.min(change);
        if settled || setbacks == 2 {
            break;
        }
    }

    let mut report = fit.report.take().expect("there is at least one pass");
    let left = norms(&residual, scale);
    report.end_at(izip!(left, &loads).map(|(r, &load)| if load > 0.0 { r / load } else { 0.0 }).fold(0.0, f64::max));
    let confined = proof.exists() && centring.is_centred();
    let at_rounding = report.residual <= fit.tolerance.max(100.0 * fit.floor);
    // Edges too weak for f64 leave their vertices undetermined. At degree 1 they stay within the readings, and the bound
    // says the rest.
    let usable = at_rounding && (confined || worst(&errors.estimates).min(worst(&errors.largest)) <= NOISE);
    let is_lost = fit.is_lost.get() && report.residual > 0.25;
    report.converged = !is_lost && (settled || usable || worst(&errors.estimates) <= fit.tolerance);
    if confined {
        let radii = magnitudes(&y);
        izip!(&mut errors.largest, radii).for_each(|(bound, radius)| *bound = bound.min(2.0 * radius));
    }
    centring.restore(&mut x, confined);
    (report.error_bound, report.largest_error) = errors.of(fit, &centring.units, &x);
    if report.converged {
        return Ok(Solution { signal: x, report });
    }
    let iterate = x.chunks(fit.passes.parts).map(of_parts).collect();
    let cause = Cause::Unsettled { change: if is_lost { 1.0 } else { worst(&errors.estimates) } };
    Err(SolveError::NotConverged(Box::new(Unconverged { cause, tolerance: fit.tolerance, report, iterate })))
}

impl Errors {
    /// The bound on the relative 2-norm, and the largest error in the readings' units.
    fn of<const D: usize, F: Family<D>>(
        &self,
        fit: &Fit<'_, D, F>,
        units: &[f64],
        x: &[f64],
    ) -> (Option<f64>, LargestError) {
        let inverses =
            Vec::from_iter(units.iter().flat_map(|unit| std::iter::repeat_n(unit.recip(), fit.passes.parts)));
        let sizes =
            fit.passes.norms(|span| x[span].iter().zip(inverses.iter().cycle()).map(|(x, inverse)| x * inverse));
        let reals = fit.passes.reals_in_a_channel();
        let (mut relative, mut bound, mut estimate) = (0.0_f64, 0.0_f64, 0.0_f64);
        let modulus = (fit.passes.parts as f64).sqrt();
        for (c, unit) in units.iter().enumerate() {
            let norm = self.norms[c].min(reals.sqrt() * self.largest[c]);
            relative = relative.max(if norm == 0.0 { 0.0 } else { norm / (sizes[c] - norm).max(0.0) });
            bound = bound.max(unit * norm.min(modulus * self.largest[c]));
            estimate = estimate.max(unit * norm.min(modulus * self.largest[c].min(self.estimates[c])));
        }
        let finite = |value: f64| value.is_finite().then_some(value);
        (finite(relative), LargestError { bound: finite(bound), estimate: finite(estimate) })
    }
}

fn worst(errors: &[f64]) -> f64 {
    errors.iter().copied().fold(0.0, f64::max)
}
