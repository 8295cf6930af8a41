use std::ops::ControlFlow;

use polyshift_shift::Value;

use crate::{SolveError, System};

pub(crate) type Observer<'a> = dyn FnMut(&mut Progress<'_, '_>) -> ControlFlow<()> + Send + 'a;

/// The state of a run after an iteration, as an observer sees it.
pub struct Progress<'p, 's> {
    pub(crate) iteration: usize,
    pub(crate) residual: f64,
    pub(crate) values: usize,
    pub(crate) system: &'p mut System<'s>,
}

impl Progress<'_, '_> {
    /// The iterations so far, from 1.
    pub fn iteration(&self) -> usize {
        self.iteration
    }

    /// The relative residual; for conjugate gradients and MINRES, their running estimate of it.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// A copy of the iterate, vertex by vertex. `T` must be complex exactly if the signal is.
    pub fn current_iterate<T: Value>(&mut self) -> Result<Vec<T>, SolveError> {
        let mut values = vec![T::zeroed(); self.values];
        self.system.catch_up()?;
        self.system.engine.store(self.system.x(), T::reals_mut(&mut values))?;
        Ok(values)
    }
}
