//! The options that both denoisers take.

use std::sync::Arc;

use polyshift_shift::{Family, Signal};

use crate::TaskError;
use crate::error::{check_non_negative, check_tolerance};
use crate::readings::Readings;
use crate::space::{Space, Typed};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) weights: Option<Arc<[f64]>>,
    pub(crate) noise: Option<f64>,
    pub(crate) seed: u64,
    pub(crate) tolerance: f64,
}

impl Settings {
    pub(crate) fn new(tolerance: f64) -> Self {
        Self { weights: None, noise: None, seed: 0, tolerance }
    }

    /// Checks the options, and gives the readings and what their weights were divided by.
    pub(crate) fn read<Y: Signal + ?Sized, const D: usize, F: Family<D>>(
        &self,
        y: &Y,
        typed: &Typed<'_, D, F>,
        space: &Space<'_>,
    ) -> Result<(Readings, f64), TaskError> {
        check_tolerance(self.tolerance)?;
        check_non_negative("noise level", self.noise.unwrap_or(0.0))?;
        typed.0.spectrum().check_real("a smoothness penalty")?;
        Readings::of(y, self.weights.as_deref(), space, typed.0)
    }
}
