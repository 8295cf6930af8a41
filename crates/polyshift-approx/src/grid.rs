//! Tensor grids, and the cosine transforms between values on them and Chebyshev coefficients.

use std::array;
use std::f64::consts::{FRAC_PI_2, PI};

use polyshift_poly::{Chebyshev, Complex, Cube};
use rustfft::FftPlanner;

use crate::ApproxError;

/// The most points at which a target is sampled at once.
pub(crate) const MAX_SAMPLES: usize = 1 << 22;

/// A family of Chebyshev nodes. A single node of either kind is the midpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nodes {
    /// The roots of Tₙ.
    FirstKind,
    /// The extrema of Tₙ₋₁, both ends included.
    SecondKind,
}

impl Nodes {
    /// `n` nodes in [−1, 1], descending. The sine keeps them exactly symmetric.
    pub(crate) fn unit(self, n: usize) -> Vec<f64> {
        let intervals = self.intervals(n) as f64;
        (0..n).map(|j| (FRAC_PI_2 * ((n - 1) as f64 - 2.0 * j as f64) / intervals).sin()).collect()
    }

    fn intervals(self, n: usize) -> usize {
        match self {
            Self::FirstKind => n,
            Self::SecondKind => (n - 1).max(1),
        }
    }
}

/// Numbers on a grid, the last axis running fastest.
#[derive(Clone)]
pub(crate) struct Tensor<const D: usize> {
    pub(crate) counts: [usize; D],
    pub(crate) data: Vec<f64>,
}

impl<const D: usize> Tensor<D> {
    /// Replaces each line along an axis by the `count` numbers that `map` writes over zeros.
    pub(crate) fn along(&mut self, axis: usize, count: usize, mut map: impl FnMut(&[f64], &mut [f64])) {
        let old = self.counts[axis];
        let stride: usize = self.counts[axis + 1..].iter().product();
        let mut data = vec![0.0; self.data.len() / old * count];
        let (mut line, mut mapped) = (vec![0.0; old], vec![0.0; count]);
        for (from, to) in self.data.chunks_exact(old * stride).zip(data.chunks_exact_mut(count * stride)) {
            for start in 0..stride {
                line.iter_mut().enumerate().for_each(|(j, entry)| *entry = from[start + j * stride]);
                mapped.fill(0.0);
                map(&line, &mut mapped);
                mapped.iter().enumerate().for_each(|(j, &entry)| to[start + j * stride] = entry);
            }
        }
        self.counts[axis] = count;
        self.data = data;
    }

    /// From values at Chebyshev nodes to the interpolant's coefficients, up to these degrees.
    ///
    /// Along each axis this is a discrete cosine transform: the FFT of the values' even extension.
    pub(crate) fn into_coefficients(mut self, nodes: Nodes, degrees: [usize; D]) -> Self {
        let mut planner = FftPlanner::new();
        for axis in (0..D).rev() {
            let n = self.counts[axis];
            if n == 1 {
                continue;
            }
            let intervals = nodes.intervals(n);
            let factors: Vec<Complex<f64>> = (0..=degrees[axis])
                .map(|k| {
                    let halved = k == 0 || k == intervals;
                    let phase = if nodes == Nodes::FirstKind { -PI * k as f64 / (2 * n) as f64 } else { 0.0 };
                    Complex::from_polar(if halved { 0.5 } else { 1.0 } / intervals as f64, phase)
                })
                .collect();
            let mut transform = real_fft(&mut planner, 2 * intervals);
            self.along(axis, factors.len(), |values, coefficients| {
                let mirrored = if nodes == Nodes::FirstKind { values } else { &values[1..n - 1] };
                transform(&mut values.iter().chain(mirrored.iter().rev()), &factors, coefficients);
            });
        }
        self
    }

    /// The values of a form on a second-kind grid with more nodes than its degree on every axis.
    pub(crate) fn second_kind_values(form: &Chebyshev<D>, counts: [usize; D]) -> Self {
        let mut tensor = Self { counts: form.degrees().map(|m| m + 1), data: form.coefficients().to_vec() };
        let mut planner = FftPlanner::new();
        for (axis, n) in counts.into_iter().enumerate() {
            let mut transform = real_fft(&mut planner, 2 * Nodes::SecondKind.intervals(n));
            let ones = vec![Complex::ONE; n];
            tensor.along(axis, n, |coefficients, values| transform(&mut coefficients.iter(), &ones, values));
        }
        tensor
    }

    /// The form with these coefficients.
    pub(crate) fn into_form(self, cube: &Cube<D>) -> Result<Chebyshev<D>, ApproxError> {
        Ok(Chebyshev::new(*cube, self.counts.map(|n| n - 1), self.data)?)
    }

    pub(crate) fn largest_magnitude(&self) -> f64 {
        self.data.iter().map(|value| value.abs()).fold(0.0, f64::max)
    }
}

/// Transforms real input, padded with zeros, and keeps the real parts of `factors` times the result.
fn real_fft(
    planner: &mut FftPlanner<f64>,
    length: usize,
) -> impl FnMut(&mut dyn Iterator<Item = &f64>, &[Complex<f64>], &mut [f64]) + use<> {
    let fft = planner.plan_fft_forward(length);
    let mut buffer = Vec::with_capacity(length);
    let mut scratch = vec![Complex::ZERO; fft.get_inplace_scratch_len()];
    move |input, factors, output| {
        buffer.clear();
        buffer.extend(input.map(Complex::from));
        buffer.resize(length, Complex::ZERO);
        fft.process_with_scratch(&mut buffer, &mut scratch);
        for ((output, factor), frequency) in output.iter_mut().zip(factors).zip(&buffer) {
            *output = (factor * frequency).re;
        }
    }
}

/// The number of points of a grid, saturating.
pub(crate) fn count<const D: usize>(counts: [usize; D]) -> usize {
    counts.into_iter().fold(1, usize::saturating_mul)
}

/// Every multi-index of a grid, in storage order.
pub(crate) fn indices<const D: usize>(counts: [usize; D]) -> impl Iterator<Item = [usize; D]> {
    (0..count(counts)).map(move |mut position| {
        let mut index = [0; D];
        for k in (0..D).rev() {
            (position, index[k]) = (position / counts[k], position % counts[k]);
        }
        index
    })
}

/// Node counts that resolve a polynomial of these degrees `factor` times over.
///
/// The factor is raised until the grid has about `least` points, and lowered, though not below 1,
/// to stay within about `most`. An axis of zero width has one node.
pub(crate) fn oversampled<const D: usize>(
    cube: &Cube<D>,
    degrees: [usize; D],
    factor: usize,
    least: usize,
    most: usize,
) -> [usize; D] {
    let wide = cube.axes().map(|axis| axis.radius() > 0.0);
    let dimension = wide.iter().filter(|&&wide| wide).count().max(1) as f64;
    let factor_for = |points: usize| (points as f64 / count(degrees.map(|m| m + 1)) as f64).powf(dimension.recip());
    let factor = (factor as f64).max(factor_for(least)).min(factor_for(most)).max(1.0);
    array::from_fn(|k| if wide[k] { (factor * (degrees[k] + 1) as f64) as usize + 1 } else { 1 })
}
