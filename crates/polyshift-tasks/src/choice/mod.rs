//! Choosing penalties from the noisy signal alone.

pub(crate) mod fit;
pub(crate) mod plain;
pub(crate) mod sampled;
pub(crate) mod search;
pub(crate) mod spectral;
pub(crate) mod survey;

use std::fmt;

use self::plain::Found;

/// How the filter of a [`Denoised`](super::Denoised) signal was chosen.
///
/// With m readings y, their smoothed values Ay and the residual r = y − Ay, it minimises
///
/// - generalized cross-validation, ‖r‖² / (m − tr A)², or
/// - Stein's unbiased risk estimate, ‖r‖² + 2σ²·tr A, if the noise level σ is given.
///
/// Both assume noise that is independent from one value to the next. The whole range of strengths γₖ‖Sₖ‖ᵖ is scanned, from
/// 10⁻³ up to what `f64` can solve: 10¹⁸, or 10¹³ with gaps or weights. With those, or on a large irregular graph, the
/// trace is estimated from seeded random probes. For a random-walk Laplacian, every sum is weighted by the degrees.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    sure: bool,
    evaluations: usize,
    degrees_of_freedom: f64,
    noise: f64,
    at_limit: bool,
}

impl Choice {
    /// For so many readings, with noise of this size in each.
    pub(crate) fn new(found: &Found, sure: bool, readings: f64, noise: f64) -> Self {
        Self {
            sure,
            evaluations: found.evaluations,
            degrees_of_freedom: found.score.share * readings,
            noise,
            at_limit: found.penalty.0.iter().any(|term| term.strength >= 0.99 * found.strongest),
        }
    }

    /// Together with the choice for other channels.
    pub(crate) fn beside(self, other: Self) -> Self {
        Self {
            sure: self.sure,
            evaluations: self.evaluations + other.evaluations,
            degrees_of_freedom: self.degrees_of_freedom + other.degrees_of_freedom,
            noise: self.noise.max(other.noise),
            at_limit: self.at_limit || other.at_limit,
        }
    }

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

    /// An estimate of the standard deviation of the noise in a reading of weight 1: the root of ‖r‖² / (m − tr A). A
    /// [`Denoiser`](crate::Denoiser) tells the channels apart, and gives the largest.
    pub fn noise(&self) -> f64 {
        self.noise
    }

    /// Whether a penalty stopped at the largest value that can be solved with.
    pub fn is_at_limit(&self) -> bool {
        self.at_limit
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { degrees_of_freedom, noise, .. } = self;
        write!(f, "{}: about {degrees_of_freedom:.0} degrees of freedom, ", self.criterion())?;
        if (1e-2..1e4).contains(noise) {
            write!(f, "noise about {noise:.3}")
        } else {
            write!(f, "noise about {noise:.2e}")
        }?;
        if self.at_limit { f.write_str("; a penalty is at its upper limit") } else { Ok(()) }
    }
}
