use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use polyshift_graph::OutOfMemory;

use super::Operators;
use super::scheme::{Purpose, Scheme};
use super::vectors::Slot;

/// Callers alternate between a few channel counts at most: a signal and its probes, say.
const KEPT_SCHEMES: usize = 3;

/// Operators, with the tables and vectors that machines have prepared for them.
pub struct Core {
    operators: Operators,
    schemes: Mutex<Vec<Arc<Scheme>>>,
    /// Vectors from the latest run. Fresh pages cost as much as several steps.
    idle: Mutex<Vec<Slot>>,
}

impl Core {
    /// Nothing is prepared until a machine needs it.
    pub fn new(operators: Operators) -> Arc<Self> {
        Arc::new(Self { operators, schemes: Mutex::default(), idle: Mutex::default() })
    }

    /// No lock is held while a scheme is built, because building uses the thread pool.
    pub(super) fn scheme(&self, lanes: usize, purpose: Purpose) -> Result<Arc<Scheme>, OutOfMemory> {
        if let Some(known) = lock(&self.schemes).iter().find(|scheme| scheme.key == (lanes, purpose)) {
            return Ok(known.clone());
        }
        let scheme = Arc::new(Scheme::new(self, lanes, purpose)?);
        let mut schemes = lock(&self.schemes);
        schemes.truncate(KEPT_SCHEMES - 1);
        schemes.insert(0, scheme.clone());
        Ok(scheme)
    }

    pub(super) fn swap_idle(&self, vectors: Vec<Slot>) -> Vec<Slot> {
        std::mem::replace(&mut lock(&self.idle), vectors)
    }
}

impl Deref for Core {
    type Target = Operators;

    fn deref(&self) -> &Operators {
        &self.operators
    }
}

/// A cache is valid whatever a panicking thread was doing.
fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}
