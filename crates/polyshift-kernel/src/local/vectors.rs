//! The vectors of a machine, and the stretches of them that one thread may write.

use smallvec::SmallVec;

use crate::loops::{BLOCK, Operand, Pages};
use crate::machine::Vector;

pub(super) enum Slot {
    Single(Pages<f32>),
    Double(Pages<f64>),
}

/// Runs the same code on a slot of either precision.
macro_rules! either {
    ($slot:expr, $buffer:ident => $body:expr) => {
        match $slot {
            Slot::Single($buffer) => $body,
            Slot::Double($buffer) => $body,
        }
    };
}
pub(super) use either;

impl Slot {
    pub(super) fn operand(&self) -> Operand<'_> {
        match self {
            Self::Single(buffer) => Operand::Single(buffer),
            Self::Double(buffer) => Operand::Double(buffer),
        }
    }
}

/// The same positions of every vector.
pub(super) struct Stretch<'a> {
    /// The first of the positions. It wraps if that lies in the margin.
    pub(super) first: usize,
    parts: SmallVec<[Part<'a>; 32]>,
}

pub(super) enum Part<'a> {
    Single(&'a mut [f32]),
    Double(&'a mut [f64]),
}

impl<'a> Stretch<'a> {
    pub(super) fn whole(slots: &'a mut [Slot]) -> Self {
        let part = |slot: &'a mut Slot| match slot {
            Slot::Single(buffer) => Part::Single(buffer.with_margins()),
            Slot::Double(buffer) => Part::Double(buffer.with_margins()),
        };
        Self { first: BLOCK.wrapping_neg(), parts: slots.iter_mut().map(part).collect() }
    }

    /// The positions before `at`, and those from it on.
    pub(super) fn split(&mut self, at: usize) -> (Stretch<'_>, Stretch<'_>) {
        let index = at.wrapping_sub(self.first);
        let halves = self.parts.iter_mut().map(|part| match part {
            Part::Single(values) => {
                let (before, after) = values.split_at_mut(index);
                (Part::Single(before), Part::Single(after))
            }
            Part::Double(values) => {
                let (before, after) = values.split_at_mut(index);
                (Part::Double(before), Part::Double(after))
            }
        });
        let (before, after) = halves.unzip();
        (Stretch { first: self.first, parts: before }, Stretch { first: at, parts: after })
    }

    pub(super) fn operand(&self, vector: Vector) -> Operand<'_> {
        match &self.parts[vector.index()] {
            Part::Single(values) => Operand::Single(values),
            Part::Double(values) => Operand::Double(values),
        }
    }

    /// Lends out one vector for writing while the others can be read.
    pub(super) fn write(&mut self, out: Vector, job: impl FnOnce(&Self, &mut Part<'a>)) {
        let mut part = std::mem::replace(&mut self.parts[out.index()], Part::Single(&mut []));
        job(self, &mut part);
        self.parts[out.index()] = part;
    }
}
