//! A step in the form that one pass of a kernel carries out.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::kernel::Kernel;
use super::vectors::{Part, Stretch};
use crate::loops::{Chunks, Combination, Entries, Operand, Pass, Real};
use crate::machine::Vector;

pub(super) struct Task {
    out: Vector,
    /// The coefficient of the old value of `out`.
    keep: Option<f64>,
    /// The terms that are neither `out` nor the source.
    others: SmallVec<[(f64, Vector); 8]>,
    kind: Kind,
}

enum Kind {
    Combine(Option<Product>),
    Shift { weights: SmallVec<[f64; 8]>, source: Vector, own: f64 },
}

/// coefficient·diagonal·x.
pub(super) struct Product {
    pub(super) coefficient: f64,
    pub(super) diagonal: Vector,
    /// The diagonal's entries, if they are kept by runs and not in its vector.
    pub(super) runs: Option<Arc<Vec<f64>>>,
    pub(super) x: Vector,
}

/// The chunks that a task is run on: those among `positions` whose number is `wanted`.
pub(super) struct Cover<'a> {
    pub(super) chunks: Chunks,
    pub(super) positions: Range<usize>,
    pub(super) wanted: &'a (dyn Fn(usize) -> bool + Sync),
    pub(super) then: Option<&'a Sequel<'a>>,
}

/// What follows each chunk, given the other vectors, the chunk's position and its new values.
pub(super) type Sequel<'a> = dyn Fn(&Stretch<'_>, usize, Operand<'_>) + Sync + 'a;

impl Task {
    /// out ← Σ terms + product.
    pub(super) fn combine(out: Vector, terms: &[(f64, Vector)], product: Option<Product>) -> Self {
        let others = terms.iter().copied().filter(|term| term.1 != out).collect();
        Self { out, keep: coefficient(terms, out), others, kind: Kind::Combine(product) }
    }

    /// out ← (Σₖ wₖSₖ)·source + Σ terms, for a step that fits a [`Pass`].
    pub(super) fn shift(out: Vector, weights: &[f64], source: Vector, terms: &[(f64, Vector)]) -> Self {
        let others = terms.iter().copied().filter(|term| term.1 != out && term.1 != source).collect();
        let kind = Kind::Shift { weights: weights.into(), source, own: coefficient(terms, source).unwrap_or(0.0) };
        Self { out, keep: coefficient(terms, out), others, kind }
    }

    pub(super) fn out(&self) -> Vector {
        self.out
    }

    pub(super) fn vectors(&self) -> impl Iterator<Item = Vector> {
        let operands = match &self.kind {
            Kind::Combine(product) => product.as_ref().map(|product| [product.diagonal, product.x]),
            Kind::Shift { source, .. } => Some([*source; 2]),
        };
        self.others.iter().map(|term| term.1).chain(operands.into_iter().flatten()).chain([self.out])
    }

    pub(super) fn run(&self, kernel: &Kernel, vectors: &mut Stretch<'_>, cover: &Cover<'_>) {
        vectors.write(self.out, |inputs, out| match (&self.kind, out) {
            (Kind::Combine(product), Part::Single(out)) => self.pointwise(product.as_ref(), inputs, out, cover),
            (Kind::Combine(product), Part::Double(out)) => self.pointwise(product.as_ref(), inputs, out, cover),
            (Kind::Shift { weights, source, own }, out) => match (inputs.operand(*source), out) {
                (Operand::Single(x), Part::Single(out)) => {
                    fused(kernel, self.pass(weights, x, *own, inputs), inputs, out, cover)
                }
                (Operand::Double(x), Part::Single(out)) => {
                    fused(kernel, self.pass(weights, x, *own, inputs), inputs, out, cover)
                }
                (Operand::Double(x), Part::Double(out)) => {
                    fused(kernel, self.pass(weights, x, *own, inputs), inputs, out, cover)
                }
                (Operand::Single(_), Part::Double(_)) => unreachable!("the machine splits a step that widens"),
            },
        });
    }

    fn pointwise<O: Real>(&self, product: Option<&Product>, inputs: &Stretch<'_>, out: &mut [O], cover: &Cover<'_>) {
        let terms: SmallVec<[_; 8]> = self.others.iter().map(|term| (term.0, inputs.operand(term.1))).collect();
        let product = product.map(|Product { coefficient, diagonal, runs, x }| {
            let runs = runs.as_ref().map(|runs| Entries::Runs(runs, inputs.first));
            let diagonal = runs.unwrap_or_else(|| Entries::Each(inputs.operand(*diagonal)));
            (*coefficient, diagonal, (*x != self.out).then(|| inputs.operand(*x)))
        });
        let combination = Combination { keep: self.keep, terms: &terms, product };
        cover.for_each(inputs, out, |at, chunk| combination.run(at.wrapping_sub(inputs.first), chunk));
    }

    fn pass<'a, I: Real>(&self, weights: &'a [f64], source: &'a [I], own: f64, inputs: &'a Stretch<'_>) -> Pass<'a, I> {
        let values = |vector| inputs.operand(vector).values();
        let extra = [0, 1].map(|index| self.others.get(index).map(|term| (I::nearest(term.0), values(term.1))));
        Pass { weights, first: inputs.first, source, own, keep: self.keep.map(I::nearest), extra }
    }
}

fn coefficient(terms: &[(f64, Vector)], vector: Vector) -> Option<f64> {
    terms.iter().filter(|term| term.1 == vector).map(|term| term.0).reduce(|a, b| a + b)
}

fn fused<I: Real, O: Real>(kernel: &Kernel, pass: Pass<'_, I>, inputs: &Stretch<'_>, out: &mut [O], cover: &Cover<'_>) {
    cover.for_each(inputs, out, |at, chunk| match kernel {
        Kernel::Rows(kernel) => kernel.run(pass, at, chunk),
        Kernel::Sliced(kernel) => kernel.run(pass, at, chunk),
        Kernel::Lines(kernel) => kernel.run(pass, at, chunk),
        Kernel::Staged(kernel) => kernel.run(pass, at, chunk),
        Kernel::Plain => unreachable!("the machine runs plain shifts itself"),
    });
}

impl Cover<'_> {
    /// Calls `job` with the position and contents of each chunk, where `values` start where the `inputs` do.
    fn for_each<T: Real>(&self, inputs: &Stretch<'_>, values: &mut [T], job: impl Fn(usize, &mut [T]) + Send + Sync) {
        let values = &mut values[self.positions.start.wrapping_sub(inputs.first)..][..self.positions.len()];
        self.chunks.for_each(values, |offset, chunk| {
            let at = self.positions.start + offset;
            if (self.wanted)(at / self.chunks.size) {
                job(at, chunk);
                if let Some(then) = self.then {
                    then(inputs, at, Operand::of(chunk));
                }
            }
        });
    }
}
