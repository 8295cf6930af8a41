use std::sync::Arc;

use crate::Action;

/// How the shifts of a family share out the axes of a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrangement {
    /// Shift k acts on axis k.
    Product,
    /// There is one axis, and all shifts act on it.
    Shared,
}

/// The shifts that steps refer to, and the axes of a signal that they act on.
#[derive(Clone, Debug)]
pub struct Operators {
    pub(super) actions: Vec<Action>,
    arrangement: Arrangement,
    pub(super) shape: Vec<usize>,
    tuned: bool,
}

impl Operators {
    /// Shifts that share an axis must have the same size.
    pub fn new(actions: Vec<Action>, arrangement: Arrangement) -> Self {
        let axes = if arrangement == Arrangement::Product { actions.len() } else { 1 };
        let shape = actions.iter().take(axes).map(Action::vertices).collect();
        let tuned = actions.iter().all(|action| action.stored().is_some());
        Self { actions, arrangement, shape, tuned }
    }

    /// The same, to be run by the plain kernel.
    pub fn untuned(&self) -> Self {
        Self { tuned: false, ..self.clone() }
    }

    /// The shifts, in order.
    pub fn actions(&self) -> &[Action] {
        &self.actions
    }

    /// How they share out the axes.
    pub fn arrangement(&self) -> Arrangement {
        self.arrangement
    }

    /// The size of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// Whether the fast kernels run them.
    pub fn is_tuned(&self) -> bool {
        self.tuned
    }

    /// The product of the axes. It saturates, since no signal could be that long.
    pub fn vertices(&self) -> usize {
        self.shape.iter().copied().fold(1, usize::saturating_mul)
    }

    /// The axis that a shift acts on.
    pub fn axis_of(&self, shift: usize) -> usize {
        if self.arrangement == Arrangement::Product { shift } else { 0 }
    }

    /// The shifts that act on an axis, with their numbers.
    pub(super) fn on_axis(&self, axis: usize) -> impl Iterator<Item = (usize, &Action)> {
        self.actions.iter().enumerate().filter(move |(shift, _)| self.axis_of(*shift) == axis)
    }

    /// Vertices from one index of an axis to the next, in the user's order.
    pub fn vertex_step(&self, axis: usize) -> usize {
        self.shape[axis + 1..].iter().copied().fold(1, usize::saturating_mul)
    }

    /// Whether both have equal matrices, or share their matrix-free code.
    pub fn has_same_shifts(&self, other: &Self) -> bool {
        let same = |pair: (&Action, &Action)| match pair {
            (Action::Stored(a), Action::Stored(b)) => a.kind == b.kind && a.weights == b.weights,
            (Action::MatrixFree { operator: a, .. }, Action::MatrixFree { operator: b, .. }) => Arc::ptr_eq(a, b),
            _ => false,
        };
        self.shape == other.shape && self.actions.iter().zip(&other.actions).all(same)
    }
}
