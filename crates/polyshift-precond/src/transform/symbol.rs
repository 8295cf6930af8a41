//! h at the frequencies of the axes.

use polyshift_poly::{Chebyshev, Interval};

use super::axes::{Axis, Way};
use crate::{Matrix, Weights};

/// The fewest and the most eigenvalues that stand for a spectrum which is too large to go through.
const SAMPLES: [usize; 2] = [256, 4096];
/// Between those, so many of them are to lie below the one that is looked for.
const SAMPLES_BELOW: usize = 32;

/// h + σ, where the constant σ stands in for a diagonal.
pub(super) struct Symbol<const D: usize> {
    h: Chebyshev<D>,
    constant: f64,
}

impl<const D: usize> Symbol<D> {
    /// σ is the mean weight. Where a share of the values is pinned, as many of the smoothest modes are held by the pins
    /// and not by h, so σ gains the value of h that that share of the spectrum lies below.
    pub(super) fn new(h: &Matrix<'_, D>, axes: &[Axis]) -> Self {
        let mut symbol = Self { h: h.h().clone(), constant: 0.0 };
        let Some(weights) = h.weights().map(Weights::values) else { return symbol };
        let pinned = weights.iter().filter(|weight| weight.is_infinite()).count();
        let free = (weights.len() - pinned).max(1) as f64;
        symbol.constant = weights.iter().filter(|weight| weight.is_finite()).map(|weight| weight / free).sum();
        if pinned > 0 {
            let samples = weights.len().div_ceil(pinned).saturating_mul(SAMPLES_BELOW).clamp(SAMPLES[0], SAMPLES[1]);
            let mut values: Vec<_> = (0..samples).map(|k| symbol.h.evaluate(symbol.sample(axes, k))).collect();
            values.sort_by(f64::total_cmp);
            let share = pinned as f64 / weights.len() as f64;
            // The least few samples may all be the eigenvalue 0.
            let least = values.partition_point(|&value| value <= 1e-12 * values[samples - 1]);
            let place = (share.min(0.25) * samples as f64).ceil();
            symbol.constant +=
                values[(place as usize).max(least).min(samples - 1)] * (share * samples as f64 / place).min(1.0);
        }
        symbol
    }

    /// One of a sequence of joint eigenvalues that are spread evenly over the indices. Those of irregular axes are guessed.
    pub(super) fn sample(&self, axes: &[Axis], number: usize) -> [f64; D] {
        let mut point = [0.0; D];
        for (axis, step) in axes.iter().zip([2.0_f64, 3.0, 5.0, 7.0, 11.0, 13.0].map(f64::sqrt).into_iter().cycle()) {
            let share = ((number + 1) as f64 * step).fract();
            for (own, &shift) in axis.shifts.iter().enumerate() {
                point[shift] += match &axis.way {
                    Way::Waves(patterns) => patterns[own].eigenvalue((share * axis.len as f64) as usize),
                    _ => self.interval(shift).at_unit(2.0 * share - 1.0),
                };
            }
        }
        point
    }

    pub(super) fn at(&self, point: [f64; D]) -> f64 {
        self.h.evaluate(point) + self.constant
    }

    /// The interval that a shift's Chebyshev polynomials are on.
    pub(super) fn interval(&self, shift: usize) -> Interval {
        self.h.cube().axes()[shift]
    }

    /// The Chebyshev coefficients in one variable, with the others fixed at `point`.
    pub(super) fn along(&self, shift: usize, point: [f64; D]) -> Vec<f64> {
        let degrees = self.h.degrees();
        let bases: [Vec<f64>; D] = std::array::from_fn(|k| {
            let u = self.interval(k).to_unit(point[k]);
            let pairs = std::iter::successors(Some((1.0, u)), |&(before, now)| Some((now, 2.0 * u * now - before)));
            pairs.take(if k == shift { 0 } else { degrees[k] + 1 }).map(|pair| pair.0).collect()
        });
        let mut coefficients = vec![0.0; degrees[shift] + 1];
        for (orders, coefficient) in self.h.terms() {
            let others = (0..D).filter(|&k| k != shift).map(|k| bases[k][orders[k]]);
            coefficients[orders[shift]] += coefficient * others.product::<f64>();
        }
        coefficients[0] += self.constant;
        coefficients
    }
}
