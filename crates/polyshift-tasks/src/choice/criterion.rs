//! GCV and SURE, with their gradients in the logarithms of the penalties.
//!
//! With H = M + Σ γₖSₖᵖ, three solves give everything:
//!
//! | Solve | Value | Derivative in ln γₖ |
//! | --- | --- | --- |
//! | x = H⁻¹My, w = H⁻¹M(y − x) | ‖M(y − x)‖² | 2γₖ·wᵀSₖᵖx |
//! | u = H⁻¹Mz, for random signs z | tr A ≈ zᵀMu | −γₖ·uᵀSₖᵖu |

use std::array;

use polyshift_poly::Complex;
use polyshift_solve::SolveError;

use super::fit::{Fit, InnerProduct};
use crate::Tikhonov;
use crate::readings::{Readings, Wide};

/// The probes hold at least this many values in all, since the trace's error falls with the root of their number.
const PROBE_VALUES: usize = 1 << 16;
const MAX_PROBES: usize = 64;
/// The residual of each solve, as a part of the noise that the smoothing lets through. Values are corrected to second
/// order in it, so it can be loose.
const ACCURACY: f64 = 0.05;

pub(super) struct Criterion<'a, T, const D: usize> {
    model: &'a Tikhonov<D>,
    inner: InnerProduct,
    /// The largest reading, which the signal has been divided by.
    unit: f64,
    signal: Fit<T>,
    adjoint: Fit<T>,
    probes: Fit<T>,
    /// tr A / m at the latest penalties.
    share: f64,
}

/// The criterion at one set of penalties.
#[derive(Clone, Copy)]
pub(super) struct Score<const D: usize> {
    /// Its logarithm.
    pub(super) value: f64,
    pub(super) gradient: [f64; D],
    /// tr A / m. It is also roughly the mean squared error that is left, as a part of the criterion.
    pub(super) share: f64,
    pub(super) noise: f64,
}

impl<'a, T: Wide, const D: usize> Criterion<'a, T, D> {
    pub(super) fn new(model: &'a Tikhonov<D>, y: &Readings<T>) -> Self {
        let unit = y.values.iter().map(|&value| value.into().l1_norm()).fold(f64::MIN_POSITIVE, f64::max);
        let y = Readings { values: y.values.iter().map(|&value| value / unit).collect(), ..y.clone() };
        Self {
            model,
            inner: InnerProduct::new(&model.shifts),
            unit,
            probes: Fit::from_zero(probes(&y, model.seed)),
            adjoint: Fit::from_zero(y.clone()),
            signal: Fit { x: y.filled_with_means(), y },
            share: 0.25,
        }
    }

    /// Whether the readings are as smooth as can be, like a constant under a Laplacian. Any penalties then do.
    pub(super) fn has_nothing_to_smooth(&self) -> Result<bool, SolveError> {
        let x = &self.signal.x;
        let roughness = self.model.penalty(self.model.of_strengths([1.0; D])).apply(x)?;
        Ok(self.inner.norm(&roughness) <= 1e-13 * self.inner.norm(x))
    }

    pub(super) fn at(&mut self, penalties: [f64; D]) -> Result<Score<D>, SolveError> {
        let (model, inner) = (self.model, &self.inner);
        let (penalty, accuracy) = (model.penalty(penalties), ACCURACY * self.share.sqrt());
        let probes_left = self.probes.refine(&penalty, accuracy, inner)?;
        let signal_left = self.signal.refine(&penalty, accuracy, inner)?;
        self.adjoint.y.values = self.signal.misfit();
        self.adjoint.refine(&penalty, accuracy, inner)?;

        let (x, r, w) = (&self.signal.x, &self.adjoint.y.values, &self.adjoint.x);
        let (z, u) = (&self.probes.y.values, &self.probes.x);
        let (readings, probed) = (inner.count(&self.signal.y.observed), inner.of(z, z));
        let misfit = ((inner.of(r, r) - 2.0 * inner.of(w, &signal_left)) / readings).max(1e-32);
        let share = ((inner.of(z, u) + inner.of(u, &probes_left)) / probed).clamp(1e-12, 1.0 - 1e-12);

        let (value, by_misfit, by_share) = match model.noise {
            None => (misfit / (1.0 - share).powi(2), misfit.recip(), 2.0 / (1.0 - share)),
            Some(sigma) => {
                let variance = (sigma / self.unit).min(1e50).powi(2);
                let risk = misfit + 2.0 * variance * share;
                (risk, risk.recip(), 2.0 * variance / risk)
            }
        };
        let mut gradient = [0.0; D];
        for (k, slope) in gradient.iter_mut().enumerate() {
            let term = model.penalty(array::from_fn(|j| if j == k { penalties[k] } else { 0.0 }));
            let misfit_slope = 2.0 * inner.of(w, &term.apply(x)?) / readings;
            let share_slope = -inner.of(u, &term.apply(u)?) / probed;
            *slope = by_misfit * misfit_slope + by_share * share_slope;
        }
        self.share = share;
        Ok(Score { value: value.ln(), gradient, share, noise: self.unit * (misfit / (1.0 - share)).sqrt() })
    }
}

/// Random signs at the readings, as the channels of one signal; on a small graph, the columns of the identity.
/// Channels with the same gaps have the same trace, and share their probes.
fn probes<T: Wide>(y: &Readings<T>, seed: u64) -> Readings<T> {
    let rows = y.observed.chunks(y.channels);
    let vertices = rows.len();
    let masks = if rows.clone().all(|row| row.iter().all(|&seen| seen == row[0])) { 1 } else { y.channels };
    // Many channels make the misfit precise, and the trace should keep up with it.
    let wanted = PROBE_VALUES.div_ceil(vertices).max(y.channels / 4).div_ceil(masks).min(MAX_PROBES);
    let channels = masks * wanted.min(vertices);

    let observed: Vec<bool> = rows.flat_map(|row| row[..masks].iter().copied().cycle().take(channels)).collect();
    let mut random = fastrand::Rng::with_seed(seed);
    let mut entry = |at: usize| match vertices <= wanted {
        true => f64::from(at / channels == at % channels / masks),
        false => 2.0 * f64::from(random.bool()) - 1.0,
    };
    let values = observed.iter().enumerate().map(|(at, &seen)| entry(at) * f64::from(seen));
    Readings { values: values.map(|value| T::from_complex(Complex::from(value))).collect(), observed, channels }
}
