//! From the name of a built-in preconditioner to the preconditioner.

use crate::Preconditioner;
use crate::preconditioner::BuiltIn;

impl BuiltIn {
    /// Those that an automatic choice weighs.
    pub const ALL: &[Self] = &[];

    /// The preconditioner, with its defaults.
    pub fn preconditioner<const D: usize>(self) -> Box<dyn Preconditioner<D>> {
        match self {}
    }
}
