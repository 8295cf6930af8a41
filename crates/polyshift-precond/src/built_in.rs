//! From the name of a built-in preconditioner to the preconditioner.

use crate::preconditioner::BuiltIn;
use crate::{Diagonal, GaussSeidel, Multilevel, Preconditioner, SpanningForest, Transform};

impl BuiltIn {
    /// Those that an automatic choice weighs.
    pub const ALL: &[Self] =
        &[Self::Diagonal, Self::GaussSeidel, Self::Transform, Self::SpanningForest, Self::Multilevel];

    /// The preconditioner, with its defaults.
    pub fn preconditioner<const D: usize>(self) -> Box<dyn Preconditioner<D>> {
        match self {
            Self::Diagonal => Box::new(Diagonal),
            Self::GaussSeidel => Box::new(GaussSeidel),
            Self::Multilevel => Box::new(Multilevel),
            Self::SpanningForest => Box::new(SpanningForest),
            Self::Transform => Box::new(Transform),
        }
    }
}
