//! Values of a form by Clenshaw's recurrence, with proven error bounds on request.

use std::array;

use super::Chebyshev;
use crate::rounding::{UNDERFLOW, gamma, inflate};

/// Points evaluated together, which hides the latency of the recurrence.
const LANES: usize = 8;
/// A possible change above this share of a value is worth evaluating the gradient for.
const NOTICEABLE: f64 = 1e-4;

impl<const D: usize> Chebyshev<D> {
    /// The value at a point, which may lie outside the cube.
    pub fn evaluate(&self, point: [f64; D]) -> f64 {
        let axes = self.cube.axes();
        let unit = array::from_fn(|k| axes[k].to_unit(point[k]));
        value_at(&self.coefficients, self.shape.0, unit)
    }

    /// For each point, a pair `(value, error)`: it is proven that the exact polynomial stays within
    /// `error` of `value` on the part of the cube within `radius` of the point in each coordinate.
    ///
    /// A point outside the cube is first moved onto it. The error grows in proportion to `radius`,
    /// which is meant to be small; it is infinite or NaN if anything overflows.
    #[doc(hidden)]
    pub fn values_near<'a>(&'a self, points: &'a [[f64; D]], radius: f64) -> impl Iterator<Item = (f64, f64)> + 'a {
        let axes = self.cube.axes().map(|axis| (axis.center(), axis.radius()));
        let slopes: [Slope; D] = array::from_fn(|k| Slope::new(self, k, radius.abs()));
        let curvature = self.curvature(&slopes);
        points.chunks(LANES).flat_map(move |chunk| {
            let units: [[f64; LANES]; D] = array::from_fn(|k| {
                let (center, radius) = axes[k];
                array::from_fn(|lane| match chunk.get(lane) {
                    Some(point) if radius > 0.0 => ((point[k] - center) / radius).clamp(-1.0, 1.0),
                    _ => 0.0,
                })
            });
            let mut partial_sums = [0.0; LANES];
            let values = clenshaw(&self.coefficients, &self.shape.0, &units, &mut partial_sums);
            let mut moved: [f64; LANES] =
                array::from_fn(|lane| (0..D).map(|k| slopes[k].change_near(units[k][lane])).sum());
            if (0..chunk.len()).any(|lane| moved[lane] > NOTICEABLE * values[lane].abs()) {
                let changes = slopes.each_ref().map(|slope| slope.tangent_change(&self.shape.0, &units));
                for (lane, moved) in moved.iter_mut().enumerate() {
                    *moved = moved.min(curvature + changes.iter().map(|change| change[lane]).sum::<f64>());
                }
            }
            (0..chunk.len()).map(move |lane| {
                let error = gamma(4) * partial_sums[lane] + moved[lane] + self.rounding + UNDERFLOW;
                (values[lane], inflate(error, D + 8))
            })
        })
    }

    /// Bounds the remainder of Taylor's formula after the linear term, by |Tₙ″| ≤ n⁴.
    fn curvature(&self, slopes: &[Slope; D]) -> f64 {
        let remainder = |(index, c): ([usize; D], f64)| {
            let change: f64 = (0..D).map(|k| slopes[k].reach * (index[k] as f64).powi(2)).sum();
            0.5 * c.abs() * change * change
        };
        inflate(self.terms().map(remainder).sum(), self.coefficients.len() + 2 * D + 8)
    }
}

/// Bounds the change of a form along one axis.
struct Slope {
    /// How far u may be from its computed value.
    reach: f64,
    /// Σ n²|cₙ|
    markov: f64,
    /// Σ n|cₙ|
    bernstein: f64,
    /// The coefficients of the derivative in u, and a bound on the error of its values.
    derivative: (Vec<f64>, f64),
}

impl Slope {
    fn new<const D: usize>(form: &Chebyshev<D>, axis: usize, radius: f64) -> Self {
        let moment = |order: u32| {
            let weighted = form.terms().map(|(index, c)| c.abs() * (index[axis] as u64).pow(order) as f64);
            inflate(weighted.sum(), form.coefficients.len() + 8)
        };
        let half_width = form.cube.axes()[axis].radius();
        let reach = if half_width == 0.0 { 0.0 } else { inflate(radius / half_width + gamma(2), 2) };
        let markov = moment(2);
        let rounding = gamma(2 * form.shape.0[axis] + 4) * markov;
        Self { reach, markov, bernstein: moment(1), derivative: (derivative(form, axis), rounding) }
    }

    /// By Markov's and Bernstein's inequalities, |Tₙ′(u)| ≤ min(n², n / √(1 − u²)).
    fn change_near(&self, u: f64) -> f64 {
        // 1 − u² ≥ 1 − |u|, less a margin for rounding.
        let room = 1.0 - u.abs() - self.reach - gamma(2);
        let interior = if room > 0.0 { self.bernstein / room.sqrt() } else { f64::INFINITY };
        self.reach * self.markov.min(interior)
    }

    /// The change of the tangent at each point, which is sharper but costs an evaluation.
    fn tangent_change(&self, degrees: &[usize], units: &[[f64; LANES]]) -> [f64; LANES] {
        let (coefficients, rounding) = &self.derivative;
        let mut partial_sums = [0.0; LANES];
        let slopes = clenshaw(coefficients, degrees, units, &mut partial_sums);
        array::from_fn(|lane| self.reach * (slopes[lane].abs() + gamma(4) * partial_sums[lane] + rounding + UNDERFLOW))
    }
}

/// Differentiates along an axis by dₙ₋₁ = dₙ₊₁ + 2n·cₙ, with d₀ halved.
fn derivative<const D: usize>(form: &Chebyshev<D>, axis: usize) -> Vec<f64> {
    let (degree, stride) = (form.shape.0[axis], form.shape.stride(axis));
    let mut result = vec![0.0; form.coefficients.len()];
    let block = (degree + 1) * stride;
    for (c, d) in form.coefficients.chunks_exact(block).zip(result.chunks_exact_mut(block)) {
        for at in (stride..block).rev() {
            let above = d.get(at + stride).copied().unwrap_or(0.0);
            d[at - stride] = above + (2 * (at / stride)) as f64 * c[at];
        }
        d[..stride].iter_mut().for_each(|d| *d /= 2.0);
    }
    result
}

/// The value of a tensor of coefficients at a point of the unit cube.
pub(crate) fn value_at<const D: usize>(coefficients: &[f64], degrees: [usize; D], unit: [f64; D]) -> f64 {
    clenshaw(coefficients, &degrees, &unit.map(|u| [u]), &mut [0.0])[0]
}

/// Runs bₙ = cₙ + 2u·bₙ₊₁ − bₙ₊₂ along each axis, adding every |bₙ| to `partial_sums`.
///
/// The rounding of a step is at most `EPSILON`·(|bₙ| + 2|bₙ₊₁|) to first order, and acts exactly
/// like a change of cₙ. As |Tₙ| ≤ 1, the value is then off by less than 4·`EPSILON`·Σ|bₙ|.
fn clenshaw<const N: usize>(
    coefficients: &[f64],
    degrees: &[usize],
    units: &[[f64; N]],
    partial_sums: &mut [f64; N],
) -> [f64; N] {
    let Some((&degree, inner_degrees)) = degrees.split_first() else {
        return [coefficients[0]; N];
    };
    let mut sums = [0.0; N];
    let value = if inner_degrees.is_empty() {
        recurrence(degree, units[0], &mut sums, |n| [coefficients[n]; N])
    } else {
        let stride = coefficients.len() / (degree + 1);
        recurrence(degree, units[0], &mut sums, |n| {
            clenshaw(&coefficients[n * stride..][..stride], inner_degrees, &units[1..], partial_sums)
        })
    };
    *partial_sums = array::from_fn(|lane| partial_sums[lane] + sums[lane]);
    value
}

#[inline(always)]
fn recurrence<const N: usize>(
    degree: usize,
    u: [f64; N],
    sums: &mut [f64; N],
    mut coefficient: impl FnMut(usize) -> [f64; N],
) -> [f64; N] {
    let (mut next, mut after) = ([0.0; N], [0.0; N]);
    let mut step = |factor: &[f64; N], c: [f64; N]| {
        for lane in 0..N {
            let b = factor[lane] * next[lane] + (c[lane] - after[lane]);
            (next[lane], after[lane]) = (b, next[lane]);
            sums[lane] += b.abs();
        }
    };
    let twice = u.map(|u| 2.0 * u);
    for n in (1..=degree).rev() {
        step(&twice, coefficient(n));
    }
    step(&u, coefficient(0));
    next
}
