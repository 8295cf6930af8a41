//! A filter to divide by, with the plan for doing so.

use std::sync::{Arc, Mutex, PoisonError};

use polyshift_shift::Value;
use polyshift_shift::machine::{Family, Precision};

use crate::filter::refusing;
use crate::{Filter, Inverse, Planner, Solution, SolveError};

/// The reals at a vertex and the precision that a plan was tuned for; `None` for a plan of the user's choice.
type Tuning = Option<(usize, Precision)>;

#[derive(Debug)]
pub(crate) struct Divisor<const D: usize, F> {
    pub(super) filter: Filter<D, F>,
    /// The solves that will share a plan.
    signals: usize,
    plan: Mutex<Option<(Tuning, Arc<Inverse<D, F>>)>>,
}

impl<const D: usize, F: Family<D>> Divisor<D, F> {
    /// Planned when it meets its first signal.
    pub(super) fn new(filter: Filter<D, F>, signals: usize) -> Self {
        Self { filter, signals, plan: Mutex::new(None) }
    }

    pub(super) fn planned(inverse: Inverse<D, F>) -> Self {
        Self { filter: inverse.filter.clone(), signals: 1, plan: Mutex::new(Some((None, Arc::new(inverse)))) }
    }

    /// Frees the plan, which may hold a factorization.
    pub(super) fn forget(&self) {
        self.plan.lock().unwrap_or_else(PoisonError::into_inner).take();
    }

    pub(super) fn solve<T: Value>(&self, y: &[T], tolerance: Option<f64>) -> Result<Solution<Vec<T>>, SolveError> {
        let format = self.filter.shifts().survey(y, None)?;
        let tuning = Some((format.lanes(), format.precision()));
        // The lock is not held while planning, whose threads may come back here for other work.
        let kept = self.plan.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let inverse = match kept.filter(|(kept, _)| kept.is_none() || *kept == tuning) {
            Some((_, inverse)) => Ok(inverse),
            None => {
                let mut filter = self.filter.clone();
                filter.tolerance = [filter.tolerance, tolerance].into_iter().flatten().reduce(f64::min);
                let planned =
                    filter.planned(Planner::new().signals(self.signals), None, format.lanes(), format.precision());
                planned.and_then(refusing).map(Arc::new).inspect(|inverse| {
                    *self.plan.lock().unwrap_or_else(PoisonError::into_inner) = Some((tuning, inverse.clone()));
                })
            }
        };
        let solved = inverse.and_then(|inverse| match tolerance {
            Some(tolerance) => inverse.on(y).tolerance(tolerance).solve(),
            None => inverse.solve(y),
        });
        solved.or_else(|error| self.filter.despite(error, y))
    }
}
