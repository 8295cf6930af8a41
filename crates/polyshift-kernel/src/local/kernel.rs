use crate::loops::{Lines, Rows, Sliced, Staged};

/// The loop that applies the shifts.
#[derive(Debug)]
pub(super) enum Kernel {
    Plain,
    Rows(Box<Rows>),
    Sliced(Sliced),
    Lines(Box<Lines>),
    Staged(Box<Staged>),
}

impl Kernel {
    /// How far outside a chunk its source is read, with the vector closed into a ring of `ring` values; `None` if the
    /// kernel cannot follow another step chunk by chunk.
    pub(super) fn reach(&self, ring: usize) -> Option<usize> {
        match self {
            Self::Plain | Self::Rows(_) | Self::Staged(_) => None,
            Self::Sliced(kernel) => Some(kernel.reach()),
            Self::Lines(kernel) => Some(kernel.reach(ring)),
        }
    }

    /// The bytes of its own that a pass reads, if it has a reach.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Plain | Self::Rows(_) | Self::Staged(_) => 0,
            Self::Sliced(kernel) => kernel.bytes(),
            Self::Lines(kernel) => kernel.bytes(),
        }
    }
}
