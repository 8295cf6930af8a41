//! h as it was written, run on dense polynomials with a bound on every coefficient's rounding error.

use polyshift_poly::{Circuit, Stage};

use super::dense::{C64, Dense, volume};
use crate::ApproxError;
use crate::error::check_size;

/// The most coefficients that are held, over all stages.
const MAX_HELD: usize = 1 << 23;

type Term = (Vec<usize>, C64);

#[derive(Clone, Debug)]
pub(super) struct Stages {
    /// Each with its terms in order of their powers.
    pieces: Vec<Vec<Term>>,
    stages: Vec<Stage>,
    /// No stage has a higher degree.
    pub(super) degrees: Vec<usize>,
}

/// t = centre + scale·u, with coefficients taken in powers of u or in Chebyshev's polynomials.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub(super) center: C64,
    pub(super) scale: f64,
    pub(super) chebyshev: bool,
}

/// Coefficients, and how far each may be from the exact one.
#[derive(Clone)]
pub(super) struct Enclosed {
    pub(super) dense: Dense,
    pub(super) errors: Vec<f64>,
}

impl Stages {
    pub(super) fn new<const D: usize>(circuit: &Circuit<D>) -> Self {
        let piece = |terms: &[([usize; D], C64)]| {
            let mut terms: Vec<Term> = terms.iter().map(|(powers, c)| (powers.to_vec(), *c)).collect();
            terms.sort_by(|a, b| a.0.cmp(&b.0));
            terms
        };
        let (pieces, stages) = (circuit.pieces().map(piece).collect(), circuit.stages().to_vec());
        let unsized_yet = Self { pieces, stages, degrees: Vec::new() };
        let degree = |k: usize| {
            let values = unsized_yet.run(0_usize, |piece, source, addend| {
                let own = piece.iter().map(|term| term.0[k]).max().unwrap_or(0);
                source.saturating_add(own).max(addend.copied().unwrap_or(0))
            });
            values.into_iter().max().unwrap_or(0)
        };
        Self { degrees: (0..D).map(degree).collect(), ..unsized_yet }
    }

    /// All values, of which the last is the result.
    fn run<V>(&self, input: V, stage: impl Fn(&[Term], &V, Option<&V>) -> V) -> Vec<V> {
        self.stages.iter().fold(vec![input], |mut values, Stage { piece, source, addend }| {
            values.push(stage(&self.pieces[*piece], &values[*source], addend.map(|at| &values[at])));
            values
        })
    }

    /// h with every coefficient replaced by its modulus, at these sizes; and the operations that it takes.
    pub(super) fn majorant(&self, sizes: &[f64]) -> (f64, usize) {
        let term =
            |(powers, c): &Term| powers.iter().zip(sizes).fold(c.norm(), |c, (&p, size)| c * size.powf(p as f64));
        let values = self
            .run(1.0, |piece, source, addend| piece.iter().map(term).sum::<f64>() * source + addend.unwrap_or(&0.0));
        let operations = |stage: &Stage| {
            let piece = &self.pieces[stage.piece];
            piece.len() + piece.iter().map(|term| term.0.iter().sum()).max().unwrap_or(0_usize)
        };
        (values[self.stages.len()], self.stages.iter().map(operations).sum())
    }

    pub(super) fn is_real(&self) -> bool {
        self.pieces.iter().flatten().all(|term| term.1.im == 0.0)
    }

    /// The work of one [`expand`](Self::expand), in coefficients visited.
    pub(super) fn work(&self) -> usize {
        let counts: Vec<usize> = self.degrees.iter().map(|degree| degree.saturating_add(1)).collect();
        volume(&counts).saturating_add(8).saturating_mul(self.majorant(&vec![0.0; counts.len()]).1 + 1)
    }

    /// h itself in these frames.
    pub(super) fn expand(&self, frames: &[Frame]) -> Result<Enclosed, ApproxError> {
        self.times(&Dense { counts: vec![1; frames.len()], values: vec![C64::ONE] }, frames)
    }

    /// h·g, for a g in these frames.
    pub(super) fn times(&self, g: &Dense, frames: &[Frame]) -> Result<Enclosed, ApproxError> {
        let counts: Vec<usize> =
            g.counts.iter().zip(&self.degrees).map(|(count, m)| count.saturating_add(*m)).collect();
        let held = volume(&counts).saturating_mul(self.stages.len() + 2);
        check_size("the number of coefficients in the expansion of h", held, MAX_HELD)?;
        let input = Enclosed { errors: vec![0.0; volume(&counts)], dense: g.resized(counts) };
        let mut values = self.run(input, |piece, source, addend| {
            let mut product = horner(piece, 0, source, frames);
            addend.into_iter().for_each(|addend| product.add(C64::ONE, addend));
            product
        });
        Ok(values.swap_remove(self.stages.len()))
    }
}

/// The sum of the terms, in the variables from `axis` on, times x.
fn horner(terms: &[Term], axis: usize, x: &Enclosed, frames: &[Frame]) -> Enclosed {
    let mut sum = x.zeroed();
    if axis == frames.len() {
        terms.iter().for_each(|term| sum.add(term.1, x));
        return sum;
    }
    let mut groups = terms.chunk_by(|a, b| a.0[axis] == b.0[axis]).rev().peekable();
    while let Some(group) = groups.next() {
        sum.add(C64::ONE, &horner(group, axis + 1, x, frames));
        for _ in groups.peek().map_or(0, |next| next[0].0[axis])..group[0].0[axis] {
            sum = sum.times_variable(axis, frames[axis]);
        }
    }
    sum
}

impl Enclosed {
    fn zeroed(&self) -> Self {
        Self { dense: Dense::zeros(self.dense.counts.clone()), errors: vec![0.0; self.errors.len()] }
    }

    /// Adds c times a coefficient of x to one of this polynomial. `size` is |c|.
    fn add_one(&mut self, to: usize, (c, size): (C64, f64), x: &Self, from: usize) {
        let (value, error) = (x.dense.values[from], x.errors[from]);
        if size == 0.0 || (value == C64::ZERO && error == 0.0) {
            return;
        }
        let (product, before) = (c * value, self.dense.values[to]);
        self.dense.values[to] += product;
        let multiplying = if c == C64::ONE { 0.0 } else { 2.0 * product.l1_norm() };
        let adding = if before == C64::ZERO { 0.0 } else { self.dense.values[to].l1_norm() };
        let lost = size * error + f64::EPSILON * (multiplying + adding) + 1e-320;
        self.errors[to] = (self.errors[to] + lost) * (1.0 + 4.0 * f64::EPSILON);
    }

    fn add(&mut self, c: C64, x: &Self) {
        let c = (c, c.norm());
        (0..self.errors.len()).for_each(|at| self.add_one(at, c, x, at));
    }

    /// By u·Tₙ = (Tₙ₊₁ + T|ₙ₋₁|)/2 in Chebyshev's basis. The highest coefficient along the axis is zero.
    fn times_variable(&self, axis: usize, Frame { center, scale, chebyshev }: Frame) -> Self {
        let (count, stride) = (self.dense.counts[axis], volume(&self.dense.counts[axis + 1..]));
        let mut out = self.zeroed();
        out.add(center, self);
        for at in 0..self.errors.len() {
            let n = at / stride % count;
            let share = if chebyshev && n > 0 { 0.5 * scale } else { scale };
            if n + 1 < count {
                out.add_one(at + stride, (share.into(), share), self, at);
            }
            if chebyshev && n > 0 {
                out.add_one(at - stride, (share.into(), share), self, at);
            }
        }
        out
    }
}
