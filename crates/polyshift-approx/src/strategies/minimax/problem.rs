//! A minimax problem on finitely many points, and how good a polynomial is for it.

use std::array;
use std::cmp::Ordering;

use faer::Mat;
use itertools::Itertools;
use polyshift_poly::{Chebyshev, Cube};

use crate::grid::{Nodes, count, indices, oversampled};
use crate::{ApproxError, Target};

/// Known points closer than this, on the unit cube, are copies of one eigenvalue.
const COINCIDENT: f64 = 1e-13;

/// Minimise the largest weightᵢ·|valueᵢ − g(pointᵢ)| over the combinations g of `terms`.
pub(super) struct Problem<const D: usize> {
    pub(super) cube: Cube<D>,
    pub(super) degrees: [usize; D],
    pub(super) terms: Vec<[usize; D]>,
    /// Distinct, and in order when only one axis has any width.
    pub(super) points: Vec<[f64; D]>,
    pub(super) values: Vec<f64>,
    pub(super) weights: Vec<f64>,
    radius: f64,
}

/// A polynomial and its errors.
#[derive(Clone)]
pub(super) struct Fit<const D: usize> {
    pub(super) g: Chebyshev<D>,
    /// weight·(value − g) at each point.
    pub(super) residuals: Vec<f64>,
    /// The largest residual, with the uncertainty of evaluating g added.
    pub(super) error: f64,
    /// The error that rounding would cause even if g were no larger than the function.
    floor: f64,
}

impl<const D: usize> Problem<D> {
    pub(super) fn new(
        target: &Target<'_, D>,
        degrees: [usize; D],
        terms: Vec<[usize; D]>,
    ) -> Result<Self, ApproxError> {
        let (cube, region) = (*target.cube(), target.region());
        region.check_points()?;
        let axes = cube.axes();
        let points: Vec<[f64; D]> = if let Some(known) = region.points() {
            let steps = axes.map(|axis| (axis.center(), (COINCIDENT * axis.radius()).max(f64::MIN_POSITIVE)));
            let cell = |t: [f64; D]| array::from_fn::<_, D, _>(|k| ((t[k] - steps[k].0) / steps[k].1).round() as i64);
            let mut points: Vec<_> = known.iter().map(|&t| region.clamp(t)).map(|t| (cell(t), t)).collect();
            points.sort_unstable_by_key(|point| point.0);
            points.dedup_by(|a, b| a.0.iter().zip(b.0).all(|(a, b)| a.abs_diff(b) <= 1));
            points.into_iter().map(|point| point.1).collect()
        } else {
            let counts = oversampled(&cube, degrees, 64, 1 << 12, 1 << 17);
            let nodes = counts.map(|n| Nodes::SecondKind.unit(n));
            indices(counts).map(|index| array::from_fn(|k| axes[k].at_unit(nodes[k][index[k]]))).dedup().collect()
        };
        let values = points.iter().map(|&t| target.finite_value(t)).try_collect()?;
        let weights = points.iter().map(|&t| target.weight(t)).collect();
        Ok(Self { cube, degrees, terms, points, values, weights, radius: region.radius() })
    }

    /// The only axis of non-zero width, if there is just one.
    pub(super) fn axis(&self) -> Option<usize> {
        self.cube.axes().iter().positions(|axis| axis.radius() > 0.0).exactly_one().ok()
    }

    pub(super) fn unit(&self, point: usize, axis: usize) -> f64 {
        self.cube.axes()[axis].to_unit(self.points[point][axis]).clamp(-1.0, 1.0)
    }

    /// The values of the terms at the chosen points, one row for each.
    pub(super) fn basis(&self, chosen: &[usize]) -> Mat<f64> {
        let mut matrix = Mat::zeros(chosen.len(), self.terms.len());
        for (row, &point) in chosen.iter().enumerate() {
            let along: [Vec<f64>; D] = array::from_fn(|k| {
                let u = self.unit(point, k);
                let pairs = std::iter::successors(Some((1.0, u)), |&(a, b)| Some((b, 2.0 * u * b - a)));
                pairs.map(|pair| pair.0).take(self.degrees[k] + 1).collect()
            });
            for (column, index) in self.terms.iter().enumerate() {
                matrix[(row, column)] = (0..D).map(|k| along[k][index[k]]).product();
            }
        }
        matrix
    }

    /// The combination with these coefficients of the first terms, unless one is not finite.
    pub(super) fn combination(&self, coefficients: impl IntoIterator<Item = f64>) -> Option<Chebyshev<D>> {
        let counts = self.degrees.map(|m| m + 1);
        let mut dense = vec![0.0; count(counts)];
        for (index, c) in self.terms.iter().zip(coefficients) {
            dense[(0..D).fold(0, |position, k| position * counts[k] + index[k])] = c;
        }
        Chebyshev::new(self.cube, self.degrees, dense).ok()
    }

    pub(super) fn assess(&self, g: Chebyshev<D>) -> Fit<D> {
        let mut residuals = Vec::with_capacity(self.points.len());
        let (mut error, mut largest_weight, mut largest_value) = (0.0_f64, 0.0_f64, 0.0_f64);
        for (((value, uncertainty), f), &w) in
            g.values_near(&self.points, self.radius).zip(&self.values).zip(&self.weights)
        {
            let residual = w * (f - value);
            let worst = residual.abs() + w * uncertainty;
            error = if worst.is_nan() { f64::INFINITY } else { error.max(worst) };
            (largest_weight, largest_value) = (largest_weight.max(w), largest_value.max(f.abs()));
            residuals.push(residual);
        }
        Fit { g, residuals, error, floor: 16.0 * f64::EPSILON * largest_weight * largest_value }
    }
}

impl<const D: usize> Fit<D> {
    pub(super) fn largest_residual(&self) -> f64 {
        self.residuals.iter().map(|r| r.abs()).fold(0.0, f64::max)
    }

    /// Whether nothing but rounding is left to remove.
    pub(super) fn is_exact(&self) -> bool {
        self.is_within(0.0, 0.0)
    }

    /// Whether the fit is within the relative `gap`, and rounding, of a lower bound on the optimum.
    /// A fit that owes its small residuals to huge coefficients is not.
    pub(super) fn is_within(&self, gap: f64, optimum: f64) -> bool {
        self.largest_residual() <= (1.0 + gap) * optimum + self.floor && self.error <= 1.01 * optimum + 1e4 * self.floor
    }

    pub(super) fn keep_better(&mut self, other: &Self) {
        if other.error < self.error {
            self.clone_from(other);
        }
    }

    /// Orders two points by the size of their residuals.
    pub(super) fn compare(&self, a: usize, b: usize) -> Ordering {
        self.residuals[a].abs().total_cmp(&self.residuals[b].abs())
    }
}
