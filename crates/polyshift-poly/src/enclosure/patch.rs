//! A polynomial on one box of the search, in that box's own Chebyshev basis.

use std::array;

use super::halve::halve;
use crate::chebyshev::evaluate::value_at;
use crate::chebyshev::shape::Shape;
use crate::rounding::{UNDERFLOW, add_down, add_up, gamma, inflate, norm_up};

pub(super) struct Patch<const D: usize> {
    shape: Shape<D>,
    coefficients: Vec<f64>,
    /// Bounds the distance, anywhere on the box, between this form and the one being enclosed.
    slack: f64,
    /// Where the box lies in the unit cube. Used to report points, never in a bound.
    center: [f64; D],
    radius: [f64; D],
}

/// What the coefficients say about a box.
pub(super) struct Survey<const D: usize> {
    /// A proven lower bound.
    pub(super) bound: f64,
    /// The minimiser of the terms that were bounded in closed form.
    pub(super) promising: [f64; D],
    /// The axis to cut next.
    pub(super) axis: usize,
    /// Cutting would gain less than has been lost to rounding.
    pub(super) exhausted: bool,
}

impl<const D: usize> Patch<D> {
    pub(super) fn whole(shape: Shape<D>, coefficients: Vec<f64>) -> Self {
        Self { shape, coefficients, slack: 0.0, center: [0.0; D], radius: [1.0; D] }
    }

    pub(super) fn survey(&self) -> Survey<D> {
        let mut parabolas = [[0.0; 2]; D];
        let mut rest = 0.0;
        let mut blame = [0.0; D];
        for (index, &c) in self.shape.indices().zip(&self.coefficients).skip(1) {
            let total: usize = index.iter().sum();
            if total <= 2
                && let Some(k) = index.iter().position(|&n| n == total)
            {
                parabolas[k][total - 1] = c;
            } else {
                rest += c.abs();
                for k in 0..D {
                    blame[k] += c.abs() * index[k] as f64;
                }
            }
        }
        let minima = parabolas.map(|[linear, quadratic]| parabola_minimum(linear, quadratic));
        let closed_form = minima.iter().map(|minimum| minimum.0).fold(self.coefficients[0], add_down);
        let closed_form_error = gamma(3) * norm_up(&minima.map(|minimum| minimum.0));
        let lost = inflate(self.slack + closed_form_error + UNDERFLOW, 3);
        let rest = inflate(rest, self.coefficients.len());
        Survey {
            bound: add_down(closed_form, -add_up(rest, lost)),
            promising: minima.map(|minimum| minimum.1),
            axis: (0..D).max_by(|&a, &b| blame[a].total_cmp(&blame[b])).unwrap_or(0),
            exhausted: rest <= lost / 4.0,
        }
    }

    /// The value at a point of the box, and that point's place in the unit cube.
    pub(super) fn sample(&self, local: [f64; D]) -> (f64, [f64; D]) {
        let value = value_at(&self.coefficients, self.shape.0, local);
        (value, array::from_fn(|k| self.center[k] + self.radius[k] * local[k]))
    }

    /// Two boxes, one of which holds this one's minimum.
    pub(super) fn cut(&self, axis: usize) -> [Self; 2] {
        let stride = self.shape.stride(axis);
        let (mut shape, mut radius) = (self.shape, self.radius);
        let ([left, right], error) = if shape.0[axis] == 1 {
            (shape.0[axis], radius[axis]) = (0, 0.0);
            faces(&self.coefficients, stride)
        } else {
            radius[axis] /= 2.0;
            halve(&self.coefficients, shape.0[axis], stride)
        };
        let slack = add_up(self.slack, add_up(error, UNDERFLOW));
        [(left, -1.0), (right, 1.0)].map(|(coefficients, side)| {
            let mut center = self.center;
            center[axis] += side * (self.radius[axis] - radius[axis]);
            Self { shape, coefficients, slack, center, radius }
        })
    }

    /// Lowers the degrees by moving negligible coefficients into the slack.
    pub(super) fn drop_tail(&mut self, allowance: f64) {
        let count = self.coefficients.len();
        let allowance = allowance.max(gamma(1) * norm_up(&self.coefficients)) / D as f64;
        for axis in 0..D {
            let (degree, stride) = (self.shape.0[axis], self.shape.stride(axis));
            let block = (degree + 1) * stride;
            let mut dropped = 0.0;
            while self.shape.0[axis] > 0 {
                let start = self.shape.0[axis] * stride;
                let slice = self.coefficients.chunks_exact(block).flat_map(|b| &b[start..start + stride]);
                let with_slice = slice.fold(dropped, |sum, c| sum + c.abs());
                if with_slice > allowance {
                    break;
                }
                dropped = with_slice;
                self.shape.0[axis] -= 1;
            }
            if self.shape.0[axis] < degree {
                let kept = (self.shape.0[axis] + 1) * stride;
                let blocks = self.coefficients.len() / block;
                for b in 1..blocks {
                    self.coefficients.copy_within(b * block..b * block + kept, b * kept);
                }
                self.coefficients.truncate(blocks * kept);
                self.slack = add_up(self.slack, inflate(dropped, count));
            }
        }
    }

    /// Roughly the time of a cut and of surveying its pieces, in multiplications.
    pub(super) fn cost_of_cut(&self, axis: usize) -> usize {
        self.coefficients.len() * (self.shape.0[axis] / 2 + 16) + 600
    }

    /// The memory held, in numbers.
    pub(super) fn footprint(&self) -> usize {
        self.coefficients.capacity() + size_of::<Self>() / size_of::<f64>()
    }
}

/// The least value of a·T₁ + b·T₂ on [−1, 1], after at most three roundings, and where it is.
fn parabola_minimum(a: f64, b: f64) -> (f64, f64) {
    if a.abs() < 4.0 * b {
        let vertex = -a / (4.0 * b);
        (0.5 * a * vertex - b, vertex)
    } else if a == 0.0 && b == 0.0 {
        (0.0, 0.0)
    } else {
        (b - a.abs(), -a.signum())
    }
}

/// The form on the faces u = ∓1 of an axis along which it is linear, and the rounding committed.
fn faces(coefficients: &[f64], stride: usize) -> ([Vec<f64>; 2], f64) {
    let face = |side: f64| {
        let blocks = coefficients.chunks_exact(2 * stride);
        blocks.flat_map(|block| (0..stride).map(move |i| block[i] + side * block[stride + i])).collect()
    };
    ([face(-1.0), face(1.0)], gamma(1) * norm_up(coefficients))
}
