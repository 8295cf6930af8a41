//! Choosing penalties from the noisy signal alone.

mod criterion;
mod fit;
mod search;

use std::fmt;

use self::criterion::Criterion;

use super::readings::{Readings, Wide};
use super::{TaskError, Tikhonov};

/// How the penalties of a [`Denoised`](super::Denoised) signal were chosen.
///
/// With m readings y, their smoothed values Ay and the residual r = y − Ay, the penalties minimise
///
/// - generalized cross-validation, ‖r‖² / (m − tr A)², or
/// - Stein's unbiased risk estimate, ‖r‖² + 2σ²·tr A, if the noise level σ is given.
///
/// Both assume noise that is independent from one value to the next. The trace is estimated from seeded random
/// probes, and is exact on graphs of up to 64 vertices. The search is local, and keeps γₖ‖Sₖ‖ᵖ between 10⁻³ and 10⁶.
/// For a random-walk Laplacian, every sum is weighted by the degrees.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    sure: bool,
    evaluations: usize,
    degrees_of_freedom: f64,
    noise: f64,
    at_limit: bool,
}

impl Choice {
    /// `"GCV"` or `"SURE"`.
    pub fn criterion(&self) -> &str {
        if self.sure { "SURE" } else { "GCV" }
    }

    /// The sets of penalties that were tried.
    pub fn evaluations(&self) -> usize {
        self.evaluations
    }

    /// An estimate of tr A: the number of free parameters that the smoothed signal is worth.
    pub fn degrees_of_freedom(&self) -> f64 {
        self.degrees_of_freedom
    }

    /// An estimate of the standard deviation of the noise: the root of ‖r‖² / (m − tr A).
    pub fn noise(&self) -> f64 {
        self.noise
    }

    /// Whether a penalty stopped at the largest value that is tried. A larger one may do better, in a slower solve.
    pub fn is_at_limit(&self) -> bool {
        self.at_limit
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { evaluations, degrees_of_freedom, noise, .. } = self;
        let (criterion, plural) = (self.criterion(), if *evaluations == 1 { "" } else { "s" });
        write!(
            f,
            "{criterion} in {evaluations} evaluation{plural}: about {degrees_of_freedom:.0} degrees of freedom, "
        )?;
        if (1e-2..1e4).contains(noise) {
            write!(f, "noise about {noise:.3}")
        } else {
            write!(f, "noise about {noise:.2e}")
        }?;
        if self.at_limit { f.write_str("; a penalty is at its upper limit") } else { Ok(()) }
    }
}

pub(super) fn choose<T: Wide, const D: usize>(
    model: &Tikhonov<D>,
    y: &Readings<T>,
) -> Result<([f64; D], Option<Choice>), TaskError> {
    let penalties = |logarithms: [f64; D]| model.of_strengths(logarithms.map(f64::exp));
    let mut criterion = Criterion::new(model, y);
    if criterion.has_nothing_to_smooth()? {
        return Ok((model.of_strengths([1.0; D]), None));
    }
    let mut evaluations = 0;
    let (best, score) = search::minimise(|logarithms| {
        evaluations += 1;
        criterion.at(penalties(logarithms))
    })?;
    let choice = Choice {
        sure: model.noise.is_some(),
        evaluations,
        degrees_of_freedom: score.share * (y.values.len() - y.gaps()) as f64,
        noise: score.noise,
        at_limit: best.iter().any(|&logarithm| logarithm >= search::STRONGEST.ln()),
    };
    Ok((penalties(best), Some(choice)))
}
