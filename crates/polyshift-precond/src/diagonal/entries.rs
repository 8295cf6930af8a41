//! The diagonal of H, from those of the shifts.

use polyshift_kernel::{Format, Stored};
use rayon::prelude::*;

use crate::Matrix;

pub(super) const VERTICES_PER_TASK: usize = 1 << 15;
const SAMPLED_ROWS: usize = 256;

impl<const D: usize> Matrix<'_, D> {
    /// h at each vertex's own entries of the shifts, plus W: one value for each vertex, or for each of the
    /// [weights](Self::weights).
    ///
    /// That is the diagonal of H if h has degree 1 in each factor of a product. For a higher degree it stands in for the
    /// diagonal, which on a Laplacian it misses by a factor of at most 2 at degree 2. A matrix-free shift counts as
    /// the centre of its bounds.
    pub fn diagonal(&self) -> Vec<f64> {
        let mut own = match (Affine::of(self), self.polynomial()) {
            (Some(affine), _) => at_each_vertex(self, |t| affine.at(t)),
            (None, Some(h)) => at_each_vertex(self, |t| h.evaluate(t)),
            (None, None) => at_each_vertex(self, |t| self.h().evaluate(t)),
        };
        match self.weights() {
            Some(w) if w.channels() > 1 => return w.spread(w.channels(), |vertex, weight| own[vertex] + weight),
            Some(w) => own.iter_mut().zip(w.values()).for_each(|(entry, weight)| *entry += weight),
            None => {}
        }
        own
    }
}

/// f(S₁(i, i), …, S_D(i, i)) for each vertex i.
pub(super) fn at_each_vertex<const D: usize>(h: &Matrix<'_, D>, f: impl Fn([f64; D]) -> f64 + Sync) -> Vec<f64> {
    let (axes, mut values) = (Axis::all(h), Format::output(h.vertices()));
    values.par_chunks_mut(VERTICES_PER_TASK).enumerate().for_each(|(task, values)| {
        for (value, vertex) in values.iter_mut().zip(task * VERTICES_PER_TASK..) {
            let mut point = [0.0; D];
            point.iter_mut().zip(&axes).for_each(|(t, axis)| *t = axis.at(vertex));
            *value = f(point);
        }
    });
    values
}

/// h = constant + Σ slopeₖ·tₖ.
#[derive(Clone, Copy)]
pub(crate) struct Affine<const D: usize> {
    pub(crate) constant: f64,
    pub(crate) slopes: [f64; D],
}

impl<const D: usize> Affine<D> {
    pub(crate) fn of(h: &Matrix<'_, D>) -> Option<Self> {
        let mut affine = Self { constant: 0.0, slopes: [0.0; D] };
        for (exponents, coefficient) in h.polynomial().filter(|h| h.total_degree() <= 1)?.terms() {
            let shift = exponents.iter().position(|&exponent| exponent == 1);
            *shift.map_or(&mut affine.constant, |k| &mut affine.slopes[k]) = coefficient;
        }
        Some(affine)
    }

    #[inline(always)]
    pub(super) fn at(&self, t: [f64; D]) -> f64 {
        self.slopes.iter().zip(t).fold(self.constant, |sum, (slope, t)| sum + slope * t)
    }

    /// As a machine takes it.
    pub(super) fn divisor(self) -> Vec<f64> {
        self.slopes.into_iter().chain([self.constant]).collect()
    }
}

/// One shift, on the vertices of the whole family.
pub(super) struct Axis<'a> {
    pub(super) stored: Option<&'a Stored>,
    /// Vertices from one row of the shift to the next.
    step: usize,
    centre: f64,
}

impl<'a> Axis<'a> {
    pub(super) fn all<const D: usize>(h: &Matrix<'a, D>) -> [Self; D] {
        let core = h.shifts().map(|shifts| shifts.core());
        std::array::from_fn(|k| Self {
            stored: core.and_then(|core| core.actions()[k].stored()),
            step: core.map_or(1, |core| core.vertex_step(core.axis_of(k))),
            centre: h.spectrum.cube().axes()[k].center(),
        })
    }

    /// The mean of a sample of the diagonal, with its top tenth cut down so that hubs do not sway it.
    pub(super) fn typical(&self) -> f64 {
        let mut sample: Vec<f64> = self.sampled_rows().map(|row| self.at(row * self.step).max(0.0)).collect();
        let (count, rank) = (sample.len() as f64, sample.len() * 9 / 10);
        let cap = if sample.is_empty() { 0.0 } else { *sample.select_nth_unstable_by(rank, f64::total_cmp).1 };
        sample.iter().map(|entry| entry.min(cap) / count).sum()
    }

    fn sampled_rows(&self) -> impl Iterator<Item = usize> {
        let size = self.stored.map_or(1, Stored::size);
        (0..size).step_by((size / SAMPLED_ROWS) | 1)
    }

    #[inline(always)]
    fn at(&self, vertex: usize) -> f64 {
        let Some(stored) = self.stored else { return self.centre };
        let row = if self.step == 1 && vertex < stored.size() { vertex } else { vertex / self.step % stored.size() };
        stored.whole_diagonal(row)
    }
}
