use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;

use polyshift_shift::Signal;

/// The result of [`TotalVariation`](crate::TotalVariation), which dereferences to the signal.
#[derive(Clone, Debug)]
pub struct Restored<X> {
    pub(super) signal: X,
    pub(super) fit: Fit,
}

/// All that is reported beside the signal.
#[derive(Clone, Debug, Default)]
pub(super) struct Fit {
    pub(super) penalty: f64,
    pub(super) noise: Option<f64>,
    pub(super) objective: f64,
    pub(super) duality_gap: f64,
    pub(super) relative_gap: f64,
    pub(super) iterations: usize,
    pub(super) shift_applications: usize,
    pub(super) gaps: usize,
}

impl<X> Restored<X> {
    /// The signal alone.
    pub fn into_signal(self) -> X {
        self.signal
    }

    /// λ, as given or as chosen. It is 0 if the readings were kept.
    pub fn penalty(&self) -> f64 {
        self.fit.penalty
    }

    /// The standard deviation of the noise that λ was chosen for; `None` if nothing was chosen.
    pub fn noise(&self) -> Option<f64> {
        self.fit.noise
    }

    /// The value that was minimised, summed over the channels. If the readings were kept, it is the variation alone.
    pub fn objective(&self) -> f64 {
        self.fit.objective
    }

    /// A bound on how far the objective is above its minimum. Without gaps or weights, the distance from the minimiser
    /// is at most √(2·gap).
    pub fn duality_gap(&self) -> f64 {
        self.fit.duality_gap
    }

    /// The gap over the objective, in the channel where that is largest. The tolerance bounds this.
    pub fn relative_gap(&self) -> f64 {
        self.fit.relative_gap
    }

    /// The iterations of the slowest channel, each with one solve. Those spent in choosing λ are included.
    pub fn iterations(&self) -> usize {
        self.fit.iterations
    }

    /// The shift applications in those solves.
    pub fn shift_applications(&self) -> usize {
        self.fit.shift_applications
    }

    /// The number of values that were missing.
    pub fn gaps(&self) -> usize {
        self.fit.gaps
    }
}

impl<X> Deref for Restored<X> {
    type Target = X;

    fn deref(&self) -> &X {
        &self.signal
    }
}

impl<X: Signal> Signal for Restored<X> {
    type Value = X::Value;
    type Owned = X::Owned;

    fn values(&self) -> Cow<'_, [X::Value]> {
        self.signal.values()
    }

    fn rows(&self) -> Option<usize> {
        self.signal.rows()
    }

    fn with_values(&self, values: Vec<X::Value>) -> X::Owned {
        self.signal.with_values(values)
    }
}

impl<X> fmt::Display for Restored<X> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fit { penalty, relative_gap, iterations, .. } = self.fit;
        write!(
            f,
            "total variation with λ = {penalty:.3e}: relative duality gap {relative_gap:.1e} after {iterations} iterations"
        )
    }
}
