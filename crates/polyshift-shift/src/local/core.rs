use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::program::Program;
use super::vectors::Slot;
use crate::factor::Factor;
use crate::operator::Action;
use crate::shifts::Arrangement;

/// Callers alternate between a few channel counts at most: a signal and its probes, say.
const KEPT_PROGRAMS: usize = 3;

/// The operators of a family, without its number of shifts in the type, and what has been prepared for them.
pub(crate) struct Core {
    pub(crate) factors: Vec<Factor>,
    pub(crate) arrangement: Arrangement,
    pub(crate) shape: Vec<usize>,
    tuned: bool,
    programs: Mutex<Vec<Arc<Program>>>,
    /// Vectors from the latest run. Fresh pages cost as much as several steps.
    idle: Mutex<Vec<Slot>>,
}

impl Core {
    pub(crate) fn new(factors: Vec<Factor>, arrangement: Arrangement, tuned: bool) -> Self {
        let axes = if arrangement == Arrangement::Product { factors.len() } else { 1 };
        let shape = factors.iter().take(axes).map(|factor| factor.action.vertices()).collect();
        let tuned = tuned && factors.iter().all(|factor| factor.action.stored().is_some());
        Self { factors, arrangement, shape, tuned, programs: Mutex::default(), idle: Mutex::default() }
    }

    pub(crate) fn is_tuned(&self) -> bool {
        self.tuned
    }

    /// Saturates, since no signal could be that long.
    pub(crate) fn vertices(&self) -> usize {
        self.shape.iter().copied().fold(1, usize::saturating_mul)
    }

    pub(crate) fn axis_of(&self, shift: usize) -> usize {
        if self.arrangement == Arrangement::Product { shift } else { 0 }
    }

    /// The shifts that act on an axis, with their numbers.
    pub(super) fn on_axis(&self, axis: usize) -> impl Iterator<Item = (usize, &Action)> {
        let actions = self.factors.iter().map(|factor| &factor.action);
        actions.enumerate().filter(move |(shift, _)| self.axis_of(*shift) == axis)
    }

    /// Vertices from one index of an axis to the next, in the user's order.
    pub(crate) fn vertex_step(&self, axis: usize) -> usize {
        self.shape[axis + 1..].iter().copied().fold(1, usize::saturating_mul)
    }

    pub(crate) fn has_same_shifts(&self, other: &Self) -> bool {
        let same = |(a, b): (&Factor, &Factor)| match (&a.action, &b.action) {
            (Action::Stored(a), Action::Stored(b)) => a.kind == b.kind && a.matrix == b.matrix,
            (Action::MatrixFree { operator: a, .. }, Action::MatrixFree { operator: b, .. }) => Arc::ptr_eq(a, b),
            _ => false,
        };
        self.shape == other.shape && self.factors.iter().zip(&other.factors).all(same)
    }

    /// No lock is held while a program is built, because building uses the thread pool.
    pub(super) fn program(&self, lanes: usize, reorder: bool) -> Arc<Program> {
        if let Some(known) = lock(&self.programs).iter().find(|program| program.key == (lanes, reorder)) {
            return known.clone();
        }
        let program = Arc::new(Program::new(self, lanes, reorder));
        let mut programs = lock(&self.programs);
        programs.truncate(KEPT_PROGRAMS - 1);
        programs.insert(0, program.clone());
        program
    }

    pub(super) fn swap_idle(&self, vectors: Vec<Slot>) -> Vec<Slot> {
        std::mem::replace(&mut lock(&self.idle), vectors)
    }
}

/// A cache is valid whatever a panicking thread was doing.
fn lock<T>(cache: &Mutex<T>) -> MutexGuard<'_, T> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}
