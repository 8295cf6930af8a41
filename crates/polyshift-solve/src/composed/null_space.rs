//! The eigenvalue 0 of Laplacians, which has one eigenvector for each connected component.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_complex::Complex64;
use polyshift_shift::machine::Stored;
use polyshift_shift::{ShiftKind, Shifts, Value};

use crate::SolveError;
use crate::filter::representatives;

/// What a Laplacian, or all the Laplacians of a product, map to zero: one vector for each connected component.
#[derive(Clone, Debug)]
pub struct NullSpace {
    /// That of each vertex.
    component: Vec<usize>,
    /// The first vertex of each component.
    pub(super) first: Vec<usize>,
    /// The null vectors of the shifts and of their transposes, each of norm 1 on its component.
    pub(super) right: Vec<f64>,
    pub(super) left: Vec<f64>,
}

impl NullSpace {
    /// `None` unless every shift is the Laplacian of an undirected graph, on an axis of its own.
    pub fn of<const D: usize>(shifts: &Shifts<D>) -> Option<Self> {
        Self::along(shifts, [true; D])
    }

    /// The number of connected components.
    pub fn dimension(&self) -> usize {
        self.first.len()
    }

    /// The unit vector of a component. They are counted in the order of their first vertices, and beyond the last
    /// it is zero.
    pub fn vector(&self, component: usize) -> Vec<f64> {
        self.component
            .iter()
            .zip(&self.right)
            .map(|(&own, &value)| if own == component { value } else { 0.0 })
            .collect()
    }

    /// What the `used` shifts map to zero.
    pub(super) fn along<const D: usize>(shifts: &Shifts<D>, used: [bool; D]) -> Option<Self> {
        if !shifts.spectrum().holds_origin() || shifts.spectrum().is_directed() {
            return None;
        }
        let (mut component, mut first) = (representatives(shifts, used), Vec::new());
        for vertex in 0..component.len() {
            let is_first = component[vertex] == vertex;
            component[vertex] = if is_first { first.len() } else { component[component[vertex]] };
            first.extend(is_first.then_some(vertex));
        }
        let (core, mut vectors) = (shifts.core(), [(); 2].map(|()| vec![1.0; component.len()]));
        for shift in (0..D).filter(|&shift| used[shift]) {
            let (stored, step) = (core.actions()[shift].stored()?, core.vertex_step(core.axis_of(shift)));
            let powers = match stored.kind {
                ShiftKind::Normalized => [1, 1],
                ShiftKind::RandomWalk => [0, 2],
                _ => continue,
            };
            let roots: Vec<f64> = stored.roots().map(|root| root.unwrap_or(1.0)).collect();
            for (vector, power) in vectors.iter_mut().zip(powers) {
                let root = |vertex: usize| roots[vertex / step % roots.len()];
                let ratio = |vertex: usize| root(vertex) / root(first[component[vertex]]);
                vector.iter_mut().enumerate().for_each(|(vertex, value)| *value *= ratio(vertex).powi(power));
            }
        }
        for vector in &mut vectors {
            let mut norms = vec![0.0_f64; first.len()];
            component.iter().zip(&*vector).for_each(|(&own, &value)| norms[own] = norms[own].hypot(value));
            component.iter().zip(vector).for_each(|(&own, value)| *value /= norms[own]);
        }
        let [right, left] = vectors;
        Some(Self { component, first, right, left })
    }

    /// Subtracts multiples of `along` from each component and channel of x, so that it becomes orthogonal to `against`.
    /// Returns the multiples.
    pub(super) fn remove<T: Value>(&self, x: &mut [T], along: &[f64], against: &[f64]) -> Vec<Complex64> {
        let channels = x.len() / self.component.len();
        let (mut shares, mut cosines) =
            (vec![Complex64::ZERO; self.dimension() * channels], vec![0.0; self.dimension()]);
        for (&own, values, along, against) in itertools::izip!(&self.component, x.chunks(channels), along, against) {
            cosines[own] += along * against;
            shares[own * channels..].iter_mut().zip(values).for_each(|(share, x)| *share += against * x.to_complex());
        }
        shares.iter_mut().enumerate().for_each(|(at, share)| *share /= cosines[at / channels]);
        for (&own, values, along) in itertools::izip!(&self.component, x.chunks_mut(channels), along) {
            for (x, share) in values.iter_mut().zip(&shares[own * channels..]) {
                *x = T::from_complex(x.to_complex() - along * share);
            }
        }
        shares
    }

    /// Removes the part of y that no x can be mapped to. It fails if that is above `tolerance`·‖y‖ in some channel.
    pub(super) fn balance<T: Value>(&self, y: &mut [T], tolerance: f64) -> Result<(), SolveError> {
        let channels = y.len() / self.component.len();
        let (sizes, shares) = (norms(y, channels), self.remove(y, &self.left, &self.left));
        let excess = norms(&shares, channels);
        let Some(channel) = (0..channels).find(|&channel| excess[channel] > tolerance * sizes[channel]) else {
            return Ok(());
        };
        let size = |own: usize| shares[own * channels + channel].norm();
        let worst = (0..self.dimension()).rev().max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
        let reason = if self.left.iter().zip(&self.component).all(|(&value, &own)| value == self.left[self.first[own]])
        {
            "the signal does not sum to zero"
        } else {
            "the signal, weighted as the Laplacian weights its vertices, does not sum to zero"
        };
        Err(SolveError::Singular { reason, component: Some((self.first[worst], channel)) })
    }
}

/// The norm of each channel.
pub(super) fn norms<T: Value>(x: &[T], channels: usize) -> Vec<f64> {
    let norm = |channel: usize| {
        let values = || x[channel..].iter().step_by(channels).map(|value| value.to_complex());
        let size = values().fold(f64::MIN_POSITIVE, |size, value| size.max(value.l1_norm()));
        size * values().map(|value| (value / size).norm_sqr()).sum::<f64>().sqrt()
    };
    (0..channels).map(norm).collect()
}

/// A lower bound on the eigenvalues of a Laplacian that are not 0.
///
/// Along a path of resistance R from a root r, (xᵢ − xᵣ)² ≤ R·xᵀLx. So the variance of x under the masses m of the
/// Laplacian's inner product is at most Σ mᵢRᵢ·xᵀLx, on each component.
pub(super) fn gap(laplacian: &Stored) -> f64 {
    let (mut reached, mut largest) = (vec![f64::INFINITY; laplacian.size()], 0.0_f64);
    for root in 0..reached.len() {
        if reached[root].is_finite() {
            continue;
        }
        // The bits of positive numbers are in the order of the numbers.
        let (mut queue, mut sum) = (BinaryHeap::from([Reverse((0, root))]), 0.0);
        reached[root] = 0.0;
        while let Some(Reverse((bits, vertex))) = queue.pop() {
            let resistance = f64::from_bits(bits);
            if resistance > reached[vertex] {
                continue;
            }
            sum +=
                resistance * if laplacian.kind == ShiftKind::Combinatorial { 1.0 } else { laplacian.degrees[vertex] };
            for (neighbour, weight) in laplacian.matrix.row(vertex).filter(|link| link.1 > 0.0) {
                let further = (resistance + weight.recip()).min(f64::MAX);
                if further < reached[neighbour] {
                    reached[neighbour] = further;
                    queue.push(Reverse((further.to_bits(), neighbour)));
                }
            }
        }
        largest = largest.max(sum);
    }
    0.99 / largest
}
