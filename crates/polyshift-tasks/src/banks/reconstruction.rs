use itertools::Itertools;
use polyshift_shift::{Family, Shifts, Signal};
use polyshift_solve::{Filtering, Ratio, Solution};

use crate::bank::sum_of_squares;
use crate::{Bank, TaskError};

/// No residual below this is asked for.
const LEAST_RESIDUAL: f64 = 1e-13;

/// The inverse of a bank, (Σ gₖ²)⁻¹·Σ gₖcₖ. It comes from [`Bank::inverse`].
///
/// For the bands of a signal that is the signal itself, however rough the filters' polynomials are. For any other
/// bands it is the signal whose own are nearest to them.
#[derive(Clone, Debug)]
pub struct Reconstruction<const D: usize, F = Shifts<D>> {
    bank: Bank<D, F>,
    /// 1/Σ gₖ².
    normalizer: Ratio<D, F>,
    /// A bound on the error over the residual.
    condition: f64,
    tolerance: Option<f64>,
}

impl<const D: usize, F: Family<D>> Bank<D, F> {
    /// The exact inverse. It refuses if the filters may all vanish at some frequency.
    pub fn inverse(&self) -> Result<Reconstruction<D, F>, TaskError> {
        let (mut inverses, mut condition) =
            (Vec::new(), self.stages.len() as f64 * self.shifts.spectrum().distortion());
        for stage in &self.stages {
            let squares = sum_of_squares(stage)?;
            let range = squares.range()?;
            if range.interval().lower() <= 0.0 {
                return Err(TaskError::NotAFrame { point: range.argmin().to_vec() });
            }
            condition *= range.interval().upper() / range.interval().lower();
            inverses.push(1.0 / self.shifts.filter(squares));
        }
        let normalizer = inverses.into_iter().tree_reduce(|a, b| a * b).ok_or(TaskError::EmptyBank)?;
        Ok(Reconstruction { bank: self.clone(), normalizer, condition, tolerance: None })
    }
}

impl<const D: usize, F: Family<D>> Reconstruction<D, F> {
    /// Sets the relative error to reach. The default is 1e-8, or 1e-5 for signals in `f32`.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// The signal with these bands. The solve is planned at the first call.
    pub fn solve<C: Signal>(&self, bands: &[C]) -> Result<Solution<C::Owned>, TaskError> {
        let sum = self.bank.merged(bands)?;
        let is_single = crate::values::is_single::<C::Value>();
        let tolerance = self.tolerance.unwrap_or(if is_single { 1e-5 } else { 1e-8 });
        crate::error::check_tolerance(tolerance)?;
        let residual = (tolerance / self.condition).max(tolerance.min(if is_single { 1e-6 } else { LEAST_RESIDUAL }));
        Ok(self.normalizer.clone().tolerance(residual).apply(&sum)?.map(|x| bands[0].with_values(x)))
    }
}
